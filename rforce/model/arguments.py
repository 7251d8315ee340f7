"""Check the arrays and counts that a model's methods are given."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.files.source import listed
from rforce.files.times import is_on_grid
from rforce.signals import Units


def check_count(samples: object) -> None:
    if isinstance(samples, bool) or not isinstance(samples, int | np.integer) or samples < 0:
        raise InputError(f"samples={samples!r}: it should be a whole number, 0 or more.")


def numbers(
    name: str, values: ArrayLike, shape: tuple[int, ...], widen: Callable[..., Array] = np.asarray
) -> Array:
    """The values as an array of this shape, in which −1 stands for any length."""
    array = widen(_finite(name, values))
    if array.shape != tuple(len(array) if length < 0 else length for length in shape):
        wanted = str(shape).replace("-1", "any") if shape else "of a single number"
        raise InputError(f"{name} has shape {array.shape}, and should have the shape {wanted}.")
    return array


def series_of(name: str, values: ArrayLike, units: Units) -> Array:
    """Samples × channels. A DataFrame that has the channels' names may have other columns too."""
    channels = units.names
    if hasattr(values, "columns") and (fault := _sampling_fault(values, units)):
        warnings.warn(
            f"The time of {name} {fault}, but the model learned from steps of "
            f"{units.sample_interval:g}, and takes each row for one of those. Resample it first.",
            stacklevel=4,
        )
    if set(channels) <= set(getattr(values, "columns", ())):
        values = values[list(channels)]  # type: ignore[index, call-overload]
    table = _finite(name, values, as_columns=True)
    if table.ndim != 2 or table.shape[1] != len(channels) or not len(table):
        raise InputError(
            f"{name} should be samples × {len(channels)} ({listed(list(channels))}), with at least "
            f"one sample, and has shape {np.shape(values)}."
        )
    return table


def _sampling_fault(frame: Any, units: Units) -> str | None:
    # A model whose data had no time counts in samples, which says nothing of their rate.
    if len(frame) < 2 or units.sample_interval == 1:
        return None
    import pandas as pd  # here, as workers do without it

    from rforce.files.intake import frame_times

    times = frame_times(frame, units.names) if isinstance(frame, pd.DataFrame) else None
    if times is None:
        return None
    if not is_on_grid(times):
        return "does not rise in even steps"
    step = (times[-1] - times[0]) / (len(times) - 1)
    # Calendar months differ by up to a tenth.
    return f"has steps of {step:g}" if abs(step / units.sample_interval - 1) > 0.1 else None


def input_rows(inputs: ArrayLike | None, rows: int, needed: int, each: str) -> Array:
    """Rows × `needed` inputs. `each` says what a row goes with."""
    if inputs is None and not rows * needed:
        return np.empty((rows, needed))
    if not needed:
        raise InputError("inputs were given, but this model takes none.")
    table = None if inputs is None else _finite("inputs", inputs, as_columns=True)
    if table is None or table.shape != (rows, needed):
        raise InputError(
            f"This model needs inputs of shape ({rows}, {needed}), a row for each {each}, and got "
            f"{'none' if table is None else f'shape {table.shape}'}."
        )
    return table


def _finite(name: str, values: ArrayLike, as_columns: bool = False) -> Array:
    try:
        array: Array = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} should hold real numbers only: {error}.") from error
    array = array[:, None] if as_columns and array.ndim == 1 else array
    if not np.isfinite(array).all():
        index = np.argwhere(~np.isfinite(array))[0].tolist()
        raise InputError(f"{name}{index or ''} is {array[*index]}, not a finite number.")
    return array
