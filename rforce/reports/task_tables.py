"""Tables of the scores that only some targets and learners have."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from rforce.arrays import Arrays
from rforce.reports.extras import having
from rforce.results.results import Results


def beside_the_metric(results: Results) -> pd.DataFrame | None:
    """Each row's means of the probes' scores, and of those that go with the target's own."""
    plan, scores = results.plan, {row.deciding_score for row in results.rows}
    score = scores.pop() if len(scores) == 1 else None
    beside = [*(score.beside if score else ()), *results.probe_scores]
    if plan.experiment.name or not (columns := [n for n in beside if n in results.trials]):
        return None
    groups = results.pooled.groupby(["method", *plan.swept], sort=False, dropna=False)
    return groups[[plan.experiment.metric, *columns]].mean().reset_index()


def conditions(results: Results) -> pd.DataFrame | None:
    """The test errors of each condition, counted from 1."""

    def columns(trial: str, arrays: Arrays) -> dict[str, Any]:
        errors = {f"test_{name}": arrays[f"condition_{name}"] for name in ("mae", "mse")}
        return {"condition": arrays["condition"], "held_out": bool(arrays["held_out"]), **errors}

    return _by_trial(results, "condition", columns)


def passes(results: Results) -> pd.DataFrame | None:
    """The share of the variance that a free run explains after each pass."""

    def columns(trial: str, arrays: Arrays) -> dict[str, Any]:
        shares = arrays["pass_explained_variance"]
        return {"pass": np.arange(len(shares)) + 1, "explained_variance": shares}

    return _by_trial(results, "pass_explained_variance", columns)


def units(results: Results) -> pd.DataFrame | None:
    """The share of each unit's own variance that a free run explains. Its mean would explain 0."""

    def columns(trial: str, arrays: Arrays) -> dict[str, Any]:
        regions = {"region": arrays["regions"]} if arrays["regions"].size else {}
        shares = arrays["unit_explained_variance"]
        return {"unit": results.units(trial).names, **regions, "explained_variance": shares}

    return _by_trial(results, "unit_explained_variance", columns)


def _by_trial(
    results: Results, key: str, columns: Callable[[str, Arrays], dict[str, Any]]
) -> pd.DataFrame | None:
    names = ["method", *results.plan.swept, "seed"]
    tables = [
        pd.DataFrame(dict(trial[names]) | columns(trial.trial, arrays))
        for trial, arrays in having(results, key)
    ]
    return pd.concat(tables, ignore_index=True) if tables else None
