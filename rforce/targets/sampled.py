"""Signals that play a user's samples, with straight lines between them."""

import copy
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from rforce.arrays import Array
from rforce.files.recording import Recording
from rforce.networks.rollout import Stretch
from rforce.preparation import Preparation, filled, on_grid
from rforce.signals import Block, Inputs, Phases, Units
from rforce.targets.base import Signal

ROUNDING = 1e-6
"""In steps: a sample this close to a step falls on it."""

_RARE = 0.1
"""Up to this share of the samples, a fit can spare those in a gap and just after it."""

Place = tuple[Array | int, Array]
"""The conditions and the numbers of some samples."""


class Samples(NamedTuple):
    values: Array
    """Conditions × samples × channels, scaled: the target's, then the inputs, then the hints."""
    preparation: Preparation
    typical_period: float
    """In simulated time."""
    observed: Array | None = None
    """The target, scaled but neither smoothed nor filled, if that is any different."""
    counted: Array | None = None
    """Conditions × samples: which are learned from and scored. None if all are."""

    @property
    def units(self) -> Units:
        return self.preparation.units

    def channel(self, index: int) -> "Samples":
        """With only this channel of the target."""
        own, units = slice(index, index + 1), self.units
        values = np.concatenate([self.values[..., own], self.values[..., len(units.names) :]], 2)
        units = replace(units, names=units.names[own], outputs=units.outputs.of(own))
        observed = None if self.observed is None else self.observed[..., own]
        return self._replace(
            values=values, preparation=replace(self.preparation, units=units), observed=observed
        )


def on_samples(recording: Recording, values: Array) -> Array:
    """Values for the recording's rows, on its evenly spaced samples."""
    positions = recording.sampling.positions
    return values if positions is None else on_grid(values, positions)


def remembering(
    recording: Recording, samples: Samples, taught: Iterable[int], tested: Iterable[int]
) -> Samples:
    """Add the hashes of what is taught to a loaded model's, none of which the test may hold."""
    known = samples.preparation.trained_on
    if known and not set(known).isdisjoint(map(int, tested)):
        raise recording.source.refusal(
            "the model was trained on some of what is held out here, so the test would prove "
            "nothing. Test it on later or other data, or add duration.test=0."
        )
    trained_on = tuple(dict.fromkeys((*known, *taught)))
    return samples._replace(preparation=replace(samples.preparation, trained_on=trained_on))


class SampledSignal(Signal):
    _origin = 0
    """The sample that falls on step 0."""

    def __init__(self, dt: float, phases: Phases, samples: Samples) -> None:
        super().__init__(dt, phases, len(samples.units.names))
        self._play(samples)

    def _play(self, samples: Samples) -> None:
        self.samples, self._length = samples, samples.values.shape[1]
        self.output_count, self.input_count = (
            len(samples.units.names),
            len(samples.units.inputs.scale),
        )
        self.hint_count = samples.values.shape[2] - self.output_count - self.input_count
        ends = (0, self.output_count, self.output_count + self.input_count, None)
        self._columns = [slice(*own) for own in pairwise(ends)]
        self.steps_a_sample = samples.units.sample_dt / self.dt
        missing = np.array(False) if samples.observed is None else np.isnan(samples.observed)
        self._real = ~missing if missing.any() else None
        gaps = np.asarray(np.atleast_3d(missing).any(axis=2))
        trained = gaps[:, : round(self.phases.train.stop / self.steps_a_sample) + 1]
        self._rare_gaps = gaps if 0 < trained.mean() < _RARE else None

    def channel(self, index: int) -> Signal:
        twin = copy.copy(self)
        twin._play(self.samples.channel(index))
        return twin

    def is_scored_as_a_whole(self) -> bool:
        return False

    def _between_samples(self, start: int, stop: int) -> tuple[Array, Array]:
        """For each step, the sample before it, and how far it is towards the next."""
        position = np.arange(start, stop) * (self.dt / self.samples.units.sample_dt)
        # A step that falls on a sample takes it alone, whatever the rounding.
        number = np.floor(position + ROUNDING).astype(np.int64)
        return number + self._origin, np.where(position - number < ROUNDING, 0, position - number)

    def samples_in(self, steps: range) -> Array:
        """The numbers of the samples that fall on these steps, or between one and the next."""
        ends = (np.array([steps.start, steps.stop]) - ROUNDING) / self.steps_a_sample
        return np.arange(*np.ceil(ends).astype(np.int64))

    def _between(self, start: int, before: Place, after: Place, share: Array) -> Block:
        """The block whose steps lie between these samples."""
        first, counted = self.samples.values[before], self.samples.counted
        values = first + share[:, None] * (self.samples.values[after] - first)
        target, inputs, hints = (np.ascontiguousarray(values[:, own]) for own in self._columns)
        block = Block(start, target, inputs=Inputs.dense(inputs), hints=hints)
        if counted is not None:
            block.counted = counted[before] & counted[after]
        if self._real is not None:
            block.real = real = self._real[before] & self._real[after]
            if not self.period:  # what is interpolated within a cycle is worth learning
                block.held, block.counted = ~real, block.counts & real.any(axis=1)
        return block

    def advice(self, learner: str) -> str:
        return "" if learner == "auto" else "Try learner=auto, which chooses the settings."

    def resolution(self) -> float:
        return max(self.dt, self.samples.typical_period / 60)

    def units(self) -> Units:
        return self.samples.units

    def preparation(self) -> Preparation:
        return self.samples.preparation


