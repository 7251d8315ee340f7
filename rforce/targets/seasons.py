"""Find a record's season, in samples. Values are samples × channels."""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from rforce.arrays import Array

_USUAL = (4, 5, 7, 12, 24, 52, 168, 365)
"""Seasons that are always tried."""
_PEAKS = 3
_NEIGHBOURS = 6
_CLEARLY, _EVIDENCE = 1.15, 6.0


def candidates(values: Array) -> set[int]:
    """The calendar's usual ones, and peaks in the autocorrelation of the values and the changes."""
    found = set(_USUAL)
    for series in (values, np.diff(values, axis=0)) if len(values) > 3 else ():
        power = np.abs(scipy.fft.rfft(series - series.mean(axis=0), 2 * len(series), axis=0)) ** 2
        covariance = scipy.fft.irfft(power.sum(axis=1))[: len(series) // 2 + 2]
        inner = covariance[1:-1]
        peaks = 1 + np.flatnonzero((inner > covariance[:-2]) & (inner >= covariance[2:]))
        highest = peaks[np.argsort(-covariance[peaks])[:_PEAKS]]
        # A season's multiples peak as high as it does.
        found |= {*highest.tolist(), *peaks[covariance[peaks] > 0.7 * inner.max()][:1].tolist()}
    return found


def find_season(values: Array, dated: Sequence[int] = ()) -> int:
    """The one whose harmonics stand out most from the spectrum, or 1.

    Args:
        dated: the seasons that the dates suggest. The shortest needs no evidence.
    """
    changes = np.diff(values, axis=0)
    seasons = sorted(each for each in {*candidates(values), *dated} if 1 < each < len(changes) / 2)
    best = min(set(dated) & set(seasons), default=1)
    most = _lines(changes, best) if best > 1 else 0.0
    needed = _EVIDENCE + 2 * bool(dated)
    for season in seasons:  # a multiple has all the same harmonics, so it must add to them
        if (found := _lines(changes, season)) > _CLEARLY * most + needed:
            best, most = season, found
    return best


def _lines(changes: Array, season: int) -> float:
    """The sum over the harmonics of −log p, for the power of each against that beside it."""
    cycles = len(changes) // season
    power = np.abs(scipy.fft.rfft(changes[-cycles * season :], axis=0)) ** 2
    is_beside = np.arange(len(power)) % cycles > 0
    window = np.ones(2 * _NEIGHBOURS + 1)
    lines = slice(cycles, None, cycles)
    count = scipy.ndimage.convolve1d(is_beside * 1.0, window, mode="constant")[lines, None]
    beside = scipy.ndimage.convolve1d(power * is_beside[:, None], window, 0, mode="constant")
    surprise = count * np.log1p(power[lines] / (beside[lines] + 1e-12 * power.sum(axis=0) + 1e-300))
    return float(np.maximum(surprise - 1 - math.log(season), 0).sum(axis=0).max())
