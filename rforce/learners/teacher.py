"""The target-generating network of full-FORCE."""

import copy
from collections.abc import Iterator, Sequence

import numpy as np

from rforce import kernels
from rforce.arrays import Array
from rforce.initializers.base import Wiring
from rforce.networks.base import Network, Ports
from rforce.networks.capabilities import Plastic, require
from rforce.signals import Block, Inputs
from rforce.state import Stateful
from rforce.streams import Streams


class Teacher(Stateful):
    """A noiseless twin of a network, fed the target and the hints in place of its own output.

    τ·x′ = −x + d + W_in u, with the drive d = J r + W_f f + W_hint h. The twin has no outputs:
    f and h enter as input channels, one step late, as an output would.
    """

    saved_state = ("twin", "target_weights", "input_weights", "hint_stream")

    def __init__(self, network: Network, streams: Streams) -> None:
        self.twin = type(network)(**{**network.settings(), "noise": 0.0})
        self.twin.connect(Wiring(network.outgoing.T, state=network.state), Ports(0), streams)
        self._dynamics = require(self.twin, Plastic)
        self._dynamics.needs_current = True
        self.target_weights = network.feedback.copy()
        self.input_weights = network.input_weights.copy()
        # The hints get the draws that FORCE, which makes outputs of them, feeds them back through.
        self.hint_stream = streams.generator("feedback")
        network.draw_weights(self.hint_stream, len(network.feedback))

    @property
    def drive(self) -> Array:
        """d at the present step."""
        return self._dynamics.current

    def catch_up(self, network: Network) -> None:
        """If the network has run on alone, go on from its state, with its output as the last f."""
        twin, steps_taken = self._dynamics, require(network, Plastic).steps_taken
        if twin.steps_taken != steps_taken:
            twin.steps_taken = steps_taken
            twin.set_state(network.state)
            twin.current += network.output @ self.target_weights

    def follow(self, block: Block, stops: Sequence[int]) -> Iterator[int]:
        """Run through a whole block, and pause after each of these steps, which ascend."""
        twin, taught = self.twin, block.taught
        count = taught.shape[1]
        hint_weights = twin.draw_weights(copy.deepcopy(self.hint_stream), block.hints.shape[1])
        weights = np.vstack([self.target_weights, twin.feedback_gain * hint_weights])
        twin.input_weights = np.vstack([weights, self.input_weights])

        delayed = Inputs.dense(np.roll(taught, 1, axis=0))
        inputs = Inputs(
            np.hstack([delayed.values, block.inputs.values]),
            np.hstack([delayed.channels, block.inputs.channels + count]),
        )
        outputs, none = np.empty((len(block), 0)), Inputs.none(len(block))

        def advance(start: int, stop: int) -> None:
            # A pause completes the drive, so the step after it must not add f and h again.
            inputs.values[start, :count] = 0
            twin.advance(inputs, outputs, start, stop)
            kernels.add_drive(weights, taught[stop - 1], weights, *none, 0, self.drive)

        done = 0
        for stop in stops:
            advance(done, stop + 1)
            done = stop + 1
            yield stop
        if done < len(block):
            advance(done, len(block))
        twin.input_weights = twin.input_weights[:0]
