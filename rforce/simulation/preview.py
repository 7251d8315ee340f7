"""The small excerpt of its output that every trial stores for figures."""

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.signals import Block, Phase
from rforce.simulation.loop import Observer
from rforce.state import Stateful
from rforce.targets.base import Signal

_POINTS_A_PHASE = 2000
_CHANNELS = 3
_FINAL_POINTS = 240


class Excerpt(Observer, Stateful):
    """The target and the output at chosen steps, in chosen channels."""

    saved_state = ("target", "output")

    def __init__(self, steps: Array, channels: Array) -> None:
        self.steps, self.channels = steps, channels
        self.target = np.full((len(steps), len(channels)), np.nan, dtype=np.float32)
        self.output = self.target.copy()

    def observe(self, phase: Phase, block: Block, outputs: Array) -> None:
        rows = slice(*np.searchsorted(self.steps, [block.start, block.start + len(block)]))
        picked = np.ix_(self.steps[rows] - block.start, self.channels)
        self.target[rows], self.output[rows] = block.clean[picked], outputs[picked]


class Preview(Observer, Stateful):
    """A few channels through all phases, and all channels over the last period.

    Of a phase too long to draw whole, it keeps the start and the end.
    """

    saved_state = ("_course", "_final")

    def __init__(self, signal: Signal) -> None:
        self._signal = signal
        stride = max(1, round(signal.resolution() / signal.dt))
        steps = [step for phase in signal.phases for step in _both_ends(phase[::stride])]
        shown = spread(signal.output_count, _CHANNELS)
        self._course = Excerpt(np.array(steps, dtype=np.int64), shown)
        span = round(signal.period / signal.dt) if signal.period else stride * _FINAL_POINTS
        last = signal.phases.steps[-max(span, 1) :]
        final_steps = last.start + spread(len(last), _FINAL_POINTS)
        self._final = Excerpt(final_steps, np.arange(signal.output_count))

    def observe(self, phase: Phase, block: Block, outputs: Array) -> None:
        self._course.observe(phase, block, outputs)
        self._final.observe(phase, block, outputs)

    def arrays(self) -> Arrays:
        course, final, (_, train, test) = self._course, self._final, self._signal.phases
        return {
            "time": course.steps * self._signal.dt,
            "phase": np.digitize(course.steps, [train.start, test.start]).astype(np.int8),
            "channels": course.channels,
            "target": course.target,
            "output": course.output,
            "final_time": final.steps * self._signal.dt,
            "final_target": final.target,
            "final_output": final.output,
        }


def spread(total: int, count: int) -> Array:
    """Up to `count` indices below `total`, each in the middle of an equal share."""
    count = min(count, total)
    return (2 * np.arange(count) + 1) * total // (2 * max(count, 1))


def _both_ends(steps: range) -> list[int]:
    half = _POINTS_A_PHASE // 2
    return list(steps) if len(steps) <= _POINTS_A_PHASE else [*steps[:half], *steps[-half:]]
