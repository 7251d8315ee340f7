"""From the times of the rows to evenly spaced samples."""

from typing import NamedTuple

import numpy as np

from rforce.arrays import Array
from rforce.files.dates import past_midnight
from rforce.files.table import Table

_MOST_JITTER = 0.25
"""How far from an even grid a time may be, in intervals. A missing row shifts some by half."""


class Sampling(NamedTuple):
    """On the user's time axis. A file without one counts samples from 0."""

    interval: float = 1.0
    start: float = 0.0
    positions: Array | None = None
    """Where the rows fall among the samples, if they are unevenly spaced."""


def is_on_grid(times: Array) -> bool:
    grid, interval = np.linspace(times[0], times[-1], len(times), retstep=True)
    return bool(np.abs(times - grid).max() <= _MOST_JITTER * interval)


def sampling_of(table: Table, clocks: list[int], uneven: bool, in_row_order: str) -> Sampling:
    """By the first of the `clocks`. `in_row_order` gives the settings that do without them."""
    times, column = _times(table, clocks), clocks[0]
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


def _times(table: Table, clocks: list[int]) -> Array:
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
