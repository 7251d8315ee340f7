"""From an Excel workbook to rows of cells."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from rforce.files.header import Cells
from rforce.files.layout import UNCOMPUTED, Sheet, is_value
from rforce.files.source import MOST_CELLS, MOST_TEXT_BYTES, Source, listed

_LAST_ROW = 2**20


def read_workbook(source: Source) -> Sheet:
    with zipfile.ZipFile(source.path) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    source.limit(unpacked, MOST_TEXT_BYTES, "bytes when unpacked")
    with source.path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        book = _open(file, formulas=False)
        titles = [sheet.title for sheet in book.worksheets]
        if source.variable not in (None, *titles):
            raise source.refusal(
                f"it has no sheet {source.variable}. "
                f"Set {source.group}.variable to one of: {listed(titles)}."
            )
        wanted = titles if source.variable is None else [source.variable]
        sheets = {title: _rows(source, file, book[title]) for title in wanted}

    filled = [title for title, rows in sheets.items() if _has_numbers(rows)]
    filled = filled or [max(sheets, key=lambda title: len(sheets[title]))]
    if len(filled) > 1:
        raise source.refusal(
            f"several sheets hold numbers: {listed(filled)}. "
            f"Choose one with {source.group}.variable."
        )
    rows = sheets[filled[0]]
    width = 1 + max(map(max, rows.values()), default=0)
    source.limit(width * len(rows), MOST_CELLS, "cells")
    padded: dict[int, Cells] = {
        number: tuple(rows[number].get(column, "") for column in range(width))
        for number in sorted(rows)
    }
    return Sheet(padded, {}, f"sheet {filled[0]}")


def _open(file: Any, *, formulas: bool) -> Any:
    import openpyxl  # slow to import

    book = openpyxl.load_workbook(file, read_only=True, data_only=not formulas)
    book._date_formats = set()  # leaves times as numbers: openpyxl would round them to 1 ms
    return book


def _rows(source: Source, file: Any, sheet: Any) -> dict[int, dict[int, str]]:
    """Only the cells with content, since one that is merely formatted may lie anywhere."""
    rows: dict[int, dict[int, str]] = {}
    valueless = set()
    for cell in _cells(sheet, source.skip_rows):
        if text := _text(cell, sheet.parent.epoch):
            rows.setdefault(cell.row, {})[cell.column - 1] = text
        elif cell.data_type == "n":
            valueless.add((cell.row, cell.column))
    if valueless:
        for cell in _cells(_open(file, formulas=True)[sheet.title], source.skip_rows):
            if cell.data_type == "f" and (cell.row, cell.column) in valueless:
                rows.setdefault(cell.row, {})[cell.column - 1] = UNCOMPUTED
    return rows


def _cells(sheet: Any, skipped: int) -> Iterator[Any]:
    from openpyxl.cell.read_only import EMPTY_CELL

    sheet.reset_dimensions()  # some programs record a wrong extent
    for row in sheet.iter_rows(min_row=skipped + 1, max_row=_LAST_ROW):
        yield from (cell for cell in row if cell is not EMPTY_CELL)


def _has_numbers(rows: dict[int, dict[int, str]]) -> bool:
    return sum(any(map(is_value, cells.values())) for cells in rows.values()) > 1


def _text(cell: Any, epoch: datetime.datetime) -> str:
    value = cell.value
    if type(value) in (int, float) and cell.is_date and 0 <= value < 2.9e6:  # up to the year 9839
        if re.search("[dy]", re.sub(r'\[.*?\]|".*?"', "", cell.number_format.lower())):
            value = epoch + datetime.timedelta(days=value)
        else:
            minutes, microseconds = divmod(round(value * 86400e6), 60_000_000)
            return f"{minutes // 60}:{minutes % 60:02}:{microseconds / 1e6:09.6f}"
    if isinstance(value, float):
        return f"{value:.16e}"  # exact, and its point cannot be taken for a thousands mark
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat(timespec="microseconds")
    return "" if value is None else str(value).strip()
