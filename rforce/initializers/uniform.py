"""The sparse matrix of echo state networks."""

import numpy as np

from rforce.arrays import Array
from rforce.initializers.base import Initializer, with_radius
from rforce.part import Cost, Positive, Share


class Uniform(Initializer):
    """Entries g·U(−0.5, 0.5) at density p. The spectral radius, about g·√(pN/12), grows with N."""

    density: Share = 0.1
    """The share p of entries that are not zero."""
    radius: Positive | None = None
    """Scale the matrix to this spectral radius at any size, in place of g."""

    numerics_version = 1

    def matrix(self, size: int, g: float, rng: np.random.Generator) -> Array:
        matrix = rng.uniform(-0.5, 0.5, (size, size))
        matrix *= rng.random((size, size)) < self.density
        return g * matrix if self.radius is None else with_radius(matrix, self.radius)

    def ignores_g(self) -> str | None:
        return None if self.radius is None else "initializer.radius sets the matrix's scale"

    def cost(self, size: int) -> Cost:
        memory, seconds = super().cost(size)
        return Cost(memory, seconds + (0 if self.radius is None else 6e-10 * size**3))
