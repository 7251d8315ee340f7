"""A table's time: its dates, the columns that tell it, and its even sampling."""

import re
import warnings
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rforce.arrays import Array
from rforce.files.table import Table

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    rf"""(?:[a-z]{{3,9}},?\ )?
    (?: \d{{4}}([-/.])\d\d?\1\d\d? | \d\d?([-/.])\d\d?\2(?:\d\d){{1,2}} | \d{{4}}-\d\d
      | (?:\d\d?[-\ ])?{_MONTH}[-\ ](?:\d\d?,?\ )?\d{{2,4}} )
    (?:(?:T|,?\ +)\d\d?:\d\d.*)?""",
    re.VERBOSE | re.IGNORECASE,
)
_CLOCK = re.compile(
    r"(?:(\d{1,9}) days?,? )?(?:(\d{1,9}):)?(\d{1,9}):(\d\d(?:[.,]\d+)?)(?:\s?([ap])m)?",
    re.IGNORECASE,
)
_DAY = 86400.0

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

_MOST_JITTER = 0.25
"""How far from an even grid a time may be, in intervals. A missing row shifts some by half."""


def is_time(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell) or _CLOCK.fullmatch(cell))


def to_seconds(cells: Sequence[str]) -> Array:
    """Seconds from an arbitrary start, and NaN for a cell that is no date or time."""
    first = next(filter(is_time, cells))
    if _CLOCK.fullmatch(first):
        return np.array([_clock_seconds(cell) for cell in cells])
    if re.match(r"\d{4}-\d\d", first):
        return _date_seconds([cell if cell[4:5] == "-" else None for cell in cells], "ISO8601")
    dates = [cell if _DATE.fullmatch(cell) else None for cell in cells]
    # Samples are evenly spaced, which tells 01/02/2024 from 02/01/2024.
    readings = [_date_seconds(dates, None, day_first) for day_first in (False, True)]
    if all(np.isnan(seconds).any() for seconds in readings):  # slower, as each cell has its format
        readings = [_date_seconds(dates, "mixed", day_first) for day_first in (False, True)]
    return min(readings, key=lambda seconds: (np.isnan(seconds).sum(), _unevenness(seconds)))


def past_midnight(seconds: Array) -> Array:
    """Times of day, counted on where they start again from zero."""
    return seconds + _DAY * np.cumsum(np.diff(seconds, prepend=seconds[0]) < -_DAY / 2)


def _clock_seconds(cell: str) -> float:
    match = _CLOCK.fullmatch(cell)
    if not match:
        return np.nan
    days, hours, minutes, seconds, half = match.groups()
    if hours is None and (half or seconds.isdigit()):  # 10:30 is a time of day, 10:30.5 is not
        hours, minutes, seconds = minutes, seconds, "0"
    hour = int(hours) % 12 + 12 * (half.lower() == "p") if half else int(hours or 0)
    return (
        int(days or 0) * _DAY + hour * 3600 + int(minutes) * 60 + float(seconds.replace(",", "."))
    )


def _date_seconds(cells: list[str | None], form: str | None, day_first: bool = False) -> Array:
    import pandas as pd  # slow to import, and most files have no dates

    with warnings.catch_warnings(action="ignore"):
        dates = pd.to_datetime(
            pd.Series(cells), format=form, dayfirst=day_first, errors="coerce", utc=True
        )
    return (dates - dates.min()).dt.total_seconds().to_numpy(dtype=np.float64, na_value=np.nan)


def _unevenness(seconds: Array) -> float:
    return float(np.nansum(np.abs(np.diff(seconds, 2))))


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
        if not (set(pair) <= names.keys() and _rolls_over(*map(table.column, pair))):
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


def _rolls_over(slow: Array, fast: Array) -> bool:
    """Two counters such as year and month: one moves on just when the other starts again."""
    moves, steps = np.diff(slow) != 0, np.diff(fast)
    in_step = moves.any() and (moves == (steps < 0)).all() and (steps > 0).any()
    return bool(in_step and len(slow) > 12 and _counts(slow) and _counts(fast))


class Sampling(NamedTuple):
    """On the user's time axis. A file without one counts samples from 0."""

    interval: float = 1.0
    start: float = 0.0
    positions: Array | None = None
    """Where the rows fall among the samples, if they are unevenly spaced."""
    clock: str | None = None
    """The name of the column that told the time, `auto` for a sample rate, or None for neither."""


def is_on_grid(times: Array) -> bool:
    grid, interval = np.linspace(times[0], times[-1], len(times), retstep=True)
    return bool(np.abs(times - grid).max() <= _MOST_JITTER * interval)


def sampling_of(table: Table, clocks: list[int], uneven: bool, in_row_order: str) -> Sampling:
    """By the first of the `clocks`. `in_row_order` gives the settings that do without them."""
    times, column = row_times(table, clocks), clocks[0]
    steps = np.diff(times)
    no_clock = (
        f"To take the rows as evenly spaced, set {in_row_order}. "
        "If the column is a channel, set target.time=none alone."
    )
    if (steps <= 0).any():
        place = table.place(int((steps <= 0).argmax()) + 1, column)
        remedy = "Sort the rows by time. " if (steps < 0).any() else ""
        raise table.source.refusal(
            f"the time at {place} is no later than the one before. {remedy}{no_clock}"
        )
    elapsed = times - times[0]
    if is_on_grid(elapsed):
        return Sampling(float(elapsed[-1] / len(steps)), float(times[0]))
    usual = float(np.median(steps))
    row = int(np.abs(steps - usual).argmax())
    if not uneven or elapsed[-1] / usual > 10 * len(times):
        remedy = (
            "That leaves too much to interpolate: keep one stretch of the rows."
            if uneven
            else "target.interpolate=true puts the samples on an even grid."
        )
        raise table.source.refusal(
            f"the sampling is uneven: at {table.place(row + 1, column)} the time moves on by "
            f"{steps[row]:g}, and usually by {usual:g}. {remedy} {no_clock}"
        )
    interval = float(elapsed[-1] / round(elapsed[-1] / usual))
    return Sampling(interval, float(times[0]), elapsed / interval)


def row_times(table: Table, clocks: list[int]) -> Array:
    """The times of the first column, joined with the second if they are a date and a clock."""
    table.numbers(clocks[:1], "Every row needs its time.")
    times = table.column(clocks[0])
    if clocks[0] not in table.dates:
        return times
    if len(clocks) > 1 and clocks[1] in table.dates:
        other = table.column(clocks[1])
        if not (np.diff(times) > 0).all() and (np.diff(times + other) > 0).all():
            return times + other
    return past_midnight(times) if times.max() < 86400 else times
