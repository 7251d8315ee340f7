"""Gather a plan's stored trials into tables."""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from rforce.arrays import Arrays
from rforce.config.layers import FOLD
from rforce.execution.executor import Execution
from rforce.execution.store import Store
from rforce.files.archive import read_archive
from rforce.planning.identity import check_unchanged
from rforce.planning.plan import Plan, Row
from rforce.signals import Units
from rforce.simulation.scores import has_failed, over_channels
from rforce.targets.base import Signal
from rforce.targets.behaviour import judge_folds
from rforce.targets.skill import judge_together

_SCORES = (
    "status",
    "failed",
    "train_mae",
    "test_mae",
    "test_mse",
    "test_nmse",
    "baseline_mae",
    "seconds",
    "cached",
)
_CHANNEL_SCORES = ("train_mae", "test_mae", "test_mse", "baseline_mae")


class Results:
    """What figures, tables and checks are made from.

    `trials` is trials.csv. A trial that an interrupted run never reached has no row in it.
    """

    def __init__(
        self, plan: Plan, store: Store, execution: Execution, search: pd.DataFrame | None = None
    ) -> None:
        self.plan, self.store, self.execution = plan, store, execution
        self.search = search
        """search.csv, if these trials test the winner of a search."""
        self.rows: list[Row] = []
        self.probe_scores: dict[str, None] = {}
        """The columns of `trials` that probes have added."""
        self._channels: dict[str, Arrays] = {}
        records = []
        for row in plan.rows:
            if (scores := self._scores(row)) is not None:
                self.rows.append(row)
                records.append({"trial": row.id, **row.columns, **scores})
        first = ["trial", *plan.rows[0].columns, *_SCORES]
        columns = dict.fromkeys([*first, *(key for record in records for key in record)])
        self.trials = pd.DataFrame(records, columns=list(columns))
        self._by_id: dict[str, list[Row]] = {}
        for row in self.rows:
            self._by_id.setdefault(row.id, []).append(row)
        if FOLD in self.trials and FOLD not in plan.swept:
            self._judge_folds_together()

    def _judge_folds_together(self) -> None:
        """One fold may hold too few conditions to tell, so a seed's folds share one verdict."""
        keys = ["method", *self.plan.swept, "seed"]
        for _, folds in self.trials.groupby(keys, sort=False, dropna=False):
            is_whole = all(self.rows[index].trials[0].channel is None for index in folds.index)
            if len(folds) < 2 or not is_whole or (folds.status != "ok").any():
                continue
            if verdict := judge_folds([self.arrays(trial, "task") for trial in folds.trial]):
                shared = verdict.scores | {"failed": verdict.failed, "diagnosis": verdict.reason}
                for name in shared.keys() - {"accuracy"}:
                    self.trials.loc[folds.index, name] = shared[name]

    @property
    def partial(self) -> bool:
        """Whether some of the plan's trials have no row."""
        return len(self.rows) < len(self.plan.rows)

    @property
    def pooled(self) -> pd.DataFrame:
        """`trials`, in which a grid that adds to another has that one's name."""
        grids = self.plan.experiment.grids
        names = {name: grid.adds_to for name, grid in grids.items() if grid.adds_to}
        return self.trials.replace({"grid": names}) if names else self.trials

    def select(self, where: Mapping[str, Any] | None = None, **columns: Any) -> pd.DataFrame:
        """The rows of `trials` whose columns or dotted settings have these values (or a list's)."""
        wanted = self.with_labels({**(where or {}), **columns})
        return self.trials[np.array([row.matches(wanted) for row in self.rows], dtype=bool)]

    def with_labels(self, where: dict[str, Any]) -> dict[str, Any]:
        """A selection with its methods named as the tables name them."""
        names = where.get("method", self.plan.methods)
        return where | {"method": list(map(self.label, names if type(names) is list else [names]))}

    def label(self, method: str) -> str:
        """A method's name in the tables, which may carry a caveat that the experiment's lacks."""
        labels = self.plan.methods
        others = self.plan.experiment.methods.keys() - {method}
        extended = (
            label
            for label in labels
            if label.startswith((f"{method} (", f"{method} [")) and label not in others
        )
        return method if method in labels else next(extended, method)

    def settings(self, trial: str) -> dict[str, Any]:
        """Every dotted key of a trial, with its value."""
        return self._by_id[trial][0].settings

    def signal(self, trial: str) -> Signal:
        """The trial's target, opened anew. Raises `InputError` if its file has changed since."""
        first = self._by_id[trial][0].trials[0]
        check_unchanged(first)
        return first.whole_task()

    def units(self, trial: str, channel: int | None = None) -> Units:
        """The names and the units that the trial was trained with, or one channel's network."""
        members = [
            m for m in self._by_id[trial][0].trials if channel is None or m.channel == channel
        ]
        each = [read_archive(self.store.path(member.id), "units.") for member in members]
        joined = ("names", "output_offset", "output_scale")
        return Units.from_arrays(
            each[0] | {key: np.concatenate([one[key] for one in each]) for key in joined}
        )

    def has(self, trial: str, name: str) -> bool:
        """Whether `arrays` has anything under this name."""
        rows = self._by_id[trial]
        stored = name in ("preview", "task", "channels") or any(name in row.files for row in rows)
        return stored and trial in self._channels

    def arrays(self, trial: str, name: str, channel: int | None = None) -> Arrays:
        """A trial's `preview`, `task` or `channels` arrays, or a probe's.

        In independent mode, previews are put side by side unless one channel's network is chosen.
        """
        rows = self._by_id[trial]
        members = [m for m in rows[0].trials if channel is None or m.channel in (None, channel)]
        if name == "channels":
            return self._channels[trial]
        if name not in ("preview", "task"):
            filename = next(row.files[name] for row in rows if name in row.files)
            return read_archive(self.store.path(members[0].id, filename))
        found = [read_archive(self.store.path(member.id), f"{name}.") for member in members]
        if name == "task" or members[0].channel is None:
            return found[0]
        wide = {
            key: np.hstack([one[key] for one in found])
            for key in found[0]
            if found[0][key].ndim == 2
        }
        return found[0] | wide | {"channels": np.array([member.channel for member in members])}

    @cached_property
    def channels(self) -> pd.DataFrame:
        """channels.csv: a row for each channel of each trial."""
        records = []
        for row in self.rows:
            if (scores := self._channels.get(row.id)) is not None:
                for place, channel in enumerate(scores["channel"]):
                    errors = {name: scores[name][place] for name in _CHANNEL_SCORES}
                    records.append({"trial": row.id, **row.columns, "channel": channel, **errors})
        columns = ["trial", *self.plan.rows[0].columns, "channel", *_CHANNEL_SCORES]
        return pd.DataFrame(records, columns=columns)

    def _scores(self, row: Row) -> dict[str, Any] | None:
        errors = [self.execution.errors[t.id] for t in row.trials if t.id in self.execution.errors]
        if errors:
            last_line = errors[0].strip().splitlines()[-1]
            return {"status": "error", "failed": True, "cached": False, "error": last_line}
        if not all(self.store.has(trial) for trial in row.trials):
            return None
        each = [self.store.scores(trial.id) for trial in row.trials]
        read = [read_archive(self.store.path(trial.id), "channels.") for trial in row.trials]
        channels = {key: np.concatenate([one[key] for one in read]) for key in read[0]}
        independent = row.trials[0].channel is not None
        scores = each[0]
        if independent:
            tasks = [read_archive(self.store.path(trial.id), "task.") for trial in row.trials]
            scores = _gathered(each, channels, tasks)
        numbers = (
            [t.channel for t in row.trials] if independent else range(len(channels["variance"]))
        )
        self._channels[row.id] = channels | {"channel": np.array(numbers)}
        for filename in row.files.values():
            found = [read_archive(self.store.path(t.id, filename), "score.") for t in row.trials]
            scores |= {key: np.mean([one.get(key, np.nan) for one in found]) for key in found[0]}
            self.probe_scores |= dict.fromkeys(found[0])
        return scores | {"cached": all(trial.id in self.execution.cached for trial in row.trials)}


def _gathered(each: list[dict[str, Any]], channels: Arrays, tasks: list[Arrays]) -> dict[str, Any]:
    """Several one-channel networks, scored as one network with all their channels would be."""
    diverged = any(one["status"] == "diverged" for one in each)
    scores: dict[str, Any] = over_channels(channels)
    failed = diverged or has_failed(scores["test_mae"], scores["baseline_mae"])
    diagnoses = Counter(one["diagnosis"] for one in each if one["failed"])
    diagnosis = diagnoses.most_common(1)[0][0] if failed and diagnoses else ""
    if not diverged and (verdict := judge_together(tasks)):
        varies = np.array(["skill" in one for one in each])
        if varies.any():
            means = pd.DataFrame(each)[varies].select_dtypes("number").mean()
            scores = means.filter(regex="^(?!chosen|candidates)").to_dict()
            scores |= over_channels(channels, varies) | verdict.scores
        failed, diagnosis = bool(verdict.failed), verdict.reason
    return scores | {
        "status": "diverged" if diverged else "ok",
        "failed": failed,
        "diagnosis": diagnosis,
        "seconds": sum(one["seconds"] for one in each),
        "peak_memory_mb": max(one["peak_memory_mb"] for one in each),
    }
