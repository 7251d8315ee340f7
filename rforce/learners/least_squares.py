"""Ridge regression that stays accurate at tiny penalties, in memory that does not grow."""

import math
from typing import ClassVar

import numpy as np
import scipy

from rforce.arrays import Array
from rforce.state import Names, Stateful

_PANEL = 32


class LeastSquares(Stateful):
    """The triangular factor of the QR decomposition of all rows [1, r, f] so far.

    The normal equations square the condition number, and so lose any penalty under about 1e-16
    of Σ r rᵀ. The factor loses none above 1e-32.

    Args:
        size, outputs: the lengths of r and of f.
        intercept: whether to fit a constant too, which is not penalised.
        alpha: a penalty that is part of every solution.
    """

    saved_state: ClassVar[Names] = ("factor",)

    def __init__(self, size: int, outputs: int, intercept: bool, alpha: float = 0.0) -> None:
        self._weights = slice(int(intercept), intercept + size)
        self.factor = math.sqrt(alpha) * self._penalty_rows(intercept + size + outputs)

    def _penalty_rows(self, width: int) -> Array:
        rows = np.zeros((width, width), order="F")
        np.fill_diagonal(rows[self._weights, self._weights], 1.0)
        return rows

    def add(self, rates: Array, targets: Array) -> None:
        """Take in samples, a row for each."""
        if len(rates):
            rows = np.hstack([np.ones((len(rates), self._weights.start)), rates, targets])
            self.factor = _stacked(self.factor, rows, triangular=False)

    def solve(self, alpha: float = 0.0) -> Array:
        """With this further penalty: outputs × size, and then a column for any intercept."""
        factor, count = self.factor, self._weights.stop
        if alpha:
            penalty = math.sqrt(alpha) * self._penalty_rows(len(factor))
            factor = _stacked(factor.copy(order="F"), penalty, triangular=True)
        square = factor[:count, :count].copy()
        square[0, 0] = square[0, 0] or 1.0  # with no samples, the intercept is 0
        solved = scipy.linalg.solve_triangular(square, factor[:count, count:], check_finite=False)
        return np.ascontiguousarray(np.roll(solved, -self._weights.start, axis=0).T)


def _stacked(factor: Array, rows: Array, *, triangular: bool) -> Array:
    """The factor of a factor with more rows under it. It may overwrite both."""
    return scipy.linalg.lapack.dtpqrt(
        triangular * len(rows), min(_PANEL, len(factor)), factor, rows, True, True
    )[0]


def predictions(coefficients: Array, rates: Array) -> Array:
    """Samples × outputs, from a result of `solve` and samples × rates."""
    size = rates.shape[1]
    return rates @ coefficients[:, :size].T + coefficients[:, size:].sum(axis=1)
