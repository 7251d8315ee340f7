"""FORCE as the full-FORCE paper runs it for comparison (DePasquale and others 2018)."""

from collections.abc import Sequence

import numpy as np

from rforce.arrays import Array
from rforce.learners.force import Force
from rforce.networks.base import Network
from rforce.part import Count
from rforce.signals import Block, Phase
from rforce.streams import Streams


class DePasqualeForce(Force):
    """FORCE with full-FORCE's random update times, and the target fed back during settle."""

    every: Count = 2
    """The mean number of steps between updates, which come at random."""

    numerics_version = 1
    saved_state = ("update_stream",)

    def start(self, network: Network, streams: Streams) -> None:
        super().start(network, streams)
        self.update_stream = streams.generator("update times")

    def begin_block(self, phase: Phase, block: Block) -> None:
        draws = self.update_stream.random(len(block) if phase == Phase.TRAIN else 0)
        self._updates = np.flatnonzero(draws < 1 / self.every).tolist()

    def stops(self, phase: Phase, block: Block) -> Sequence[int]:
        return self._updates

    def forcing(self, phase: Phase, block: Block) -> Array | None:
        return block.taught if phase == Phase.SETTLE else None
