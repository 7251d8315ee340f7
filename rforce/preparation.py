"""How a user's data becomes a network's. It is fitted once, in training, and a model keeps it.

No prepared sample owes anything to a later one. Values are samples × channels, or conditions ×
samples × channels, with NaN where a sample is missing or masked.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from rforce.arrays import Array
from rforce.calendars import Calendar
from rforce.signals import Clock, Scaling, Units

_MADE_UP_NAME = re.compile(r"(column_|channel_|inputs_)?\d+|inputs")


@dataclass(frozen=True)
class Choice:
    """How a trial's outputs are read as a choice: the option nearest to their mean in a window."""

    options: tuple[tuple[float, ...], ...]
    """The scaled outputs that stand for each."""
    window: tuple[int, int]
    """Its first and last sample, counted back from the end of a trial, whose last sample is 1."""

    def mean(self, outputs: Array, lengths: Array | None = None, pace: float = 1) -> Array:
        """Over the window, for one trial or, with `lengths`, for several that are padded.

        `pace` is the number of rows that a sample takes.
        """
        back = np.ceil(np.arange(self.window[0], self.window[1] - 1, -1) * pace - 1e-6).astype(int)
        ends = np.full(outputs.shape[:-2], outputs.shape[-2]) if lengths is None else lengths
        rows = np.maximum(ends[..., None] - back, 0)[..., None]
        return np.take_along_axis(outputs[..., : len(self.options[0])], rows, -2).mean(axis=-2)

    def made(self, outputs: Array, lengths: Array | None = None, pace: float = 1) -> Array:
        """The number of the option, from 0."""
        means = self.mean(outputs, lengths, pace)[..., None, :]
        return np.square(means - self.options).sum(axis=-1).argmin(axis=-1)


@dataclass(frozen=True)
class Preparation:
    units: Units
    """The channels' names, their scaling and the time scale."""
    input_names: tuple[str, ...] = ()
    """Of the inputs that the user gave, if they are known."""
    hint_scales: tuple[tuple[float, float], ...] = ()
    """The offset and the scale of each hint."""
    time: str = "auto"
    """The name of the column that told the time, or `none` if times are to be ignored."""
    timed: bool = False
    """Whether `units.sample_interval` is the data's own, and no mere count of samples."""
    smooth: float = 0.0
    fills_gaps: bool = False
    resets: bool = False
    """Whether each trial starts from a reset."""
    trained_on: tuple[int, ...] = ()
    """Hashes of stretches of all the data that it was trained on, so that no test repeats them."""
    causal: bool = True
    """False for a model from before format 3, whose output between two steps is interpolated."""
    horizon: int | None = None
    """Set if the first inputs are the true target, this many samples earlier."""
    clock: Clock | None = None
    """Set if the inputs are just this clock."""
    closes_loop: bool = False
    """After training the inputs are zero, and the last output enters through their weights."""
    choice: Choice | None = None
    """Set if each trial ends in one."""
    series: str = "auto"
    """The column of a long table that tells its series apart."""
    missing: tuple[float, ...] | None = None
    """The codes that mark a missing value, if the user named them."""

    @property
    def calendar(self) -> Calendar:
        """The times of the training data's samples, and of those that follow."""
        if self.units.own_calendar or self.time in ("auto", "none"):
            return self.units.calendar
        return replace(self.units.calendar, name=self.time)

    @property
    def input_scaling(self) -> Scaling:
        """Of the inputs that the user gives. A clock or a closed loop needs none."""
        if self.clock or self.closes_loop:
            return Scaling.identity(0)
        return self.units.inputs.of(slice(len(self.units.names) if self.horizon else 0, None))

    def target(self, values: Array, looped: bool = False) -> Array:
        """Smoothed, filled and scaled."""
        return filled(self.units.outputs.normalize(smoothed(values, self.smooth, looped)))

    def inputs(self, values: Array) -> Array:
        """Filled and scaled."""
        return filled(self.input_scaling.normalize(values))

    def hints(self, values: Array) -> Array:
        """Filled and scaled."""
        return filled(Scaling(*np.reshape(self.hint_scales, (-1, 2)).T).normalize(values))


def are_made_up(names: Sequence[str]) -> bool:
    """Whether these only number the columns, as for a plain array."""
    return all(map(_MADE_UP_NAME.fullmatch, names))


def smoothing_weights(width: float) -> Array:
    """Half a Gaussian: the weight of the present sample, and then those of the earlier ones."""
    return np.exp(-0.5 * (np.arange(math.ceil(3 * width) + 1) / (width or 1)) ** 2)


def smoothed(values: Array, width: float, looped: bool = False) -> Array:
    """The weighted mean of the real samples up to each. One that is missing stays so."""
    if not width:
        return values
    before = "wrap" if looped else "nearest"
    weights, real = smoothing_weights(width)[::-1], ~np.isnan(values)
    total, weight = (
        scipy.ndimage.correlate1d(each, weights, -2, mode=before, origin=(len(weights) - 1) // 2)
        for each in (np.where(real, values, 0), real.astype(float))
    )
    return total / np.where(real, weight, np.nan)


def carried_forward(values: Array) -> Array:
    """Each missing sample takes the last real value. Before the first, it stays missing."""
    if not (missing := np.isnan(values)).any():
        return values
    numbers = np.where(missing, 0, np.arange(values.shape[-2])[:, None])
    return np.take_along_axis(values, np.maximum.accumulate(numbers, axis=-2), axis=-2)


def filled(scaled: Array) -> Array:
    return np.nan_to_num(carried_forward(scaled))


def on_grid(values: Array, positions: Array) -> Array:
    """Rows that fall at these ascending positions, as evenly spaced samples.

    Each goes to the nearest sample, and a sample with none is missing. Of two, the first counts.
    """
    slots, rows = np.unique(np.round(positions).astype(int), return_index=True)
    samples = np.full((*values.shape[:-2], slots[-1] + 1, values.shape[-1]), np.nan)
    samples[..., slots, :] = values[..., rows, :]
    return samples


def stretch_hashes(values: Array, length: int) -> Array:
    """A hash of each run of so many samples, the same in whatever format the data was stored."""
    if len(values) < length:
        return np.empty(0, dtype=np.uint64)
    bits = (np.nan_to_num(values).astype(np.float32) + 0.0).view(np.uint32).astype(np.uint64)
    rows = bits @ _powers(0x9E3779B97F4A7C15, bits.shape[1])
    return sliding_window_view(rows, length) @ _powers(0xC2B2AE3D27D4EB4F, length)


def _powers(base: int, count: int) -> Array:
    return np.cumprod(np.full(count, base, dtype=np.uint64))  # modulo 2⁶⁴
