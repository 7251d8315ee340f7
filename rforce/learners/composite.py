"""Composite FORCE (Li, Hu, Nakajima and Pan 2022)."""

import math
from typing import Annotated

import numpy as np
import scipy
from pydantic import Field

from rforce.arrays import Array
from rforce.learners.base import ReadoutLearner
from rforce.learners.rls import InverseCorrelation
from rforce.networks.base import Network
from rforce.part import Cost, Count, NonNegative, Positive, Share, TrialLayout, streaming_seconds
from rforce.state import Stateful
from rforce.streams import Streams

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


class Composite(ReadoutLearner):
    """RLS that also corrects the error E on recent samples: w ← w − P(r eᵀ + β·E).

    This is eq. 9, whose printed −β·E would climb the error. `gains` holds the present P times
    each recent r, so that P·E takes no second pass through P.
    """

    every: Count = 1
    """The steps between updates."""
    alpha: Positive = 1.0
    """The regularisation α. P starts as I/α, so a smaller α learns faster."""
    forgetting: Share = 1.0
    """RLS's forgetting factor λ. Below 1, it remembers about the last 1/(1 − λ) updates."""
    beta: NonNegative = 3.0
    """The weight β of the error on recent samples. 0 gives plain FORCE."""
    filter_rate: FilterRate = 0.5
    """The filter constant λ. Each update, a sample's weight shrinks by this share."""

    numerics_version = 2
    added_settings = {"forgetting": 1.0}
    saved_state = ("inverse", "recent", "gains")

    def start(self, network: Network, streams: Streams) -> None:
        super().start(network, streams)
        outputs, size = network.coefficients.shape
        self.inverse = InverseCorrelation.of(network, self.alpha, self.forgetting)
        self.recent = RecentSamples(size, outputs, self.filter_rate)
        self.gains = np.zeros_like(self.recent.rates)

    def update(self, target: Array) -> None:
        network, rates = self._network, self._network.regressors
        self.recent.add(rates, target)
        gain = self.inverse.update(rates)
        errors = self.recent.errors(network.coefficients, self.beta)
        if self.forgetting < 1:  # the cap on P's factors leaves no rule for updating `gains`
            network.coefficients -= [self.inverse @ row for row in errors.dot(self.recent.rates)]
            return
        # P has just lost gain·rᵀP, so each P rⱼ loses gain·(rᵀP rⱼ).
        scipy.linalg.blas.dger(-1.0, gain, self.gains.dot(rates), a=self.gains.T, overwrite_a=True)
        self.gains[self.recent.newest] = gain
        network.coefficients -= errors.dot(self.gains)

    def unused_settings(self, trial: TrialLayout) -> dict[str, str]:
        return {} if self.beta else {"filter_rate": "learner.beta is 0"}

    def cost(self, network: Network) -> Cost:
        rls = super().cost(network)
        size = self._units_read(network)
        memory, update = RecentSamples.cost(size, self.filter_rate)
        return Cost(rls.memory + 2 * memory, rls.seconds + 2 * update / self.every)
