"""The eigenvalues of the recurrent matrix before training."""

import numpy as np

from rforce.arrays import Arrays
from rforce.networks.base import Network
from rforce.part import Cost
from rforce.probes.base import Probe
from rforce.simulation.assembly import Setup
from rforce.simulation.preview import spread

_MOST_KEPT = 20_000


class Spectrum(Probe):
    """The eigenvalues of the initializer's matrix, or of a loaded model's."""

    watches_training = False
    numerics_version = 1

    def start(self, setup: Setup) -> None:
        wiring = setup.wiring
        matrix = wiring.recurrent if wiring else None
        stored = setup.network.as_stored(matrix) if isinstance(matrix, np.ndarray) else matrix
        if wiring and wiring.eigenvalues is not None and stored is matrix:
            eigenvalues = wiring.eigenvalues
        elif isinstance(stored, np.ndarray):
            eigenvalues = np.linalg.eigvals(stored.astype(float))
        elif setup.network.operator is None and np.isfinite(setup.network.outgoing).all():
            eigenvalues = np.linalg.eigvals(setup.network.recurrent())
        else:
            eigenvalues = np.empty(0)
        self._eigenvalues = eigenvalues[spread(len(eigenvalues), _MOST_KEPT)].astype(complex)

    def result(self) -> Arrays:
        return {"eigenvalues": self._eigenvalues}

    def cost(self, network: Network) -> Cost:
        size = min(network.size, 2000)
        return Cost(16.0 * size**2, 7e-10 * size**3)
