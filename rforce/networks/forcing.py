"""Teacher forcing outside the loop, and going back to an earlier moment."""

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.networks.base import Network
from rforce.signals import Inputs


def drive(network: Network, inputs: Inputs, fed_back: Array, rates: Array | None = None) -> Array:
    """Take a step for each row of `fed_back`, which then takes the place of the first outputs.

    Returns the network's own outputs. If `rates` is given, each step's readout rates go there.
    """
    outputs = np.empty((len(fed_back), len(network.output)))
    for step, value in enumerate(fed_back):
        network.advance(inputs, outputs, step, step + 1)
        network.output[: len(value)] = value
        if rates is not None:
            rates[step] = network.readout_rates
    return outputs


def takes_context(network: Network) -> bool:
    """Whether a series can reach the network at all, through its feedback or its inputs."""
    return bool(network.feedback.any() or network.input_weights.any())


def checkpoint(network: Network) -> Arrays:
    """What `network.restore` needs to come back here, as long as J does not change."""
    snapshot = network.snapshot()
    return {name: array if name == "outgoing" else array.copy() for name, array in snapshot.items()}
