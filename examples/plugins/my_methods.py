"""An initializer, a learner and a target that live outside the package."""

import numpy as np

from rforce.arrays import Array
from rforce.initializers import Initializer
from rforce.learners import Learner
from rforce.part import Positive
from rforce.targets import FunctionTarget


class Orthogonal(Initializer):
    """A random rotation, scaled so that every eigenvalue has modulus g."""

    def matrix(self, size: int, g: float, rng: np.random.Generator) -> Array:
        rotation, triangle = np.linalg.qr(rng.standard_normal((size, size)))
        return g * rotation * np.sign(np.diag(triangle))


class NormalizedLms(Learner):
    """w ← w − η·r eᵀ/(1 + rᵀr): no matrix to keep, and far slower to converge than RLS."""

    rate: Positive = 0.5
    """The learning rate η."""

    def update(self, target: Array) -> None:
        network = self.network
        rates, error = network.readout_rates, network.output - target
        network.readout -= self.rate * np.outer(error, rates) / (1 + rates @ rates)


class Beats(FunctionTarget):
    """Two sines that slide in and out of step once in each period."""

    period: Positive = 120.0
    """In seconds."""

    def values(self, time: Array) -> Array:
        angle = 2 * np.pi * time / self.period
        return (np.sin(3 * angle) + np.sin(4 * angle)) / 2

    def repeats_after(self) -> float:
        return self.period
