"""Columns of dates and times of day, as seconds."""

import re
import warnings
from collections.abc import Sequence

import numpy as np

from rforce.arrays import Array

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
