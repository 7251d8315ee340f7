"""One network from Python: data and parts in, a `Model` out. Nothing is planned or written."""

import warnings
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import scipy.linalg  # noqa: F401  (its BLAS must be loaded for `threadpool_limits` to reach it)
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from rforce import kernels
from rforce.config.catalog import Catalog
from rforce.config.choice import choice_notes
from rforce.config.interpolation import resolved
from rforce.config.layers import check_known, points
from rforce.config.overrides import Interval, parse
from rforce.config.plugins import blamed_for_errors
from rforce.config.recipes import Checked, Checker, check_effective
from rforce.config.resuming import Resumption, restore_network
from rforce.config.settings import Running, pick
from rforce.errors import InputError
from rforce.files.source import Source
from rforce.initializers.base import Initializer
from rforce.intake import source_of
from rforce.learners.base import Learner
from rforce.machine import threads_for, total_memory
from rforce.model.file import SavedModel
from rforce.model.model import Model
from rforce.networks.base import Network
from rforce.part import Part, set_by_hand
from rforce.targets import prediction
from rforce.targets.base import Target
from rforce.targets.skill import remark, remedy
from rforce.training import Training

_FOR_RUNS = (
    "experiment",
    "scale",
    "executor",
    "save",
    "probes",
    "probe",
    "dry_run",
    "workers",
    "search",
    "forecast",
)
_OF_THE_CHECK = (
    "failed",
    "skill",
    "best_baseline",
    "autoregression_skill",
    "mase",
    "coverage",
    "held_out_r2",
    "own_past_r2",
    "shifted_r2",
    "psth_correlation",
)
# A loaded model's keys say how its own file was laid out, which data from Python need not be.
_ANY_FILE: dict[str, Any] = {
    "target.variable": None, "target.time_axis": None, "target.skip_rows": 0,
    "target.decimal": "auto", "target.bin": None, "target.encoding": None,
}  # fmt: skip
_ANY_COLUMNS: dict[str, Any] = {
    "target.columns": [], "target.inputs": [], "target.hints": [], "target.time": "auto",
    "target.series": "auto",
}  # fmt: skip


def fit(
    target: ArrayLike | str | PathLike[str] | Target,
    *overrides: str,
    inputs: ArrayLike | None = None,
    network: Network | str | None = None,
    initializer: Initializer | str | None = None,
    learner: Learner | str | None = None,
    g: float | None = None,
    seed: int | None = None,
) -> Model:
    """Train one network on a signal, to its end, and return the model.

    It warns if the training fails the test that `rforce.run` would give it. For a record, that
    takes a second network, which is trained without the end.

    Args:
        target: samples × channels or conditions × samples × channels, as an array, a DataFrame or
            a file. Or a target, such as `Sines()`.
        overrides: those of `rforce-run`, such as "target.horizon=5".
        inputs: what the network is given, with a row for each sample.
        network, initializer, learner: a part, such as `Rate(size=500)`, or an option's name. What
            you set in a part counts as an override, and the part itself is left as it was.
        g, seed: the same as those overrides.
    """
    typed = _parsed(overrides)
    catalog = _catalog(typed.pop("plugins", None))
    running = pick(Running, "", catalog.defaults | {"threads": typed.pop("threads", None)})
    with blamed_for_errors(catalog.plugins):
        arguments: dict[str, Any] = {
            "network": network,
            "initializer": initializer,
            "learner": learner,
            "g": g,
            "seed": seed,
        }
        data = None
        if isinstance(target, Target | str | PathLike) and inputs is not None:
            raise InputError("inputs go with an array. Name a file's as 'target.inputs=[name]'.")
        if isinstance(target, Target):
            arguments["target"] = target
        elif isinstance(target, str | PathLike):
            arguments |= {"target": "file", "target.path": fspath(target)}
        else:
            data = source_of(target, inputs)
            arguments["target"] = "file"
            typed = {"target.path": None} | typed
            if typed.get("load"):
                has_columns = hasattr(target, "columns") and inputs is None
                typed = _ANY_FILE | ({} if has_columns else _ANY_COLUMNS) | typed
        checked = _checked(catalog, {"duration.test": 0} | _joined(catalog, typed, arguments), data)
    for note in checked.notes:
        print(note)
    # BLAS gets one thread as in a run, so that the numbers are the same.
    with threadpool_limits(1), kernels.use_threads(threads_for(running.threads)):
        training = Training(checked.recipe)
        scores = training.run().scores
        tested = _tested(training, scores)
    for note in filter(
        None, [*choice_notes(checked.implied, scores), remark(tested), prediction.remark(tested)]
    ):
        print(note)
    if scores["status"] == "diverged":
        warnings.warn(
            "The network diverged. Try a lower g or a larger learner.alpha.", stacklevel=2
        )
    elif tested["failed"]:
        advice = remedy(tested["diagnosis"], checked.advice)
        warnings.warn(f"Learning failed: it {tested['diagnosis']}. {advice}".strip(), stacklevel=2)
    saved = training.model()
    saved.header.scores = saved.header.scores | {
        key: tested[key] for key in _OF_THE_CHECK if key in tested
    }
    return Model(saved, training.setup.network)


