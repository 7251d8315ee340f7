"""Motor timing, after Laje and Buonomano (2013): a pulse, long after a cue."""

from typing import ClassVar

import numpy as np

from rforce.errors import InputError
from rforce.part import Index, Positive
from rforce.signals import Timing
from rforce.streams import Streams
from rforce.targets.base import DecidingScore, Signal
from rforce.targets.drawn import DrawnTarget, Layout
from rforce.targets.episodes import PULSE
from rforce.targets.trials import Batch

_MOST_SAMPLES = 1_000_000


class TimedPulse(DrawnTarget):
    """A cue of 50 ms, then nothing, and then the output must give a Gaussian pulse of height 1.

    All trials are alike but for the network's noise. A trial ends three widths after the peak, and
    the cue's own steps do not count.
    """

    train_episodes: Index = 30
    """The episodes of the train phase, unless `duration.train` is set."""
    test_episodes: Index = 10
    """The episodes of the test phase, unless `duration.test` is set."""
    dt: Positive = 0.001
    """The time between two samples, in seconds."""
    delay: Positive = 2.0
    """From the end of the cue to the peak, in seconds."""
    width: Positive = 0.05
    """The pulse's standard deviation, in seconds."""

    drawn_at_once: ClassVar[int] = 1

    numerics_version = 1

    def layout(self) -> Layout:
        if self.dt > min(PULSE, self.width):
            raise InputError(
                f"target.dt={self.dt:g} would step over the cue of {PULSE:g} s, or over the pulse "
                f"of target.width={self.width:g}. Use at most {min(PULSE, self.width):g}."
            )
        if self._samples() > _MOST_SAMPLES:
            raise InputError(
                f"target.delay={self.delay:g} and target.width={self.width:g} make a trial of more "
                f"than {_MOST_SAMPLES:,} samples. Shorten them, or raise target.dt."
            )
        return Layout(("pulse",), ("cue",), sample_interval=self.dt)

    def _samples(self) -> int:
        return round((PULSE + self.delay + 3 * self.width) / self.dt)

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        samples = np.tile(np.arange(self._samples()), (count, 1))
        cue = samples < round(PULSE / self.dt)
        pulse = np.exp(-0.5 * ((samples * self.dt - PULSE - self.delay) / self.width) ** 2)
        lengths, labels = np.full(count, self._samples()), {"condition": np.ones(count, dtype=int)}
        return Batch(cue[..., None].astype(float), pulse[..., None], ~cue, lengths, labels)

    def advice(self, learner: str) -> str:
        if learner == "innate":
            return "Try more target.train_episodes, a larger network.size or a lower g."
        return "Try learner=innate."

    def signal(self, timing: Timing, streams: Streams) -> Signal:
        signal = super().signal(timing, streams)
        signal.deciding_score = DecidingScore("test_nmse", False)
        return signal
