"""The goals that go beyond the papers, as checks."""

import numpy as np
import pandas as pd

from rforce.reports.summary import statistics
from rforce.results.finding import Finding
from rforce.results.results import Results
from rforce.results.statistics import half_width


def never_fails(results: Results, limit: float) -> Finding:
    found = statistics(results, results.select(method="Robust", grid="sines"))
    return Finding.of(
        found["mean"] <= limit and not found["failures"],
        f"mean {found['mean']:.2g}, worst {found['worst']:.2g}, "
        f"{found['failures']} of {found['n']} failed",
    )


def beats_rforce(results: Results, factors: dict[str, float]) -> Finding:
    holds, figures = True, []
    for target, factor in factors.items():
        ours, theirs = (
            statistics(results, results.select(method=method, target=target))
            for method in ("Robust", "R-FORCE")
        )
        holds &= factor * ours["mean"] <= theirs["mean"] and not ours["failures"]
        figures.append(
            f"{target}: {ours['mean']:.2g} against {theirs['mean']:.2g}, "
            f"{ours['failures']} of {ours['n']} failed"
        )
    return Finding.of(holds, "; ".join(figures))


def affordable(results: Results, limit: float) -> Finding:
    ours, theirs = (
        results.select(method=method, grid=["sines", "others"]).seconds.mean()
        for method in ("Robust", "R-FORCE")
    )
    return Finding.of(
        bool(ours <= limit * theirs), f"{ours / theirs:.2g} times: {ours:.2g} s and {theirs:.2g} s"
    )


def fits_a_laptop(results: Results, size: int, seconds: float, megabytes: float) -> Finding:
    trials = results.select(method="Structured", size=size)
    if trials.empty:
        return Finding.of(None, f"no trial has {size:,} units")
    slowest, largest = trials.seconds.max(), trials.peak_memory_mb.max()
    return Finding.of(
        bool(slowest < seconds and largest < megabytes and not trials.failed.any()),
        f"{slowest:.0f} s, {largest:.0f} MB, test MAE {trials.test_mae.max():.2g}, "
        f"{trials.failed.sum()} of {len(trials)} failed",
    )


def as_accurate_as_dense(results: Results, margin: float) -> Finding:
    def errors(method: str) -> pd.Series:
        trials = results.select(method=method, grid="couplings").set_index(["g", "seed"])
        return trials.test_mae.where(trials.status == "ok", np.inf)

    structured, dense = errors("Structured"), errors("R-FORCE")
    if not np.isfinite([*structured, *dense]).all():
        lost, theirs = np.isinf(structured).sum(), np.isinf(dense).sum()
        return Finding.of(False if lost > theirs else None, f"{lost} diverged against {theirs}")
    ratios = np.log(structured / dense)
    ratio, low, high = np.exp(ratios.mean() + np.array([0, -1, 1]) * half_width(ratios, 0.95))
    return Finding.of(
        True if high < margin else False if low > 1 else None,
        f"ratio {ratio:.2f} ({low:.2f} to {high:.2f}) over {len(ratios)} pairs; "
        f"means {structured.mean():.2g} and {dense.mean():.2g}",
    )
