"""A run in brief: the summary table, a table that can go into a paper, and the finding in words."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rforce.config.layers import FOLD
from rforce.reports.tables import Bold, as_heading, as_symbol, cell_text, in_words
from rforce.results.results import Results
from rforce.results.statistics import NOTE, compare, half_width

_COLUMNS = (
    "metric", "n", "mean", "ci99", "ci_over", "median", "worst", "failures", "diverged", "errors",
    "baseline", "published", "published_ci99", "source", "note",
)  # fmt: skip
_NEVER_NEGATIVE = ("valid_", "correct", "accuracy")
_OVER_FOLDS = "folds and seeds"
DIVERGED = "A diverged trial counts as the worst value of the metric"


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


def worst_value(results: Results, metric: str) -> float:
    """What a diverged trial scores."""
    experiment = results.plan.experiment
    if not (experiment.higher_is_better and metric == experiment.metric):
        return math.inf
    return 0.0 if metric.startswith(_NEVER_NEGATIVE) else -math.inf


def counting_diverged(results: Results, trials: pd.DataFrame, metric: str) -> pd.Series:
    """A column of trials.csv, with its worst value for each diverged trial."""
    column = trials.reindex(columns=[metric])[metric].astype(float)
    return column.mask(trials.status == "diverged", worst_value(results, metric))


def interval(trials: pd.DataFrame, values: pd.Series) -> float:
    """Half the 99% interval of the mean of these trials' values, over seeds and any folds."""
    values = values.dropna()
    if not _has_folds(trials := trials.loc[values.index]):
        return half_width(values)
    folds, seeds = (values.groupby(trials[key]).mean() for key in (FOLD, "seed"))
    # Nadeau and Bengio's correction, since the folds share most of their training conditions.
    over_folds = half_width(folds) * math.sqrt(1 + len(folds) / (len(folds) - 1))
    return math.hypot(over_folds, half_width(seeds) if len(seeds) > 1 else 0)


def _has_folds(trials: pd.DataFrame) -> bool:
    return FOLD in trials and trials[FOLD].nunique() > 1


def statistics(
    results: Results, trials: pd.DataFrame, metric: str | None = None, ci_over: str | None = None
) -> dict[str, Any]:
    """One row of the summary, for any selection of trials. A trial counts once.

    A diverged trial counts as the worst value of the metric.
    """
    experiment = results.plan.experiment
    sign = -1 if experiment.higher_is_better and metric in (None, experiment.metric) else 1
    metric, ci_over = metric or experiment.metric, ci_over or experiment.ci_over
    trials = trials.drop_duplicates("trial")
    finished, good = trials[trials.status != "error"], trials[trials.status == "ok"]
    diverged = len(finished) - len(good)
    values = counting_diverged(results, finished, metric).dropna().to_numpy()
    width = interval(finished, counting_diverged(results, finished, metric))
    if ci_over == "channels" and metric in results.channels:
        channels = results.channels[results.channels.trial.isin(finished.trial)]
        each = channels.drop_duplicates(["trial", "channel"]).groupby("channel")[metric].mean()
        width = half_width(each)
    elif _has_folds(finished):
        ci_over = _OVER_FOLDS
    remarks = []
    if results.plan.changes:
        remarks.append("modified protocol")
    if results.partial:
        remarks.append("partial run")
    return {
        "metric": metric,
        "n": len(finished),
        "mean": _mean(values),
        "ci99": width,
        "ci_over": ci_over,
        "median": np.median(values) if len(values) else math.nan,
        "worst": sign * np.max(sign * values) if len(values) else math.nan,
        "failures": int(finished.failed.sum()),
        "diverged": diverged,
        "errors": len(trials) - len(finished),
        "baseline": baseline(good if len(good) else finished, metric),
        "note": "; ".join(remarks),
    }


