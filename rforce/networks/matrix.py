"""A rate network's recurrent matrix, in whichever layout the coming steps read fastest."""

import numpy as np

from rforce import kernels
from rforce.arrays import Array, aligned_copy
from rforce.kernels.codes import STRIPS
from rforce.networks import bfloat16

_NOT_PACKED = np.empty((0, 0, 0), np.uint32)


class Matrix:
    """Jᵀ is `rows` or `strips`, of which the other is empty, plus any `change` (post, pre).

    The two give the same bits. In bfloat16, `words` hold it too, until it learns.
    """

    def __init__(self, outgoing: Array, dtype: str, packed: bool) -> None:
        self._no_change = np.empty((0, len(outgoing)), dtype)
        self.rows, self.strips = aligned_copy(outgoing, dtype), np.empty((0, 0, 0), dtype)
        self.change = self._no_change
        words = bfloat16.packed(self.rows) if packed else None
        self.words = _NOT_PACKED if words is None else words
        self._is_lent = False

    def by_rows(self) -> Array:
        """Jᵀ, to be read before the next step."""
        if self.strips.size:
            size, dtype = self.strips.shape[1], self.strips.dtype.name
            rows = self.strips.swapaxes(0, 1).reshape(size, -1)[:, :size]
            self.strips = np.empty((0, 0, 0), dtype)
            self.rows = aligned_copy(rows, dtype)
        if self.change.size:
            kernels.change_matrix(self.rows, self.take_change())
        return self.rows

    def lend(self) -> Array:
        """Jᵀ, to be held and changed in place, unless it is packed. It then stays in rows."""
        rows, self._is_lent = self.by_rows(), True
        return np.lib.stride_tricks.as_strided(rows, writeable=False) if self.words.size else rows

    def lay_out(self, in_strips: bool) -> None:
        """In strips if it can be, or else in rows."""
        if not in_strips or self._is_lent or self.words.size:
            self.by_rows()
        elif self.rows.size:
            size, dtype, lanes = len(self.rows), self.rows.dtype.name, 64 // self.rows.itemsize
            rows = np.pad(self.rows, ((0, 0), (0, -size % (STRIPS * lanes))))
            self.rows = np.empty((0, 0), dtype)
            self.strips = aligned_copy(rows.reshape(size, -1, lanes).swapaxes(0, 1), dtype)

    def add(self, post: Array, pre: Array) -> None:
        """J ← J + post·preᵀ. In strips, the next step makes the change as it reads J."""
        self.words = _NOT_PACKED  # a matrix that learns needs float32
        if self.change.size:
            self.apply(pre, np.empty(len(pre)))
        self.change = np.array((post, pre), self.rows.dtype)

    def take_change(self) -> Array:
        """For a kernel that will make it."""
        change, self.change = self.change, self._no_change
        return change

    def apply(self, rates: Array, total: Array) -> None:
        """total = J r."""
        team = kernels.team()
        if self.strips.size:
            kernels.apply_strips(team, self.strips, self.take_change(), rates, False, total)
        else:
            kernels.apply_matrix(team, self.by_rows(), rates, False, total)
