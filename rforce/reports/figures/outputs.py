"""The output over the target: through the three phases, and as a phase portrait."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rforce.arrays import Array, Arrays
from rforce.reports.figures import style
from rforce.results.results import Results


def output_over_target(results: Results, count: int = 8) -> Figure:
    """A row for each example: all phases on the left, and the end of the test on the right."""
    trials = style.examples(results, count)
    previews = [(trial, results.arrays(trial.trial, "preview")) for _, trial in trials.iterrows()]
    panels = [
        (trial, preview, place)
        for trial, preview in previews
        for place in range(len(preview["channels"]) if len(previews) <= 2 else 1)
    ]
    figure, axes = style.column(
        len(panels), 2, 1.15 if len(panels) > 2 else 1.35, width_ratios=[3, 1], sharey="row"
    )
    for (whole, end), (trial, preview, place) in zip(axes, panels, strict=True):
        color = style.method_color(results, trial.method)
        draw_phases(whole, preview, color, "_output", place)
        channel = preview["channels"][place]
        names = results.units(trial.trial).names
        column = place if results.rows[trial.name].trials[0].channel is not None else channel
        name = f", {style.plain(names[column])}" if len(names) > 1 else ""
        remark = f" ({trial.diagnosis})" if trial.failed else ""
        title = f"{style.describe(trial, results.plan.swept)}, seed {trial.seed}{name}{remark}"
        style.title(whole, title, 2.35)
        end.plot(preview["final_time"], preview["final_output"][:, column], color=color)
        end.plot(preview["final_time"], preview["final_target"][:, column], **_TARGET_LINE)
        whole.locator_params(axis="y", nbins=3)
        end.set_xticks([])
        end.set_xlabel(f"last {np.ptp(preview['final_time']):.3g} s", fontsize=7, labelpad=3)
    axes[-1, 0].set_xlabel("simulated time (s)")
    style.legend_above(figure)
    return figure


_TARGET_LINE: dict[str, Any] = {"color": style.TARGET, "linewidth": 0.8, "linestyle": (0, (3, 1.5))}


def draw_phases(
    axes: Axes, preview: Arrays, color: str, label: str = "output", place: int = 0
) -> None:
    """Draw one channel of a preview, with the phases shaded and any skipped time cut out."""
    time, target, output = preview["time"], preview["target"][:, place], preview["output"][:, place]
    steps = np.diff(time, prepend=time[0])
    usual = np.median(steps[1:]) if len(time) > 1 else 1.0
    cuts = np.flatnonzero(steps > 1.5 * usual)
    position = time[0] + np.cumsum(np.minimum(steps, usual)) if len(cuts) else time
    axes.plot(position, output, color=color, label=label)
    axes.plot(position, target, label="target", **_TARGET_LINE)
    for number, (phase, shade) in enumerate(style.PHASE_SHADES.items()):
        if len(within := position[preview["phase"] == number]):
            axes.axvspan(within[0], within[-1] + usual, color=shade, zorder=0, lw=0, label=phase)
    if len(cuts):
        for cut in cuts:
            axes.axvline(position[cut], color="white", linewidth=6, zorder=3)
            axes.axvline(position[cut], color=style.GREY, ls=":", zorder=4, label="time skipped")
        axes.set_xticks(*_round_times(time, position, usual))
    if np.isfinite(target).any():
        low, high = np.nanmin(target), np.nanmax(target)
        margin = 0.45 * (high - low) or 1.0
        axes.set_ylim(low - margin, high + margin)
    axes.set_xlim(position[0], position[-1] + usual)
    axes.set_ylabel("output")


def _round_times(time: Array, position: Array, step: float) -> tuple[list[float], list[str]]:
    """The places and the labels of a few round times, among those that are not skipped."""
    found: dict[float, str] = {}
    for count in (3, 6, 15, 40):  # the roundest first
        for moment in MaxNLocator(count, steps=[1, 2, 5]).tick_values(time[0], time[-1]):
            nearest = np.abs(time - moment).argmin()
            gaps = [abs(position[nearest] - other) for other in found]
            is_apart = min(gaps, default=np.inf) > 0.2 * np.ptp(position)
            if is_apart and abs(time[nearest] - moment) <= step:
                found[position[nearest]] = f"{moment:g}"
    return list(found), list(found.values())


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
