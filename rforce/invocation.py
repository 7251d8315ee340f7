"""Runs from end to end: plan, compute, report. The commands and `rforce.run` all come here."""

import math
import shlex
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rforce.config.hydra_app import HydraApp
from rforce.config.overrides import Overrides, parse
from rforce.execution import multirun, worker
from rforce.execution.executor import Execution, Executor, Listener, estimate, execute
from rforce.execution.local import Local
from rforce.execution.store import Store, cache_folder
from rforce.files.archive import remove_leftovers, scratch_folder
from rforce.planning.plan import Plan, what_ran
from rforce.planning.planner import make_plan
from rforce.planning.trial import Trial
from rforce.reports.folder import Folder, report_files
from rforce.search import Search, is_search

if TYPE_CHECKING:
    import pandas as pd

    from rforce.reports.report import Report


class Workload:
    """The trials of one or more plans, with the executor and the cache of the first.

    A trial that several plans need runs once, with the probes of them all.
    """

    def __init__(self, *plans: Plan) -> None:
        self.executor: Executor = plans[0].executor.make()
        self.cache = Store(cache_folder()) if plans[0].running.cache else None
        self._workers = plans[0].running.workers
        self._trials: dict[str, Trial] = {}
        for trial in (trial for plan in plans for trial in plan.trials):
            self._trials.setdefault(trial.id, trial).attachments.update(trial.attachments)

    def estimate(self) -> str:
        return estimate(list(self._trials.values()), self.executor, self._workers, self.cache)

    def check(self) -> int:
        """How many trials are missing. Raises `InputError` if they cannot be computed here."""
        missing = [t for t in self._trials.values() if not (self.cache and self.cache.has(t))]
        if not (missing and isinstance(self.executor, Local)):
            worker.stop_spares()
        if missing:
            self.executor.check(missing)
            if self.cache:
                self.cache.check_writable()
        return len(missing)

    def execute(self, plans: list[Plan], store: Store, listener: Listener) -> Execution:
        trials = {trial.id: self._trials[trial.id] for plan in plans for trial in plan.trials}
        return execute(list(trials.values()), self.executor, store, self._workers, listener)


class Run:
    """One command. Making one checks everything, and writes nothing."""

    def __init__(self, overrides: Overrides, is_multirun: bool = False) -> None:
        multirun.check_sweepable(overrides)
        self._overrides, self._is_multirun = overrides, is_multirun
        values = overrides.values
        self._search = Search(values, is_multirun) if is_search(values) else None
        self._plan(self._search.values_at(1) if self._search else values)
        if self._search:
            self.plan.notes.append(self._search.note())

    def _plan(self, values: dict[str, Any]) -> None:
        self._overrides = overrides = replace(self._overrides, values=values)
        self.plan = plan = make_plan(values)
        self.workload = Workload(plan)
        self._app = HydraApp(overrides, what_ran(plan), plan.running.plugins, self._is_multirun)

    def _check_folder(self) -> None:
        if (folder := self._app.chosen_folder) and folder.is_dir():
            jobs = math.prod(map(len, self._overrides.multirun.values()))
            names = [*report_files(self.plan, folder), *self._app.files(jobs)]
            Folder(folder, self.plan).check([*names, "search.csv"] if self._search else names)

    def _plan_the_winner(self, search: Search, listener: Listener) -> "pd.DataFrame":
        cache = self.workload.cache
        if cache:
            cache.check_writable()
        with (
            closing(self.workload.executor) as executor,
            # Not in the system's temporary folder, which a cluster's nodes do not share.
            nullcontext(Path()) if cache else scratch_folder(Path()) as scratch,
        ):
            values, table = search.run(executor, cache or Store(scratch), listener)
        self._plan(values)
        self._check_folder()
        return table

    def carry_out(self, command: str, listener: Listener, may_fork: bool = False) -> "Report":
        """`may_fork` lets the figures be drawn side by side, in copies of this process."""
        self._check_folder()
        remove_leftovers(Path())
        candidates = self._plan_the_winner(self._search, listener) if self._search else None
        plan, workload = self.plan, self.workload
        missing = workload.check()
        folder = self._app.make_folder()
        with scratch_folder(folder) as scratch:
            store, draft = workload.cache or Store(scratch), scratch / "draft"
            draft.mkdir()
            with closing(workload.executor) as executor:
                if self._is_multirun:
                    execution = multirun.launch(
                        self._app, self._overrides, plan, executor, store, listener, draft
                    )
                else:
                    with ThreadPoolExecutor(1) as meanwhile:
                        meanwhile.submit(_prepare_to_report, missing)  # if it fails, tables go on
                        saved = meanwhile.submit(self._app.save_config, draft)
                        execution = workload.execute([plan], store, listener)
                    saved.result()
            from rforce.reports.report import write_report
            from rforce.results.results import Results

            results = Results(plan, store, execution, candidates)
            return write_report(results, folder, command, may_fork, draft)


def _prepare_to_report(missing: int) -> None:
    """While the workers compute, load what a report needs: a second of imports and fonts."""
    if missing:
        from rforce.reports.report import warm_up

        warm_up()


@dataclass(frozen=True)
class Tables:
    """A run's CSV files. After a dry run they are empty, and there is no folder."""

    trials: "pd.DataFrame"
    summary: "pd.DataFrame"
    channels: "pd.DataFrame"
    claims: "pd.DataFrame"
    folder: Path | None


class _Quiet(Listener):
    def say(self, message: str) -> None:
        print(message, file=sys.stderr)

    def finished(self, trial: Trial, error: str | None) -> None:
        if error:
            self.say(f"Trial {trial.id} hit an error:\n{error}")


def run(*overrides: str) -> Tables:
    """Do what `rforce-run` does.

    Args:
        overrides: its arguments, such as "g=[1.2,1.5]".

    Returns:
        The tables that it wrote, and their folder.

    Raises:
        InputError: for bad input, before any work.
    """
    settings = [word for word in overrides if word not in ("-m", "--multirun")]
    is_multirun = len(settings) < len(overrides)
    planned = Run(parse(settings, is_multirun), is_multirun)
    for note in planned.plan.notes:
        print(note)
    if planned.plan.running.dry_run:
        print(planned.workload.estimate())
        import pandas as pd  # slow to import, and the command starts its trials without it

        return Tables(pd.DataFrame(), pd.DataFrame(), pd.DataFrame(), pd.DataFrame(), None)
    report = planned.carry_out(shlex.join(["rforce-run", *overrides]), _Quiet())
    results = report.results
    if results.execution.interrupted:
        raise KeyboardInterrupt(f"The tables of what finished are in {report.folder}.")
    for line in (report.finding, *report.advice):
        print(line)
    for message in report.problems:
        warnings.warn(message, stacklevel=2)
    return Tables(results.trials, report.summary, results.channels, report.claims, report.folder)
