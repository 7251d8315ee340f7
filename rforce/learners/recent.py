"""The memory of recent samples that the composite rules learn from."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from rforce.arrays import Array
from rforce.part import Cost, Share, streaming_seconds
from rforce.state import Stateful

FilterRate = Annotated[Share, Field(ge=0.001)]
"""λ. The memory holds 36/λ samples, hence the lower bound."""


class RecentSamples(Stateful):
    """The filters Ω ← (1 − λ)Ω + λ·r rᵀ and Y ← (1 − λ)Y + λ·r fᵀ, as the samples they sum.

    A sample's share of Ω falls below rounding after 52 updates at λ = 0.5. So a ring of that
    many rate vectors is as exact as the N × N matrix, and far quicker to go through.
    """

    saved_state = ("rates", "targets", "shares", "newest")

    def __init__(self, size: int, outputs: int, filter_rate: float) -> None:
        length = _length(filter_rate)
        self.rates = np.zeros((length, size))
        self.targets = np.zeros((length, outputs))
        self.shares = np.zeros((length, 1))
        self.newest = 0
        self._filter_rate = filter_rate

    def add(self, rates: Array, target: Array) -> None:
        self.newest = (self.newest + 1) % len(self.rates)
        self.rates[self.newest] = rates
        self.targets[self.newest] = target
        self.shares *= 1 - self._filter_rate
        self.shares[self.newest] = self._filter_rate

    def errors(self, readout: Array, beta: float) -> Array:
        """Outputs × samples, such that `errors @ rates` is (r eᵀ + β·E)ᵀ with E = Ω w − Y."""
        weights = beta * self.shares
        weights[self.newest] += 1
        return (weights * (self.rates.dot(readout.T) - self.targets)).T

    @staticmethod
    def cost(size: int, filter_rate: float) -> Cost:
        """The memory held, and the time of one update."""
        memory = 8.0 * size * _length(filter_rate)
        return Cost(memory, 8e-6 + 2 * streaming_seconds(memory))


def _length(filter_rate: float) -> int:
    if filter_rate == 1:
        return 1
    return math.ceil(math.log(np.finfo(np.float64).eps) / math.log1p(-filter_rate))
