"""A table's time: the columns that tell it, and its even sampling."""

import re
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rforce.arrays import Array
from rforce.calendars import (
    DAY,
    Calendar,
    Times,
    across_clock_changes,
    as_numbers,
    calendar_of,
    count_flaws,
    is_sparse,
)
from rforce.files.table import Table

YEAR = re.compile(r"year|yr|yy(yy)?|jahr|ann[ée]e|año|anno", re.IGNORECASE)
TIME_NAME = re.compile(
    r"(t|(?i:times?|time[ _]?stamps?|date[ _]?time|date|seconds|secs?|zeit|temps|tiempo|tempo))"
    r"(\s*[(\[].*[)\]]|[ _/]+(?i:[mµμun]?s|m?secs?|seconds|min|h))?"
)
# The names below are also given to channels, so the values must bear them out.
_LIKE_TIME = re.compile(
    r"(?i).*(time|stamp|clock|elapsed|(dec|frac).*(year|date)|year.*(dec|frac)).*|ms|millis.*|utc"
)
COUNTER = re.compile(
    r"(?i)(frame|sample|packet|row)[ _]?(#|index|idx|number|nr|no\.?|id|count(er)?)"
    r"|(sub[ _]?)?frames?|index|idx|counter|year|yr|quarter|month|week|day|hour|minute|second"
)
_ROW_NUMBER = re.compile(r"(?i)unnamed: 0|samples?|steps?|row|n|no\.?")
_WITH_YEAR = re.compile(r"(^| )(19|20)\d\d( |$)")
_TEMPERATURE = re.compile(r"T\b.*|(?i:temp).*")


def time_columns(
    table: Table, free: list[int], like: Calendar | None, *, guess: bool
) -> tuple[list[int], list[int]]:
    """Among the `free` columns, the clocks, best first, and the counters that are no clock.

    With `guess`, and no column named as the time, the first column may be taken for it.
    For a model, numbers that step `like` its calendar come first.
    """
    dated = [c for c in table.dates if _tells_time(table, c, c in free)]
    rest = [c for c in free if c not in (*table.dates, *table.date_parts)]
    names = {c: table.names[c] if table.names else "?" for c in rest}
    named = [c for c, name in names.items() if TIME_NAME.fullmatch(name)]
    step = -1 if is_newest_first(table, [*dated, *named]) else 1

    def values(column: int) -> Array:
        return as_numbers(table.times(column))[::step]

    clocks = dated + ([c for c in named if _advances(values(c))] or ([] if dated else named[:1]))
    clocks += [
        c
        for c, name in names.items()
        if c not in clocks and _LIKE_TIME.fullmatch(name) and _advances(values(c))
    ]
    index = [0] if names.get(0) == "" else []  # as pandas and R write it
    counters = [column for column in table.date_parts if column in free] + [
        c
        for c, name in names.items()
        if c in index
        or ((COUNTER.fullmatch(name) or YEAR.fullmatch(name)) and _counts(values(c)))
        or (_ROW_NUMBER.fullmatch(name) and _is_even(values(c)))
    ]
    leading = [c for c in range(table.width) if c not in table.labels and c not in index]
    for pair in pairwise(leading):
        if not (set(pair) <= names.keys() and rolls_over(*map(values, pair))):
            break
        counters += [column for column in pair if column not in counters]
    first = next((column for column in leading if column not in counters), -1)
    # In a table without names, a decimal year may follow the parts of a date.
    is_open = guess and first in names and (not clocks or (table.date_parts and not table.names))
    if is_open and _looks_like_time(table, first, values(first), bool(counters)):
        clocks.append(first)
    clocks.sort(key=lambda c: (not steps_like(table, c, like), not rises(values(c))))
    clocks = clocks or [c for c in counters if rises(values(c))][:1] or index
    return clocks, [column for column in counters if column not in clocks]


def refuse_unknown_dates(table: Table) -> None:
    """Left out as labels, they could hide a gap, or that the newest row is first."""
    for column, cells in table.labels.items():
        if len(set(cells)) == len(cells) and all(map(_WITH_YEAR.search, cells)):
            raise table.source.refusal(
                f"{table.place(0, column)} holds '{cells[0]}'. Write dates as 2024-12-31. If the "
                "rows are evenly spaced and the oldest is first, target.time=none will do."
            )


def _tells_time(table: Table, column: int, is_free: bool) -> bool:
    """Part of a date may also be an input. If the whole stays for many rows, they only count."""
    if column not in table.date_parts or len(table.date_parts) == 1:
        return is_free
    steps = np.diff(as_numbers(table.dates[column]))
    return not ((steps >= 0).all() and (steps == 0).sum() > 0.4 * len(steps))


def steps_like(table: Table, column: int, like: Calendar | None) -> bool:
    if like is None or like.kind != "numbers" or column in table.dates:
        return False
    steps = np.abs(_steps(table.column(column)))
    return bool(len(steps) and abs(np.median(steps) / like.step - 1) < 0.05)


def rises(values: Array) -> bool:
    return bool((np.diff(values) > 0).all())


def falls(values: Array) -> bool:
    steps = _steps(values)
    return bool((steps < 0).sum() > 2 * (steps > 0).sum())


