"""The rivals of learner=auto. Each is fitted to samples × channels, and is told the season."""

import itertools
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from reservoirpy.nodes import Reservoir, Ridge
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.exponential_smoothing.ets import ETSModel
from statsmodels.tsa.forecasting.theta import ThetaModel

from rforce.arrays import Array
from rforce.learners.auto import CANDIDATES
from rforce.targets.base import evenly_spaced
from rforce.targets.chaos import VALID_ERROR

Forecast = Callable[[Array, int], Array]
"""From a context, so many samples."""

_PENALTIES = 10.0 ** np.arange(-13, 3, 3)
"""Each candidate tries all. ReservoirPy solves the normal equations, so less would be rounding."""
_MOTIF = 10


def reservoirpy(train: Array, season: int) -> Forecast:
    """A random search with as many candidates as ours, scored on the same last fifth."""
    mean, spread, rng = train.mean(axis=0), train.std(axis=0), np.random.default_rng(0)
    series, cut = (train - mean) / spread, len(train) * 4 // 5
    washout, tried = min(200, cut // 8), []

    def between(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    def fitted(states: Array, stop: int, penalty: float) -> Any:
        with warnings.catch_warnings(action="ignore"):  # ill-conditioned: validation decides
            try:
                return Ridge(ridge=penalty).fit(
                    states[washout : stop - 1], series[washout + 1 : stop]
                )
            except np.linalg.LinAlgError:
                return None

    def run_free(reservoir: Any, readout: Any, state: Array) -> Any:
        reservoir.state = {"out": state}
        while True:
            yield (output := state @ readout.Wout + readout.bias)
            state = reservoir.step(output)

    for _ in range(CANDIDATES):
        reservoir = Reservoir(
            300,
            lr=min(1.0, between(0.2, 1.5)),
            sr=between(0.05, 1.3),
            Win=between(0.05, 1.5) * rng.uniform(-1, 1, (300, train.shape[1])),
            bias=between(0.3, 2.0) * rng.uniform(-1, 1, 300),
            seed=0,
        )
        states, own = reservoir.run(series), []
        for penalty in _PENALTIES:
            if readout := fitted(states, cut, penalty):
                valid = 0
                for start in evenly_spaced(range(cut, len(series)), 5, 0.5):
                    run = zip(
                        run_free(reservoir, readout, states[start - 1]),
                        series[start:],
                        strict=False,
                    )
                    is_near = (np.sqrt(np.mean((a - b) ** 2)) <= VALID_ERROR for a, b in run)
                    valid += sum(itertools.takewhile(bool, is_near))
                error = np.square(readout.run(states[cut - 1 : -1]) - series[cut:]).mean()
                own.append((valid, -error, penalty))
        if own and (whole := fitted(states, len(series), max(own)[2])):
            tried.append((max(own)[:2], reservoir, whole))
    _, reservoir, readout = max(tried, key=lambda one: one[0])

    def forecast(context: Array, samples: int) -> Array:
        reservoir.reset()
        run = run_free(reservoir, readout, reservoir.run((context - mean) / spread)[-1])
        return mean + spread * np.array(list(itertools.islice(run, samples)))

    return forecast


def parroting(train: Array, season: int) -> Forecast:
    """Copy what followed the stretch most like the context's end (Zhang and Gilpin 2025)."""
    motifs = sliding_window_view(train[:-_MOTIF], _MOTIF, axis=0)

    def forecast(context: Array, samples: int) -> Array:
        path = context[-_MOTIF:]
        while len(path) < samples + _MOTIF:
            nearest = np.square(motifs - path[-_MOTIF:].T).sum(axis=(1, 2)).argmin()
            path = np.vstack([path, train[nearest + _MOTIF :]])
        return path[_MOTIF:][:samples]

    return forecast


def autoregression(train: Array, season: int) -> Forecast:
    """statsmodels' AutoReg for each channel, with Akaike's choice among lags up to two seasons."""
    most = min(max(24, 2 * season + 1), len(train) // 4)
    orders = {min(n, most) for n in (1, 2, 3, 4, 6, 8, 12, 16, 24, season + 1, 2 * season + 1)}
    fits = []
    for channel in train.T:
        order = min(orders, key=lambda n: AutoReg(channel, n, hold_back=most).fit().aic)
        fits.append(AutoReg(channel, order).fit())

    def forecast(context: Array, samples: int) -> Array:
        pairs = zip(fits, context.T, strict=True)
        return np.column_stack([fit.apply(own).forecast(samples) for fit, own in pairs])

    return forecast


def ets(train: Array, season: int) -> Forecast:
    """statsmodels' ETSModel on the context, with the trend and season of the least AICc."""

    def one(values: Array, samples: int) -> Array:
        seasonal = [None, *["add", "mul"][: (season > 1) * (1 + (values.min() > 0))]]
        models = (
            ETSModel(
                values, "mul" if kind == "mul" else "add", trend, bool(trend), kind,
                season if kind else None,
                initialization_method="estimated" if season <= 24 else "heuristic",
            )
            for trend, kind in itertools.product([None, "add"], seasonal)
        )  # fmt: skip
        fits = [model.fit(disp=False) for model in models]
        return min(fits, key=lambda fit: np.nan_to_num(fit.aicc, nan=np.inf)).forecast(samples)

    return lambda context, samples: np.column_stack([one(own, samples) for own in context.T])


def theta(train: Array, season: int) -> Forecast:
    """statsmodels' ThetaModel on the context."""

    def one(values: Array, samples: int) -> Any:
        return ThetaModel(values, period=season, deseasonalize=season > 1).fit().forecast(samples)

    return lambda context, samples: np.column_stack([one(own, samples) for own in context.T])


RIVALS = {
    "ReservoirPy": reservoirpy,
    "parroting": parroting,
    "autoregression": autoregression,
    "ETS": ets,
    "Theta": theta,
}
