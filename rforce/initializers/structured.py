"""The R-FORCE spectrum in a matrix that is never stored."""

from typing import ClassVar, Literal

import numpy as np
import scipy.fft

from rforce.arrays import Array
from rforce.initializers.base import Operator, Wiring
from rforce.initializers.rforce import RForce
from rforce.initializers.spectral import whole_spectrum
from rforce.part import Cost

_LAYERS = 2


class RotatedBlocks(Operator):
    """J = Q B Qᵀ in O(N log N). Each layer of Qᵀ permutes, flips signs and takes a DCT.

    B has a block [[a, b], [−b, a]] for each a + ib in `upper`, which multiplies a pair of
    coordinates, read as one complex number, by a − ib.
    """

    saved_state = ("orders", "signs", "blocks")

    def __init__(self, upper: Array, size: int, precision: str, rng: np.random.Generator) -> None:
        self.orders = np.stack([rng.permutation(size) for _ in range(_LAYERS)])
        self.signs = rng.choice([-1.0, 1.0], (_LAYERS, size)).astype(precision)
        self.blocks = upper.conj().astype(np.result_type(precision, np.complex64))

    def __matmul__(self, rates: Array) -> Array:
        vector = rates.astype(self.signs.dtype)
        for order, signs in zip(self.orders, self.signs, strict=True):
            vector = scipy.fft.dct(vector.take(order) * signs, norm="ortho", overwrite_x=True)
        paired = 2 * len(self.blocks)
        vector[:paired].view(self.blocks.dtype)[:] *= self.blocks
        vector[paired:] = 0
        for order, signs in zip(self.orders[::-1], self.signs[::-1], strict=True):
            vector[order] = scipy.fft.idct(vector, norm="ortho") * signs
        return vector.astype(np.float64)


class Structured(RForce):
    """The R-FORCE spectrum with a fast rotation: O(N log N) time a step, and O(N) memory."""

    precision: Literal["float32", "float64"] = "float32"
    """The type in which J is applied. It takes the place of `network.precision`."""

    stores_matrix: ClassVar[bool] = False

    numerics_version = 1

    def wiring(self, size: int, g: float, rng: np.random.Generator) -> Wiring:
        upper = self.upper_eigenvalues(size // 2, g, rng)
        operator = RotatedBlocks(upper, size, self.precision, rng)
        return Wiring(operator, eigenvalues=whole_spectrum(upper, size))

    def matrix(self, size: int, g: float, rng: np.random.Generator) -> Array:
        operator = self.wiring(size, g, rng).recurrent
        return np.column_stack([operator @ unit for unit in np.eye(size)])

    def blank(self, size: int) -> Operator:
        upper = np.zeros(size // 2, complex)
        return RotatedBlocks(upper, size, self.precision, np.random.default_rng(0))

    def cost(self, size: int) -> Cost:
        return Cost(memory=64.0 * size, seconds=1e-7 * size)
