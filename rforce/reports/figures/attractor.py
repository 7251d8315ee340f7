"""The phase portrait of a chaotic target and of the output."""

import textwrap

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rforce.arrays import Array
from rforce.reports.figures import style
from rforce.results.results import Results


def attractor(results: Results, count: int = 6) -> Figure:
    """The test phase's output and target, in the plane of two variables or of a delay."""
    trials = style.examples(results, count)
    figure, axes = style.panels(len(trials), (3.6, 3.3))
    for panel, (_, trial) in zip(axes, trials.iterrows(), strict=False):
        title = textwrap.fill(f"{style.describe(trial, results.plan.swept)}, seed {trial.seed}", 44)
        arrays = results.arrays(trial.trial, "task")
        if "portrait_output" not in arrays:
            panel.set_axis_off()
            panel.set_title(f"{title}\nno portrait: {trial.get('diagnosis') or 'it has no test'}")
            continue
        color = style.method_color(results, trial.method)
        draw_portrait(panel, arrays["portrait_target"], style.TARGET, "target", linewidth=0.6)
        draw_portrait(panel, arrays["portrait_output"], color, style.plain(trial.method))
        scores = f"valid for {trial.valid_time:.3g} s, distance {trial.attractor_distance:.2g}"
        panel.set_title(f"{title}\n{scores}")
    style.legend_above(figure, 3)
    return figure


def draw_portrait(axes: Axes, points: Array, color: str, label: str, linewidth: float = 1) -> None:
    """The first two of three variables, or a single one against its delayed self."""
    axes.plot(points[:, 0], points[:, 1], color=color, label=label, linewidth=linewidth)
    names = ("x", "y") if points.shape[1] == 3 else ("value", "value one delay earlier")
    axes.set(xlabel=names[0], ylabel=names[1])
