"""What passes between a target and the training loop: phases, blocks of time and units."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, fields
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.calendars import Calendar
from rforce.errors import InputError

MOST_STEPS = 2_000_000_000


class Phase(IntEnum):
    SETTLE = 0
    TRAIN = 1
    TEST = 2


class Phases(NamedTuple):
    """The step numbers of each phase. Index it with a `Phase`."""

    settle: range
    train: range
    test: range

    @property
    def steps(self) -> range:
        return range(self.settle.start, self.test.stop)


def stretches(steps: range, length: int) -> Iterator[range]:
    """The steps in pieces of this length. The last may be shorter."""
    return (range(start, min(start + length, steps.stop)) for start in steps[::length])


@dataclass(frozen=True)
class Timing:
    """The network's step and time constant, and the durations that the user chose, in seconds."""

    dt: float
    tau: float = 1.0
    settle: float | None = None
    train: float | None = None
    test: float | None = None
    first_step: int = 0
    """Where a loaded model left off."""

    def phases(self, settle: float, train: float, test: float) -> Phases:
        """The phases, given the target's own durations for those that the user left open."""
        ranges, start = [], self.first_step
        for name, default in (("settle", settle), ("train", train), ("test", test)):
            chosen = getattr(self, name)
            steps = round((default if chosen is None else chosen) / self.dt)
            if steps == 0 and (default if chosen is None else chosen) > 0:
                raise InputError(f"duration.{name} is shorter than a step, network.dt={self.dt:g}.")
            ranges.append(range(start, start + steps))
            start += steps
        return Phases(*ranges)


class Inputs(NamedTuple):
    """At step n, input channel `channels[n, j]` has `values[n, j]`, and all others are zero."""

    values: Array
    channels: Array

    @classmethod
    def dense(cls, values: Array) -> "Inputs":
        channels = np.tile(np.arange(values.shape[1], dtype=np.int64), (len(values), 1))
        return cls(np.ascontiguousarray(values, dtype=np.float64), channels)

    @classmethod
    def none(cls, steps: int) -> "Inputs":
        return cls.dense(np.empty((steps, 0)))

    def table(self, count: int) -> Array:
        """As steps × all of so many channels."""
        table = np.zeros((len(self.values), count))
        np.add.at(table, (np.arange(len(table))[:, None], self.channels), self.values)
        return table


@dataclass(frozen=True)
class Clock:
    """An input that tells the time within a period: each channel in turn gives one half-sine."""

    channels: int
    period: float

    def inputs(self, start: int, stop: int, dt: float) -> Inputs:
        position = np.arange(start, stop)[:, None] * (dt * self.channels / self.period)
        pulse = np.floor(position)
        return Inputs(np.sin(math.pi * (position - pulse)), pulse.astype(np.int64) % self.channels)


class Block:
    """A stretch of a task. Every array is steps × channels."""

    def __init__(
        self,
        start: int,
        target: Array,
        *,
        inputs: Inputs | None = None,
        hints: Array | None = None,
        clean: Array | None = None,
        counted: Array | None = None,
    ) -> None:
        self.start = start
        self.target = target
        self.inputs = Inputs.none(len(target)) if inputs is None else inputs
        self.hints = np.empty((len(target), 0)) if hints is None else hints
        self.clean = target if clean is None else clean
        """What the output is scored against: the target without its noise."""
        self.counted = counted
        """For each step, whether it is learned from and scored. None if all are."""
        self.real: Array | None = None
        """For each value of the target, False if it only fills a gap. None if none does."""
        self.held: Array | None = None
        """For each value of the target, True if it only repeats the last real one."""
        self.follows_reset = False
        """Whether the network was reset just before the first step."""

    def __len__(self) -> int:
        return len(self.target)

    @property
    def counts(self) -> Array:
        """`counted`, also if all steps are."""
        return np.ones(len(self), dtype=bool) if self.counted is None else self.counted

    @cached_property
    def scored(self) -> Array:
        """For each value of the target, whether it is real and its step counts."""
        real = np.ones(self.target.shape, dtype=bool) if self.real is None else self.real
        return real & self.counts[:, None]

    @property
    def observed(self) -> Array:
        """The target, with NaN where it is only held."""
        return self.target if self.held is None else np.where(self.held, np.nan, self.target)

    @cached_property
    def taught(self) -> Array:
        """All that a learner may see: the target's channels, then the hints."""
        return np.ascontiguousarray(np.hstack([self.target, self.hints]), dtype=np.float64)


