"""Neurodata Without Borders: one recording as the target, and others brought to its times."""

import importlib.util
import warnings
from typing import Any, NamedTuple

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.files import spike_trains
from rforce.files.containers import held_elsewhere
from rforce.files.source import MOST_VALUES, Source, listed
from rforce.files.variables import Variables, held

_UNITS = "units"
_SLACK = 1e-4
"""The share of a sample by which two times may differ and still be the same."""
_BINS_A_TRIAL = 50


class _Samples(NamedTuple):
    """Each stands for the session's time from its start up to its end."""

    starts: Array
    ends: Array
    trials: Array
    """The row of the trials table that each belongs to, or 0 throughout."""
    times: Array
    """Within a trial, they count from its start."""
    width: float


def read_nwb(source: Source) -> Variables:
    """The arrays that an NPZ file would hold: the target, its `time`, its `mask` and so on."""
    if not importlib.util.find_spec("pynwb"):
        raise source.refusal("NWB files need the `nwb` extra: pip install '.[nwb]'.")
    import pynwb

    # The warnings are about schema versions, unused metadata, and axes, which are checked here.
    with warnings.catch_warnings(action="ignore"), pynwb.NWBHDF5IO(source.path, "r") as reader:
        file = reader.read()
        offered = {
            reader.manager.get_builder(each).path.removeprefix("root/").replace("/", "."): each
            for each in file.objects.values()
            if (isinstance(each, pynwb.misc.Units) and "spike_times" in each.colnames)
            or (isinstance(each, pynwb.TimeSeries) and _is_signal(each.data))
        }
        return _Session(source, file, offered).variables()


def _is_signal(data: Any) -> bool:
    return len(getattr(data, "shape", ())) in (1, 2) and data.size and data.dtype.kind in "biuf"


