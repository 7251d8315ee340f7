"""Signals that play a user's samples, with straight lines between them."""

from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

import numpy as np

from rforce.arrays import Array, interpolate
from rforce.networks.rollout import Stretch
from rforce.preparation import Preparation
from rforce.signals import Block, Inputs, Phases, Units
from rforce.targets.base import Signal

ROUNDING = 1e-6
"""In steps: a sample this close to a step falls on it."""


class Samples(NamedTuple):
    values: Array
    """Conditions × samples × channels, scaled: the target's, then the inputs, then the hints."""
    units: Units
    typical_period: float
    """In simulated time."""


class SampledSignal(Signal):
    _origin = 0
    """The sample that falls on step 0."""

    def __init__(self, dt: float, phases: Phases, samples: Samples) -> None:
        super().__init__(dt, phases, len(samples.units.names))
        self._samples = samples
        self._length = samples.values.shape[1]
        self.input_count = len(samples.units.inputs.scale)
        self.hint_count = samples.values.shape[2] - self.output_count - self.input_count

    def _between_samples(self, start: int, stop: int) -> tuple[Array, Array]:
        """For each step, the sample before it, and how far it is towards the next."""
        position = np.arange(start, stop) * (self.dt / self._samples.units.sample_dt)
        # A step that falls on a sample takes it alone, whatever the rounding.
        number = np.floor(position + 1e-6).astype(np.int64)
        return number + self._origin, np.where(position - number < 1e-6, 0, position - number)

    def _as_block(self, start: int, values: Array) -> Block:
        ends = np.cumsum([self.output_count, self.input_count])
        target, inputs, hints = map(np.ascontiguousarray, np.split(values, ends, axis=1))
        return Block(start, target, inputs=Inputs.dense(inputs), hints=hints)

    def advice(self, learner: str) -> str:
        return "" if learner == "auto" else "Try learner=auto, which chooses the settings."

    def resolution(self) -> float:
        return max(self.dt, self._samples.typical_period / 60)

    def units(self) -> Units:
        return self._samples.units


class Record(SampledSignal):
    """The samples in their order. Before the first and after the last, those are held."""

    def _at(self, numbers: Array) -> Array:
        return self._samples.values[0, np.clip(numbers, 0, self._length - 1)]

    def block(self, start: int, stop: int) -> Block:
        number, share = self._between_samples(start, stop)
        before = self._at(number)
        return self._as_block(start, before + share[:, None] * (self._at(number + 1) - before))


class Cycle(Record):
    def __init__(self, dt: float, phases: Phases, samples: Samples) -> None:
        super().__init__(dt, phases, samples)
        self.period = self._length * samples.units.sample_dt

    def _at(self, numbers: Array) -> Array:
        return self._samples.values[0, numbers % self._length]

    def settings_from_tau(self) -> tuple[str, ...]:
        return "duration.train", "duration.test"


class NewData(Record):
    """What a model is given, played as its training data was.

    Args:
        target, inputs: prepared samples from the same first one on. The shorter is held.
        origin: the sample that falls on step 0.
    """

    def __init__(
        self, dt: float, preparation: Preparation, target: Array, inputs: Array, origin: int
    ) -> None:
        rows = np.arange(max(len(target), len(inputs)))
        values = np.hstack([each.take(rows, axis=0, mode="clip") for each in (target, inputs)])
        no_phases = Phases(range(0), range(0), range(0))
        super().__init__(dt, no_phases, Samples(values[None], preparation.units, dt))
        self.input_count, self.clock, self._origin = inputs.shape[1], preparation.clock, origin

    def block(self, start: int, stop: int) -> Block:
        block = super().block(start, stop)
        if self.clock:
            block.inputs = self.clock.inputs(start, stop, self.dt)
        return block


def outputs_at(
    positions: Array, stretches: Iterable[Stretch], before: Array, first: int
) -> tuple[Array, Array]:
    """A rollout's outputs at the samples, which may fall between its steps, and its last two.

    Args:
        positions: of the samples, in steps and ascending.
        before: the outputs of the two steps before step `first`, with which the rollout begins.
    """
    found, done = np.empty((len(positions), before.shape[1])), 0
    for outputs in chain([before[:0]], (stretch.outputs for stretch in stretches)):
        known, end = np.concatenate([before, outputs]), first + len(outputs)
        reached = int(np.searchsorted(positions, end - 1 + ROUNDING, side="right"))
        steps = np.arange(first - 2, end)
        found[done:reached] = interpolate(positions[done:reached], steps, known)
        before, done, first = known[-2:], reached, end
    return found, before
