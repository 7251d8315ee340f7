"""The summary table: a row for each method and swept value."""

import math
from typing import Any

import numpy as np
import pandas as pd

from rforce.results.results import Results
from rforce.results.statistics import half_width

_COLUMNS = (
    "metric", "n", "mean", "ci99", "ci_over", "median", "worst", "failures", "diverged", "errors",
    "baseline", "published", "published_ci99", "source", "note",
)  # fmt: skip


def summarize(results: Results) -> pd.DataFrame:
    keys = ["method", *results.plan.swept]
    records = []
    for _, trials in results.pooled.groupby(keys, sort=False, dropna=False):
        record = {key: trials[key].iloc[0] for key in keys} | statistics(results, trials)
        row = results.rows[trials.index[0]]
        for published in results.plan.experiment.published:
            if row.in_protocol and row.matches(results.with_labels(published.where)):
                record |= {"published": published.value, "published_ci99": published.ci}
                record["source"] = published.source
                break
        records.append(record)
    summary = pd.DataFrame(records, columns=[*keys, *_COLUMNS])
    return summary.astype({"published": float, "published_ci99": float})


def statistics(
    results: Results, trials: pd.DataFrame, metric: str | None = None, ci_over: str | None = None
) -> dict[str, Any]:
    """One row of the summary, for any selection of trials. A trial counts once.

    A diverged trial counts as infinitely bad in `median` and `worst`, and is left out of `mean`.
    """
    experiment = results.plan.experiment
    sign = -1 if experiment.higher_is_better and metric in (None, experiment.metric) else 1
    metric, ci_over = metric or experiment.metric, ci_over or experiment.ci_over
    trials = trials.drop_duplicates("trial")
    finished, good = trials[trials.status != "error"], trials[trials.status == "ok"]
    diverged = len(finished) - len(good)
    values = _column(good, metric)
    everything = np.append(values, np.full(diverged, sign * np.inf))
    sample = values
    if ci_over == "channels" and metric in results.channels:
        channels = results.channels[results.channels.trial.isin(good.trial)]
        sample = channels.drop_duplicates(["trial", "channel"]).groupby("channel")[metric].mean()
    remarks = [f"the mean leaves out {diverged} diverged"] if diverged else []
    if results.plan.changes:
        remarks.append("modified protocol")
    if results.partial:
        remarks.append("partial run")
    return {
        "metric": metric,
        "n": len(finished),
        "mean": _mean(values),
        "ci99": half_width(sample),
        "ci_over": ci_over,
        "median": np.median(everything) if len(everything) else math.nan,
        "worst": sign * np.max(sign * everything) if len(everything) else math.nan,
        "failures": int(finished.failed.sum()),
        "diverged": diverged,
        "errors": len(trials) - len(finished),
        "baseline": baseline(good if len(good) else finished, metric),
        "note": "; ".join(remarks),
    }


def baseline(trials: pd.DataFrame, metric: str) -> float:
    """What the best constant scores by this metric, if it has a score."""
    if metric == "test_nmse":
        return 1.0
    names = (f"baseline_{metric}", f"baseline_{metric.rpartition('_')[2]}")
    return _mean(_column(trials, names[names[0] not in trials]))


def _column(trials: pd.DataFrame, name: str) -> np.ndarray:
    values = trials[name].to_numpy(dtype=float) if name in trials else np.empty(0)
    return values[~np.isnan(values)]


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if len(values) else math.nan


def readable(summary: pd.DataFrame) -> pd.DataFrame:
    """The summary for people: without empty columns, and with a dagger on a partial mean."""
    table = summary.drop(columns="note").astype({"mean": object})
    marked = summary.diverged > 0
    table.loc[marked, "mean"] = [
        f"{'' if math.isnan(m) else f'{m:.3g}'}†" for m in summary["mean"][marked]
    ]
    unused = [
        name for name in ("published", "published_ci99", "source") if table[name].isna().all()
    ]
    return table.drop(columns=unused + ([] if table.errors.any() else ["errors"]))
