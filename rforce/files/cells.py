"""From columns of cells or of typed values to a table of numbers."""

import re
from collections.abc import Sequence
from functools import cached_property
from operator import itemgetter

import numpy as np

from rforce.arrays import Array
from rforce.files import numerals
from rforce.files.dates import is_time, to_seconds
from rforce.files.layout import UNCOMPUTED, Layout, Sheet
from rforce.files.source import Source
from rforce.files.table import Table

Columns = list[list[str] | Array]
"""Each holds cells, or numbers that have been read already."""

_LIKE_A_NUMBER = re.compile(r"\W*\d|[A-Z]{3} \d")


def sheet_table(source: Source, sheet: Sheet, layout: Layout) -> Table:
    width = len(layout.rows[0])
    columns: Columns = [list(map(itemgetter(column), layout.rows)) for column in range(width)]
    return column_table(source, sheet, layout, columns)


def column_table(source: Source, sheet: Sheet, layout: Layout, columns: Columns) -> Table:
    numbers, _, names, notes = layout
    while len(columns) > 1 and not (names and names[len(columns) - 1]):
        if not isinstance(columns[-1], list) or any(columns[-1]):
            break
        columns.pop()
    if skipped := numbers[-1] - numbers[0] + 1 - len(numbers):
        notes.append(f"Lines among the data that hold no sample are skipped: {skipped}.")
    values = np.full((len(numbers), len(columns)), np.nan)
    names = names and names[: len(columns)]
    table = Table(source, values, sheet.description, names, notes, np.array(numbers))
    texts = {}
    for column, cells in enumerate(columns):
        if isinstance(cells, list):
            texts[column] = cells
        else:
            values[:, column] = cells
    _Converter(table, texts, sheet.separator).fill()
    return table


def field_table(source: Source, fields: dict[str, Array], description: str) -> Table:
    """Vectors of one length, each of its own type. Text is read as a sheet's cells are."""
    length = len(next(iter(fields.values())))
    table = Table(source, np.full((length, len(fields)), np.nan), description, list(fields))
    texts = {}
    for column, values in enumerate(fields.values()):
        if values.dtype.kind in "biuf":
            table.values[:, column] = values
        elif values.dtype.kind in "mM":
            with source.parsing():
                if values.dtype.kind == "M":
                    values = values.astype("datetime64[us]")
                    values = values - values[np.isnat(values).argmin()]
                table.values[:, column] = values / np.timedelta64(1, "s")
            table.dates.append(column)
        elif values.dtype.kind in "USO":
            with source.parsing():
                texts[column] = as_texts(values)
        else:
            table.unreadable[column] = (0, f"is of type {values.dtype}, not a real number.")
    _Converter(table, texts, None).fill()
    return table


def as_texts(values: Array) -> list[str]:
    if values.dtype.kind == "U":  # NumPy does not check that these are characters
        values.astype(values.dtype.newbyteorder("<")).tobytes().decode("utf-32-le")
    items = values.ravel().tolist()
    return [(x.decode(errors="replace") if isinstance(x, bytes) else str(x)).strip() for x in items]


class _Converter:
    """What is wrong with a column is recorded, and only matters if the column is used."""

    def __init__(self, table: Table, columns: dict[int, list[str]], separator: str | None) -> None:
        self._table = table
        self._columns = columns
        self._separator = separator
        self._source = table.source

    def fill(self) -> None:
        points_are_decimal = self._source.decimal == "point" or (
            self._source.decimal == "auto" and self._separator != ";"
        )
        for column, cells in self._columns.items():
            if points_are_decimal and (plain := numerals.plain_numbers(cells)) is not None:
                self._table.values[:, column] = plain
            elif UNCOMPUTED in cells:
                self._table.unreadable[column] = (
                    cells.index(UNCOMPUTED),
                    "is a formula with no stored value. Open the workbook in a spreadsheet "
                    "program and save it, which stores the values of its formulas.",
                )
            elif sum(map(is_time, cells[:20])) > len(cells[:20]) / 2:
                self._fill_times(column, cells)
            elif _holds_numbers(cells, spellings := numerals.spellings(cells)):
                self._fill_numbers(column, cells, self._decimal_mark(column, cells, spellings))
            elif not (any(spellings) and all(map(numerals.is_missing, set(cells)))):
                self._table.labels[column] = cells
                self._table.unreadable[column] = (0, "starts a column that holds no numbers.")

    def _fill_times(self, column: int, cells: list[str]) -> None:
        seconds = self._table.values[:, column] = to_seconds(cells)
        self._table.dates.append(column)
        if np.isnan(seconds).any():
            row = int(np.isnan(seconds).argmax())
            self._table.unreadable[column] = (row, f"holds '{cells[row]}', not a date or a time.")

    def _fill_numbers(self, column: int, cells: list[str], mark: str) -> None:
        if (plain := numerals.plain_numbers(cells, mark)) is not None:
            self._table.values[:, column] = plain
            return
        numbers = [numerals.to_number(cell, mark) for cell in cells]
        self._table.values[:, column] = numbers
        if None in numbers:
            row = numbers.index(None)
            cause = f"holds '{cells[row][:40]}', which is not a number."
            if row < 10 and self._table.row_numbers is not None:
                skip = f"{self._source.group}.skip_rows={self._table.row_numbers[row]}"
                cause += f" If the data start below it, set {skip}."
            self._table.unreadable[column] = (row, cause)

    def _decimal_mark(self, column: int, cells: list[str], spellings: set[str]) -> str:
        if self._source.decimal != "auto":
            return "," if self._source.decimal == "comma" else "."
        shown = numerals.decimal_marks(spellings)
        if len(shown) == 1:
            return shown.pop()
        ambiguous = numerals.first_ambiguous(cells)
        if ambiguous is None:
            return "."
        row, mark = ambiguous
        in_file = numerals.decimal_marks(self._all_spellings)
        groups = numerals.grouping_marks(self._all_spellings)
        if not shown and len(in_file) == 1 and mark in groups:
            return in_file.pop()
        # Among whole numbers in the hundreds, 1.234 may well be in the thousands.
        hundreds = any(re.fullmatch(r"-?1\d\d", cell) for cell in spellings)
        customary = mark == "." or self._separator == ";"
        if in_file != {mark} and (in_file or hundreds or not customary):
            self._table.unreadable[column] = (
                row,
                f"holds {cells[row]}, where '{mark}' could mark decimals or thousands. "
                f"Name the decimal mark with {self._source.group}.decimal=point or comma.",
            )
        return mark

    @cached_property
    def _all_spellings(self) -> set[str]:
        return set().union(*map(numerals.spellings, self._columns.values()))


def _holds_numbers(cells: Sequence[str], spellings: set[str]) -> bool:
    """Cells like `5 mV` are no labels to leave out: they are meant as data."""
    if any(map(numerals.is_number, spellings)):
        return True
    return 2 * sum(map(bool, map(_LIKE_A_NUMBER.match, cells))) > sum(map(bool, cells))
