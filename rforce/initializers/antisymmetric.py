"""The matrix of AntisymmetricRNN (Chang et al. 2019), which R-FORCE's arXiv text tries first."""

import math

import numpy as np

from rforce.arrays import Array
from rforce.initializers.base import Initializer
from rforce.part import NonNegative


class Antisymmetric(Initializer):
    """g·(A − Aᵀ)/√(2N) − γI with A standard normal: eigenvalues from −γ − 2ig to −γ + 2ig."""

    diffusion: NonNegative = 0.0
    """The diffusion γ, which moves every eigenvalue to the left."""

    numerics_version = 1

    def matrix(self, size: int, g: float, rng: np.random.Generator) -> Array:
        gaussian = rng.standard_normal((size, size))
        matrix = gaussian - gaussian.T
        matrix *= g / math.sqrt(2 * size)
        np.fill_diagonal(matrix, -self.diffusion)
        return matrix
