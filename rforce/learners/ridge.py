"""The echo-state baseline (Jaeger 2001): teacher forcing, then one linear solve."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.errors import InputError
from rforce.learners.base import ReadoutLearner, Rehearsal
from rforce.learners.least_squares import LeastSquares, predictions
from rforce.networks.base import Network
from rforce.networks.rollout import checkpoint
from rforce.part import Cost, Index, NonNegative, Positive, streaming_seconds
from rforce.signals import Block, Phase, stretches
from rforce.state import Names
from rforce.streams import Streams
from rforce.targets.base import Signal

_BATCH = 256


class Ridge(ReadoutLearner):
    """Ridge regression with the target fed back in place of z: w = (αI + Σ r rᵀ)⁻¹ Σ r fᵀ.

    The target is fed back during settle too. The readout is fitted in a rehearsal of the train
    phase, and `train_mae` is its error on the samples that it was fitted to.
    """

    alpha: Positive = 1.0
    """The penalty α on the squared weights. The intercept has none."""
    jitter: NonNegative = 0.0
    """The standard deviation of noise added to the state at each step before the test."""
    washout: Index = 0
    """The first steps of training, which are not fitted, as the initial state has yet to fade."""

    numerics_version = 2
    added_settings = {"washout": 0}
    saved_state: ClassVar[Names] = ("samples", "jitter_stream")

    def start(self, network: Network, streams: Streams) -> None:
        super().start(network, streams)
        outputs, size = network.readout.shape
        self.samples = LeastSquares(size, outputs, self.intercept, self.alpha)
        self.jitter_stream = streams.generator("jitter")
        self._batch_rates = np.zeros((_BATCH, size))
        self._batch_targets = np.zeros((_BATCH, outputs))
        self._batch_held = np.zeros((_BATCH, outputs), dtype=bool)
        self._batch_count = 0
        self._fitted: Array | None = None
        self._errors, self._scored = np.zeros((2, outputs)), np.zeros(outputs)

    def prepare(self, rehearsal: Rehearsal) -> None:
        network, trained = self._network, self.steps_trained
        start, jitter = checkpoint(network), self.jitter_stream.bit_generator.state
        self._fitted, self._errors[:], self._scored[:] = None, 0.0, 0
        for steps in stretches(rehearsal.steps, 4096):
            rehearsal.run(network, self, steps)
        self._empty_batch()
        self._fitted = self.samples.solve()
        network.restore(start)
        self.steps_trained, self.jitter_stream.bit_generator.state = trained, jitter

    def begin_block(self, phase: Phase, block: Block) -> None:
        washing = self.washout - self.steps_trained
        self._updates = {step for step in super().stops(phase, block) if step >= washing}

    def stops(self, phase: Phase, block: Block) -> Sequence[int]:
        return range(len(block)) if self.jitter else sorted(self._updates)

    def forcing(self, phase: Phase, block: Block) -> Array:
        return block.taught

    def act(self, block: Block, step: int) -> None:
        network = self._network
        if step in self._updates:
            if block.held is not None:
                self._batch_held[self._batch_count, : block.held.shape[1]] = block.held[step]
            self.update(block.taught[step])
        if self.jitter:
            network.state += self.jitter_stream.normal(0, self.jitter, network.state.shape)

    def update(self, target: Array) -> None:
        network = self._network
        # The first readout shows at once. A loaded model keeps its own until training ends.
        is_first = not (self._scored.any() or self._batch_count)
        if is_first and self._fitted is not None and not network.readout.any():
            network.coefficients = self._fitted
        self._batch_rates[self._batch_count] = network.readout_rates
        self._batch_targets[self._batch_count] = target
        self._batch_count += 1
        if self._batch_count == _BATCH:
            self._empty_batch()

    def _empty_batch(self) -> None:
        """Its samples go into the fit or, once that is made, into the fit's errors."""
        count, self._batch_count = self._batch_count, 0
        rates, targets = self._batch_rates[:count], self._batch_targets[:count]
        held, self._batch_held[:] = self._batch_held[:count].copy(), False
        if self._fitted is None:
            self.samples.add(rates, targets, held)
        else:
            errors = np.where(held, 0, predictions(self._fitted, rates) - targets)
            self._errors += np.abs(errors).sum(axis=0), np.square(errors).sum(axis=0)
            self._scored += (~held).sum(axis=0)

    def finish(self) -> None:
        self._empty_batch()
        self._network.coefficients = self.samples.solve()

    def train_errors(self) -> Arrays:
        if not self._scored.any():
            return {}
        means = self._errors / np.maximum(self._scored, 1)
        return dict(zip(("train_mae", "train_mse"), means, strict=True))

    def check_signal(self, signal: Signal) -> None:
        if self.washout and 0 < (steps := len(signal.phases.train)) < self.washout + self.every:
            raise InputError(
                f"learner.washout={self.washout} leaves none of the train phase's {steps} steps "
                "to fit. Lower it, or lengthen duration.train."
            )

    def cost(self, network: Network) -> Cost:
        size = self._units_read(network)
        return Cost(24.0 * size**2, 2e-5 + 1e-10 * size**2 * (1 + 1 / self.every))

    def training_cost(self, network: Network, signal: Signal) -> Cost:
        memory, seconds = self._outputs_cost(network, signal)
        return Cost(memory, seconds * len(signal.phases.train))

    def _outputs_cost(self, network: Network, signal: Signal) -> Cost:
        """The memory that grows with the outputs, and their time at a step of a rehearsal."""
        size, outputs = self._units_read(network), signal.output_count + signal.hint_count
        weights = 8.0 * size * outputs
        return Cost(4 * weights + 32.0 * _BATCH * outputs, streaming_seconds(4 * weights))
