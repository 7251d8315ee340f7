"""Search over intervals: candidates are ordinary trials, tested on the end of their train phase."""

import dataclasses
import math
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from rforce.config.catalog import Catalog
from rforce.config.overrides import Interval
from rforce.config.settings import Searching
from rforce.errors import InputError
from rforce.execution.executor import Execution, Executor, Listener, execute
from rforce.execution.store import Store
from rforce.files.digests import digest
from rforce.part import make
from rforce.planning.plan import Plan
from rforce.planning.planner import make_plan

if TYPE_CHECKING:
    import pandas as pd

_BATCH = 5
"""Candidates proposed at once. It is fixed, so that the result is the same on any machine."""


def is_search(values: dict[str, Any]) -> bool:
    return any(isinstance(v, Interval) or key.startswith("search.") for key, v in values.items())


class Search:
    """Making one runs nothing. It checks the intervals' low ends, and `Run` plans the high ones."""

    def __init__(self, values: dict[str, Any], is_multirun: bool) -> None:
        self._intervals = {key: v for key, v in values.items() if isinstance(v, Interval)}
        own = {k.removeprefix("search."): v for k, v in values.items() if k.startswith("search.")}
        default = Catalog().defaults["search.trials"]
        self._count = make(Searching, "search.", {"trials": default} | own).trials
        self._fixed = {key: v for key, v in values.items() if not key.startswith("search.")}
        if not self._intervals:
            raise InputError("search.trials needs a key to search, such as 'g=interval(0.5,2)'.")
        for key in ("experiment", "load"):
            if values.get(key) is not None:
                raise InputError(f"A search cannot be combined with {key}=.")
        self._first = make_plan(self.values_at(0))
        self._check(self._first, is_multirun)

    def _check(self, plan: Plan, is_multirun: bool) -> None:
        settings = plan.rows[0].settings
        for key in self._intervals:
            if (
                key not in settings
                or key.startswith("test.")
                or key in ("seed", "seeds", "duration.test", "target.held_out")
            ):
                raise InputError(f"{key} cannot be searched: it is no setting of the learning.")
        if is_multirun or len(plan.rows) > settings["seeds"]:
            raise InputError(
                "A search cannot be combined with a sweep, folds or -m. Search once for each value."
            )
        if settings["duration.train"] < 5 * settings["network.dt"]:
            raise InputError("A search validates on a fifth of duration.train, which is too short.")
        dataclasses.replace(plan.trials[0], validating=True).recipe().open_task()
        if not find_spec("optuna"):
            raise InputError("A search needs the `search` extra: pip install '.[search]'.")

    def values_at(self, end: int) -> dict[str, Any]:
        """The overrides, with each searched key at the low (0) or the high (1) end."""
        return self._fixed | {key: interval[end] for key, interval in self._intervals.items()}

    def note(self) -> str:
        return (
            f"Searching {', '.join(self._intervals)}: {self._count} candidates, {_BATCH} at a "
            "time, and then a test of the best. Each takes about this:"
        )

    def run(
        self, executor: Executor, store: Store, listener: Listener
    ) -> tuple[dict[str, Any], "pd.DataFrame"]:
        """The overrides that test the winner on fresh seeds, and the table of all candidates."""
        import optuna
        import pandas as pd

        optuna.logging.set_verbosity(optuna.logging.ERROR)
        settings = self._first.rows[0].settings
        sampler = optuna.samplers.TPESampler(seed=settings["seed"] % 2**32, constant_liar=True)
        study = optuna.create_study(sampler=sampler)
        records: list[dict[str, Any]] = []
        while len(records) < self._count:
            asked = [study.ask() for _ in range(min(_BATCH, self._count - len(records)))]
            points = [self._point(trial) for trial in asked]
            scored = self._scores(points, executor, store, listener)
            for trial, point, scores in zip(asked, points, scored, strict=True):
                study.tell(trial, scores["loss"])
                overrides = " ".join(f"{key}={value}" for key, value in point.items())
                records.append({"candidate": len(records)} | point | scores)
                records[-1]["overrides"] = overrides
            best = min(records, key=lambda record: record["loss"])
            listener.say(
                f"{len(records)}/{self._count} candidates. The best has {best['metric']} "
                f"{best['validation']:.3g} in validation, at {best['overrides']}"
            )
        if math.isinf(best["loss"]):
            causes = dict.fromkeys(record["problem"] for record in records)
            raise InputError(f"No candidate of the search gave a score: {'; '.join(causes)}")
        table = pd.DataFrame(records).drop(columns="loss")
        winner = {key: best[key] for key in self._intervals}
        winner["seed"] = settings["seed"] + settings["seeds"]
        return self._fixed | winner, table.assign(winner=table.candidate == best["candidate"])

    def _point(self, trial: Any) -> dict[str, Any]:
        point = {}
        for key, (low, high, log) in self._intervals.items():
            if isinstance(low, int) or isinstance(self._first.rows[0].settings[key], int):
                point[key] = trial.suggest_int(key, int(low), int(high), log=log)
            else:  # rounded, so that the printed value is the value
                value = float(f"{trial.suggest_float(key, low, high, log=log):.4g}")
                point[key] = min(max(value, low), high)
        return point

    def _scores(
        self, points: list[dict[str, Any]], executor: Executor, store: Store, listener: Listener
    ) -> list[dict[str, Any]]:
        plans: list[Plan | InputError] = []
        for point in points:
            try:
                plans.append(_validating(make_plan(self._fixed | point)))
            except InputError as error:  # values that are each allowed may not be so together
                plans.append(error)
        trials = list({t.id: t for p in plans if isinstance(p, Plan) for t in p.trials}.values())
        if missing := [trial for trial in trials if not store.has(trial)]:
            executor.check(missing)
        execution = execute(trials, executor, store, self._first.running.workers, _Terse(listener))
        if execution.interrupted:
            raise KeyboardInterrupt
        return [self._score(plan, store, execution) for plan in plans]

    def _score(self, plan: Plan | InputError, store: Store, execution: Execution) -> dict[str, Any]:
        from rforce.results.results import Results

        experiment = self._first.experiment
        scores = {"metric": experiment.metric, "validation": math.nan, "validation_mae": math.nan}
        if isinstance(plan, InputError):
            return scores | {"loss": math.inf, "problem": str(plan)}
        trials = Results(plan, store, execution).trials
        if (trials.status != "ok").any():
            problem = trials.error.dropna().iloc[0] if "error" in trials else "diverged"
            return scores | {"loss": math.inf, "problem": problem}
        value = trials[experiment.metric].mean() if experiment.metric in trials else math.nan
        error = trials.test_mae.mean()
        # Shares and valid times often tie, and then the error decides.
        loss = (-value if experiment.higher_is_better else value) if math.isfinite(value) else 0.0
        loss += 1e-6 * error / (1 + error)
        if "skill" in trials:  # one that passes on held-out data comes before any that does not
            scores |= {"skill": trials.skill.mean(), "failed": bool(trials.failed.any())}
            scores["best_baseline"] = trials.best_baseline.mode()[0]
            loss += 1e7 * trials.failed.mean()
        return scores | {"validation": value, "validation_mae": error, "loss": loss, "problem": ""}


def _validating(plan: Plan) -> Plan:
    for row in plan.rows:
        row.files = {}
        row.trials = [
            dataclasses.replace(
                t,
                id=digest(t.id, "validation"),
                validating=True,
                attachments={},
                training=t.training and digest(t.training, "validation"),
            )
            for t in row.trials
        ]
    return plan


class _Terse(Listener):
    """Passes on messages, but not each batch's progress."""

    def __init__(self, listener: Listener) -> None:
        self._listener = listener

    def say(self, message: str) -> None:
        self._listener.say(message)
