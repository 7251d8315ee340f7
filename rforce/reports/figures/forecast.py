"""Forecasts of a record over the truth, and their error against lead time."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from rforce.arrays import Array
from rforce.reports.figures import style
from rforce.reports.lead import span
from rforce.results.results import Results
from rforce.signals import Phase
from rforce.targets.chaos import VALID_ERROR


def drawings(results: Results) -> Iterator[tuple[str, str, Callable[[], Figure]]]:
    """Those of these figures that the run's trials have the arrays for."""
    if len(_having(results, "future", 1)):
        caption = "The end of the record, and the forecast of a model that has seen all of it."
        yield "future", caption, partial(future_with_band, results)
    if len(_having(results, "forecast_output", 1)):
        caption = "The test: one forecast of the held-out end, which the model had not seen."
        yield "forecast", caption, partial(forecast_over_truth, results)
        if _is_about_valid_time(results):
            caption = "How the error grows, in forecasts from several starts."
            yield "lead_time", caption, partial(error_against_lead, results)
    if len(_having(results, "ahead_test", 1)):
        caption = (
            "The first channel early in the test, predicted from its true past, and the errors."
        )
        yield "prediction", caption, partial(prediction_over_truth, results)


def _is_about_valid_time(results: Results) -> bool:
    """As with chaos. A dated record is judged by its errors."""
    first = results.trials.trial[results.trials.status != "error"].iloc[0]
    is_dated = results.units(first).calendar.kind == "dates"
    return results.plan.experiment.metric.startswith("valid_") and not is_dated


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
        samples = np.arange(end - len(past), end + len(low) - 1)
        times, label = style.times(results.units(trial.trial), samples)
        later, color = slice(len(past) - 1, None), style.method_color(results, trial.method)
        level = results.settings(trial.trial)["forecast.level"]
        panel.plot(times[: len(past)], past, color=style.TARGET, label="record")
        panel.plot(times[later], forecast, color=color, label="forecast")
        band = f"{100 * level:g}% interval"
        panel.fill_between(times[later], low, high, color=color, alpha=0.2, linewidth=0, label=band)
        panel.set(ylabel=style.plain(name))
        style.time_ticks(panel, times)
        if not channel and len(results.rows) > 1:
            panel.set_title(_title(results, trial).replace("\n", " "))
    axes[-1, 0].set_xlabel(label)
    style.legend_above(figure)
    return figure


def forecast_over_truth(
    results: Results, count: int = 3, channels: int = 3, where: dict[str, Any] | None = None
) -> Figure:
    """A row for each of the first channels of a few trials, after the end of their training."""
    rows = [
        (trial, arrays, channel)
        for _, trial in _having(results, "forecast_output", count, where).iterrows()
        for arrays in [results.arrays(trial.trial, "task")]
        for channel in range(min(channels, arrays["forecast_truth"].shape[1]))
    ]
    figure, axes = style.grid(len(rows), 1, (8.0, 1.5 if len(rows) > 1 else 2.8))
    for panel, (trial, arrays, channel) in zip(axes.flat, rows, strict=True):
        units, lead = results.units(trial.trial), arrays["lead"]
        truth, output = (
            _in_units(results, trial.trial, arrays[f"forecast_{which}"])[:, channel]
            for which in ("truth", "output")
        )
        start, before, past = _training_end(results, trial.trial, channel, lead[-1])
        samples = np.concatenate([before, start + lead - lead[0]])
        times, label = style.times(units, samples)
        if units.own_calendar is None:
            times, label = samples - start + lead[0], "lead time (samples)"
        ahead = times[len(before) :]
        panel.axvspan(ahead[0], ahead[-1], color=style.PHASE_SHADES["test"], lw=0, label="held out")
        panel.plot(times, np.append(past, truth), color=style.TARGET, lw=1.6, label="record")
        if not _is_about_valid_time(results) and 1 < (season := trial.season) <= np.ptp(
            [start, *before]
        ):
            earlier = start - season + (lead - lead[0]) % season
            naive = np.interp(earlier, before, past)
            panel.plot(ahead, naive, "--", color=style.GREY, lw=0.9, label="seasonal naive")
        color = style.method_color(results, trial.method)
        panel.plot(ahead, output, color=color, label=style.plain(trial.method))
        lost = ahead[~(arrays["lead_errors"][:, 0] <= VALID_ERROR)]
        if len(lost) and _is_about_valid_time(results):
            panel.axvline(lost[0], color=style.GREY, linestyle=":", label="no longer valid")
        style.hold_to(panel, np.append(past, truth))
        style.time_ticks(panel, times)
        panel.set(ylabel=style.plain(units.names[channel]), xmargin=0)
        if not channel and len(results.rows) > 1:
            panel.set_title(_title(results, trial).replace("\n", " "))
    axes[-1, 0].set_xlabel(label)
    style.legend_above(figure)
    return figure


