"""Intervals over seeds, and the decisions that follow from them.

The seed is the unit: trials that share one share their weights, so they are averaged first.
A diverged trial has the worst score, which costs its method that seed and no more.
"""

import math
from collections.abc import Callable, Sized
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy  # its parts load on first use, which keeps a plain run light
from numpy.typing import ArrayLike

from rforce.arrays import Array
from rforce.results.finding import CONFIDENCE, Decision

RARE = 0.2
"""An existence claim is refuted once the rate of success is known to be under this."""

_LARGEST_LOG = 1e4  # stands for infinity, so that two opposite ones average to 0
_MOST_EXACT_SEEDS = 500  # the exact rank sums cost the cube of this, and are normal by then


class Interval(NamedTuple):
    estimate: float
    low: float
    high: float

    def __format__(self, spec: str) -> str:
        if math.isnan(self.estimate):
            return "unknown"
        bounded = math.isfinite(self.high) or self.low > 0
        bounds = f"{self.low:{spec}} to {self.high:{spec}}" if bounded else "unbounded"
        return f"{self.estimate:{spec}} ({bounds})".replace("inf", "∞")


@dataclass(frozen=True)
class Estimate:
    """A value for each seed, and the method that makes an interval of them."""

    values: Array
    method: Callable[[Array, float], Interval]

    def interval(self, confidence: float = CONFIDENCE, seeds: int = 0) -> Interval:
        """With more `seeds` than there are, the interval that so many like these would give."""
        count = len(self.values)
        if not count:
            return Interval(math.nan, -math.inf, math.inf)
        seeds = max(seeds, count)
        places = (2 * np.arange(seeds) + 1) * count // (2 * seeds)
        return self.method(np.sort(self.values)[places], confidence)

    def decide(self, rule: Callable[[Interval], bool | None]) -> Decision:
        return Decision(lambda *how: rule(self.interval(*how)), len(self.values))

    def below(self, limit: float) -> Decision:
        return self.decide(lambda i: True if i.high < limit else False if i.low > limit else None)

    def above(self, limit: float) -> Decision:
        return self.decide(lambda i: True if i.low > limit else False if i.high < limit else None)


def scores(trials: pd.DataFrame, metric: str, worst: float = math.inf) -> pd.Series:
    """A column, with the worst score for a trial that diverged or has none."""
    column = trials.reindex(columns=[metric])[metric].astype(float)
    return column.where(trials.status == "ok").fillna(worst)


def by_seed(
    trials: pd.DataFrame, metric: str, worst: float = math.inf, geometric: bool = False
) -> pd.Series:
    """Each seed's mean score. Seeds that ran in only some of the cells are left out."""
    trials = trials.drop_duplicates("trial")
    values = scores(trials, metric, worst)
    seeds = (np.log(values) if geometric else values).groupby(trials.seed)
    means = seeds.mean()[seeds.size() == seeds.size().max()]
    return np.exp(means) if geometric else means


def best_on_other_seeds(trials: pd.DataFrame, key: str, metric: str) -> tuple[float, pd.DataFrame]:
    """The key's value with the lowest mean error on the first quarter of the seeds.

    Also returns the trials of the remaining seeds at that value, on which to test it.
    """
    seeds = np.unique(trials.seed)
    choosing = trials.seed.isin(seeds[: math.ceil(len(seeds) / 4)])
    best = scores(trials[choosing], metric).groupby(trials[key]).mean().idxmin()
    return best, trials[~choosing & (trials[key] == best)]


def paired_ratio(own: pd.Series, other: pd.Series) -> Estimate:
    """The typical ratio of two methods' errors, each from `by_seed`, over the seeds of both.

    It is Hodges and Lehmann's estimate from the logarithms, with Wilcoxon's signed-rank interval.
    Only ranks count, so skewed and infinite errors do no harm. At 95% it takes six seeds.
    """
    own, other = own.align(other, join="inner")
    with np.errstate(all="ignore"):
        logs = np.where(own == other, 0.0, np.log(own) - np.log(other))
    return Estimate(np.clip(logs, -_LARGEST_LOG, _LARGEST_LOG), _signed_rank_ratio)


