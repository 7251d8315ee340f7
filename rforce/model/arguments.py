"""Read what a model's methods are given as its training data was read, or refuse it.

Labelled data goes by its names and its times, and a plain array by position.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rforce.arrays import Array
from rforce.calendars import JITTER, Calendar
from rforce.errors import InputError
from rforce.files.missing import is_code, stray_codes
from rforce.files.source import listed
from rforce.files.times import oldest_first, sampling_of
from rforce.preparation import Preparation, are_made_up, on_grid

if TYPE_CHECKING:
    import pandas as pd

    from rforce.intake import Labelled

_FAR = 3
"""In scaled units."""


def check_count(samples: object) -> None:
    if isinstance(samples, bool) or not isinstance(samples, int | np.integer) or samples < 0:
        raise InputError(f"samples={samples!r}: it should be a whole number, 0 or more.")


def numbers(
    name: str, values: ArrayLike, shape: tuple[int, ...], widen: Callable[..., Array] = np.asarray
) -> Array:
    """The values as an array of this shape, in which −1 stands for any length."""
    array = widen(_finite(name, floats(name, values)))
    if array.shape != tuple(len(array) if length < 0 else length for length in shape):
        wanted = str(shape).replace("-1", "any") if shape else "of a single number"
        raise InputError(f"{name} has shape {array.shape}, and should have the shape {wanted}.")
    return array


class Series(NamedTuple):
    samples: Array
    """Evenly spaced samples × channels, in the user's units, with NaN in any gaps."""
    places: Array
    """For each of the user's rows, the number of its sample."""
    calendar: Calendar
    """With its first sample as sample 0. Without a time, it goes on from a table's row numbers."""
    timed: bool

    def times_after(self, samples: int) -> "pd.Index":
        """The times of so many further samples."""
        return self.calendar.times(len(self.samples), len(self.samples) + samples)


def read_series(
    argument: str, values: ArrayLike, names: Sequence[str], preparation: Preparation
) -> Series:
    """These channels of the data. Gaps are let through only if the model was trained with some."""
    from rforce.intake import Labelled, as_frame  # here, as workers do without pandas

    frame, labelled = as_frame(values), None
    trained = preparation.calendar if preparation.timed else None
    if frame is None or frame.empty:
        rows = floats(argument, values)
        rows = rows[:, None] if rows.ndim == 1 else rows
    else:
        labelled = Labelled(argument, frame, names, preparation.time, preparation.series, trained)
        rows = _by_name(labelled, names, is_target=argument != "inputs")
    if rows.ndim != 2 or rows.shape[1] != len(names) or not len(rows):
        raise InputError(
            f"{argument} should be samples × {len(names)} ({listed(list(names))}), with at least "
            f"one sample, and has shape {rows.shape}."
        )
    rows = _without_codes(argument, _finite(argument, rows, preparation.fills_gaps), preparation)
    if labelled is None or labelled.clock is None:
        index = getattr(frame, "index", range(0))
        is_counted = len(index) == len(rows) and getattr(index, "step", None) == 1
        calendar = Calendar(start=float(index[0]) if is_counted else 0.0)
        return Series(rows, np.arange(len(rows)), calendar, False)

    filling = "Give one even stretch of rows, or fit the model with target.interpolate=true."
    calendar, positions, _ = sampling_of(
        labelled.table, labelled.clock, trained, preparation.fills_gaps, filling
    )
    if trained and len(rows) > 1 and not trained.has_rate_of(calendar, len(rows)):
        raise InputError(
            f"{argument}: its time has steps of {calendar.step:g}, and the model learned from "
            f"steps of {trained.step:g}. Resample it."
        )
    order = oldest_first(labelled.table, labelled.clock)[1]
    positions = np.arange(len(rows)) if positions is None else positions
    places = np.round(positions).astype(int)[np.argsort(order)]
    return Series(on_grid(rows[order], positions), places, calendar, True)


def _without_codes(argument: str, rows: Array, preparation: Preparation) -> Array:
    if preparation.missing is not None:
        return np.where(is_code(rows, preparation.missing), np.nan, rows)
    # A few rows may spread little, so a code must also lie far outside the training data.
    scaling = preparation.units.inputs if argument == "inputs" else preparation.units.outputs
    if len(scaling.scale) != rows.shape[1]:
        scaling = preparation.input_scaling
    if (stray := stray_codes(rows) & (np.abs(scaling.normalize(rows)) > _FAR)).any():
        raise InputError(
            f"{argument}: row {stray.any(axis=1).argmax() + 1} holds {rows[stray][0]:.7g}, which "
            "often marks a missing value. Fit the model with target.missing, to say if it does."
        )
    return rows


