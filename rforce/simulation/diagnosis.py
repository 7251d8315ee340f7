"""Why a trial went wrong: its error split into drift and shape, and a verdict in words."""

import math
from typing import NamedTuple

import numpy as np

from rforce.arrays import Array, interpolate
from rforce.targets.base import Sample

_MOST_POINTS_A_PERIOD = 4096


class Alignment(NamedTuple):
    drift: float
    """The output's period over the target's, minus 1."""
    shape: float
    """The MAE left once the target is shifted and stretched to fit the output."""


def has_failed(error: float, baseline: float) -> bool:
    """The usual rule: an MAE above half that of the best constant."""
    return error > max(baseline / 2, 1e-9)


def align(sample: Sample, period: float) -> Alignment:
    """Find each period's lag behind the target, and fit a line through the lags."""
    time = np.arange(len(sample.target)) * sample.dt
    cycles = int((len(time) + 0.5) * sample.dt / period)
    points = min(round(period / sample.dt), _MOST_POINTS_A_PERIOD)
    if cycles < 2 or points < 4:
        return Alignment(math.nan, math.nan)
    grid = np.arange(cycles * points) * period / points
    template = interpolate(grid[:points], time, sample.target)
    output = interpolate(grid, time, sample.output).reshape(cycles, points, -1)
    spectrum = np.fft.rfft(output, axis=1) * np.fft.rfft(template, axis=0).conj()
    correlations = np.fft.irfft(spectrum.sum(axis=2), points, axis=1)
    lags = np.array([_peak(correlation) for correlation in correlations]) * period / points
    middles = (np.arange(cycles) + 0.5) * period
    slope, offset = np.polyfit(middles, np.unwrap(lags, period=period), 1)
    warped = (time - offset - slope * time) % period
    shape = np.abs(sample.output - interpolate(warped, time, sample.target)).mean()
    return Alignment(float(slope / (1 - slope)), float(shape))


def explain_failure(sample: Sample, alignment: Alignment | None, baseline: float) -> str | None:
    """What a failed trial's output did, or None if that takes the task's own words."""
    late = sample.output[len(sample.output) // 2 :]
    if np.abs(sample.output).max() > 100 * max(np.abs(sample.target).max(), 1):
        return "blew up"
    if late[len(late) // 2 :].var(axis=0).sum() < 0.05**2 * sample.target.var(axis=0).sum():
        return "fell silent"
    if alignment is None:
        return None
    if math.isfinite(alignment.shape) and not has_failed(alignment.shape, baseline):
        return "drifted in phase"
    return "settled on another cycle" if _repeats(late) else "stayed chaotic"


def _peak(circular: Array) -> float:
    """Where the maximum lies, between samples, by a parabola through its neighbours."""
    index = int(np.argmax(circular))
    before, top, after = circular[np.arange(index - 1, index + 2) % len(circular)]
    curvature = before - 2 * top + after
    return index + (0.5 * (before - after) / curvature if curvature < 0 else 0.0)


def _repeats(values: Array) -> bool:
    """Whether the signal moves away from its past and then comes back to it, almost exactly."""
    values = values - values.mean(axis=0)
    length, lags = len(values), np.arange(len(values) // 2 + 1)
    power = np.abs(np.fft.rfft(values, 2 * length, axis=0)) ** 2
    overlap = np.fft.irfft(power.sum(axis=1))[lags]
    energy = np.concatenate([[0], np.cumsum(np.square(values).sum(axis=1))])
    mismatch = 1 - 2 * overlap / (energy[length - lags] + energy[-1] - energy[lags])
    moved_away = np.maximum.accumulate(mismatch) > 0.5
    return bool((mismatch[moved_away] < 0.01).any())
