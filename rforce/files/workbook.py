"""From an Excel workbook to rows of cells."""

import datetime
import warnings
import zipfile
from typing import Any

from rforce.files.layout import Row, Sheet
from rforce.files.numerals import is_number
from rforce.files.source import MOST_TEXT_BYTES, Source, listed


def read_workbook(source: Source) -> Sheet:
    import openpyxl  # slow to import

    with zipfile.ZipFile(source.path) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    source.limit(unpacked, MOST_TEXT_BYTES, "bytes when unpacked")
    with source.path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        titles = [sheet.title for sheet in book.worksheets]
        if source.variable not in (None, *titles):
            raise source.refusal(
                f"it has no sheet {source.variable}. "
                f"Set {source.group}.variable to one of: {listed(titles)}."
            )
        wanted = titles if source.variable is None else [source.variable]
        sheets = {title: _rows(book[title], source.skip_rows) for title in wanted}

    filled = [title for title, rows in sheets.items() if _has_numbers(rows)] or wanted[:1]
    if len(filled) > 1:
        raise source.refusal(
            f"several sheets hold numbers: {listed(filled)}. "
            f"Choose one with {source.group}.variable."
        )
    return Sheet(sheets[filled[0]], f"sheet {filled[0]}")


def _rows(sheet: Any, skipped: int) -> list[Row]:
    sheet.reset_dimensions()  # some programs record a wrong extent
    rows = [[_text(value) for value in row] for row in sheet.iter_rows(values_only=True)]
    width = max(map(len, rows), default=0)
    padded = (cells + [""] * (width - len(cells)) for cells in rows)
    return [Row(number, cells) for number, cells in enumerate(padded, start=1)][skipped:]


def _has_numbers(rows: list[Row]) -> bool:
    return sum(any(map(is_number, row.cells)) for row in rows) > 1


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.16e}"  # exact, and its point cannot be taken for a thousands mark
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat(timespec="microseconds")
    return "" if value is None else str(value).strip()
