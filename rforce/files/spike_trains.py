"""From spike times to rates."""

import math

import numpy as np

from rforce.arrays import Array
from rforce.files.source import MOST_VALUES, Source
from rforce.files.table import Table
from rforce.files.variables import Variables, held

COUNTS = "spike_counts"
"""The variable by which rates that were made here are known."""
_BINS = 2000
SMOOTH = 3.0
_TIMES = ("time", "times", "t", "spike_time", "spike_times", "timestamp", "timestamps")
_UNITS = ("unit", "unit_id", "neuron", "neuron_id", "cell", "cluster", "cluster_id")


def rates(source: Source, trains: dict[str, Array]) -> Variables:
    """Each unit's spikes a second, as `target`, with the `names` and the `time` of the bins."""
    every = np.concatenate([np.empty(0), *trains.values()])
    if not every.size or not np.isfinite(every).all():
        raise source.refusal("it has no spike times, or some that are not finite.")
    width = source.bin or _round_width(float(np.ptp(every)) / _BINS)
    smooth = SMOOTH if source.smooth is None else source.smooth
    # With an empty bin before the first spike and a few after the last, smoothing loses none.
    first = np.floor(every.min() / width) - 1
    length = np.floor(every.max() / width) - first + 1 + np.ceil(3 * smooth)
    if not length * len(trains) <= MOST_VALUES:
        raise source.refusal(
            f"target.bin={width:g} makes {length:,.0f} bins for each of {len(trains)} units, and "
            f"the limit is {MOST_VALUES:,} values. Use wider bins."
        )
    bins = ((np.floor(times / width) - first).astype(int) for times in trains.values())
    counts = np.column_stack([np.bincount(each, minlength=int(length)) for each in bins])
    note = (
        f"{every.size:,} spikes of {len(trains)} units became spikes a second, in bins of "
        f"target.bin={width:g} s, smoothed over target.smooth={smooth:g} bins."
    )
    return {
        "target": held(counts / width, note),
        "names": held(np.array(list(trains))),
        "time": held((first + 0.5 + np.arange(len(counts))) * width),
        COUNTS: held(counts),
    }


def listed_trains(table: Table) -> dict[str, Array]:
    """From a table with a row for each spike: its time and, if there are several, its unit."""
    source = table.source
    if table.values.ndim == 2 and len(table.values) == 1 and not table.names:
        table = Table(source, table.values.T, table.description)
    words = [[*table.name(c).lower().split(), ""][0] for c in range(table.width)]
    columns = [c for c, word in enumerate(words) if table.width <= 2 or word in _TIMES + _UNITS]
    if table.values.ndim > 2 or len(columns) != min(table.width, 2):
        raise source.refusal(
            "target.bin is for spike times: an NWB file, one column of times, or the columns "
            "`time` and `unit`, with a row for each spike. Leave it unset for a signal."
        )
    named = [c for c in columns if words[c] in _TIMES]
    fractional = [c for c in columns if c not in table.labels and (table.column(c) % 1 > 0).any()]
    likely = named or fractional or columns
    if len(likely) > 1:
        raise source.refusal("either column could hold the spike times. Name that one `time`.")
    times = table.numbers(likely, "Every spike needs its time.")[:, 0]
    if table.width == 1:
        return {"unit": times}
    other = sum(columns) - likely[0]
    if all(table.labels.get(other, [""])):
        units = np.array(table.labels[other])
        return {str(unit): times[units == unit] for unit in np.unique(units)}
    units = table.numbers([other], "Every spike needs its unit.")[:, 0]
    return {f"unit_{unit:.12g}": times[units == unit] for unit in np.unique(units)}


def _round_width(width: float) -> float:
    """The next of 1, 2, 5, 10, ... milliseconds."""
    decade = 10.0 ** math.floor(math.log10(width := max(width, 0.001)))
    return next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= width)
