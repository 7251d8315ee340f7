"""From the bytes of a text file to rows of cells: the encoding and the separator."""

import codecs
import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from rforce.files.dates import is_time
from rforce.files.header import Cells
from rforce.files.layout import Sheet
from rforce.files.numerals import is_missing, is_number
from rforce.files.source import MOST_CELLS, MOST_TEXT_BYTES, Source

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A spreadsheet's #N/A or #DIV/0! is a cell, not a comment.
_COMMENT = re.compile(r"\s*(?!#(?i:n/a|nv|[a-z/0]+[!?])\s*(?:[,;|\s]|$))(#+|%+|//|```.*)")
# Between spaces: a quoted name, a date with its time, or a word with its unit in brackets.
_SPACED_CELL = re.compile(
    r""""[^"]*"|'[^']*'|\d+[-/.]\d+[-/.]\d+ \d+:[^ \t]+|[^ \t]+(?: [(\[][^ \t]*[)\]])?"""
)
_ONLY_NUMBERS = re.compile(r"[-+.,\deE \t]*")
_COMMA_PAIR = re.compile(r"([-+]?\d+)(?:,(\d+)([eE][-+]?\d+)?)?")
_SAMPLE_LINES = 50


class Text(NamedTuple):
    lines: list[str]
    """Blank where the file has a comment or a skipped row."""
    comments: dict[int, str]
    separator: str

    def sheet(self, source: Source) -> Sheet:
        rows = _rows(source, self.lines, self.separator)
        return Sheet(
            {number: cells for number, cells in rows if any(cells)},
            {number: _split(line, self.separator) for number, line in self.comments.items()},
            f"text separated by {_SEPARATORS[self.separator]}",
            self.separator,
        )


def read_text(source: Source) -> Text:
    source.limit(source.size, MOST_TEXT_BYTES, "bytes of text")
    lines = _decode(source).rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n").split("\n")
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
    separator = max(_SEPARATORS, key=lambda separator: _fit(sample, separator))
    if separator in ", " and (settled := _separator_of_pairs(source, filled)):
        separator = settled
    width = min((len(_split(line, separator)) for line in sample), default=1)
    source.limit(width * len(filled), MOST_CELLS, "cells")
    # A lone "" is how pandas writes NaN in a single column.
    return Text(["NaN" if line == '""' else line for line in lines], comments, separator)


def _decode(source: Source) -> str:
    content = source.path.read_bytes()
    encoding = next((name for mark, name in _MARKED_ENCODINGS if content.startswith(mark)), None)
    if encoding is None and content[:200].count(0) > len(content[:200]) / 3:
        odd_zeros = content[1:200:2].count(0) > content[:200:2].count(0)
        encoding = "utf-16-le" if odd_zeros else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = content.removeprefix(codecs.BOM_UTF8).decode(encoding or "cp1252", errors="replace")
    if any(chr(code) in text for code in range(9)):
        raise source.refusal(
            "it is neither text nor a known format. "
            "Use CSV, TSV, plain text, XLSX, NPY, NPZ, MAT, HDF5, WAV or FLAC."
        )
    return text.lstrip("\ufeff")


def _split(line: str, separator: str) -> Cells:
    """One line by itself. Only between spaces may a quoted cell hold the separator."""
    if separator != " ":
        return tuple(cell.strip().strip('"') for cell in line.split(separator))
    if _ONLY_NUMBERS.fullmatch(line):
        return tuple(line.split())
    return tuple(cell.strip("\"'") for cell in _SPACED_CELL.findall(line))


def _fit(lines: list[str], separator: str) -> float:
    """Highest for the separator that occurs in the lines, and leaves nothing but values."""
    score = 0.0
    for line in (re.sub(r'"[^"]*"', "0", line) for line in lines):
        if separator == " " or separator in line:
            cells = _split(line, separator)
            readable = all(is_number(c) or is_time(c) or is_missing(c) for c in cells)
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


def _rows(source: Source, lines: list[str], separator: str) -> Iterator[tuple[int, Cells]]:
    if separator == " ":
        yield from ((n, _split(line, " ")) for n, line in enumerate(lines, start=1) if line)
        return
    reader = csv.reader([*lines, ""], delimiter=separator, skipinitialspace=True)
    number = 1
    with suppress(csv.Error):  # raised by a cell of over 128 kB
        for cells in reader:
            if reader.line_num > len(lines) or reader.line_num > number + _SAMPLE_LINES:
                break
            if cells:
                yield number, tuple(map(str.strip, cells))
            number = reader.line_num + 1
    if number <= len(lines):
        flaw = (
            "opens a quotation that is never closed" if '"' in lines[number - 1] else "is too long"
        )
        raise source.refusal(f"row {number} {flaw}.")
