"""Among rows of cells, find the data and their names, and leave titles and remarks aside."""

import re
from collections import Counter
from collections.abc import Container
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from rforce.files.cells import fill_columns, is_missing, is_value, to_number
from rforce.files.source import MOST_CELLS, Source
from rforce.files.table import Table

_SUMMARY = re.compile(r"((grand )?totals?|sum|summe|mean|average):?", re.IGNORECASE)
_TITLES = re.compile(r"(channel ?)?(title|name|label)s? ?[=:]", re.IGNORECASE)
_SAMPLE_ROWS = 100

Cells = tuple[str, ...]

_UNIT = re.compile(
    r"|[(\[].*[)\]]|([kmcµμunp]?(s|m|V|A|N|g|Hz|Pa|W|rad|deg)[./*·]?){1,2}(s\S{0,2})?"
    r"|(?i:sec(onds)?|degrees|radians|volts|newtons|met(er|re)s)|°C?|%|-|a\.u\."
)


class Sheet(NamedTuple):
    """The rows that are not blank, under their numbers in the file."""

    rows: dict[int, Cells]
    comments: dict[int, Cells]
    description: str
    separator: str | None
    empty: Container[int]
    """Of the other rows, those that have cells, with nothing in them."""


class Layout(NamedTuple):
    """The rows of data, all of one width."""

    numbers: list[int]
    rows: list[Cells]
    names: list[str] | None
    notes: list[str]


