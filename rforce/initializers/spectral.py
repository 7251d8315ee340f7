"""Matrices with a prescribed spectrum: J = Q B Qᵀ (R-FORCE, eq. 5, in real arithmetic)."""

from abc import abstractmethod
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import scipy

from rforce import kernels
from rforce.arrays import Array
from rforce.initializers.base import Initializer, Wiring
from rforce.part import Cost

_ROWS = 256
"""Of J at a time, for any number of threads. BLAS's own threads would change its rounding."""


class Spectral(Initializer):
    """Q is a uniformly random rotation, and B has a block [[a, b], [−b, a]] for each a + ib."""

    numerics_version = 2

    @abstractmethod
    def upper_eigenvalues(self, count: int, g: float, rng: np.random.Generator) -> Array:
        """One of each conjugate pair of eigenvalues, complex of shape (count,), with g included."""

    def matrix(self, size: int, g: float, rng: np.random.Generator) -> Array:
        return _rotate_blocks(self.upper_eigenvalues(size // 2, g, rng), size, rng)

    def wiring(self, size: int, g: float, rng: np.random.Generator) -> Wiring:
        upper = self.upper_eigenvalues(size // 2, g, rng)
        return Wiring(_rotate_blocks(upper, size, rng), eigenvalues=whole_spectrum(upper, size))

    def cost(self, size: int) -> Cost:
        return Cost(memory=32.0 * size**2, seconds=1.2e-10 * size**3)


def whole_spectrum(upper: Array, size: int) -> Array:
    """The eigenvalues, their conjugates, and a zero if the size is odd."""
    return np.concatenate([upper, upper.conj(), np.zeros(size % 2)])


def apportion(total: int, shares: Array) -> Array:
    """Whole counts in these proportions: round down, and give the rest to the largest fractions."""
    exact = total * shares / shares.sum()
    counts = np.floor(exact).astype(int)
    counts[np.argsort(counts - exact, kind="stable")[: total - counts.sum()]] += 1
    return counts


def scatter_on_arcs(radii: Array, counts: Array, arcs: Array, rng: np.random.Generator) -> Array:
    """Eigenvalues at uniformly random angles on each ring's arc, given in degrees."""
    rings = zip(radii, counts, np.radians(arcs), strict=True)
    return np.concatenate([r * np.exp(1j * rng.uniform(a, b, n)) for r, n, (a, b) in rings])


def _rotate_blocks(upper: Array, size: int, rng: np.random.Generator) -> Array:
    gaussian = rng.standard_normal((size, size)).T
    # The Q of G = Q R, as G R⁻¹, which takes two thirds of the time of multiplying it out.
    triangle = scipy.linalg.lapack.dgeqrt(min(size, 96), gaussian)[0]
    rotation = scipy.linalg.blas.dtrsm(1.0, triangle, gaussian, side=1, overwrite_b=True)
    # Without these signs, QR's rotation is not uniformly distributed.
    rotation *= np.sign(np.diag(triangle))
    del triangle
    paired = rotation[:, : 2 * len(upper)]
    even, odd = paired[:, 0::2], paired[:, 1::2]
    times_blocks = np.empty_like(paired)
    times_blocks[:, 0::2] = even * upper.real - odd * upper.imag
    times_blocks[:, 1::2] = even * upper.imag + odd * upper.real
    matrix = np.empty((size, size))

    def multiply(first: int) -> None:
        np.matmul(times_blocks[first : first + _ROWS], paired.T, out=matrix[first : first + _ROWS])

    with ThreadPoolExecutor(len(kernels.team())) as threads:
        list(threads.map(multiply, range(0, size, _ROWS)))
    return matrix
