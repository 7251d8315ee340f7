"""Transfer-FORCE (Tamura and Tanaka 2021), reconstructed from its abstract."""

from collections.abc import Sequence

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.kernels.rls import correct_readout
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

    def stops(self, phase: Phase, block: Block) -> Sequence[int]:
        if phase != Phase.TRAIN:
            return ()
        self._driven = range(min(self.driven_steps - self.steps_trained, len(block)))
        self._updates = super().stops(phase, block)
        return sorted({*self._driven, *self._updates})

    def act(self, block: Block, step: int) -> None:
        if step not in self._driven:
            self.update(block.taught[step])
            return
        if step in self._updates:
            self.inverse.update(self._network.rates)
        self._network.output[:] = block.taught[step]

    def update(self, target: Array) -> None:
        network = self._network
        rates = network.readout_rates
        gain = self.inverse @ rates
        gain *= self.eta / (1 + self.eta * rates.dot(gain))
        correct_readout(network.readout, gain, network.output, target)

    def check_signal(self, signal: Signal) -> None:
        steps = len(signal.phases.train)
        resumed = signal.phases.steps.start > 0
        if 0 < steps <= self.driven_steps and not resumed:
            raise InputError(
                f"learner.driven_steps={self.driven_steps} covers the whole train phase, "
                f"{steps} steps, so the readout would never learn. "
                f"Use fewer than {steps}, or a longer duration.train."
            )
