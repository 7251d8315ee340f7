"""The figures, tables and files that only some options have, and name in their YAML files."""

from collections.abc import Callable, Iterator
from typing import Any, Literal

import pandas as pd

from rforce.arrays import Arrays, under
from rforce.config.catalog import Catalog
from rforce.config.plugins import find
from rforce.reports.summary import counting_diverged
from rforce.results.results import Results


def extras(
    results: Results, kind: Literal["figures", "tables", "files"]
) -> Iterator[tuple[str, str, Callable[..., Any]]]:
    """The name, caption and function of each. One that does not apply to a run returns None."""
    plugins = results.plan.running.plugins
    finished = results.trials.index[results.trials.status != "error"]
    if finished.empty:
        return
    # A target's functions may take every trial for one of that target's.
    options = [results.rows[finished[0]].options["target"]]
    options += [row.options["learner"] for row in results.rows]
    options += [Catalog(plugins).option("probe", name) for name in results.plan.running.probes]
    for path in dict.fromkeys(path for option in options for path in getattr(option, kind)):
        function = find(path, plugins)
        yield path.rpartition(".")[2], (function.__doc__ or "").partition("\n")[0], function


def having(
    results: Results, key: str, name: str = "task", trials: pd.DataFrame | None = None
) -> Iterator[tuple[pd.Series, Arrays]]:
    """Those of the trials whose arrays under `name` hold something under `key`, with the arrays."""
    for _, trial in (results.trials if trials is None else trials).iterrows():
        arrays = results.arrays(trial.trial, name) if results.has(trial.trial, name) else {}
        if key in arrays and arrays[key].size:
            yield trial, arrays


def beside_the_metric(results: Results) -> pd.DataFrame | None:
    """Each row's means of the probes' scores, and of those that go with the target's own."""
    plan, scores = results.plan, {row.deciding_score for row in results.rows}
    score = scores.pop() if len(scores) == 1 else None
    beside = [*(score.beside if score else ()), *results.probe_scores]
    if plan.experiment.name or not (columns := [n for n in beside if n in results.trials]):
        return None
    metric, trials = plan.experiment.metric, results.pooled
    trials = trials.assign(**{metric: counting_diverged(results, trials, metric)})
    keys = [trials[key] for key in ("method", *plan.swept)]
    values = trials[[metric, *columns]]
    # A mean of only the trials that stayed finite would flatter the row, so it is left empty.
    lost = values.isna().mul(trials.status == "diverged", axis=0)
    summaries = {name: _commonest if name == "best_baseline" else "mean" for name in values}
    means = values.groupby(keys, sort=False, dropna=False).agg(summaries)
    return means.mask(lost.groupby(keys, sort=False, dropna=False).any().to_numpy()).reset_index()


def _commonest(names: pd.Series) -> str:
    return " or ".join(names.mode())


def conditions(results: Results) -> pd.DataFrame | None:
    """The test errors and the labels of each condition, counted from 1."""

    def columns(trial: str, arrays: Arrays) -> dict[str, Any]:
        errors = {f"test_{name}": arrays[f"condition_{name}"] for name in ("mae", "mse")}
        own = {"condition": arrays["condition"], "held_out": bool(arrays["held_out"]), **errors}
        labels = under(arrays, "label.")
        return own | {name: labels[name] for name in labels if name not in {*own, "method", "seed"}}

    return by_trial(results, "condition", columns)


def by_trial(
    results: Results, key: str, columns: Callable[[str, Arrays], dict[str, Any]]
) -> pd.DataFrame | None:
    """One table from the `columns` of each trial that has arrays under `key`."""
    names = ["method", *results.plan.swept, "seed"]
    tables = [
        pd.DataFrame(dict(trial[names]) | columns(trial.trial, arrays))
        for trial, arrays in having(results, key)
    ]
    return pd.concat(tables, ignore_index=True) if tables else None