class _Session:
    """`offered` has the series and the tables of units, by their paths."""

    def __init__(self, source: Source, file: Any, offered: dict[str, Any]) -> None:
        self._source, self._file, self._offered = source, file, offered
        self._labels = self._trials_table() if source.trials else {}

    def variables(self) -> Variables:
        source, name = self._source, self._target()
        samples, values, note = self._binned(name) if self._is_units(name) else self._sampled(name)
        names, columns = self._channels(name)
        beside = {
            key: self._beside(key, name, samples)
            for key in source.beside
            if isinstance(key, str) and key not in names and not key.startswith("column_")
        }
        parts = [values, *(own for own, _ in beside.values())]
        if (invalid := self._file.invalid_times) is not None:
            bounds = [self._read(invalid[key].data) for key in ("start_time", "stop_time")]
            lost = _share_within(np.column_stack(bounds), samples) > _SLACK
            for part in parts:
                part[lost] = np.nan
        counted = ~np.any([np.isnan(part).all(axis=1) for part in parts], axis=0)
        if not counted.all():
            note += f" Invalid, not observed or without inputs: {np.sum(~counted):,} samples."
        arrange = self._by_trial if source.trials else self._trimmed
        (mask, values, *given), found = arrange(samples, [counted[:, None], *parts])
        if source.trials:
            note += f" Of its {len(self._labels['id'])} trials, {len(values)} have data."
            note += f" Their columns, which can be inputs: {listed(list(self._labels), 20)}."
        elif self._file.trials:
            note += " target.trials=true cuts it into its trials."

        arrays = columns | found | {"mask": mask[..., 0] > 0}
        variables: Variables = {key: held(array) for key, array in arrays.items()}
        for (key, (_, own_names)), own in zip(beside.items(), given, strict=True):
            variables[key] = held(own, names=own_names, gaps=True)
        if names:
            variables["names"] = held(np.array(names))
        if self._is_units(name):
            variables[spike_trains.COUNTS] = held(np.array(samples.width))
        return variables | {source.variable or "target": held(values, note, gaps=True)}

    def _is_units(self, name: str) -> bool:
        return hasattr(self._offered[name], "colnames")

    def _target(self) -> str:
        """What `target.variable` names, or else the one recording of neurons, or the one series."""
        source = self._source
        if not self._offered:
            raise source.refusal("it holds no spike times and no series of one or two dimensions.")
        if source.variable:
            return self._one_of(self._named(source.variable), source.variable, "variable")
        inputs = [name for key in source.beside for name in self._named(str(key))]
        free = [name for name in self._offered if name not in inputs] or inputs
        neurons = [name for name in free if name == _UNITS or hasattr(self._offered[name], "rois")]
        likely = [_UNITS] if source.bin and _UNITS in free else neurons or free
        return self._one_of(likely, "", "variable")

    def _named(self, key: str) -> list[str]:
        """The recordings whose paths end in this."""
        key = key.strip("/").replace("/", ".")
        for path in (key, key.removesuffix(".data").removesuffix(".spike_times")):
            if path in self._offered:
                return [path]
        return [name for name in self._offered if name.endswith(f".{path}")]

    def _one_of(self, names: list[str], wanted: str, key: str) -> str:
        if len(names) == 1:
            return names[0]
        cause = "several recordings" if names else f"no recording {wanted}"
        choices = listed(sorted(names if wanted and names else self._offered), 20)
        choices += "" if key == "variable" else ". With target.trials, a trials' column will do"
        raise self._source.refusal(f"it holds {cause}. Set target.{key} to one of: {choices}.")

    def _checked(self, data: Any) -> Any:
        if elsewhere := held_elsewhere(self._source, data):
            raise self._source.refusal(f"{data.name} is a {elsewhere.what}. {elsewhere.remedy}")
        self._source.limit(data.size, MOST_VALUES, f"values in {data.name}")
        return data

    def _read(self, data: Any) -> Array:
        return np.asarray(self._checked(data)[:])

    def _columns(self, table: Any, rows: Any = slice(None)) -> Arrays:
        """Those that have one number or one text in each row."""
        plain = (table[name] for name in table.colnames if not hasattr(table[name], "target"))
        return {
            column.name: np.array(self._read(column.data).tolist())[rows]
            for column in (table.id, *plain)
            if len(column.data) and isinstance(column.data[0], str | bytes | np.number | np.bool)
        }

    def _ragged(self, column: Any) -> list[Array]:
        return np.split(self._read(column.target.data), self._read(column.data)[:-1].astype(int))

    def _trials_table(self) -> Arrays:
        name = "trials" if self._source.trials is True else self._source.trials
        tables = {key: table for key, table in self._file.intervals.items() if len(table)}
        if name not in tables:
            remedy = f"Set target.trials to one of: {listed([*tables, 'false'])}."
            raise self._source.refusal(f"it has no table {name}. {remedy}")
        return self._columns(tables[name])

    def _channels(self, name: str) -> tuple[tuple[str, ...], Arrays]:
        """Their names, and the text that describes them, such as `location`."""
        recorded, columns = self._offered[name], []
        if self._is_units(name):
            kind = "unit"
            if "electrode_group" in recorded.colnames:
                groups = recorded["electrode_group"].data[:]
                columns.append({"location": np.array([group.location for group in groups])})
            index: Any = recorded["electrodes"] if "electrodes" in recorded.colnames else None
            if hasattr(index, "target") and all(map(len, own := self._ragged(index))):
                columns.append(self._columns(index.target.table, [rows[0] for rows in own]))
            columns.append(self._columns(recorded))
        elif (region := _region(recorded)) is not None and len(region):
            kind = region.name.removesuffix("s")
            columns.append(self._columns(region.table, self._read(region.data)))
        else:
            return (), {}
        names = [f"{kind}_{number}" for number in columns[-1]["id"]]
        if len(set(names)) < len(names):
            names = [f"{name}_{place + 1}" for place, name in enumerate(names)]
        each = ((key, own) for table in columns for key, own in table.items())
        return tuple(names), {k: own for k, own in each if own.dtype.kind in "US" and any(own)}

    def _series(self, name: str) -> tuple[Array, Array, float]:
        """Samples × channels in the stated units, their times, and the usual interval."""
        series = self._offered[name]
        rows, columns = (*self._checked(series.data).shape, 1)[:2]
        values = np.asarray(series.get_data_in_units(), dtype=float).reshape(rows, columns)
        times = None if series.timestamps is None else self._read(series.timestamps).astype(float)
        # Time should come first, but many files have a row for each cell.
        if times is None:
            is_turned = (region := _region(series)) is not None and rows == len(region) != columns
        else:
            is_turned = columns == len(times) != rows
        values = values.T if is_turned else values
        if times is None:
            times = series.starting_time + np.arange(len(values)) / float(series.rate)
        if len(times) != len(values):
            raise self._source.refusal(f"{name} has {len(values)} samples, but {len(times)} times.")
        if (self._source.beside or self._labels) and not (in_order := np.diff(times) > 0).all():
            raise self._source.refusal(
                f"time {in_order.argmin() + 2} of {name} is no later than the one before, so it "
                "cannot be matched with inputs or trials."
            )
        steps = np.diff(times)
        return values, times, float(steps[steps < 1.5 * np.median(steps)].mean())

    def _sampled(self, name: str) -> tuple[_Samples, Array, str]:
        """A series' own samples. Each stands for the time since the one before."""
        values, times, width = self._series(name)
        ends, steps = times + 10 * _SLACK * width, np.diff(times, prepend=np.nan)
        starts = ends - np.where((steps > 0) & (steps < 1.5 * width), steps, width)
        samples = _Samples(starts, ends, np.zeros(len(times), int), times, width)
        if self._labels:
            bounds = [self._labels[key] - _SLACK * width for key in ("start_time", "stop_time")]
            first, stop = np.searchsorted(times, bounds)
            lengths = np.where(bounds[1] > bounds[0], stop - first, 0)
            trials, places = self._enumerated(lengths, values.shape[1])
            rows = first[trials] + places
            since = times[rows] - times[first[trials]]
            samples, values = _Samples(starts[rows], ends[rows], trials, since, width), values[rows]
        note = f"The series is {name}, in {self._offered[name].unit} (see target.variable)."
        return samples, values, note

    def _binned(self, name: str) -> tuple[_Samples, Array, str]:
        """Bins over all the spikes, or from the start of each trial."""
        source, trains = self._source, self._ragged(self._offered[name]["spike_times"])
        if self._labels:
            origins = self._labels["start_time"]
            lengths = np.nan_to_num(self._labels["stop_time"] - origins, posinf=0)
            width = source.bin or spike_trains.round_width(np.median(lengths) / _BINS_A_TRIAL)
            trials, places = self._enumerated(np.floor(lengths / width + _SLACK), len(trains))
        else:
            places, width = spike_trains.bins(source, trains)
            trials, origins = np.zeros(len(places), int), np.zeros(1)
        starts, ends = (origins[trials] + (places + side) * width for side in (0, 1))
        samples = _Samples(starts, ends, trials, (places + 0.5) * width, width)
        return samples, self._rates(name, trains, samples), spike_trains.note(source, trains, width)

    def _enumerated(self, lengths: Array, channels: int) -> tuple[Array, Array]:
        """For trials with so many samples, the trial of each sample and its place there."""
        size = int(lengths.max()) * len(lengths) * channels
        advice = "Use wider bins." if self._source.bin else ""
        self._source.limit(size, MOST_VALUES, "values when cut into trials", advice)
        return np.nonzero(np.arange(lengths.max()) < lengths[:, None])  # type: ignore[return-value]

    def _rates(self, name: str, trains: list[Array], samples: _Samples) -> Array:
        """NaN where a unit was not observed."""
        units = self._offered[name]
        rates = spike_trains.rates_within(self._source, trains, samples.starts, samples.ends)
        if "obs_intervals" in units.colnames:
            for own, intervals in zip(rates.T, self._ragged(units["obs_intervals"]), strict=True):
                if len(intervals):
                    own[_share_within(intervals, samples) < 1 - _SLACK] = np.nan
        return rates

    def _beside(self, key: str, target: str, samples: _Samples) -> tuple[Array, tuple[str, ...]]:
        """An input or a hint at the target's samples, and the names of its channels."""
        if (labels := self._labels.get(key.removeprefix("trials."))) is not None:
            if labels.dtype.kind not in "US":
                return labels[samples.trials, None].astype(float), (key,)
            kinds, own = np.unique(labels.astype(str), return_inverse=True)
            self._source.limit(len(samples.trials) * len(kinds), MOST_VALUES, f"values in {key}")
            names = tuple(f"{key}_{kind}" for kind in kinds)
            return (own[samples.trials, None] == np.arange(len(kinds))).astype(float), names
        name = self._one_of(self._named(key), key, "inputs or target.hints")
        if name == target:
            raise self._source.refusal(f"{name} is the target, and cannot also be given to it.")
        if self._is_units(name):
            trains = self._ragged(self._offered[name]["spike_times"])
            return self._rates(name, trains, samples), self._channels(name)[0]
        values, times, interval = self._series(name)
        self._source.limit(len(samples.ends) * values.shape[1], MOST_VALUES, f"values in {key}")
        return _means_within(values, times, interval, samples), self._channels(name)[0]

    def _trimmed(self, samples: _Samples, parts: list[Array]) -> tuple[list[Array], Arrays]:
        """From the first sample that counts, as the first part says, to the last."""
        if not len(counted := np.flatnonzero(parts[0])):
            raise self._source.refusal("no sample is valid and observed, and has all its inputs.")
        kept = slice(counted[0], counted[-1] + 1)
        return [part[kept] for part in parts], {"time": samples.times[kept]}

    def _by_trial(self, samples: _Samples, parts: list[Array]) -> tuple[list[Array], Arrays]:
        """As trials × samples × channels, of those trials in which two samples count."""
        kept = np.flatnonzero(np.bincount(samples.trials[parts[0][:, 0]]) >= 2)
        if not len(kept):
            raise self._source.refusal("no trial has two samples that are valid and observed.")
        own = np.isin(samples.trials, kept)
        origin = samples.times.min()
        places = np.round((samples.times[own] - origin) / samples.width).astype(int)
        shape = (len(kept), int(places.max()) + 1)
        widest = max(part.shape[1] for part in parts)
        self._source.limit(shape[0] * shape[1] * widest, MOST_VALUES, "values")
        cut = [np.full((*shape, part.shape[1]), np.nan) for part in parts]
        for trials, part in zip(cut, parts, strict=True):
            trials[np.searchsorted(kept, samples.trials[own]), places] = part[own]
        labels = {f"trials.{key}": values[kept] for key, values in self._labels.items()}
        return cut, labels | {"time": origin + samples.width * np.arange(shape[1])}


