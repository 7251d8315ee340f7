"""From spike times to rates."""

import math

import numpy as np

from rforce.arrays import Array
from rforce.files.source import MOST_VALUES, Source
from rforce.files.table import Table
from rforce.files.variables import Variables, held

COUNTS = "bin_width"
"""The variable by which rates that were made here are known."""
_BINS = 2000
_TIMES = ("time", "times", "t", "spike_time", "spike_times", "timestamp", "timestamps")
_UNITS = ("unit", "unit_id", "neuron", "neuron_id", "cell", "cluster", "cluster_id")


def listed_rates(table: Table) -> Variables:
    """Each unit's spikes a second, as `target`, with the `names` and the `time` of the bins."""
    source, named = table.source, _listed_trains(table)
    trains = list(named.values())
    numbers, width = bins(source, trains)
    values = rates_within(source, trains, numbers * width, (numbers + 1) * width)
    return {
        "target": held(values, note(source, trains, width)),
        "names": held(np.array(list(named))),
        "time": held((numbers + 0.5) * width),
        COUNTS: held(np.array(width)),
    }


def bins(source: Source, trains: list[Array]) -> tuple[Array, float]:
    """The numbers of the bins that cover the spikes, counted from time 0, and their width."""
    every = np.concatenate([np.empty(0), *trains])
    if not every.size or not np.isfinite(every).all():
        raise source.refusal("it has no spike times, or some that are not finite.")
    width = source.bin or round_width(float(np.ptp(every)) / _BINS)
    # With an empty bin before the first spike and a few after the last, smoothing loses none.
    first, last = np.floor(_past_edges(every, width)[[every.argmin(), every.argmax()]] / width)
    length = last - first + 2 + np.ceil(3 * smoothing(source))
    size = int(np.fmin(length * len(trains), 1e30))
    source.limit(size, MOST_VALUES, f"rates at target.bin={width:g}", "Use wider bins.")
    return first - 1 + np.arange(length), width


def rates_within(source: Source, trains: list[Array], starts: Array, ends: Array) -> Array:
    """Bins × units, in spikes a second. A spike on an edge is in the bin that starts there."""
    source.limit(len(starts) * len(trains), MOST_VALUES, "rates")
    widths, values = ends - starts, np.empty((len(starts), len(trains)))
    for own, times in zip(values.T, trains, strict=True):
        times = np.sort(_past_edges(times.astype(float), widths.max(initial=0)))
        own[:] = (np.searchsorted(times, ends) - np.searchsorted(times, starts)) / widths
    return values


def _past_edges(times: Array, width: float) -> Array:
    """Later by what rounding may have taken from them, in single precision if they have that."""
    precision = 2.0**-24 if (times.astype(np.float32) == times).all() else 2.0**-50
    return times + precision * np.abs(times) + 1e-6 * width


def note(source: Source, trains: list[Array], width: float) -> str:
    return (
        f"{sum(map(len, trains)):,} spikes of {len(trains)} units became spikes a second, in bins "
        f"of target.bin={width:g} s, smoothed over target.smooth={smoothing(source):g} bins."
    )


def smoothing(source: Source) -> float:
    return 3.0 if source.smooth is None else source.smooth


def _listed_trains(table: Table) -> dict[str, Array]:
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


def round_width(width: float) -> float:
    """The next of 1, 2, 5, 10, ... milliseconds."""
    decade = 10.0 ** math.floor(math.log10(width := max(width, 0.001)))
    return next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= width)
