"""Recursive least squares, which most learners build on."""

from typing import ClassVar

import numpy as np

from rforce import kernels
from rforce.arrays import Array, aligned_copy
from rforce.networks.base import Network
from rforce.part import Cost, streaming_seconds
from rforce.state import Names, Stateful


class Factors(Stateful):
    """Bierman's factors P = U D Uᵀ of several P, of the given sizes, which start as I/α."""

    saved_state: ClassVar[Names] = ("upper", "diagonal")

    def __init__(self, sizes: Array, alpha: float, forgetting: float, precision: str) -> None:
        self.sizes, self.alpha, self.forgetting = sizes, float(alpha), float(forgetting)
        itemsize = np.dtype(precision).itemsize
        length = sum(kernels.blocks_length(size, itemsize) for size in sizes.tolist())
        threads = len(kernels.team()) if len(sizes) == 1 else 1  # several P are shared out whole
        self.cuts = kernels.cuts_for(int(sizes[0]), itemsize, threads)
        self.blocks = aligned_copy(np.broadcast_to(0.0, length), precision)
        self.diagonal = np.full(sizes.sum(), 1 / alpha)
        self.upper = np.empty(0)

    @property
    def upper(self) -> Array:
        """A copy of U's entries above the diagonal, column by column."""
        entries = np.empty((self.sizes * (self.sizes - 1) // 2).sum(), self.blocks.dtype)
        kernels.copy_factors(self.blocks, self.cuts, self.sizes, entries, False)
        return entries

    @upper.setter
    def upper(self, entries: Array) -> None:
        kernels.copy_factors(
            self.blocks, self.cuts, self.sizes, entries.astype(self.blocks.dtype), True
        )


class InverseCorrelation(Factors):
    """P = (αI + Σ r rᵀ)⁻¹, kept up to date by P ← (P − c·k kᵀ)/λ, with k = P r, c = 1/(λ + rᵀk).

    The time goes into moving P through memory. P itself breaks down in float32 but its factors
    do not, so those are what is kept.

    Args:
        size: the number of rates.
        alpha: the regularisation α.
        forgetting: λ. Below 1, old rates fade, and D is kept from rising above 100/α.
        precision: the type of U. D is always float64.
    """

    def __init__(
        self, size: int, alpha: float, forgetting: float = 1.0, precision: str = "float64"
    ) -> None:
        super().__init__(np.array([size]), alpha, forgetting, precision)
        self._gain = np.empty(size)

    @classmethod
    def of(cls, network: Network, alpha: float, forgetting: float = 1.0) -> "InverseCorrelation":
        """For the units that a connected network's readout sees, in that network's precision."""
        return cls(len(network.regressors), alpha, forgetting, network.dtype)

    def update(self, rates: Array) -> Array:
        """Take in one r and return the gain c·k, which is the new P times r, of shape (size,).

        Only the first `size` rates count. The next call overwrites the returned array.
        """
        gain = self._gain
        if len(rates) < len(gain):
            raise ValueError(f"P is for {len(gain)} rates, and got {len(rates)}.")
        kernels.rls_gain(
            kernels.team(),
            self.cuts,
            self.blocks,
            self.diagonal,
            rates,
            self.alpha,
            self.forgetting,
            gain,
        )
        return gain

    def correct(self, network: Network, target: Array) -> Array:
        """As `update` with the network's rates, and then w ← w − c·k eᵀ on its readout."""
        kernels.rls_step(
            kernels.team(), self.cuts, self.blocks, self.diagonal, network.rates, self.alpha,
            self.forgetting, self._gain, network.readout, network.output, target,
        )  # fmt: skip
        return self._gain

    def __matmul__(self, vector: Array) -> Array:
        product, scale = np.empty(len(self._gain)), np.abs(vector).max() or 1.0
        if len(vector) < len(product):
            raise ValueError(f"P is for {len(product)} rates, and got {len(vector)}.")
        kernels.rls_gain(
            kernels.team(),
            self.cuts,
            self.blocks,
            self.diagonal,
            vector / scale,
            self.alpha,
            0.0,
            product,
        )
        return scale * product

    @staticmethod
    def cost(size: int, precision: str = "float64") -> Cost:
        """The memory held, and the time of one update."""
        memory = np.dtype(precision).itemsize * size**2 / 2
        return Cost(memory, 5e-6 + 1.8 * streaming_seconds(memory))
