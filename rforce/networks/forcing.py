"""Teacher forcing outside the loop, and going back to an earlier moment."""

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.networks.base import Network
from rforce.signals import Inputs


def drive(network: Network, inputs: Inputs, fed_back: Array, rates: Array | None = None) -> None:
    """`Network.advance_forced` through all rows of `fed_back`, when the outputs are not wanted."""
    outputs = np.empty((len(fed_back), len(network.output)))
    network.advance_forced(inputs, outputs, 0, len(fed_back), fed_back, rates)


def takes_context(network: Network) -> bool:
    """Whether a series can reach the network at all, through its feedback or its inputs."""
    return bool(network.feedback.any() or network.input_weights.any())


def checkpoint(network: Network) -> Arrays:
    """What `network.restore` needs to come back here, as long as J does not change."""
    snapshot = network.snapshot()
    return {name: array if name == "outgoing" else array.copy() for name, array in snapshot.items()}
