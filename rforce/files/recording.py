"""A user's signal: which columns are the target, the inputs, the hints and the time."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rforce.arrays import Array
from rforce.calendars import Calendar
from rforce.files import spike_trains, times, variables
from rforce.files.cells import as_texts, restore_dtypes
from rforce.files.formats import read
from rforce.files.missing import is_code, stray_codes
from rforce.files.source import Source, listed, shape_text
from rforce.files.spike_trains import COUNTS
from rforce.files.table import FEWEST_SAMPLES, Table, guess_time_axis, with_time_down
from rforce.files.tidy import tidied
from rforce.files.times import TIME_NAME, YEAR, Sampling
from rforce.files.trials import Trials, read_trials
from rforce.files.variables import Unreadable, Variable, Variables, load, variable_table

Column = int | str

_RATE_NAMES = ("sample_rate", "sampling_rate", "srate", "fs", "Fs", "FS")
_COMPANIONS = ("inputs", "hints", "mask", "regions")
_LARGEST = 1e150


class Choices(NamedTuple):
    """The settings of `target=file` that say what is where."""

    columns: tuple[Column, ...] = ()
    inputs: tuple[Column, ...] = ()
    hints: tuple[Column, ...] = ()
    time: Column = "auto"
    time_axis: int | None = None
    interpolate: bool = False
    series: Column = "auto"
    missing: tuple[float, ...] | None = None
    """None if the user has not said which codes mark a missing value."""
    like: Calendar | None = None
    """A loaded model's, if its data told the time."""


@dataclass(frozen=True)
class Recording:
    source: Source
    values: Array
    """Conditions × rows × channels: the target's, then the inputs, then the hints.

    NaN where a value is missing or masked, and in padding.
    """
    names: tuple[str, ...]
    """Of the target's channels."""
    input_names: tuple[str, ...]
    sampling: Sampling
    notes: tuple[str, ...]
    trials: Trials
    smooth: float
    """The width that the target is to be smoothed with, in samples."""
    future: Array
    """Samples × inputs: those that the file gives past the end of the target."""

    @property
    def calendar(self) -> Calendar:
        return self.sampling.calendar

    @property
    def input_count(self) -> int:
        return len(self.input_names)


@lru_cache(maxsize=4)
@np.errstate(all="ignore")  # values that are not finite get a message of their own
def read_recording(source: Source, choices: Choices) -> Recording:
    table, arrays, guess_time = _main_table(source, choices)
    if guess_time and table.values.ndim == 2 and (table.names or not table.transposed):
        chosen = (*choices.columns, *choices.inputs, *choices.hints)
        table = tidied(table, chosen, choices.time, choices.series)
    table = replace(table, notes=list(table.notes))
    length = table.values.shape[-2]
    if length < FEWEST_SAMPLES:
        raise source.refusal(f"it has {length} samples, and at least {FEWEST_SAMPLES} are needed.")

    roles = {
        role: [_pick(table, arrays, role, column) for column in chosen or _usual(arrays, role)]
        for role, chosen in (("inputs", choices.inputs), ("hints", choices.hints))
    }
    outputs = [_pick(table, arrays, "columns", column) for column in choices.columns]
    given = [*roles["inputs"], *roles["hints"]]
    taken = [c for part in (*outputs, *given) if part.table is table for c in part.columns]
    if len(set(taken)) < len(taken):
        twice = table.name(max(taken, key=taken.count))
        raise source.refusal(f"{twice} is chosen twice among target.columns, inputs and hints.")
    free = [c for c in range(table.width) if c not in taken and c not in table.labels]
    mask, free = _mask(table, arrays, choices, free)
    trials = read_trials(table, mask)
    clock, untaught = _clock(table, arrays, choices, free, guess_time)
    notes = list(table.notes)
    notes += [n for part in roles["inputs"] if part.table is not table for n in part.table.notes]
    if not outputs:
        outputs = [_Part(table, [c for c in free if c not in untaught and c not in table.dates])]
        if not outputs[0].columns:
            raise source.refusal("no column is left to learn. Name one in target.columns.")
        if unused := [table.name(c) for c in table.labels if any(table.labels[c]) or table.names]:
            notes.append(f"Left out, having no numbers: {listed(unused)}.")
        timing = [*clock.columns[:1], *table.date_parts] if clock and clock.table is table else []
        if unused := [table.name(c) for c in untaught if c not in timing]:
            notes.append(f"Left out as counters or clocks: {listed(unused)} (see target.columns).")
        first = outputs[0].columns[0]
        if not clock and guess_time and choices.time == "auto" and times.rises(table.column(first)):
            notes.append(f"{table.name(first)} only rises. If it is the time, set target.time.")

    timing_table, clocks = clock or (table, [])
    is_told = bool(clock or set(untaught) & set(table.named(YEAR))) and len(trials.present) == 1
    step = -1 if is_told and times.is_newest_first(timing_table, clocks[:1]) else 1
    if step < 0:
        notes.append("The rows run from the newest to the oldest, and are read in reverse.")
    sampling, time_note = _sampling(clock, _rate(source, arrays), choices, outputs, step < 0)
    may_go_on = len(trials.present) == 1 and bool(roles["inputs"] or timing_table.dates)
    past, known = _past(outputs, roles["inputs"], trials, step) if may_go_on else (True, True)
    used = [trials.counted & past] * len(outputs) + [trials.present & known] * len(roles["inputs"])
    used += [trials.present & past] * len(roles["hints"])
    parts = [*outputs, *given]
    checked = [part.checked(rows, choices) for part, rows in zip(parts, used, strict=True)]
    values = np.concatenate(checked, axis=-1)
    if choices.missing is None:
        _check_codes(values, parts)
    if gaps := sum(np.isnan(each[rows]).sum() for each, rows in zip(checked, used, strict=True)):
        notes.append(f"Missing values, which are filled and not scored: {gaps}.")

    names, inputs = _names(outputs), _names(roles["inputs"])
    length, stop = (int(np.broadcast_to(rows, length).sum()) for rows in (past, known))
    if ahead := values.shape[1] - length:
        notes.append(f"The last {ahead} rows have no target, and are taken for the future.")
    if sampling.positions is not None:
        follows = np.diff(np.round(sampling.positions[length - 1 : stop])) == 1
        stop = length + int(np.logical_and.accumulate(follows).sum())
        sampling = sampling._replace(positions=sampling.positions[:length])
    future = values[0, ::step][length:stop, len(names) : len(names) + len(inputs)]
    values, present, counted = (
        each[:, ::step][:, :length] for each in (values, trials.present, trials.counted)
    )
    trials = trials._replace(present=present, counted=counted)
    conditions = f"{len(values)} conditions of " if len(values) > 1 else ""
    heading = [
        f"Read {source.path.name} ({table.description}): {conditions}{length} samples.",
        f"Channels to learn ({len(names)}): {listed(names)}.",
        *(f"{role.title()}: {listed(_names(found))}." for role, found in roles.items() if found),
        time_note,
    ]
    smooth = spike_trains.smoothing(source) if COUNTS in arrays else source.smooth or 0.0
    return Recording(
        source, values, (*names,), (*inputs,), sampling, (*heading, *notes), trials, smooth, future
    )


