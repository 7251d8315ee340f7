"""Signals that play a user's samples, with straight lines between them."""

from typing import NamedTuple

import numpy as np

from rforce.arrays import Array
from rforce.signals import Block, Inputs, Phases, Units
from rforce.targets.base import Signal


class Samples(NamedTuple):
    values: Array
    """Conditions × samples × channels, scaled: the target's, then the inputs, then the hints."""
    units: Units
    typical_period: float
    """In simulated time."""


class SampledSignal(Signal):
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
        return number, np.where(position - number < 1e-6, 0, position - number)

    def _as_block(self, start: int, values: Array) -> Block:
        ends = np.cumsum([self.output_count, self.input_count])
        target, inputs, hints = map(np.ascontiguousarray, np.split(values, ends, axis=1))
        return Block(start, target, inputs=Inputs.dense(inputs), hints=hints)

    def resolution(self) -> float:
        return max(self.dt, self._samples.typical_period / 60)

    def units(self) -> Units:
        return self._samples.units


class Record(SampledSignal):
    """The samples in their order, after which the last is held."""

    def _at(self, numbers: Array) -> Array:
        return self._samples.values[0, np.minimum(numbers, self._length - 1)]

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
