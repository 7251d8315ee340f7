"""Composite least mean squares, a baseline of the composite FORCE paper."""

from rforce.arrays import Array
from rforce.learners.base import ReadoutLearner
from rforce.learners.composite import FilterRate, RecentSamples
from rforce.networks.base import Network
from rforce.part import Cost, Count, NonNegative, Positive, TrialLayout
from rforce.streams import Streams


class CompositeLms(ReadoutLearner):
    """The composite rule with a scalar step in place of P: w ← w − η(r eᵀ + β·E)/(1 + rᵀr).

    The paper cites this rule without stating it. The normalisation and η are our choice.
    """

    every: Count = 1
    """The steps between updates."""
    learning_rate: Positive = 0.1
    """The step size η. Learning is unstable once η(1 + β) passes about 2."""
    beta: NonNegative = 3.0
    """The weight β of the error on recent samples. 0 gives normalised LMS."""
    filter_rate: FilterRate = 0.5
    """The filter constant λ. Each update, a sample's weight shrinks by this share."""

    numerics_version = 1
    saved_state = ("recent",)

    def start(self, network: Network, streams: Streams) -> None:
        super().start(network, streams)
        outputs, size = network.coefficients.shape
        self.recent = RecentSamples(size, outputs, self.filter_rate)

    def update(self, target: Array) -> None:
        network, rates = self._network, self._network.regressors
        self.recent.add(rates, target)
        gradient = self.recent.errors(network.coefficients, self.beta).dot(self.recent.rates)
        network.coefficients -= self.learning_rate / (1 + rates.dot(rates)) * gradient

    def unused_settings(self, trial: TrialLayout) -> dict[str, str]:
        return {} if self.beta else {"filter_rate": "learner.beta is 0"}

    def cost(self, network: Network) -> Cost:
        size = self._units_read(network)
        memory, update = RecentSamples.cost(size, self.filter_rate)
        return Cost(memory, (4e-6 + update) / self.every)