def _past(
    outputs: list["_Part"], inputs: list["_Part"], trials: Trials, step: int
) -> tuple[Array, Array]:
    """The rows up to the last with a target, and those and the next that have all inputs."""

    def empty(parts: list[_Part]) -> Array:
        each = (table.values.reshape(-1, table.width)[::step, own] for table, own in parts)
        return np.isnan(np.hstack(list(each)))

    is_open = empty(outputs).all(axis=1) & trials.counted[0, ::step]
    past = ~np.logical_and.accumulate(is_open[::-1])[::-1]
    past |= past.sum() < FEWEST_SAMPLES  # then they are refused as gaps
    known = np.logical_and.accumulate(past | ~empty(inputs).any(axis=1)) if inputs else past
    return past[::step], known[::step]


def _mask(
    table: Table, arrays: Variables, choices: Choices, free: list[int]
) -> tuple[Array | None, list[int]]:
    """The array or the column named `mask`, unless it has another use, and the free columns."""
    if "mask" in arrays and "mask" not in (*choices.columns, *choices.inputs, *choices.hints):
        mask = load(table.source, arrays, "mask")
        is_turned = choices.time_axis == 0 and table.values.ndim == 3 and mask.ndim > 1
        return mask.swapaxes(0, 1) if is_turned else mask, free
    for column in free:
        if table.name(column).lower() == "mask":
            return table.numbers([column], "Use 1 or 0.")[..., 0], [c for c in free if c != column]
    return None, free


class _Part(NamedTuple):
    table: Table
    columns: list[int]

    def checked(self, used: Array, choices: Choices) -> Array:
        """Conditions × rows × these columns. Rows not `used` may hold anything, and get NaN."""
        table, used = self.table, used.reshape(*self.table.values.shape[:-1], 1)
        if not used.all():
            table = replace(table, values=np.where(used, table.values, 0))
        table.require_readable(self.columns, "target.columns chooses the columns to learn.")
        advice = "Fill it in, or set target.interpolate=true."
        table.require_finite(self.columns, advice, gaps=choices.interpolate)
        values = np.where(used, table.values[..., self.columns], np.nan)
        values[is_code(values, choices.missing or ())] = np.nan
        if (np.abs(values) > _LARGEST).any():
            *_, row, column = np.argwhere(np.abs(values) > _LARGEST)[0]
            place = self.table.place(row, self.columns[column])
            raise self.table.source.refusal(f"{place} is beyond ±{_LARGEST:g}. Scale it down.")
        return values.reshape(-1, *values.shape[-2:])


