"""A user's signal: which columns are the target, the inputs, the hints and the time."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.files.formats import choose_variable, read, shape_text, variable_table
from rforce.files.orientation import FEWEST_SAMPLES, guess_time_axis, with_time_down
from rforce.files.source import Source, listed
from rforce.files.table import Table
from rforce.files.time_column import TIME_NAME, sample_positions, time_columns, times_in

Column = int | str

_RATE_NAMES = ("sample_rate", "fs", "Fs")
_LARGEST = 1e150


class Choices(NamedTuple):
    """The settings of `target=file` that say what is where."""

    columns: tuple[Column, ...] = ()
    inputs: tuple[Column, ...] = ()
    hints: tuple[Column, ...] = ()
    time: Column = "auto"
    time_axis: int | None = None
    interpolate: bool = False


@dataclass(frozen=True)
class Recording:
    source: Source
    values: Array
    """Conditions × rows × channels: the target's, then the inputs, then the hints."""
    names: tuple[str, ...]
    """Of the target's channels."""
    input_count: int
    positions: Array | None
    """Where the rows fall among the samples, if they are unevenly spaced."""
    interval: float
    """Between two samples, on the user's time axis. 1 if the file has none."""
    notes: tuple[str, ...]

    @property
    def length(self) -> int:
        return self.values.shape[1] if self.positions is None else round(self.positions[-1]) + 1

    def samples(self, cut: int | None = None) -> Array:
        """Evenly spaced and without gaps. Those before `cut` owe nothing to later rows."""
        if self.positions is None and not np.isnan(self.values).any():
            return self.values
        grid = np.arange(self.length)
        positions = grid if self.positions is None else self.positions
        samples = np.empty((len(self.values), self.length, self.values.shape[2]))
        for end in (self.length, cut or self.length):
            for condition, channel in np.ndindex(samples.shape[::2]):
                values = self.values[condition, :, channel]
                known = ~np.isnan(values) & (positions < end - 0.5)
                if not known.any():
                    raise self.source.refusal("a column has no number in the part to train on.")
                filled = np.interp(grid[:end], positions[known], values[known])
                samples[condition, :end, channel] = filled
        return samples


@lru_cache(maxsize=4)
def read_recording(source: Source, choices: Choices) -> Recording:
    table, arrays, guess_time = _main_table(source, choices)
    length = table.values.shape[-2]
    if length < FEWEST_SAMPLES:
        raise source.refusal(f"it has {length} samples, and at least {FEWEST_SAMPLES} are needed.")

    roles = {
        role: [_pick(table, arrays, role, column) for column in chosen or _usual(arrays, role)]
        for role, chosen in (("inputs", choices.inputs), ("hints", choices.hints))
    }
    outputs = [_pick(table, arrays, "columns", column) for column in choices.columns]
    taken = [
        column
        for part in (*outputs, *roles["inputs"], *roles["hints"])
        for column in part.columns
        if part.table is table
    ]
    if len(set(taken)) < len(taken):
        twice = table.name(max(taken, key=taken.count))
        raise source.refusal(f"{twice} is chosen twice among target.columns, inputs and hints.")
    free = [c for c in range(table.width) if c not in taken and c not in table.labels]
    clock = _clock(table, arrays, choices, free, guess_time)
    notes = list(table.notes)
    if not outputs:
        timing = clock.columns if clock and clock.table is table else []
        outputs = [_Part(table, [c for c in free if c not in timing and c not in table.dates])]
        if not outputs[0].columns:
            raise source.refusal("no column is left to learn. Name one in target.columns.")
        if unused := [table.name(c) for c in table.labels if any(table.labels[c]) or table.names]:
            notes.append(f"Left out, having no numbers: {listed(unused)}.")

    parts = [*outputs, *roles["inputs"], *roles["hints"]]
    values = np.concatenate([part.checked(choices.interpolate) for part in parts], axis=-1)
    if gaps := np.isnan(values).sum():
        notes.append(f"Missing values are interpolated: {gaps}.")
    positions, interval, time_note = _sampling(clock, arrays, choices.interpolate)
    names = _names(outputs)
    conditions = f"{len(values)} conditions of " if len(values) > 1 else ""
    heading = [
        f"Read {source.path.name} ({table.description}): {conditions}{length} samples.",
        f"Channels to learn ({len(names)}): {listed(names)}.",
        *(f"{role.title()}: {listed(_names(found))}." for role, found in roles.items() if found),
        time_note,
    ]
    input_count = len(_names(roles["inputs"]))
    return Recording(
        source, values, tuple(names), input_count, positions, interval, (*heading, *notes)
    )


class _Part(NamedTuple):
    table: Table
    columns: list[int]

    def checked(self, gaps: bool) -> Array:
        """Conditions × rows × these columns."""
        self.table.require_readable(self.columns, "target.columns chooses the columns to learn.")
        advice = "Fill it in, or set target.interpolate=true."
        self.table.require_finite(self.columns, advice, gaps=gaps)
        values = self.table.values[..., self.columns]
        if (np.abs(values) > _LARGEST).any():
            *_, row, column = np.argwhere(np.abs(values) > _LARGEST)[0]
            place = self.table.place(row, self.columns[column])
            raise self.table.source.refusal(f"{place} is beyond ±{_LARGEST:g}. Scale it down.")
        return values.reshape(-1, *values.shape[-2:])


