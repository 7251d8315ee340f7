"""Forecasts of a record over the truth, and their error against lead time."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rforce.arrays import Array
from rforce.reports.figures import style
from rforce.results.results import Results
from rforce.targets.chaos import VALID_ERROR


def drawings(results: Results) -> Iterator[tuple[str, str, Callable[[], Figure]]]:
    """Those of these figures that the run's trials have the arrays for."""
    if len(_having(results, "future", 1)):
        caption = "The end of the record, and the forecast of a model that has seen all of it."
        yield "future", caption, partial(future_with_band, results)
    if len(_having(results, "forecast_output", 1)):
        caption = "The test: a forecast of the held-out end, in the record's units."
        yield "forecast", caption, partial(forecast_over_truth, results)
        caption = "The error of the forecast from each start. It is valid below the dotted line."
        yield "lead_time", caption, partial(error_against_lead, results)
    if len(_having(results, "ahead_test", 1)):
        caption = (
            "The first channel early in the test, predicted from its true past, and the errors."
        )
        yield "prediction", caption, partial(prediction_over_truth, results)


def _having(
    results: Results, array: str, count: int, where: dict[str, Any] | None = None
) -> pd.DataFrame:
    trials = style.examples(results, max(count, 3))
    if where:
        finished = results.select(where).query("status != 'error'")
        trials = finished.drop_duplicates(["method", *results.plan.swept]).head(count)
    return trials[[array in results.arrays(trial, "task") for trial in trials.trial]]


def _title(results: Results, trial: pd.Series) -> str:
    keys = [key for key in results.plan.swept if key != "grid"]
    return f"{style.describe(trial, keys)}, seed {trial.seed}".replace(", ", ",\n", len(keys) > 1)


def _in_units(results: Results, trial: str, values: Array) -> Array:
    offset, scale = (each[: values.shape[1]] for each in results.units(trial).outputs)
    return offset + scale * values


def _hold_to(axes: Axes, truth: Array) -> None:
    """An output that blows up must not flatten the truth."""
    margin = 0.25 * np.ptp(truth) or 1.0
    axes.set_ylim(truth.min() - margin, truth.max() + margin)


def future_with_band(results: Results, count: int = 3, channels: int = 4) -> Figure:
    """A row for each of the first channels of a few trials, on the user's times."""
    rows = [
        (trial, channel, name)
        for _, trial in _having(results, "future", count).iterrows()
        for channel, name in enumerate(results.units(trial.trial).names[:channels])
    ]
    figure, axes = style.grid(len(rows), 1, (8.0, 1.9 if len(rows) > 1 else 3.2), sharex=True)
    for panel, (trial, channel, name) in zip(axes.flat, rows, strict=True):
        arrays = results.arrays(trial.trial, "task")
        past, end = arrays["past"][:, channel], int(arrays["length"])
        # Each line begins at the last true value, so that a single sample shows too.
        forecast, low, high = (np.append(past[-1], own) for own in arrays["future"][..., channel])
        times = results.units(trial.trial).calendar.times(end - len(past), end + len(low) - 1)
        label, later = style.plain(str(times.name)), slice(len(past) - 1, None)
        if isinstance(times, pd.PeriodIndex):
            times = times.to_timestamp()
        elif isinstance(times, pd.TimedeltaIndex):
            times, label = times.total_seconds(), f"{label} (s)"
        color, level = (
            style.method_color(results, trial.method),
            results.settings(trial.trial)["forecast.level"],
        )
        panel.plot(times[: len(past)], past, color=style.TARGET, label="record")
        panel.plot(times[later], forecast, color=color, label="forecast")
        band = f"{100 * level:g}% interval"
        panel.fill_between(times[later], low, high, color=color, alpha=0.2, linewidth=0, label=band)
        panel.set(ylabel=style.plain(name))
        if not channel and len(results.rows) > 1:
            panel.set_title(_title(results, trial).replace("\n", " "))
    axes[-1, 0].set_xlabel(label)
    style.legend_above(figure)
    return figure


