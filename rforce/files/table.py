"""Numbers as a file laid them out, with enough of the file to point at a cell."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rforce.arrays import Array
from rforce.calendars import Times, as_numbers
from rforce.files.dates import place_in_year
from rforce.files.source import Source, shape_text

FEWEST_SAMPLES = 4

# Bounds on `_roughness`, which is about 1.4 for noise and 0.13 for a sine of 50 samples.
_SMOOTH, _ROUGH = 0.4, 0.8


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
    transposed: bool = False
    labels: dict[int, list[str]] = field(default_factory=dict)
    """The columns without any numbers, and their cells."""
    unreadable: dict[int, tuple[int, str]] = field(default_factory=dict)
    """For a column with text among its numbers, the first such row, and what is wrong there."""
    dates: dict[int, Any] = field(default_factory=dict)
    """For a column of dates, periods or durations, their pandas index."""
    date_parts: list[int] = field(default_factory=list)
    """The columns of numbers from which dates were made."""
    groups: dict[str, list[int]] = field(default_factory=dict)
    """For a long table's column, those that it was spread over."""
    origin: Callable[[int, int], str] | None = None
    """Gives the place in the file of a cell that was moved."""
    gaps: bool = False
    """Whether the file itself says that its NaNs were not observed."""

    @property
    def width(self) -> int:
        return self.values.shape[-1]

    def name(self, column: int) -> str:
        return (self.names and self.names[column]) or f"column_{column + 1}"

    def named(self, pattern: re.Pattern[str]) -> list[int]:
        """The columns of numbers with such a name."""
        names = enumerate(self.names or ())
        return [c for c, name in names if pattern.fullmatch(name) and c not in self.labels]

    def find(self, chosen: Sequence[int | str]) -> list[int]:
        """The columns that the user chose, by their names or by their numbers from 1."""
        return [c for c in range(self.width) if self.name(c) in chosen or c + 1 in chosen]

    def place(self, row: int, column: int) -> str:
        """A cell as the user finds it in the file, counted from 1."""
        if self.origin:
            return self.origin(row, column)
        name = f" ({self.names[column]})" if self.names and self.names[column] else ""
        number = row + 1 if self.row_numbers is None else self.row_numbers[row]
        return f"row {number}, column {column + 1}{name}"

    def column(self, column: int) -> Array:
        """Of several conditions, the first."""
        return self.values[..., column].reshape(-1, self.values.shape[-2])[0]

    def times(self, column: int) -> Times:
        return self.dates[column] if column in self.dates else self.column(column)

    def checked_times(self, column: int) -> Times:
        self.numbers([column], "Every row needs its time.")
        return self.times(column)

    def fill_dates(self, column: int, dates: Any) -> None:
        """As a channel, they are in seconds."""
        seconds = as_numbers(dates)
        self.values[:, column] = seconds - (dates.dtype.kind != "m") * np.fmin.reduce(seconds)
        self.set_dates(column, dates)

    def set_dates(self, column: int, dates: Any, parts: Iterable[int] = ()) -> None:
        self.dates[column], self.date_parts = dates, sorted({*self.date_parts, *parts})
        if dates.hasnans and column not in self.unreadable:
            flaw = (int(dates.isna().argmax()), "gives no date or time that exists. Correct it.")
            self.unreadable = self.unreadable | {column: flaw}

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
        bad = np.isinf(values) if gaps or self.gaps else ~np.isfinite(values)
        if bad.any():
            index = np.unravel_index(bad.argmax(), bad.shape)
            place = self.place(int(index[-2]), columns[index[-1]])
            if bad.ndim == 3:
                place = f"condition {index[0] + 1}, {place}"
            cause = "is infinite." if np.isinf(values[index]) else f"is empty or NaN. {advice}"
            raise self.source.refusal(f"{place} {cause}")


def guess_time_axis(table: Table) -> int:
    """Time runs down the rows, unless both the shape and the values speak against it."""
    if table.values.ndim == 3:
        return _axis_of_conditions(table)
    is_named = table.names and not all(name.isdecimal() for name in table.names[1:] or ["x"])
    if table.dates or is_named or (table.names or [""])[0].lower() == "year":
        return 0
    if list(map(place_in_year, table.labels.get(0, [])[1:])) == [*range(1, 13)]:
        return 1  # a row of years, above one for each month
    values = np.delete(table.values, list(table.labels), axis=1)
    rows, columns = values.shape
    if min(rows, columns) < FEWEST_SAMPLES or max(rows, columns) >= 10 * min(rows, columns):
        return int(columns > rows)
    steps = np.diff(values[:, 0])
    if rows == columns and steps[0] > 0 and np.allclose(steps, steps[0]):  # a clock, not a sample
        return 0
    down, across = _roughness(values, 0), _roughness(values, 1)
    if rows > columns and not (down > _ROUGH and across < _SMOOTH and columns >= 10):
        return 0
    if down < _SMOOTH and across > _ROUGH:
        return 0
    if columns >= rows and across < down / 2:
        return 1
    raise table.source.refusal(
        f"in these {shape_text(values.shape)} values, time could run either way. Set "
        "target.time_axis=0 if a row is a moment, or target.time_axis=1 if a column is."
    )


def with_time_down(table: Table, axis: int) -> Table:
    """The table with time along its rows."""
    if axis >= table.values.ndim:
        raise table.source.refusal(f"target.time_axis={axis}, but the values have axes 0 and 1.")
    if table.values.ndim == 3:
        return replace(table, values=np.moveaxis(table.values, axis, 1))
    if axis == 0:
        return table
    skipped = int(0 in table.labels or (table.names or ["?"])[0] == "")
    table.require_readable(range(skipped, table.width))
    notes = [*table.notes, "Time runs along the columns (target.time_axis=1)."]
    values, names = table.values[:, skipped:].T, table.labels.get(0)
    turned = Table(table.source, values, table.description, names, notes, gaps=table.gaps)
    return replace(turned, transposed=True, origin=lambda r, c: table.place(c, r + skipped))


def _axis_of_conditions(table: Table) -> int:
    values = table.values
    longest = int(np.argmax(values.shape))
    if values.shape[1] == values.shape[longest]:
        return 1
    if values.shape[1] >= FEWEST_SAMPLES and _roughness(values, 1) < _roughness(values, longest):
        return 1
    raise table.source.refusal(
        f"these {shape_text(values.shape)} values do not look like conditions × time × channels. "
        "Name the axis of time, counted from 0, with target.time_axis. Of the other two, "
        "the first must be the conditions."
    )


def _roughness(values: Array, axis: int) -> float:
    """The mean step along an axis, over the mean distance from the average along it."""
    values = np.where(np.isfinite(values), values, 0)
    spread = np.abs(values - values.mean(axis=axis, keepdims=True)).mean()
    return float(np.abs(np.diff(values, axis=axis)).mean() / spread) if spread else np.inf
