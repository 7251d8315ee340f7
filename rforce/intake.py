"""Arrays and DataFrames from Python, laid out so that they are read as any file is."""

import datetime
import zoneinfo
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rforce.arrays import Array, Arrays
from rforce.calendars import JITTER, Calendar, Times, as_numbers
from rforce.errors import InputError
from rforce.files.cells import field_table, restore_dtypes
from rforce.files.dates import is_time
from rforce.files.recording import distinct
from rforce.files.source import Source, listed
from rforce.files.tidy import tidied
from rforce.files.times import COUNTER, TIME_NAME, YEAR, oldest_first, steps_like, time_columns


def source_of(target: ArrayLike, inputs: ArrayLike | None = None) -> Source:
    """A copy of the data, as the arrays that an NPZ file would hold."""
    is_list = isinstance(target, list | tuple) and {np.ndim(each) for each in target} == {1}
    if is_list and len(target) < len(target[0]):  # type: ignore[arg-type, index]
        raise InputError(
            "target is a list of vectors, which may be trials, channels or samples. Give a list of "
            "samples × channels arrays for trials, or np.column_stack(target) for channels."
        )
    frame, given = as_frame(target), as_frame(inputs)
    arrays = _unlabelled(target, "target", "names") if frame is None else _table(frame, "target")
    if given is not None:
        arrays |= _labelled_inputs(Labelled("inputs", given), frame)
    elif inputs is not None:
        arrays |= _unlabelled(inputs, "inputs", "input_names")
    return Source.in_memory("target", arrays)


def _unlabelled(values: Any, argument: str, names_key: str) -> Arrays:
    """An array, or conditions in a list. Of tables, the first one's names hold for all."""
    if not (isinstance(values, list | tuple) and any(isinstance(v, pd.DataFrame) for v in values)):
        return {argument: _numbers(values, argument)}
    tables = [Labelled(argument, pd.DataFrame(each)) for each in values]
    names, conditions = [tables[0].names[column] for column in tables[0].columns], []
    for number, own in enumerate(tables, start=1):
        if {own.names[column] for column in own.columns} != set(names):
            raise InputError(
                f"{argument}: condition {number} has other columns than {listed(names)}."
            )
        own.table.require_readable(own.columns)
        conditions.append(own.table.values[:, list(map(own.names.index, names))])
    return {argument: _numbers(conditions, argument), names_key: np.array(names)}


def as_frame(values: Any) -> pd.DataFrame | None:
    """None for data without labels."""
    if isinstance(values, pd.Series):
        return values.to_frame("column_1" if values.name is None else values.name)
    if getattr(getattr(values, "dtype", None), "names", None):
        return pd.DataFrame(values)
    return values if isinstance(values, pd.DataFrame) else None


class Labelled:
    """A DataFrame, read as the same table in a file is, with the column that tells its time.

    Args:
        argument: the name by which the user knows it.
        channels: columns that are no clock, whatever they are called.
        time, series: as `target.time` and `target.series`, if it has such columns.
        like: the calendar of the model that it is given to.
    """

    def __init__(
        self,
        argument: str,
        frame: pd.DataFrame,
        channels: Sequence[str] = (),
        time: str = "auto",
        series: str = "auto",
        like: Calendar | None = None,
    ) -> None:
        arrays = _table(frame, argument)
        names = distinct((name, c) for c, name in enumerate(arrays["names"].tolist()))
        fields = [arrays["table"][field] for field in arrays["table"].dtype.names or ()]
        source = Source("target", Path(argument), 0, ())
        table = field_table(source, dict(zip(names, fields, strict=True)), argument)
        restore_dtypes(table, arrays["dtypes"])
        self.from_index = names[: len(names) - frame.shape[1]]
        time, series = (key if key in (*names, "none") else "auto" for key in (time, series))
        chosen = [name for name in channels if name in names]
        with np.errstate(all="ignore"):
            self.table = table = tidied(table, chosen, time, series)
            self.names = table.names or []
            free = [
                c for c, n in enumerate(self.names) if n not in channels and c not in table.labels
            ]
            found = time_columns(table, free, like, guess=False)[0]
        named = [c for c in (*table.named(TIME_NAME), *table.named(YEAR)) if c in free]
        clocks = [c for c in found if c in (*table.dates, *named) or steps_like(table, c, like)]
        timing = (*table.dates, *table.date_parts, *table.named(TIME_NAME), *clocks)
        self.columns = [
            c
            for c in range(table.width)
            if c not in (*table.labels, *timing) or self.names[c] in channels
        ]
        """Those of numbers that may be channels."""
        if time in self.names and time not in channels:
            clocks = [self.names.index(time)]
        self.clock = clocks[0] if clocks and time != "none" else None


def matching_rows(wanted: Times, given: Times, slack: float) -> Array:
    """For each time that is wanted, the row of the inputs within `slack` of it, or else −1."""
    zones = {str(getattr(times, "tz", None)) for times in (wanted, given)}
    if len({times.dtype.kind in "MO" for times in (wanted, given)}) > 1:
        raise InputError(
            "inputs: its time and the series' cannot be matched: only one is in dates."
        )
    if "None" in zones and zones - {"None", "UTC"}:
        raise InputError("inputs: its time and the series' cannot be matched: only one has a zone.")
    wanted, given = as_numbers(wanted), as_numbers(given)
    order = np.argsort(given, kind="stable")
    repeats = pd.Series(wanted).groupby(wanted).cumcount().to_numpy()  # as when the clocks go back
    rows = order[(np.searchsorted(given[order], wanted - slack) + repeats).clip(max=len(given) - 1)]
    return np.where(np.abs(given[rows] - wanted) <= slack, rows, -1)


