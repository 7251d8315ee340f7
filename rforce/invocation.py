"""One run from end to end: plan, compute, report. The command and `rforce.run` both come here."""

import shutil
from contextlib import closing
from pathlib import Path

from rforce.config.hydra_app import HydraApp
from rforce.config.overrides import Overrides
from rforce.execution import multirun
from rforce.execution.batch import execute
from rforce.execution.estimate import forecast
from rforce.execution.executor import Listener
from rforce.execution.store import Store, cache_folder
from rforce.planning.planner import make_plan
from rforce.reports.report import Report, write_report
from rforce.results.results import Results

_PRIVATE_STORE = ".trials"


class Run:
    """Making one checks everything, and writes nothing."""

    def __init__(self, overrides: Overrides, is_multirun: bool = False) -> None:
        multirun.check_sweepable(overrides)
        self._overrides, self._is_multirun = overrides, is_multirun
        self.plan = make_plan(overrides.values)
        self._app = HydraApp(overrides, self.plan.running.plugins, is_multirun)
        self._cache = Store(cache_folder()) if self.plan.running.cache else None

    def forecast(self) -> str:
        plan = self.plan
        return forecast(plan.trials, plan.executor, plan.running.workers, self._cache)

    def carry_out(self, command: str, listener: Listener) -> Report:
        plan = self.plan
        if missing := [t for t in plan.trials if not (self._cache and self._cache.has(t))]:
            plan.executor.check(missing)
            if self._cache:
                self._cache.check_writable()
        folder = self._app.make_folder()
        store = self._cache or _emptied(folder / _PRIVATE_STORE)
        with closing(plan.executor):
            if self._is_multirun:
                execution = multirun.launch(self._app, self._overrides, plan, store, listener)
            else:
                self._app.save_config()
                execution = execute(
                    plan.trials, plan.executor, store, plan.running.workers, listener
                )
        report = write_report(Results(plan, store, execution), folder, command)
        if self._cache is None:
            _emptied(store.root)
        return report


def _emptied(folder: Path) -> Store:
    shutil.rmtree(folder, ignore_errors=True)
    return Store(folder)
