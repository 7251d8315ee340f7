"""Spike times, and series such as calcium traces, from a Neurodata Without Borders file."""

import importlib.util
import warnings
from typing import Any

import numpy as np

from rforce.files.hdf5 import read_hdf5
from rforce.files.source import MOST_VALUES, Source, listed
from rforce.files.spike_trains import held, rates
from rforce.files.variables import Variables

_UNITS = "units"
_SPIKE_TIMES = "units.spike_times"


def read_nwb_or_hdf5(source: Source) -> Variables:
    """An NWB file is HDF5, and any of its arrays but the spike times can be read as it stands."""
    import h5py  # slow to import

    with h5py.File(source.path) as file:
        wanted = (source.variable or "").replace(".", "/")
        is_array = bool(wanted) and isinstance(file.get(wanted), h5py.Dataset)
        is_nwb = "nwb_version" in file.attrs and source.group == "target"
    if not is_nwb or (is_array and source.variable != _SPIKE_TIMES):
        return read_hdf5(source)
    if not importlib.util.find_spec("pynwb"):
        raise source.refusal("NWB files need the `nwb` extra: pip install '.[nwb]'.")
    import pynwb

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about schema versions and metadata that is not used
        with pynwb.NWBHDF5IO(source.path, "r") as io:
            name, chosen = _choose(source, io.read(), pynwb)
            found = _units(source, chosen) if name == _UNITS else _series(source, name, chosen)
    found[source.variable or "target"] = found.pop("target")
    return found


def _choose(source: Source, file: Any, pynwb: Any) -> tuple[str, Any]:
    """What `target.variable` names, or else the one recording of neurons, or the one series."""
    offered = {
        f"{each.parent.name}.{each.name}".removeprefix("root."): each
        for each in file.objects.values()
        if isinstance(each, pynwb.TimeSeries) and len(getattr(each.data, "shape", ())) in (1, 2)
    }
    likely = [name for name in offered if isinstance(offered[name], pynwb.ophys.RoiResponseSeries)]
    if file.units is not None and "spike_times" in file.units.colnames:
        offered[_UNITS] = file.units
        likely = [_UNITS] if source.bin else [_UNITS, *likely]
    if not offered:
        raise source.refusal("it holds no spike times and no series of one or two dimensions.")
    wanted = _UNITS if source.variable == _SPIKE_TIMES else source.variable
    likely = likely or list(offered)
    if wanted:
        likely = [name for name in offered if wanted in (name, offered[name].name)]
    if len(likely) != 1:
        cause = "several recordings" if likely else f"no recording {wanted}"
        choices = listed(sorted(offered), 20)
        raise source.refusal(f"it holds {cause}. Set target.variable to one of: {choices}.")
    return likely[0], offered[likely[0]]


def _units(source: Source, units: Any) -> Variables:
    index = units["spike_times"]
    source.limit(len(index.target), MOST_VALUES, "spikes")
    trains = np.split(np.asarray(index.target.data[:], dtype=float), index.data[:-1].astype(int))
    names = [f"unit_{number}" for number in units.id.data[:]]
    if len(set(names)) < len(names):
        names = [f"{name}_{place + 1}" for place, name in enumerate(names)]
    return _text_columns(units) | rates(source, dict(zip(names, trains, strict=True)))


def _series(source: Source, name: str, series: Any) -> Variables:
    source.limit(series.data.size, MOST_VALUES, f"values in {name}")
    values = np.asarray(series.get_data_in_units(), dtype=float)
    times = np.asarray(series.get_timestamps(), dtype=float)
    if len(times) != len(values):
        raise source.refusal(f"{name} has {len(values)} samples, but {len(times)} times.")
    found: Variables = {}
    if (rois := getattr(series, "rois", None)) is not None:
        rows = np.asarray(rois.data[:], dtype=int)
        found = _text_columns(rois.table, rows)
        found["names"] = held(np.array([f"roi_{n}" for n in rois.table.id.data[:][rows]]))
    note = f"The series is {name}, in {series.unit} (target.variable chooses another)."
    return found | {"target": held(values, note), "time": held(times)}


def _text_columns(table: Any, rows: Any = slice(None)) -> Variables:
    """Such as `location`, which `target.regions` can name."""
    columns = ((name, table[name].data) for name in table.colnames)
    return {
        name: held(np.array(list(data[:]))[rows])
        for name, data in columns
        if len(data) and isinstance(data[0], str | bytes)
    }
