"""What a report leads with: the answer to the user's question, and whether to trust it.

Each kind of task has a `Kind`, and is known by a column of trials.csv that only its scorer writes.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from rforce.calendars import DAY, Calendar
from rforce.config.layers import FOLD
from rforce.reports import summary
from rforce.reports.folder import forecast_file
from rforce.reports.neurons import region_names
from rforce.reports.tables import as_symbol, cell_text, counted, in_words
from rforce.results.results import Results
from rforce.results.statistics import NOTE, compare
from rforce.targets import behaviour, prediction, skill
from rforce.targets.chaos import VALID_ERROR

_MOST_NAMED = 3
_LEAST_DRIFT = 1e-6
_SPANS = {
    "year": 365.2425 * DAY, "quarter": 91.31 * DAY, "month": 30.437 * DAY, "week": 7 * DAY,
    "day": DAY, "hour": 3600, "minute": 60, "second": 1,
}  # fmt: skip


class Tested:
    """One trained network's scores, with the user's names, units and times."""

    def __init__(self, results: Results, row: pd.DataFrame) -> None:
        self.results, self.row = results, row
        self.scores = scores = pd.Series(row.to_dict("records")[0], dtype=object)
        self.units, self.settings = results.units(scores.trial), results.settings(scores.trial)
        self.is_users = self.units.own_calendar is not None

    def __getitem__(self, column: str) -> str:
        return cell_text(self.scores[column])

    def has(self, column: str) -> bool:
        return pd.notna(self.scores.get(column))

    @property
    def subject(self) -> str:
        names = self.units.names
        if not self.is_users:
            return "the target"
        if len(names) == 1:
            return names[0]
        # A verdict pools the channels, and may hold for only some of them.
        each = _listed(names) if len(names) <= _MOST_NAMED else f"the {len(names)} channels"
        return f"{each} (judged together)"

    def span(self, column: str) -> str:
        return span(self.units.calendar, self.scores[column])

    def percent(self, column: str) -> str:
        return f"{float(self[column]):.1%}"  # rounded as in the tables

    def skill(self) -> str:
        return skill.remark(self.scores).replace("On held-out data its", "Its")

    def errors(self) -> str:
        """Beside the baseline. Those of a few channels of the user's are in their own units."""
        names, own = self.units.names, self.results.arrays(self.scores.trial, "channels")
        if not self.is_users or len(names) > _MOST_NAMED:
            baseline = summary.baseline_name(self.results, self.row, "test_mae")
            baseline = "the " * (baseline != skill.PERSISTENCE) + baseline
            return f"{self['test_mae']}, against {self['baseline_mae']} for {baseline}"
        ours, constant = (
            [cell_text(value) for value in own[key] * self.units.outputs.scale]
            for key in ("test_mae", "baseline_mae")
        )
        each = [f"{value} in {name}" for value, name in zip(ours, names, strict=True)]
        return f"{_listed(each)}, against {_listed(constant)} for the best constant"


def span(calendar: Calendar, samples: float) -> str:
    """So many samples, such as "24 months" or "6 hours"."""
    for unit, seconds in _SPANS.items() if calendar.kind != "numbers" else ():
        if calendar.rule == "B" or " " in (calendar.rule or ""):
            return counted(samples, "working day")
        steps = calendar.step / seconds
        if steps > 0.9 and abs(steps - round(steps)) < 0.02 * steps:
            return counted(samples * round(steps), unit)
    if calendar.step == 1 or calendar.kind == "dates":
        return counted(samples, "sample")
    unit = "time units" if calendar.name == "time" else f"in {calendar.name}"
    unit = "s" if calendar.kind == "durations" else unit
    return f"{counted(samples, 'sample')} ({cell_text(samples * calendar.step)} {unit})"