def paper_statistics(
    results: Results, trials: pd.DataFrame, metric: str | None = None
) -> dict[str, Any]:
    """The same for a paper's own tables, whose means are of the trials that stayed finite."""
    finite = statistics(results, trials[trials.status == "ok"], metric)
    return statistics(results, trials, metric) | {key: finite[key] for key in ("mean", "ci99")}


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
    """The summary for people: without empty columns."""
    table = summary.drop(columns="note")
    unused = [
        name for name in ("published", "published_ci99", "source") if table[name].isna().all()
    ]
    return table.drop(columns=unused + ([] if table.errors.any() else ["errors"]))


class Metric(NamedTuple):
    name: str
    higher_is_better: bool

    @property
    def worst(self) -> float:
        return 0.0 if self.higher_is_better else math.inf

    @property
    def best(self) -> str:
        return "highest" if self.higher_is_better else "lowest"


def varied_keys(results: Results) -> list[str]:
    """The swept keys that have several values. The numeric one with the most comes first."""
    trials = results.pooled
    varied = [key for key in results.plan.swept if trials[key].nunique(dropna=False) > 1]
    return sorted(
        varied, key=lambda key: (trials[key].dtype.kind not in "if", -trials[key].nunique())
    )


def results_table(
    results: Results, summary: pd.DataFrame, metric: Metric
) -> tuple[list[list[str]], int, str]:
    """The rows with their header, how many columns name a row, and the caption."""
    across, *down = varied_keys(results) or [""]
    if "grid" in down:  # its name stands for the settings that it fixes
        by_grid = summary.groupby("grid")[down].nunique(dropna=False)
        down = ["grid", *(key for key in down if (by_grid[key] > 1).any())]
    points: dict[tuple[str, ...], dict[str, Any]] = {}
    for point in summary.to_dict("records"):
        label = (*(cell_text(point[key], 12) for key in down), point["method"])
        points.setdefault(label, {})[_heading(across, point.get(across), metric)] = point
    headings = list(dict.fromkeys(heading for row in points.values() for heading in row))
    groups = list(dict.fromkeys(label[:-1] for label in points))
    short = [key.rpartition(".")[2] for key in down]
    names = map(as_heading, short if len(set(short)) == len(down) else down)
    rows = [["Method", *names, *headings]]
    for label in sorted(points, key=lambda label: groups.index(label[:-1])):
        rivals = [row for other, row in points.items() if other == label or _meet(other, label)]
        texts = [
            _entry(points[label][h], [row[h] for row in rivals if h in row], metric)
            if h in points[label]
            else ""
            for h in headings
        ]
        rows.append([label[-1], *label[:-1], *texts])
    return (
        rows,
        1 + len(down),
        _caption(summary, metric, any(type(c) is Bold for r in rows for c in r)),
    )


def _meet(one: tuple[str, ...], other: tuple[str, ...]) -> bool:
    """Whether two rows are of different methods, and agree in the keys that both have."""
    settings = zip(one[:-1], other[:-1], strict=True)
    return one[-1] != other[-1] and all(a == b or not (a and b) for a, b in settings)


def _heading(key: str, value: Any, metric: Metric) -> str:
    if not key:
        return as_heading(metric.name)
    return (
        f"no {as_symbol(key)}" if pd.isna(value) else f"{as_symbol(key)} = {cell_text(value, 12)}"
    )


def _entry(point: dict[str, Any], rivals: list[dict[str, Any]], metric: Metric) -> str:
    mean, width = point["mean"], point["ci99"]
    is_plain = 1e-3 <= abs(mean) < 1e5 and not width >= 1e5
    spec = f".{max(0, 2 - math.floor(math.log10(abs(mean))))}f" if is_plain else ".2g"
    text = " ± ".join(f"{value:{spec}}" for value in (mean, width) if not math.isnan(value)) or "–"
    text = text.replace("inf", "∞")
    text += f" ({point['failures']})" * bool(point["failures"])
    finite = [rival["mean"] for rival in rivals if math.isfinite(rival["mean"])]
    best = (max if metric.higher_is_better else min)(finite, default=None)
    return Bold(text) if len(rivals) > 1 and mean == best else text


