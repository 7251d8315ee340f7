"""Compute one trial and put it in the store."""

import traceback

import scipy.linalg  # noqa: F401  (its BLAS must be loaded for `threadpool_limits` to reach it)
from threadpoolctl import threadpool_limits

from rforce import kernels
from rforce.config import plugins
from rforce.errors import InputError
from rforce.execution.meters import Progress, Report, Stopwatch, peak_memory_mb, reset_peak_memory
from rforce.execution.store import Store
from rforce.execution.training import TRAINED, SharedTraining, kept_choice
from rforce.files.archive import write_archive
from rforce.planning.identity import check_unchanged
from rforce.planning.trial import Trial
from rforce.probes.base import Probe
from rforce.simulation.scores import Outcome
from rforce.training import Training


def load_kernels() -> None:
    """Have numba set itself up, which takes as long as a small trial."""
    kernels.blocks_length(1, 4)


def run_trial(trial: Trial, store: Store, progress: Report | None = None) -> str | None:
    """Store whatever the trial still lacks. Return what went wrong, if anything did."""
    try:
        if not store.has(trial):  # another run may have got there first
            # BLAS gets one thread, since its numbers depend on how many it has.
            with threadpool_limits(1), kernels.use_threads(trial.threads or 1):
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

    training, outcome = simulate_trial(trial, list(probes.values()), progress, store)
    if not store.path(trial.id).exists():
        store.write_result(trial.id, outcome.scores, outcome.arrays)
    for filename in missing:
        path = store.path(trial.id, filename)
        if filename in probes:
            write_archive(path, probes[filename].result())
        else:
            training.model().write(path)


def simulate_trial(
    trial: Trial, probes: list[Probe], progress: Report | None = None, store: Store | None = None
) -> tuple[Training, Outcome]:
    """The core, with what a run adds to it: probes, meters, and a training that is shared."""
    kept = store.path(trial.training, TRAINED) if store and trial.training else None
    is_watched = any(probe.watches_training for probe in probes)
    reset_peak_memory()
    stopwatch = Stopwatch()
    with stopwatch.running():
        training = Training(trial.recipe(), kept_choice(kept) if kept and not is_watched else None)
    check_unchanged(trial)  # now that every file has been read
    setup, shared = training.setup, None
    for probe in probes:
        probe.start(setup)
    if kept and setup.signal.phases.train:
        shared = SharedTraining(training, kept, stopwatch.so_far, is_watched)
    with stopwatch.running():
        outcome = training.run(
            [*probes, *([Progress(setup, progress)] if progress else [])], shared
        )
    seconds = stopwatch.seconds + (shared.seconds_saved if shared else 0)
    outcome.scores |= {"seconds": seconds, "peak_memory_mb": peak_memory_mb()}
    return training, outcome