class Record(SampledSignal):
    """The samples in their order. Before the first and after the last, those are held."""

    def _at(self, numbers: Array) -> Place:
        return 0, np.maximum(np.minimum(numbers, self._length - 1), 0)

    def samples_in(self, steps: range) -> Array:
        numbers = super().samples_in(steps)
        return numbers if self.period else numbers[numbers < self._length]

    def target_at(self, numbers: Array) -> Array:
        """At these samples, with NaN where the user gave no value."""
        place = self._at(numbers)
        target = self.samples.values[place][:, : self.output_count]
        return target if self._real is None else np.where(self._real[place], target, np.nan)

    def block(self, start: int, stop: int) -> Block:
        number, share = self._between_samples(start, stop)
        block = self._between(start, self._at(number), self._at(number + (share > 0)), share)
        if self._rare_gaps is not None and not (self.period or self.preparation().horizon):
            # The answer to a held value is an outlier, which would spoil an exact fit.
            is_trained = np.arange(start, stop) < self.phases.train.stop
            touched = self._rare_gaps[self._at(number - 1)] | self._rare_gaps[self._at(number)]
            block.counted = block.counts & ~(touched & is_trained)
        return block


class Cycle(Record):
    def __init__(self, dt: float, phases: Phases, samples: Samples) -> None:
        super().__init__(dt, phases, samples)
        self.period = self._length * samples.units.sample_dt

    def _at(self, numbers: Array) -> Place:
        return 0, numbers % self._length

    def settings_from_tau(self) -> tuple[str, ...]:
        return "duration.train", "duration.test"


class NewData(Record):
    """What a model is given, played as its training data was.

    Args:
        target, inputs: prepared samples from the same first one on. The shorter is held, as
            is a gap of NaN in the target.
        origin: the sample that falls on step 0.
    """

    def __init__(
        self, dt: float, preparation: Preparation, target: Array, inputs: Array, origin: int
    ) -> None:
        rows = np.arange(max(len(target), len(inputs)))
        target, inputs = (each.take(rows, axis=0, mode="clip") for each in (target, inputs))
        values = np.hstack([filled(target), inputs])
        no_phases = Phases(range(0), range(0), range(0))
        super().__init__(dt, no_phases, Samples(values[None], preparation, dt, target[None]))
        self.input_count, self.clock, self._origin = inputs.shape[1], preparation.clock, origin

    def block(self, start: int, stop: int) -> Block:
        block = super().block(start, stop)
        if self.clock:
            block.inputs = self.clock.inputs(start, stop, self.dt)
        return block


def outputs_at(
    positions: Array, stretches: Iterable[Stretch], before: Array, first: int, driven: bool
) -> tuple[Array, Array]:
    """A rollout's outputs at the samples, which may fall between its steps, and its last two.

    Args:
        positions: of the samples, in steps and ascending.
        before: the outputs of the two steps before step `first`, with which the rollout begins.
        driven: whether the task has inputs. The step after a sample has then seen some of the next
            input, so the output is extended from the two steps before.
    """
    found, done = np.empty((len(positions), before.shape[1])), 0
    later = last_steps(positions, driven)
    for outputs in chain([before[:0]], (stretch.outputs for stretch in stretches)):
        known, end = np.concatenate([before, outputs]), first + len(outputs)
        own = slice(done, int(np.searchsorted(later, end)))
        rows, beyond = later[own] - first + 2, (positions[own] - later[own])[:, None]
        slopes = np.where(np.abs(beyond) > ROUNDING, known[rows] - known[rows - 1], 0)
        found[own] = known[rows] + beyond * slopes
        before, done, first = known[-2:], own.stop, end
    return found, before


def last_steps(positions: Array, driven: bool) -> Array:
    """For each of these samples, the last step that `outputs_at` needs."""
    return (np.floor(positions + ROUNDING) if driven else np.ceil(positions - ROUNDING)).astype(int)
