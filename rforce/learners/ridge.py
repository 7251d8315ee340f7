"""The echo-state baseline (Jaeger 2001): teacher forcing, then one linear solve."""

from collections.abc import Sequence

import numpy as np
import scipy

from rforce.arrays import Array
from rforce.learners.base import Learner
from rforce.networks.base import Network
from rforce.part import Cost, NonNegative, Positive
from rforce.signals import Block, Phase
from rforce.streams import Streams

_BATCH = 256


class Ridge(Learner):
    """Ridge regression with the target fed back in place of z: w = (αI + Σ r rᵀ)⁻¹ Σ r fᵀ.

    The target is fed back during settle too, which makes that phase the washout. The readout is
    solved for when training ends, so the train phase's output, and `train_mae`, are those of w = 0.
    """

    alpha: Positive = 1.0
    """The penalty α on the squared weights."""
    jitter: NonNegative = 0.0
    """The standard deviation of noise added to the state at each step before the test."""

    numerics_version = 1
    saved_state = ("correlation", "projection", "jitter_stream")

    def start(self, network: Network, streams: Streams) -> None:
        super().start(network, streams)
        outputs, size = network.readout.shape
        self.correlation = self.alpha * np.eye(size)
        self.projection = np.zeros((size, outputs))
        self._batch_rates = np.zeros((_BATCH, size))
        self._batch_targets = np.zeros((_BATCH, outputs))
        self._batch_count = 0
        self.jitter_stream = streams.generator("jitter")

    def begin_block(self, phase: Phase, block: Block) -> None:
        self._updates = super().stops(phase, block)

    def stops(self, phase: Phase, block: Block) -> Sequence[int]:
        return range(len(block)) if self.jitter else self._updates

    def forcing(self, phase: Phase, block: Block) -> Array:
        return block.taught

    def act(self, block: Block, step: int) -> None:
        network = self._network
        if step in self._updates:
            self.update(block.taught[step])
        if self.jitter:
            network.state += self.jitter_stream.normal(0, self.jitter, network.state.shape)

    def update(self, target: Array) -> None:
        self._batch_rates[self._batch_count] = self._network.readout_rates
        self._batch_targets[self._batch_count] = target
        self._batch_count += 1
        if self._batch_count == _BATCH:
            self._add_batch()

    def _add_batch(self) -> None:
        rates = self._batch_rates[: self._batch_count]
        self.correlation += rates.T @ rates
        self.projection += rates.T @ self._batch_targets[: self._batch_count]
        self._batch_count = 0

    def finish(self) -> None:
        self._add_batch()
        try:
            factor = scipy.linalg.cho_factor(self.correlation.T, check_finite=False)
            self._network.readout[:] = scipy.linalg.cho_solve(
                factor, self.projection, check_finite=False
            ).T
        except (
            np.linalg.LinAlgError
        ):  # α is lost in rounding: as with RLS, the trial ends as diverged
            self._network.readout[:] = np.nan

    def cost(self, network: Network) -> Cost:
        size = self._units_read(network)
        return Cost(24.0 * size**2, 1e-5 + 6e-11 * size**2 / self.every)
