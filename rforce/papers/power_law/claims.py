"""The claims of the power-law paper."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import spearmanr

from rforce.arrays import Array, Arrays
from rforce.results.finding import Finding
from rforce.results.results import Results
from rforce.results.statistics import mostly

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


def irregular(results: Results, where: dict[str, Any]) -> Finding:
    found = {g: regimes_of(results, trials) for g, trials in results.select(where).groupby("g")}
    ours = "; ".join(f"g = {g:g}: {_counted(kinds)}" for g, kinds in found.items())
    return Finding.of(all(set(kinds) == {IRREGULAR} for kinds in found.values()), ours)


def states_agree(results: Results) -> Finding:
    runs = _rescalings(results, results.select(grid="rescaled"))
    early = np.max([_early_gaps(run) for run in runs])
    late = np.max([run["state_gap"].max() for run in runs])
    ours = f"they differ by at most {early:.1e} for {_EARLY:g} τ, and {late:.1e} to the end"
    return Finding.of(bool(early < 1e-9), ours)


def refractory_limit(results: Results) -> Finding:
    runs = _rescalings(results, results.trials)
    gaps = np.array([_early_gaps(run) for run in runs])
    holds = (np.diff(gaps, axis=1) < 0).all(axis=1) & (gaps[:, -1] < 0.01)
    medians = zip(runs[0]["g"][1:], np.median(gaps, axis=0), strict=True)
    ours = f"so in {holds.sum()} of {len(holds)} networks; median distance " + ", ".join(
        f"{gap:.1e} at g = {g:g}" for g, gap in medians
    )
    return Finding.of(bool(holds.all()), ours)


def regimes(results: Results) -> Finding:
    large, small = (regimes_of(results, results.select(grid=grid)) for grid in ("large", "small"))
    holds = set(large) == {IRREGULAR} and {OSCILLATING, AT_REST} <= set(small)
    return Finding.of(holds, f"large: {_counted(large)}; small: {_counted(small)}")


def learns(results: Results, where: dict[str, Any]) -> Finding:
    trials = results.select(where)
    ours = f"{_learned(trials)} seeds learn; median test NMSE {trials.test_nmse.median():.2g}"
    if "valid_time" in trials and trials.valid_time.notna().any():
        ours += f"; valid for {trials.valid_time.min():.3g} to {trials.valid_time.max():.3g} τ"
    return Finding.of(_majority_learns(trials), ours)


def other_powers_learn(results: Results) -> Finding:
    powers = results.select(grid="powers").groupby(POWER)
    verdicts = [_majority_learns(trials) for power, trials in powers if power != 0.5]
    sure, possible = verdicts.count(True), len(verdicts) - verdicts.count(False)
    ours = "seeds that learn: " + ", ".join(f"{_learned(t)} at k = {k:g}" for k, t in powers)
    return Finding.of(True if sure >= 2 else None if possible >= 2 else False, ours)


def blows_up_or_falls_silent(results: Results) -> Finding:
    fates = results.select(grid="supralinear").diagnosis.fillna("").replace("", "learned")
    return Finding.of(bool(fates.isin(["blew up", "fell silent"]).all()), _counted(list(fates)))


def error_falls(results: Results) -> Finding:
    medians = results.trials.groupby(POWER).test_mse.median().loc[:0.9]
    correlation = spearmanr(medians.index, medians).statistic
    ours = (
        f"correlation {correlation:.2f}; the median MSE goes from {medians.iloc[0]:.2g} at "
        f"k = {medians.index[0]:g} to {medians.iloc[-1]:.2g} at k = {medians.index[-1]:g}"
    )
    return Finding.of(True if correlation <= -0.9 else False if correlation > -0.5 else None, ours)


def worse_at_one(results: Results) -> Finding:
    errors = results.trials.pivot(index="seed", columns=POWER, values="test_mse")
    power = max(errors.columns[errors.columns <= 0.9])
    worse = errors[1.0] > errors[power]
    ours = (
        f"worse on {worse.sum()} of {len(worse)} seeds; median MSE {errors[1.0].median():.2g} at "
        f"k = 1 and {errors[power].median():.2g} at k = {power:g}"
    )
    return Finding.of(mostly(worse), ours)


def equally_accurate(results: Results) -> Finding:
    runs = [run for run in _rescalings(results, results.select(grid="rossler")) if run]
    if not runs:
        return Finding.of(None, "every network diverged in training")
    early = np.max([output_gaps(run)[:, run["time"] <= _EARLY].max() for run in runs])
    error = np.max([np.abs(run["mse"][1:] / run["mse"][0] - 1) for run in runs])
    ours = (
        f"in {len(runs)} networks, outputs differ by at most {early:.1e} for {_EARLY:g} τ, "
        f"and test MSEs by a share of {error:.1e}"
    )
    return Finding.of(bool(early < 1e-9 and error < 0.01), ours)


def output_gaps(run: Arrays) -> Array:
    """Copies × times: how far each copy's output is from the network's, in its worst channel."""
    return np.abs(run["output"][1:] - run["output"][0]).max(axis=2)


def _rescalings(results: Results, trials: pd.DataFrame) -> list[Arrays]:
    return [results.arrays(trial, "rescaling") for trial in trials.trial]


def _early_gaps(run: Arrays) -> Array:
    return run["state_gap"][1:, run["time"] <= _EARLY].max(axis=1)


def _majority_learns(trials: pd.DataFrame) -> bool | None:
    share = 1 - trials.failed.mean()
    return bool(share > 0.5) if len(trials) >= 10 or share in (0, 1) else None


def _learned(trials: pd.DataFrame) -> str:
    return f"{len(trials) - trials.failed.sum()} of {len(trials)}"


def _counted(kinds: list[str]) -> str:
    return ", ".join(f"{count} {kind}" for kind, count in Counter(kinds).most_common())


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))
