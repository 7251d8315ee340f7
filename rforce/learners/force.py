"""FORCE (Sussillo and Abbott 2009)."""

from typing import ClassVar

import numpy as np

from rforce.arrays import Array
from rforce.learners.base import ReadoutLearner
from rforce.learners.rls import InverseCorrelation
from rforce.networks.base import Network
from rforce.part import Positive, Share
from rforce.state import Names
from rforce.streams import Streams


class Force(ReadoutLearner):
    """Recursive least squares on the readout, with the loop closed: w ← w − c·k eᵀ."""

    alpha: Positive = 1.0
    """The regularisation α. P starts as I/α, so a smaller α learns faster."""
    forgetting: Share = 1.0
    """RLS's forgetting factor λ. Below 1, it remembers about the last 1/(1 − λ) updates."""

    numerics_version = 2
    added_settings = {"forgetting": 1.0}
    saved_state: ClassVar[Names] = ("inverse",)

    def start(self, network: Network, streams: Streams) -> None:
        super().start(network, streams)
        self.inverse = InverseCorrelation.of(network, self.alpha, self.forgetting)

    def update(self, target: Array) -> None:
        network = self._network
        if self.intercept:
            gain = self.inverse.update(network.regressors)
            network.coefficients -= np.outer(network.output - target, gain)
        else:
            self.inverse.correct(network, target)
