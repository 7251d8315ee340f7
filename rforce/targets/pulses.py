"""How long an input's pulses last, which bounds how fast a signal may be played."""

import math

import numpy as np

from rforce.arrays import Array
from rforce.signals import Timing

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