def _training_end(
    results: Results, trial: str, channel: int, length: float
) -> tuple[float, Array, Array]:
    """Where the test begins, in samples, and the places and values of some that lead up to it."""
    preview, units = results.arrays(trial, "preview"), results.units(trial)
    samples, first = (
        preview["time"] / units.sample_dt,
        np.searchsorted(preview["phase"], Phase.TEST),
    )
    reach = length if units.calendar.kind == "dates" else length / 4
    # A preview holds the last thousand points of a phase, in some of the channels.
    rows = np.arange(max(np.searchsorted(samples, samples[first] - reach), first - 1000), first)
    if channel not in preview["channels"]:
        return samples[first], samples[:0], samples[:0]
    past = preview["target"][rows, list(preview["channels"]).index(channel)]
    offset, scale = (each[channel] for each in units.outputs)
    return samples[first], samples[rows], offset + scale * past


def error_against_lead(results: Results, count: int = 6) -> Figure:
    """A line for each start, for the first seed of a few sweep points."""
    trials = _having(results, "lead_errors", count)
    figure, axes = style.panels(len(trials), (5.5, 3.3) if len(trials) == 1 else (3.7, 2.7))
    for panel, (_, trial) in zip(axes, trials.iterrows(), strict=True):
        arrays = results.arrays(trial.trial, "task")
        errors = np.clip(arrays["lead_errors"], 1e-16, 10)
        color = style.method_color(results, trial.method)
        panel.plot(arrays["lead"], errors, color=color, alpha=0.6, linewidth=0.8)
        panel.lines[0].set_label(f"{style.plain(trial.method)}, from one start")
        panel.axhline(VALID_ERROR, color=style.GREY, linestyle=":", label="valid below")
        panel.set(yscale="log", xlabel="lead time (samples)", ylabel="RMS error (σ)")
        panel.set_title(f"{_title(results, trial)}\nvalid for {trial.valid_samples:.0f} samples")
    style.legend_above(figure)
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
        units = results.units(trial.trial)
        times, label = style.times(units, arrays["first"] + np.arange(len(truth)))
        own = {"color": style.method_color(results, trial.method)}
        top.plot(times, truth, color=style.TARGET, linewidth=2, label="record")
        top.plot(times, ours, label=style.plain(trial.method), **own)
        style.hold_to(top, truth)
        style.time_ticks(top, times)
        top.set(ylabel=style.plain(units.names[0]))
        ahead = f"{span(units.calendar, results.settings(trial.trial)['target.horizon'])} ahead"
        top.set_title(f"{_title(results, trial)}: {ahead}".replace("\n", " "))
        thin = {"linewidth": 0.7}
        bottom.plot(times, persistence - truth, color=style.GREY, label="persistence", **thin)
        bottom.plot(times, autoregression - truth, color=style.SKY, label="autoregression", **thin)
        bottom.plot(times, ours - truth, **own)
        bottom.set(ylabel="error")
    axes[-1, 0].set_xlabel(label)
    style.legend_above(figure)
    return figure