def _by_name(labelled: "Labelled", names: Sequence[str], is_target: bool) -> Array:
    table, columns = labelled.table, labelled.columns
    masks = [
        c for c in columns if (own := labelled.names[c]).lower() == "mask" and own not in names
    ]
    columns = [c for c in columns if c not in masks]
    given = [labelled.names[column] for column in columns]
    if set(names) <= set(labelled.names):
        columns = [labelled.names.index(name) for name in names]
    elif not (are_made_up(names) or are_made_up(given)):
        raise table.source.refusal(
            f"it lacks {listed([name for name in names if name not in given])}, and has "
            f"{listed(given)}. Rename its columns, or give a plain array, which goes by position."
        )
    table.require_readable(columns)
    is_masked = (table.values[:, masks] == 0).any(axis=1, keepdims=True) & is_target
    return np.where(is_masked, np.nan, table.values[:, columns])


def input_names(preparation: Preparation) -> list[str]:
    """Of the inputs that the user gives. They are numbered if no names are known."""
    count = len(preparation.input_scaling.scale)
    return list(preparation.input_names or (f"inputs_{n + 1}" for n in range(count)))


def read_inputs(
    inputs: ArrayLike | None,
    names: Sequence[str],
    preparation: Preparation,
    beside: Series | None,
    further: int,
) -> Array:
    """The inputs at each sample of a series, if there is one, and at so many further samples."""
    places = np.arange(0) if beside is None else beside.places
    first = 0 if beside is None else len(beside.samples)
    places, total = np.concatenate([places, first + np.arange(further)]), first + further
    if inputs is not None and not names:
        raise InputError("inputs were given, but this model takes none.")
    if not (names and total):
        return np.empty((total, len(names)))
    given = None if inputs is None else read_series("inputs", inputs, names, preparation)
    if given and given.timed and beside and beside.timed:
        return _at_times_of(beside, given, further, preparation.fills_gaps)
    if any(each and each.places[0] > each.places[-1] for each in (given, beside)):
        raise InputError(
            "inputs can be matched to rows that run from the newest to the oldest only by their "
            "times. Give both a time, or sort them oldest first."
        )
    if given and len(given.samples) == len(places):
        return on_grid(given.samples, places)
    rows = "sample that is given and each to forecast" if first and further else "sample"
    got = "none" if given is None else f"shape {given.samples.shape}"
    raise InputError(
        f"This model needs inputs of shape ({len(places)}, {len(names)}): {listed(list(names))}, "
        f"with a row for each {rows}. It got {got}."
    )


def _at_times_of(series: Series, inputs: Series, further: int, fills_gaps: bool) -> Array:
    from rforce.intake import matching_rows

    own, given, first = series.calendar, inputs.calendar, len(series.samples)
    wanted, times = own.times(0, first + further), given.times(0, len(inputs.samples))
    rows = matching_rows(wanted, times, JITTER * (1 + fills_gaps) * given.step)
    is_known = min(first, len(times)) > 1 and not (own.rule and own.rule == given.rule)
    if is_known and not 0.9 < given.step / own.step < 1.1:
        raise InputError(
            f"inputs: its time has steps of {given.step:g}, and that of the series has "
            f"{own.step:g}. Resample it."
        )
    if (rows < 0).any():
        raise InputError(
            f"inputs must cover the times of all {first} samples that are given"
            f"{f' and of the {further} that follow' * bool(further)}, and lack "
            f"{wanted[rows.argmin()]}. Give inputs of those times, or a plain array to have them "
            "taken in order."
        )
    return inputs.samples[rows]


def floats(name: str, values: ArrayLike) -> Array:
    try:
        return np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} should hold real numbers only: {error}.") from error


def _finite(name: str, array: Array, gaps: bool = False) -> Array:
    if (bad := np.isinf(array) if gaps else ~np.isfinite(array)).any():
        index = np.argwhere(bad)[0].tolist()
        raise InputError(f"{name}{index or ''} is {array[*index]}, not a finite number.")
    return array
