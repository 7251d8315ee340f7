"""Dates, periods and times of day, as people and programs write them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import timedelta, timezone
from typing import TYPE_CHECKING

import numpy as np

from rforce.arrays import Array
from rforce.calendars import DAY, ZONES, as_numbers

if TYPE_CHECKING:
    import pandas as pd

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})(?:r?uary|ch|il|[ey]|ust|t|t?ember|ober)?\.?"
_DAY = r"\d\d?(?:st|nd|rd|th|\.)?"
_DATE = re.compile(
    rf"""(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\ )?
    (?P<day> \d{{4}}([-/.])\d\d?\2\d\d? | \d\d?([-/.])\d\d?\3(?:\d\d){{1,2}} | \d{{8}}(?=[T\ ])
      | \d{{4}}[-/]\d\d? | \d\d?[-/]\d{{4}} | \d{{4}}[-\ :]?[QMW]\d\d? | Q[1-4][-/\ ]?\d{{4}}
      | {_MONTH},?[-/\ ](?:{_DAY},?[-/\ ])?\d{{2,4}} | {_DAY}[-/\ ]?{_MONTH},?[-/\ ]?\d{{2,4}}
      | \d{{4}}[-/\ ]{_MONTH}(?:[-/\ ]\d\d?)? )
    (?: (?:T|,?\ +) (?P<clock>\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s?[ap]m)?)
      \s? (?P<zone>[a-z/_]* (?:[-+]\d\d?:?\d{{0,2}})?) (?:\ [a-z]{{3,4}})? )?""",
    re.VERBOSE | re.IGNORECASE,
)
_CLOCK = re.compile(
    r"(?:(\d{1,6}) days?,? )?(?:(\d{1,7}):)?(\d{1,7}):(\d\d(?:[.,]\d+)?)(?:\s?([ap])m)?",
    re.IGNORECASE,
)
_OFFSET = re.compile(r"(?:Z|UTC|GMT|(?=[-+]))(?:([-+])(\d\d?):?(\d\d)?)?")
# For the words and numbers of a date, without what separates them.
_DAYS = ("%Y %m %d", "%Y%m%d", "%Y %b %d", "%d %b %Y", "%b %d %Y", "%d %b %y", "%b %d %y")
_FORMS = {
    **dict.fromkeys((*_DAYS, "%G w %V %u")),
    **dict.fromkeys(("%Y %m", "%m %Y", "%Y m %m", "%b %Y", "%Y %b", "%b %y"), "M"),
    **dict.fromkeys(("%Y q %m", "q %m %Y"), "Q"),
}
_COMPACT = {6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_LAST_SHORT_YEAR = 2040
WITHIN_A_DAY = {"hour": 3600, "minute": 60, "second": 1}


def is_time(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell) or _CLOCK.fullmatch(cell))


def from_cells(cells: Sequence[str]) -> tuple["pd.Index", bool]:
    """With NaT for a cell that is no time, and whether days and months could be swapped."""
    import pandas as pd  # slow to import, and most files have no dates

    first = next(filter(is_time, cells))
    if _CLOCK.fullmatch(first):
        return _durations(list(map(_clock_seconds, cells))), False
    with suppress(ValueError):  # the fast way
        if re.match(r"\d{4}-\d\d-\d\d", first):
            return pd.to_datetime(cells, format="ISO8601").as_unit("us"), False
    matches = map(_DATE.fullmatch, cells)
    parts = (m.group("day", "clock", "zone") if m else ("", "", "") for m in matches)
    days, clocks, zones = zip(*parts, strict=True)
    codes, distinct = pd.factorize(np.array(days, dtype=object))
    is_dotted = bool(re.search(r"\d\.\d", first.split(":")[0]))
    orders = ("%d %m", "%m %d") if is_dotted else ("%m %d", "%d %m")
    # Samples are evenly spaced, which tells 01/02/2024 from 02/01/2024.
    best, other = sorted((_days(list(distinct), order) for order in orders), key=_flaws)
    spans = [np.ptp(as_numbers(each)) for each in (best, other)]
    is_tied = _flaws(best) == _flaws(other) and max(spans) > 2 * min(spans) and not is_dotted
    if is_tied and len(distinct) < len(cells):  # the hours of a few days
        best, is_tied = (best, other)[np.argmin(spans)], False
    if any(clocks) and best.dtype.kind == "M":
        seconds = [_clock_seconds(clock or "0:00") for clock in clocks]
        return _zoned(best[codes] + _durations(seconds), zones), is_tied
    return best[codes], is_tied


def _days(texts: list[str], order: str) -> "pd.Index":
    import pandas as pd

    def words(text: str) -> str:
        text = re.sub(r"(?<=\d)(st|nd|rd|th)", "", text.lower())
        text = " ".join(number or word[:3] for number, word in re.findall(r"(\d+)|([a-z]+)", text))
        text = re.sub(r"q (\d+)", lambda quarter: f"q {3 * int(quarter[1]) - 2}", text)
        return f"{text} 1" if " w " in text else text

    spelled, periods = np.array(list(map(words, texts))), set()
    days = np.full(len(texts), "NaT", "M8[us]")
    for form, period in {f"{order} %Y": None, f"{order} %y": None, **_FORMS}.items():
        if not (left := np.isnat(days)).any():
            break
        found = pd.to_datetime(spelled[left], format=form, errors="coerce")
        if "%y" in form:
            found = found.where(found.year <= _LAST_SHORT_YEAR, found - pd.DateOffset(years=100))
        days[left] = found
        periods |= {period} if found.notna().any() else set()
    dates = pd.DatetimeIndex(days)
    return dates.to_period(periods.pop()) if periods in ({"M"}, {"Q"}) else dates


def _flaws(days: "pd.Index") -> tuple[int, int]:
    """How many are no dates, and how many steps are unusual. A weekend is not."""
    steps = np.diff(as_numbers(days.dropna())) / DAY
    usual = np.median(steps) if len(steps) else 0
    unusual = (np.abs(steps - usual) > max(3, 0.15 * abs(usual))) | (steps * usual < 0)
    return int(days.isna().sum()), int(unusual.sum())


def _durations(seconds: Sequence[float] | Array) -> "pd.TimedeltaIndex":
    import pandas as pd

    return pd.TimedeltaIndex(np.round(np.multiply(seconds, 1e6)).astype("m8[us]"))


def _clock_seconds(cell: str) -> float:
    match = _CLOCK.fullmatch(cell)
    if not match:
        return np.nan
    days, hours, minutes, seconds, half = match.groups()
    if hours is None and (half or seconds.isdigit()):  # 10:30 is a time of day, 10:30.5 is not
        hours, minutes, seconds = minutes, seconds, "0"
    hour = int(hours) % 12 + 12 * (half.lower() == "p") if half else int(hours or 0)
    return int(days or 0) * DAY + hour * 3600 + int(minutes) * 60 + float(seconds.replace(",", "."))


def _zoned(wall: "pd.DatetimeIndex", zones: Sequence[str]) -> "pd.DatetimeIndex":
    """If each time has its offset from UTC: in a zone that gives them all, or else in UTC."""
    offsets = {}
    for written in set(zones):
        if not (match := _OFFSET.fullmatch(written or "")):
            return wall
        sign, hours, minutes = match.groups("0")
        offsets[written] = (3600 * int(hours) + 60 * int(minutes)) * (-1 if sign == "-" else 1)
    utc = (wall - _durations([offsets[zone] for zone in zones])).tz_localize("UTC")
    fixed = [timezone(timedelta(seconds=each)) for each in offsets.values() if abs(each) < DAY]
    for zone in (*fixed[:1], *ZONES):
        with suppress(ValueError, KeyError, OverflowError, NotImplementedError):
            if (local := utc.tz_convert(zone)).tz_localize(None).equals(wall):
                return local
    return utc


def from_numbers(values: Array, is_named: bool) -> "pd.Index | None":
    """Such as 20200203, or a spreadsheet's day numbers, which must be named or start months."""
    known = values[np.isfinite(values)]
    if not len(known) or not 1 <= known.min() < known.max() < 1e14 or np.median(known) < 1e4:
        return None
    import pandas as pd

    if known.max() < 80000:
        seconds = np.round(values * DAY, 0 if np.ptp(known) * DAY > 10 * len(known) else 6)
        dates = pd.Timestamp("1899-12-30") + _durations(seconds)
        by_month = not (known % 1).any() and (
            dates.is_month_start.all() or dates.is_month_end.all()
        )
        return dates if is_named or (by_month and len(known) > 2) else None

    def parsed(numbers: Array, form: str) -> "pd.DatetimeIndex":
        """A field may also be read from one digit, so the date must print as it was written."""
        texts = [f"{number:.15g}" for number in numbers]
        dates = pd.to_datetime(texts, format=form, errors="coerce").as_unit("us")
        dates = dates.where((dates.year >= 1600) & (dates.year < 2200))
        return dates.where(dates.strftime(form) == texts)

    digits = len(str(int(np.median(known))))
    for form in (_COMPACT.get(digits), *["%y%m%d"] * (is_named and digits == 6)):
        if form and parsed(values[:: len(values) // 100 + 1], form).notna().mean() > 0.9:
            return parsed(values, form).to_period("M") if form == "%Y%m" else parsed(values, form)
    return None


def place_in_year(name: str) -> float:
    """The number of a month or a quarter, from such as `March`, `3`, `M03` or `Q1`."""
    if re.fullmatch(_MONTH, name, re.IGNORECASE):
        return _MONTHS.index(name[:3].lower()) + 1
    match = re.fullmatch(r"(?i)(?:m|q|qtr)? ?(\d\d?)", name)
    return int(match[1]) if match else np.nan


def from_parts(parts: dict[str, Array]) -> "pd.Index":
    """From a year and its quarter, or its month and any day, hour, minute and second."""
    import pandas as pd

    period = None if "day" in parts else "Q" if "quarter" in parts else "M"
    months = 3 * parts["quarter"] - 2 if "quarter" in parts else parts["month"]
    fields = zip(parts["year"], months, parts.get("day", np.ones(len(months))), strict=True)
    texts = ["{:g} {:g} {:g}".format(*each) for each in fields]
    dates = pd.to_datetime(texts, format="%Y %m %d", errors="coerce").as_unit("us")
    return dates.to_period(period) if period else dates + time_of_day(parts, len(dates))


def time_of_day(parts: dict[str, Array], length: int) -> "pd.TimedeltaIndex":
    seconds = sum((parts.get(p, 0) * unit for p, unit in WITHIN_A_DAY.items()), np.zeros(length))
    return _durations(np.where((seconds >= 0) & (seconds <= DAY), seconds, np.nan))
