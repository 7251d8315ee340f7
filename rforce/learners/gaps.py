"""Least squares for several outputs at once, where each was observed at other samples."""

from collections import defaultdict

import numpy as np
import scipy

from rforce.arrays import Array

_MOST_STEPS = 200


class Gaps:
    """The rows of a fit in which some targets are only held values.

    A target that equals the fit's own prediction does not move the fit. So one factor serves all
    outputs, once the held values are replaced by the predictions that they then lead to.
    """

    def __init__(self) -> None:
        self._rows: dict[bytes, list[Array]] = defaultdict(list)

    def __bool__(self) -> bool:
        return bool(self._rows)

    def add(self, regressors: Array, targets: Array, held: Array) -> None:
        """`held` is samples × the first of the targets."""
        for row in np.flatnonzero(held.any(axis=1)):
            pattern = np.append(held[row], np.zeros(targets.shape[1] - held.shape[1], bool))
            rows = self._rows[pattern.tobytes()]
            rows.append(np.append(regressors[row], targets[row]))
            if len(rows) > 4 * len(rows[0]):  # their factor stands for any number of them
                rows[:] = np.linalg.qr(rows, mode="r")

    def bridged(self, square: Array, projection: Array) -> Array:
        """The right side of `square` · weights = `projection`, without the pull of the held."""
        if not self:
            return projection
        rows = np.vstack([row for own in self._rows.values() for row in own])
        patterns = [np.frombuffer(pattern, bool) for pattern in self._rows]
        held = np.repeat(patterns, [len(own) for own in self._rows.values()], axis=0)
        regressors, targets = np.hsplit(rows, [len(square)])
        basis = scipy.linalg.solve_triangular(square, regressors.T, "T", check_finite=False)

        def pull(changes: Array) -> Array:
            whole = np.zeros(held.shape)
            whole[held] = changes
            return np.asarray(basis @ whole)

        errors = (basis.T @ projection - targets)[held]
        system = scipy.sparse.linalg.LinearOperator(
            (len(errors),) * 2,
            lambda changes: changes - (basis.T @ pull(changes))[held],
            dtype=float,
        )
        changes, _ = scipy.sparse.linalg.cg(system, errors, rtol=1e-9, maxiter=_MOST_STEPS)
        return projection + pull(changes)
