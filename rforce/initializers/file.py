"""A user's own connectivity."""

from pathlib import Path

import numpy as np

from rforce.arrays import Array
from rforce.files.connectivity import Connectivity, read_connectivity
from rforce.files.source import Decimal, Name, Source
from rforce.initializers.base import Initializer, Wiring
from rforce.part import Index


class FromFile(Initializer):
    """A matrix from a file, in which row i holds the weights onto unit i."""

    path: Path | None = None
    """A matrix, an edge list, or a file with `recurrent` and optionally `feedback`, `state`."""
    rescale: bool = False
    """Set the spectral radius to g. Otherwise the matrix is used as it is."""
    variable: Name | None = None
    """The array or sheet that holds the matrix, if the file has several."""
    skip_rows: Index = 0
    """Rows to leave out at the top of a text file or sheet. Titles are found without it."""
    decimal: Decimal = "auto"
    """The decimal mark, `point` or `comma`, for a file that leaves it in doubt."""

    numerics_version = 2

    def data_files(self) -> list[Path]:
        return [self._source().path]

    def matrix(self, size: int, g: float, rng: np.random.Generator) -> Array:
        self._check_size(size)
        return self._read().recurrent * (g / self._radius() if self.rescale else 1.0)

    def wiring(self, size: int, g: float, rng: np.random.Generator) -> Wiring:
        return Wiring(self.matrix(size, g, rng), self._read().feedback, self._read().state)

    def check(self, size: int, output_count: int) -> None:
        self._check_size(size)
        feedback = self._read().feedback
        if feedback is not None and feedback.shape[1] != output_count:
            raise self._source().refusal(
                f"feedback has {feedback.shape[1]} columns, but the network has {output_count} "
                "outputs. Give it a column for each, or leave it out to have it drawn."
            )
        if self.rescale:
            self._radius()

    def fixed_size(self) -> int:
        return len(self._read().recurrent)

    def also_fixes(self) -> frozenset[str]:
        return frozenset(n for n in ("feedback", "state") if getattr(self._read(), n) is not None)

    def notes(self) -> list[str]:
        size = self.fixed_size()
        return [f"Read {self._source().path.name}: a {size} × {size} matrix. {self._read().note}"]

    def ignores_g(self) -> str | None:
        if self.rescale:
            return None
        return "the file's matrix is used as it is, unless initializer.rescale=true"

    def _source(self) -> Source:
        return Source.open("initializer", self.path, self.variable, self.skip_rows, self.decimal)

    def _read(self) -> Connectivity:
        return read_connectivity(self._source())

    def _check_size(self, size: int) -> None:
        if size != self.fixed_size():
            raise self._source().refusal(
                f"its matrix has {self.fixed_size()} units, but network.size={size}. "
                "Leave network.size unset."
            )

    def _radius(self) -> float:
        radius = float(np.abs(self._read().eigenvalues).max())
        if radius <= 1e-12 * np.abs(self._read().recurrent).max():
            raise self._source().refusal(
                "its spectral radius is 0, which no scaling turns into g. "
                "Set initializer.rescale=false."
            )
        return radius
