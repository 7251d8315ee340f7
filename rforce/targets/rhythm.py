"""What a signal's own values say about it: whether it is one cycle, and how fast it moves.

Every function takes samples × channels.
"""

import math

import numpy as np

from rforce.arrays import Array
from rforce.signals import Scaling, Timing

_MOST_REPEATS = 9
"""With more whole periods than this, a file is long enough to have its end held out."""
_EXACT = 1e-6
"""The share of the power that rounding may leave outside the harmonics of an exact cycle."""
_SIDE = 4
"""Points on either side of a seam, through which one cubic is laid."""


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
    """Whether there is positive evidence that the samples are a closed loop.

    A cycle is tested on what it was trained on, so in doubt the answer is no. Any two ends of a
    rough signal seem to join, and so do those of one at rest: a join counts only if the signal
    moves through it, and is regular enough for a mismatch to show. Any one channel can refute it.
    Unless `strict`, a near miss may count too.
    """
    unit = _unit_range(samples)
    unit = unit[:, np.ptp(unit, axis=0) > 1]
    if not unit.size:
        return True
    period = typical_period(unit, looped=True)
    swings = len(unit) / period
    power = _power(unit, looped=True)
    beyond_strongest = np.sort(power)[: -min(24, max(1, len(unit) // 4))].sum() / power.sum()
    repeats = np.gcd.reduce(np.flatnonzero(power >= 0.01 * power.max()) + 1)
    if repeats > _MOST_REPEATS:
        return False
    if repeats > 1 and power[repeats - 1 :: repeats].sum() >= (1 - _EXACT) * power.sum():
        return True
    if _leaps_at_seam(unit).any():
        return False
    resting = np.mean(_rests_at_seam(unit))
    if not strict and swings <= 3 and resting < 2 / 3 and _returns_to_its_pose(unit):
        return True
    # A smooth wave from rest to rest is nearly a few harmonics too, but not so few so exactly.
    if resting >= 0.5 and power[5:].sum() > _EXACT**2 * power.sum():
        return False
    if beyond_strongest <= _EXACT and _joins(unit, np.zeros(1)):
        return True
    if swings > 3.5:  # a chaotic orbit passes close to its start every so often
        return False
    if len(unit) < 8 * _SIDE and beyond_strongest <= 100 * _EXACT:
        return True
    if len(unit) < 4 * _SIDE:  # too few points to judge the seam by
        return False
    misfits = np.sqrt(_squares(_block_means(unit, max(1, round(period / 36)))).mean(axis=1))
    if misfits.max() > 0.045 or misfits.mean() > 0.02:  # a random walk's are about twice these
        return False
    # One turn is seldom cut at a sample: it may overlap by one, or lack a few.
    gaps = np.linspace(-1, max(1, 0.04 * period), 60 if swings <= 2 and not strict else 0)
    return _joins(unit, np.append(gaps, 0))


def _rests_at_seam(unit: Array) -> Array:
    """For each channel, whether it is stiller there than one period of a sine is at its crest.

    Either around the seam, or by far on one side of it, and allowing for the channel's noise.
    """
    length, size = len(unit), max(1, len(unit) // 80)
    crest = np.cos(2 * np.pi * (np.arange(length) + 0.5) / length)
    runs = np.lib.stride_tricks.sliding_window_view(np.column_stack([crest, unit]), size, axis=0)
    means, near, far = runs.mean(axis=2), max(2, length // 10), max(3, length // 5)
    around = np.ptp(np.concatenate([means[-near:], means[:near]]), axis=0)
    beside = np.minimum(np.ptp(means[-far:], axis=0), np.ptp(means[:far], axis=0))
    noise = 0.0
    if length >= 8 * _SIDE:  # white noise has fourth differences of 5.6 σ, in the median
        noise = np.median(np.abs(np.diff(unit, 4, axis=0)), axis=0) / 5.6 / math.sqrt(size)
    return (around[1:] < 0.85 * around[0] + 2 * noise) | (beside[1:] < around[0] / 4 + 4 * noise)


def _leaps_at_seam(unit: Array) -> Array:
    """For each channel, whether the join is far, both for its range and for its largest step."""
    jump, step = np.abs(unit[-1] - unit[0]) / 2, np.abs(np.diff(unit, axis=0)).max(axis=0) / 2
    return jump > np.clip(2.5 * step, 0.25, 0.8)


def _returns_to_its_pose(unit: Array) -> bool:
    """A movement of many joints, which ends about where it began in most of them."""
    if unit.shape[1] < 24 or len(unit) < 4 * _SIDE:
        return False
    poses = unit[:: len(unit) // 200 + 1]
    # Channels that only copy a few others add no evidence. The fewer, the closer they must return.
    variances = np.linalg.svd(poses - poses.mean(axis=0), compute_uv=False) ** 2
    components = int((variances > 0.01 * variances.sum()).sum())
    return components >= 4 and seam_jump(unit) <= 0.035 * min(components, 6)


def _joins(unit: Array, gaps: Array) -> bool:
    """Whether, given one of these gaps in samples, the seam is no rougher than the rest."""
    fitting = np.ones(len(gaps), dtype=bool)
    slack = np.ptp(gaps) / len(gaps) / 4
    size = 1  # noise hides a kink from single samples, but not from the means of blocks
    while len(unit) >= 4 * _SIDE * size:
        blocks = _block_means(unit, size)
        seam = np.concatenate([_block_means(unit[-_SIDE * size :], size), blocks[:_SIDE]])
        steps = np.mean(np.diff(seam[:_SIDE], axis=0) ** 2, axis=0) / size**2
        squares, inside = np.mean((_off_cubic(gaps / size) @ seam) ** 2, axis=1), _squares(blocks)
        allowed = 1.5 * np.sqrt(inside.mean(axis=1).max()) + slack * np.sqrt(steps.mean())
        fitting &= np.sqrt(squares.mean(axis=1)) <= allowed + 1e-9
        # One channel's roughness is less well known than that of all, so it gets more room.
        allowed = 4 * np.sqrt(inside.max(axis=0)) + slack * np.sqrt(steps)
        fitting &= (np.sqrt(squares) <= allowed + 0.01).all(axis=1)
        size *= 2
    return bool(fitting.any())


def _block_means(unit: Array, size: int) -> Array:
    return unit[: len(unit) // size * size].reshape(-1, size, unit.shape[1]).mean(axis=1)


def _squares(unit: Array) -> Array:
    """For each run of points and each channel, the mean square distance from the best cubic."""
    runs = np.lib.stride_tricks.sliding_window_view(unit, 2 * _SIDE, axis=0)
    squares = ((runs @ row) ** 2 for row in _off_cubic(np.zeros(1))[0])
    return sum(squares, np.zeros(runs.shape[:2])) / (2 * _SIDE)


def _off_cubic(gaps: Array) -> Array:
    """For each gap between the two sides, the matrix that takes the best cubic off the points."""
    points = np.arange(2 * _SIDE)
    times = (points + gaps[:, None] * (points >= _SIDE)) / (2 * _SIDE + gaps[:, None])
    basis = np.linalg.qr(times[..., None] ** np.arange(4)).Q
    return np.eye(2 * _SIDE) - basis @ basis.mT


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


_PULSE = 3
"""In time constants: a shorter pulse hardly moves the network's state."""
_RESTING = 0.6


def sample_dt_for_pulses(inputs: Array, timing: Timing) -> float:
    """The least time for a sample, up to τ, or 0 if there are no pulses.

    `inputs` is conditions × samples × channels. A channel has pulses if it mostly rests at one
    value.
    """
    lengths = []
    for channel in np.moveaxis(inputs, 2, 0):
        away = np.abs(channel - np.median(channel))
        if np.mean(away < 0.1 * away.max()) >= _RESTING:
            on = np.pad(away > 0.4 * away.max(), ((0, 0), (1, 1))).astype(int)
            edges = np.flatnonzero(np.diff(on))
            lengths.append(float(np.median(edges[1::2] - edges[::2])))
    if not lengths:
        return 0.0
    steps = min(_PULSE / min(lengths), 1) * timing.tau / timing.dt
    return timing.dt * math.floor(steps + 1e-6)
