"""Bring a table to one row for each time and one column for each channel."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rforce.arrays import Array
from rforce.calendars import DAY, as_numbers
from rforce.files import dates
from rforce.files.source import MOST_CELLS, listed
from rforce.files.table import Table
from rforce.files.times import COUNTER, TIME_NAME, YEAR, falls, rolls_over

_PARTS = {
    "year": YEAR.pattern,
    "quarter": "quarter|qtr|q",
    "month": "month|mon?|mm|monat|mois|mes",
    "day": "day|dy|da|dd|tag|jour|d[ií]a",
    "hour": "hour|hr|hh|stunde|heure|hora",
    "minute": "minute|min|mi|mn|mm",
    "second": "second|sec|ss",
}
_DATE_NAME = re.compile(
    r"(?i)(.*[\W_])?(dat(e|um|etime)|fecha|ds|month|period|(yy)+mm(dd)?)(\W.*)?"
)
_SERIES_NAME = re.compile(
    r"(?i)(.*[\W_])?(id|series|station|site|store|item|sensor|channel|unit|neuron|subject)"
)


def tidied(table: Table, chosen: Sequence[int | str], time: int | str, series: int | str) -> Table:
    """The last three are the user's choices: of all channels, `target.time` and `target.series`."""
    free = sorted({*range(table.width)} - {*table.find(chosen)})
    clocks = []
    if time != "none":
        table = _with_times_of_day(_with_dates(table, free), free)
        named = (c for name in (TIME_NAME, YEAR, COUNTER) for c in table.named(name) if c in free)
        clocks = [*table.find([time]), *table.dates, *named]
    if time == "auto" and not chosen and (long := _from_years(table)):
        return long
    keys = table.find([series])[:1]
    if series == "auto":
        keys = _series_columns(table, clocks[0], free) if clocks else []
    elif not keys and series != "none":
        names = listed(list(map(table.name, range(table.width))), 30)
        raise table.source.refusal(f"target.series={series} is none of its columns: {names}.")
    return _from_series(table, [*clocks, None][0], keys) if keys else table


def _with_dates(table: Table, free: list[int]) -> Table:
    """With a date that is written as a number, or spread over several columns."""
    table = replace(table, dates=dict(table.dates), notes=list(table.notes))
    if table.width == 1 or _column_of(table, free, "MO") is not None:
        return table
    numeric = [c for c in free if c not in table.labels and c not in table.dates]
    for column in dict.fromkeys((*numeric[:1], *table.named(_DATE_NAME), *table.named(TIME_NAME))):
        found = dates.from_numbers(table.column(column), column in table.named(_DATE_NAME))
        if column in numeric and found is not None:
            table.set_dates(column, found, [column])
            return table
    if "year" in (parts := _date_parts(table)) and {"month", "quarter"} & parts.keys():
        values = {part: _part_values(table, column) for part, column in parts.items()}
        if (found := dates.from_parts(values)).notna().mean() > 0.9:
            table.set_dates(parts["year"], found, parts.values())
    return table


def _with_times_of_day(table: Table, free: list[int]) -> Table:
    """Days that repeat are joined with a column of times, or with those of hours and minutes."""
    day, clock = _column_of(table, free, "M"), _column_of(table, free, "m")
    if day is None or (days := table.dates[day]).is_unique or not days.equals(days.normalize()):
        return table
    parts = {p: c for p, c in _date_parts(table).items() if p in dates.WITHIN_A_DAY}
    times = dates.time_of_day({part: table.column(c) for part, c in parts.items()}, len(days))
    if clock is not None:
        times, parts = table.dates[clock], {}
    if np.nanmax(as_numbers(times), initial=0) <= DAY and (days + times).nunique() > days.nunique():
        table.require_readable([clock] if clock is not None else [])
        table.set_dates(day, days + times, parts.values())
        table.dates = {day: table.dates[day]} | table.dates  # ahead of the clock
    return table


