"""FORCE (Sussillo and Abbott 2009)."""

from typing import ClassVar

from rforce.arrays import Array
from rforce.kernels.rls import correct_readout
from rforce.learners.base import Learner
from rforce.learners.rls import InverseCorrelation
from rforce.networks.base import Network
from rforce.part import Positive
from rforce.state import Names
from rforce.streams import Streams


class Force(Learner):
    """Recursive least squares on the readout, with the loop closed: w ← w − c·k eᵀ."""

    alpha: Positive = 1.0
    """The regularisation α. P starts as I/α, so a smaller α learns faster."""

    numerics_version = 1
    saved_state: ClassVar[Names] = ("inverse",)

    def start(self, network: Network, streams: Streams) -> None:
        super().start(network, streams)
        self.inverse = InverseCorrelation(len(network.readout_rates), self.alpha)

    def update(self, target: Array) -> None:
        network = self._network
        correct_readout(network.readout, self.inverse.update(network.rates), network.output, target)
