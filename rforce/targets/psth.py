"""Each neuron's mean rate in each condition, for a spiking network to give on new, noisy trials."""

import copy
import math
from typing import NamedTuple, cast

import numpy as np

from rforce.arrays import Array, interpolate
from rforce.files.recording import Recording
from rforce.networks.base import Network
from rforce.networks.neurons import Lif
from rforce.signals import Units
from rforce.targets.base import DecidingScore, Sample, TaskScorer, TaskScores
from rforce.targets.prediction import Activity
from rforce.targets.replay import Replay

TRIALS, BIN = 20, 0.05
"""A network's PSTH is of so many trials, in bins of so many seconds."""
_LONGEST_SAMPLE = 0.25
_CONDITIONS_SHOWN, _NEURONS_SHOWN = 2, 4


def sample_seconds(recording: Recording, given: float | None) -> tuple[float, list[str]]:
    """How long a sample of PSTHs lasts, and any note on that. Spikes need real time."""
    if (recording.values[..., : len(recording.names)] < 0).any():
        raise recording.source.refusal("some values are negative, and a PSTH is a rate in Hz.")
    if given:
        return given, []
    if not recording.sampling.clock:
        guess = "The file has no time, so its longest trial is taken to last 1 s (see target.dt)."
        return 1 / recording.values.shape[1], [guess]
    if (interval := recording.sampling.interval) > _LONGEST_SAMPLE:
        raise recording.source.refusal(
            f"its time has steps of {interval:g}, too long for the seconds of a PSTH. Give a "
            f"sample's seconds as target.dt: {interval / 1000:g} if those are milliseconds."
        )
    return interval, ["The file's time is taken to be in seconds."]


class Psth(NamedTuple):
    """One condition, with a row for each step of the network."""

    inputs: Array
    rates: Array
    """In Hz, and NaN where a neuron was not recorded."""


def psths(activity: Activity, units: Units, dt: float) -> list[Psth]:
    """The mean over each set of trials that have the same inputs."""
    _, kinds = np.unique(
        activity.inputs.reshape(len(activity.inputs), -1), axis=0, return_inverse=True
    )
    found = []
    for kind in dict.fromkeys(kinds.ravel().tolist()):
        values, real, inputs, _ = activity.part(np.flatnonzero(kinds == kind))
        counts, samples = real.sum(axis=0), np.arange(values.shape[1])
        mean = np.sum(values, axis=0, where=real) / np.where(counts, counts, np.nan)
        places = (
            np.arange(max(1, round(len(samples) * units.sample_dt / dt))) * dt / units.sample_dt
        )
        places = np.minimum(places, samples[-1])
        rates = units.outputs.to_user(interpolate(places, samples, mean))
        found.append(Psth(interpolate(places, samples, inputs[0]), rates))
    return found


class Psths(Replay):
    """Trials with the same inputs are one condition."""

    def _describe(self) -> None:
        self.deciding_score = DecidingScore("psth_correlation", True, ("firing_rate",))
        which = "held-out condition" if self.is_checked else "condition"
        self.notes = [
            f"The values are taken as rates in Hz. The test is {TRIALS} new trials of each {which}."
        ]

    def task_scorer(self) -> TaskScorer:
        tested = self.held() if self.is_checked else self.fitted()
        return _PsthScorer(psths(tested, self.units(), self.dt), max(BIN, self.units().sample_dt))

    def needs_a_unit_a_channel(self) -> bool:
        return True

    def advice(self, learner: str) -> str:
        return (
            "It takes hundreds of neurons, and smooth PSTHs: average more trials, or smooth them."
        )


def median_correlation(target: Array, found: Array) -> tuple[float, Array]:
    """Over the columns whose target varies, and of each. One that stays flat counts as 0."""
    missing = np.isnan(target)
    one, other = (np.ma.masked_array(each, missing).anom(axis=0) for each in (target, found))
    spreads = [np.sqrt(np.ma.filled(np.sum(each**2, axis=0), 0)) for each in (one, other)]
    products = np.ma.filled(np.sum(one * other, axis=0), 0) * (spreads[1] > 1e-9)
    each = products / np.where(spreads[0] > 1e-9, spreads[0] * np.maximum(spreads[1], 1e-9), np.nan)
    return float(np.nanmedian(each)) if np.isfinite(each).any() else math.nan, each


class _PsthScorer(TaskScorer):
    """Runs its own trials, each with new noise and new initial potentials."""

    def __init__(self, conditions: list[Psth], width: float) -> None:
        self._conditions, self._width = conditions, width

    def begin_test(self, network: Network) -> None:
        self._network = copy.deepcopy(cast(Lif, network))

    def task_scores(self, sample: Sample) -> TaskScores:
        network, steps = self._network, max(1, round(self._width / self._network.dt))
        shown = np.unique(np.linspace(0, network.size - 1, _NEURONS_SHOWN, dtype=int))
        wanted, given, rasters = [], [], []
        for number, (inputs, rates) in enumerate(self._conditions):
            counts = np.zeros(rates.shape)
            for trial in range(TRIALS):
                spikes = network.run_trial(inputs)[1]
                spikes[:, network.silenced] = False
                counts += spikes
                if number < _CONDITIONS_SHOWN:
                    step, unit = np.nonzero(spikes)
                    kept = np.isin(unit, shown) | (trial == 0)
                    rasters.append(
                        np.stack(np.broadcast_arrays(number, trial, step, unit))[:, kept]
                    )
            wanted.append(_binned(rates, steps))
            given.append(_binned(counts, steps) / (TRIALS * network.dt))
        target, found = np.concatenate(wanted), np.concatenate(given)
        # A constant input for each condition would give each its mean rate, with no network.
        means = [0 * own + np.ma.masked_invalid(own).mean(axis=0).filled(0) for own in wanted]
        score, each = median_correlation(target, found)
        baseline = median_correlation(target, np.concatenate(means))[0]
        arrays = {
            "psth_target": target.astype("f"),
            "psth_model": found.astype("f"),
            "psth_bins": np.array([len(own) for own in wanted]),
            "psth_seconds": np.array([network.dt, steps * network.dt]),
            "unit_psth_correlation": each,
            "raster": np.hstack(rasters).astype(np.int32),
            "raster_units": shown,
        }
        scores = {"psth_correlation": score, "baseline_psth_correlation": baseline}
        reason = "came under halfway from each condition's mean rate to the PSTHs"
        return TaskScores(scores, not score > (1 + min(baseline, 0.8)) / 2, reason, arrays)


def _binned(values: Array, steps: int) -> Array:
    """Means over bins. What is left at the end goes to the last one."""
    edges = np.arange(max(1, len(values) // steps)) * steps
    return np.add.reduceat(values, edges) / np.diff(edges, append=len(values))[:, None]
