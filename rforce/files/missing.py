"""Numbers that stand for a missing value, such as −999."""

from collections.abc import Sequence

import numpy as np

from rforce.arrays import Array

_NINES = [10**digits - end for digits in range(2, 8) for end in (1, 0.1, 0.01, 0.001)]
_CUSTOMARY = [*_NINES, 9.99, 32767, 32768, 65535, 1e20, 1e30, 9.969209968386869e36]


def is_code(values: Array, codes: Sequence[float]) -> Array:
    """Also where the file held the code in single precision."""
    with np.errstate(over="ignore"):
        return np.isin(values, [*codes, *np.array(codes, dtype=np.float32)])


def stray_codes(values: Array) -> Array:
    """Where samples × channels hold a customary code that lies far outside its channel.

    That is, further from the other values than those spread, or below zero where none else is.
    """
    found = np.zeros(values.shape, dtype=bool)
    ends = np.array([np.fmin.reduce(values), np.fmax.reduce(values)])
    for channel in np.flatnonzero(is_code(np.abs(ends), _CUSTOMARY).any(axis=0)):
        own = values[:, channel]
        coded = is_code(np.abs(own), _CUSTOMARY) & ~is_code(own, [9.99])  # a price
        if len(rest := own[~coded & ~np.isnan(own)]):
            low, high = rest.min(), rest.max()
            is_far = (np.maximum(low - own, own - high) > high - low) & (high > low)
            found[:, channel] = coded & (is_far | ((own < 0) & (low >= 0)))
    return found
