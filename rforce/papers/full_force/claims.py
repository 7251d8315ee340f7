"""Checks of the full-FORCE paper's claims. The experiments state each rule in words."""

from itertools import pairwise

import numpy as np
import pandas as pd

from rforce.papers.full_force.scores import HINTS, METHODS, SOLVED, errors, shares
from rforce.reports.figures.tasks import marked_episodes
from rforce.results.checks import compare
from rforce.results.finding import REPRODUCED, Decision, every, some
from rforce.results.results import Results
from rforce.results.statistics import (
    Estimate,
    by_seed,
    exists,
    mean_share,
    most,
    paired_ratio,
    seeds_in,
)

_FAILED = 0.1
_BATCH = 100
_PAPER_SIZE = 1000
_NOISE, _LENGTH = "network.noise", "target.train_episodes"


def _by_size(results: Results) -> list[pd.DataFrame]:
    """Each method's NMSE as seeds × sizes, for the seeds that ran at every size."""
    return [
        errors(results, method).groupby(["seed", "size"]).test_nmse.mean().unstack().dropna()
        for method in METHODS
    ]


def solves(results: Results, method: str, size: int) -> Decision:
    nmse = by_seed(results.select(method=method, size=size), "test_nmse")
    found = most(nmse < SOLVED)
    return found.saying(f"so on {found.figures}; median NMSE {nmse.median():.2g}")


def needs_fewer_units(results: Results) -> Decision:
    def needed(nmse: pd.DataFrame) -> pd.Series:
        from_here_on = (nmse < SOLVED).iloc[:, ::-1].cummin(axis=1)
        return (from_here_on * from_here_on.columns).where(from_here_on, np.inf).min(axis=1)

    full, force = map(needed, _by_size(results))
    found = _wins(full, force)
    medians = f"medians {full.median():g} and {force.median():g} units".replace("inf", "∞")
    return found.saying(f"fewer on {found.figures} at which they differ; {medians}")


def degrades_gradually(results: Results) -> Decision:
    full, force = (((n > SOLVED / 10) & (n < _FAILED)).sum(axis=1) for n in _by_size(results))
    found = _wins(force, full)
    return found.saying(
        f"more on {found.figures} at which they differ; {full.sum()} trials against {force.sum()}"
    )


def _wins(own: pd.Series, other: pd.Series) -> Decision:
    """The sign test, for counts, which are often tied."""
    own, other = own.align(other, join="inner")
    return most((own < other)[own != other])


def training_does_not_rescue(results: Results) -> Decision:
    parts = []
    for (method, size), trials in results.trials.groupby(["method", "size"]):
        longest = trials[_LENGTH].max()
        first, last = (
            by_seed(trials[trials[_LENGTH] == n], "test_nmse") for n in (_BATCH, longest)
        )
        if longest >= 10 * _BATCH and most(first > _FAILED).verdict == REPRODUCED:
            found = most(last >= SOLVED)
            change = f"median NMSE {first.median():.2g} → {last.median():.2g}"
            figures = f"{method} at N = {size}: unsolved on {found.figures}, {change}"
            parts.append(found.saying(figures))
    return every(parts)


def stands_more_noise(results: Results) -> Decision:
    trials = pd.concat(errors(results, method) for method in METHODS)
    quietest = trials[_NOISE] == trials[_NOISE].min()
    control = trials.test_nmse.where(quietest).groupby([trials.seed, trials["size"]])
    noisy = trials[(control.transform("max") < SOLVED) & ~quietest]
    # Seeds differ in the sizes that count, but the two methods of one seed do not.
    logs = np.log(noisy.test_nmse).groupby([noisy.seed, noisy.method]).mean().unstack()
    logs = logs.reindex(columns=list(METHODS)).dropna()
    if logs.empty:
        return Decision.fixed(None, "the two methods never both learned without noise")
    return compare(np.exp(logs[METHODS[0]]), np.exp(logs[METHODS[1]]), METHODS[1])


