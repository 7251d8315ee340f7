"""Dates, periods and times of day, as people and programs write them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta, timezone
from typing import TYPE_CHECKING

import numpy as np

from rforce.arrays import Array
from rforce.calendars import DAY, ZONES, as_numbers

if TYPE_CHECKING:
    import pandas as pd

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
MONTH = rf"(?:{'|'.join(MONTHS)})(?:r?uary|ch|il|[ey]|ust|t|t?ember|ober)?\.?"
_DAY = r"\d\d?(?:st|nd|rd|th|\.)?"
_DATE = re.compile(
    rf"""(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\ )?
    (?P<day> \d{{4}}([-/.])\d\d?\2\d\d? | \d\d?([-/.])\d\d?\3(?:\d\d){{1,2}} | \d{{8}}(?=[T\ ])
      | \d{{4}}[-/]\d\d? | \d\d?[-/]\d{{4}} | \d{{4}}[-\ :]?[QMW]\d\d? | Q[1-4][-/\ ]?\d{{4}}
      | {MONTH},?[-/\ ](?:{_DAY},?[-/\ ])?\d{{2,4}} | {_DAY}[-/\ ]?{MONTH},?[-/\ ]?\d{{2,4}}
      | \d{{4}}[-/\ ]{MONTH}(?:[-/\ ]\d\d?)? )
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
    for zone in set(zones):
        if not (match := _OFFSET.fullmatch(zone or "")):
            return wall
        sign, hours, minutes = match.groups("0")
        offsets[zone] = (3600 * int(hours) + 60 * int(minutes)) * (-1 if sign == "-" else 1)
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
    if not len(known) or not 1 <= known.min() < known.max() < 1e14:
        return None
    digits = len(str(int(np.median(known))))
    are_months = not (known % 1).any() and np.abs(np.diff(np.unique(known))).min() >= 28
    if digits == 5 and known.max() < 80000 and (is_named or are_months):
        import pandas as pd

        seconds = np.round(values * DAY, 0 if np.ptp(known) * DAY > 10 * len(known) else 6)
        dates = pd.Timestamp("1899-12-30") + _durations(seconds)
        by_month = len(known) > 2 and (dates.is_month_start.all() or dates.is_month_end.all())
        return dates if is_named or by_month else None
    for form in (_COMPACT.get(digits), *["%y%m%d"] * (is_named and digits == 6)):
        sample = values[:: len(values) // 100 + 1].tolist()
        if form and np.mean([_compact(value, form) is not None for value in sample]) > 0.9:
            import pandas as pd

            distinct, codes = np.unique(values, return_inverse=True)
            dates = pd.DatetimeIndex([_compact(value, form) for value in distinct.tolist()])
            return (dates.to_period("M") if form == "%Y%m" else dates.as_unit("us"))[codes]
    return None


def _compact(value: float, form: str) -> datetime | None:
    """strptime also takes one digit for a field, so the date must print as it was written."""
    with suppress(ValueError):
        date = datetime.strptime(text := f"{value:.15g}", form)
        if 1600 <= date.year < 2200 and date.strftime(form) == text:
            return date
    return None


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
    units = {"hour": 3600, "minute": 60, "second": 1}
    seconds = sum((parts[n] * unit for n, unit in units.items() if n in parts), np.zeros(length))
    return _durations(np.where((seconds >= 0) & (seconds <= DAY), seconds, np.nan))
