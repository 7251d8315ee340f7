"""From cells to numbers, as people write them: with a decimal point or comma, or grouped digits."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from rforce.arrays import Array
from rforce.calendars import as_numbers
from rforce.files.dates import from_cells, is_time
from rforce.files.source import Source
from rforce.files.table import Table

UNCOMPUTED = "=FORMULA()"
"""Stands for a formula whose value the workbook does not hold."""

_NUMERAL = re.compile(
    r"""(?P<sign>[-+−–]?)
    (?: (?P<grouped>[1-9]\d{0,2} (?P<group>[.,'’\ \xa0\u202f\u2009]) \d{3} (?:(?P=group)\d{3})*)
        (?![ed])
      | (?P<whole>\d+) | (?=[.,]\d) )
    (?: (?!(?P=group)) (?P<mark>[.,]) (?P<fraction>\d*) )?
    (?: [ed] (?P<exponent>[-+−]?\d{1,4}) )?
    (?P<percent>\s?%)?""",
    re.VERBOSE | re.IGNORECASE,
)
_AMBIGUOUS = re.compile(r"[-+−–]?[1-9]\d{0,2}([.,])\d{3}(?:\s?%)?")
_MISSING = re.compile(
    r"|[-–—?.]|[-+]?nan|n/?a|<na>|nat|null|none|#+|\*+|#(n/a|nv|[a-z/0]+[!?])", re.IGNORECASE
)
_WORDS = {"true": 1.0, "false": 0.0, "inf": math.inf, "+inf": math.inf, "-inf": -math.inf}
_OTHER_MARK = {".": ",", ",": "."}
_ONES = str.maketrans("23456789", "11111111")

_LIKE_A_NUMBER = re.compile(r"\W*\d|[A-Z]{3} \d")
_QUANTITY = re.compile(r"(\W*|[A-Z]{3} )[\d.,]+\W*( \S+)?")
_ORDINAL = re.compile(r"\d+(st|nd|rd|th)\b")


def is_number(cell: str) -> bool:
    return bool(_NUMERAL.fullmatch(cell)) or cell.lower() in _WORDS


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_value(cell: str) -> bool:
    return is_number(cell) or is_time(cell) or cell == UNCOMPUTED


def plain_numbers(cells: Sequence[str], decimal_mark: str = ".") -> Array | None:
    """The fast way, if every cell is empty or a number without grouped digits."""
    text = "".join(cells)
    if not text or "_" in text or _OTHER_MARK[decimal_mark] in text:  # Python reads 1_2 as 12
        return None
    if decimal_mark == "," or not all(cells):
        cells = [cell.replace(",", ".") or "nan" for cell in cells]
    try:
        return np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        return None


def spellings_of(cells: Sequence[str]) -> set[str]:
    """The few ways in which a long column is written: its cells, with 1 for the digits 1 to 9."""
    return set("\0".join(cells).translate(_ONES).split("\0"))


def first_ambiguous(cells: Sequence[str]) -> tuple[int, str] | None:
    """The row and the mark of the first cell like 1,234, whose mark could be either kind."""
    matches = enumerate(map(_AMBIGUOUS.fullmatch, cells))
    return next(((row, match[1]) for row, match in matches if match), None)


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell shows, beyond doubt, to be the decimal one."""
    marks = {match["mark"] or _OTHER_MARK.get(match["group"], "") for match in _certain(cells)}
    return marks - {""}


def grouping_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell shows, beyond doubt, to group digits."""
    return {match["group"] for match in _certain(cells) if match["group"]}


def _certain(cells: Iterable[str]) -> Iterable[re.Match[str]]:
    return filter(None, (_NUMERAL.fullmatch(c) for c in cells if not _AMBIGUOUS.fullmatch(c)))


def to_number(cell: str, decimal_mark: str) -> float | None:
    """NaN for a missing value, None for text. The mark only decides cells like 1,234."""
    match = _NUMERAL.fullmatch(cell)
    if not match:
        return math.nan if is_missing(cell) else _WORDS.get(cell.lower())
    whole, fraction = match["whole"] or "0", match["fraction"] or "0"
    if match["group"] == decimal_mark and _AMBIGUOUS.fullmatch(cell):
        whole, fraction = match["grouped"].split(decimal_mark)
    elif match["group"]:
        whole = match["grouped"].replace(match["group"], "")
    exponent = int((match["exponent"] or "0").replace("−", "-")) - 2 * bool(match["percent"])
    sign = "" if match["sign"] in "+" else "-"
    return float(f"{sign}{whole}.{fraction}e{exponent}")


def field_table(source: Source, fields: dict[str, Array], description: str) -> Table:
    """Vectors of one length, each of its own type. Text is read as a sheet's cells are."""
    length = len(next(iter(fields.values())))
    table = Table(source, np.full((length, len(fields)), np.nan), description, list(fields))
    texts = {}
    for column, values in enumerate(fields.values()):
        if values.dtype.kind in "biuf":
            table.values[:, column] = values
        elif values.dtype.kind in "mM":
            import pandas as pd  # slow to import

            with source.parsing():
                _fill_dates(table, column, pd.Index(values.astype(f"{values.dtype.kind}8[us]")))
        elif values.dtype.kind in "USO":
            with source.parsing():
                texts[column] = as_texts(values)
        else:
            table.unreadable[column] = (0, f"is of type {values.dtype}, not a real number.")
    Converter(table, texts, None).fill()
    return table


def _fill_dates(table: Table, column: int, dates: Any) -> None:
    """As a channel, they are in seconds."""
    seconds = as_numbers(dates)
    table.values[:, column] = seconds - (dates.dtype.kind != "m") * np.fmin.reduce(seconds)
    table.set_dates(column, dates)


def restore_dtypes(table: Table, dtypes: Array) -> None:
    """Give a DataFrame's dates the zones and the periods that NumPy could not hold."""
    for column, dates in table.dates.items():
        if dtypes[column].startswith("period"):
            table.dates[column] = dates.astype(str(dtypes[column]))
        elif dtypes[column]:
            table.dates[column] = dates.tz_localize("UTC").tz_convert(str(dtypes[column]))


def as_texts(values: Array) -> list[str]:
    if values.dtype.kind == "U":  # NumPy does not check that these are characters
        values.astype(values.dtype.newbyteorder("<")).tobytes().decode("utf-32-le")
    items = values.ravel().tolist()
    return [(x.decode(errors="replace") if isinstance(x, bytes) else str(x)).strip() for x in items]


class Converter:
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
            if points_are_decimal and (plain := plain_numbers(cells)) is not None:
                self._table.values[:, column] = plain
            elif UNCOMPUTED in cells:
                self._table.unreadable[column] = (
                    cells.index(UNCOMPUTED),
                    "is a formula with no stored value. Open the workbook in a spreadsheet "
                    "program, have it recalculate all formulas, and save it.",
                )
            elif sum(map(is_time, cells[:20])) > len(cells[:20]) / 2:
                self._fill_times(column, cells)
            elif _holds_numbers(cells, spellings := spellings_of(cells)):
                self._fill_numbers(column, cells, self._decimal_mark(column, cells, spellings))
            elif not (any(spellings) and all(map(is_missing, set(cells)))):
                self._table.labels[column] = cells
                self._table.unreadable[column] = (0, "starts a column that holds no numbers.")

    def _fill_times(self, column: int, cells: list[str]) -> None:
        dates, may_be_swapped = from_cells(cells)
        if dates.hasnans:
            row = int(dates.isna().argmax())
            self._table.unreadable[column] = (row, f"holds '{cells[row]}', not a date or a time.")
        elif may_be_swapped:
            cause = "whose day and month could be either way round. Write dates as 2024-12-31."
            self._table.unreadable[column] = (1, f"holds '{cells[1]}', {cause}")
        _fill_dates(self._table, column, dates)

    def _fill_numbers(self, column: int, cells: list[str], mark: str) -> None:
        if (plain := plain_numbers(cells, mark)) is not None:
            self._table.values[:, column] = plain
            return
        numbers = [to_number(cell, mark) for cell in cells]
        self._table.values[:, column] = numbers
        if None in numbers:
            row = numbers.index(None)
            cause = f"holds '{cells[row][:40]}', which is not a number."
            is_above = row < 10 and None not in numbers[row + 1 :]
            if is_above and self._table.row_numbers is not None:
                skip = f"{self._source.group}.skip_rows={self._table.row_numbers[row]}"
                cause += f" If the data start below it, set {skip}."
            self._table.unreadable[column] = (row, cause)

    def _decimal_mark(self, column: int, cells: list[str], spellings: set[str]) -> str:
        if self._source.decimal != "auto":
            return "," if self._source.decimal == "comma" else "."
        shown = decimal_marks(spellings)
        if len(shown) == 1:
            return shown.pop()
        ambiguous = first_ambiguous(cells)
        if ambiguous is None:
            return "."
        row, mark = ambiguous
        in_file = decimal_marks(self._all_spellings)
        groups = grouping_marks(self._all_spellings)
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
        return set().union(*map(spellings_of, self._columns.values()))


def _holds_numbers(cells: Sequence[str], spellings: set[str]) -> bool:
    """Cells like `5 mV` are no labels to leave out: they are meant as data."""
    if any(map(is_number, spellings)):
        return True
    is_category = 10 * len(set(cells)) <= len(cells) and not any(
        map(_QUANTITY.fullmatch, spellings)
    )
    if is_category or any(map(_ORDINAL.match, spellings)):
        return False
    return 2 * sum(map(bool, map(_LIKE_A_NUMBER.match, cells))) > sum(map(bool, cells))
