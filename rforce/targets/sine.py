"""One sine, the first task of every spiking network."""

import math

import numpy as np
import scipy

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.part import Positive
from rforce.signals import Block, Timing
from rforce.streams import Streams
from rforce.targets.base import (
    DecidingScore,
    FunctionSignal,
    Sample,
    Signal,
    Target,
    TaskScorer,
    TaskScores,
)

_POINTS_PER_PERIOD = 50
_MOST_POINTS = 10_000


class Sine(Target):
    """sin(2πft), with 5 s each to settle, train and test, or five periods if that is longer."""

    frequency: Positive = 5.0
    """f, in Hz."""
    allow_drift: bool = True
    """Judge failure by the first test second alone: a spiking network's phase drifts."""

    numerics_version = 1

    def signal(self, timing: Timing, streams: Streams) -> Signal:
        if self.frequency * timing.dt > 0.25:
            raise InputError(
                f"target.frequency={self.frequency:g} leaves fewer than four steps of "
                f"network.dt={timing.dt:g} to a period. Use at most {0.25 / timing.dt:g} Hz, "
                "or a shorter step."
            )
        return _SineSignal(self, timing)

    def values(self, time: Array) -> Array:
        """The target at these times, as a vector."""
        return np.sin(2 * np.pi * self.frequency * time)


class _SineSignal(FunctionSignal):
    def __init__(self, sine: Sine, timing: Timing) -> None:
        length = max(5.0, 5 / sine.frequency)
        phases = timing.phases(length, length, length)
        super().__init__(timing.dt, phases, sine.values, 1 / sine.frequency)
        self._sine = sine
        if sine.allow_drift:
            self.deciding_score = DecidingScore("first_second_mae", False, ("frequency_error",))

    def task_scorer(self) -> TaskScorer:
        return _SineScorer(self._sine, self.phases.test, self.dt)


class _SineScorer(TaskScorer):
    def __init__(self, sine: Sine, test: range, dt: float) -> None:
        self._sine = sine
        self._first_second = test[: max(1, round(1 / dt))]
        self._error = 0.0
        stride = max(1, round(1 / (_POINTS_PER_PERIOD * sine.frequency * dt)))
        self._kept_steps = np.array(test[::stride][:_MOST_POINTS])
        self._kept: list[Array] = []
        self._interval = stride * dt

    def observe(self, block: Block, outputs: Array) -> None:
        early = max(0, self._first_second.stop - block.start)
        self._error += np.abs(outputs[:early] - block.clean[:early]).sum()
        first, last = np.searchsorted(self._kept_steps, [block.start, block.start + len(block)])
        self._kept.append(outputs[self._kept_steps[first:last] - block.start, 0])

    def task_scores(self, sample: Sample) -> TaskScores:
        error = self._error / len(self._first_second)
        frequency = dominant_frequency(np.concatenate(self._kept), self._interval)
        scores = {
            "first_second_mae": error,
            "output_frequency": frequency,
            "frequency_error": abs(frequency / self._sine.frequency - 1),
        }
        if not self._sine.allow_drift:
            return TaskScores(scores)
        failed = bool(error > 1 / math.pi)  # half of the best constant's error, 2/π
        return TaskScores(scores, failed, "off the sine in the first test second" if failed else "")


def dominant_frequency(values: Array, interval: float) -> float:
    """The frequency of the sinusoid that fits evenly spaced values best, or 0 if they are flat."""
    if len(values) < 4 or np.ptp(values) < 1e-9:
        return 0.0
    values = (values - values.mean()) / np.ptp(values)
    time = np.arange(len(values)) * interval
    grid = np.fft.rfftfreq(8 * len(values), interval)
    guess = grid[np.abs(np.fft.rfft(values, 8 * len(values))).argmax()]

    def misfit(frequency: float) -> float:
        angle = 2 * np.pi * frequency * time
        basis = np.column_stack([np.sin(angle), np.cos(angle), np.ones(len(time))])
        return float(np.square(basis @ np.linalg.lstsq(basis, values)[0] - values).sum())

    bounds = max(guess - 4 * grid[1], 0.0), guess + 4 * grid[1]
    return float(
        scipy.optimize.minimize_scalar(misfit, bounds=bounds, options={"xatol": 1e-4 * grid[1]}).x
    )
