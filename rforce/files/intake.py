"""Arrays and DataFrames from Python, laid out so that they are read as any file is."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rforce.arrays import Array, Arrays
from rforce.errors import InputError
from rforce.files.source import Source
from rforce.files.times import TIME_NAME


def source_of(target: ArrayLike, inputs: ArrayLike | None = None) -> Source:
    """A copy of the data, as the arrays that an NPZ file would hold."""
    if isinstance(target, pd.Series):
        target = target.to_frame("column_1" if target.name is None else target.name)
    is_frame = isinstance(target, pd.DataFrame)
    arrays = _table(target) if is_frame else _array(target)
    if inputs is not None:
        arrays["inputs"] = _numbers(inputs, "inputs")
    return Source.in_memory("target", arrays)


def frame_times(frame: pd.DataFrame, channels: tuple[str, ...]) -> Array | None:
    """The first dates or durations, in seconds, or else numbers that are named as the time."""
    arrays = _table(frame)
    fields = zip(arrays["names"], arrays["table"].dtype.names or (), strict=True)
    columns = {name: arrays["table"][field] for name, field in fields if name not in channels}
    for values in columns.values():
        if values.dtype.kind in "mM":
            return (values - values[0]) / np.timedelta64(1, "s")
    named = (columns[name] for name in filter(TIME_NAME.fullmatch, columns))
    return next((values for values in named if values.dtype.kind == "f"), None)


def _array(target: ArrayLike) -> Arrays:
    if getattr(getattr(target, "dtype", None), "names", None):
        return _table(pd.DataFrame(target))
    return {"target": _numbers(target, "target")}


def _table(frame: pd.DataFrame) -> Arrays:
    """A field for each column, after one for the index if that tells the time."""
    if frame.empty:
        raise InputError(f"target has shape {frame.shape}, and should be samples × channels.")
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
