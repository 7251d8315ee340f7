"""full-FORCE (DePasquale, Cueva, Rajan, Escola and Abbott 2018)."""

import copy
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import ClassVar

import numpy as np

from rforce import kernels
from rforce.arrays import Array
from rforce.initializers.base import Wiring
from rforce.learners.base import Learner
from rforce.learners.rls import InverseCorrelation
from rforce.networks.base import Network, Ports
from rforce.networks.capabilities import Plastic, require
from rforce.part import Cost, Count, Positive, Share
from rforce.signals import Block, Inputs, Phase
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
        outputs, (no_values, no_channels) = np.empty((len(block), 0)), Inputs.none(len(block))
        starts = [0, *(stop + 1 for stop in stops if stop + 1 < len(block))]
        # A pause completes the drive, so the step after it must not add f and h again.
        inputs.values[starts, :count] = 0
        for pauses, (start, end) in enumerate(pairwise([*starts, len(block)])):
            twin.advance(inputs, outputs, start, end)
            last = taught[end - 1]
            kernels.add_drive(weights, last, weights, no_values, no_channels, 0, self.drive)
            if pauses < len(stops):
                yield end - 1
        twin.input_weights = twin.input_weights[:0]


class FullForce(Learner):
    """Recursive least squares on all of J, so that J r matches the drive d of a teacher network.

    J ← J − (J r − d)(c·k)ᵀ and w ← w − c·k eᵀ (eqs. 9 to 11). The teacher takes over the
    initializer's matrix and the feedback weights. The trained network starts from J = 0 and has
    no feedback.
    """

    every: Count = 2
    """The mean number of steps between updates, which come at random."""
    alpha: Positive = 1.0
    """The regularisation α. P starts as I/α, so a smaller α learns faster."""
    forgetting: Share = 1.0
    """RLS's forgetting factor λ. Below 1, it remembers about the last 1/(1 − λ) updates."""

    outputs_hints: ClassVar[bool] = False

    numerics_version = 2
    added_settings = {"forgetting": 1.0}
    needs = Plastic
    needs_stored_matrix = True
    saved_state = ("teacher", "inverse", "update_stream")

    def start(self, network: Network, streams: Streams) -> None:
        super().start(network, streams)
        self._student = require(network, Plastic)
        self.teacher = Teacher(network, streams)
        network.outgoing = np.zeros_like(network.outgoing)
        network.feedback[:] = 0
        self._student.set_state(network.state)
        self.inverse = InverseCorrelation.of(network, self.alpha, self.forgetting)
        self.update_stream = streams.generator("update times")

    def begin_block(self, phase: Phase, block: Block) -> None:
        teacher = self.teacher
        teacher.catch_up(self._network)
        self._student.needs_current = True
        if block.follows_reset:
            teacher.twin.restart()
        self._settling = phase == Phase.SETTLE
        stops: Sequence[int]
        if self._settling:
            # Each step is handed its drive beforehand, so training begins from the network's own.
            self._student.current[:] = teacher.drive
            stops = range(len(block) - 1)
        else:
            due = self.update_stream.random(len(block)) < 1 / self.every
            stops = np.flatnonzero(due).tolist()
        # The teacher does not depend on the network, and is faster with the CPU's cache to itself.
        self._drives = {step: teacher.drive.copy() for step in teacher.follow(block, stops)}

    def stops(self, phase: Phase, block: Block) -> Sequence[int]:
        return list(self._drives)

    def act(self, block: Block, step: int) -> None:
        self._drive = self._drives.pop(step)
        if self._settling:
            self._student.current[:] = self._drive
        else:
            super().act(block, step)

    def update(self, target: Array) -> None:
        student = self._network
        gain = self.inverse.correct(student, target)
        if len(gain) < student.size:
            gain = np.concatenate([gain, np.zeros(student.size - len(gain))])
        self._student.change_recurrent(self._drive - self._student.current, gain)

    def cost(self, network: Network) -> Cost:
        inverse, teacher = super().cost(network), network.cost(Ports(0), stored=True)
        change = 3e-5 + 4e-11 * network.size**2
        drives = 8.0 * 2**21
        return Cost(
            inverse.memory + teacher.memory + drives,
            inverse.seconds + teacher.seconds + change / self.every,
        )
