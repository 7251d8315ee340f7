"""The claims of the power-law paper."""

from collections import Counter
from itertools import combinations, pairwise

import numpy as np
import pandas as pd

from rforce.arrays import Array, Arrays
from rforce.results.checks import Where, compare, one_learns
from rforce.results.finding import Decision, every, some
from rforce.results.results import Results
from rforce.results.statistics import by_seed, exists, most

POWER = "network.power"
IRREGULAR, OSCILLATING, AT_REST = "irregular", "oscillating", "at rest"
_EARLY = 10.0
"""Seconds in which chaos has not yet amplified a small difference by much."""


def regime(state: Array) -> str:
    """Whether the second half of a run (times × units) rests, repeats or does neither."""
    late = state[len(state) // 2 :]
    if not np.isfinite(late).all() or len(late) < 2:
        return "diverged"
    fluctuation = _rms(late - late.mean(axis=0))
    if fluctuation <= 1e-3 * _rms(late):
        return AT_REST
    lags = range(1, 2 * len(late) // 3)
    mismatch = np.array([_rms(late[lag:] - late[:-lag]) for lag in lags]) / fluctuation
    # Any smooth path matches itself at a short lag. To repeat, it must leave and come back.
    has_left = np.maximum.accumulate(mismatch) > 1
    return OSCILLATING if (mismatch[has_left] < 0.1).any() else IRREGULAR


def regimes_of(results: Results, trials: pd.DataFrame) -> list[str]:
    return [regime(results.arrays(trial, "units")["state"]) for trial in trials.trial]


def irregular(results: Results, where: Where) -> Decision:
    parts = []
    for g, trials in results.select(where).groupby("g"):
        found = most([kind == IRREGULAR for kind in regimes_of(results, trials)])
        parts.append(found.saying(f"g = {g:g}: irregular on {found.figures}"))
    return every(parts)


def states_agree(results: Results) -> Decision:
    runs = _rescalings(results, results.select(grid="rescaled"))
    early = np.max([_early_gaps(run) for run in runs])
    late = np.max([run["state_gap"].max() for run in runs])
    ours = f"they differ by at most {early:.1e} for {_EARLY:g} τ, and {late:.1e} to the end"
    return Decision.fixed(bool(early < 1e-9), ours)


def refractory_limit(results: Results) -> Decision:
    runs = _rescalings(results, results.trials)
    gaps = np.array([_early_gaps(run) for run in runs])
    holds = (np.diff(gaps, axis=1) < 0).all(axis=1) & (gaps[:, -1] < 0.01)
    medians = zip(runs[0]["g"][1:], np.median(gaps, axis=0), strict=True)
    ours = f"so in {holds.sum()} of {len(holds)} networks; median distance " + ", ".join(
        f"{gap:.1e} at g = {g:g}" for g, gap in medians
    )
    return Decision.fixed(bool(holds.all()), ours)


def regimes(results: Results, only: str | None = None) -> Decision:
    parts = []
    for kind, grid in {IRREGULAR: "large", OSCILLATING: "small", AT_REST: "small"}.items():
        if only in (None, kind):
            found = exists([one == kind for one in regimes_of(results, results.select(grid=grid))])
            parts.append(found.saying(f"{kind} on {found.figures}"))
    return every(parts)


def learns(results: Results, where: Where) -> Decision:
    found, errors = one_learns(results, where), by_seed(results.select(where), "test_nmse")
    return found.saying(f"{found.figures}; median test NMSE {errors.median():.2g}")


def other_powers_learn(results: Results) -> Decision:
    powers = [power for power in results.select(grid="powers")[POWER].unique() if power != 0.5]
    each = [one_learns(results, {"grid": "powers", POWER: power}, [POWER]) for power in powers]
    return some(map(every, combinations(each, 2))).saying(every(each).figures)


def blows_up_or_falls_silent(results: Results) -> Decision:
    trials = results.select(grid="supralinear")
    fates = trials.diagnosis.fillna("").replace("", "learned")
    found = most(fates.isin(["blew up", "fell silent"]).groupby(trials.seed).all())
    counts = ", ".join(f"{count} {fate}" for fate, count in Counter(fates).most_common())
    return found.saying(f"so on {found.figures}; of their trials, {counts}")


def error_falls(results: Results) -> Decision:
    thirds = [third.tolist() for third in np.array_split(_sublinear_powers(results), 3)]
    return every(_lower_at(results, high, low) for low, high in pairwise(thirds) if high)


def worse_at_one(results: Results) -> Decision:
    return _lower_at(results, _sublinear_powers(results)[-1:], [1.0])


def _sublinear_powers(results: Results) -> list[float]:
    return sorted(power for power in results.trials[POWER].unique() if power <= 0.9)


def _lower_at(results: Results, own: list[float], other: list[float]) -> Decision:
    """By the mean of the logarithm, which the paper plots."""

    def named(powers: list[float]) -> str:
        return f"k = {powers[0]:g}" + (f" to {powers[-1]:g}" if len(powers) > 1 else "")

    first, second = (
        by_seed(results.select({POWER: powers}), "test_mse", geometric=True)
        for powers in (own, other)
    )
    found = compare(first, second, named(other))
    return found.saying(f"{named(own)}: {found.figures}")


def equally_accurate(results: Results) -> Decision:
    runs = [run for run in _rescalings(results, results.select(grid="rossler")) if run]
    if not runs:
        return Decision.fixed(None, "every network diverged in training")
    early = np.max([output_gaps(run)[:, run["time"] <= _EARLY].max() for run in runs])
    error = np.max([np.abs(run["mse"][1:] / run["mse"][0] - 1) for run in runs])
    ours = (
        f"in {len(runs)} networks, outputs differ by at most {early:.1e} for {_EARLY:g} τ, "
        f"and test MSEs by a share of {error:.1e}"
    )
    return Decision.fixed(bool(early < 1e-9 and error < 0.01), ours)


def output_gaps(run: Arrays) -> Array:
    """Copies × times: how far each copy's output is from the network's, in its worst channel."""
    return np.abs(run["output"][1:] - run["output"][0]).max(axis=2)


def _rescalings(results: Results, trials: pd.DataFrame) -> list[Arrays]:
    return [results.arrays(trial, "rescaling") for trial in trials.trial]


def _early_gaps(run: Arrays) -> Array:
    return run["state_gap"][1:, run["time"] <= _EARLY].max(axis=1)


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))
