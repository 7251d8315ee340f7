"""From a text file or an Excel workbook to rows of cells."""

import csv
import datetime
import gzip
import json
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from rforce.files.cells import UNCOMPUTED, is_missing, is_value
from rforce.files.layout import Cells, Sheet
from rforce.files.source import MOST_CELLS, MOST_TEXT_BYTES, Source, listed

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
# A spreadsheet's #N/A or #DIV/0! is a cell, not a comment.
_COMMENT = re.compile(r"\s*(?!#(?i:n/a|nv|[a-z/0]+[!?])\s*(?:[,;|\s]|$))(#+|%+|//|```.*)")
# Between spaces: a quoted name, a date with its time, or a word with its unit in brackets.
_SPACED_CELL = re.compile(
    r""""[^"]*"|'[^']*'|\d+[-/.]\d+[-/.]\d+ \d+:[^ \t]+|[^ \t]+(?: [(\[][^ \t]*[)\]])?"""
)
_ONLY_NUMBERS = re.compile(r"[-+.,\deE \t]*")
_COMMA_PAIR = re.compile(r"([-+]?\d+)(?:,(\d+))?([eE][-+]?\d+)?")
_SAMPLE_LINES = 50
_FORMULA = re.compile(rb"[<:]f[\s>/]")
_LAST_ROW = 2**20


def read_text(source: Source) -> Sheet:
    if source.variable is not None:
        raise source.refusal(f"text has no variables. Leave {source.group}.variable unset.")
    text, encoding = _decoded(source)
    lines = text.rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    skipped = max(source.skip_rows, lines[0].strip('"').lower().startswith("sep="))
    lines[:skipped] = [""] * min(skipped, len(lines))
    comments = {}
    for index, mark in enumerate(map(_COMMENT.match, lines)):
        if mark:
            comments[index + 1], lines[index] = lines[index][mark.end() :], ""
    if sum(comment.startswith(" name: ") for comment in comments.values()) > 1:
        raise source.refusal("it holds several variables in Octave's text format. Use save -v7.")

    filled = list(filter(None, map(str.strip, lines)))
    sample = filled[-_SAMPLE_LINES:]
    separator = max(_SEPARATORS, key=lambda separator: _separator_score(sample, separator))
    if separator in ", " and (settled := _separator_of_pairs(source, filled)):
        separator = settled
    width = min((len(_split(line, separator)) for line in sample), default=1)
    source.limit(width * len(filled), MOST_CELLS, "cells")
    # A lone "" is how pandas writes NaN in a single column.
    rows = _text_rows(source, ["NaN" if line == '""' else line for line in lines], separator)
    description = f"text separated by {_SEPARATORS[separator]}"
    if source.group == "target" and not encoding.startswith("utf-8"):
        description += f", in target.encoding={encoding}"
    remarks = {number: _split(line, separator) for number, line in comments.items()}
    filled_rows = {number: cells for number, cells in rows.items() if any(cells)}
    return Sheet(filled_rows, remarks, description, separator, rows.keys() - filled_rows.keys())


def _decoded(source: Source) -> tuple[str, str]:
    """Unicode if it is valid, and else Windows-1252. Statistical detectors garble short headers."""
    with source.path.open("rb") as file:
        unpacked = gzip.GzipFile(fileobj=file) if file.peek().startswith(b"\x1f\x8b") else file
        content = unpacked.read(MOST_TEXT_BYTES + 1)
    source.limit(max(source.size, len(content)), MOST_TEXT_BYTES, "bytes of text or more")
    # JSON's rule goes by the byte-order mark, or by where ASCII leaves zeros, as in the last row.
    unicode = max(json.detect_encoding(content), json.detect_encoding(content[-4:]), key=len)
    encoding = source.encoding or unicode
    try:
        text = content.decode(encoding)
    except (LookupError, ValueError) as error:
        if source.encoding:
            raise source.refusal(f"target.encoding={encoding} does not read it: {error}.") from None
        encoding = "cp1252" if unicode.startswith("utf-8") else unicode
        text = content.removeprefix(b"\xef\xbb\xbf").decode(encoding, errors="replace")
    if any(chr(code) in text for code in range(9)):
        raise source.refusal(
            "it is neither text nor a known format. "
            "Use CSV, TSV, plain text, XLSX, NPY, NPZ, MAT, HDF5, netCDF, NWB, WAV or FLAC."
        )
    return text.lstrip("\ufeff"), encoding


