"""Intervals over seeds, and the verdicts and comparisons that follow from them.

The seed is the unit: trials that share one share their weights, so they are averaged first.
A diverged trial has the worst score, which costs its method that seed and no more.
"""

import math
from collections.abc import Callable, Iterable, Sized
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy  # its parts load on first use, which keeps a plain run light
from numpy.typing import ArrayLike

from rforce.arrays import Array
from rforce.results.results import Results

REPRODUCED = "reproduced"
NOT_REPRODUCED = "not reproduced"
UNDECIDED = "undecided at this scale"
NOT_TESTABLE = "not testable"
WITHHELD = "withheld"
NOTE = "note"

CONFIDENCE = 0.95
"""Of the two-sided intervals from which verdicts come."""

_SEED_COUNTS = (
    *range(3, 21),
    *(25, 30, 40, 50, 60, 80),
    *(step * scale for scale in (10, 100, 1000) for step in (10, 15, 20, 30, 50, 70)),
    100_000,
)
RARE = 0.2
"""The share of seeds that must do what a paper shows in one network."""

_LARGEST_LOG = 1e4  # stands for infinity, so that two opposite ones average to 0
_MOST_EXACT_SEEDS = 500  # the exact rank sums cost the cube of this, and are normal by then
_RESAMPLES = 2000
_COLUMNS = ("metric", "n", "ratio", "ci99_low", "ci99_high", "interval")


# What a claim's check returns


class Finding(NamedTuple):
    """A verdict on a claim."""

    verdict: str
    ours: str
    """The figures on which the verdict rests."""

    @classmethod
    def of(cls, holds: bool | None, ours: str) -> "Finding":
        """The finding for a claim that holds, does not, or (None) that the data cannot decide."""
        return cls(UNDECIDED if holds is None else REPRODUCED if holds else NOT_REPRODUCED, ours)


@dataclass(frozen=True)
class Decision:
    """A finding that can be taken again at another confidence, or as if there were more seeds."""

    holds: Callable[[float, int], bool | None]
    """Takes the confidence, and the count of seeds to which a smaller sample is stretched."""
    seeds: int = 0
    """How many it rests on. 0 if more would not change it."""
    figures: str = ""

    @classmethod
    def fixed(cls, holds: bool | None, figures: str = "") -> "Decision":
        """For what involves no sampling, such as an identity that one counterexample refutes."""
        return cls(lambda *_: holds, 0, figures)

    def saying(self, figures: str) -> "Decision":
        return replace(self, figures=figures)

    @property
    def verdict(self) -> str:
        return Finding.of(self.holds(CONFIDENCE, 0), "").verdict

    @property
    def ours(self) -> str:
        if self.verdict != UNDECIDED or not self.seeds:
            return self.figures
        enough = (n for n in _SEED_COUNTS if self.holds(CONFIDENCE, n) is not None)
        count = next((f"About {n:,}" for n in enough), f"Only more than {_SEED_COUNTS[-1]:,}")
        return f"{self.figures}. {count} seeds like these would decide it."


def every(parts: Iterable[Decision]) -> Decision:
    """All parts hold. As any one can refute that, they share the chance of doing so wrongly."""
    return _joined(list(parts), decisive=False)


def some(parts: Iterable[Decision]) -> Decision:
    """At least one part holds. They share the chance of confirming that wrongly."""
    return _joined(list(parts), decisive=True)


def _joined(parts: list[Decision], decisive: bool) -> Decision:
    if not parts:
        return Decision.fixed(None, "this run has no trials for it")
    sampled = [part.seeds for part in parts if part.seeds]

    def holds(confidence: float, seeds: int) -> bool | None:
        stricter = 1 - (1 - confidence) / max(len(sampled), 1)  # Bonferroni
        if any(part.holds(stricter, seeds) is decisive for part in parts):
            return decisive
        others = all(part.holds(confidence, seeds) is (not decisive) for part in parts)
        return (not decisive) if others else None

    figures = "; ".join(part.figures for part in parts if part.figures)
    return Decision(holds, min(sampled, default=0), figures)


