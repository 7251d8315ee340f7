"""The frequency-modulated oscillation of the full-FORCE paper."""

from typing import Literal

import numpy as np

from rforce.arrays import Array
from rforce.part import Index
from rforce.signals import Block, Inputs, Timing
from rforce.streams import Streams
from rforce.targets.base import Signal
from rforce.targets.episodes import PULSE, EpisodicTarget, during

_PERIOD = 2.0


class Oscillation(EpisodicTarget):
    """A 2 s oscillation that speeds up and slows down again, set off each time by a pulse."""

    train_episodes: Index = 200
    """The episodes of the train phase, unless `duration.train` is set."""
    test_episodes: Index = 50
    """The episodes of the test phase, unless `duration.test` is set."""
    waveform: Literal["code", "paper"] = "code"
    """`paper` is the wave of the paper and its program, `code` that of the authors' later one."""

    numerics_version = 2

    def wave(self, time: Array) -> Array:
        """The target at these times since the pulse began."""
        s = time / _PERIOD
        if self.waveform == "code":
            cycles = np.where(s <= 0.5, s * (6 * s + 3), s * (15 - 6 * s) - 3)
        else:
            mirrored = np.minimum(s, 1 - s)
            cycles = np.where(s <= 0.5, 1, -1) * mirrored * (8 * mirrored + 2)
        return np.sin(2 * np.pi * cycles)

    def signal(self, timing: Timing, streams: Streams) -> Signal:
        self.check_step(timing.dt)
        return _OscillationSignal(self, timing)


class _OscillationSignal(Signal):
    input_count = 1
    period = _PERIOD

    def __init__(self, target: Oscillation, timing: Timing) -> None:
        counts = target.settle_episodes, target.train_episodes, target.test_episodes
        super().__init__(timing.dt, timing.phases(*(_PERIOD * count for count in counts)), 1)
        self._wave = target.wave

    def block(self, start: int, stop: int) -> Block:
        time = np.arange(start, stop)[:, None] * self.dt
        time -= _PERIOD * np.floor((time + 1e-3 * self.dt) / _PERIOD)
        return Block(start, self._wave(time), inputs=Inputs.dense(during(time, 0, PULSE)))

    def resolution(self) -> float:
        return 0.01
