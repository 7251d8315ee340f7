"""Intervals and tests."""

import math
from collections.abc import Iterable

import numpy as np
import scipy
from numpy.typing import ArrayLike


def half_width(values: ArrayLike, confidence: float = 0.99) -> float:
    """Half the width of Student's t interval for the mean. NaN for fewer than two values."""
    sample = np.asarray(values, dtype=float)
    if len(sample) < 2:
        return math.nan
    with np.errstate(all="ignore"):
        error = sample.std(ddof=1) / math.sqrt(len(sample))
    return float(scipy.special.stdtrit(len(sample) - 1, (1 + confidence) / 2) * error)


def mostly(outcomes: Iterable[bool]) -> bool | None:
    """True or False if a one-sided sign test at 5% says so, and None if neither way does."""
    each = list(outcomes)
    for verdict in (True, False):
        if scipy.special.bdtrc(each.count(verdict) - 1, len(each), 0.5) <= 0.05:
            return verdict
    return None
