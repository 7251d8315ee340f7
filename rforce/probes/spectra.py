"""Eigenvalues at chosen moments of a trial."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from rforce.arrays import Array
from rforce.files.archive import Storable
from rforce.initializers.base import Initializer
from rforce.networks.base import Network
from rforce.networks.capabilities import RateDynamics, require
from rforce.part import Cost, Share
from rforce.probes.base import Probe
from rforce.probes.linearization import extended_matrix, jacobian
from rforce.signals import Block, Phase
from rforce.simulation.assembly import Setup
from rforce.targets.base import Signal

Matrix = Literal["recurrent", "extended", "jacobian"]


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