def _check_codes(values: Array, parts: list[_Part]) -> None:
    samples = values.reshape(-1, values.shape[-1])
    if (stray := stray_codes(samples)).any():
        condition, row, channel = np.unravel_index(stray.argmax(), values.shape)
        table, column = [(table, c) for table, columns in parts for c in columns][channel]
        found = np.unique(samples[stray]).tolist()
        codes = ",".join(f"{code:.7g}" if abs(code) < 1e8 else repr(code) for code in found)
        codes = f"[{codes}]" if len(found) > 1 else codes
        place = f"condition {condition + 1}, " * (len(values) > 1) + table.place(int(row), column)
        raise table.source.refusal(
            f"{place} holds {samples[stray][0]:.7g}, which lies far outside its column and often "
            f"marks a missing value. If it does, set target.missing={codes}, which fills those "
            "gaps. If it is data, set target.missing=none."
        )


def _names(parts: list[_Part]) -> list[str]:
    return distinct((table.name(c), c) for table, columns in parts for c in columns)


def distinct(columns: Iterable[tuple[str, int]]) -> list[str]:
    """Of names with their columns, the names. One that repeats gets its column's number."""
    names: dict[str, None] = {}
    for name, column in columns:
        while name in names:
            name = f"{name}_{column + 1}"
        names[name] = None
    return list(names)


def _main_table(source: Source, choices: Choices) -> tuple[Table, Variables, bool]:
    """The table that holds the target, the file's other arrays, and whether to guess its layout."""
    contents = read(source)
    arrays: Variables = {}
    if isinstance(contents, Table):
        table, guess = contents, True
    else:
        spoken_for = {*_COMPANIONS, choices.time, *choices.inputs, *choices.hints}

        def has_other_use(name: str) -> bool:
            short = name.rpartition(".")[2]
            return bool({name, short} & spoken_for or TIME_NAME.fullmatch(short))

        variable = variables.choose_variable(source, contents, "target", has_other_use)
        table, arrays = (
            variable_table(source, contents, variable),
            variables.beside(contents, variable),
        )
        if source.arrays and "dtypes" in source.arrays:
            restore_dtypes(table, source.arrays["dtypes"])
        # MATLAB's vectors are rows, whatever their name.
        guess = variable != "target" or source.path.suffix.lower() == ".mat" or bool(table.names)
        guess = guess and not getattr(contents[variable], "note", "")  # its reader has laid it out
        if unread := [f"{n} ({v.what})" for n, v in contents.items() if isinstance(v, Unreadable)]:
            table.notes.append(f"Not read: {listed(unread)}.")
    if source.bin and COUNTS not in arrays:
        if _size(arrays, "time") == len(table.values):
            raise source.refusal("target.bin is for spike times, and this is a series. Unset it.")
        arrays = spike_trains.listed_rates(table)
        table = variable_table(source, arrays, "target")
    guess = guess and COUNTS not in arrays
    axis = choices.time_axis
    if axis is None:
        axis = guess_time_axis(table) if guess else table.values.ndim - 2
    table = with_time_down(table, axis)
    if isinstance(names := arrays.get("names"), Variable) and not names.numeric:
        with source.parsing("names"):
            texts = as_texts(load(source, arrays, "names"))
        if len(texts) == table.width:
            return replace(table, names=texts), arrays, guess
        table.notes.append(f"names is not used: it has {len(texts)} for {table.width} columns.")
    return table, arrays, guess


def _size(arrays: Variables, name: str) -> int | None:
    """None for a variable that cannot be read, and 0 for one that is not there."""
    variable = arrays.get(name)
    return None if isinstance(variable, Unreadable) else variable.size if variable else 0


def _usual(arrays: Variables, role: str) -> tuple[Column, ...]:
    return () if _size(arrays, role) == 0 else (role,)


def _pick(table: Table, arrays: Variables, key: str, column: Column) -> _Part:
    """A column of the table, by its name or its number from 1, or another array of the file."""
    names = [table.name(index) for index in range(table.width)]
    if names.count(str(column)) == 1:
        return _Part(table, [names.index(str(column))])
    if column in table.groups:
        return _Part(table, table.groups[str(column)])
    if isinstance(column, int) and table.origin and not table.transposed:
        raise table.source.refusal(f"its columns were rearranged. In target.{key}, use names.")
    if isinstance(column, int) and 1 <= column <= table.width:
        return _Part(table, [column - 1])
    if column in arrays:
        other = _aligned(table, arrays, str(column))
        return _Part(other, list(range(other.width)))
    raise table.source.refusal(
        f"target.{key} asks for {column}, which names {names.count(str(column)) or 'no'} columns. "
        f"Give a number from 1 to {table.width}, or one of: {listed([*names, *arrays], 30)}."
    )


