"""Eigenvalues before, during and after training, and the matrices that have them.

The extended matrix and the Jacobian are those of R-FORCE, section 2.1.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from rforce.arrays import Array, Arrays
from rforce.files.archive import Storable
from rforce.initializers.base import Initializer
from rforce.networks.base import Network
from rforce.networks.capabilities import RateDynamics, require
from rforce.networks.weights import Weights
from rforce.part import Cost, Share
from rforce.probes.base import Probe
from rforce.signals import Block, Phase
from rforce.simulation.loop import Setup
from rforce.simulation.preview import spread
from rforce.targets.base import Signal

_MOST_KEPT = 20_000

Matrix = Literal["recurrent", "extended", "jacobian"]


class Spectrum(Probe):
    """The eigenvalues of the initializer's matrix, or of a loaded model's, or under Dale's law."""

    watches_training = False
    numerics_version = 1

    def start(self, setup: Setup) -> None:
        network = setup.network
        wiring = setup.wiring if network.signs is None else None
        matrix = wiring.recurrent if wiring else None
        stored = network.as_stored(matrix) if isinstance(matrix, np.ndarray) else matrix
        if wiring and wiring.eigenvalues is not None and stored is matrix:
            eigenvalues = wiring.eigenvalues
        elif isinstance(stored, np.ndarray):
            eigenvalues = np.linalg.eigvals(stored.astype(float))
        elif network.operator is None and np.isfinite(present := network.recurrent()).all():
            eigenvalues = np.linalg.eigvals(present)
        else:
            eigenvalues = np.empty(0)
        self._eigenvalues = eigenvalues[spread(len(eigenvalues), _MOST_KEPT)].astype(complex)

    def result(self) -> Arrays:
        return {"eigenvalues": self._eigenvalues}

    def cost(self, network: Network) -> Cost:
        size = min(network.size, 2000)
        return Cost(16.0 * size**2, 7e-10 * size**3)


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


class Spectra(Probe):
    """Eigenvalues of J, of the extended matrix and of the Jacobian, at chosen moments.

    Stores `time` and `phase` for each moment, `dt`, and moments × eigenvalues for each matrix.
    """

    matrices: Annotated[Sequence[Matrix], Field(min_length=1)] = ("jacobian",)
    """Any of `recurrent`, `extended` and `jacobian`."""
    settle: Sequence[Share] = ()
    """Moments of the settle phase, as shares of it: 1 is its last step."""
    train: Sequence[Share] = (1.0,)
    """Moments of the train phase, likewise."""
    test: Sequence[Share] = ()
    """Moments of the test phase, likewise."""

    numerics_version = 1

    def start(self, setup: Setup) -> None:
        super().start(setup)
        self._phase_at = {
            steps[math.ceil(share * len(steps)) - 1]: phase
            for phase, steps, shares in zip(Phase, self.signal.phases, self._shares(), strict=True)
            for share in (shares if steps else ())
        }
        self._steps: list[int] = []
        self._spectra: dict[Matrix, list[Array]] = {name: [] for name in self.matrices}

    def _shares(self) -> tuple[Sequence[float], ...]:
        return self.settle, self.train, self.test

    def stops(self, phase: Phase, block: Block) -> Sequence[int]:
        offsets = (step - block.start for step in self._phase_at)
        return [offset for offset in offsets if 0 <= offset < len(block)]

    def sample(self, step: int) -> None:
        self._steps.append(step)
        for name, spectra in self._spectra.items():
            matrix = self._matrix(name)
            finite = np.isfinite(matrix).all()
            spectra.append(np.linalg.eigvals(matrix) if finite else np.full(len(matrix), np.nan))

    def _matrix(self, name: Matrix) -> Array:
        if name == "jacobian":
            return jacobian(self.network)
        return extended_matrix(self.network) if name == "extended" else self.network.recurrent()

    def result(self) -> Mapping[str, Storable]:
        return {
            "time": np.array(self._steps) * self.signal.dt,
            "phase": np.array([self._phase_at[step] for step in self._steps], dtype=np.int8),
            "dt": np.array(self.signal.dt),
            **{str(name): np.array(rows, np.complex64) for name, rows in self._spectra.items()},
        }

    def check(self, network: Network, initializer: Initializer, signal: Signal) -> None:
        if "jacobian" in self.matrices:
            require(network, RateDynamics, "The spectra probe's jacobian")

    def cost(self, network: Network) -> Cost:
        count = len(self.matrices) * sum(map(len, self._shares()))
        return Cost(40.0 * network.size**2, 8e-10 * network.size**3 * count)


def extended_matrix(network: Network) -> Array:
    """[[J, W_f], [wᵀ, 0]]: the outputs counted as further units."""
    corner = np.zeros((len(network.output),) * 2)
    weights = Weights(network)
    return np.block([[weights.recurrent, weights.feedback], [weights.readout, corner]])


def jacobian(network: Network) -> Array:
    """∂ẋ/∂x = (−I + (J + W_f wᵀ)·diag(dr/dx))/τ at the present state."""
    loop = Weights(network).effective
    slopes = require(network, RateDynamics, "A Jacobian").slopes()
    return (loop * slopes - np.eye(network.size)) / network.time_constant()


def outside_euler_disc(eigenvalues: Array, dt: float) -> Array:
    """Which modes grow under forward Euler: those outside the disc of radius 1/dt about −1/dt."""
    return np.abs(1 + dt * eigenvalues) > 1
