"""The user's time axis: which time each sample has, also past the end of the data.

pandas is imported where it is used, as it is slow to load and most trials have no dates.
"""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from rforce.arrays import Array

if TYPE_CHECKING:
    import pandas as pd

Times: TypeAlias = "Array | pd.Index"
"""Plain numbers, or an index of dates, periods or durations."""

DAY = 86400.0
JITTER = 0.25
"""How far from its sample a time may be, in steps. A missing row shifts some by half."""
ZONES = (
    "Europe/Berlin", "Europe/London", "Europe/Athens", "America/New_York", "America/Chicago",
    "America/Denver", "America/Los_Angeles", "America/Anchorage", "America/Halifax",
    "America/Mexico_City", "America/Santiago", "America/Sao_Paulo", "Africa/Cairo",
    "Asia/Jerusalem", "Australia/Sydney", "Australia/Adelaide", "Pacific/Auckland",
)  # fmt: skip
"""One for each common way of changing the clocks."""
_MONTH = 365.2425 / 12
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


@dataclass(frozen=True)
class Calendar:
    """By default, samples are counted from 0."""

    name: str = "time"
    start: float = 0.0
    """The time of sample 0. Durations are in seconds, and dates in seconds since 1970."""
    step: float = 1.0
    """In the same unit. Of months and working days, it is the mean."""
    kind: Literal["numbers", "durations", "dates"] = "numbers"
    rule: str | None = None
    """For steps by the wall calendar: a pandas frequency, or the days of a working week."""
    period: str | None = None
    """The pandas frequency of the periods, if the times are such as 1974Q1."""
    zone: str | None = None
    naive: bool = True
    """Whether the times are written without their zone."""

    @property
    def frequency(self) -> "pd.DateOffset | None":
        """From one date to the next. None for numbers, and for steps of no whole millisecond."""
        import pandas as pd

        if self.rule and " " in self.rule:
            return pd.offsets.CustomBusinessDay(weekmask=self.rule)
        step = round(self.step * 1e6)
        if not self.rule and (self.kind == "numbers" or step % 1000 or not step):
            return None
        return pd.tseries.frequencies.to_offset(self.rule or pd.Timedelta(step, "us"))

    def times(self, start: int, stop: int) -> "pd.Index":
        """Of the samples from `start` up to `stop`, under the name of the user's column."""
        return self.at(np.arange(start, stop))

    def at(self, samples: Array) -> "pd.Index":
        """The times of the samples with these numbers."""
        import pandas as pd

        if self.kind == "numbers":
            times = self.start + samples * self.step
            if not (times % 1).any() and np.abs(times).max(initial=0) < 2**53:
                return pd.Index(times.astype(np.int64), name=self.name)
            digits = min(300, 11 - math.floor(math.log10(self.step)))  # drops the rounding error
            return pd.Index(times.round(digits), name=self.name)
        ticks = round(self.start * 1e6) + np.round(samples * self.step * 1e6).astype(np.int64)
        if self.kind == "durations":
            return pd.Index(ticks.astype("m8[us]"), name=self.name)
        dates = pd.Index(ticks.astype("M8[us]"))
        if self.rule:
            first = int(samples.min()) if len(samples) else 0
            dates = self._by_rule(first, int(samples.max(initial=first)) + 1)[samples - first]
            dates = dates.tz_localize(self.zone, np.ones(len(dates), bool), "shift_forward")
        elif self.zone:
            dates = dates.tz_localize("UTC").tz_convert(self.zone)
        dates = dates.tz_localize(None) if self.naive else dates
        return (dates.to_period(self.period) if self.period else dates).rename(self.name)

    def _by_rule(self, start: int, stop: int) -> "pd.DatetimeIndex":
        """Each is as far past the rule's own date as the first is, as the 15th is past the 1st."""
        import pandas as pd

        first = pd.Timestamp(round(self.start * 1e6), unit="us")
        offset = pd.tseries.frequencies.to_offset(self.frequency)
        anchor = _anchor(first, offset)
        dates = pd.date_range(anchor + offset * start, periods=stop - start, freq=offset)
        return dates + (first - anchor)

    def seasons(self) -> tuple[int, ...]:
        """In samples, the lengths of the cycles that its dates suggest, the likeliest first."""
        if self.kind != "dates":
            return ()
        year = round(12 * _MONTH * DAY / self.step)
        if self.rule == "B" or " " in (self.rule or ""):
            days = len((self.rule or "").split()) if self.rule != "B" else 5
            return days, round(days * 12 * _MONTH / 7)
        if self.step > 1.1 * DAY:
            return (year,) * (year > 1)
        in_a_day = round(DAY / self.step)
        if abs(in_a_day * self.step / DAY - 1) > 1e-3:
            return ()
        return (in_a_day, 7 * in_a_day) if in_a_day > 1 else (7, 365)

    def described(self, samples: int) -> str:
        """For the printout, of a record with so many samples."""
        if self.kind != "dates":
            return f"in steps of {self.step:g}{' s' * (self.kind == 'durations')}"
        first, last = self.at(np.array([0, samples - 1])).astype(str)
        steps = f"in steps of {self.step:g} s"
        if self.rule and self.step > 27 * DAY and "M" in self.rule:
            months = round(self.step / DAY / _MONTH)
            steps = {1: "monthly", 3: "quarterly", 12: "yearly"}.get(
                months, f"{months} months apart"
            )
        elif self.rule:
            named = {
                "B": "on weekdays",
                "1D": "daily",
                "SMS": "twice a month",
                "SME": "twice a month",
            }
            usual = f"on {self.rule}" if " " in self.rule else f"{self.step / DAY:g} days apart"
            steps = named.get(self.rule, usual)
        changes = f", with the clock changes of {self.zone}" * bool(self.zone and self.naive)
        return f"from {first} to {last}, {steps}{changes}"

    def has_rate_of(self, other: "Calendar", samples: int) -> bool:
        """Whether so many samples on the other calendar are as far apart as on this one."""
        if self.rule and self.rule == other.rule:
            return True
        # Models from before calendars were kept counted dates in seconds, and day numbers in days.
        units = (1, DAY) if (self.kind, other.kind) == ("numbers", "dates") else (1,)
        drift = min(abs(other.step / unit / self.step - 1) for unit in units)
        # Months differ in length, so a short stretch may be off by a small part of a sample.
        return drift <= max(0.002, 0.15 / max(samples - 1, 1))


