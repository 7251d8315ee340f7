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
from rforce.signals import Phase

_WINDOW = 240
"""Points of a preview: two periods of a periodic signal."""


def output_over_target(results: Results, count: int = 6) -> Figure:
    """A row for each example, and a column for each of the three moments that matter."""
    trials = style.examples(results, count)
    previews = [(trial, results.arrays(trial.trial, "preview")) for _, trial in trials.iterrows()]
    rows = [
        (trial, preview, place)
        for trial, preview in previews
        for place in range(len(preview["channels"]) if len(previews) <= 2 else 1)
    ]
    height = 1.3 if len(rows) > 1 else 1.9
    figure, axes = style.grid(len(rows), 3, (2.4, height), width_ratios=[2, 3, 2], sharey="row")
    for panels, (trial, preview, place) in zip(axes, rows, strict=True):
        units, color = results.units(trial.trial), style.method_color(results, trial.method)
        is_independent = results.rows[trial.name].trials[0].channel is not None
        channel = place if is_independent else preview["channels"][place]
        offset, scale = (each[channel] for each in units.outputs)
        target, output = (offset + scale * preview[key][:, place] for key in ("target", "output"))
        time, phases = preview["time"], preview["phase"]
        windows = _windows(preview, np.nan_to_num(trial.get("valid_time", 0)))
        for panel, (moment, shown) in zip(panels, windows.items(), strict=True):
            times, label = style.times(units, time[shown] / units.sample_dt)
            panel.plot(times, output[shown], color=color, label=style.plain(trial.method))
            panel.plot(times, target[shown], label="target", **_TARGET_LINE)
            for number, (phase, shade) in enumerate(style.PHASE_SHADES.items()):
                if len(within := times[phases[shown] == number]):
                    panel.axvspan(within[0], within[-1], color=shade, zorder=0, lw=0, label=phase)
            panel.margins(x=0)
            style.time_ticks(panel, times, 4)
            if panel in axes[-1]:
                panel.set_xlabel(f"{label}\n{moment}" if panel is panels[1] else f"\n{moment}")
        name = units.names[channel]
        panels[0].set_ylabel("output" if name == "channel_0" else style.plain(name))
        style.hold_to(panels[0], target)
        if not place and len(previews) > 1:
            outcome = f": {trial.diagnosis}" if trial.failed else ""
            style.title(panels[0], style.describe(trial, results.plan.swept) + outcome, 7)
    style.legend_above(figure)
    return figure


def _windows(preview: Arrays, valid_time: float) -> dict[str, Array]:
    """The rows of a preview to draw for each moment. None reaches across skipped time."""
    time, phase = preview["time"], preview["phase"]
    steps = np.diff(time, prepend=time[0])
    stretch = np.cumsum(steps > 1.5 * np.median(steps))
    first, switch = np.minimum(np.searchsorted(phase, [Phase.TRAIN, Phase.TEST]), len(time) - 1)
    after = max(_WINDOW, np.searchsorted(time, time[switch] + 1.5 * valid_time) - switch)
    rows = np.arange(len(time))

    def around(row: int, before: int, after: int) -> Array:
        return rows[(rows >= row - before) & (rows < row + after) & (stretch == stretch[row])]

    return {
        "training begins": around(first, _WINDOW // 4, _WINDOW),
        "learning stops": around(switch, _WINDOW // 2, after),
        "the run ends": around(len(time) - 1, _WINDOW, 1),
    }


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
        to_user = results.units(trial.trial).outputs.to_user
        target, output = (to_user(arrays[f"portrait_{key}"]) for key in ("target", "output"))
        draw_portrait(panel, target, style.TARGET, "target", linewidth=0.6)
        draw_portrait(panel, output, color, style.plain(trial.method))
        scores = f"valid for {trial.valid_time:.3g} s, distance {trial.attractor_distance:.2g}"
        panel.set_title(f"{title}\n{scores}")
    style.legend_above(figure, 3)
    return figure


def draw_portrait(axes: Axes, points: Array, color: str, label: str, linewidth: float = 1) -> None:
    """The first two of three variables, or a single one against its delayed self."""
    axes.plot(points[:, 0], points[:, 1], color=color, label=label, linewidth=linewidth)
    names = ("x", "y") if points.shape[1] == 3 else ("value", "value one delay earlier")
    axes.set(xlabel=names[0], ylabel=names[1])
