"""The Python interface."""

import shlex
import sys
import warnings
from dataclasses import dataclass, field
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from rforce.config.overrides import parse
from rforce.errors import InputError
from rforce.execution.executor import Listener
from rforce.execution.runner import capture_model, simulate_trial
from rforce.execution.store import Store, cache_folder
from rforce.files.intake import save_signal
from rforce.invocation import Run
from rforce.model.file import SavedModel
from rforce.model.model import Model
from rforce.planning.choice import choice_notes, validation_shortfall
from rforce.planning.planner import make_plan
from rforce.planning.request import read_request
from rforce.planning.resuming import restore_network
from rforce.planning.trial import Trial
from rforce.simulation.check import why_learning_failed

__all__ = ["InputError", "Model", "Tables", "fit", "load", "run"]


@dataclass(frozen=True)
class Tables:
    """A run's CSV files. After a dry run they are empty, and there is no folder."""

    trials: pd.DataFrame = field(default_factory=pd.DataFrame)
    summary: pd.DataFrame = field(default_factory=pd.DataFrame)
    channels: pd.DataFrame = field(default_factory=pd.DataFrame)
    claims: pd.DataFrame = field(default_factory=pd.DataFrame)
    folder: Path | None = None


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
        return Tables()
    report = planned.carry_out(shlex.join(["rforce-run", *overrides]), _Quiet())
    results = report.results
    if results.execution.interrupted:
        raise KeyboardInterrupt(f"The tables of what finished are in {report.folder}.")
    for line in report.advice:
        print(line)
    for message in report.problems:
        warnings.warn(message, stacklevel=2)
    return Tables(results.trials, report.summary, results.channels, report.claims, report.folder)


def fit(
    target: ArrayLike | str | PathLike[str], *overrides: str, inputs: ArrayLike | None = None
) -> Model:
    """Train one network on a signal, all of it, and return the model.

    `target` is a file, or an array or DataFrame of samples × channels or of conditions × samples
    × channels. `inputs` has the same samples. The overrides are those of `rforce-run`.
    It warns if the network diverged, or cannot reproduce what it was taught.
    """
    if isinstance(target, str | PathLike):
        if inputs is not None:
            raise InputError("With a file, name its input columns: 'target.inputs=[name]'.")
        path = fspath(target)
    else:
        # Kept in the cache, where `load=` of the fitted model will look for it.
        Store(cache_folder()).check_writable("")
        path = str(save_signal(cache_folder() / "signals", target, inputs))
    chosen = parse(overrides).values
    for key in chosen:
        if key == "target" or key.split(".")[0] in _NOT_FOR_FIT:
            raise InputError(f"{key} has no meaning for rforce.fit. Use rforce.run for it.")
    if chosen.get("load") and not isinstance(target, str | PathLike):
        # The model's keys say how its own file was laid out. A table may have the same columns.
        same_columns = isinstance(target, pd.DataFrame) and inputs is None
        chosen = _ANY_FILE | ({} if same_columns else _ANY_COLUMNS) | chosen
    plan = make_plan({"target": "file", "target.path": path, "duration.test": 0} | chosen)
    if len(plan.trials) > 1:
        raise InputError(f"rforce.fit trains one network, not {len(plan.trials)}. Use rforce.run.")
    for note in plan.notes:
        print(note)
    (trial,) = plan.trials
    with threadpool_limits(1):
        setup, outcome = simulate_trial(trial, [])
        diverged = outcome.scores["status"] == "diverged"
        failure = validation_shortfall(outcome.scores)
        if not (diverged or failure) and setup.signal.phases.train:
            failure = why_learning_failed(setup)
    for note in choice_notes(plan.rows[0], outcome.scores):
        print(note)
    if diverged:
        warnings.warn(
            "The network diverged. Try a lower g or a larger learner.alpha.", stacklevel=2
        )
    elif failure:
        remedy = "" if setup.chosen else " Try learner=auto."
        warnings.warn(f"Learning failed: {failure}.{remedy}", stacklevel=2)
    return Model(capture_model(trial, setup), setup.network)


_NOT_FOR_FIT = ("experiment", "executor", "save", "probes", "probe", "dry_run", "workers", "cache")
_ANY_FILE: dict[str, Any] = {
    "target.variable": None, "target.time_axis": None, "target.skip_rows": 0,
    "target.decimal": "auto", "target.bin": None,
}  # fmt: skip
_ANY_COLUMNS: dict[str, Any] = {
    "target.columns": [], "target.inputs": [], "target.hints": [], "target.time": "auto",
}  # fmt: skip


def load(path: str | PathLike[str], *, plugins: str | PathLike[str] | None = None) -> Model:
    """Open a saved model.

    Args:
        path: a model.npz of this or any earlier release.
        plugins: the plug-in folder, if the network comes from one.
    """
    catalog = read_request({"plugins": plugins and fspath(plugins)}).catalog
    saved = SavedModel.read(Path(path).expanduser())
    return Model(saved, restore_network(catalog, saved))
