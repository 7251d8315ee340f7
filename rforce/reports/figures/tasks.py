"""Tasks with inputs: what went in, beside what came out."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rforce.arrays import Array, Arrays, under
from rforce.errors import InputError
from rforce.reports import behaviour
from rforce.reports.extras import having
from rforce.reports.figures import style
from rforce.results.results import Results
from rforce.signals import Units

_MOST_BITS = _MOST_POINTS = 6
_Point = list[tuple[pd.Series, Arrays]]
_MOST_CURVES = 8
_MARKS = {1: "correct", 0: "no match", -1: "wrong"}


def bits(results: Results) -> Figure | None:
    """The start of the first trial's test: each bit's pulses, its target and its output."""
    for trial, arrays in having(results, "time"):
        count, time = min(arrays["target"].shape[1], _MOST_BITS), arrays["time"]
        figure, axes = style.grid(count, 1, (8.0, 1.3), sharex=True)
        color = style.method_color(results, trial.method)
        for bit, panel in enumerate(axes.flat):
            panel.fill_between(time, arrays["inputs"][:, bit], color="#bbbbbb", lw=0, label="input")
            panel.plot(time, arrays["output"][:, bit], color=color, label="output")
            panel.plot(time, arrays["target"][:, bit], ":", color=style.TARGET, label="target")
            panel.set_ylabel(f"bit {bit + 1}")
        title = f"{style.describe(trial, results.plan.swept)}: {trial.accuracy:.2%} right"
        axes[0, 0].set_title(title)
        axes[-1, 0].set_xlabel("time in the test (s)")
        style.legend_above(figure)
        return figure
    return None


def conditions(results: Results) -> Figure | None:
    """A few test trials, and the scaled error in each condition. A mark is a seed."""
    points = _points(results, "condition")
    if not points:
        return None
    trial, arrays = points[0][0]
    places = sorted({int(key.split(".")[1]) for key in arrays if key.startswith("shown.")})
    units = results.units(trial.trial)
    names = units.names[: arrays[f"shown.{places[0]}.target"].shape[1]] if places else ()
    size = (max(2.0 * len(places), 6.0) + 0.4, 1.5 * len(names) + 4.0)
    figure = Figure(figsize=size, layout="constrained")
    halves = figure.add_gridspec(2, 1, height_ratios=[1 + len(names), 1])
    if places:
        grid = halves[0].subgridspec(1 + len(names), len(places))
        axes = grid.subplots(squeeze=False, sharex=True, sharey="row")
        for place, panels in zip(places, axes.T, strict=True):
            _draw_trial(results, panels, points, place, units)
        with suppress(InputError):  # the file, which alone has the inputs' names, has changed
            named = results.signal(trial.trial).preparation().input_names
            for top in axes[0]:
                for line, name in zip(top.lines, named, strict=False):
                    line.set_label(style.plain(name))
        for panel, name in zip(axes[:, 0], ("inputs", *names), strict=True):
            panel.set_ylabel(style.plain(name))
    panel = figure.add_subplot(halves[1])
    for number, point in enumerate(points):
        shift = 0.5 * (number - (len(points) - 1) / 2) / len(points)
        look = _look(results, point[0][0], number)
        look |= {"ls": "", "alpha": 0.7, "clip_on": False}
        for _, own in point:
            panel.plot(own["condition"] + shift, own["condition_mae"], **look)
    panel.set_xlim(*np.add(panel.get_xlim(), (-0.3, 0.3)))  # a lone condition's marks stay together
    panel.axhline(trial.baseline_mae, color=style.GREY, linestyle=":", label="best constant")
    panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    which = "condition, on new trials" if arrays["held_out"] else "condition (all were trained on)"
    panel.set(xlabel=which, ylabel="test MAE", ylim=(0, None))
    style.legend_above(figure, 7)
    return figure


def _points(results: Results, key: str) -> list[_Point]:
    """For a few points of the sweep, all their seeds and folds that have this array."""
    keys = ["method", *results.plan.swept]
    groups = results.trials.groupby(keys, sort=False, dropna=False)
    examples = style.examples(results, _MOST_POINTS).index
    shown = (group for _, group in groups if group.index.isin(examples).any())
    return [found for group in shown if (found := list(having(results, key, trials=group)))]


def _look(results: Results, trial: pd.Series, number: int) -> dict[str, Any]:
    """A method has its colour, unless the points of a sweep must be told apart."""
    swept = results.plan.swept
    color = style.PALETTE[number] if swept else style.method_color(results, trial.method)
    return {"color": color, "marker": style.MARKERS[number], "label": style.describe(trial, swept)}


def _draw_trial(
    results: Results, panels: Array, points: list[_Point], place: int, units: Units
) -> None:
    """One of the first seed's trials, with the output of each network that met the same inputs."""
    (_, arrays), (top, *rest) = points[0][0], panels
    example = under(arrays, f"shown.{place}.")
    time = units.time_of(np.arange(len(example["target"])))
    for number, values in enumerate(example["inputs"].T):
        if number < len(units.inputs.scale):  # the others are cues of our own
            values = units.inputs.of(slice(number, number + 1)).to_user(values)
        shade = colormaps["tab20b"](9 * number % 20)  # none of the methods' colours
        top.plot(time, values, color=shade, lw=0.9, label=f"input {number + 1}")
    condition = arrays["label.condition"][place]
    top.set_title(f"condition {condition}")
    same = [
        (_look(results, trial, number) | {"marker": "", "lw": 1}, own["output"])
        for number, point in enumerate(points)
        for trial, found in point
        if (own := under(found, f"shown.{place}."))
        and np.array_equal(own["target"], example["target"], True)
        and own["inputs"].shape == example["inputs"].shape
        and np.allclose(own["inputs"], example["inputs"])
    ]
    for channel, panel in enumerate(rest):
        to_user = units.outputs.of(slice(channel, channel + 1)).to_user
        for look, output in same:
            panel.plot(time, to_user(output[:, channel]), **look)
        target = to_user(example["target"][:, channel])
        panel.plot(time, target, ":", color=style.TARGET, label="target")
        if np.isnan(target).any():
            look = {"color": "#e8e8e8", "transform": panel.get_xaxis_transform()}
            panel.fill_between(time, 0, 1, where=np.isnan(target), label="not counted", **look)
    rest[-1].set_xlabel("time")


