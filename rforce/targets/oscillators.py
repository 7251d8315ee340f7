"""The random oscillators of the power-law paper."""

import numpy as np

from rforce.arrays import Array
from rforce.signals import Timing
from rforce.streams import Streams
from rforce.targets.base import FunctionSignal, Signal, Target

_PERIODS = (6.0, 8.0, 10.0)
_COMMON_PERIOD = 120.0


class Oscillators(Target):
    """Three cosines with periods of 6, 8 and 10 s. The seed draws their amplitudes from N(0, 1)."""

    numerics_version = 1

    def signal(self, timing: Timing, streams: Streams) -> Signal:
        return _OscillatorSignal(timing, streams.generator("task").standard_normal(len(_PERIODS)))


class _OscillatorSignal(FunctionSignal):
    def __init__(self, timing: Timing, amplitudes: Array) -> None:
        self._amplitudes = amplitudes
        super().__init__(timing.dt, timing.phases(50, 200, 50), self._sum, _COMMON_PERIOD)

    def _sum(self, time: Array) -> Array:
        return (self._amplitudes * np.cos(2 * np.pi * time[:, None] / _PERIODS)).sum(axis=1)

    def resolution(self) -> float:
        return min(_PERIODS) / 30