def _caption(summary: pd.DataFrame, metric: Metric, has_bold: bool) -> str:
    fewest, most = min(summary.n, default=0), max(summary.n, default=0)
    count = f"n = {most}" if fewest == most else f"n = {fewest} to {most}"
    unit = "network" if (summary.ci_over == _OVER_FOLDS).any() else "seed"
    sentences = [f"{as_heading(metric.name)}: the mean of {count} {unit}{'s' * (most != 1)}"]
    if summary.ci99.notna().any():
        over = summary.ci_over.iloc[0]
        sentences[0] += (
            f" ± the half-width of its 99% confidence interval (Student's t, over {over})"
        )
    else:
        sentences[0] += ", which gives no interval"
    if has_bold:
        sentences.append(f"The {metric.best} mean among the methods is in bold")
    failed = summary.failures.any()
    sentences.append("In parentheses: the trials that failed" if failed else "No trial failed")
    if summary.diverged.any():
        sentences.append(DIVERGED)
    return ". ".join(sentences) + "."


def finding(results: Results, claims: pd.DataFrame, metric: Metric) -> str:
    """A sentence or two on what the run found."""
    claims = claims[claims.verdict != NOTE] if len(claims) else claims
    if len(claims) and (claims.verdict != "withheld").all():
        counts = ", ".join(f"{n} {name}" for name, n in claims.verdict.value_counts().items())
        return f"Verdicts on {len(claims)} claim{'s' * (len(claims) > 1)}: {counts}."
    trials = results.pooled[results.trials.status != "error"]
    if metric.name not in trials or trials.empty:
        return f"No trial gave a {in_words(metric.name)}."
    methods = dict(list(trials.groupby("method", sort=False)))
    found = {name: statistics(results, own) for name, own in methods.items()}
    sign = -1 if metric.higher_is_better else 1
    ranked = sorted(found, key=lambda name: (math.isnan(m := found[name]["median"]), sign * m))

    keys, score = varied_keys(results), f"median {in_words(metric.name)}"
    if len(ranked) == 1:
        return _of_one_method(results, trials, keys, score)
    scope = f"Over all values of {' and '.join(map(as_symbol, keys))}, " * bool(keys)
    first, second = ranked[:2]
    paired = compare(methods[first], methods[second], metric.name, metric.worst)
    if paired["ci99_high"] < 1 or paired["ci99_low"] > 1:
        bounds = " to ".join(cell_text(paired[end], 2) for end in ("ci99_low", "ci99_high"))
        doubt = f"Their paired ratio is {cell_text(paired['ratio'], 2)} (99% interval: {bounds})."
    else:
        doubt = f"{paired['n']} seed{'s' * (paired['n'] != 1)} cannot tell the two apart"
        doubt += " overall, and comparisons.csv has each value." if keys else "."
    return (
        f"{scope}{first} had the {metric.best} {score}, {_figures(found[first])}, and {second} "
        f"came next with {_figures(found[second])}. {doubt}"
    )


def _of_one_method(results: Results, trials: pd.DataFrame, keys: list[str], score: str) -> str:
    """Of a sweep, its lowest and its highest point."""
    points = []
    for values, own in trials.groupby(keys, dropna=False) if keys else [((), trials)]:
        named = (f"{as_symbol(k)} = {cell_text(v, 12)}" for k, v in zip(keys, values, strict=True))
        points.append((statistics(results, own), ", ".join(named)))
    points.sort(key=lambda point: point[0]["median"])
    method, baseline = trials.method.iloc[0], cell_text(statistics(results, trials)["baseline"])
    against = f", against {baseline} without a network" * bool(baseline)
    if len(points) == 1:
        return f"{method} had a {score} of {_figures(points[0][0])}{against}."
    low, high = (f"{_figures(found)} at {where}" for found, where in (points[0], points[-1]))
    return f"The {score} of {method} ranged from {low} to {high}{against}."


def _figures(found: dict[str, Any]) -> str:
    return f"{cell_text(found['median'])} ({found['failures']} of {found['n']} failed)"