def _column_of(table: Table, free: list[int], kinds: str) -> int | None:
    """The first with dates (M), periods (O) or durations (m)."""
    return next((c for c in table.dates if c in free and table.dates[c].dtype.kind in kinds), None)


def _date_parts(table: Table) -> dict[str, int]:
    """By their names or, for a year and a month that lead the table, by how they count."""
    parts: dict[str, int] = {}
    for part, names in _PARTS.items():
        named = (c for c in range(table.width) if re.fullmatch(names, table.name(c), re.IGNORECASE))
        unused = [c for c in named if c not in (*parts.values(), *table.dates)]
        above = {"day": "month", "minute": "hour", "second": "minute"}.get(part)
        if unused and (above is None or above in parts):
            parts[part] = unused[0]
    quarters = _part_values(table, parts["quarter"]) if "quarter" in parts else np.nan
    if "month" in parts or not np.isin(quarters, range(1, 5)).all():
        parts.pop("quarter", None)
    if "month" not in parts and table.width > 2 and not table.dates:
        step = -1 if falls(table.column(0)) else 1
        first, second, third = (table.column(column)[::step] for column in range(3))
        if first.min() >= 1000 and (second.min(), second.max()) == (1, 12):
            if rolls_over(second, third):
                return {"year": 0, "month": 1, "day": 2}
            return {"year": 0, "month": 1} if rolls_over(first, second) else parts
    return parts


def _part_values(table: Table, column: int) -> Array:
    if column not in table.labels:
        return table.column(column)
    return np.array([dates.place_in_year(cell) for cell in table.labels[column]])


