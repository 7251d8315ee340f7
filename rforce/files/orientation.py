"""Which axis of an array is time."""

from dataclasses import replace

import numpy as np

from rforce.arrays import Array
from rforce.files.source import shape_text
from rforce.files.table import Table

FEWEST_SAMPLES = 4

# Bounds on `_roughness`, which is about 1.4 for noise and 0.13 for a sine of 50 samples.
_SMOOTH, _ROUGH = 0.4, 0.8


def guess_time_axis(table: Table) -> int:
    """Time runs down the rows, unless both the shape and the values speak against it."""
    if table.values.ndim == 3:
        return _axis_of_conditions(table)
    if table.dates or (table.names and not all(n.isdecimal() for n in table.names[1:] or ["x"])):
        return 0
    values = np.delete(table.values, list(table.labels), axis=1)
    rows, columns = values.shape
    if min(rows, columns) < FEWEST_SAMPLES or max(rows, columns) >= 10 * min(rows, columns):
        return int(columns > rows)
    steps = np.diff(values[:, 0])
    if rows == columns and steps[0] > 0 and np.allclose(steps, steps[0]):  # a clock, not a sample
        return 0
    down, across = _roughness(values, 0), _roughness(values, 1)
    if rows > columns and not (down > _ROUGH and across < _SMOOTH and columns >= 10):
        return 0
    if down < _SMOOTH and across > _ROUGH:
        return 0
    if columns >= rows and across < down / 2:
        return 1
    raise table.source.refusal(
        f"in these {shape_text(values.shape)} values, time could run either way. Set "
        "target.time_axis=0 if a row is a moment, or target.time_axis=1 if a column is."
    )


def with_time_down(table: Table, axis: int) -> Table:
    """The table with time along its rows."""
    if axis >= table.values.ndim:
        raise table.source.refusal(f"target.time_axis={axis}, but the values have axes 0 and 1.")
    if table.values.ndim == 3:
        return replace(table, values=np.moveaxis(table.values, axis, 1))
    if axis == 0:
        return table
    skipped = int(0 in table.labels or (table.names or ["?"])[0] == "")
    table.require_readable(range(skipped, table.width))
    return replace(
        table,
        values=table.values[:, skipped:].T,
        names=table.labels.get(0),
        notes=[*table.notes, "Time runs along the columns (target.time_axis=1)."],
        first_column=1 + skipped,
        transposed=True,
        labels={},
        unreadable={},
        dates=[],
    )


def _axis_of_conditions(table: Table) -> int:
    values = table.values
    longest = int(np.argmax(values.shape))
    if values.shape[1] == values.shape[longest]:
        return 1
    if values.shape[1] >= FEWEST_SAMPLES and _roughness(values, 1) < _roughness(values, longest):
        return 1
    raise table.source.refusal(
        f"these {shape_text(values.shape)} values do not look like conditions × time × channels. "
        "Name the axis of time, counted from 0, with target.time_axis. Of the other two, "
        "the first must be the conditions."
    )


def _roughness(values: Array, axis: int) -> float:
    """The mean step along an axis, over the mean distance from the average along it."""
    values = np.where(np.isfinite(values), values, 0)
    spread = np.abs(values - values.mean(axis=axis, keepdims=True)).mean()
    return float(np.abs(np.diff(values, axis=axis)).mean() / spread) if spread else np.inf
