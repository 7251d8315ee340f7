"""Composite FORCE (Li, Hu, Nakajima and Pan 2022)."""

import numpy as np
import scipy

from rforce.arrays import Array
from rforce.learners.base import ReadoutLearner
from rforce.learners.recent import FilterRate, RecentSamples
from rforce.learners.rls import InverseCorrelation
from rforce.networks.base import Network
from rforce.part import Circumstances, Cost, Count, NonNegative, Positive, Share
from rforce.streams import Streams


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

    def unused_settings(self, trial: Circumstances) -> dict[str, str]:
        return {} if self.beta else {"filter_rate": "learner.beta is 0"}

    def cost(self, network: Network) -> Cost:
        rls = super().cost(network)
        size = self._units_read(network)
        memory, update = RecentSamples.cost(size, self.filter_rate)
        return Cost(rls.memory + 2 * memory, rls.seconds + 2 * update / self.every)
