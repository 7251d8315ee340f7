"""From the bytes of a text file to rows of cells: the encoding and the separator."""

import codecs
import csv
import re
from collections.abc import Iterator

from rforce.files.dates import is_time
from rforce.files.layout import Row, Sheet
from rforce.files.numerals import is_missing, is_number
from rforce.files.source import MOST_CELLS, MOST_TEXT_BYTES, Source

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMMENT = re.compile(r"\s*(#+|%+|//|```.*)")
# Between spaces: a quoted name, a date with its time, or a word with its unit in brackets.
_SPACED_CELL = re.compile(
    r'"([^"]*)"|(\d+[-/.]\d+[-/.]\d+ \d+:[^ \t]+|[^ \t]+(?: [(\[][^ \t]*[)\]])?)'
)
_COMMA_PAIR = re.compile(r"([-+]?\d+)(?:,(\d+)([eE][-+]?\d+)?)?")
_SAMPLE_LINES = 50


def read_text(source: Source) -> Sheet:
    source.limit(source.size, MOST_TEXT_BYTES, "bytes of text")
    text = _decode(source)
    if text.count("\n# name: ") > 1:
        raise source.refusal("it holds several variables in Octave's text format. Use save -v7.")
    lines = text.rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    skipped = max(source.skip_rows, lines[0].strip('"').lower().startswith("sep="))
    lines[:skipped] = [""] * min(skipped, len(lines))

    filled = [line.strip() for line in lines if line.strip()]
    sample = [line for line in filled[-_SAMPLE_LINES:] if not _COMMENT.match(line)]
    separator = max(_SEPARATORS, key=lambda separator: _fit(sample, separator))
    if separator in ", " and (settled := _separator_of_pairs(source, filled)):
        separator = settled
    width = min((len(_split(line, separator)) for line in sample), default=1)
    source.limit(width * len(filled), MOST_CELLS, "cells")
    description = f"text separated by {_SEPARATORS[separator]}"
    return Sheet(list(_rows(source, lines, separator)), description, separator)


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
    if re.search(r"[\x00-\x08]", text):
        raise source.refusal(
            "it is neither text nor a known format. "
            "Use CSV, TSV, plain text, XLSX, NPY, NPZ, MAT or WAV."
        )
    return text.lstrip("\ufeff")


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]
    return [cell.strip() for cell in re.sub(r'"[^"]*"', "0", line).split(separator)]


def _fit(lines: list[str], separator: str) -> float:
    """Highest for the separator that occurs in the lines, and leaves nothing but values."""
    score = 0.0
    for line in lines:
        if separator == " " or separator in re.sub(r'"[^"]*"', "", line):
            cells = _split(line, separator)
            readable = all(is_number(c) or is_time(c) or is_missing(c) for c in cells)
            score += 2 * readable + (0.5 if separator == " " else 1)
    return score


def _separator_of_pairs(source: Source, lines: list[str]) -> str | None:
    """Rows like 3,25 are either two columns of integers or one column with a decimal comma."""
    numeric = [line for line in lines if re.match(r"[-+]?\d\S*$", line)]
    if 2 * len(numeric) < len(lines) or not all(map(_COMMA_PAIR.fullmatch, numeric)):
        return None
    pairs = [match for match in map(_COMMA_PAIR.fullmatch, numeric) if match and match[2]]
    if not pairs:
        return None
    if source.decimal != "auto":
        return " " if source.decimal == "comma" else ","
    above = lines[: lines.index(numeric[0])]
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


def _rows(source: Source, lines: list[str], separator: str) -> Iterator[Row]:
    numbered = enumerate(lines, start=1)
    for number, line in numbered:
        comment = _COMMENT.match(line)
        # A spreadsheet's #N/A is a cell, not a comment.
        if comment and comment[1][0] == "#" and _starts_with_error(line, separator):
            comment = None
        if comment:
            line = line[comment.end() :]
        if separator == " ":
            cells = _split(line, separator)
        elif '"' not in line:
            cells = [cell.strip() for cell in line.split(separator)]
        else:
            while not comment and _has_open_quote(line, separator):
                following = next(numbered, None)
                if following is None or following[0] > number + _SAMPLE_LINES:
                    raise source.refusal(f"row {number} opens a quotation that is never closed.")
                line += " " + following[1]
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            cells = [cell.strip() for cell in cells]
        if line.strip() == '""':  # how pandas writes NaN in a single column
            cells = ["NaN"]
        yield Row(number, cells, bool(comment))


def _starts_with_error(line: str, separator: str) -> bool:
    first = _split(line, separator)[0]
    return bool(first.strip("#")) and is_missing(first)


def _has_open_quote(line: str, separator: str) -> bool:
    return line.count('"') % 2 == 1 and bool(re.search(rf'(^|[{separator}]) *"[^"]*$', line))