def _from_years(table: Table) -> Table | None:
    """A row for each year, and a column for each month or quarter."""
    year, names = [*table.named(YEAR), 0][0], list(map(table.name, range(table.width)))
    places = np.array(list(map(dates.place_in_year, names)))
    first = int(np.argmax(places == 1))
    part, count = ("quarter", 4) if names[first][0] in "qQ" else ("month", 12)
    columns = list(range(table.width)[first : first + count])
    # Most months are spelled alike in other languages. M1 and q1 may well be channels.
    is_told = (table.named(YEAR) or names[first].isalpha()) and len(columns) == count
    if not is_told or np.mean(places[columns] == np.arange(1, count + 1)) <= 0.5:
        return None
    if not np.isin(table.column(year), range(1000, 3000)).all():
        return None
    table.require_readable(columns)
    rows = np.argsort(table.column(year), kind="stable")
    values = table.values[rows][:, columns].ravel()
    filled = np.flatnonzero(~np.isnan(values))  # the first and the last year may be incomplete
    kept = np.arange(filled.min(initial=len(values)), filled.max(initial=0) + 1)
    rows, places = rows[kept // count], kept % count
    note = f"Each {part} has a column: they are one series, unless target.columns names them."
    if others := [names[c] for c in range(table.width) if c not in (year, *columns)]:
        note += f" Left out: {listed(others)}."
    return Table(
        table.source,
        np.column_stack([kept, values[kept]]),
        table.description,
        [part, "value"],
        [*table.notes, note],
        dates={0: dates.from_parts({"year": table.column(year)[rows], part: places + 1})},
        origin=lambda row, _: table.place(rows[row], columns[places[row]]),
    )


def _series_columns(table: Table, clock: int, free: list[int]) -> list[int]:
    """If times repeat, the column, or else all those of labels, with which they no longer do."""
    times = as_numbers(table.times(clock))
    keys = [c for c in (*table.labels, *table.named(_SERIES_NAME)) if c in free]
    if not keys or len(np.unique(times)) > 0.8 * len(times):
        return []
    import pandas as pd

    frame = pd.DataFrame({c: table.labels.get(c) or table.column(c) for c in keys})
    counts = frame.nunique()
    keys = [c for c in counts.sort_values(kind="stable").index if 1 < counts[c] <= len(times) / 2]
    for columns in (*([key] for key in keys), sorted(keys)):
        if columns and frame[columns].assign(time=times).duplicated().mean() < 0.05:
            return columns
    return []


def _from_series(table: Table, clock: int | None, keys: list[int]) -> Table:
    """From a long table, in which the `keys` say which series a row belongs to."""
    import pandas as pd

    cells = (table.labels.get(c) or map("{:.15g}".format, table.column(c)) for c in keys)
    labels = pd.Series(map("_".join, zip(*cells, strict=True))).str.normalize("NFC")
    owners, series = pd.factorize(labels.str.replace("\xa0", " "))
    times = np.zeros(len(owners)) if clock is None else as_numbers(table.checked_times(clock))
    # A time that one series has twice keeps both rows, for the clocks may have changed.
    repeats = pd.Series(owners).groupby([owners, times]).cumcount()
    slots, moments = pd.MultiIndex.from_arrays([times, repeats]).factorize()
    moments = moments.get_level_values(0).to_numpy()
    is_clock = clock in table.dates and table.dates[clock].dtype.kind == "m"  # may pass midnight
    if not (is_clock or repeats.any() or (np.diff(moments) < 0).all()):
        slots = moments.argsort().argsort()[slots]
    table.source.limit(len(moments) * len(series) * table.width, MOST_CELLS, "cells when spread")
    rows = np.full((len(moments), len(series)), -1)
    rows[slots, owners] = np.arange(len(slots))
    any_row = np.where(rows < 0, len(slots), rows).min(axis=1)

    clocks = [c for c in range(table.width) if c == clock or c in table.date_parts]
    counters = table.named(COUNTER) + table.named(re.compile("(?i)|unnamed: 0"))
    others = [c for c in range(table.width) if c not in (*keys, *table.labels, *clocks)]
    same = [c for c in others if np.array_equal(table.column(c), table.column(c)[any_row][slots])]
    own = [c for c in others if c not in (*same, *counters, *table.dates)] or same[-1:]
    firsts = np.unique(owners, return_index=True)[1][owners]  # a station's height is no channel
    own = [c for c in own if not np.array_equal(table.column(c), table.column(c)[firsts])] or own
    if masks := [c for c in own if table.name(c).lower() == "mask"]:
        raise table.source.refusal(f"{table.name(masks[0])} must be the same for all series.")
    shared = [c for c in (*clocks, *same) if c not in own]
    columns = [*((c, -1) for c in shared), *((c, s) for c in own for s in range(len(series)))]
    names = [table.name(c) for c in shared]
    names += [f"{table.name(c)}_" * (len(own) > 1) + name for c in own for name in series]
    spread = (np.where(rows < 0, np.nan, table.column(c)[rows]) for c in own)

    def origin(row: int, column: int) -> str:
        column, owner = columns[column]
        if owner < 0 or rows[row, owner] >= 0:
            return table.place(any_row[row] if owner < 0 else rows[row, owner], column)
        return f"{series[owner]}, which has no row like {table.place(any_row[row], clock or 0)},"

    by = listed([table.name(c) for c in keys])
    note = f"{by} tells {len(series)} series apart (target.series)."
    if unused := [table.name(c) for c in range(table.width) if c not in (*keys, *shared, *own)]:
        note += f" Left out: {listed(unused)}."
    return Table(
        table.source,
        np.column_stack([table.values[any_row][:, shared], *spread]),
        table.description,
        names,
        [*table.notes, note],
        unreadable={
            columns.index((c, owners[row])): (slots[row], cause)
            for c, (row, cause) in table.unreadable.items()
            if c in own
        },
        dates={shared.index(c): table.dates[c][any_row] for c in shared if c in table.dates},
        date_parts=[shared.index(c) for c in table.date_parts],
        groups={table.name(c): [n for n, (o, _) in enumerate(columns) if o == c] for c in own},
        origin=origin,
    )
