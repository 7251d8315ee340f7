"""Psychometric curves: the choices that networks made on new trials, by evidence and context."""

import numpy as np
import pandas as pd
import scipy

from rforce.arrays import Array, under
from rforce.reports.extras import having
from rforce.results.results import Results

_STIMULI = ("evidence", "distractor")
_MOST_LEVELS, _BINS = 16, 8


def psychometric(results: Results) -> pd.DataFrame | None:
    """The share of trials on which the higher of two options was chosen, with 99% intervals."""
    keys, tables = ["method", *results.plan.swept], []
    for _, point in results.trials.groupby(keys, sort=False, dropna=False):
        each = [
            pd.DataFrame(under(arrays, "label.")).assign(seed=trial.seed)
            for trial, arrays in having(results, "label.choice", trials=point)
        ]
        if each:
            table = _curves(pd.concat(each, ignore_index=True))
            tables.append(table.assign(**point[keys].iloc[0].to_dict())[[*keys, *table]])
    return pd.concat(tables, ignore_index=True) if tables else None


def _curves(trials: pd.DataFrame) -> pd.DataFrame:
    """From a row for each trial of each seed, in whichever fold, with its labels."""
    answers = np.unique(trials.answer[trials.answer >= 0])
    scored = trials[["seed"]].assign(context=trials.get("context", ""))
    for prefix, name in (("", "choice"), ("ideal_", "ideal")):
        choices = trials.get(name)
        is_known = choices is not None
        has_share = is_known and len(answers) == 2
        scored[f"{prefix}share"] = choices == answers[-1] if has_share else np.nan
        scored[f"{prefix}accuracy"] = choices == trials.answer if is_known else np.nan
    stimuli = [name for name in _STIMULI if name in trials.select_dtypes("number")] or ["answer"]
    long = pd.concat([scored.assign(stimulus=s, value=_levels(trials[s])) for s in stimuli])
    long = long.dropna(subset="value").astype({"stimulus": pd.CategoricalDtype(stimuli)})
    groups = long.groupby(["seed", "stimulus", "context", "value"], observed=True, dropna=False)
    table = groups.mean().astype(float)
    table.insert(0, "trials", groups.size())
    table = table.reset_index()
    for name in ("share", "accuracy"):
        bounds = wilson(table[name].to_numpy(), table.trials.to_numpy())
        table[f"{name}_low"], table[f"{name}_high"] = bounds
    return table.astype({"stimulus": str})


def _levels(values: pd.Series) -> pd.Series:
    """Many distinct values are put in bins of equal counts, each at its mean."""
    if values.name == "answer" or values.nunique() <= _MOST_LEVELS:
        return values
    return values.groupby(pd.qcut(values, _BINS, labels=False, duplicates="drop")).transform("mean")


def wilson(shares: Array, counts: Array) -> tuple[Array, Array]:
    """Wilson's 99% interval. SciPy's takes one whole count at a time, and a mean has none."""
    weight = scipy.special.ndtri(0.995) ** 2 / counts
    middle = (shares + weight / 2) / (1 + weight)
    half = np.sqrt(weight * shares * (1 - shares) + weight**2 / 4) / (1 + weight)
    return np.maximum(middle - half, 0), np.minimum(middle + half, 1)
