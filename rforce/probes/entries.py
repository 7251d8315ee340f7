"""How the entries of the recurrent matrix are distributed."""

from collections.abc import Mapping

import numpy as np
from scipy.special import ndtr

from rforce.errors import InputError
from rforce.files.archive import Storable
from rforce.initializers.base import Initializer
from rforce.networks.base import Network
from rforce.part import Cost, Count
from rforce.probes.base import Probe
from rforce.simulation.assembly import Setup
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