def psychometric(results: Results) -> Figure | None:
    """Choices on new trials: the mean with its 99% interval, and a thin line for each seed."""
    table = behaviour.psychometric(results)
    if table is None:
        return None
    measure = "share" if table.share.notna().all() else "accuracy"
    curves = list(table.groupby(["stimulus", "context"], sort=False))[:_MOST_CURVES]
    figure, panels = style.panels(len(curves), (3.6, 2.8), 2, sharey=True)
    keys = ["method", *results.plan.swept]
    for panel, ((stimulus, context), rows) in zip(panels, curves, strict=True):
        for number, (_, trial) in enumerate(style.examples(results, _MOST_POINTS).iterrows()):
            is_same = (rows[keys] == trial[keys]) | (rows[keys].isna() & trial[keys].isna())
            _draw_curve(panel, rows[is_same.all(axis=1)], measure, _look(results, trial, number))
        title = f"context: {style.plain(context)}" if context != "" else ""
        panel.set(xlabel=stimulus, ylim=(-0.03, 1.03), title=title)
        if stimulus == "answer":
            panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    for panel in panels[::2]:
        panel.set_ylabel("share of the higher option" if measure == "share" else "accuracy")
    style.legend_above(figure, 4)
    return figure


def _draw_curve(axes: Axes, rows: pd.DataFrame, measure: str, look: dict[str, Any]) -> None:
    for _, own in rows.groupby("seed") if rows.seed.nunique() > 1 else ():
        axes.plot(own.value, own[measure], color=look["color"], lw=0.6, alpha=0.5, label="one seed")
    # The seeds may all have met the same trials, so the interval counts those of one.
    mean = rows.groupby("value")[[measure, "trials"]].mean()
    bounds = behaviour.wilson(mean[measure].to_numpy(), mean.trials.to_numpy())
    axes.fill_between(
        mean.index, *bounds, color=look["color"], alpha=0.15, lw=0, label="99% interval"
    )
    axes.plot(mean[measure], **look)
    if (ideal := rows.groupby("value")[f"ideal_{measure}"].mean()).notna().any():
        axes.plot(ideal, ":", color=style.TARGET, label="ideal observer", zorder=3)


def responses(results: Results) -> Figure:
    """A few test episodes, chosen by their pulses alone, in a panel for each of a few trials."""
    trials = style.examples(results, 3)
    figure, axes = style.grid(1, len(trials), (4.2, 4.6))
    for panel, (_, trial) in zip(axes.flat, trials.iterrows(), strict=True):
        color = style.method_color(results, trial.method)
        draw_episodes(panel, marked_episodes(results, trial.trial), color)
        panel.set_title(style.describe(trial, results.plan.swept))
    style.legend_above(figure, 4)
    return figure


def marked_episodes(results: Results, trial: str) -> Arrays:
    """A trial's marks and examples. It has none if it diverged or its test held no episode."""
    return results.arrays(trial, "task") if results.has(trial, "task") else {}


def draw_episodes(axes: Axes, marked: Arrays, color: str) -> None:
    """The example episodes, one above the other."""
    examples, spacing = marked.get("examples", ()), 4.0
    labels = []
    for place, index in enumerate(examples):
        time, pulses, hint, target, output = marked[f"example_{index}"].T
        level = spacing * place
        axes.plot(time, level + pulses, color=style.GREY, linewidth=0.9, label="input")
        if hint.any():
            axes.plot(time, level + hint, "--", color=style.ORANGE, label="hint")
        axes.plot(time, level + output, color=color, linewidth=1.6, label="output")
        axes.plot(time, level + target, ":", color=style.TARGET, label="target")
        labels.append(f"{marked['gap'][index]:.2f} s\n{_MARKS[marked['mark'][index]]}")
    if not labels:
        axes.text(0.5, 0.5, "no episode was marked", ha="center", transform=axes.transAxes)
    axes.set_yticks([spacing * place for place in range(len(labels))], labels)
    axes.set(xlabel="time since the first pulse (s)", ylabel=f"gap (rows are {spacing:g} apart)")
    axes.set_ylim(-2.5, spacing * max(len(labels), 1) - 1.5)
