"""From cells to numbers, as people write them: with a decimal point or comma, or grouped digits."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache

import numpy as np

from rforce.arrays import Array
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


def _is_number(cell: str) -> bool:
    return bool(_NUMERAL.fullmatch(cell)) or cell.lower() in _WORDS


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_value(cell: str) -> bool:
    return _is_number(cell) or is_time(cell) or cell == UNCOMPUTED


def _plain_numbers(cells: Sequence[str], decimal_mark: str) -> Array | None:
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
                table.fill_dates(column, pd.Index(values.astype(f"{values.dtype.kind}8[us]")))
        elif values.dtype.kind in "USO":
            with source.parsing():
                texts[column] = as_texts(values)
        else:
            table.unreadable[column] = (0, f"is of type {values.dtype}, not a real number.")
    fill_columns(table, texts, ",")
    return table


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


def fill_columns(table: Table, columns: dict[int, list[str]], separator: str | None) -> None:
    """What is wrong with a column is recorded, and only matters if the column is used."""
    told = {"point": ".", "comma": ","}.get(table.source.decimal)
    customary = told or {";": ",", None: None}.get(separator, ".")
    in_file = cache(lambda: set().union(*map(_spellings, columns.values())))
    for column, cells in columns.items():
        if customary == "." and (plain := _plain_numbers(cells, ".")) is not None:
            table.values[:, column] = plain
        elif UNCOMPUTED in cells:
            remedy = "Have a spreadsheet program recalculate all formulas, and save it."
            cause = f"is a formula with no stored value. {remedy}"
            table.unreadable[column] = (cells.index(UNCOMPUTED), cause)
        elif sum(map(is_time, cells[:20])) > len(cells[:20]) / 2:
            _fill_times(table, column, cells)
        elif _holds_numbers(cells, spellings := _spellings(cells)):
            mark = told or _decimal_mark(spellings, in_file, customary)
            _fill_numbers(table, column, cells, mark)
        elif not (any(spellings) and all(map(is_missing, set(cells)))):
            table.labels[column] = cells
            table.unreadable[column] = (0, "starts a column that holds no numbers.")


def _fill_times(table: Table, column: int, cells: list[str]) -> None:
    dates, may_be_swapped = from_cells(cells)
    table.fill_dates(column, dates)
    if dates.hasnans:
        row = int(dates.isna().argmax())
        table.unreadable[column] = (row, f"holds '{cells[row]}', not a date or a time.")
    elif may_be_swapped:
        cause = "whose day and month could be either way round. Write dates as 2024-12-31."
        table.unreadable[column] = (1, f"holds '{cells[1]}', {cause}")


def _fill_numbers(table: Table, column: int, cells: list[str], mark: str | None) -> None:
    if mark and (plain := _plain_numbers(cells, mark)) is not None:
        table.values[:, column] = plain
        return
    numbers, group = [to_number(cell, mark or ".") for cell in cells], table.source.group
    table.values[:, column] = numbers
    if None in numbers:
        row = numbers.index(None)
        cause = f"holds '{cells[row][:40]}', which is not a number."
        if row < 10 and None not in numbers[row + 1 :] and table.row_numbers is not None:
            cause += f" If the data start below it, set {group}.skip_rows={table.row_numbers[row]}."
        table.unreadable[column] = (row, cause)
    elif mark is None:
        cell = next(filter(_AMBIGUOUS.fullmatch, cells))
        remedy = f"Name the decimal mark with {group}.decimal=point or comma."
        cause = f"holds {cell}, whose mark may be for decimals or for thousands. {remedy}"
        table.unreadable[column] = (cells.index(cell), cause)


def _spellings(cells: Sequence[str]) -> set[str]:
    """The few ways in which a long column is written: its cells, with 1 for the digits 1 to 9."""
    return set("\0".join(cells).translate(_ONES).split("\0"))


def _decimal_mark(
    spellings: set[str], in_file: Callable[[], set[str]], customary: str | None
) -> str | None:
    """By the column, the file or custom, in this order. None if cells like 1,234 leave doubt."""
    shown = _marks_shown(spellings)
    doubtful = {match[1] for match in map(_AMBIGUOUS.fullmatch, spellings) if match}
    if len(shown) == 1 or not doubtful:
        return max(shown, default=".")
    if shown or len(doubtful) > 1:
        return None
    mark, typed = doubtful.pop(), {cell for cell in in_file() if "e" not in cell}
    if shown := _marks_shown(typed):
        is_certain = len(shown) == 1 and _marks_shown(cell for cell in typed if mark in cell)
        return shown.pop() if is_certain else None
    # Among whole numbers in the hundreds, 1.234 may well be in the thousands.
    has_hundreds = any(re.fullmatch(r"-?1\d\d", cell) for cell in spellings)
    return mark if mark == customary and not has_hundreds else None


def _marks_shown(cells: Iterable[str]) -> set[str]:
    """Those that some cell shows, beyond doubt, to be the decimal one."""
    matches = (_NUMERAL.fullmatch(cell) for cell in cells if not _AMBIGUOUS.fullmatch(cell))
    return {m["mark"] or _OTHER_MARK.get(m["group"], "") for m in matches if m} - {""}


def _holds_numbers(cells: Sequence[str], spellings: set[str]) -> bool:
    """Cells like `5 mV` are no labels to leave out: they are meant as data."""
    if any(map(_is_number, spellings)):
        return True
    has_units = any(map(_QUANTITY.fullmatch, spellings))
    is_category = 10 * len(set(cells)) <= len(cells) and not has_units
    if is_category or any(map(_ORDINAL.match, spellings)):
        return False
    return 2 * sum(map(bool, map(_LIKE_A_NUMBER.match, cells))) > sum(map(bool, cells))
