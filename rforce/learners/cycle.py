"""Recover a periodic signal from a noisy recording of it."""

from typing import NamedTuple

import numpy as np
import scipy

from rforce.arrays import Array

_HARMONICS = 40
_LOWEST_DIVISOR = 8
"""The strongest line may be this harmonic of the fundamental, or a lower one."""
_FEWEST_CYCLES = 3
_PADDING = 8
_CLEAN = 1e-10
"""A signal whose typical frequency holds less than this share of the mean power has no noise."""
_SIGNIFICANT = 8.0
"""Noise alone puts this many times its mean power into one frequency in 3,000."""
_CORRELATED = 0.2


class Cycle(NamedTuple):
    """A constant plus a cosine and a sine at each frequency, in cycles per step."""

    frequencies: Array
    amplitudes: Array

    def at(self, steps: Array) -> Array:
        return _waves(self.frequencies, steps) @ self.amplitudes


def find_cycle(steps: Array, values: Array) -> Cycle | None:
    """The cycle under the noise, given values (steps × channels) at evenly spaced steps.

    None if there is no noise to remove, or if no cycle leaves only noise behind.
    """
    count = len(steps)
    if count < 16 * _FEWEST_CYCLES:
        return None
    power = _power(values)
    if np.median(power) <= _CLEAN * power.mean():
        return None
    lowest = _FEWEST_CYCLES * _PADDING
    peak = lowest + int(np.argmax(power[lowest:]))
    for divisor in range(1, min(_LOWEST_DIVISOR, peak // lowest) + 1):
        cycle, period = _fit_harmonics(steps, values, power, peak / divisor)
        if _is_noise(values - cycle.at(steps), period):
            return cycle
    return None


def _fit_harmonics(steps: Array, values: Array, power: Array, near: float) -> tuple[Cycle, float]:
    """The best cycle with its fundamental near this bin of `power`, and its period in samples."""
    bins = _PADDING * len(steps)
    per_bin = 1 / (bins * (steps[1] - steps[0]))

    def fit(fundamental: float, harmonics: Array) -> tuple[Cycle, Array]:
        frequencies = fundamental * per_bin * harmonics
        waves = _waves(frequencies, steps)
        amplitudes = np.linalg.lstsq(waves.T @ waves, waves.T @ values)[0]
        return Cycle(frequencies, amplitudes), values - waves @ amplitudes

    def refine(fundamental: float, harmonics: Array) -> float:
        reach = _PADDING / 2 / harmonics.max()
        return scipy.optimize.minimize_scalar(
            lambda trial: np.square(fit(trial, harmonics)[1]).sum(),
            bounds=(fundamental - reach, fundamental + reach),
        ).x

    every = np.arange(1, int(np.clip((len(power) - _PADDING) / near, 1, _HARMONICS)) + 1)
    strength = np.interp(near * every, np.arange(len(power)), power)
    fundamental = refine(near, every[strength >= 0.01 * strength.max()])
    cycle, rest = fit(fundamental, every)
    # Measured against the noise in the band of the harmonics, which need not be white.
    noise = np.median(_power(rest)[: int(fundamental * every[-1]) + 1]) / np.log(2)
    strength = np.square(cycle.amplitudes[1:]).reshape(2, len(every), -1).sum(axis=(0, 2))
    strength *= len(steps) / 4
    kept = every[strength >= min(_SIGNIFICANT * noise, strength.max())]
    fundamental = refine(fundamental, kept)
    return fit(fundamental, kept)[0], bins / fundamental


def _waves(frequencies: Array, steps: Array) -> Array:
    angles = 2 * np.pi * np.outer(steps, frequencies)
    return np.hstack([np.ones((len(steps), 1)), np.cos(angles), np.sin(angles)])


def _power(values: Array) -> Array:
    """The windowed periodogram, summed over channels. White noise gives its variance."""
    window = np.hanning(len(values))
    spectra = (scipy.fft.rfft(window * (c - c.mean()), _PADDING * len(c)) for c in values.T)
    return np.asarray(sum(np.abs(spectrum) ** 2 for spectrum in spectra)) / np.square(window).sum()


def _is_noise(rest: Array, period: float) -> bool:
    """Whether what is left has forgotten itself after a twentieth of the period."""
    spectra = (scipy.fft.rfft(channel, 2 * len(rest)) for channel in rest.T)
    covariance = scipy.fft.irfft(sum(np.abs(spectrum) ** 2 for spectrum in spectra))
    later = covariance[int(period / 20) + 1 : len(rest)]
    return bool(np.abs(later).max() < _CORRELATED * covariance[0])