def _split(line: str, separator: str) -> Cells:
    """One line by itself. Only between spaces may a quoted cell hold the separator."""
    if separator != " ":
        return tuple(cell.strip().strip('"') for cell in line.split(separator))
    if _ONLY_NUMBERS.fullmatch(line):
        return tuple(line.split())
    return tuple(cell.strip("\"'") for cell in _SPACED_CELL.findall(line))


def _separator_score(lines: list[str], separator: str) -> float:
    """Highest for the separator that occurs in the lines, and leaves nothing but values."""
    score = 0.0
    for line in (re.sub(r'"[^"]*"', "0", line) for line in lines):
        if separator == " " or separator in line:
            cells = _split(line, separator)
            readable = all(is_value(cell) or is_missing(cell) for cell in cells)
            score += 2 * readable + (0.5 if separator == " " else 1)
    return score


def _separator_of_pairs(source: Source, lines: list[str]) -> str | None:
    """Rows like 3,25 are either two columns of integers or one column with a decimal comma."""
    pairs = []
    for line in filter(re.compile(r"[-+]?\d\S*").fullmatch, lines):
        if not (pair := _COMMA_PAIR.fullmatch(line)):
            return None
        pairs.append(pair)
    if 2 * len(pairs) < len(lines) or not any(pair[2] for pair in pairs):
        return None
    above, pairs = lines[: lines.index(pairs[0][0])], [pair for pair in pairs if pair[2]]
    if source.decimal != "auto":
        return " " if source.decimal == "comma" else ","
    if any(pair[1] == "-0" or pair[3] for pair in pairs):
        return " "
    if above and len(_split(above[-1], ",")) == 2:
        return ","
    if any(re.match(r"0\d", pair[2]) for pair in pairs):
        return " "
    raise source.refusal(
        f"a row such as {pairs[0][0]} is either one number with a decimal comma or two columns. "
        f"Say which with {source.group}.decimal=comma or {source.group}.decimal=point."
    )


def _text_rows(source: Source, lines: list[str], separator: str) -> dict[int, Cells]:
    if separator == " ":
        return {n: _split(line, " ") for n, line in enumerate(lines, start=1) if line.strip()}
    reader = csv.reader([*lines, ""], delimiter=separator, skipinitialspace=True)
    rows, number = {}, 1
    with suppress(csv.Error):  # raised by a cell of over 128 kB
        for cells in reader:
            if reader.line_num > len(lines) or reader.line_num > number + _SAMPLE_LINES:
                break
            if len(cells) > 1 or any(cells):
                rows[number] = tuple(map(str.strip, cells))
            number = reader.line_num + 1
    if number <= len(lines):
        raise source.refusal(
            f"row {number} opens a quotation that is never closed, or is too long."
        )
    return rows


