"""A forecaster's steps: exponential smoothing, the Kalman filter, and the restoring units."""

import math

import numpy as np

from rforce.arrays import Array
from rforce.kernels.compiler import kernel
from rforce.kernels.vectors import tanh_into

_LOST = 36.0
"""A squared miss, in variances, at which the filter starts again from the sample."""


@kernel
def smoothing_steps(
    gains: Array, lags: Array, trend: Array, season: Array, recent: Array, seen: Array,
    position: int, predictions: Array,
) -> None:  # fmt: skip
    """Predict each step, and then take in its value from `seen` or, if it has none, the prediction.

    Args:
        gains: members × (level, slope, season, damping, room, whether in logarithms).
        lags, recent: members × order, the weights of the latest errors, and those, newest first.
        trend: members × (level, slope, lowest level, highest level).
        season: members × its length, in which `position` is the first step's.
        seen, predictions: steps × members.
    """
    for member in range(len(gains)):
        to_level, to_slope, to_season, damping, room, in_logs = gains[member]
        level, slope, lowest, highest = trend[member]
        weights, errors = lags[member], recent[member]
        for step in range(len(predictions)):
            place = (position + step) % season.shape[1]
            slope *= damping
            level = min(max(level + slope, lowest - room), highest + room)
            error, smoothed = 0.0, level + season[member, place]
            for lag in range(len(weights)):
                error += weights[lag] * errors[lag]
            predictions[step, member] = smoothed + error
            if step < len(seen) and not math.isnan(seen[step, member]):
                error = seen[step, member] - smoothed
                adjusted = level + error
                lowest, highest = min(lowest, adjusted), max(highest, adjusted)
            elif in_logs and slope > 0:  # a steady rise would be ever faster in the data's units
                slope *= math.exp(-slope)
            level += to_level * error
            slope += to_slope * error
            season[member, place] += to_season * error
            for lag in range(len(errors) - 1, 0, -1):
                errors[lag] = errors[lag - 1]
            errors[0] = error
        trend[member] = level, slope, lowest, highest


@kernel
def restore_output(
    restoring: Array, leeway: Array, limits: Array, rates: Array, output: Array
) -> None:
    """Add what the restoring units give beyond their dead zone, and saturate."""
    for channel in range(len(leeway)):
        pull = restoring[channel, -1]
        for unit in range(restoring.shape[1] - 1):
            pull += restoring[channel, unit] * rates[unit]
        pulled = output[channel] + pull - min(max(pull, -leeway[channel]), leeway[channel])
        output[channel] = min(max(pulled, limits[0, channel]), limits[1, channel])


@kernel
def kalman_step(
    readout: Array, feedback: Array, rates: Array, noise: Array, covariance: Array,
    estimate: Array, seen: Array, slopes: Array, found: Array,
) -> None:  # fmt: skip
    """Correct a predicted `estimate` by a sample, for the map z → readout·tanh(feedback·z + b).

    The channels' noises are independent, so each corrects in turn, and nothing is inverted. One
    that is NaN was not observed: it corrects nothing, and has no miss.

    Args:
        noise: the variances of each channel's noise, and of the map's error in it.
        slopes: channels × any number of weights, the derivatives of the estimate by those.
        found: gets a row for each channel, of the derivatives and the miss in standard deviations,
            and the variance of the miss.
    """
    channels, weights = slopes.shape
    own, jacobian = weights // channels, np.zeros((channels, channels))
    for to in range(channels):
        for source in range(channels):
            total = 0.0
            for unit in range(len(rates)):
                total += readout[to, unit] * (1 - rates[unit] ** 2) * feedback[source, unit]
            jacobian[to, source] = total
    before, earlier = covariance.copy(), slopes.copy()
    for to in range(channels):
        slopes[to] = 0
        for source in range(channels):
            total = noise[1, to] * (to == source)
            for i in range(channels):
                for j in range(channels):
                    total += jacobian[to, i] * before[i, j] * jacobian[source, j]
            covariance[to, source] = total
            for weight in range(weights):
                slopes[to, weight] += jacobian[to, source] * earlier[source, weight]
        if own:
            for unit in range(own - 1):
                slopes[to, to * own + unit] += rates[unit]
            slopes[to, (to + 1) * own - 1] += 1

    is_lost = False
    for channel in range(channels):
        if math.isnan(seen[channel]):
            found[channel, : weights + 1], found[channel, weights + 1] = 0, 1
            continue
        variance = covariance[channel, channel] + noise[0, channel]
        scale, row = 1 / math.sqrt(variance), found[channel]
        miss = (seen[channel] - estimate[channel]) * scale
        is_lost |= not miss**2 < _LOST
        row[weights], row[weights + 1] = miss, variance
        for weight in range(weights):
            row[weight] = slopes[channel, weight] * scale
        gain = covariance[channel] * scale
        for to in range(channels):
            estimate[to] += gain[to] * miss
            for source in range(channels):
                covariance[to, source] -= gain[to] * gain[source]
            for weight in range(weights):
                slopes[to, weight] -= gain[to] * row[weight]
    if is_lost:
        covariance[:], slopes[:], found[:, :weights] = 0, 0, 0
        for channel in range(channels):
            if math.isnan(seen[channel]):  # anywhere in a scaled record's range
                estimate[channel], covariance[channel, channel] = 0, 1
                continue
            estimate[channel], covariance[channel, channel] = seen[channel], noise[0, channel]
            found[channel, weights] = math.sqrt(_LOST / channels)
            found[channel, weights + 1] = noise[0, channel]


@kernel
def filter_steps(
    coefficients: Array, feedback: Array, biases: Array, noise: Array, seen: Array, found: Array
) -> None:
    """Filter from the first sample on. `found` gets that of `kalman_step` for each later one."""
    channels, units = feedback.shape
    estimate, covariance = seen[0].copy(), np.diag(noise[0])
    slopes, drive, rates = np.zeros((channels, found.shape[2] - 2)), biases.copy(), biases.copy()
    for step in range(1, len(seen)):
        for unit in range(units):
            drive[unit] = biases[unit]
        for channel in range(channels):
            for unit in range(units):
                drive[unit] += feedback[channel, unit] * estimate[channel]
        tanh_into(drive, rates)
        for channel in range(channels):
            total = coefficients[channel, units]
            for unit in range(units):
                total += coefficients[channel, unit] * rates[unit]
            estimate[channel] = total
        kalman_step(
            coefficients, feedback, rates, noise, covariance, estimate, seen[step], slopes,
            found[step - 1],
        )  # fmt: skip
