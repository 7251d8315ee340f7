"""Transfer-FORCE (Tamura and Tanaka 2021), reconstructed from its abstract."""

from rforce import kernels
from rforce.arrays import Array
from rforce.errors import InputError
from rforce.learners.force import Force
from rforce.part import Count, Positive
from rforce.signals import Block, Phase
from rforce.targets.base import Signal


class TransferForce(Force):
    """A reconstruction of Transfer-FORCE: learn P under teacher forcing, then w with P frozen.

    While the target is fed back in place of z, P follows RLS and w stays 0. With the loop closed,
    w ← w − η·P r eᵀ/(1 + η·rᵀP r). These equations are ours: the paper's were not available.
    """

    driven_steps: Count = 2400
    """The steps at the start of the train phase that learn P. Only later ones learn the readout."""
    eta: Positive = 10.0
    """The learning rate η of the readout."""

    numerics_version = 1

    def begin_block(self, phase: Phase, block: Block) -> None:
        self._driven = max(0, self.driven_steps - self.steps_trained)

    def forcing(self, phase: Phase, block: Block) -> Array | None:
        return block.taught[: self._driven] if phase == Phase.TRAIN else None

    def act(self, block: Block, step: int) -> None:
        if step < self._driven:
            self.inverse.update(self._network.regressors)
        else:
            super().act(block, step)

    def update(self, target: Array) -> None:
        network = self._network
        rates = network.regressors
        gain = self.inverse @ rates
        gain *= self.eta / (1 + self.eta * rates.dot(gain))
        coefficients = network.coefficients
        kernels.correct_readout(coefficients, gain, network.output, target)
        network.coefficients = coefficients

    def check_signal(self, signal: Signal) -> None:
        steps = len(signal.phases.train)
        resumed = signal.phases.steps.start > 0
        if 0 < steps <= self.driven_steps and not resumed:
            raise InputError(
                f"learner.driven_steps={self.driven_steps} covers the whole train phase, "
                f"{steps} steps, so the readout would never learn. "
                f"Use fewer than {steps}, or a longer duration.train."
            )
