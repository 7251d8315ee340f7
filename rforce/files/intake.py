"""Arrays and DataFrames from Python, laid out so that they are read as any file is."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rforce.arrays import Array, Arrays
from rforce.errors import InputError
from rforce.files.cells import field_table
from rforce.files.recording import distinct
from rforce.files.source import Source, listed
from rforce.files.table import Table
from rforce.files.times import TIME_NAME, row_times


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
    """A DataFrame, read as the same table in a file is, with the columns that tell its time.

    Args:
        argument: the name by which the user knows it.
        channels: columns that are no clock, whatever they are called.
        time: the name of the column to prefer as the clock, or `none` for no clock.
    """

    def __init__(
        self, argument: str, frame: pd.DataFrame, channels: Sequence[str] = (), time: str = "auto"
    ) -> None:
        arrays = _table(frame, argument)
        self._fields = [arrays["table"][field] for field in arrays["table"].dtype.names or ()]
        self.names = distinct((name, c) for c, name in enumerate(arrays["names"].tolist()))
        self.table = _read(argument, dict(zip(self.names, self._fields, strict=True)))
        self.indexed = len(self.names) - frame.shape[1]
        """1 if the first column is the index, which told the time, and else 0."""
        others = (c for c, name in enumerate(self.names) if name not in channels)
        free = [c for c in others if c not in self.table.labels]
        clocks = [c for c in free if c in self.table.dates or TIME_NAME.fullmatch(self.names[c])]
        self.columns = [
            c for c in range(self.table.width) if c not in (*clocks, *self.table.labels)
        ]
        """Those of numbers that may be channels."""
        if time in self.names and time not in channels:
            clocks = [self.names.index(time), *(c for c in clocks if self.names[c] != time)]
        self.clocks = [] if time == "none" else clocks

    def times(self) -> Array | None:
        """Dates count in seconds."""
        return row_times(self.table, self.clocks) if self.clocks else None

    def times_beside(self, other: "Labelled") -> tuple[Array, Array]:
        """Its times and the other's, from one origin. Both must have a clock."""
        fields = {}
        for own, theirs in list(zip(self.clocks, other.clocks, strict=False))[:2]:
            both = [self._fields[own], other._fields[theirs]]
            if (own in self.table.dates) != (theirs in other.table.dates):
                raise other.table.source.refusal(
                    f"its time and that of {self.table.source.path} cannot be matched: only one of "
                    "them is in dates."
                )
            same_type = both[0].dtype.kind == both[1].dtype.kind
            fields[self.names[own]] = np.concatenate(
                [f if same_type else f.astype(str) for f in both]
            )
        joined = _read(str(other.table.source.path), fields)
        times = row_times(joined, list(range(joined.width)))
        return times[: len(self.table.values)], times[len(self.table.values) :]


def _read(argument: str, fields: Arrays) -> Table:
    return field_table(Source("target", Path(argument), 0, ()), fields, argument)


def _labelled_inputs(inputs: Labelled, target: pd.DataFrame | None) -> Arrays:
    """The inputs with their names. If both have times, the rows are those at the target's."""
    own = None if target is None else Labelled("target", target)
    columns, rows = inputs.columns, np.arange(len(inputs.table.values))
    if labels := [inputs.names[column] for column in inputs.table.labels]:
        raise InputError(f"inputs: {listed(labels)} holds no numbers. Code it, or leave it out.")
    if not (own and own.clocks):  # a number that is named like a time is then one more input
        columns = [
            c for c in range(inputs.indexed, inputs.table.width) if c not in inputs.table.dates
        ]
    elif inputs.clocks:
        wanted, given = own.times_beside(inputs)
        order = np.argsort(given)
        slack = 0.25 * np.median(np.abs(np.diff(wanted))) if len(wanted) > 1 else 0
        rows = order[np.searchsorted(given[order], wanted - slack).clip(max=len(given) - 1)]
        if (unmatched := np.abs(given[rows] - wanted) > slack).any():
            raise InputError(
                f"inputs has no row at the time of row {unmatched.argmax() + 1} of target. Give "
                "inputs of the same times, or a plain array to have them taken in order."
            )
    if not columns:
        raise InputError("inputs has no column of numbers other than its time.")
    inputs.table.require_readable(columns)
    names = np.array([inputs.names[column] for column in columns])
    return {"inputs": inputs.table.values[rows][:, columns], "input_names": names}


def _table(frame: pd.DataFrame, argument: str) -> Arrays:
    """A field for each column, after one for the index if that tells the time."""
    if frame.empty:
        raise InputError(f"{argument} has shape {frame.shape}, and should be samples × channels.")
    columns = [(_name(label), column) for label, column in frame.items()]
    index = frame.index
    dated = isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex | pd.PeriodIndex)
    if dated or TIME_NAME.fullmatch(str(index.name)):
        columns.insert(0, (str(index.name or "time"), index.to_series()))
    fields = np.rec.fromarrays([_field(column) for _, column in columns])
    return {"table": fields, "names": np.array([name for name, _ in columns])}


def _name(label: object) -> str:
    return "_".join(filter(None, map(str, label))) if isinstance(label, tuple) else str(label)


def _field(column: pd.Series) -> Array:
    column = column.infer_objects()
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        column = column.dt.tz_convert(None)
    if column.dtype.kind in "biuf":
        return column.to_numpy(dtype=np.float64, na_value=np.nan)
    if column.dtype.kind in "cmM":
        return column.to_numpy()
    return np.array(list(map(str, column.astype(object).where(column.notna(), ""))))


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
