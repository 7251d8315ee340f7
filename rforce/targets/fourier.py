"""The five synthetic targets of R-FORCE, each a short sum of sines."""

from abc import abstractmethod
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from rforce.arrays import Array
from rforce.part import NonNegative, Positive
from rforce.signals import Block, Timing
from rforce.streams import Streams
from rforce.targets.base import FunctionSignal, FunctionTarget, Signal

_NOISE_CHUNK = 4096


class FourierSeries(FunctionTarget):
    """Σ aₖ·sin(2πkt/period), with k from 1."""

    gain: Positive = 1.0
    """Multiplies the whole series, and so the units of its errors."""

    period: ClassVar[float] = 120.0

    added_settings: ClassVar[dict[str, Any]] = {"gain": 1.0}

    @abstractmethod
    def amplitudes(self) -> Array:
        """aₖ, as a vector."""

    def repeats_after(self) -> float:
        return self.period

    def values(self, time: Array) -> Array:
        return self._sum(time, self._amplitudes)

    @cached_property
    def _amplitudes(self) -> Array:
        return self.gain * self.amplitudes()

    def _sum(self, time: Array, amplitudes: Array) -> Array:
        angle = 2 * np.pi / self.period * time
        terms = (a * np.sin(k * angle) for k, a in enumerate(amplitudes, start=1) if a)
        return sum(terms, np.zeros(len(time)))

    def _with_unit_peak(self, *amplitudes: float) -> Array:
        # The peak is taken on the paper's 0.1 s grid, so the target is the same at any dt.
        cycle = self._sum(np.arange(0, self.period, 0.1), np.array(amplitudes))
        return np.array(amplitudes) / cycle.max()


class Sines(FourierSeries):
    """Four sines with a period of 120 s: the target of R-FORCE's Tables 1 and 2."""

    numerics_version = 1

    def amplitudes(self) -> Array:
        return self._with_unit_peak(1, 1 / 2, 1 / 6, 1 / 3)


class FiveSines(FourierSeries):
    """The four sines and a fifth."""

    numerics_version = 1

    def amplitudes(self) -> Array:
        return self._with_unit_peak(1, 1 / 2, 1 / 6, 1 / 3, 1 / 4)


class Square(FourierSeries):
    """The first three terms of a square wave, which R-FORCE calls discontinuous."""

    numerics_version = 1

    def amplitudes(self) -> Array:
        return self._with_unit_peak(1, 0, 1 / 3, 0, 1 / 5)


class Triangle(FourierSeries):
    """A triangle wave with a period of 60 s, to its 40th harmonic."""

    period: ClassVar[float] = 60.0

    numerics_version = 1

    def amplitudes(self) -> Array:
        harmonics = np.arange(1, 41)
        return 0.9 * np.round(np.sin(np.pi * harmonics / 2)) / harmonics**2


class NoisySines(Sines):
    """Four sines with fresh Gaussian noise at each step, scored against the clean signal."""

    noise: NonNegative = 0.2
    """The noise's standard deviation."""

    numerics_version = 1

    def signal(self, timing: Timing, streams: Streams) -> Signal:
        return _NoisySignal(self, timing, streams)


class _NoisySignal(FunctionSignal):
    def __init__(self, target: NoisySines, timing: Timing, streams: Streams) -> None:
        super().__init__(timing.dt, timing.phases(*target.durations), target.values, target.period)
        self._noise = target.noise
        self._streams = streams

    def block(self, start: int, stop: int) -> Block:
        clean = super().block(start, stop).target
        # One stream to each fixed chunk of steps, so that any block can be drawn by itself.
        chunks = range(start // _NOISE_CHUNK, stop // _NOISE_CHUNK + 1)
        generators = (self._streams.generator("target noise", chunk) for chunk in chunks)
        noise = np.concatenate([rng.standard_normal(_NOISE_CHUNK) for rng in generators])
        noise = noise[start % _NOISE_CHUNK :][: stop - start, None]
        return Block(start, clean + self._noise * noise, clean=clean)
