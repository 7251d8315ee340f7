"""From rows of cells to a table of numbers, a column at a time."""

import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from rforce.files import numerals
from rforce.files.dates import is_time, to_seconds
from rforce.files.layout import Sheet, find_layout
from rforce.files.source import Source
from rforce.files.table import Table

Cells = Sequence[str]

_LIKE_A_NUMBER = re.compile(r"\W*\d|[A-Z]{3} \d")


def to_table(source: Source, sheet: Sheet) -> Table:
    """What is wrong with a column is recorded, and only matters if the column is used."""
    rows, names, notes = find_layout(source, sheet)
    columns = list(zip(*(row.cells for row in rows), strict=True))
    while not any(columns[-1]) and not (names and names[len(columns) - 1]):
        columns.pop()
    table = Table(
        source,
        np.full((len(rows), len(columns)), np.nan),
        sheet.description,
        names and names[: len(columns)],
        notes,
        row_numbers=np.array([row.number for row in rows]),
    )
    _Converter(table, columns, sheet.separator).fill()
    return table


def _has_decorated_numbers(cells: Cells) -> bool:
    """Cells like `5 mV` are no labels to leave out: they are meant as data."""
    return 2 * sum(bool(_LIKE_A_NUMBER.match(cell)) for cell in cells) > sum(map(bool, cells))


class _Converter:
    def __init__(self, table: Table, columns: Sequence[Cells], separator: str | None) -> None:
        self._table = table
        self._columns = columns
        self._separator = separator
        self._group = table.source.group

    def fill(self) -> None:
        points_are_decimal = self._table.source.decimal == "point" or (
            self._table.source.decimal == "auto" and self._separator != ";"
        )
        for column, cells in enumerate(self._columns):
            plain = numerals.plain_numbers(cells)
            if plain is not None and points_are_decimal:
                self._table.values[:, column] = plain
            elif sum(map(is_time, cells[:20])) > len(cells[:20]) / 2:
                self._fill_times(column, cells)
            elif any(map(numerals.is_number, cells)) or _has_decorated_numbers(cells):
                self._fill_numbers(column, cells)
            elif any(cells) and all(map(numerals.is_missing, cells)):
                continue
            else:
                self._table.labels[column] = list(cells)
                self._table.unreadable[column] = (0, "starts a column that holds no numbers.")

    def _fill_times(self, column: int, cells: Cells) -> None:
        seconds = self._table.values[:, column] = to_seconds(cells)
        self._table.dates.append(column)
        if np.isnan(seconds).any():
            row = int(np.isnan(seconds).argmax())
            self._table.unreadable[column] = (row, f"holds '{cells[row]}', not a date or a time.")

    def _fill_numbers(self, column: int, cells: Cells) -> None:
        mark = self._decimal_mark(column, cells)
        numbers = [numerals.to_number(cell, mark) for cell in cells]
        self._table.values[:, column] = numbers
        if None in numbers:
            row = numbers.index(None)
            cause = f"holds '{cells[row][:40]}', which is not a number."
            if row < 10 and self._table.row_numbers is not None:
                skip = f"{self._group}.skip_rows={self._table.row_numbers[row]}"
                cause += f" If the data start below it, set {skip}."
            self._table.unreadable[column] = (row, cause)

    def _decimal_mark(self, column: int, cells: Cells) -> str:
        if self._table.source.decimal != "auto":
            return "," if self._table.source.decimal == "comma" else "."
        ambiguous = numerals.first_ambiguous(cells)
        if ambiguous is None:
            return "."
        row, mark = ambiguous
        shown = numerals.decimal_marks(cells)
        if len(shown) == 1:
            return shown.pop()
        if not shown and len(self._marks_in_file) == 1 and mark in self._groupings_in_file:
            return min(self._marks_in_file)
        # Among whole numbers in the hundreds, 1.234 may well be in the thousands.
        hundreds = any(re.fullmatch(r"-?[1-9]\d\d", cell) for cell in cells)
        customary = mark == "." or self._separator == ";"
        if self._marks_in_file == {mark} or (
            customary and not hundreds and not self._marks_in_file
        ):
            return mark
        self._table.unreadable[column] = (
            row,
            f"holds {cells[row]}, where '{mark}' could mark decimals or thousands. "
            f"Name the decimal mark with {self._group}.decimal=point or comma.",
        )
        return mark

    @cached_property
    def _groupings_in_file(self) -> set[str]:
        return numerals.grouping_marks(cell for cells in self._columns for cell in cells)

    @cached_property
    def _marks_in_file(self) -> set[str]:
        return numerals.decimal_marks(cell for cells in self._columns for cell in cells)