def as_numbers(times: Times) -> Array:
    """On the scale of `Calendar.start`, and NaN where a time is missing."""
    if isinstance(times, np.ndarray) or times.dtype.kind in "iuf":
        return np.asarray(times, dtype=float)
    ticks = (times.to_timestamp() if hasattr(times, "asfreq") else times).as_unit("us").asi8
    return np.where(times.isna(), np.nan, ticks / 1e6)


def calendar_of(times: Times, name: str, like: Calendar | None = None) -> tuple[Calendar, Array]:
    """The calendar that fits rising times best, and where each time falls among its samples.

    Args:
        like: a model's calendar, which settles what few or gapped times leave open.
    """
    calendar, values = Calendar(name), as_numbers(times)
    if not isinstance(times, np.ndarray):
        calendar = replace(calendar, kind="durations" if times.dtype.kind == "m" else "dates")
        if hasattr(times, "asfreq"):
            calendar, times = replace(calendar, period=times.freqstr), times.to_timestamp()
        elif zone := getattr(times, "tz", None):
            calendar = replace(calendar, zone=str(zone), naive=False)
    elapsed, steps = values - values[0], np.diff(values)
    usual = float(np.median(steps)) if len(steps) else like.step if like else 1.0
    step = float(steps.mean()) if len(steps) else usual
    if count_flaws(elapsed / step):
        is_like = like and not like.rule and 0.75 < usual / like.step < 1.33
        step = like.step if like and is_like else float(elapsed[-1] / np.round(elapsed[-1] / usual))
    plain = replace(calendar, start=float(values[0]), step=step)
    if calendar.kind == "numbers" or is_sparse(elapsed / step):
        return plain, elapsed / step

    tick = max(round(usual, 6), 1e-6)
    if _count_inexact(elapsed / tick):  # a logger that is to write every ten minutes, or so
        meant = (round(usual / unit) * unit for unit in (60.0, 1.0) if usual > unit / 2)
        tick = next((each for each in meant if not count_flaws(elapsed / each)), tick)
    fits = [(replace(plain, step=tick), elapsed / tick)]
    if calendar.kind == "dates" and _is_historical(times):
        wall = times.tz_localize(None)  # type: ignore[union-attr]
        rules = _rules(wall, usual / DAY, like)
        fits = [*(_by_rule(replace(plain, rule=rule), wall) for rule in rules), *fits]
    best = min(fits, key=lambda fit: (count_flaws(fit[1]), _count_inexact(fit[1])))
    return best if count_flaws(best[1]) <= count_flaws(elapsed / step) else (plain, elapsed / step)


