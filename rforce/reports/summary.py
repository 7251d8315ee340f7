"""A run in brief: summary.csv, the same for people, and a table that can go into a paper."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rforce.config.layers import FOLD
from rforce.reports.tables import Bold, as_heading, as_symbol, cell_text, in_words
from rforce.results.results import Results
from rforce.results.statistics import half_width
from rforce.targets.chaos import VALID_ERROR
from rforce.targets.skill import CONSTANT, is_undecided

_COLUMNS = (
    "metric", "n", "mean", "ci99", "ci_over", "median", "worst", "failures", "diverged", "errors",
    "baseline", "published", "published_ci99", "source", "note",
)  # fmt: skip
_NEVER_NEGATIVE = ("valid_", "correct", "accuracy")
_OVER_FOLDS = "folds and seeds"
_DIVERGED = "A diverged trial counts as the worst value of the metric"
FEWEST_FOR_INTERVAL = 4
"""With fewer values, an interval is too wide to say anything, and they are shown themselves."""
_VALID = f"A forecast is valid until its error passes {VALID_ERROR} standard deviations"
_MEANINGS = {
    "valid_samples": _VALID,
    "valid_time": _VALID,
    "mase": "MASE is the mean error, over the baseline's own on the training data",
}
_BASELINES = {
    "valid_samples": "persistence",
    "valid_time": "persistence",
    "held_out_r2": "own past or mean",
    "explained_variance": "each unit's mean",
    "psth_correlation": "each condition's mean rate",
    "accuracy": "chance",
}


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
    """What is scored by this metric without a network, if anything is."""
    if metric == "mase":
        return _mean(_column(trials, "seasonal_naive_mase"))
    if metric == "test_nmse":
        return 1.0
    names = (f"baseline_{metric}", f"baseline_{metric.rpartition('_')[2]}")
    return _mean(_column(trials, names[names[0] not in trials]))


def baseline_name(results: Results, trials: pd.DataFrame, metric: str) -> str:
    """What it is that scores `baseline`."""
    trials = trials[trials.status == "ok"]
    if metric == "mase":
        return "seasonal naive" if (_column(trials, "season") > 1).any() else "persistence"
    if metric == "accuracy" and "best_baseline" in trials and trials.best_baseline.notna().any():
        return str(trials.best_baseline.mode()[0]).replace(CONSTANT, "commonest answer")
    if metric.endswith(("_mae", "_mse")) and len(trials):
        first = trials.iloc[0]
        constants = results.arrays(first.trial, "channels")["baseline_mae"]
        # A task's scorer may have replaced the constant's error.
        if first.baseline_mae < 0.999 * min(constants) or first.baseline_mae > 1.001 * max(
            constants
        ):
            return "persistence" if first.target == "mackey_glass" else "task's own baseline"
    is_error = metric.endswith(("mae", "mse"))
    return _BASELINES.get(metric, "best constant" if is_error else "no network")


def _column(trials: pd.DataFrame, name: str) -> np.ndarray:
    values = trials[name].to_numpy(dtype=float) if name in trials else np.empty(0)
    return values[~np.isnan(values)]


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if len(values) else math.nan


class Metric(NamedTuple):
    name: str
    higher_is_better: bool

    @property
    def worst(self) -> float:
        return 0.0 if self.higher_is_better else math.inf

    @property
    def direction(self) -> str:
        return f"{'higher' if self.higher_is_better else 'lower'} is better"

    @property
    def best(self) -> str:
        return "highest" if self.higher_is_better else "lowest"


def metric_of(results: Results) -> Metric:
    return Metric(results.plan.experiment.metric, results.plan.experiment.higher_is_better)


def _points(results: Results, summary: pd.DataFrame) -> list[dict[str, Any]]:
    """The summary's rows, each with its `trials` and their `values`, in the order of the seeds."""
    groups = results.pooled.groupby(["method", *results.plan.swept], sort=False, dropna=False)
    points: list[Any] = summary.to_dict("records")
    for point, (_, trials) in zip(points, groups, strict=True):
        own = point["trials"] = trials[trials.status != "error"].drop_duplicates("trial")
        point["values"] = list(counting_diverged(results, own, point["metric"]).dropna())
        point["has_interval"] = len(point["values"]) >= FEWEST_FOR_INTERVAL or (
            point["ci_over"] == "channels" and not math.isnan(point["ci99"])
        )
    return points


