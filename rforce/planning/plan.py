"""What a run is to do, and the record of it that config.yaml holds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from rforce.config.catalog import Option
from rforce.config.experiment import Experiment
from rforce.config.interpolation import nested
from rforce.config.settings import Running
from rforce.files.digests import digest
from rforce.planning.trial import PartSpec, Trial
from rforce.targets.base import DecidingScore


@dataclass
class Row:
    """A row of trials.csv: one trial or, in independent mode, one for each channel."""

    columns: dict[str, Any]
    """The method, its parts, the seed and the swept keys."""
    settings: dict[str, Any]
    trials: list[Trial]
    options: dict[str, Option]
    implied: dict[str, Any]
    """What the learner's option has set."""
    interpolations: dict[str, Any]
    """The keys that follow others, as they were written."""
    advice: str
    """What the task suggests if learning fails."""
    in_protocol: bool = False
    """Whether these are the experiment's own settings, to which its published figures apply."""
    files: dict[str, str] = field(default_factory=dict)
    """For each probe or save, by name, its file in the store."""
    deciding_score: DecidingScore | None = None

    @property
    def id(self) -> str:
        ids = [trial.id for trial in self.trials]
        return ids[0] if self.trials[0].channel is None else digest(ids)

    def matches(self, where: Mapping[str, Any]) -> bool:
        """Whether each of these columns or settings has the value given, or one in the list."""
        known = self.settings | self.columns
        return all(
            known.get(key) == wanted or (isinstance(wanted, list) and known.get(key) in wanted)
            for key, wanted in where.items()
        )


@dataclass
class Plan:
    experiment: Experiment
    running: Running
    executor: PartSpec
    rows: list[Row]
    swept: list[str]
    """The columns that, with the method, tell the summary's rows apart."""
    changes: list[str]
    """The overrides that make this differ from the experiment's own protocol."""
    notes: list[str]

    def __post_init__(self) -> None:
        for trial in self.trials:
            trial.threads = self.running.threads

    @cached_property
    def methods(self) -> list[str]:
        return list(dict.fromkeys(row.columns["method"] for row in self.rows))

    @cached_property
    def colors(self) -> dict[str, str]:
        """By method, as the options' files give them."""
        options = (option for row in self.rows for option in row.options.values())
        return {method: color for option in options for method, color in option.colors.items()}

    @property
    def trials(self) -> list[Trial]:
        """Each distinct trial once."""
        return list({trial.id: trial for row in self.rows for trial in row.trials}.values())


def column_name(key: str) -> str:
    return "size" if key == "network.size" else key


def what_ran(plan: Plan, rows: list[Row] | None = None) -> dict[str, Any]:
    """The settings of all rows or of some, as a tree. A key that was swept has a list.

    What the methods share is at the top, and the rest under `methods`.
    """
    by_method: dict[str, dict[int, Row]] = {}
    for row in plan.rows if rows is None else rows:
        grid = f", {row.columns['grid']}" if row.columns.get("grid") else ""
        by_method.setdefault(row.columns["method"] + grid, {})[id(row.settings)] = row
    methods = {name: _merged(list(own.values())) for name, own in by_method.items()}
    first = next(iter(methods.values()), {})
    shared = {k: v for k, v in first.items() if all(m.get(k, ...) == v for m in methods.values())}

    running = PartSpec.of("", plan.running).settings
    running |= {"experiment": plan.experiment.name or None, "executor": plan.executor.option}
    running |= {f"executor.{key}": value for key, value in plan.executor.settings.items()}
    if not plan.experiment.name:
        running["scale"] = None
    tree = nested(shared | running)
    if len(methods) > 1:
        tree["methods"] = {
            name: nested({key: value for key, value in own.items() if key not in shared})
            for name, own in methods.items()
        }
    return tree


def _merged(rows: list[Row]) -> dict[str, Any]:
    found: dict[str, dict[str, Any]] = {}
    for row in rows:
        classes = {f"{group}._target_": spec.path for group, spec in row.trials[0].parts.items()}
        for key, value in (row.settings | classes).items():
            value = None if isinstance(value, float) and math.isnan(value) else value
            found.setdefault(key, {})[repr(value)] = value
    return {k: next(iter(v.values())) if len(v) == 1 else [*v.values()] for k, v in found.items()}
