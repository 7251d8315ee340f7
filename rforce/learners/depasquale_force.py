"""FORCE as the full-FORCE paper runs it for comparison (DePasquale and others 2018)."""

from collections.abc import Sequence

import numpy as np

from rforce.learners.force import Force
from rforce.networks.base import Network
from rforce.part import Count
from rforce.signals import Block, Phase
from rforce.streams import Streams


class DePasqualeForce(Force):
    """FORCE with full-FORCE's random update times, and the target fed back during settle."""

    every: Count = 2
    """The mean number of steps between updates, which come at random."""

    def start(self, network: Network, streams: Streams) -> None:
        super().start(network, streams)
        self.update_stream = streams.generator("update times")

    def stops(self, phase: Phase, block: Block) -> Sequence[int]:
        self._settling = phase == Phase.SETTLE
        if self._settling:
            return range(len(block))
        self.steps_trained += len(block)
        return np.flatnonzero(self.update_stream.random(len(block)) < 1 / self.every).tolist()

    def act(self, block: Block, step: int) -> None:
        if self._settling:
            self._network.output[:] = block.taught[step]
        else:
            self.update(block.taught[step])