def load(path: str | PathLike[str], *, plugins: str | PathLike[str] | None = None) -> Model:
    """Open a saved model.

    Args:
        path: a model.npz of this or any earlier release.
        plugins: the plug-in folder, if the network comes from one.
    """
    saved = SavedModel.read(Path(path).expanduser())
    return Model(saved, restore_network(_catalog(plugins), saved))


def _catalog(plugins: str | PathLike[str] | None) -> Catalog:
    return Catalog.open(Path(plugins).expanduser().absolute() if plugins else None)


def _parsed(overrides: tuple[str, ...]) -> dict[str, Any]:
    typed = resolved(parse(overrides).values, early=True)
    typed.pop("cache", None)  # there is none to turn off
    for key, value in typed.items():
        if key in ("target", "target.path"):
            raise InputError(f"{key}: the target is the first argument of rforce.fit.")
        if key.split(".")[0] in _FOR_RUNS or isinstance(value, Interval):
            raise InputError(f"{key} has no meaning for rforce.fit. Use rforce.run for it.")
    return typed


def _joined(catalog: Catalog, typed: dict[str, Any], arguments: dict[str, Any]) -> dict[str, Any]:
    """The overrides, and those that the keyword arguments stand for."""
    given: dict[str, Any] = {}
    for key, value in arguments.items():
        if isinstance(value, Part) and value.config_group == key:
            given[key] = catalog.adopt(type(value)).name
            given |= {f"{key}.{name}": own for name, own in set_by_hand(value).items()}
        elif key in ("network", "initializer", "learner") and not isinstance(value, str | None):
            raise InputError(
                f"{key} should be an object of a class in rforce.{key}s or of your own, or an "
                f"option's name, and is {value!r}."
            )
        elif value is not None:
            given[key] = value
    for key in given.keys() & typed.keys():
        raise InputError(f"{key} is given twice, as an argument and as an override.")
    return given | typed


def _checked(catalog: Catalog, typed: dict[str, Any], data: Source | None) -> Checked:
    loaded = Resumption(catalog, typed, data) if typed.get("load") is not None else None
    settings = loaded.settings if loaded else typed
    planned = list(points(catalog, settings, data=data))
    check_known(catalog, settings, planned)
    checked = Checker((total_memory(), "this machine has"), loaded, data).check(planned[0])
    if (count := len(planned) * checked.general.seeds * len(checked.channels)) > 1:
        raise InputError(f"rforce.fit trains one network, not {count}. Use rforce.run.")
    checked.recipe = replace(checked.recipe, channel=checked.channels[0])
    checked.notes += check_effective(typed, [], [checked]) + (loaded.notes if loaded else [])
    return checked


def _tested(training: Training, scores: dict[str, Any]) -> dict[str, Any]:
    """The scores by which a run would pass or fail this training."""
    phases = training.setup.signal.phases
    if scores["failed"] or phases.test or not phases.train:
        return scores
    try:
        return training.default_test()
    except InputError:
        return {"failed": True, "diagnosis": "had too few new samples to hold some out and tell"}