def _names(parts: list[_Part]) -> list[str]:
    names: list[str] = []
    for table, columns in parts:
        for column in columns:
            name = table.name(column)
            names.append(f"{name}_{column + 1}" if name in names else name)
    return names


def _main_table(source: Source, choices: Choices) -> tuple[Table, Arrays, bool]:
    """The table that holds the target, the file's other arrays, and whether to guess its layout."""
    contents = read(source)
    arrays: Arrays = {}
    if isinstance(contents, Table):
        table, guess, names = contents, True, None
    else:
        spoken_for = {"inputs", "hints", choices.time, *choices.inputs, *choices.hints}
        others = {name for name in contents if name in spoken_for or TIME_NAME.fullmatch(name)}
        variable = choose_variable(source, contents, "target", others)
        table, names = variable_table(source, contents, variable), contents.get("names")
        arrays = {name: array for name, array in contents.items() if name != variable}
        # MATLAB's vectors are rows, whatever their name.
        from_matlab = source.path.suffix.lower() == ".mat"
        guess = variable != "target" or from_matlab
    axis = choices.time_axis
    if axis is None:
        axis = guess_time_axis(table) if guess else table.values.ndim - 2
    table = with_time_down(table, axis)
    if names is not None and names.dtype.kind in "US" and names.size == table.width:
        table = replace(table, names=[name.strip() for name in names.astype(str).ravel().tolist()])
    return table, arrays, guess


def _usual(arrays: Arrays, role: str) -> tuple[Column, ...]:
    return (role,) if role in arrays and arrays[role].size else ()


def _pick(table: Table, arrays: Arrays, key: str, column: Column) -> _Part:
    """A column of the table, by its name or its number from 1, or another array of the file."""
    names = [table.name(index) for index in range(table.width)]
    if names.count(str(column)) == 1:
        return _Part(table, [names.index(str(column))])
    if isinstance(column, int) and 1 <= column <= table.width:
        return _Part(table, [column - 1])
    if column in arrays:
        other = _aligned(table, arrays, str(column))
        return _Part(other, list(range(other.width)))
    raise table.source.refusal(
        f"target.{key} asks for {column}, which names {names.count(str(column)) or 'no'} columns. "
        f"Give a number from 1 to {table.width}, or one of: {listed([*names, *arrays], 30)}."
    )


def _aligned(table: Table, arrays: Arrays, name: str) -> Table:
    """Another array of the file, with the conditions and rows of the target."""
    other = variable_table(table.source, arrays, name)
    values, leading = other.values, table.values.shape[:-1]
    if len(leading) == 1 and values.ndim == 2:
        if values.shape[1] == leading[0] and (table.transposed or len(values) != leading[0]):
            other = with_time_down(other, 1)
            values = other.values
    elif len(leading) == 2 and values.ndim == 2:
        if values.shape == leading:
            values = values[..., None]
        elif len(values) == leading[0] != leading[1]:  # constant within each condition
            values = np.repeat(values[:, None], leading[1], axis=1)
        elif values.size == leading[1] or len(values) == leading[1] != leading[0]:
            values = np.repeat(values.reshape(1, leading[1], -1), leading[0], axis=0)
    if values.shape[:-1] != leading:
        raise table.source.refusal(
            f"{name} is {shape_text(arrays[name].shape)}, but to go with the target it must be "
            f"{shape_text(leading)} × channels."
        )
    width = values.shape[-1]
    names = [name] if width == 1 else [f"{name}_{index + 1}" for index in range(width)]
    return replace(other, values=values, names=names)


def _clock(
    table: Table, arrays: Arrays, choices: Choices, free: list[int], guess: bool
) -> _Part | None:
    """The columns that tell the time. The first is the one that counts."""
    if choices.time == "none":
        return None
    found = time_columns(table, free) if guess and table.values.ndim == 2 else []
    if choices.time != "auto":
        chosen = _pick(table, arrays, "time", choices.time)
        counters = [c for c in found if table.names and not table.names[c]]
        return _Part(table, chosen.columns + counters) if chosen.table is table else chosen
    for name in filter(TIME_NAME.fullmatch, arrays):
        if arrays[name].dtype.kind in "iuf" and arrays[name].size == table.values.shape[-2]:
            return _pick(table, arrays, "time", name)
    # A lone column is the signal, even if it only rises.
    if found == free and not choices.columns:
        found = [c for c in found if c in table.dates or TIME_NAME.fullmatch(table.name(c))]
    return _Part(table, found) if found else None


def _sampling(clock: _Part | None, arrays: Arrays, uneven: bool) -> tuple[Array | None, float, str]:
    if clock is None:
        for name in _RATE_NAMES:
            rate = arrays.get(name, np.zeros(0))
            if rate.size == 1 and rate.dtype.kind in "iuf" and 0 < rate.item() < np.inf:
                return None, 1 / rate.item(), f"Time: {rate.item():g} samples a second."
        return None, 1.0, "Time: no column, so it is counted in samples (target.time names one)."
    table, columns = clock
    positions, interval = sample_positions(table, columns[0], times_in(table, columns), uneven)
    unit = " s" if columns[0] in table.dates else ""
    note = f"Time: {table.name(columns[0])}, in steps of {interval:g}{unit}"
    if positions is not None:
        note += ", to which its uneven samples are interpolated"
    if others := [table.name(column) for column in columns[1:] if column != columns[0]]:
        note += f"; not learned either: {listed(others)}"
    return positions, interval, f"{note} (target.time=none if it is a channel)."
