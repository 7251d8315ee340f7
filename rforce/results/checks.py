"""Checks that any experiment's claims can name, and of which the papers' own are made."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rforce.results.results import Results
from rforce.results.statistics import (
    Decision,
    by_seed,
    every,
    most,
    not_rare,
    paired_ratio,
    seeds_in,
    spread_ratio,
)

Where = dict[str, Any]
"""Columns or settings, each with the value or the values that pick trials."""


def lower(
    results: Results,
    own: str | Where,
    rivals: Sequence[str | Where],
    where: Where | None = None,
    limit: float = 1.0,
    metric: str | None = None,
    over: str | None = None,
    spread: bool = False,
) -> Decision:
    """`own` has under `limit` times the error of each rival. Each is a method or a selection.

    Where their targets differ in amplitude, `over` names a column to divide the errors by. With
    `spread`, it compares how much the errors differ between seeds.
    """

    def errors(side: str | Where) -> pd.Series:
        chosen = {"method": side} if isinstance(side, str) else side
        trials = results.select((where or {}) | chosen)
        found = by_seed(trials, metric or results.plan.experiment.metric)
        return found / trials[over].mean() if over else found

    def name(side: str | Where) -> str:
        return results.label(side) if isinstance(side, str) else _named(side)

    rule = less_spread if spread else compare
    return every(rule(errors(own), errors(rival), name(rival), limit) for rival in rivals)


def lower_as_observed(results: Results, **arguments: Any) -> Decision:
    """As `lower`, by the estimate alone. It describes a run, for a cause, and proves no claim."""
    found = lower(results, **arguments)
    return Decision.fixed(found.holds(0.0, 0), found.figures)


def measured(trials: pd.DataFrame, measure: Callable[[str], float]) -> pd.Series:
    """Each seed's mean of a function of a trial's id. It is infinite for one that diverged."""
    values = trials.trial[trials.status == "ok"].map(measure)
    return by_seed(trials.assign(measured=values), "measured")


def failed_seeds(trials: pd.DataFrame) -> pd.Series:
    """By seed, whether at least half of its trials failed."""
    return by_seed(trials, "failed", worst=1) >= 0.5


def one_differs(own: pd.Series, other: pd.Series, limit: float, what: str) -> Decision:
    """As in a paper's one pair of networks, the first is under the limit and the second is not."""
    own, other = own.align(other, join="inner")
    found = not_rare((own < limit) & (other >= limit))
    return found.saying(
        f"so on {found.figures}; median {what} {own.median():.2g} against {other.median():.2g}"
    )


def compare(own: pd.Series, other: pd.Series, name: str, limit: float = 1.0) -> Decision:
    """The paired ratio of two errors by seed is under the limit."""
    own, other = own.align(other, join="inner")
    if own.empty:
        return Decision.fixed(None, f"against {name}, this run has no trials for it")
    ratio = paired_ratio(own, other)
    means = f"means {own.mean():.3g} and {other.mean():.3g}".replace("inf", "∞")
    return ratio.below(limit).saying(
        f"against {name}, a ratio of {ratio.interval():.3g} over {seeds_in(own)}, {means}"
    )


def less_spread(own: pd.Series, other: pd.Series, name: str, limit: float = 1.0) -> Decision:
    """The first error differs less between seeds."""
    own, other = own.align(other, join="inner")
    ratio = spread_ratio(own, other)
    with np.errstate(invalid="ignore"):
        deviations = f"standard deviations {own.std():.3g} and {other.std():.3g}"
    return ratio.below(limit).saying(
        f"against {name}, a ratio of {ratio.interval():.3g} over {seeds_in(own)}, {deviations}"
    )


def wins(own: pd.Series, other: pd.Series) -> Decision:
    """The first is lower on most seeds at which they differ: the sign test, for tied counts."""
    own, other = own.align(other, join="inner")
    return most((own < other)[own != other])


def most_learn(results: Results, where: Where, each: Sequence[str] = ()) -> Decision:
    """Most seeds learn, at each value of these columns."""
    return _in_each(results.select(where), each, most, "learn")


def most_fail(results: Results, where: Where, each: Sequence[str] = ()) -> Decision:
    """Most seeds fail, at each value of these columns."""
    return _in_each(results.select(where), each, most, "fail")


def one_learns(results: Results, where: Where, each: Sequence[str] = ()) -> Decision:
    """As the one network that a paper shows, over a fifth of the seeds learn, at each value."""
    return _in_each(results.select(where), each, not_rare, "learn")


def one_fails(results: Results, where: Where, each: Sequence[str] = ()) -> Decision:
    """As `one_learns`, for a failure that a paper shows."""
    return _in_each(results.select(where), each, not_rare, "fail")


def _in_each(
    trials: pd.DataFrame, keys: Sequence[str], rule: Callable[[ArrayLike], Decision], outcome: str
) -> Decision:
    parts = []
    for values, group in trials.groupby(list(keys), sort=False) if keys else [((), trials)]:
        failed = failed_seeds(group)
        found = rule(failed if outcome == "fail" else ~failed)
        place = f"{_named(dict(zip(keys, values, strict=True)))}: " if keys else ""
        parts.append(found.saying(f"{place}{found.figures} {outcome}"))
    return every(parts)


def _named(where: Where) -> str:
    return ", ".join(
        value if isinstance(value, str) else f"{key.rpartition('.')[2]} = {value}"
        for key, value in where.items()
        if key != "grid" or len(where) == 1
    )
