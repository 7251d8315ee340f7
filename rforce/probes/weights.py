"""How the readout moves while it learns."""

import math
from collections.abc import Sequence

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.part import Count
from rforce.probes.base import Probe
from rforce.signals import Block, Phase
from rforce.simulation.assembly import Setup


class Weights(Probe):
    """The readout's `norm` and the `paths` of some of its weights, by `step` of the train phase."""

    count: Count = 10
    """How many weights of the first output to follow. They are drawn at random."""
    points: Count = 600
    """At most this many samples, evenly spaced back from the last step of training."""

    numerics_version = 1

    def start(self, setup: Setup) -> None:
        super().start(setup)
        size = self.network.readout.shape[1]
        self._units = setup.streams.generator("probed weights").permutation(size)[: self.count]
        self._train = self.signal.phases.train
        self._steps: list[int] = []
        self._norms: list[float] = []
        self._paths: list[Array] = []

    def stops(self, phase: Phase, block: Block) -> Sequence[int]:
        if phase != Phase.TRAIN:
            return ()
        stride = math.ceil(len(self._train) / self.points)
        return range((self._train[-1] - block.start) % stride, len(block), stride)

    def sample(self, step: int) -> None:
        self._steps.append(step + 1 - self._train.start)
        self._norms.append(float(np.linalg.norm(self.network.readout)))
        self._paths.append(self.network.readout[0, self._units])

    def result(self) -> Arrays:
        return {
            "step": np.array(self._steps, dtype=np.int64),
            "norm": np.array(self._norms),
            "paths": np.reshape(self._paths, (-1, len(self._units))),
        }
