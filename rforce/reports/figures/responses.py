"""Single episodes of the tasks that ask for a response to two pulses."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rforce.arrays import Arrays
from rforce.reports.figures import style
from rforce.results.results import Results

_MARKS = {1: "correct", 0: "no match", -1: "wrong"}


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