def forecast_over_truth(
    results: Results, count: int = 3, channels: int = 3, where: dict[str, Any] | None = None
) -> Figure:
    """A row for each of the first channels of a few trials."""
    rows = [
        (trial, channel, name)
        for _, trial in _having(results, "forecast_output", count, where).iterrows()
        for channel, name in enumerate(results.units(trial.trial).names[:channels])
    ]
    figure, axes = style.grid(len(rows), 1, (8.0, 1.5 if len(rows) > 1 else 2.4))
    for panel, (trial, channel, name) in zip(axes.flat, rows, strict=True):
        arrays = results.arrays(trial.trial, "task")
        truth, output = (
            _in_units(results, trial.trial, arrays[f"forecast_{which}"])[:, channel]
            for which in ("truth", "output")
        )
        panel.plot(arrays["lead"], truth, color=style.TARGET, linewidth=1.8, label="truth")
        color = style.method_color(results, trial.method)
        panel.plot(arrays["lead"], output, color=color, label=style.plain(trial.method))
        if len(lost := arrays["lead"][~(arrays["lead_errors"][:, 0] <= VALID_ERROR)]):
            panel.axvline(lost[0], color=style.GREY, linestyle=":", label="no longer valid")
        _hold_to(panel, truth)
        panel.set(ylabel=style.plain(name))
        if not channel:
            panel.set_title(_title(results, trial).replace("\n", " "))
    axes[-1, 0].set_xlabel("lead time (samples)")
    style.legend_above(figure)
    return figure


def error_against_lead(results: Results, count: int = 6) -> Figure:
    """A line for each start, for the first seed of a few sweep points."""
    trials = _having(results, "lead_errors", count)
    figure, axes = style.panels(len(trials), (5.5, 3.3) if len(trials) == 1 else (3.7, 2.7))
    for panel, (_, trial) in zip(axes, trials.iterrows(), strict=True):
        arrays = results.arrays(trial.trial, "task")
        errors = np.clip(arrays["lead_errors"], 1e-16, 10)
        color = style.method_color(results, trial.method)
        panel.plot(arrays["lead"], errors, color=color, alpha=0.6, linewidth=0.8)
        panel.axhline(VALID_ERROR, color=style.GREY, linestyle=":")
        panel.set(yscale="log", xlabel="lead time (samples)", ylabel="RMS error (σ)")
        panel.set_title(f"{_title(results, trial)}\nvalid for {trial.valid_samples:.0f} samples")
    return figure


def prediction_over_truth(results: Results, count: int = 3) -> Figure:
    """The first channel of a few trials with a horizon, above its error and the baselines'."""
    trials = _having(results, "ahead_test", count)
    figure, axes = style.grid(2 * len(trials), 1, (8.0, 1.9), sharex=True)
    for (top, bottom), (_, trial) in zip(axes.reshape(-1, 2), trials.iterrows(), strict=True):
        arrays = results.arrays(trial.trial, "task")
        truth, ours, persistence, autoregression = (
            _in_units(results, trial.trial, arrays[f"ahead_{name}"])[:, 0]
            for name in ("truth", "test", "persistence", "autoregression")
        )
        samples = arrays["first"] + np.arange(len(truth))
        own = {"color": style.method_color(results, trial.method)}
        top.plot(samples, truth, color=style.TARGET, linewidth=2.4, label="truth")
        top.plot(samples, ours, label=style.plain(trial.method), **own)
        _hold_to(top, truth)
        top.set(ylabel=style.plain(results.units(trial.trial).names[0]))
        ahead = f"{results.settings(trial.trial)['target.horizon']} ahead"
        top.set_title(f"{_title(results, trial)}: {ahead}".replace("\n", " "))
        thin = {"linewidth": 0.7}
        bottom.plot(samples, persistence - truth, color=style.GREY, label="persistence", **thin)
        bottom.plot(
            samples, autoregression - truth, color=style.SKY, label="autoregression", **thin
        )
        bottom.plot(samples, ours - truth, **own)
        bottom.set(ylabel="error")
    axes[-1, 0].set_xlabel("sample")
    style.legend_above(figure)
    return figure
