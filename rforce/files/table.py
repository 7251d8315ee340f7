"""Numbers as a file laid them out, with enough of the file to point at a cell."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from rforce.arrays import Array
from rforce.files.source import Source


@dataclass
class Table:
    source: Source
    values: Array
    """Rows × columns, or conditions × rows × columns. NaN where a cell holds no number."""
    description: str
    names: list[str] | None = None
    notes: list[str] = field(default_factory=list)
    row_numbers: Array | None = None
    """Where each row is in the file, if that is not just its place among the rows."""
    first_column: int = 1
    transposed: bool = False
    labels: dict[int, list[str]] = field(default_factory=dict)
    """The columns without any numbers, and their cells."""
    unreadable: dict[int, tuple[int, str]] = field(default_factory=dict)
    """For a column with text among its numbers, the first such row, and what is wrong there."""
    dates: list[int] = field(default_factory=list)
    """The columns of dates or times of day, which were turned into seconds."""

    @property
    def width(self) -> int:
        return self.values.shape[-1]

    def name(self, column: int) -> str:
        return (self.names and self.names[column]) or f"column_{column + 1}"

    def place(self, row: int, column: int) -> str:
        """A cell as the user finds it in the file, counted from 1."""
        name = f" ({self.names[column]})" if self.names and self.names[column] else ""
        if self.transposed:
            row, column = column, row
        number = row + 1 if self.row_numbers is None else self.row_numbers[row]
        return f"row {number}, column {column + self.first_column}{name}"

    def column(self, column: int) -> Array:
        """Of several conditions, the first."""
        return self.values[..., column].reshape(-1, self.values.shape[-2])[0]

    def numbers(self, columns: list[int], advice: str) -> Array:
        """These columns, in which every cell must be a finite number."""
        self.require_readable(columns)
        self.require_finite(columns, advice)
        return self.values[..., columns]

    def require_readable(self, columns: Iterable[int], advice: str = "") -> None:
        for column in columns:
            if column in self.unreadable:
                row, cause = self.unreadable[column]
                raise self.source.refusal(f"{self.place(row, column)} {cause} {advice}".strip())

    def require_finite(self, columns: list[int], advice: str, *, gaps: bool = False) -> None:
        """Refuse infinities, and NaNs too unless `gaps` are allowed."""
        values = self.values[..., columns]
        bad = np.isinf(values) if gaps else ~np.isfinite(values)
        if bad.any():
            index = np.unravel_index(bad.argmax(), bad.shape)
            place = self.place(int(index[-2]), columns[index[-1]])
            if bad.ndim == 3:
                place = f"condition {index[0] + 1}, {place}"
            cause = "is infinite." if np.isinf(values[index]) else f"is empty or NaN. {advice}"
            raise self.source.refusal(f"{place} {cause}")
