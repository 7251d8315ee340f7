"""Read what a model's methods are given as its training data was read, or refuse it.

Labelled data goes by its names and its times, and a plain array by position.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.files.source import listed
from rforce.files.times import is_on_grid
from rforce.preparation import Preparation, are_made_up, on_grid

if TYPE_CHECKING:
    from rforce.files.intake import Labelled


def check_count(samples: object) -> None:
    if isinstance(samples, bool) or not isinstance(samples, int | np.integer) or samples < 0:
        raise InputError(f"samples={samples!r}: it should be a whole number, 0 or more.")


def numbers(
    name: str, values: ArrayLike, shape: tuple[int, ...], widen: Callable[..., Array] = np.asarray
) -> Array:
    """The values as an array of this shape, in which −1 stands for any length."""
    array = widen(_finite(name, _floats(name, values)))
    if array.shape != tuple(len(array) if length < 0 else length for length in shape):
        wanted = str(shape).replace("-1", "any") if shape else "of a single number"
        raise InputError(f"{name} has shape {array.shape}, and should have the shape {wanted}.")
    return array


class Series(NamedTuple):
    samples: Array
    """Evenly spaced samples × channels, in the user's units, with NaN in any gaps."""
    places: Array
    """For each of the user's rows, the number of its sample."""
    interval: float | None
    """Between samples, if the data told its time."""
    labelled: "Labelled | None"


def read_series(
    argument: str, values: ArrayLike, names: Sequence[str], preparation: Preparation
) -> Series:
    """These channels of the data. Gaps are let through only if the model was trained with some."""
    from rforce.files.intake import Labelled, as_frame  # here, as workers do without pandas

    frame, labelled, times = as_frame(values), None, None
    if frame is None or frame.empty:
        rows = _floats(argument, values)
        rows = rows[:, None] if rows.ndim == 1 else rows
    else:
        labelled = Labelled(argument, frame, names, preparation.time)
        rows, times = _by_name(labelled, names, is_target=argument != "inputs"), labelled.times()
    if rows.ndim != 2 or rows.shape[1] != len(names) or not len(rows):
        raise InputError(
            f"{argument} should be samples × {len(names)} ({listed(list(names))}), with at least "
            f"one sample, and has shape {rows.shape}."
        )
    _finite(argument, rows, preparation.fills_gaps)
    if times is None:
        return Series(rows, np.arange(len(rows)), None, None)
    positions, interval = _positions(argument, times, preparation)
    return Series(on_grid(rows, positions), np.round(positions).astype(int), interval, labelled)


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


def _positions(argument: str, times: Array, preparation: Preparation) -> tuple[Array, float]:
    """Where the rows fall among the samples, and the time between those."""
    steps, trained = np.diff(times), preparation.units.sample_interval
    if not len(steps):
        return np.zeros(1), trained
    if (steps <= 0).any():
        raise InputError(
            f"{argument}: the time of row {(steps <= 0).argmax() + 2} is no later than the one "
            "before. Sort the rows, oldest first, with one for each time."
        )
    is_even, usual = is_on_grid(times), float(np.median(steps))
    interval = float(steps.mean()) if is_even else trained if preparation.timed else usual
    if not (preparation.has_rate(interval, len(times)) and 0.75 < usual / interval < 1.33):
        raise InputError(
            f"{argument}: its time has steps of {usual:g}, and the model learned from steps of "
            f"{trained:g}. Resample it."
        )
    if is_even:
        return np.arange(len(times)), interval
    if not preparation.fills_gaps or steps.sum() > 10 * interval * len(times):
        row = int(np.abs(steps - usual).argmax())
        raise InputError(
            f"{argument}: at row {row + 2} the time moves on by {steps[row]:g}, and usually by "
            f"{usual:g}. Give one even stretch of rows."
            + " A model that is fitted with target.interpolate=true takes gaps."
            * (not preparation.fills_gaps)
        )
    return (times - times[0]) / interval, interval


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
    if given and given.labelled and given.interval and beside and beside.labelled:
        own, theirs = beside.labelled.times_beside(given.labelled)
        if (
            min(len(own), len(theirs)) > 1
            and beside.interval
            and not 0.9 < given.interval / beside.interval < 1.1
        ):
            raise InputError(
                f"inputs: its time has steps of {given.interval:g}, and that of the series has "
                f"{beside.interval:g}. Resample it."
            )
        start = round((own[0] - theirs[0]) / given.interval)
        off = np.abs(np.interp(start, given.places, theirs) - own[0]) / given.interval
        if (
            start < 0
            or start + total > len(given.samples)
            or off > 0.25 + 0.25 * preparation.fills_gaps
        ):
            raise InputError(
                f"inputs must cover the times of all {first} samples that are given"
                f"{f' and of the {further} that follow' * bool(further)}. Give inputs of those "
                "times, or a plain array to have them taken in order."
            )
        return given.samples[start : start + total]
    if given and len(given.samples) == len(places):
        return on_grid(given.samples, places)
    rows = "sample that is given and each to forecast" if first and further else "sample"
    got = "none" if given is None else f"shape {given.samples.shape}"
    raise InputError(
        f"This model needs inputs of shape ({len(places)}, {len(names)}): {listed(list(names))}, "
        f"with a row for each {rows}. It got {got}."
    )


def _floats(name: str, values: ArrayLike) -> Array:
    try:
        return np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} should hold real numbers only: {error}.") from error


def _finite(name: str, array: Array, gaps: bool = False) -> Array:
    if (bad := np.isinf(array) if gaps else ~np.isfinite(array)).any():
        index = np.argwhere(bad)[0].tolist()
        raise InputError(f"{name}{index or ''} is {array[*index]}, not a finite number.")
    return array
