"""What can be forecast of a record with no network.

A forecast is of sample `samples[i]` from all up to `origins[i]`. Results are pairs × channels.
"""

import math
from collections.abc import Callable
from functools import cache, reduce

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.preparation import carried_forward, smoothing_weights
from rforce.targets.seasons import candidates
from rforce.targets.skill import CONSTANT, PERSISTENCE, SEASONAL

_MOST_LAGS = 32
_MOST_REGRESSORS = 256
_MOST_ROWS = 20_000


def naive_forecasts(
    observed: Array, smooth: float, origins: Array, samples: Array, season: int
) -> Arrays:
    """The constant that turns out best, persistence, and seasonal naive.

    Each forecasts the `observed` values, and is then smoothed as the target is, with the past that
    is known. So whatever smoothing gives away, they have too. `season` is the record's own, and
    seasonal naive takes another if that has done better.
    """
    real, known = ~np.isnan(observed), np.nan_to_num(carried_forward(observed))
    scored, weights = real[samples], smoothing_weights(smooth)

    def smoothed(value_at: Callable[[Array], Array]) -> Array:
        total, weight = np.zeros((2, *scored.shape))
        for lag, share in enumerate(weights):
            rows = np.maximum(samples - lag, 0)
            total += share * real[rows] * value_at(rows)
            weight += share * real[rows]
        return total / np.where(scored, weight, 1)

    def repeating(season: int) -> Array:
        return smoothed(
            lambda rows: known[rows - season * np.maximum(-((origins - rows) // season), 0)]
        )

    truth = smoothed(known.__getitem__)
    past = smoothed(lambda rows: known[rows] * (rows <= origins)[:, None])
    open_share = smoothed(lambda rows: (rows > origins)[:, None])
    level = _weighted_median((truth - past) / np.where(scored, open_share, 1), open_share * scored)
    season = _season(known[: origins.min() + 1], np.unique(samples - origins), season)
    return {
        CONSTANT: past + open_share * level,
        PERSISTENCE: repeating(1),
        SEASONAL: repeating(season),
    }


def _weighted_median(values: Array, weights: Array) -> Array:
    order = np.argsort(values, axis=0)
    reached = np.cumsum(np.take_along_axis(weights, order, 0), axis=0)
    middle = (reached >= reached[-1] / 2).argmax(axis=0)
    return np.take_along_axis(values, order, 0)[middle, np.arange(values.shape[1])]


def _season(past: Array, leads: Array, own: int) -> int:
    """The one that would have forecast the past best at these leads."""
    found = candidates(past) | {own} - {1}

    @cache
    def error(lag: int) -> float:
        return float(np.abs(past[lag:] - past[:-lag]).mean()) if lag < len(past) else math.inf

    seasons = [season for season in sorted(found) if 1.5 * season <= len(past)] or [1]
    return min(seasons, key=lambda s: sum(error(s * math.ceil(lead / s)) for lead in leads))


class Autoregression:
    """A linear prediction of the target from the latest rows of `past`, fitted before `cut`.

    The number of lags is the one that Akaike's criterion prefers.
    """

    def __init__(self, past: Array, target: Array, cut: int) -> None:
        self._past, self._channels = past, target.shape[1]
        width = past.shape[1]
        most = max(1, min(_MOST_LAGS, _MOST_REGRESSORS // width, cut // (4 * width)))
        rows = np.arange(min(most, cut - 1), cut)[-_MOST_ROWS:]
        fits = []
        for lags in sorted({min(2**power, most) for power in range(_MOST_LAGS.bit_length())}):
            regressors = _with_ones(self._latest(rows, lags))
            weights = _fitted(regressors, target[rows])
            squared = np.square(reduce(np.matmul, weights, regressors) - target[rows]).mean()
            criterion = len(rows) * math.log(squared + 1e-300) + 2 * regressors.shape[1]
            fits.append((criterion, lags, weights))
        _, self._lags, self._weights = min(fits, key=lambda fit: fit[0])

    def _next(self, latest: Array) -> Array:
        return reduce(np.matmul, self._weights, _with_ones(latest))

    def _latest(self, rows: Array, lags: int) -> Array:
        return self._past[np.maximum(rows[:, None] - np.arange(lags), 0)]

    def predict(self, rows: Array) -> Array:
        parts = np.array_split(rows, math.ceil(len(rows) / _MOST_ROWS))
        return np.concatenate([self._next(self._latest(part, self._lags)) for part in parts])

    def run_free(self, origins: Array, length: int) -> Array:
        """Origins × length × channels, if `past` begins with the target of the sample before."""
        latest = self._latest(origins + 1, self._lags)
        found = [self._next(latest)]
        for lead in range(2, length + 1):
            newest = np.hstack(
                [found[-1], self._past.take(origins + lead, 0, mode="clip")[:, self._channels :]]
            )
            latest = np.concatenate([newest[:, None], latest[:, :-1]], axis=1)
            found.append(self._next(latest))
        return np.stack(found, axis=1)


def _fitted(regressors: Array, targets: Array) -> list[Array]:
    """The least-squares weights, as factors where the product would dwarf the samples."""
    if min(regressors.shape[1], targets.shape[1]) > max(len(targets), _MOST_REGRESSORS):
        return [np.linalg.lstsq(regressors, np.eye(len(targets)))[0], targets]
    return [np.linalg.lstsq(regressors, targets)[0]]


def _with_ones(latest: Array) -> Array:
    return np.column_stack([np.ones(len(latest)), latest.reshape(len(latest), -1)])
