"""The names of the columns, from rows above the data that line up with it."""

import re

from rforce.files.source import Source

Cells = tuple[str, ...]

_UNIT = re.compile(
    r"|[(\[].*[)\]]|([kmcµμunp]?(s|m|V|A|N|g|Hz|Pa|W|rad|deg)[./*·]?){1,2}(s\S{0,2})?"
    r"|(?i:sec(onds)?|degrees|radians|volts|newtons|met(er|re)s)|°C?|%|-|a\.u\."
)


def fitted(cells: Cells, width: int) -> Cells:
    return cells[:width] + ("",) * (width - len(cells))


def column_names(
    source: Source,
    above: dict[int, Cells],
    comments: dict[int, Cells],
    rows: list[Cells],
    width: int,
    separator: str | None,
) -> list[str] | None:
    """None if there is only a title. A header that does not line up with `rows` is refused."""
    headers = _worded(above) or _worded(comments)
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


def _worded(rows: dict[int, Cells]) -> list[tuple[int, Cells]]:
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
    names = fitted(lowest, width)
    for upper_number, upper in reversed(headers[:-1]):
        complete = all(names) and len(set(names)) == width
        lines_up = sum(map(bool, upper)) > 1 and len(_trimmed(upper)) <= width
        if complete or not lines_up or upper_number != number - 1:
            break
        groups = list(fitted(upper, width))
        for column in range(1, width):
            if not groups[column] and names[column] and names[column - 1]:  # a merged cell
                groups[column] = groups[column - 1]
        names = tuple("_".join(filter(None, pair)) for pair in zip(groups, names, strict=True))
        number = upper_number
    given = [name for name in names if name]
    return names if len(set(given)) == len(given) and all(names[1:]) else fitted(lowest, width)
