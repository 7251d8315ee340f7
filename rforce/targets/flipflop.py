"""The flip-flop of Sussillo and Barak (2013): each output holds the sign of its last pulse."""

import dataclasses
from collections.abc import Iterator
from functools import lru_cache
from typing import Annotated

import numpy as np
from pydantic import Field

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.part import Count, Positive
from rforce.signals import Block, Inputs, Phases, Timing, Units
from rforce.streams import Streams
from rforce.targets.base import DecidingScore, Sample, Signal, Target, TaskScorer, TaskScores
from rforce.targets.trials import Episode, Trials

_TRAIN, _TEST = 300, 200
"""In mean intervals between pulses."""
_CHUNK = 256
"""The slots that are drawn at once, so that any stretch can be made without those before it."""
_SHOWN = 16
"""The intervals that are kept for the figure."""
_ENOUGH = 0.9
_PULSES_A_BIT = 2
"""In a stretch that stands for a trial."""


class FlipFlop(Target):
    """A memory of a few bits. Each output holds the sign of the last pulse at its own input.

    Pulses come at random and one at a time, and those of the test are new.
    """

    bits: Annotated[Count, Field(le=64)] = 3
    """The number of inputs, and of outputs."""
    pulse: Positive = 3.0
    """The length of a pulse, in time constants of the network."""
    interval: Positive = 20.0
    """The mean time from one pulse to the next, at any input, in time constants."""

    numerics_version = 1

    def signal(self, timing: Timing, streams: Streams) -> Signal:
        pulse, slot = (round(each * timing.tau / timing.dt) for each in (self.pulse, self.interval))
        if pulse < 1:
            raise InputError(f"target.pulse={self.pulse:g} is shorter than a step of the network.")
        if slot < 3 * pulse:
            raise InputError(
                f"target.interval={self.interval:g} leaves no time to remember anything. "
                f"Use at least three times target.pulse={self.pulse:g}."
            )
        phases = timing.phases(0.0, _TRAIN * slot * timing.dt, _TEST * slot * timing.dt)
        return _Pulses(timing.dt, phases, self.bits, pulse, slot, streams)


class _Pulses(Trials):
    """Time is cut into slots, and each has one pulse, at a random place in it."""

    deciding_score = DecidingScore("accuracy", True)

    def __init__(
        self, dt: float, phases: Phases, bits: int, pulse: int, slot: int, streams: Streams
    ) -> None:
        super().__init__(dt, phases, bits)
        self.input_count, self.pulse, self.slot, self._streams = bits, pulse, slot, streams

    def block(self, start: int, stop: int) -> Block:
        bits, steps = self.output_count, np.arange(start, stop)
        target, inputs = np.empty((2, len(steps), bits))
        chunks, within = np.divmod(steps, _CHUNK * self.slot)
        for chunk in np.unique(chunks).tolist():
            rows = chunks == chunk
            pulses, held, delays = _draw(self._streams, bits, chunk)
            slots, elapsed = np.divmod(within[rows], self.slot)
            elapsed -= (delays[slots] * (self.slot - 2 * self.pulse)).astype(int)
            inputs[rows] = pulses[slots] * ((elapsed >= 0) & (elapsed < self.pulse))[:, None]
            # The target turns during the pulse: no network could jump at its first step.
            turned = np.clip((elapsed + 1) / self.pulse, 0, 1)[:, None]
            target[rows] = held[slots] + turned * (held[slots + 1] - held[slots])
        return Block(start, target, inputs=Inputs.dense(inputs))

    def episodes(self, steps: range) -> Iterator[Episode]:
        length = _PULSES_A_BIT * self.output_count * self.slot
        for start in range(steps.start - steps.start % length, steps.stop, length):
            yield Episode(range(start, start + length), start // length)

    def task_scorer(self) -> TaskScorer:
        return _BitScorer(_SHOWN * self.slot, max(1, self.pulse // 6), self.dt)

    def resolution(self) -> float:
        return max(1, self.pulse // 6) * self.dt

    def units(self) -> Units:
        names = tuple(f"bit_{index + 1}" for index in range(self.output_count))
        return dataclasses.replace(super().units(), names=names)


def _pulses(streams: Streams, bits: int, chunk: int) -> tuple[Array, Array]:
    """Slots × bits, with one sign in each row, and where in its slot each pulse falls."""
    rng = streams.generator("task", chunk)
    which = rng.integers(bits, size=_CHUNK)
    which[:bits] = rng.permutation(bits)  # so the bits at a chunk's end owe nothing to earlier ones
    return np.eye(bits)[which] * rng.choice([-1.0, 1.0], (_CHUNK, 1)), rng.random(_CHUNK)


@lru_cache(maxsize=4)
def _draw(streams: Streams, bits: int, chunk: int) -> tuple[Array, Array, Array]:
    """A chunk's pulses, the bits before each slot and after the last, and the pulses' places."""
    pulses, delays = _pulses(streams, bits, chunk)
    earlier = _pulses(streams, bits, chunk - 1)[0] if chunk else np.zeros_like(pulses)
    both = np.concatenate([earlier, pulses])
    last = np.maximum.accumulate(np.arange(len(both))[:, None] * (both != 0))
    return pulses, np.take_along_axis(both, last, axis=0)[_CHUNK - 1 :], delays


class _BitScorer(TaskScorer):
    """A bit is judged by its sign, at each step at which its own input is at rest."""

    def __init__(self, shown: int, stride: int, dt: float) -> None:
        self._left, self._stride, self._dt = shown, stride, dt
        self._right = self._judged = 0
        self._example: list[Array] = []

    def observe(self, block: Block, outputs: Array) -> None:
        judged = (block.inputs.values == 0) & (block.clean != 0)
        self._right += int((judged & (outputs * block.clean > 0)).sum())
        self._judged += int(judged.sum())
        if self._left > 0:
            self._example.append(np.stack([block.inputs.values, block.clean, outputs], axis=1))
            self._left -= len(block)

    def task_scores(self, sample: Sample) -> TaskScores:
        if not self._judged:
            return TaskScores()
        accuracy = self._right / self._judged
        example = np.concatenate(self._example)
        example = example[: len(example) + min(self._left, 0) : self._stride].astype(np.float32)
        arrays = dict(zip(("inputs", "target", "output"), example.swapaxes(0, 1), strict=True))
        arrays["time"] = np.arange(len(example)) * self._stride * self._dt
        reason = f"under {_ENOUGH:.0%} of the bits were right"
        scores = {"accuracy": accuracy, "baseline_accuracy": 0.5}
        return TaskScores(scores, accuracy < _ENOUGH, reason, arrays)
