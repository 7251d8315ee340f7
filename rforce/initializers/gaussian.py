"""The classical random matrix."""

import math

import numpy as np

from rforce.arrays import Array
from rforce.initializers.base import Initializer
from rforce.part import Share


class Gaussian(Initializer):
    """Entries g·N(0, 1)/√(pN) at density p, so that the eigenvalues fill a disc of radius g."""

    density: Share = 1.0
    """The share p of entries that are not zero."""

    numerics_version = 1

    def matrix(self, size: int, g: float, rng: np.random.Generator) -> Array:
        matrix = rng.standard_normal((size, size))
        if self.density < 1:
            matrix *= rng.random((size, size)) < self.density
        matrix *= g / math.sqrt(self.density * size)
        return matrix
