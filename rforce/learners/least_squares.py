"""Ridge regression that stays accurate at tiny penalties, in memory that does not grow."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import ClassVar

import numpy as np
import scipy

from rforce.arrays import Array
from rforce.learners.gaps import Gaps
from rforce.state import Names, Stateful

_PANEL = 32


class LeastSquares(Stateful):
    """The triangular factor of the QR decomposition of all rows [1, r, f] so far.

    The normal equations square the condition number, and so lose any penalty under about 1e-16
    of Σ r rᵀ. The factor loses none above 1e-32. With more outputs than rates it keeps only the
    rows of [1, r], and each output's squared residual, so that it grows linearly with the outputs.

    Args:
        size, outputs: the lengths of r and of f.
        intercept: whether to fit a constant too, which is not penalised.
        alpha: a penalty that is part of every solution.
    """

    saved_state: ClassVar[Names] = ("factor",)

    def __init__(self, size: int, outputs: int, intercept: bool, alpha: float = 0.0) -> None:
        self._weights = slice(int(intercept), intercept + size)
        width = intercept + size + outputs
        self.factor = np.zeros((factor_rows(width, outputs), width), order="F")
        self._residuals = np.zeros(outputs)
        self._rows, self._gaps = size * bool(alpha), Gaps()
        np.fill_diagonal(self.factor[self._weights, self._weights], math.sqrt(alpha))

    def add(self, rates: Array, targets: Array, held: Array | None = None) -> None:
        """Take in samples, a row for each. `solve` does not follow the targets that are `held`."""
        self._rows += len(rates)
        regressors = np.hstack([np.ones((len(rates), self._weights.start)), rates])
        if held is not None:
            self._gaps.add(regressors, targets, held)
        if len(rates):
            self._stack(np.hstack([regressors, targets]), 0)

    def merge(self, other: "LeastSquares") -> None:
        """Take in all of another's samples."""
        self._rows += other._rows
        self._residuals += other._residuals
        self._stack(other.factor.copy(order="F"), len(other.factor))

    def _stack(self, rows: Array, triangular: int) -> None:
        lapack, height = scipy.linalg.lapack, len(self.factor)
        square, beside = self.factor[:, :height], self.factor[:, height:]
        square[:], reflectors, blocks, _ = lapack.dtpqrt(
            triangular, min(_PANEL, height), square, rows[:, :height], True, True
        )
        if beside.size:
            beside[:], left, _ = lapack.dtpmqrt(
                triangular,
                reflectors,
                blocks,
                beside,
                rows[:, height:],
                trans="T",
                overwrite_a=True,
            )
            self._residuals += np.square(left).sum(axis=0)

    def squared_errors(self, coefficients: Array) -> Array:
        """Each output's sum over these samples, for a solution from any others."""
        weights = np.roll(coefficients.T, self._weights.start, axis=0)
        fitted = self.factor[:, : len(weights)] @ weights
        return np.square(fitted - self.factor[:, len(weights) :]).sum(axis=0) + self._residuals

    def solve(self) -> Array:
        """Outputs × size, and then a column for any intercept."""
        square, projection = np.hsplit(self.factor[: self._weights.stop], [self._weights.stop])
        projection[:], self._gaps = self._gaps.bridged(square, projection), Gaps()
        square, projection = self._centred()
        weights = scipy.linalg.solve_triangular(square, projection, check_finite=False)
        return _with_intercept(weights, *self._means())

    def solve_each(self, alphas: Array) -> "Solutions":
        """The same for each of these further penalties, from one decomposition."""
        square, projection = self._centred()
        if 0 < self._rows < len(square):  # so few samples leave the other rows to rounding
            kept = np.argsort(-np.abs(square).max(axis=1))[: self._rows]
            square, projection = square[kept], projection[kept]
        found = _svd(square) if np.isfinite(self.factor).all() else None
        # Without a decomposition they are NaN, and lose to any other readout.
        left, values, right = found or (square[:, :1], np.array([np.nan]), square[:1])
        gains = values / (values**2 + alphas[:, None])
        return Solutions(right, gains, left.T @ projection, self._means())

    def _centred(self) -> tuple[Array, Array]:
        """Below the constant's row lies the factor of the samples less their means."""
        rows = self.factor[self._weights]
        return rows[:, self._weights], rows[:, self._weights.stop :]

    def _means(self) -> tuple[Array, Array]:
        """Of r and of f, each as a row. Without an intercept they have none."""
        means = self.factor[: self._weights.start] / (self.factor[0, 0] or 1.0)
        return means[:, self._weights], means[:, self._weights.stop :]


class Solutions:
    """A solution for each row of `gains`. Each is made when asked for, as they can be large."""

    def __init__(
        self, right: Array, gains: Array, projection: Array, means: tuple[Array, Array]
    ) -> None:
        self._right, self._gains, self._projection, self._means = right, gains, projection, means

    def __getitem__(self, place: int) -> Array:
        weights = self._right.T @ (self._gains[place, :, None] * self._projection)
        return _with_intercept(weights, *self._means)

    def __iter__(self) -> Iterator[Array]:
        return (self[place] for place in range(len(self._gains)))

    @cached_property
    def _stacked(self) -> Array:
        return np.concatenate(list(self))

    def predictions(self, rates: Array) -> Iterator[Array]:
        """Solutions × samples × outputs: all at once, or with many outputs one at a time."""
        if self._projection.shape[1] <= rates.shape[1] + 1:
            each = predictions(self._stacked, rates).reshape(len(rates), len(self._gains), -1)
            yield each.swapaxes(0, 1)
            return
        mean_rates, mean_targets = (mean.sum(axis=0) for mean in self._means)
        components = (rates - mean_rates) @ self._right.T
        for gain in self._gains:
            yield ((components * gain) @ self._projection + mean_targets)[None]


def _with_intercept(weights: Array, mean_rates: Array, mean_targets: Array) -> Array:
    return np.ascontiguousarray(np.vstack([weights, mean_targets - mean_rates @ weights]).T)


def factor_rows(width: int, outputs: int) -> int:
    """Of a factor with this many columns, of which the last are the outputs'."""
    return width if 2 * outputs <= width else width - outputs


def _svd(square: Array) -> tuple[Array, Array, Array] | None:
    """Divide and conquer is fast, but may not converge where many values are nearly zero."""
    with suppress(np.linalg.LinAlgError):
        return np.linalg.svd(square, full_matrices=False)
    with suppress(np.linalg.LinAlgError):
        return scipy.linalg.svd(square, full_matrices=False, lapack_driver="gesvd")
    return None


def predictions(coefficients: Array, rates: Array) -> Array:
    """Samples × outputs, from a result of `solve` and samples × rates."""
    size = rates.shape[1]
    return rates @ coefficients[:, :size].T + coefficients[:, size:].sum(axis=1)
