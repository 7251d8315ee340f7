"""Recursive least squares, which most learners build on."""

import numpy as np
from scipy.linalg.blas import dsyrk

from rforce.arrays import Array
from rforce.kernels.rls import apply_inverse, rls_gain
from rforce.networks.base import aligned_copy
from rforce.part import Cost, streaming_seconds
from rforce.state import Stateful

_DEFERRED_UPDATES = 32


class InverseCorrelation(Stateful):
    """P = (αI + Σ r rᵀ)⁻¹, kept up to date by P ← P − c·k kᵀ with k = P r, c = 1/(1 + rᵀk).

    The time goes into moving P through memory. So only one triangle is touched, and updates
    wait in `deferred` until enough have gathered to write them all in one pass.
    P must be float64: in float32 the recursion breaks down.
    """

    saved_state = ("lower", "deferred", "deferred_count")

    def __init__(self, size: int, alpha: float) -> None:
        self.lower = aligned_copy(np.broadcast_to(0.0, (size, size)), "float64")
        np.fill_diagonal(self.lower, 1 / alpha)
        self.deferred = np.zeros((_DEFERRED_UPDATES, size))
        self.deferred_count = 0
        self._gain = np.empty(size)

    def update(self, rates: Array) -> Array:
        """Take in one r and return the gain c·k, which is the new P times r.

        Only the first `size` rates count. The next call overwrites the returned array.
        """
        rls_gain(self.lower, self.deferred, self.deferred_count, rates, self._gain)
        self.deferred_count += 1
        if self.deferred_count == _DEFERRED_UPDATES:
            dsyrk(-1.0, self.deferred.T, beta=1.0, c=self.lower.T, overwrite_c=True)
            self.deferred_count = 0
        return self._gain

    def __matmul__(self, vector: Array) -> Array:
        product = np.empty(len(self.lower))
        apply_inverse(self.lower, self.deferred, self.deferred_count, vector, product)
        return product

    @staticmethod
    def cost(size: int) -> Cost:
        """The memory held, and the time of one update."""
        return Cost(8.0 * size**2, 6e-6 + 1.5 * streaming_seconds(4.0 * size**2))
