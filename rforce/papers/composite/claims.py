"""The claims of the composite FORCE paper."""

import numpy as np
import pandas as pd

from rforce.results.finding import Finding
from rforce.results.results import Results
from rforce.results.statistics import mostly

SETTLED_BY = 2000
SETTLED_WITHIN = 0.05
DRIVEN = {"grid": "main", "target.mode": "driven"}


def beats(results: Results, better: str, worse: str, metric: str) -> Finding:
    first, second = (_by_seed(results.select(DRIVEN, method=m), metric) for m in (better, worse))
    wins = first < second
    medians = f"median MSE {first.median():.3g} against {second.median():.3g}"
    return Finding.of(mostly(wins), f"lower on {wins.sum()} of {len(wins)} seeds; {medians}")


def needs_more_units(results: Results, grid: str, reference: str) -> Finding:
    where = DRIVEN | {"grid": reference}
    composite = _by_seed(results.select(where, method="Composite FORCE"), "test_mse")
    verdicts, figures = [], []
    for size, trials in results.select(grid=grid).groupby("size"):
        plain = _by_seed(trials, "test_mse")
        behind = plain > composite
        figures.append(f"{plain.median():.3g} at {size} (higher on {behind.sum()})")
        if size < 500:
            verdicts.append(mostly(behind))
    ours = (
        f"median MSE over {len(composite)} seeds: composite {composite.median():.3g} at 100 units; "
        f"plain {', '.join(figures)}"
    )
    return Finding.of(False if False in verdicts else all(verdicts) or None, ours)


def runs_free(results: Results, method: str) -> Finding:
    trials = results.select({"target.mode": "free"}, grid="main", method=method)
    kept = ~trials.failed.astype(bool)
    ours = (
        f"on the attractor on {kept.sum()} of {len(kept)} seeds; median MSE "
        f"{trials.test_mse.median():.3g}, against a variance of {trials.baseline_mse.median():.3g}"
    )
    return Finding.of(mostly(kept), ours)


def settles(results: Results, method: str, expected: bool) -> Finding:
    trials = results.select(method=method)
    changes = np.array([_late_change(results, trial) for _, trial in trials.iterrows()])
    settled = changes <= SETTLED_WITHIN
    ours = (
        f"settled on {settled.sum()} of {len(settled)} seeds; after step {SETTLED_BY} the norm "
        f"strays from its final value by a median of {np.median(changes):.0%}"
    )
    return Finding.of(mostly(settled == expected), ours)


def _late_change(results: Results, trial: pd.Series) -> float:
    weights = results.arrays(trial.trial, "weights")
    late = weights["norm"][weights["step"] >= SETTLED_BY]
    if trial.status != "ok" or not len(late):
        return np.inf
    return float(np.abs(late / late[-1] - 1).max())


def _by_seed(trials: pd.DataFrame, metric: str) -> pd.Series:
    return trials.set_index("seed")[metric].sort_index()
