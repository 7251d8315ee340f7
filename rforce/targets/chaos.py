"""A chaotic target's orbit, and how it is judged, as any output parts from it sooner or later."""

import math
from collections.abc import Callable

import numpy as np

from rforce.arrays import Array
from rforce.signals import Block
from rforce.targets.base import Sample, TaskScorer, TaskScores

_CHUNK = 8192


class Orbit:
    """Holds only the stretch last asked for. Going back in time starts again from `history`.

    `extend(rows, known)` fills `rows[known:]`, looking back over at most `len(history)` rows.
    Rows are `step` apart, and the last row of `history` lies at time −`transient`.
    """

    def __init__(
        self,
        history: Array,
        extend: Callable[[Array, int], None],
        step: float,
        transient: float = 0.0,
    ) -> None:
        self._history = history
        self._extend = extend
        self._step = step
        self._origin = len(history) - 1 + round(transient / step)
        self._rows, self._first = history, 0

    def at(self, time: Array) -> Array:
        """Times × variables, interpolated linearly. The times must ascend."""
        if not len(time):
            return self._history[:0]
        position = self._origin + time / self._step
        below = np.floor(position).astype(np.int64)
        self._cover(below[0], below[-1] + 2)
        before, after = self._rows[below - self._first], self._rows[below + 1 - self._first]
        return before + (position - below)[:, None] * (after - before)

    def _cover(self, first: int, stop: int) -> None:
        if first < self._first:
            self._rows, self._first = self._history, 0
        while (missing := stop - self._first - len(self._rows)) > 0:
            dropped = min(first - self._first, len(self._rows) - len(self._history))
            kept = self._rows[dropped:]
            added = max(_CHUNK, min(missing, stop - first))
            self._rows = np.concatenate([kept, np.empty((added, kept.shape[1]))])
            self._first += dropped
            self._extend(self._rows, len(kept))


VALID_ERROR = 0.4
_ATTRACTOR_MARGIN = 0.2
_DIRECTIONS = 48
_PORTRAIT_POINTS = 2000


class ChaosScorer(TaskScorer):
    """Scores how long the output follows the target, and whether it keeps to the attractor.

    - `valid_time`: until the RMS error over channels first passes 0.4 standard deviations.
    - `baseline_valid_time`: the same for a value that is merely held.
    - `attractor_distance`: from the output's points to those of `attractor`, a long true orbit.
    - `attractor_floor`: the same for the test phase's target, which is too short to reach 0.

    A trial has failed if its distance is more than 0.2 above that floor, or if merely holding a
    value usually stays valid for longer. A single channel is paired with its own value `lag`
    seconds earlier, to give the attractor its shape.
    """

    def __init__(self, dt: float, attractor: Array, attractor_dt: float, lag: float = 0.0) -> None:
        self._dt = dt
        self._attractor = attractor
        self._attractor_dt = attractor_dt
        self._lag = lag
        self._spread = math.sqrt(attractor.var(axis=0).mean())
        self._valid_steps = 0
        self._parted = False

    def observe(self, block: Block, outputs: Array) -> None:
        if not self._parted:
            beyond = self._too_large(outputs - block.clean)
            self._parted = bool(beyond.any())
            self._valid_steps += int(beyond.argmax()) if self._parted else len(block)

    def _too_large(self, errors: Array) -> Array:
        return np.sqrt(np.mean(errors**2, axis=1)) > VALID_ERROR * self._spread

    def _holding_time(self) -> float:
        """How long a held value stays valid, from most points of the attractor."""
        lag = 1
        while self._too_large(self._attractor[lag:] - self._attractor[:-lag]).mean() < 0.5:
            lag += 1
        return (lag - 1) * self._attractor_dt

    def task_scores(self, sample: Sample) -> TaskScores:
        lag = min(self._lag, len(sample.target) // 2 * sample.dt)
        attractor = _embedded(self._attractor, lag / self._attractor_dt)
        target, output = (_embedded(values, lag / sample.dt) for values in sample[:2])
        distance = attractor_distance(output, attractor) / self._spread
        floor = attractor_distance(target, attractor) / self._spread
        valid_time, holding_time = self._valid_steps * self._dt, self._holding_time()
        reason = ""
        if not distance <= floor + _ATTRACTOR_MARGIN:
            reason = "left the attractor"
        elif self._parted and valid_time < holding_time:
            reason = "lost the target at once"  # noise can fill the attractor's outline
        stride = math.ceil(len(target) / _PORTRAIT_POINTS)
        return TaskScores(
            scores={
                "valid_time": valid_time,
                "baseline_valid_time": holding_time,
                "attractor_distance": distance,
                "attractor_floor": floor,
            },
            failed=bool(reason),
            reason=reason,
            arrays={"portrait_target": target[::stride], "portrait_output": output[::stride]},
        )


def attractor_distance(points: Array, others: Array) -> float:
    """The sliced Wasserstein distance between two clouds of points in two or three dimensions.

    That is how far a point must move, on average over evenly spread directions, to turn one
    cloud's shadow on that direction into the other's. The points' order does not matter.
    """
    levels = (np.arange(500) + 0.5) / 500
    gaps = [
        _quantiles(points @ direction, levels) - _quantiles(others @ direction, levels)
        for direction in _directions(points.shape[1])
    ]
    return float(np.abs(gaps).mean())


def _quantiles(values: Array, levels: Array) -> Array:
    return np.sort(values)[(levels * len(values)).astype(np.int64)]


def _directions(dimensions: int) -> Array:
    share = (np.arange(_DIRECTIONS) + 0.5) / _DIRECTIONS
    if dimensions == 2:
        return np.column_stack([np.cos(np.pi * share), np.sin(np.pi * share)])
    # A Fibonacci spiral on the upper half of the sphere.
    angle, radius = np.pi * (3 - math.sqrt(5)) * np.arange(_DIRECTIONS), np.sqrt(1 - share**2)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), share])


def _embedded(values: Array, lag_in_rows: float) -> Array:
    if values.shape[1] > 1:
        return values
    lag = round(lag_in_rows)
    return np.hstack([values[lag:], values[: len(values) - lag]])