def _listed(words: list[str] | tuple[str, ...]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _any_task(one: Tested) -> Iterator[str]:
    results, trial = one.results, one.row
    if (metric := results.plan.experiment.metric) == "test_mae":
        yield f"Its mean error is {one.errors()}."
    elif one.has(metric):
        baseline = cell_text(summary.baseline(trial, metric))
        against = f", against {baseline} ({summary.baseline_name(results, trial, metric)})"
        yield f"Its {in_words(metric)} is {one[metric]}{against * bool(baseline)}."
    yield skill.remark(one.scores)


def _periodic(one: Tested) -> Iterator[str]:
    if one.has("first_second_mae") and one.settings.get("target.allow_drift"):
        yield from _any_task(one)
        yield f"Its frequency is off by {cell_text(100 * one.scores.frequency_error)}%."
        return
    yield f"With learning off, its mean error is {one.errors()}."
    drifts = one.has("drift") and abs(one.scores.drift) > _LEAST_DRIFT
    if drifts and one.scores.shape_mae < one.scores.test_mae / 2:
        yield f"Most of that is drift: its period is off by {100 * abs(one.scores.drift):.2g}%."


def _flow(one: Tested) -> Iterator[str]:
    if one.settings.get("target.mode") == "driven":
        yield from _any_task(one)
        return
    held = cell_text(one.scores.get("baseline_valid_time"))
    against = f", against {held} s for persistence" * bool(held)
    yield f"Running free, it follows the target for {one['valid_time']} s{against}."
    yield (
        f"Its distance from the attractor is {one['attractor_distance']}, where the target's own "
        f"is {one['attractor_floor']}."
    )


def _record(one: Tested) -> Iterator[str]:
    """A record that runs free, with inputs or without."""
    scores, is_asked = one.scores, bool(one.settings.get("forecast.samples"))
    if one.has("mase") and (is_asked or one.units.calendar.kind == "dates"):
        yield from _scaled_errors(one)
    elif len(one.units.inputs.scale):
        yield f"On held-out data, given the inputs, its mean error is {one.errors()}."
        yield one.skill()
    else:
        times = cell_text(scores.get("valid_lyapunov_times"))
        times = f", or {times} Lyapunov times" * bool(times)
        yield (
            f"On held-out data, a forecast stays within {VALID_ERROR} standard deviations for "
            f"{'at least ' * bool(scores.valid_to_end)}{one.span('valid_samples')}{times}. "
            f"Persistence does for {counted(scores.baseline_samples, 'sample')}."
        )
        yield one.skill()
    if is_asked:
        yield from _future(one)


def _scaled_errors(one: Tested) -> Iterator[str]:
    scores = one.scores
    naive = f"the value {one.span('season')} before" if scores.season > 1 else "the last value"
    rivals = {f"repeating {naive}": "seasonal_naive_mase", "autoregression": "autoregression_mase"}
    yield (
        f"On held-out data, up to {one.span('mase_samples')} ahead, its scaled error (MASE) is "
        f"{one['mase']}, against {_listed([f'{one[key]} for {n}' for n, key in rivals.items()])}."
    )
    # The verdict is on shorter forecasts, of which the test holds more.
    if not scores.failed and scores.mase >= scores.seasonal_naive_mase:
        yield f"So it is only better up to {one.span('skill_samples')} ahead."
    elif not scores.failed and scores.mase > scores.autoregression_mase:
        yield "So autoregression did better."


def _future(one: Tested) -> Iterator[str]:
    scores, level = one.scores, f"{100 * one.settings['forecast.level']:g}%"
    if one.has("coverage"):
        yield f"Its {level} intervals held {scores.coverage:.0%} of the held-out values."
    arrays = one.results.arrays(scores.trial, "task")
    if "future" not in arrays:
        yield "There is no forecast: it blew up, or the test has too few errors for intervals."
        return
    calendar, (samples, channels) = one.units.calendar, arrays["future"].shape[1:]
    by = {0: " by a network", 1: " by the linear path"}.get(scores.forecast_is_linear, "")
    yield (
        f"\n{forecast_file(one.results.plan, scores.trial)} has the next "
        f"{span(calendar, samples)}{by}, trained on the whole record."
    )
    first = int(arrays["length"])
    time = calendar.times(first, first + samples).astype(str)[0]
    value, low, high = map(cell_text, arrays["future"][:, 0, 0])
    name = f" of {one.units.names[0]}" * (channels > 1)
    yield f"The first value{name}, at {time}, is {value} ({level} interval: {low} to {high})."


def _ahead(one: Tested) -> Iterator[str]:
    is_one = one.is_users and len(one.units.names) == 1
    scale = one.units.outputs.scale[0] if is_one else 1
    ours, persistence, linear = (
        cell_text(scale * one.scores[f"{name}_mae"])
        for name in ("test", "persistence", "autoregression")
    )
    yield (
        f"On held-out data, {span(one.units.calendar, one.settings['target.horizon'])} ahead, its "
        f"mean error is {ours} {f'in {one.subject}' if is_one else 'in scaled units'}, against "
        f"{persistence} for persistence and {linear} for autoregression."
    )
    if one.has("skill") and one.scores.best_baseline != skill.PERSISTENCE and one.scores.skill < 1:
        best = scale * one.scores.test_mae / (1 - one.scores.skill)
        yield f"It is {cell_text(best)} for {skill.in_words(one.scores.best_baseline)}."


def _choices(one: Tested) -> Iterator[str]:
    rival = summary.baseline_name(one.results, one.row, "accuracy")
    yield (
        f"It chooses right on {one.percent('accuracy')} of {_which_trials(one)}, against "
        f"{one.percent('baseline_accuracy')} for the {rival}."
    )
    if one.has("ideal_accuracy"):
        yield f"The ideal observer has {one.percent('ideal_accuracy')}."
    if rival == behaviour.CUE_BLIND:
        yield "The cue-blind one adds up all streams, whichever is cued."


def _conditions(one: Tested) -> Iterator[str]:
    if one.results.plan.experiment.metric == "test_mae":
        yield f"On {_which_trials(one)}, its mean error is {one.errors()}."
        if one.has("skill") and one.scores.best_baseline != skill.CONSTANT:
            yield one.skill()
    else:
        yield from _any_task(one)


def _which_trials(one: Tested) -> str:
    is_new = one.results.arrays(one.scores.trial, "task").get("held_out", True)
    return "new trials" if is_new else "the trials that it was trained on"


def _neurons(one: Tested) -> Iterator[str]:
    yield prediction.remark(one.scores)
    if one.scores.failed:
        yield "Do not read its weights as connections."
    else:
        yield _pathways(one)
        yield (
            "That does not prove connections: no test can rule out a common input from units that "
            "were not recorded."
        )


def _pathways(one: Tested) -> str:
    arrays = one.results.arrays(one.scores.trial, "task")
    if "gain" not in arrays or len(names := region_names(arrays)) < 2:
        return ""
    kept = [f"{names[a]} → {names[b]}" for a, b in np.argwhere(arrays["kept"].T) if a != b]
    which = _listed(kept) if 0 < len(kept) <= _MOST_NAMED else len(kept) or "none"
    return f"Of {len(names) * (len(names) - 1)} possible pathways between regions, it kept {which}."


def _replayed(one: Tested) -> Iterator[str]:
    yield from _any_task(one)
    yield "Nothing was held out, so this is no prediction."


class Kind(NamedTuple):
    column: str
    passed: str = "{method} learned the task"
    failed: str = "{method} did not learn the task"
    evidence: Callable[[Tested], Iterator[str]] = _any_task
    figures: tuple[str, ...] = ("output",)
    """Those that come first, of which the first that is drawn leads the page.

    The output over all phases says nothing of a kind that does not list it.
    """


_UNDECIDED = "Treat the result of {method} with caution"
_FORECASTS = (
    "{method} forecasts {subject} better than the naive baselines",
    "Do not trust {method} to forecast {subject}",
)


def _does(passed: str, failed: str) -> tuple[str, str]:
    return f"{{method}} {passed}", f"{{method}} {failed}"


KINDS = (
    Kind(
        "held_out_r2",
        *_does("predicts held-out activity better than both controls", "failed"),
        _neurons,
        ("held_out",),
    ),
    Kind("psth_correlation", *_does("reproduces the PSTHs", "failed"), figures=("raster",)),
    Kind("explained_variance", *_does("replays the recording", "failed"), _replayed, ("fit",)),
    Kind("valid_samples", *_FORECASTS, _record, ("future", "forecast")),
    Kind("persistence_mae", *_FORECASTS, _ahead, ("prediction",)),
    Kind("response_mse", evidence=_choices, figures=("psychometric", "conditions")),
    Kind("worst_condition_mae", evidence=_conditions, figures=("conditions",)),
    Kind("correct", figures=("responses",)),
    Kind("accuracy", figures=("bits", "output")),
    Kind("skill"),
    Kind("valid_time", *_does("learned the attractor", "did not learn the system"), _flow),
    Kind("shape_mae", *_does("learned the signal", "did not learn the signal"), _periodic),
)
_OTHER = Kind("")


def kind_of(trials: pd.DataFrame) -> Kind:
    """The one that all these trials are of. A diverged trial has no scores to tell by."""
    finite = trials[trials.status == "ok"]
    for kind in KINDS:
        if kind.column in finite and (has := finite[kind.column].notna()).any():
            return kind if has.groupby(finite.target).any().all() else _OTHER
    # A periodic signal has its column even if the test is too short to fill it.
    return KINDS[-1] if KINDS[-1].column in trials else _OTHER


def lead(results: Results, claims: pd.DataFrame | None = None) -> str:
    """A few sentences, with a line break between paragraphs."""
    claims = (
        claims[claims.verdict != NOTE] if claims is not None and len(claims) else pd.DataFrame()
    )
    if len(claims) and (claims.verdict != "withheld").all():
        counts = ", ".join(f"{n} {name}" for name, n in claims.verdict.value_counts().items())
        scale = results.plan.running.scale
        return f"Verdicts on {counted(len(claims), 'claim')}, at scale={scale}: {counts}."
    trials, metric = results.pooled[results.trials.status != "error"], summary.metric_of(results)
    values = summary.counting_diverged(results, trials, metric.name)
    if values.isna().all():
        untested = len(trials) and trials.test_mae.isna().all()
        return "There was no test." if untested else f"No trial gave a {in_words(metric.name)}."
    # Lower is better from here on.
    trials = trials.assign(_loss=-values if metric.higher_is_better else values)
    keys = summary.varied_keys(results)
    points = _ranked(trials, ["method", *keys])
    if len(points) == 1:
        return _answer(results, points[0], keys)
    methods = _ranked(trials, ["method"])
    if len(methods) > 1 and np.isfinite(methods[0]._loss.median()):
        ranking = _ranking(results, methods, keys)
    else:
        best, worst = (
            f"{_median(results, own)} ({_setting(own, keys)})" for own in (points[0], points[-1])
        )
        passed = int((~trials.failed.astype(bool)).sum()) or "none"
        ranking = (
            f"The {_score(results, points[0])} ranged from {best} to {worst}. "
            f"Of {len(trials)} networks, {passed} passed."
        )
    return f"{ranking}\n{'The best row: ' * bool(keys)}{_answer(results, points[0], keys)}"


def _ranked(trials: pd.DataFrame, keys: list[str]) -> list[pd.DataFrame]:
    groups = [own for _, own in trials.groupby(keys, sort=False, dropna=False)]
    return sorted(groups, key=lambda own: np.nan_to_num(own._loss.median(), nan=np.inf))


def _score(results: Results, trials: pd.DataFrame) -> str:
    return "median " * (len(trials) > 1) + in_words(results.plan.experiment.metric)


def _median(results: Results, trials: pd.DataFrame) -> str:
    return cell_text(summary.statistics(results, trials)["median"]) or "no score"


def _setting(trials: pd.DataFrame, keys: list[str]) -> str:
    """Such as "R-FORCE at g = 1.5"."""
    values = trials.iloc[0][keys].dropna()
    where = ", ".join(f"{as_symbol(key)} = {cell_text(values[key], 12)}" for key in values.index)
    return trials.method.iloc[0] + f" at {where}" * bool(where)


def _ranking(results: Results, methods: list[pd.DataFrame], keys: list[str]) -> str:
    metric, (first, second) = summary.metric_of(results), methods[:2]
    scope = f"Over all values of {' and '.join(map(as_symbol, keys))}, " * bool(keys)
    paired = compare(first, second, metric.name, metric.worst)
    if paired["ci99_high"] < 1 or paired["ci99_low"] > 1:
        bounds = " to ".join(cell_text(paired[end], 2) for end in ("ci99_low", "ci99_high"))
        doubt = f"Their paired ratio is {cell_text(paired['ratio'], 2)} (99% interval: {bounds})."
    else:
        doubt = f"{counted(paired['n'], 'seed')} cannot tell the two apart"
        doubt += " overall, and comparisons.csv has each value." if keys else "."
    return (
        f"{scope}{first.method.iloc[0]} had the {metric.best} {_score(results, first)}, "
        f"{_median(results, first)}, and {second.method.iloc[0]} came next with "
        f"{_median(results, second)}. {doubt}"
    )


def _answer(results: Results, trials: pd.DataFrame, keys: list[str]) -> str:
    """For one method at one setting. Of several networks, the middle one gives the figures."""
    trials = trials.drop_duplicates("trial").sort_values("_loss", kind="stable")
    one, kind = Tested(results, trials.iloc[[len(trials) // 2]]), kind_of(trials)
    failed, count = trials[trials.failed.astype(bool)], len(trials)
    reason = failed.diagnosis.mode()[0] if len(failed) else ""
    has_passed, has_folds = 2 * len(failed) < count, one.has(FOLD) and trials[FOLD].nunique() > 1
    verdict = (
        kind.passed if has_passed else _UNDECIDED if skill.is_undecided(reason) else kind.failed
    )
    text = verdict.format(method=_setting(trials, keys), subject=one.subject)
    if count > 1:
        agreeing = count - len(failed) if has_passed else len(failed)
        text += f" ({agreeing} of {count} {'networks' if has_folds else 'seeds'})"
    if reason:
        is_clause = reason.startswith(("under ", "off ", "runaway "))
        text += f"{'. Otherwise' if has_passed else ':'} {'it ' * (not is_clause)}{reason}"
    if one.scores.status != "ok":
        return f"{text}."
    sentences = [f"{text}.", *kind.evidence(one)]
    if count > 1:
        fold = f", fold {one.scores[FOLD]}" if has_folds else ""
        which = "worse" if count == 2 else "middle"
        sentences.append(f"These numbers are from the {which} one, seed {one.scores.seed}{fold}.")
    return " ".join(filter(None, sentences)).replace(" \n", "\n")
