"""Recursive least squares on each unit's own incoming weights."""

import numpy as np

from rforce.arrays import Array
from rforce.kernels.compiler import kernel


@kernel
def _packed_gain(packed: Array, rates: Array, gain: Array) -> None:
    """One RLS update of a triangle that is packed row by row. `gain` receives c·k."""
    gain[:] = 0
    for row in range(rates.size):
        entries = packed[row * (row + 1) // 2 :]
        rate, total = rates[row], 0.0
        for i in range(row):
            total += entries[i] * rates[i]
            gain[i] += entries[i] * rate
        gain[row] += total + entries[row] * rate
    factor = 1 / (1 + np.sum(gain * rates))
    for row in range(rates.size):
        entries = packed[row * (row + 1) // 2 :]
        weight = factor * gain[row]
        for i in range(row + 1):
            entries[i] -= weight * gain[i]
    gain *= factor


@kernel
def correct_units(
    inverses: Array,
    counts: Array,
    sources: Array,
    rates: Array,
    errors: Array,
    outgoing: Array,
    current: Array,
) -> None:
    """Jᵢ ← Jᵢ − eᵢ·c·k over the sources of each unit i, keeping `current` equal to J r.

    `sources` and `inverses` hold one unit after another; unit i has `counts[i]` sources.
    """
    first_source = first_entry = 0
    for unit in range(counts.size):
        count = counts[unit]
        own = sources[first_source : first_source + count]
        seen, gain = rates[own], np.empty(count)
        _packed_gain(inverses[first_entry:], seen, gain)
        for j in range(count):
            change = errors[unit] * gain[j]
            outgoing[own[j], unit] -= change
            current[unit] -= change * seen[j]
        first_source += count
        first_entry += count * (count + 1) // 2