class Scaling(NamedTuple):
    """Per channel, the user's value is `offset + scale * value`."""

    offset: Array
    scale: Array

    @classmethod
    def identity(cls, channels: int) -> "Scaling":
        return cls(np.zeros(channels), np.ones(channels))

    @classmethod
    def fit(cls, values: Array, method: str) -> "Scaling":
        """Map each column to [−1, 1] (`minmax`) or unit variance (`zscore`); a constant to 0.

        `peak` divides all columns by the largest magnitude of any. NaN is passed over.
        """
        if method == "none":
            return cls.identity(values.shape[1])
        if method == "peak":
            peak = np.nanmax(np.abs(values)) or 1.0
            return cls(np.zeros(values.shape[1]), np.full(values.shape[1], peak))
        low, high = np.nanmin(values, axis=0), np.nanmax(values, axis=0)
        offset, scale = (high + low) / 2, (high - low) / 2
        if method == "zscore":
            offset, scale = np.nanmean(values, axis=0), np.nanstd(values, axis=0)
        constant = high - low <= 1e-12 * np.abs(offset)
        return cls(offset, np.where(constant, 1.0, scale))

    def of(self, channels: slice) -> "Scaling":
        return Scaling(self.offset[channels], self.scale[channels])

    def normalize(self, values: Array) -> Array:
        return (values - self.offset) / self.scale

    def to_user(self, values: Array) -> Array:
        return self.offset + self.scale * values


@dataclass(frozen=True)
class Units:
    """How to turn the network's steps and values into the user's samples and units."""

    names: tuple[str, ...]
    outputs: Scaling
    inputs: Scaling
    sample_dt: float
    """The simulated time between two of the user's samples. Sample 0 falls on step 0."""
    sample_interval: float
    """The same interval on the user's own time axis."""
    start_time: float = 0.0
    """The time of sample 0 on the user's axis. Dates count in seconds from it."""
    own_calendar: Calendar | None = None
    """Set for a user's data."""

    @property
    def calendar(self) -> Calendar:
        """Gives each sample's time as the user writes it."""
        return self.own_calendar or Calendar(start=self.start_time, step=self.sample_interval)

    def time_of(self, samples: Array) -> Array:
        """Where the samples with these numbers lie on the user's time axis."""
        return self.start_time + samples * self.sample_interval

    def arrays(self) -> Arrays:
        """By name, for an archive."""
        found = dict(vars(self))
        if calendar := found.pop("own_calendar"):
            found["calendar"] = json.dumps(vars(calendar))
        for name in ("output", "input"):
            found[f"{name}_offset"], found[f"{name}_scale"] = found.pop(f"{name}s")
        return {key: np.asarray(value) for key, value in found.items()}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "Units":
        """The inverse of `arrays`. Raises ValueError if their lengths disagree."""
        outputs = Scaling(arrays["output_offset"], arrays["output_scale"])
        inputs = Scaling(arrays["input_offset"], arrays["input_scale"])
        for together in ((arrays["names"], *outputs), inputs):
            if len({each.shape for each in together}) > 1:
                raise ValueError("the names and the scales do not match")
        numbers = {f.name: float(arrays[f.name]) for f in fields(cls)[3:] if f.name in arrays}
        calendar = Calendar(**json.loads(str(arrays["calendar"]))) if "calendar" in arrays else None
        names = tuple(arrays["names"].tolist())
        return cls(names, outputs, inputs, own_calendar=calendar, **numbers)