def read_workbook(source: Source) -> Sheet:
    with zipfile.ZipFile(source.path) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        source.limit(unpacked, MOST_TEXT_BYTES, "bytes when unpacked")
        settings = archive.read("xl/workbook.xml")
        has_formulas = any(map(_FORMULA.search, map(archive.read, archive.namelist())))
    if b"purl.oclc.org/ooxml/spreadsheetml" in settings:
        raise source.refusal("it is in Strict Open XML. Save it as a plain XLSX, or as CSV.")
    # A program that cannot calculate stores 0 for each formula, and asks for this.
    is_uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))
    with source.path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        book = _open_workbook(file, formulas=False)
        titles = [sheet.title for sheet in book.worksheets]
        choice = f"Set {source.group}.variable to one of: {listed(titles)}."
        if source.variable not in (None, *titles):
            raise source.refusal(f"it has no sheet {source.variable}. {choice}")
        wanted = titles if source.variable is None else [source.variable]
        formulas = _open_workbook(file, formulas=True) if has_formulas else None
        sheets = {t: _sheet_rows(source, book[t], formulas, is_uncalculated) for t in wanted}

    filled = [title for title, rows in sheets.items() if _has_numbers(rows)]
    if len(filled) > 1:
        raise source.refusal(f"several sheets hold numbers: {listed(filled)}. {choice}")
    title = max(filled or sheets, key=lambda title: len(sheets[title]))
    rows = sheets[title]
    width = 1 + max(map(max, rows.values()), default=0)
    source.limit(width * len(rows), MOST_CELLS, "cells")
    padded = {n: tuple(rows[n].get(column, "") for column in range(width)) for n in sorted(rows)}
    return Sheet(padded, {}, f"sheet {title}", None, range(_LAST_ROW))


def _open_workbook(file: Any, *, formulas: bool) -> Any:
    import openpyxl  # slow to import

    book = openpyxl.load_workbook(file, read_only=True, data_only=not formulas)
    book._date_formats = set()  # leaves times as numbers: openpyxl would round them to 1 ms
    return book


def _sheet_rows(
    source: Source, sheet: Any, with_formulas: Any, is_uncalculated: bool
) -> dict[int, dict[int, str]]:
    """Only the cells with content, since one that is merely formatted may lie anywhere."""
    rows: dict[int, dict[int, str]] = {}
    valueless, zeros = set(), set()
    for cell in _cells(sheet, source.skip_rows):
        if text := _cell_text(cell, sheet.parent.epoch):
            rows.setdefault(cell.row, {})[cell.column - 1] = text
        if cell.data_type == "n" and not text:
            valueless.add((cell.row, cell.column))
        elif is_uncalculated and cell.value == 0:
            zeros.add((cell.row, cell.column))
    if with_formulas and (valueless or zeros):
        cells = _cells(with_formulas[sheet.title], source.skip_rows)
        formulas = {(cell.row, cell.column) for cell in cells if cell.data_type == "f"}
        calculated = {column for _, column in formulas - valueless - zeros}
        for row, column in formulas:
            if (row, column) in valueless or column not in calculated:
                rows.setdefault(row, {})[column - 1] = UNCOMPUTED
    return rows


def _cells(sheet: Any, skipped: int) -> Iterator[Any]:
    from openpyxl.cell.read_only import EMPTY_CELL

    sheet.reset_dimensions()  # some programs record a wrong extent
    for row in sheet.iter_rows(min_row=skipped + 1, max_row=_LAST_ROW):
        yield from (cell for cell in row if cell is not EMPTY_CELL)


def _has_numbers(rows: dict[int, dict[int, str]]) -> bool:
    return sum(any(map(is_value, cells.values())) for cells in rows.values()) > 1


def _cell_text(cell: Any, epoch: datetime.datetime) -> str:
    value = cell.value
    is_styled_number = type(value) in (int, float) and cell._style_id
    if is_styled_number and cell.is_date and 0 <= value < 2.9e6:  # up to the year 9839
        seconds = value * 86400
        if abs(seconds - round(seconds, 3)) < 2e-5:  # a day number holds no more digits
            seconds = round(seconds, 3)
        if re.search("[dy]", re.sub(r'\[.*?\]|".*?"', "", cell.number_format.lower())):
            is_early = value < 60 and epoch.year < 1900  # Excel takes 1900 for a leap year
            value = epoch + datetime.timedelta(days=is_early, seconds=seconds)
        else:
            minutes, microseconds = divmod(round(seconds * 1e6), 60_000_000)
            return f"{minutes // 60}:{minutes % 60:02}:{microseconds / 1e6:09.6f}"
    if isinstance(value, float):
        return f"{value:.16e}"  # exact, and its point cannot be taken for a thousands mark
    return "" if value is None else str(value).strip()
