"""The eigenvalues of the connectivity that learning has left."""

from collections.abc import Mapping

import numpy as np

from rforce.files.archive import Storable
from rforce.networks.base import Network
from rforce.networks.capabilities import RateDynamics
from rforce.networks.weights import Weights
from rforce.part import Cost
from rforce.probes.base import Probe


class LearnedSpectrum(Probe):
    """The eigenvalues of J + W_f wᵀ after training. Weights that are not finite have none."""

    numerics_version = 1
    needs = RateDynamics
    needs_stored_matrix = True

    def result(self) -> Mapping[str, Storable]:
        with np.errstate(all="ignore"):
            matrix = Weights(self.network).effective
        if not np.isfinite(matrix).all():
            return {"eigenvalues": np.empty(0, complex)}
        eigenvalues = np.linalg.eigvals(matrix).astype(complex)
        median = float(np.median(np.abs(eigenvalues)))
        return {"eigenvalues": eigenvalues, "score.median_modulus": median}

    def cost(self, network: Network) -> Cost:
        return Cost(24.0 * network.size**2, 1e-9 * network.size**3)
