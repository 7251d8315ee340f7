"""full-FORCE (DePasquale, Cueva, Rajan, Escola and Abbott 2018)."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from rforce.arrays import Array
from rforce.learners.base import Learner
from rforce.learners.rls import InverseCorrelation
from rforce.learners.teacher import Teacher
from rforce.networks.base import Network, Ports
from rforce.networks.capabilities import Plastic, require
from rforce.part import Cost, Count, Positive, Share
from rforce.signals import Block, Phase
from rforce.streams import Streams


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
            self.update(block.taught[step])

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
