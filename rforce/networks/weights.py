"""A network's weights as the equations write them, with a row for each receiver."""

import numpy as np

from rforce.arrays import Array
from rforce.networks.base import Network


class Weights:
    """Each is a float64 copy of the present values, which act on the scaled inputs and outputs."""

    def __init__(self, network: Network) -> None:
        self._network = network

    @property
    def recurrent(self) -> Array:
        """J, units × units."""
        return self._network.recurrent()

    @property
    def feedback(self) -> Array:
        """W_f, units × outputs."""
        return self._network.feedback.T.copy()

    @property
    def input(self) -> Array:
        """W_in, units × inputs."""
        return self._network.input_weights.T.copy()

    @property
    def readout(self) -> Array:
        """wᵀ, outputs × units. It is zero for the units that the readout does not see."""
        network = self._network
        return np.pad(network.readout, ((0, 0), (0, network.size - network.readout.shape[1])))

    @property
    def effective(self) -> Array:
        """J + W_f wᵀ: the connectivity with the feedback loop folded in."""
        return self.recurrent + self._network.feedback.T @ self.readout