def reported_ratio(own: pd.Series, other: pd.Series) -> tuple[Interval, str]:
    """The paired ratio with its 99% interval, and the name of the method that gave it.

    Under eight seeds ranks give no such interval, so it is then Student's, of the logarithms.
    """
    ratio = paired_ratio(own, other)
    if len(ratio.values) >= 8 or not len(ratio.values):
        return ratio.interval(0.99), "Wilcoxon"
    with np.errstate(over="ignore"):
        return Interval(*np.exp(_student(ratio.values, 0.99))), "Student"


def rate(successes: ArrayLike) -> Estimate:
    """The share of seeds that succeed, with Clopper and Pearson's exact interval."""
    return Estimate(np.asarray(successes, dtype=float), _exact_rate)


def mean_share(shares: ArrayLike) -> Estimate:
    """The mean of a bounded score, with Student's interval. It takes three seeds."""
    return Estimate(np.asarray(shares, dtype=float), _student)


def most(successes: ArrayLike) -> Decision:
    """More than half of all seeds succeed."""
    found = rate(successes)
    return found.above(0.5).saying(counted(found))


def exists(successes: ArrayLike) -> Decision:
    """Some seed succeeds, as the one network that a paper shows did."""
    found = rate(successes)
    decision = found.decide(lambda i: True if i.estimate > 0 else False if i.high < RARE else None)
    return decision.saying(counted(found))


def counted(found: Estimate) -> str:
    """A rate in words."""
    _, low, high = np.clip(found.interval(), 0, 1)
    return f"{found.values.sum():.0f} of {len(found.values)} seeds ({low:.0%} to {high:.0%})"


def seeds_in(values: Sized) -> str:
    """A sample's size in words."""
    return "one seed" if len(values) == 1 else f"{len(values)} seeds"


def half_width(values: ArrayLike, confidence: float = 0.99) -> float:
    """Half the width of Student's t interval for the mean. NaN for fewer than two values."""
    sample = np.asarray(values, dtype=float)
    if len(sample) < 2:
        return math.nan
    with np.errstate(all="ignore"):
        error = sample.std(ddof=1) / math.sqrt(len(sample))
    return float(scipy.special.stdtrit(len(sample) - 1, (1 + confidence) / 2) * error)


def _student(values: Array, confidence: float) -> Interval:
    # Two all-or-nothing seeds agree by chance far more often than the interval allows for.
    width = half_width(values, confidence) if len(values) >= 3 else math.inf
    return Interval(values.mean(), values.mean() - width, values.mean() + width)


def _exact_rate(values: Array, confidence: float) -> Interval:
    low, high = scipy.stats.binomtest(int(values.sum()), len(values)).proportion_ci(confidence)
    return Interval(values.mean(), low, high)


def _signed_rank_ratio(logs: Array, confidence: float) -> Interval:
    # A stretched sample repeats a few values, so each average is formed once, and counted.
    values, repeats = np.unique(logs, return_counts=True)
    first, second = np.triu_indices(len(values))
    same = first == second
    pairs = repeats[first] * (repeats[second] + same) // (1 + same)
    averages = (values[first] + values[second]) / 2
    order, total = np.argsort(averages), pairs.sum()
    outside = _signed_rank_cutoff(len(logs), confidence)
    ranks = [(total + 1) // 2, total // 2 + 1, outside, total + 1 - outside]
    places = np.searchsorted(np.cumsum([0, *pairs[order]]), ranks)
    found = np.pad(averages[order], 1, constant_values=(-np.inf, np.inf))[places]
    with np.errstate(over="ignore"):
        return Interval(*np.exp([found[:2].mean(), *found[2:]]))


def _signed_rank_cutoff(count: int, confidence: float) -> int:
    """How many of the rank sums, from 0 up, the two-sided test rejects."""
    tail = (1 - confidence) / 2
    if count <= _MOST_EXACT_SEEDS:
        return int(np.searchsorted(_signed_rank_cdf(count), tail, side="right"))
    mean = count * (count + 1) / 4
    return math.floor(mean + scipy.special.ndtri(tail) * math.sqrt(mean * (2 * count + 1) / 6)) + 1


@cache
def _signed_rank_cdf(count: int) -> Array:
    """Of the rank sum when there is no effect. SciPy has the test, but not its interval."""
    chances = np.ones(1)
    for rank in range(1, count + 1):
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    return np.cumsum(chances)