def count_flaws(positions: Array) -> int:
    """The rows that lie between samples, and those that are not on the sample after the last."""
    nearest = np.round(positions)
    return int((~(np.abs(positions - nearest) <= JITTER)).sum() + (np.diff(nearest) != 1).sum())


def is_sparse(positions: Array) -> bool:
    """Whether most samples would have no row."""
    return not positions[-1] <= 10 * len(positions)


def _count_inexact(positions: Array) -> int:
    return int((np.abs(positions - np.round(positions)) > 1e-6).sum())


def _is_historical(dates: "pd.DatetimeIndex") -> bool:
    """Offsets and zones go through Python's dates, which end at the years 1 and 9999."""
    return bool(((dates.year > 0) & (dates.year < 9000)).all())


def _rules(dates: "pd.DatetimeIndex", days: float, like: Calendar | None) -> list[str]:
    """Those that may give dates which are usually so many days apart, the likeliest first."""
    whole, months = round(days), round(days / _MONTH)
    weekdays = [_WEEKDAYS[day] for day in np.unique(dates.day_of_week)]
    if days < 0.8 or months > 1200:
        return []
    anchors = ("MS", "ME", "BMS", "BME")[dates[0].day > 28 :]  # not every month has such a day
    rules = [f"{months}{anchor}" for anchor in anchors if days > 27]
    rules += ["SMS", "SME"] * (13 <= days <= 17)
    rules += [f"{whole // 7}W-{weekdays[0].upper()}" if whole % 7 == 0 else f"{whole}D"]
    if like is None and days < 7 and 1 < len(weekdays) < 7:
        rules += ["B"] * (whole == 1 and weekdays[-1] not in ("Sat", "Sun"))
        # In less than four weeks, a day of the week may be absent by chance.
        rules += [" ".join(weekdays)] * ((dates[-1] - dates[0]).days >= 25)
    return [like.rule, *rules] if like and like.rule else rules


def _anchor(date: "pd.Timestamp", offset: "pd.DateOffset") -> "pd.Timestamp":
    """The rule's own date that stands for this one."""
    roll = offset.rollforward if offset.freqstr.endswith("ME") else offset.rollback
    return roll(date.normalize())


def _by_rule(calendar: Calendar, wall: "pd.DatetimeIndex") -> tuple[Calendar, Array]:
    values, count = as_numbers(wall), 8
    is_movable = "BM" in str(calendar.rule)  # a holiday may have moved the first date
    moved = (wall[0].normalize() - _anchor(wall[0], calendar.frequency)).days * is_movable
    calendar = replace(calendar, start=float(values[0] - moved * DAY))
    while (grid := as_numbers(calendar._by_rule(0, count)))[-1] < values[-1]:
        count = math.ceil(1.05 * count * (values[-1] - grid[0]) / (grid[-1] - grid[0]))
    positions = np.interp(values, grid, np.arange(count))
    last = max(1, round(positions[-1]))
    return replace(calendar, step=float(grid[last] - grid[0]) / last), positions


def across_clock_changes(times: Times, like: Calendar | None = None) -> Times:
    """Local times, with a zone if its clock changes explain a repeated or a skipped hour."""
    if isinstance(times, np.ndarray) or times.dtype.kind != "M" or times.tz or len(times) < 2:
        return times
    values = as_numbers(times)
    steps = np.diff(values)
    usual, known = np.median(steps), [like.zone] if like and like.zone else []
    has_jump = (np.abs(np.abs(steps - usual) - 3600) <= JITTER * usual).any()
    if not (0 < usual <= 4 * 3600 and (has_jump or known) and _is_historical(times)):
        return times
    is_first = np.concatenate([[True], values[1:] > np.maximum.accumulate(values)[:-1]])
    zoned = (times.tz_localize(zone, is_first, "NaT") for zone in (*known, *ZONES * int(has_jump)))
    readings = [each for each in zoned if not each.hasnans]
    readings.insert(sum(str(each.tz) in known for each in readings[:1]), times)  # for a tie
    return min(
        readings,
        key=lambda each: (np.abs(np.diff(as_numbers(each)) - usual) >= JITTER * usual).sum(),
    )
