"""Go without helper threads while that is faster, which changes no result.

Whether they speed up a short step depends on how far apart their cores are. Only timing tells,
and on a virtual machine the answer changes during a trial.
"""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from time import perf_counter

from rforce import kernels

_TRY, _SPELL = 0.05, 10
"""The least seconds of trying the other way, and how many times as long the faster then lasts."""
_MARGIN = 1.1
"""Helpers win a tie, since that is what they get while their cores are busy for a moment."""
_LONG_STEP = 1e-3
"""In seconds. Beside such a step the threads' waiting is small, so it always has them."""


class Pacer:
    """For blocks whose steps all take about the same work."""

    def __init__(self) -> None:
        self._is_alone, self._to_beat = False, 0.0
        self._length, self._seconds, self._steps = _TRY, 0.0, 0
        self._is_warm = False  # the first block also loads kernels and fills the caches

    @contextmanager
    def block(self, steps: int) -> Iterator[None]:
        began = perf_counter()
        with kernels.use_threads(1) if self._is_alone else nullcontext():
            yield
        if not self._is_warm:
            self._is_warm = True
            return
        self._seconds += perf_counter() - began
        self._steps += steps
        if self._seconds >= self._length and len(kernels.team()) > 1:
            self._choose(self._seconds / self._steps * (_MARGIN if self._is_alone else 1))
            self._seconds, self._steps = 0.0, 0

    def _choose(self, pace: float) -> None:
        if self._to_beat:  # a try has ended
            self._is_alone ^= pace > self._to_beat
            self._to_beat, self._length = 0.0, _SPELL * self._seconds
        elif self._is_alone or pace < _LONG_STEP:
            self._is_alone = not self._is_alone
            self._to_beat, self._length = pace, _TRY
