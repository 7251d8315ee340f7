"""Compute one trial and put it in the store."""

import traceback
from functools import partial
from typing import cast

import scipy.linalg  # noqa: F401  (its BLAS must be loaded for `threadpool_limits` to reach it)
from threadpoolctl import threadpool_limits

from rforce import kernels
from rforce.config import plugins
from rforce.errors import InputError
from rforce.execution.meters import Progress, Report, Stopwatch, peak_memory_mb, reset_peak_memory
from rforce.execution.store import Store
from rforce.execution.training import TRAINED, SharedTraining, kept_choice
from rforce.files.archive import write_archive
from rforce.initializers.base import Initializer
from rforce.model.file import Group, Header, SavedModel, SavedPart, state_arrays
from rforce.planning.identity import fingerprint
from rforce.planning.trial import Trial
from rforce.probes.base import Probe
from rforce.simulation.assembly import Setup, build, open_signal
from rforce.simulation.loop import ports_for
from rforce.simulation.outcome import Outcome, run_and_score
from rforce.streams import Streams


def load_kernels() -> None:
    """Have numba set itself up, which takes as long as a small trial."""
    kernels.blocks_length(1, 4)


def run_trial(trial: Trial, store: Store, progress: Report | None = None) -> str | None:
    """Store whatever the trial still lacks. Return what went wrong, if anything did."""
    try:
        if not store.has(trial):  # another run may have got there first
            with threadpool_limits(1):  # so that the numbers do not depend on the machine's load
                _compute(trial, store, progress)
    except (InputError, OSError) as error:
        return f"{type(error).__name__}: {error}"
    except Exception:
        return traceback.format_exc()
    return None


def _compute(trial: Trial, store: Store, progress: Report | None) -> None:
    if trial.plugins:
        plugins.activate(trial.plugins)
    missing = {
        name: attachment
        for name, attachment in trial.attachments.items()
        if not store.path(trial.id, name).exists()
    }
    probes: dict[str, Probe] = {
        name: attachment.probe.make() for name, attachment in missing.items() if attachment.probe
    }

    setup, outcome = simulate_trial(trial, list(probes.values()), progress, store)
    if not store.path(trial.id).exists():
        store.write_result(trial.id, outcome.scores, outcome.arrays)
    for filename in missing:
        path = store.path(trial.id, filename)
        if filename in probes:
            write_archive(path, probes[filename].result())
        else:
            capture_model(trial, setup).write(path)


def _check_unchanged(trial: Trial) -> None:
    if fingerprint(map(type, trial.make_parts()), trial.data, trial.plugins) != trial.fingerprint:
        raise InputError("The code or the data changed after this run began. Run it again.")


def simulate_trial(
    trial: Trial, probes: list[Probe], progress: Report | None = None, store: Store | None = None
) -> tuple[Setup, Outcome]:
    network, initializer, learner, target = trial.make_parts()
    kept = store.path(trial.training, TRAINED) if store and trial.training else None
    is_watched = any(probe.watches_training for probe in probes)
    reset_peak_memory()
    stopwatch = Stopwatch()
    with stopwatch.running():
        signal = open_signal(target, trial.timing, trial.seed, trial.channel, trial.validating)
        if trial.load is None:
            known = kept_choice(kept) if kept and learner.open_keys() and not is_watched else None
            setup = build(network, initializer, learner, signal, trial.g, trial.seed, known)
        else:
            setup = Setup(network, learner, signal, trial.g, Streams(trial.seed), None)
            _restore(SavedModel.read(trial.load), initializer, setup)
    _check_unchanged(trial)  # now that every file has been read
    for probe in probes:
        probe.start(setup)
    setup.wiring = None  # lets go of the float64 matrix
    shared = None
    if trial.training:
        capture = partial(capture_model, trial, setup)
        shared = SharedTraining(trial, kept, capture, stopwatch.so_far, is_watched, setup.chosen)
    with stopwatch.running():
        watchers = [Progress(setup, progress)] if progress else []
        outcome = run_and_score(network, learner, signal, [*probes, *watchers], shared)
    chosen = {f"chosen.{key}": value for key, value in setup.chosen.items()}
    seconds = stopwatch.seconds + (shared.seconds_saved if shared else 0)
    outcome.scores |= chosen | {"seconds": seconds, "peak_memory_mb": peak_memory_mb()}
    if signal.phases.train:
        errors = {key: outcome.scores[key] for key in ("train_mae", "train_mse")}
        setup.training_scores = errors | outcome.learner_scores | chosen
    if signal.resets(range(end := signal.phases.steps.stop, end + 1)):
        network.restart()  # so that its model starts on a new trial
    if shared and shared.intact:
        setup.intact = shared.intact
        shared.intact.header.scores = setup.training_scores
    return setup, outcome


def _restore(saved: SavedModel, initializer: Initializer, setup: Setup) -> None:
    saved.restore(setup.network, initializer.blank(setup.network.size), setup.learner)
    setup.training_scores = saved.header.scores


def capture_model(trial: Trial, setup: Setup) -> SavedModel:
    if setup.intact:
        return setup.intact
    signal, units, parts = setup.signal, setup.signal.units(), trial.parts
    header = Header.model_validate(
        {
            "parts": {g: SavedPart(option=c.option, settings=c.settings) for g, c in parts.items()},
            "g": setup.g,
            "seed": trial.seed,
            "step": signal.phases.steps.stop,
            "ports": ports_for(signal, setup.learner),
            "names": units.names,
            "sample_dt": units.sample_dt,
            "sample_interval": units.sample_interval,
            "clock": signal.clock,
            "closes_loop": signal.closes_loop,
            "scores": setup.training_scores,
            "horizon": signal.horizon,
            "data_digest": trial.target_digest,
        }
    )
    for key in setup.chosen.keys() - {"g"}:
        group, name = key.split(".")
        header.parts[cast(Group, group)].settings[name] = setup.chosen[key]
    return SavedModel(header, state_arrays(setup.network, setup.learner, units))
