"""The goals that go beyond the papers, as checks. One trial can break a promise about all."""

import pandas as pd

from rforce.results.checks import compare, lower
from rforce.results.finding import Decision, every
from rforce.results.results import Results
from rforce.results.statistics import by_seed


def never_fails(results: Results, limit: float) -> Decision:
    trials = results.select(method="Robust", grid="sines")
    errors = by_seed(trials, "test_mae")
    return every(
        [compare(errors, pd.Series(limit, errors.index), "the limit"), _none_fails(trials)]
    )


def beats_rforce(results: Results, factors: dict[str, float]) -> Decision:
    parts = []
    for target, factor in factors.items():
        found = lower(results, "Robust", ["R-FORCE"], {"target": target}, 1 / factor)
        parts.append(found.saying(f"{target}: {found.figures}"))
        parts.append(_none_fails(results.select(method="Robust", target=target)))
    return every(parts)


def affordable(results: Results, limit: float) -> Decision:
    return lower(results, "Robust", ["R-FORCE"], {"grid": ["sines", "others"]}, limit, "seconds")


def fits_a_laptop(results: Results, size: int, seconds: float, megabytes: float) -> Decision:
    trials = results.select(method="Structured", size=size)
    if trials.empty:
        return Decision.fixed(None, f"no trial has {size:,} units")
    slowest, largest = trials.seconds.max(), trials.peak_memory_mb.max()
    figures = f"{slowest:.0f} s, {largest:.0f} MB, test MAE {trials.test_mae.max():.2g}"
    fits = Decision.fixed(bool(slowest < seconds and largest < megabytes), figures)
    return every([fits, _none_fails(trials)])


def as_accurate_as_dense(results: Results, margin: float) -> Decision:
    return lower(results, "Structured", ["R-FORCE"], {"grid": "couplings"}, margin)


def _none_fails(trials: pd.DataFrame) -> Decision:
    return Decision.fixed(not trials.failed.any(), f"{trials.failed.sum()} of {len(trials)} failed")