def worsens_with_size(results: Results) -> Decision:
    trials = errors(results, "FORCE")
    levels = sorted(set(trials[_NOISE]) - {0})

    def growth(noise: float, small: int, large: int) -> Estimate:
        own = trials[trials[_NOISE] == noise]
        return paired_ratio(*(by_seed(own[own["size"] == n], "test_nmse") for n in (large, small)))

    parts = []
    for small, large in pairwise(sorted(trials["size"].unique())):
        ratios = {noise: growth(noise, small, large) for noise in levels}
        clearest = max(ratios, key=lambda noise: ratios[noise].interval().low, default=None)
        control = growth(0, small, large).interval()
        for noise, ratio in ratios.items():
            figures = (
                f"from {small} to {large} units: {ratio.interval():.3g} times at 2D = {noise:g}, "
                f"and without noise {control:.3g}"
            )
            parts.append(ratio.above(1).saying(figures if noise == clearest else ""))
    return some(parts)


def smaller_eigenvalues(results: Results) -> Decision:
    def moduli(trial: str) -> np.ndarray:
        return np.sort(np.abs(results.arrays(trial, "learned_spectrum")["eigenvalues"]))

    full, force = (errors(results, method) for method in METHODS)
    pairs = full.merge(force, on=["seed", "size"])
    pairs = pairs[(pairs.test_nmse_x < SOLVED) & (pairs.test_nmse_y < SOLVED)]
    pairs = pairs.sort_values("size").drop_duplicates("seed")
    if pairs.empty:
        return Decision.fixed(None, "the two methods never both learned")
    smaller = np.array([np.mean(moduli(p.trial_x) < moduli(p.trial_y)) for p in pairs.itertuples()])
    found = most(smaller > 0.5)
    return found.saying(f"so on {found.figures}; a median of {np.median(smaller):.0%} are smaller")


def _per_cents(values: pd.Series) -> str:
    return ", ".join(f"{share:.0%}" for share in values)


def hints_help(results: Results, score: str) -> Decision:
    without, hinted = (shares(results, score, hints) for hints in HINTS)
    without, hinted = without.align(hinted, join="inner")
    gain = mean_share(100 * (hinted - without))
    return gain.above(0).saying(
        f"{without.mean():.0%} without hints and {hinted.mean():.0%} with them, a gain of "
        f"{gain.interval():z.0f} points over {seeds_in(hinted)}"
    )


def matches_published(
    results: Results, score: str, published: list[float], hints: bool | None = None
) -> Decision:
    """`published` is without and with hints. `hints` picks one of the two."""
    parts = []
    for hinted, value in zip(HINTS, published, strict=True):
        if hints in (None, hinted):
            ours = shares(results, score, hinted)
            found = exists((ours >= value - 0.1) & (hinted | (ours <= value + 0.1)))
            each = _per_cents(ours)
            if score.endswith("accuracy"):  # of few clear responses, it says little
                unclear = shares(results, score.replace("accuracy", "undetermined"), hinted, 1)
                each += f", leaving out {_per_cents(unclear)} of the episodes"
            parts.append(found.saying(f"so on {found.figures}; {HINTS[hinted]}: {each}"))
    return _at_the_papers_size(results, every(parts))


def only_short_gaps(results: Results) -> Decision:
    counts = []
    for trial in results.select({"target.hints": False}).trial:
        marked = marked_episodes(results, trial)
        gaps = marked["gap"][marked["mark"] == 1] if marked else np.empty(0)
        counts.append((int((gaps < 0.3).sum()), len(gaps)))
    found = exists([correct >= 3 and short >= 0.9 * correct for short, correct in counts])
    each = ", ".join(f"{short} of {correct}" for short, correct in counts)
    figures = f"so on {found.figures}; correct responses with a short gap: {each}"
    return _at_the_papers_size(results, found.saying(figures))


def _at_the_papers_size(results: Results, found: Decision) -> Decision:
    if results.trials["size"].min() >= _PAPER_SIZE:
        return found
    return Decision.fixed(None, f"{found.figures}. It takes {_PAPER_SIZE} units to decide.")
