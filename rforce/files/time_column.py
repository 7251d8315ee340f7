"""Find the columns that tell the time or count the rows, and so are no channels."""

import re
from itertools import pairwise

import numpy as np

from rforce.arrays import Array
from rforce.files.sampling import is_on_grid
from rforce.files.table import Table

TIME_NAME = re.compile(
    r"(t|(?i:times?|time[ _]?stamps?|date[ _]?time|date|seconds|secs?|zeit|temps|tiempo|tempo))"
    r"(\s*[(\[].*[)\]]|[ _/]+(?i:[mµμun]?s|m?secs?|seconds|min|h))?"
)
# The names below are also given to channels, so the values must bear them out.
_LIKE_TIME = re.compile(
    r"(?i).*(time|stamp|clock|elapsed|(dec|frac).*(year|date)|year.*(dec|frac)).*|ms|millis.*|utc"
)
_COUNTER = re.compile(
    r"(?i)(frame|sample|packet|row)[ _]?(#|index|idx|number|nr|no\.?|id|count(er)?)"
    r"|(sub[ _]?)?frames?|index|idx|counter|year|yr|quarter|month|week|day|hour|minute|second"
)
_ROW_NUMBER = re.compile(r"(?i)unnamed: 0|samples?|steps?|row|n|no\.?")
_TEMPERATURE = re.compile(r"T\b.*|(?i:temp).*")


def time_columns(table: Table, free: list[int], *, guess: bool) -> tuple[list[int], list[int]]:
    """Among the `free` columns, the clocks, best first, and the counters that are no clock.

    With `guess`, and no column named as the time, the first column may be taken for it.
    """
    names = {c: table.names[c] if table.names else "?" for c in free if c not in table.dates}
    named = [c for c, name in names.items() if TIME_NAME.fullmatch(name)]
    clocks = [column for column in table.dates if column in free]
    clocks += [c for c in named if _advances(table.column(c))] or ([] if clocks else named[:1])
    clocks += [
        c
        for c, name in names.items()
        if c not in clocks and _LIKE_TIME.fullmatch(name) and _advances(table.column(c))
    ]
    index = [0] if names.get(0) == "" else []  # as pandas and R write it
    counters = [
        c
        for c, name in names.items()
        if c in index
        or (_COUNTER.fullmatch(name) and _counts(table.column(c)))
        or (_ROW_NUMBER.fullmatch(name) and _is_even(table.column(c)))
    ]
    leading = [c for c in range(table.width) if c not in table.labels and c not in index]
    for pair in pairwise(leading):
        if not (set(pair) <= names.keys() and _carries(*map(table.column, pair))):
            break
        counters += [column for column in pair if column not in counters]
    first = next((column for column in leading if column not in counters), -1)
    if guess and not clocks and first in names and _looks_like_time(table, first, bool(counters)):
        clocks = [first]
    clocks.sort(key=lambda column: not rises(table.column(column)))
    clocks = clocks or [c for c in counters if rises(table.column(c))][:1] or index
    return clocks, [column for column in counters if column not in clocks]


def rises(values: Array) -> bool:
    return bool((np.diff(values) > 0).all())


def _looks_like_time(table: Table, column: int, counted: bool) -> bool:
    """A column with a name of its own must be as even as a clock. To rise is not enough."""
    values = table.column(column)
    if table.names and table.names[column].strip("0123456789"):
        return _is_even(values) and not (_TEMPERATURE.fullmatch(table.name(column)) and values[0])
    return _is_even(values) or (rises(values) and not counted)


def _steps(values: Array) -> Array:
    return np.diff(values[np.isfinite(values)])


def _advances(values: Array) -> bool:
    """It goes forward, with few flaws. Stamps may repeat."""
    steps = _steps(values)
    return bool((steps > 0).sum() > max(1, 10 * int((steps < 0).sum()))) or _is_even(values)


def _is_even(values: Array) -> bool:
    """It rises in equal steps, but for rounding or for a few gaps."""
    steps = _steps(values)
    usual = np.median(steps) if len(steps) else 0
    if not usual > 0 or (steps < 0).sum() > max(1, len(steps) / 20):
        return False
    return bool(np.mean(np.abs(steps - usual) < 1e-3 * usual) >= 0.8) or is_on_grid(values)


def _counts(values: Array) -> bool:
    """Whole numbers that stay, go up by one usual step, or start again from the lowest."""
    values = values[np.isfinite(values)]
    steps = np.diff(values)
    if (values % 1).any() or (values[1:][steps < 0] > values.min(initial=np.inf) + 1).any():
        return False
    ups = steps[steps > 0]
    return not len(ups) or bool(np.mean(ups == ups.min()) >= 0.8)


def _carries(slow: Array, fast: Array) -> bool:
    """Two counters such as year and month: one moves on just when the other starts again."""
    moves, steps = np.diff(slow) != 0, np.diff(fast)
    in_step = moves.any() and (moves == (steps < 0)).all() and (steps > 0).any()
    return bool(in_step and len(slow) > 12 and _counts(slow) and _counts(fast))