def _labelled_inputs(inputs: Labelled, target: pd.DataFrame | None) -> Arrays:
    """The inputs with their names. If both have times, the rows are those at the target's."""
    own, table = None if target is None else Labelled("target", target), inputs.table
    columns, rows = inputs.columns, np.arange(len(table.values))
    if labels := [n for c in table.labels if (n := inputs.names[c]) not in inputs.from_index]:
        raise InputError(f"inputs: {listed(labels)} holds no numbers. Code it, or leave it out.")
    if own is None or own.clock is None:  # a number that is named like a time is one more input
        unused = [*table.labels, *(c for c in table.dates if c not in table.date_parts)]
        columns = [
            c for c, n in enumerate(inputs.names) if c not in unused and n not in inputs.from_index
        ]
    elif inputs.clock is not None:
        wanted, places = oldest_first(own.table, own.clock)
        given, rows = oldest_first(table, inputs.clock)
        step = np.median(np.abs(np.diff(as_numbers(wanted)))) if len(wanted) > 1 else 0
        found = matching_rows(wanted, given, JITTER * step)[np.argsort(places)]
        if (found < 0).any():
            raise InputError(
                f"inputs has no row at the time of row {found.argmin() + 1} of target. Give "
                "inputs of the same times, or a plain array to have them taken in order."
            )
        rows = rows[found]
    if not columns:
        raise InputError("inputs has no column of numbers other than its time.")
    table.require_readable(columns)
    names = np.array([inputs.names[column] for column in columns])
    return {"inputs": table.values[rows][:, columns], "input_names": names}


def _table(frame: pd.DataFrame, argument: str) -> Arrays:
    """A field for each column, after those for an index that tells the time or the series."""
    if frame.empty:
        raise InputError(f"{argument} has shape {frame.shape}, and should be samples × channels.")
    columns = []
    for level in map(frame.index.get_level_values, range(frame.index.nlevels)):
        name, values = level.name, level.to_series().infer_objects()
        is_dated = isinstance(level, pd.DatetimeIndex | pd.TimedeltaIndex | pd.PeriodIndex)
        is_named = any(pattern.fullmatch(str(name)) for pattern in (TIME_NAME, YEAR))
        is_part = frame.index.nlevels > 1 and COUNTER.fullmatch(str(name))
        if is_dated or is_named or is_part or is_time(str(level[0])):
            columns.append((str(name or "time"), values))
        elif frame.index.nlevels > 1:
            prefix = f"{name or 'series'}_" * (values.dtype.kind in "biuf")
            columns.append((str(name or "series"), prefix + values.astype(str)))
    columns += [(_name(label), column.infer_objects()) for label, column in frame.items()]
    fields, dtypes = zip(*(_field(column) for _, column in columns), strict=True)
    names = np.array([name for name, _ in columns])
    return {"table": np.rec.fromarrays(fields), "names": names, "dtypes": np.array(dtypes)}


def _name(label: object) -> str:
    return "_".join(filter(None, map(str, label))) if isinstance(label, tuple) else str(label)


def _field(column: pd.Series) -> tuple[Array, str]:
    """The values, and the periods' type or the dates' zone, which NumPy cannot hold."""
    if isinstance(column.dtype, pd.PeriodDtype):
        return column.dt.to_timestamp().to_numpy(), str(column.dtype)
    zone = getattr(column.dtype, "tz", None)
    if isinstance(zone, zoneinfo.ZoneInfo | datetime.timezone):
        return column.dt.tz_convert(None).to_numpy(), str(zone)
    if column.dtype.kind in "biuf":
        return column.to_numpy(dtype=np.float64, na_value=np.nan), ""
    if column.dtype.kind in "cmM" and zone is None:
        return column.to_numpy(), ""
    return np.array(list(map(str, column.astype(object).where(column.notna(), "")))), ""


def _padded(values: ArrayLike) -> ArrayLike:
    """Conditions of unequal lengths, each samples × channels, get rows of NaN at their ends."""
    if not isinstance(values, list | tuple) or {np.ndim(each) for each in values} != {2}:
        return values
    each = [_numbers(condition, "each condition") for condition in values]
    longest = max(map(len, each))
    return [np.pad(c, ((0, longest - len(c)), (0, 0)), constant_values=np.nan) for c in each]


def _numbers(values: ArrayLike, name: str) -> Array:
    """Masked values become NaN, which the reader takes for gaps."""
    try:
        values = _padded(values)
        if isinstance(values, pd.DataFrame | pd.Series):
            values = np.ma.masked_array(values.to_numpy(), values.isna().to_numpy())
        masked: np.ma.MaskedArray = np.ma.asarray(values)
        if masked.dtype.kind in "cmM":
            raise TypeError(f"its type is {masked.dtype}")
        array = np.where(np.ma.getmaskarray(masked), np.nan, masked.filled(0).astype(float))
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} should hold real numbers only: {error}.") from error
    if not 1 <= array.ndim <= 3:
        raise InputError(f"{name} has shape {array.shape}, and should be samples × channels.")
    return array[:, None] if array.ndim == 1 else array
