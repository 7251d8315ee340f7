"""The contract of an initializer: from a size and a coupling strength to a recurrent matrix."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from rforce.arrays import Array
from rforce.part import Cost, Part
from rforce.state import Stateful


class Operator(Stateful, ABC):
    """A recurrent matrix that is applied without being stored."""

    @abstractmethod
    def __matmul__(self, rates: Array) -> Array: ...


@dataclass
class Wiring:
    """The recurrent matrix J, with g included, and whatever else the initializer fixes."""

    recurrent: Array | Operator
    feedback: Array | None = None
    """N × outputs."""
    state: Array | None = None
    eigenvalues: Array | None = None
    """J's eigenvalues, if they are known by construction."""


class Initializer(Part, ABC):
    """How the recurrent matrix is drawn."""

    stores_matrix: ClassVar[bool] = True
    """False if `wiring` gives an `Operator`."""
    memory_advice: ClassVar[str] = (
        "Use fewer units, or initializer=structured with learner.readout_size=1000, which stores "
        "no matrix."
    )
    """What to tell a user whose trial does not fit in memory."""

    config_group = "initializer"

    @abstractmethod
    def matrix(self, size: int, g: float, rng: np.random.Generator) -> Array:
        """J, size × size, with g included. Unit i receives `J[i] @ rates`.

        Args:
            size: the number of units.
            g: the coupling strength.
            rng: the only randomness that it may use.
        """

    def wiring(self, size: int, g: float, rng: np.random.Generator) -> Wiring:
        """The same matrix, with whatever else this initializer fixes or knows."""
        return Wiring(self.matrix(size, g, rng))

    def blank(self, size: int) -> Array | Operator:
        """A matrix of the right kind for a saved model's state to be restored into."""
        return np.zeros((size, size), dtype=np.float32)

    def check(self, size: int, output_count: int) -> None:
        """Raise `InputError` if this initializer cannot serve such a network."""

    def fixed_size(self) -> int | None:
        """The only size that it can give, if there is just one."""
        return None

    def also_fixes(self) -> frozenset[str]:
        """Which of `feedback` and `state` its wiring gives, so that they are not drawn."""
        return frozenset()

    def notes(self) -> list[str]:
        """Sentences to print before the run, such as how a file was read."""
        return []

    def ignores_g(self) -> str | None:
        """Why g has no effect, if it has none."""
        return None

    def cost(self, size: int) -> Cost:
        """The memory and the time that drawing the matrix takes."""
        return Cost(memory=16.0 * size**2, seconds=2e-8 * size**2)

    def for_reservoirpy(self, g: float = 1.5) -> Callable[..., Array]:
        """A function to pass as ReservoirPy's `W=`. g sets the radii, and its `sr` is ignored."""

        def initialize(*shape: int, seed: Any = None, dtype: Any = np.float64, **_: Any) -> Array:
            return self.matrix(shape[0], g, np.random.default_rng(seed)).astype(dtype)

        return initialize


def with_radius(matrix: Array, radius: float) -> Array:
    """The matrix, scaled to this spectral radius. One with radius 0 cannot be scaled, and stays."""
    present = np.abs(np.linalg.eigvals(matrix)).max()
    return matrix * (radius / present) if present > 0 else matrix