def _aligned(table: Table, arrays: Variables, name: str) -> Table:
    """Another array of the file, with the conditions and rows of the target."""
    other = variable_table(table.source.about(name), arrays, name)
    values, shape, leading = other.values, other.values.shape, table.values.shape[:-1]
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
            f"{name} is {shape_text(shape)}, but to go with the target it must be "
            f"{shape_text(leading)} × channels."
        )
    width = values.shape[-1]
    names = [name] if width == 1 else [f"{name}_{index + 1}" for index in range(width)]
    names = other.names if other.names and len(other.names) == width else names
    if name == "inputs" and _size(arrays, "input_names") == width:
        names = as_texts(load(table.source, arrays, "input_names"))
    return replace(other, values=values, names=names)


def _clock(
    table: Table, arrays: Variables, choices: Choices, free: list[int], guess: bool
) -> tuple[_Part | None, list[int]]:
    """What tells the time, and the columns of `table` that are clocks or counters."""
    if choices.time == "none":
        return None, []
    chosen = None if choices.time == "auto" else _pick(table, arrays, "time", choices.time)
    for name in filter(TIME_NAME.fullmatch, arrays):
        if not chosen and _size(arrays, name) == table.values.shape[-2]:
            chosen = _pick(table, arrays, "time", name)
    clocks: list[int] = []
    found = chosen.columns if chosen and chosen.table is table else []
    if guess and table.values.ndim == 2:
        others = [column for column in free if column not in found]
        clocks, counters = times.time_columns(table, others, choices.like, guess=not chosen)
        # A lone column is the signal, even if it only rises.
        if len(clocks + counters) == len(others) and not choices.columns:
            clocks = [c for c in clocks if c in table.dates or TIME_NAME.fullmatch(table.name(c))]
            counters = []
        found = found + clocks + counters
        if not (chosen or clocks):
            times.refuse_unknown_dates(table)
    return chosen or (_Part(table, clocks) if clocks else None), found


def _rate(source: Source, arrays: Variables) -> float | None:
    for name in _RATE_NAMES:
        if _size(arrays, name) == 1:
            rate = load(source, arrays, name)
            if rate.size == 1 and rate.dtype.kind in "iuf" and 0 < rate.item() < np.inf:
                return float(rate.item())
    return None


def _sampling(
    clock: _Part | None, rate: float | None, choices: Choices, outputs: list[_Part], backwards: bool
) -> tuple[Sampling, str]:
    by_rate = Sampling(Calendar(step=1 / (rate or 1)), clock="auto")
    if clock is None:
        if rate:
            return by_rate, f"Time: {rate:g} samples a second."
        return Sampling(), "Time: no column, so it is counted in samples (target.time names one)."
    table, column = clock.table, clock.columns[0]
    named = [(own.name(c), c) for own, columns in outputs for c in columns]
    keys = [name if name.isidentifier() else str(c + 1) for name, c in named]
    otherwise = (
        "To take the rows as the evenly spaced samples of one series, set target.time=none "
        f"target.columns=[{listed(keys, 40).replace(' ', '')}]."
    ) * (not backwards and (table.transposed or not table.origin))
    is_channel = " (target.time=none if it is a channel)" * (column not in table.dates)
    otherwise += " If the column is a channel, set target.time=none alone." * bool(is_channel)
    filling = "If samples are missing there, target.interpolate=true fills them in."
    sampling = times.sampling_of(
        table, column, choices.like, choices.interpolate, filling, otherwise
    )
    name, positions = table.name(column), sampling.positions
    length = table.values.shape[-2] if positions is None else round(positions[-1]) + 1
    parts = table.date_parts if column in table.date_parts else [column]
    told_by = listed([table.name(c) for c in parts])
    note = f"{told_by}, {sampling.calendar.described(length)}"
    if positions is not None:
        note += ", to which its uneven rows are moved"
    elif rate and choices.time == "auto":
        decades = np.log10(rate * sampling.interval)  # whole if only the units differ, as ms and s
        if abs(decades - np.round(decades)) > 0.01:
            other = f"This disagrees with {note} (target.time={name} uses that)."
            return by_rate, f"Time: {rate:g} samples a second. {other}"
    may_be_days = is_channel and 20000 < sampling.start < 60000
    days = " If these are a spreadsheet's day numbers, name the column date." * bool(may_be_days)
    return sampling, f"Time: {note}{is_channel}.{days}"
