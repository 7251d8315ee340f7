"""What a signal's own values say about it: whether it is one cycle, and how fast it moves.

Every function takes samples × channels.
"""

import numpy as np

from rforce.arrays import Array
from rforce.signals import Scaling

_MOST_REPEATS = 9
"""With more whole periods than this, a file is long enough to have its end held out."""


def typical_period(samples: Array, *, looped: bool) -> float:
    """In samples: the geometric mean over the spectrum, which a little noise hardly moves."""
    power = _power(samples, looped=looped)
    if not power.any():
        return len(samples)
    periods = len(samples) / np.arange(1, len(power) + 1)
    return float(np.exp(np.average(np.log(periods), weights=power)))


def repeats_first_sample(samples: Array) -> bool:
    """Whether the last sample is the first again, as with `linspace(0, period, n)`."""
    unit = _unit_range(samples)
    if len(unit) < 8 or np.abs(unit[-1] - unit[0]).max() > 1e-6:
        return False
    return bool(_bend_at_seam(unit[:-1], 3).max() < _bend_at_seam(unit, 3).max() / 2)


def seam_jump(samples: Array) -> float:
    """How far the end is from the start, as a share of the range, in the median channel."""
    moving = _unit_range(samples)[:, np.ptp(samples, axis=0) > 0]
    return float(np.median(np.abs(moving[-1] - moving[0]))) / 2 if moving.size else 0.0


def is_cycle(samples: Array, *, strict: bool) -> bool:
    """Whether the end leads smoothly into the start, or, unless `strict`, nearly so."""
    unit = _unit_range(samples)
    swings = len(unit) / typical_period(unit, looped=True)
    bends = np.abs(np.diff(unit, 2, axis=0)).max(axis=0)
    if (_bend_at_seam(unit, 2) <= 1.5 * bends + 1e-9).all():
        power = _power(unit, looped=True)
        harmonics = np.flatnonzero(power > 1e-4 * power.sum()) + 1
        # Any two ends of a rough signal seem to join, so that proves nothing.
        clean = bends.max() < 0.2 or len(harmonics) < len(power) / 4
        if np.gcd.reduce(harmonics) <= _MOST_REPEATS and (clean or swings <= 5):
            return True
    return not strict and swings <= 3 and seam_jump(unit) <= 0.2


def _unit_range(samples: Array) -> Array:
    return Scaling.fit(samples, "minmax").normalize(samples)


def _power(samples: Array, *, looped: bool) -> Array:
    """At 1, 2, ... periods in the whole signal, summed over the channels."""
    unit = _unit_range(samples)
    if not looped:
        unit = (unit - unit.mean(axis=0)) * np.hanning(len(unit))[:, None]
    return np.sum(np.abs(np.fft.rfft(unit, axis=0)[1:]) ** 2, axis=1)


def _bend_at_seam(samples: Array, order: int) -> Array:
    seam = np.concatenate([samples[-order:], samples[:order]])
    return np.abs(np.diff(seam, order, axis=0)).max(axis=0)
