"""R-FORCE's claims about rate networks. Each experiment states its rule in words."""

import numpy as np
import pandas as pd

from rforce.papers.rforce.figures import normal_line
from rforce.papers.rforce.tables import stability
from rforce.results.checks import Where, compare, less_spread, lower, most_fail
from rforce.results.results import Results
from rforce.results.statistics import (
    Decision,
    Interval,
    best_on_other_seeds,
    by_seed,
    counted,
    every,
    exists,
    mean_share,
    most,
    rate,
    seeds_in,
)

_OWN = "R-FORCE"


def works_only_between(results: Results, where: Where, low: float, high: float) -> Decision:
    gs = results.select(where).g.unique()
    inside = (low <= gs) & (gs <= high)
    fails = most_fail(results, where | {"g": gs[~inside].tolist()}, each=["target", "g"])
    within = results.select(where, g=gs[inside].tolist())
    failed = within.failed.astype(bool).groupby(within.seed).all()
    works = exists(~failed)
    return every([works.saying(f"{works.figures} learn at some g within"), fails])


def tenfold_over_all_g(results: Results, rivals: list[str], factor: float) -> Decision:
    return lower(results, _OWN, rivals, limit=1 / factor)


def better_at_their_best(results: Results, rivals: list[str], spread: bool = False) -> Decision:
    """With `spread`, it compares how much the errors differ between seeds."""
    parts = []
    for rival in rivals:
        g, tested = best_on_other_seeds(results.select(method=rival), "g", "test_mae")
        paired = results.select(method=_OWN, g=g, seed=tested.seed.tolist())
        own, other = by_seed(paired, "test_mae"), by_seed(tested, "test_mae")
        name = f"{results.label(rival)} at g = {g:g}"
        parts.append((less_spread if spread else compare)(own, other, name))
    return every(parts)


def failure_rates(
    results: Results, published: dict[str, float], widest: float, pooled: bool = False
) -> Decision:
    """At each method's best g, or with `pooled`, over all values of g."""

    def matches(method: str, expected: float) -> Decision:
        def rule(found: Interval) -> bool | None:
            if not found.low <= expected <= found.high:
                return False
            return True if found.high - found.low <= widest else None

        trials = results.select(method=method)
        if pooled:
            failures = mean_share(by_seed(trials, "failed", worst=1))
            figures = f"{failures.interval():.0%} of the trials of {seeds_in(failures.values)}"
        else:
            g, tested = best_on_other_seeds(trials, "g", "test_mae")
            failures = rate(by_seed(tested, "failed", worst=1))
            figures = f"{counted(failures)} at g = {g:g}"
        shares = trials.failed.astype(float).groupby(trials.g).mean()
        everywhere = ", ".join(f"{share:.0%} at {value:g}" for value, share in shares.items())
        return failures.decide(rule).saying(
            f"{method} fails on {figures}; on all seeds, {everywhere}"
        )

    return every(matches(*pair) for pair in published.items())


def normal_but_for_a_tail(results: Results, close: float, far: float) -> Decision:
    records = []
    for trial in results.trials.trial:
        entries = results.arrays(trial, "entries")
        line, deviation = normal_line(entries)
        gaps, others = ((entries[k] - line) / deviation for k in ("quantiles", "other_quantiles"))
        records.append([abs(gaps[entries["scores"] >= -2.5]).max(), -gaps[0], abs(others).max()])
    bulk, tail, without_diagonal = np.transpose(records)
    found = most((bulk <= close) & (tail > far))
    return found.saying(
        f"so on {found.figures}; the bulk is within {bulk.max():.2g} standard deviations, and the "
        f"tail a median of {np.median(tail):.3g} below; without the diagonal, every quantile is "
        f"within {without_diagonal.max():.2g}"
    )


def few_unstable_modes(results: Results, most: float) -> Decision:
    return every(_few(g, trials, most) for g, trials in stability(results).groupby("g"))


def _few(g: float, trials: pd.DataFrame, share: float) -> Decision:
    outside = trials["outside Euler's disc"]
    found = most(outside <= share * trials.eigenvalues)
    return found.saying(f"g = {g:g}: so on {found.figures}, median {outside.median():g} outside")
