"""Tasks with inputs: what went in, beside what came out."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rforce.arrays import Arrays
from rforce.reports.extras import having
from rforce.reports.figures import style
from rforce.results.results import Results

_MOST_BITS = 6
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
    """Evenly spaced conditions from the first trial's test, in scaled units, and all errors."""
    for trial, arrays in having(results, "condition"):
        shown, channels = arrays["shown"], arrays["target"].shape[2]
        units, color = results.units(trial.trial), style.method_color(results, trial.method)
        size = (max(2.0 * len(shown), 6.0) + 0.4, 1.5 * channels + 4.0)
        figure = Figure(figsize=size, layout="constrained")
        places = figure.add_gridspec(2, 1, height_ratios=[1 + channels, 1])
        above = places[0].subgridspec(1 + channels, len(shown))
        axes = above.subplots(squeeze=False, sharex=True, sharey="row")
        time = np.arange(arrays["target"].shape[1]) * units.sample_interval
        for place, (top, *rest) in enumerate(axes.T):
            for number, values in enumerate(arrays["inputs"][place].T):
                shade = style.PALETTE[(number + 2) % len(style.PALETTE)]
                top.plot(time, values, color=shade, lw=0.9, label=f"input {number + 1}")
            top.set_title(f"condition {shown[place]}")
            counted = arrays["counted"][place]
            for channel, panel in enumerate(rest):
                target = np.where(counted, arrays["target"][place, :, channel], np.nan)
                panel.plot(time, arrays["output"][place, :, channel], color=color, label="output")
                panel.plot(time, target, ":", color=style.TARGET, label="target")
                if not counted.all():
                    look = {"color": "#e8e8e8", "transform": panel.get_xaxis_transform()}
                    panel.fill_between(time, 0, 1, where=~counted, label="not counted", **look)
            rest[-1].set_xlabel("time")
        for panel, name in zip(axes[:, 0], ("inputs", *units.names), strict=False):
            panel.set_ylabel(style.plain(name))
        panel = figure.add_subplot(places[1])
        panel.bar(arrays["condition"], arrays["condition_mae"], color=color)
        panel.axhline(trial.baseline_mae, color=style.GREY, linestyle=":", label="baseline")
        panel.xaxis.set_major_locator(MaxNLocator(integer=True))
        which = "held-out condition" if arrays["held_out"] else "condition (all were trained on)"
        panel.set(xlabel=which, ylabel="test MAE", title=style.describe(trial, results.plan.swept))
        style.legend_above(figure, 7)
        return figure
    return None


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