def _region(series: Any) -> Any:
    """The rows of the table of ROIs or electrodes that are its channels, or None."""
    return getattr(series, "rois", getattr(series, "electrodes", None))


def _share_within(intervals: Array, samples: _Samples) -> Array:
    """How much of each sample the intervals cover. They may overlap, and an end may be open."""
    first, last = samples.starts.min(initial=0), samples.ends.max(initial=0)
    intervals = np.vstack([[first, first], intervals])
    starts, stops = np.fmax(intervals[:, 0], first), np.fmin(intervals[:, 1], last)
    order = np.argsort(starts)
    # As one rising sequence, in which what an earlier interval covers is left out of a later one.
    edges = np.maximum.accumulate(np.column_stack([starts, stops])[order].ravel())
    covered = np.cumsum(np.diff(edges, prepend=first) * (np.arange(len(edges)) % 2))
    before, after = (np.interp(own, edges, covered) for own in (samples.starts, samples.ends))
    return (after - before) / (samples.ends - samples.starts)


def _means_within(values: Array, times: Array, interval: float, samples: _Samples) -> Array:
    """A series' mean in each sample, or else its last value, if that is recent. Never a later."""
    first, stop = np.searchsorted(times + _SLACK * samples.width, [samples.starts, samples.ends])
    is_stale = (first == stop) & ((stop == 0) | (samples.ends - times[stop - 1] > 1.5 * interval))
    first = np.minimum(first, stop - 1).clip(0)
    padded = np.pad(values, ((0, 1), (0, 0)))  # since a sum may stop at the end
    sums = np.add.reduceat(padded, np.column_stack([first, stop]).ravel())[::2]
    return np.where(is_stale[:, None], np.nan, sums / (stop - first)[:, None])
