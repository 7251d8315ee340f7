"""Hydra's multirun. The whole sweep is planned as one, and each job computes its share of it."""

import itertools
import math
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rforce.config.hydra_app import HydraApp
from rforce.config.overrides import Overrides
from rforce.config.settings import Running
from rforce.errors import InputError
from rforce.execution.executor import Execution, Executor, Listener, Relay, execute, take_stock
from rforce.execution.store import Store
from rforce.machine import threads_for
from rforce.part import fields_of
from rforce.planning.plan import Plan, Row, what_ran
from rforce.planning.trial import Trial


def check_sweepable(overrides: Overrides) -> None:
    for key in overrides.multirun:
        if key.split(".")[0] in (*fields_of(Running), "experiment", "executor", "sweep", "probe"):
            raise InputError(
                f"{key} cannot be swept. Give each of its values a command of its own."
            )
    if any(argument.lstrip("+").startswith("hydra.sweeper.params") for argument in overrides.hydra):
        raise InputError("hydra.sweeper.params is not read. Write the sweep as key=a,b with -m.")


@dataclass
class _Job:
    """Launchers pickle this, and call it wherever they start a job."""

    shares: list[list[Trial]]
    store: Store
    executor: Executor
    workers: int | None
    listener: Listener
    in_process: bool

    def __call__(self, number: int) -> None:
        trials = self.shares[number]
        try:
            if execute(trials, self.executor, self.store, self.workers, self.listener).interrupted:
                raise KeyboardInterrupt
        finally:
            if not self.in_process:
                self.executor.close()


def launch(
    app: HydraApp,
    overrides: Overrides,
    plan: Plan,
    executor: Executor,
    store: Store,
    listener: Listener,
    draft: Path,
) -> Execution:
    execution, missing = take_stock(plan.trials, store, listener)
    launcher = app.launcher
    in_process = launcher == "BasicLauncher"
    # These launchers already run their jobs side by side on this machine.
    workers = plan.running.workers
    if launcher in ("JoblibLauncher", "LocalLauncher"):
        workers, jobs = workers or 1, math.prod(map(len, overrides.multirun.values()))
        threads = threads_for(plan.running.threads, workers * jobs)
        missing = [replace(trial, threads=threads) for trial in missing]
    job_rows, left = _rows_by_job(overrides, plan), {trial.id: trial for trial in missing}
    shares = [
        [left.pop(t.id) for row in rows for t in row.trials if t.id in left] for rows in job_rows
    ]
    relay = Relay(listener) if in_process else Listener()
    job = _Job(shares, store, executor, workers, relay, in_process)
    failure = "Its job ended without a result."
    listener.begin(missing, len(execution.cached))
    try:
        app.launch(job, [what_ran(plan, rows) for rows in job_rows], draft)
    except KeyboardInterrupt:
        execution.interrupted = True
    except Exception as error:  # Hydra raises a failed job's error, once all jobs have ended
        failure = f"Its job failed: {type(error).__name__}: {' '.join(str(error).split())[:300]}"
    finally:
        listener.end()
    for trial in missing:
        noted = store.error(trial.id)
        if not store.has(trial) and (noted or not execution.interrupted):
            execution.errors[trial.id] = noted or failure
    return execution


def _rows_by_job(overrides: Overrides, plan: Plan) -> list[list[Row]]:
    """The rows of each job, in the order of Hydra's basic sweeper. Each goes to one job."""
    swept = [key for key in overrides.values if key in overrides.multirun]
    jobs = list(itertools.product(*(overrides.multirun[key] for key in swept)))
    shares: list[list[Row]] = [[] for _ in jobs]
    for row in plan.rows:
        fits = (
            n for n, job in enumerate(jobs) if all(map(_fits, itertools.repeat(row), swept, job))
        )
        shares[next(fits, 0)].append(row)
    return shares


def _fits(row: Row, key: str, value: Any) -> bool:
    if key not in row.settings | row.columns or row.matches({key: value}):
        return True
    return isinstance(value, str) and row.settings.get(key) == os.path.abspath(value)  # noqa: PTH100
