"""The claims of the composite FORCE paper."""

import numpy as np
import pandas as pd

from rforce.results.checks import Where, compare, lower, one_learns
from rforce.results.finding import Decision, every
from rforce.results.results import Results
from rforce.results.statistics import by_seed, most

SETTLED_BY = 2000
SETTLED_WITHIN = 0.05
DRIVEN = {"grid": "main", "target.mode": "driven"}
_MATCHES = 1.25  # an error within this factor of another is "comparable"


def beats(results: Results, better: str, worse: str, metric: str) -> Decision:
    return lower(results, better, [worse], DRIVEN, metric=metric)


def needs_more_units(results: Results, grid: str, reference: str) -> Decision:
    composite = DRIVEN | {"grid": reference, "method": "Composite FORCE"}
    own = by_seed(results.select(composite), "test_mse")
    return every(
        compare(own, by_seed(plain, "test_mse"), f"plain RLS with {size} units", 1 / _MATCHES)
        for size, plain in results.select(grid=grid).groupby("size")
        if size < 500
    )


def runs_free(results: Results, method: str) -> Decision:
    where = {"target.mode": "free", "grid": "main", "method": method}
    found, errors = one_learns(results, where), by_seed(results.select(where), "test_mse")
    return found.saying(f"{found.figures}; median MSE {errors.median():.3g}")


def settles(results: Results, method: str, expected: bool, where: Where | None = None) -> Decision:
    changes = _late_changes(results, method, where)
    found = most((changes <= SETTLED_WITHIN) == expected)
    return found.saying(
        f"so on {found.figures}; after step {SETTLED_BY} the norm strays from its final value by "
        f"a median of {changes.median():.0%}"
    )


def settles_sooner(
    results: Results, method: str, rival: str, where: Where | None = None
) -> Decision:
    own, other = (_late_changes(results, name, where) for name in (method, rival))
    return compare(own, other, rival)


def _late_changes(results: Results, method: str, where: Where | None) -> pd.Series:
    def change(trial: str) -> float:
        weights = results.arrays(trial, "weights")
        late = weights["norm"][weights["step"] >= SETTLED_BY]
        return np.abs(late / late[-1] - 1).max() if len(late) else np.inf

    trials = results.select(where, method=method)
    return by_seed(trials.assign(change=trials.trial.map(change)), "change")