# Estimates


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
    """Each seed's mean score. Seeds that ran at only some of the settings are left out."""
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
    return Estimate(_log_ratios(own.to_numpy(), other.to_numpy()), _signed_rank_ratio)


def _log_ratios(own: Array, other: Array) -> Array:
    with np.errstate(all="ignore"):
        logs = np.where(own == other, 0.0, np.log(own) - np.log(other))
    return np.clip(logs, -_LARGEST_LOG, _LARGEST_LOG)


def spread_ratio(own: pd.Series, other: pd.Series) -> Estimate:
    """The ratio of two methods' spreads, over the seeds of both, with a bootstrap interval.

    A spread is the median distance between the errors of two seeds, over all pairs (Shamos's
    estimate). So the order of the seeds does not count. It takes twelve seeds.
    """
    errors = np.column_stack(own.align(other, join="inner"))
    errors, count = errors[np.lexsort(errors.T)], len(errors)
    if count < 2:
        return Estimate(np.empty(0), _student)
    first, second = np.triu_indices(count, 1)
    with np.errstate(invalid="ignore"):
        distances = np.nan_to_num(np.abs(errors[:, None] - errors), nan=np.inf, posinf=np.inf)

    def log_ratios(samples: Array) -> Array:
        ours, theirs = np.median(distances[samples[:, first], samples[:, second]], axis=1).T
        return _log_ratios(ours, theirs)

    (estimate,) = log_ratios(np.arange(count)[None])
    draws = np.random.default_rng(0).integers(count, size=(_RESAMPLES, count))
    deviations = np.concatenate([log_ratios(part) for part in np.split(draws, 40)]) - estimate

    def interval(seeds: Array, confidence: float) -> Interval:
        tails = np.quantile(deviations, [(1 - confidence) / 2, (1 + confidence) / 2])
        ends = tails * math.sqrt(count / len(seeds)) if len(seeds) >= 12 else (-np.inf, np.inf)
        with np.errstate(over="ignore"):
            return Interval(*np.exp(estimate + np.array([0, *ends])))

    return Estimate(np.arange(count), interval)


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


def not_rare(successes: ArrayLike) -> Decision:
    """More than one seed in five does what the one network that a paper shows did.

    A single success would not do, since enough seeds give one for almost any method.
    """
    found = rate(successes)
    return found.above(RARE).saying(counted(found))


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


# Each pair of methods, seed by seed


def compare(own: pd.DataFrame, other: pd.DataFrame, metric: str, worst: float) -> dict:
    """The columns of comparisons.csv for two sets of trials."""
    own_scores, other_scores = (
        by_seed(trials, metric, worst).clip(lower=0)  # an explained variance can be negative
        for trials in (own, other)
    )
    count = len(own_scores.index.intersection(other_scores.index))
    interval, method = reported_ratio(own_scores, other_scores)
    return dict(zip(_COLUMNS, (metric, count, *interval, method), strict=True))


def comparisons(results: Results, metric: str, worst: float) -> pd.DataFrame:
    """A row for each pair of methods at each swept value. `worst` is a diverged trial's score."""
    keys, records = results.plan.swept, []
    finished = results.pooled[results.trials.status != "error"]
    groups = {
        method: [group for _, group in own.groupby(["method", *keys], sort=False, dropna=False)]
        for method, own in finished.groupby("method", sort=False)
    }
    for first, second in combinations(groups, 2):
        values = [
            [group[keys].iloc[0].to_dict() for group in groups[name]] for name in (first, second)
        ]
        for (i, own), (j, other) in product(*map(enumerate, values)):
            # A method that lacks a swept key meets the other at each of its values.
            own, other = ({k: v for k, v in each.items() if pd.notna(v)} for each in (own, other))
            if all(own[key] == other[key] for key in own.keys() & other.keys()):
                found = compare(groups[first][i], groups[second][j], metric, worst)
                records.append({"method": first, "versus": second, **own, **other, **found})
    return pd.DataFrame(records, columns=["method", "versus", *keys, *_COLUMNS])