def find_layout(source: Source, sheet: Sheet) -> Layout:
    numbers, rows = list(sheet.rows), list(sheet.rows.values())
    sample = [row for row in rows[:: len(rows) // _SAMPLE_ROWS + 1] if any(map(is_value, row))]
    if not sample:
        raise source.refusal("it holds no numbers.")
    sample = sample[len(sample) // 2 :]
    width = Counter(map(len, sample)).most_common(1)[0][0]
    counts = Counter(c for cells in sample for c, cell in enumerate(cells) if is_value(cell))
    half = max(counts.values()) / 2
    numeric = [column for column in range(width) if counts[column] >= half] or [0]

    notes = []
    first = _first_data_row(rows, numeric, width if sheet.separator == " " else None)
    named = first > 0 and sum(map(bool, rows[first - 1])) >= max(2, len(numeric))
    if not named and _is_numbered_header(rows[first], rows[first + 1 :]):
        first += 1
    elif not named and rows[first] == tuple(map(str, range(width))):
        is_square = len(rows) - first == width  # a matrix needs that row
        if not is_square and (width > 2 or _stands_out(rows[first], rows[first + 1 :])):
            raise source.refusal(
                f"row {numbers[first]} may number the columns. If it does, set {source.group}."
                f"skip_rows={numbers[first]}. If it is data, put a row of names above it."
            )
    while len(rows) > first + 1 and width > 1 and _is_remark(rows[-1]):
        rows.pop()
        notes.append(f"Row {numbers.pop()}, below the data, is left out.")

    above = dict(zip(numbers[:first], rows, strict=False))
    # Some instruments put the length of each channel under its name.
    count, given = numbers[-1] - numbers[first], list(filter(None, rows[first]))
    is_count = first and count >= 10 and set(given) == {str(count)}
    if is_count and (len(given) > 1 or _stands_out(rows[first], rows[first + 1 :])):
        notes.append(f"Row {numbers[first]} counts the samples, and is left out.")
        first += 1
    numbers, rows = numbers[first:], rows[first:]
    comments = {number: row for number, row in sheet.comments.items() if number < numbers[0]}
    names = _column_names(source, above, comments, rows, width, sheet.separator)
    if numbers[0] > 1 + (names is not None):
        unnamed = "" if names else ", and no row above names every column"
        notes.append(f"The data start at row {numbers[0]}{unnamed}.")
    width = max(width, len(names or ()))
    fewest = width if sheet.separator == " " else numeric[-1] + 1
    return rectangular(source, Layout(numbers, rows, names, notes), fewest, width)


def rectangular(source: Source, layout: Layout, fewest: int, width: int) -> Layout:
    """Refuse rows with extra cells or fewer than `fewest`, and pad the others to `width`."""
    numbers, rows, names, notes = layout
    source.limit(len(rows) * width, MOST_CELLS, "cells")
    for index, cells in enumerate(rows):
        if len(cells) == width:
            continue
        if len(cells) < fewest or "".join(cells[width:])[:1] not in ("", "#"):  # or a comment
            skip = f"Correct it, or leave it out with {source.group}.skip_rows={numbers[0]}."
            raise source.refusal(
                f"row {numbers[index]} has {len(cells)} cells, where the others have {width}: "
                f"column {min(len(cells), width) + 1} is "
                f"{'extra' if len(cells) > width else 'missing'}. "
                + ("Correct or delete the row." if index else skip)
            )
        rows[index] = _to_width(cells, width)
    summary = next(filter(_SUMMARY.fullmatch, rows[-1]), None)
    if summary and summary not in rows[0]:
        raise source.refusal(f"row {numbers[-1]} ({summary}) is no sample. Delete it.")
    return Layout(numbers, rows, names and list(_to_width(tuple(names), width)), notes)


def sheet_table(source: Source, sheet: Sheet, layout: Layout) -> Table:
    numbers, rows, names, notes = layout
    columns = [list(map(itemgetter(column), rows)) for column in range(len(rows[0]))]
    while len(columns) > 1 and not (any(columns[-1]) or (names and names[len(columns) - 1])):
        columns.pop()
    values, names = np.full((len(rows), len(columns)), np.nan), names and names[: len(columns)]
    table = Table(source, values, sheet.description, names, notes, np.array(numbers))
    fill_columns(table, dict(enumerate(columns)), sheet.separator)
    skipped = np.setdiff1d(np.arange(numbers[0], numbers[-1]), numbers, True).tolist()
    if skipped:
        notes.append(f"Lines among the data that hold no sample are skipped: {len(skipped)}.")
    # An empty row may be a lost sample, without which all later ones come too early.
    lost = [n for n in skipped if n in sheet.empty or not (table.width > 1 or n in sheet.comments)]
    if lost and source.group == "target" and np.ptp(np.diff(numbers)) and not table.dates:
        if (np.diff(values, axis=0) > 0).all(axis=0).any():
            return table
        raise source.refusal(
            f"row {lost[0]} is empty, and no column gives the time. If a sample is missing there, "
            "write NaN in its cells. Otherwise delete the row."
        )
    return table


def _first_data_row(rows: list[Cells], numeric: list[int], spaced_width: int | None) -> int:
    def cells(index: int) -> list[str]:
        padded = _to_width(rows[index], numeric[-1] + 1)
        return [padded[column] for column in numeric]

    def is_flawed_data(index: int) -> bool:
        if rows[index][0].endswith("=") or (spaced_width and _is_prose(rows[index], spaced_width)):
            return False
        return any(map(is_value, cells(index))) or (
            all(map(is_missing, cells(index))) and bool("".join(cells(index)).strip("-"))
        )

    whole = (i for i in range(len(rows)) if all(map(is_value, cells(i))))
    first = next((i for i in whole if not rows[i][0].endswith("=")), None)
    if first is None:
        first = next((i for i in range(len(rows)) if is_flawed_data(i)), 0)
    # A first row with a flaw is to be reported, not passed over as a title.
    while first and is_flawed_data(first - 1):
        first -= 1
    return first


def _is_prose(cells: Cells, width: int) -> bool:
    """Split at its spaces, a title such as `Gait trial 3` looks a little like data."""
    words = tuple(cell for cell in cells if not (is_value(cell) or is_missing(cell)))
    return cells[:1] == words[:1] and (len(cells) != width or 2 * len(words) > width)


def _is_numbered_header(cells: Cells, below: list[Cells]) -> bool:
    """Such as `time,1,2,3`, or the `0,1,2` that pandas gives to unnamed columns."""
    below = below[:_SAMPLE_ROWS]
    if not cells[-1] and not any(row[-1] for row in below):
        cells = cells[:-1]
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 9]
    words = cells[: len(cells) - len(numbers)]
    if not below or not numbers or any(map(is_value, words)) or numbers[0] > 1:
        return False
    if numbers != list(range(numbers[0], numbers[0] + len(numbers))):
        return False
    if words:
        labelled = not any(is_value(row[0]) for row in below)
        return (words == ("",) and numbers[0] == 0) or (len(numbers) > 1 and not labelled)
    # A program that writes 1.0 elsewhere would not have written a sample as 0.
    fraction = re.compile(r"[.,]\d" if len(numbers) > 2 else r"^-?\d+[.,]0$")
    return numbers[0] == 0 and any(fraction.search(cell) for row in below for cell in row)


def _stands_out(cells: Cells, below: list[Cells]) -> bool:
    """Whether a value of this row is further from those below it than they spread."""
    rows = [_to_width(row, len(cells)) for row in (cells, *below[:_SAMPLE_ROWS])]
    values = np.array([[to_number(cell, ".") for cell in row] for row in rows], dtype=float)
    low, high = (end.reduce(values[1:], initial=np.nan) for end in (np.fmin, np.fmax))
    return bool((np.maximum(low - values[0], values[0] - high) > high - low).any())


def _is_remark(cells: Cells) -> bool:
    filled = [cell for cell in cells if cell]
    return len(filled) == 1 and filled[0][0].isalpha() and not is_missing(filled[0])


def _to_width(cells: Cells, width: int) -> Cells:
    return cells[:width] + ("",) * (width - len(cells))


def _column_names(
    source: Source,
    above: dict[int, Cells],
    comments: dict[int, Cells],
    rows: list[Cells],
    width: int,
    separator: str | None,
) -> list[str] | None:
    """None if there is only a title. A header that does not line up with `rows` is refused."""
    headers = _header_rows(above) or _header_rows(comments)
    titles = [_trimmed(cells)[1:] for _, cells in headers if _TITLES.fullmatch(cells[0])]
    if headers and (headers[-1][1][0].endswith("=") or (titles and headers[-1][1][0][-1:] == ":")):
        # An instrument's properties, one to a row. Its time comes first, and has no title.
        spare = len(_trimmed(rows[0])) - len(titles[-1]) if titles else -1
        return [*[""] * spare, *titles[-1]] if spare in (0, 1) else None
    if len(headers) > 1 and all(map(_UNIT.fullmatch, headers[-1][1])):
        upper, units = (sum(map(bool, cells)) for _, cells in headers[-2:])
        headers = headers[:-1] if upper >= units else headers
    if not headers:
        return None
    number, cells = headers[-1]
    filled = [c for c in range(width) if any(c < len(row) and row[c] for row in rows)] or [0]
    used, names = filled[-1] + 1, _trimmed(cells)
    given = [name for name in names if name]
    # A comment, or a line split at its spaces, may be prose that was never meant as a header.
    maybe_prose = number in comments or separator == " "

    if len(cells) >= used and len(names) <= (used if maybe_prose else max(map(len, rows))):
        names = _with_groups(headers, max(used, len(names))) if number in above else names
        return list(names) if used == 1 or any(names[1:]) else None
    if len(given) == len(filled) > 1:  # the header or the rows are padded with separators
        by_column = dict(zip(filled, given, strict=True))
        return [by_column.get(column, "") for column in range(used)]
    counted = all(row[0] == str(index) for index, row in enumerate(rows[:100], start=1))
    if number in above and counted and len(names) == used - 1:  # R's unnamed row numbers
        return ["", *names]
    if maybe_prose or len(names) == 1:
        return None
    raise source.refusal(
        f"row {number} has {len(given)} names for {used} columns. Give each column one name, or "
        f"leave the row out with {source.group}.skip_rows={number}."
        + " Numbers with decimal commas need another separator."
        * (len(given) < used)
    )


def _header_rows(rows: dict[int, Cells]) -> list[tuple[int, Cells]]:
    """Without ruled lines, and without the single quotes that some programs put round names."""
    return [
        (number, tuple(re.sub(r"^'(.*)'$", r"\1", cell) for cell in cells))
        for number, cells in rows.items()
        if re.search(r"[^-=_*+]", "".join(cells))
    ]


def _trimmed(cells: Cells) -> Cells:
    return cells[: max((index + 1 for index, cell in enumerate(cells) if cell), default=0)]


def _with_groups(headers: list[tuple[int, Cells]], width: int) -> Cells:
    """Names that repeat or are missing are completed from the rows just above, as `nose_x`."""
    number, lowest = headers[-1]
    names = _to_width(lowest, width)
    for upper_number, upper in reversed(headers[:-1]):
        complete = all(names) and len(set(names)) == width
        lines_up = sum(map(bool, upper)) > 1 and len(_trimmed(upper)) <= width
        if complete or not lines_up or upper_number != number - 1:
            break
        groups = list(_to_width(upper, width))
        for column in range(1, width):
            if not groups[column] and names[column] and names[column - 1]:  # a merged cell
                groups[column] = groups[column - 1]
        names = tuple("_".join(filter(None, pair)) for pair in zip(groups, names, strict=True))
        number = upper_number
    given = [name for name in names if name]
    return names if len(set(given)) == len(given) and all(names[1:]) else _to_width(lowest, width)
