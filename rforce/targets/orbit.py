"""The solution of a dynamical system, computed as far as it is asked for."""

from collections.abc import Callable

import numpy as np

from rforce.arrays import Array

_CHUNK = 8192


class Orbit:
    """Holds only the stretch last asked for. Going back in time starts again from `history`.

    `extend(rows, known)` fills `rows[known:]`, looking back over at most `len(history)` rows.
    Rows are `step` apart, and the last row of `history` lies at time −`transient`.
    """

    def __init__(
        self,
        history: Array,
        extend: Callable[[Array, int], None],
        step: float,
        transient: float = 0.0,
    ) -> None:
        self._history = history
        self._extend = extend
        self._step = step
        self._origin = len(history) - 1 + round(transient / step)
        self._rows, self._first = history, 0

    def at(self, time: Array) -> Array:
        """Times × variables, interpolated linearly. The times must ascend."""
        if not len(time):
            return self._history[:0]
        position = self._origin + time / self._step
        below = np.floor(position).astype(np.int64)
        self._cover(below[0], below[-1] + 2)
        before, after = self._rows[below - self._first], self._rows[below + 1 - self._first]
        return before + (position - below)[:, None] * (after - before)

    def _cover(self, first: int, stop: int) -> None:
        if first < self._first:
            self._rows, self._first = self._history, 0
        while (missing := stop - self._first - len(self._rows)) > 0:
            dropped = min(first - self._first, len(self._rows) - len(self._history))
            kept = self._rows[dropped:]
            added = max(_CHUNK, min(missing, stop - first))
            self._rows = np.concatenate([kept, np.empty((added, kept.shape[1]))])
            self._first += dropped
            self._extend(self._rows, len(kept))
