"""The weights: how J's entries are distributed, and how the readout moves while it learns."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import ndtr

from rforce.arrays import Array, Arrays
from rforce.errors import InputError
from rforce.files.archive import Storable
from rforce.initializers.base import Initializer
from rforce.networks.base import Network
from rforce.part import Cost, Count
from rforce.probes.base import Probe
from rforce.signals import Block, Phase
from rforce.simulation.loop import Setup
from rforce.targets.base import Signal

_NORMAL_SCORES = np.linspace(-4, 4, 161)


class Entries(Probe):
    """A histogram and quantiles of J's entries before training, with the diagonal kept apart.

    The quantiles are at the probabilities of a standard normal's `scores`, as a Q-Q plot needs.
    """

    bins: Count = 200
    """The number of bins of the histogram."""

    numerics_version = 1

    def start(self, setup: Setup) -> None:
        super().start(setup)
        matrix = self.network.recurrent()
        others = matrix[~np.eye(len(matrix), dtype=bool)]
        edges = np.histogram_bin_edges(matrix, self.bins)
        self._result = {
            "edges": edges,
            "diagonal_counts": np.histogram(np.diag(matrix), edges)[0],
            "other_counts": np.histogram(others, edges)[0],
            "scores": _NORMAL_SCORES,
            "quantiles": np.quantile(matrix, ndtr(_NORMAL_SCORES)),
            "other_quantiles": np.quantile(others, ndtr(_NORMAL_SCORES)),
        }

    def result(self) -> Mapping[str, Storable]:
        return self._result

    def check(self, network: Network, initializer: Initializer, signal: Signal) -> None:
        if network.size < 2:
            raise InputError("The entries probe needs a network.size of at least 2, not 1.")

    def cost(self, network: Network) -> Cost:
        return Cost(32.0 * network.size**2, 2e-7 * network.size**2)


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