def is_newest_first(table: Table, clocks: list[int]) -> bool:
    """By the first of the clocks, or else by the year. Mere row numbers say nothing."""
    told = [c for c in clocks if c in table.dates or not table.names or table.names[c]]
    told += [c for c in table.named(YEAR) if table.column(c).min() >= 1000]
    if not told and 1800 < (first := table.column(0))[0] < 2200 and (np.diff(first) == -1).all():
        return True  # years, under another name or none
    return bool(told) and falls(as_numbers(table.times(told[0])))


def _looks_like_time(table: Table, column: int, values: Array, counted: bool) -> bool:
    """A column with a name of its own must be as even as a clock. To rise is not enough."""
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
    is_regular = np.mean(np.abs(steps - usual) < 1e-3 * usual) >= 0.8
    return bool(is_regular or not count_flaws((values - values[0]) / steps.mean()))


def _counts(values: Array) -> bool:
    """Whole numbers that stay, go up by one usual step, or start again from the lowest."""
    values = values[np.isfinite(values)]
    steps = np.diff(values)
    if (values % 1).any() or (values[1:][steps < 0] > values.min(initial=np.inf) + 1).any():
        return False
    ups = steps[steps > 0]
    return not len(ups) or bool(np.mean(ups == ups.min()) >= 0.7)


def rolls_over(slow: Array, fast: Array) -> bool:
    """Two counters such as year and month: one moves on just when the other starts again."""
    moves, steps = np.diff(slow) != 0, np.diff(fast)
    in_step = moves.any() and (moves == (steps < 0)).all() and (steps > 0).any()
    return bool(in_step and len(slow) > 12 and _counts(slow) and _counts(fast))


class Sampling(NamedTuple):
    """On the user's time axis. A file without one counts samples from 0."""

    calendar: Calendar = Calendar()
    positions: Array | None = None
    """Where the rows, oldest first, fall among the samples, if they are unevenly spaced."""
    clock: str | None = None
    """The name of the column that told the time, `auto` for a sample rate, or None for neither."""

    @property
    def interval(self) -> float:
        return self.calendar.step

    @property
    def start(self) -> float:
        """As a plain number, for which dates count in seconds from the first."""
        return 0.0 if self.calendar.kind == "dates" else self.calendar.start


def oldest_first(table: Table, column: int) -> tuple[Times, Array]:
    """A column's times with their rows. Times of day count on where they start again from zero."""
    rows = np.arange(table.values.shape[-2])
    rows = rows[::-1] if table.values.ndim == 2 and is_newest_first(table, [column]) else rows
    times = table.checked_times(column)[rows]
    if times.dtype.kind == "m" and (seconds := as_numbers(times)).max() <= DAY:
        times = times + np.cumsum(np.diff(seconds, prepend=0) < -DAY / 2).astype("m8[D]")
    return times, rows


def sampling_of(
    table: Table, column: int, like: Calendar | None, fills: bool, filling: str, otherwise: str = ""
) -> Sampling:
    """By this column, and for a model `like` its calendar.

    Args:
        fills: whether gaps are allowed.
        filling, otherwise: the advice that allows them, and that which does without the column.
    """
    times, rows = oldest_first(table, column)
    times = across_clock_changes(times, like)
    steps = np.diff(as_numbers(times))
    is_numbered = isinstance(times, np.ndarray)
    if (steps <= 0).any():
        late = int((steps <= 0).argmax()) + 1
        same = np.flatnonzero(as_numbers(times[:late]) == as_numbers(times[late : late + 1]))
        other = table.place(rows[same[-1] if len(same) else late - 1], column).split(",")[0]
        remedy = "Sort the rows by time, or correct it."
        if len(same):
            remedy = "Keep one of the two."
            if np.mean(steps <= 0) > 0.2 or len(np.unique(as_numbers(times))) < 0.8 * len(rows):
                remedy = "If the table holds several series, name their column in target.series."
        if is_numbered or ((steps == 0).sum() > 2 and (steps >= 0).all()):  # stamps of packets
            remedy = f"{remedy} {otherwise}".strip()
        raise table.source.refusal(
            f"the time at {table.place(rows[late], column)} is no later than that of {other}"
            f"{', which it repeats' * bool(len(same))}. {remedy}"
        )
    is_split = column in table.date_parts and YEAR.fullmatch(table.name(column))
    name = "date" if is_split else (table.names and table.names[column]) or "time"
    calendar, positions = calendar_of(times, name, like)
    if getattr(table.times(column), "tz", None) is None:
        calendar = replace(calendar, naive=True)
    if not count_flaws(positions):
        return Sampling(calendar, None, table.name(column))
    if fills and not is_sparse(positions):
        return Sampling(calendar, positions, table.name(column))
    late = int(np.abs(np.diff(positions) - 1).round(3).argmax()) + 1
    moved = float(positions[late] - positions[late - 1])
    remedy = "That leaves too much to fill: keep one stretch." if is_sparse(positions) else filling
    if is_numbered or count_flaws(positions) > 2:  # such as the days on which a market is open
        remedy = f"{remedy} {otherwise}".strip()
    cause = f"is {moved:.3g} of its usual steps"
    if moved > 1.5 and abs(moved - round(moved)) < 0.01:
        cause = f"skips {round(moved) - 1:,} sample{'s' * (moved > 2.5)}"
    raise table.source.refusal(
        f"the sampling is uneven: at {table.place(rows[late], column)} the time moves on from "
        f"{' to '.join(times[late - 1 : late + 1].astype(str))}, which {cause}. {remedy}"
    )
