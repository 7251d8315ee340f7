"""The R-FORCE spectrum in a matrix that is never stored."""

from typing import ClassVar, Literal

import numpy as np
import scipy

from rforce import kernels
from rforce.arrays import Array, Arrays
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

    def restore(self, arrays: Arrays) -> None:
        super().restore(arrays)
        if (np.sort(self.orders) != np.arange(self.orders.shape[1])).any():  # kernels trust them
            raise ValueError("orders are no permutations")

    def __matmul__(self, rates: Array) -> Array:
        if rates.shape != self.signs.shape[1:]:
            raise ValueError(f"J is for {self.signs.shape[1]} rates, and got {rates.shape}.")
        # scipy.fft's own overhead is twice a transform of 1000 points, and fftpack's is not.
        dct, vector = scipy.fftpack.dct, rates
        layers = [(self.orders[layer], self.signs[layer]) for layer in range(_LAYERS)]
        for layer in layers:
            vector = dct(kernels.gather(vector, *layer), 2, norm="ortho", overwrite_x=True)
        paired = 2 * len(self.blocks)
        vector[:paired].view(self.blocks.dtype)[:] *= self.blocks
        vector[paired:] = 0
        for layer in reversed(layers):
            vector = kernels.scatter(dct(vector, 3, norm="ortho", overwrite_x=True), *layer)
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
