"""Find the columns that tell the time, and check that the samples are evenly spaced."""

import re

import numpy as np

from rforce.arrays import Array
from rforce.files.dates import past_midnight
from rforce.files.table import Table

TIME_NAME = re.compile(
    r"(t|(?i:times?|time_?stamps?|date_?time|date|seconds|secs?|zeit|temps|tiempo|tempo))"
    r"(\s*[(\[].*[)\]]|[ _/]+(?i:[mµμun]?s|m?secs?|seconds|min|h))?"
)
_COUNTER_NAME = re.compile(r"(?i)|unnamed: 0|index|idx|frames?|samples?|steps?|row|n|no\.?")
_MOST_JITTER = 0.25
"""How far from an even grid a time may be, in intervals. A missing row shifts some by half."""


def time_columns(table: Table, free: list[int]) -> list[int]:
    """Those of the `free` columns that hold times or count rows, the best clock first."""
    numbers = [column for column in free if column not in table.dates]
    named = [column for column in numbers if TIME_NAME.fullmatch(table.name(column))]
    clocks = [column for column in table.dates if column in free]
    clocks += [c for c in named if (c == named[0] and not clocks) or _counts_up(table, c)]
    counters = [
        column
        for column in numbers
        if table.names
        and _COUNTER_NAME.fullmatch(table.names[column])
        and (_counts_up(table, column) or (column == 0 and not table.names[0]))
    ]
    first = next((c for c in range(table.width) if c not in [*counters, *table.labels]), -1)
    if clocks or first not in numbers:
        return clocks + counters
    is_clock = _counts_up(table, first) or (not counters and _only_rises(table, first))
    return [first] * is_clock + counters


def times_in(table: Table, columns: list[int]) -> Array:
    """The times of the first column, joined with the second if they are a date and a clock."""
    table.require_readable(columns[:1])
    table.require_finite(columns[:1], "Every row needs its time.")
    times = _column(table, columns[0])
    if columns[0] not in table.dates:
        return times
    if len(columns) > 1 and columns[1] in table.dates:
        other = _column(table, columns[1])
        if not (np.diff(times) > 0).all() and (np.diff(times + other) > 0).all():
            return times + other
    return past_midnight(times) if times.max() < 86400 else times


def sample_positions(
    table: Table, column: int, times: Array, uneven: bool
) -> tuple[Array | None, float]:
    """Where the rows fall on an even grid (None if they are on it), and the grid's interval."""
    steps = np.diff(times)
    no_clock = "If the column is a channel, set target.time=none."
    if (steps <= 0).any():
        place = table.place(int((steps <= 0).argmax()) + 1, column)
        raise table.source.refusal(
            f"the time at {place} is no later than the one before. Sort the rows by time, "
            f"with each time once. {no_clock}"
        )
    elapsed = times - times[0]
    interval = float(elapsed[-1] / len(steps))
    if np.abs(elapsed / interval - np.arange(len(times))).max() <= _MOST_JITTER:
        return None, interval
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
    return elapsed / interval, interval


def _column(table: Table, column: int) -> Array:
    """Of several conditions, the first."""
    return table.values[..., column].reshape(-1, table.values.shape[-2])[0]


def _counts_up(table: Table, column: int) -> bool:
    """Whether nearly all steps are about the same, as with a clock that has a few flaws."""
    steps = np.diff(_column(table, column))
    steps = steps[np.isfinite(steps)]
    usual = np.median(steps) if len(steps) else 0
    return bool(usual > 0 and np.mean(np.abs(steps - usual) < 0.4 * usual) >= 0.8)


def _only_rises(table: Table, column: int) -> bool:
    return bool((np.diff(_column(table, column)) > 0).all())
