"""What a run is to do."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from rforce.config.catalog import Option
from rforce.config.experiment import Experiment
from rforce.config.settings import Running
from rforce.planning.identity import digest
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
    idle: dict[str, str]
    """Keys without effect, with the reason."""
    unused: dict[str, str]
    """The same, for those that a user may still set to one value."""
    notes: list[str]
    interpolations: dict[str, Any]
    """The keys that follow others, as they were written."""
    in_protocol: bool = False
    """Whether these are the experiment's own settings, to which its published figures apply."""
    files: dict[str, str] = field(default_factory=dict)
    """For each probe or save, by name, its file in the store."""
    deciding_score: DecidingScore | None = None
    played_once: bool = False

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