def readable(results: Results, summary: pd.DataFrame) -> tuple[list[list[str]], str]:
    """The summary for people: its rows with their header, and its caption."""
    metric, points = metric_of(results), _points(results, summary)
    is_experiment = bool(results.plan.experiment.name)  # papers give means

    def score(point: dict[str, Any]) -> str:
        if is_experiment or not point["has_interval"]:
            return _score_text(point)
        low, high = cell_text(min(point["values"])), cell_text(max(point["values"]))
        return f"{cell_text(point['median'])} ({low} to {high})"

    def published(point: dict[str, Any]) -> str:
        return " ± ".join(
            filter(None, map(cell_text, (point["published"], point["published_ci99"])))
        )

    rival = baseline_name(results, results.trials, metric.name)
    columns = {
        key: [cell_text(p[key], 12) for p in points] for key in ("method", *results.plan.swept)
    }
    columns[f"{in_words(metric.name)} ({metric.direction})"] = list(map(score, points))
    optional = {
        "median": [cell_text(p["median"]) * (is_experiment and p["has_interval"]) for p in points],
        f"baseline ({rival})": [cell_text(point["baseline"]) for point in points],
        "published": list(map(published, points)),
    }
    # Where another baseline than the score's own decides who passes, it must be seen too.
    hardest = set(results.trials.reindex(columns=["best_baseline"]).best_baseline.dropna())
    has_skill = hardest - {CONSTANT} and not (is_experiment or metric.name in ("mase", "accuracy"))
    if has_skill:
        against = f"against {min(hardest)}" if len(hardest) == 1 else "best baseline"
        optional[f"skill ({against})"] = [
            cell_text(point["trials"].skill.fillna(-math.inf).median()) for point in points
        ]
    columns |= {name: cells for name, cells in optional.items() if any(cells)}
    columns["result"] = list(map(_outcome, points))

    each = _each(summary)
    sentences = _how_scored(points, each)
    if not is_experiment and any(point["has_interval"] for point in points):
        sentences[-1] = f"The median over {each}s, and their range"
    sentences += [_MEANINGS[metric.name]] if metric.name in _MEANINGS else []
    if metric.name.endswith(("_mae", "_mse")) and (results.trials.target == "file").any():
        sentences.append("Errors are in scaled units here")
    if has_skill:
        sentences.append("Skill is the share of the best baseline's error that is removed")
    if summary.diverged.any():
        sentences.append(_DIVERGED)
    if len(sources := summary.source.dropna().unique()):
        sentences.append(f"Published: {'; '.join(sources)}")
    rows = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    return rows, " ".join(f"{sentence}." for sentence in sentences)


def _each(summary: pd.DataFrame) -> str:
    return "network" if (summary.ci_over == _OVER_FOLDS).any() else "seed"


def _outcome(point: dict[str, Any]) -> str:
    count, failures, trials = point["n"], point["failures"], point["trials"]
    text = f"{count - failures} of {count} passed"
    if not point["values"]:
        text = "no score" * bool(count)
    elif failures == count and trials.diagnosis.map(is_undecided).all():
        text = "too short to tell"
    elif count == 1:
        return "diverged" if point["diverged"] else "failed" if failures else "passed"
    others = {"diverged": point["diverged"], "hit an error": point["errors"]}
    return ", ".join(filter(None, [text, *(f"{n} {what}" for what, n in others.items() if n)]))


def _score_text(point: dict[str, Any]) -> str:
    """The mean and its interval, or a few values themselves."""
    if not point["has_interval"]:
        return ", ".join(map(cell_text, point["values"])) or "–"
    mean, width = point["mean"], point["ci99"]
    is_plain = 1e-3 <= abs(mean) < 1e5 and not width >= 1e5
    spec = f".{max(0, 2 - math.floor(math.log10(abs(mean))))}f" if is_plain else ".2g"
    text = " ± ".join(f"{value:{spec}}" for value in (mean, width) if not math.isnan(value))
    return text.replace("inf", "∞") or "–"


def _how_scored(points: list[dict[str, Any]], each: str) -> list[str]:
    """What `_score_text` has given. The sentence on intervals is last."""
    sentences = []
    if any(len(point["values"]) > 1 and not point["has_interval"] for point in points):
        sentences.append(f"A value for each {each}")
    if counts := sorted({point["n"] for point in points if point["has_interval"]}):
        count = (
            f"{counts[0]} to " * (len(counts) > 1) + f"{counts[-1]} {each}" + "s" * (counts[-1] > 1)
        )
        sentences.append(
            f"The mean of n = {count} ± the half-width of its 99% confidence interval "
            f"(Student's t, over {points[0]['ci_over']})"
        )
    return sentences


def varied_keys(results: Results) -> list[str]:
    """The swept keys that have several values. The numeric one with the most comes first."""
    trials = results.pooled
    varied = [key for key in results.plan.swept if trials[key].nunique(dropna=False) > 1]
    return sorted(
        varied, key=lambda key: (trials[key].dtype.kind not in "if", -trials[key].nunique())
    )


def results_table(results: Results, summary: pd.DataFrame) -> tuple[list[list[str]], int, str]:
    """The rows with their header, how many columns name a row, and the caption."""
    metric, listed = metric_of(results), _points(results, summary)
    across, *down = varied_keys(results) or [""]
    if "grid" in down:  # its name stands for the settings that it fixes
        by_grid = summary.groupby("grid")[down].nunique(dropna=False)
        down = ["grid", *(key for key in down if (by_grid[key] > 1).any())]
    points: dict[tuple[str, ...], dict[str, Any]] = {}
    for point in listed:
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
    each = _each(summary)
    sentences = [f"{as_heading(metric.name)} ({metric.direction})"]
    sentences += _how_scored(listed, each) or [f"One {each}"]
    if any(type(cell) is Bold for row in rows for cell in row):
        sentences.append(f"The {metric.best} mean among the methods is in bold")
    failed = summary.failures.any()
    sentences.append("In parentheses: the trials that failed" if failed else "No trial failed")
    sentences += [_DIVERGED] * bool(summary.diverged.any())
    return rows, 1 + len(down), ". ".join(sentences) + "."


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
    text = _score_text(point) + f" ({point['failures']})" * bool(point["failures"])
    finite = [rival["mean"] for rival in rivals if math.isfinite(rival["mean"])]
    best = (max if metric.higher_is_better else min)(finite, default=None)
    return Bold(text) if len(rivals) > 1 and point["mean"] == best else text
