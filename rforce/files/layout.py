"""Among rows of cells, find the header and the data, and leave titles and comments aside."""

import re
from collections import Counter
from typing import NamedTuple

from rforce.files.dates import is_time
from rforce.files.numerals import is_missing, is_number
from rforce.files.source import Source

_UNIT = re.compile(
    r"|[(\[].*[)\]]|[kmcµμunp]?(s|m|V|A|N|g|Hz|Pa|W|Nm|rad|deg)(/s\S?)?|sec|°C?|%|-|a\.u\."
)
_SUMMARY = re.compile(r"((grand )?totals?|sum|summe|mean|average):?", re.IGNORECASE)
_SAMPLE_ROWS = 50


class Row(NamedTuple):
    number: int
    cells: list[str]
    comment: bool = False


class Sheet(NamedTuple):
    rows: list[Row]
    description: str
    separator: str | None = None


class Layout(NamedTuple):
    """The rows of data, all of one width."""

    rows: list[Row]
    names: list[str] | None
    notes: list[str]


def find_layout(source: Source, sheet: Sheet) -> Layout:
    filled = [row for row in sheet.rows if any(row.cells)]
    rows = [row for row in filled if not row.comment]
    sample = [row.cells for row in rows if any(map(_is_value, row.cells))]
    if not sample:
        raise source.refusal("it holds no numbers.")
    sample = sample[len(sample) // 2 :]
    sample = sample[:: len(sample) // _SAMPLE_ROWS + 1]
    width = Counter(map(len, sample)).most_common(1)[0][0]
    counts = Counter(c for cells in sample for c, cell in enumerate(cells) if _is_value(cell))
    numeric = [column for column in range(width) if counts[column] >= max(counts.values()) / 2]

    notes: list[str] = []
    first = _first_data_row(rows, numeric or [0], width if sheet.separator == " " else None)
    body = rows[first:]
    named = first > 0 and sum(map(bool, rows[first - 1].cells)) >= max(2, len(numeric))
    if not named and _is_numbered_header(body[0].cells, [row.cells for row in body[1:]]):
        body = body[1:]
    elif body[0].cells == [str(column) for column in range(width)]:
        notes.append(
            f"Row {body[0].number} counts as data. If it just numbers the columns, set "
            f"{source.group}.skip_rows={body[0].number}."
        )
    while len(body) > 1 and width > 1 and _is_remark(body[-1].cells):
        notes.append(f"Row {body.pop().number}, below the data, is left out.")

    above = [row for row in filled if row.number < body[0].number]
    names = _names(source, above, body, width, sheet.separator)
    width = max(width, len(names or ()))
    _check_rows(source, body, max(numeric, default=0) + 1, width, sheet.separator)
    if body[0].number > 1 + (names is not None):
        notes.append(f"The data start at row {body[0].number}.")
    within = range(body[0].number, body[-1].number)
    blank = [row.number for row in sheet.rows if row.number in within and not any(row.cells)]
    if blank:
        notes.append(f"Blank rows are skipped: {len(blank)}, from row {blank[0]} on.")
    for row in body:
        row.cells[:] = _fitted(row.cells, width)
    return Layout(body, None if names is None else _fitted(names, width), notes)


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_time(cell)


def _fitted(cells: list[str], width: int) -> list[str]:
    return cells[:width] + [""] * (width - len(cells))


def _first_data_row(rows: list[Row], numeric: list[int], spaced_width: int | None) -> int:
    def cells(index: int) -> list[str]:
        fitted = _fitted(rows[index].cells, numeric[-1] + 1)
        return [fitted[column] for column in numeric]

    def is_flawed_data(index: int) -> bool:
        if spaced_width and _is_prose(rows[index].cells, spaced_width):
            return False
        return any(map(_is_value, cells(index))) or (
            all(map(is_missing, cells(index))) and bool("".join(cells(index)).strip("-"))
        )

    first = next((i for i in range(len(rows)) if all(map(_is_value, cells(i)))), None)
    if first is None:
        first = next((i for i in range(len(rows)) if is_flawed_data(i)), 0)
    # A first row with a flaw is to be reported, not passed over as a title.
    while first and is_flawed_data(first - 1):
        first -= 1
    return first


def _is_prose(cells: list[str], width: int) -> bool:
    """Split at its spaces, a title such as `Gait trial 3` looks a little like data."""
    words = [cell for cell in cells if not (_is_value(cell) or is_missing(cell))]
    return cells[:1] == words[:1] and (len(cells) != width or 2 * len(words) > width)


def _is_numbered_header(cells: list[str], below: list[list[str]]) -> bool:
    """Such as `time,1,2,3`, or the `0,1,2` that pandas gives to unnamed columns."""
    if not cells[-1] and not any(row[-1] for row in below):
        cells = cells[:-1]
    numbers = [int(cell) for cell in cells if cell.isdecimal()]
    words = [cell for cell in cells if not cell.isdecimal()]
    if not below or not numbers or any(map(_is_value, words)) or numbers[0] > 1:
        return False
    if numbers != list(range(numbers[0], numbers[0] + len(numbers))):
        return False
    if words:
        labelled = not any(_is_value(row[0]) for row in below[:_SAMPLE_ROWS])
        corner = words == [""] and numbers[0] == 0
        return cells[: len(words)] == words and (corner or (len(numbers) > 1 and not labelled))
    lower = [cell for row in below for cell in row]
    if len(numbers) > 2:
        return numbers[0] == 0 and any(re.search(r"[.,]\d", cell) for cell in lower)
    # A program that writes 1.0 elsewhere would not have written a sample as 0.
    return numbers[0] == 0 and any(re.fullmatch(r"-?\d+[.,]0", cell) for cell in lower)


def _is_remark(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(filled) == 1 and filled[0][0].isalpha() and not is_missing(filled[0])


def _names(
    source: Source, above: list[Row], body: list[Row], width: int, separator: str | None
) -> list[str] | None:
    above = [row for row in above if re.search(r"[^-=_*+]", "".join(row.cells))]
    above = [row for row in above if not row.comment] or above
    if len(above) > 1 and all(map(_UNIT.fullmatch, above[-1].cells)):
        upper, units = (sum(map(bool, row.cells)) for row in above[-2:])
        above = above[:-1] if upper >= units else above
    if not above:
        return None
    number, names, comment = above[-1]
    used = max(column + 1 for column in range(width) if any(_has(row, column) for row in body))
    if used > 1 and not any(names[1:]) and not _has_row_names(names, body, used):
        return None
    if len(names) == used or (len(names) > used and separator != " " and not comment):
        return names
    if not comment and _has_row_names(names, body, used):
        return ["", *names]
    if comment or separator == " ":
        return None
    raise source.refusal(
        f"row {number} has {len(names)} names for {used} columns. If it is a title, set "
        f"{source.group}.skip_rows={number}. Numbers with decimal commas need another separator."
    )


def _has(row: Row, column: int) -> bool:
    return column < len(row.cells) and bool(row.cells[column])


def _has_row_names(names: list[str], body: list[Row], width: int) -> bool:
    """R writes no name above its column of row numbers."""
    counted = all(row.cells[0] == str(index) for index, row in enumerate(body, start=1))
    return counted and len(names) == width - 1


def _check_rows(
    source: Source, body: list[Row], fewest: int, width: int, separator: str | None
) -> None:
    for number, cells, _ in body:
        if len(cells) < (width if separator == " " else fewest) or any(cells[width:]):
            advice = f"Correct it, or leave it out with {source.group}.skip_rows={number}."
            raise source.refusal(
                f"row {number} has {len(cells)} cells, where the others have {width}: column "
                f"{min(len(cells), width) + 1} is {'extra' if len(cells) > width else 'missing'}. "
                + (advice if number == body[0].number else "Correct or delete the row.")
            )
    summary = next(filter(_SUMMARY.fullmatch, body[-1].cells), None)
    if summary and summary not in body[0].cells:
        raise source.refusal(f"row {body[-1].number} ({summary}) is no sample. Delete it.")
