"""R-FORCE's figures of movements: Fig. 8, and Table 3 as a chart."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.animation import FuncAnimation
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rforce.reports.figures import style
from rforce.reports.figures.skeletons import (
    draw_skeleton,
    draw_strip,
    last_repetition,
    outline,
    project,
)
from rforce.reports.summary import paper_statistics
from rforce.results.results import Results
from rforce.simulation.preview import spread

_FRAMES, _READOUTS = 30, 7


def readouts(results: Results, where: dict[str, Any]) -> Figure:
    """Fig. 8 A: one reservoir, and some of its readouts over the test's first repetitions."""
    trial = results.select(where).iloc[0]
    signal, test = results.signal(trial.trial), results.arrays(trial.trial, "outputs")
    names, color = signal.units().names, style.method_color(results, trial.method)
    shown = spread(len(names), _READOUTS)
    levels = -2.6 * np.arange(len(shown))
    figure, ((sketch, traces),) = style.grid(1, 2, (4.4, 3.8), sharey=True, width_ratios=[2, 3])

    place = np.arange(60)  # a sunflower's spiral fills a disc evenly
    units = np.sqrt(place / 60) * np.exp(2.4j * place) - 1
    across, up = units.real, levels.mean() + 5 * units.imag
    sources = sorted(np.argsort(-across)[: len(levels)], key=lambda unit: -up[unit])
    for level, source in zip(levels, sources, strict=True):
        sketch.plot([across[source], 1], [up[source], level], color=style.GREY, lw=0.6)
    for step in 8, 13:
        ends = [across[:-step], across[step:]], [up[:-step], up[step:]]
        sketch.plot(*ends, color=style.GREY, lw=0.3)
    sketch.plot(across, up, "o", color=style.GREY)
    sketch.plot(np.ones(len(levels)), levels, "o", color=color, markersize=9)
    sketch.set_title(f"{trial['size']} units, {len(names)} readouts")
    sketch.set_axis_off()

    early = test["time"] < test["time"][0] + 3 * (signal.period or np.inf)
    for level, channel in zip(levels, shown, strict=True):
        time, output, target = (test[key][early] for key in ("time", "output", "target"))
        traces.plot(time, output[:, channel] + level, color=color, lw=1.8, label=trial.method)
        traces.plot(time, target[:, channel] + level, "--", c=style.TARGET, lw=0.8, label="target")
    traces.set_yticks(levels, [names[channel] for channel in shown])
    traces.tick_params(labelleft=True)
    traces.set(xlabel="time (s of the network; a frame lasts one)", xmargin=0)
    style.legend_above(figure)
    return figure


def errors_by_coordinate(results: Results, where: dict[str, Any]) -> Figure:
    """Fig. 8 B."""
    trials = results.select(where).drop_duplicates("method")
    figure, ((axes,),) = style.grid(size=(6.4, 3.4))
    for place, trial in enumerate(trials.itertuples()):
        errors, color = _errors(results, trial.trial), style.method_color(results, trial.method)
        across = place + np.linspace(-0.25, 0.25, len(errors))
        axes.plot(across, errors, ".", color=color, label=trial.method)
        worst = errors.argmax()
        axes.plot(across[worst], errors[worst], "x", color=style.BLACK, markersize=9, label="worst")
    names = [_name(trial).replace(" (", "\n(") for _, trial in trials.iterrows()]
    axes.set_xticks(range(len(trials)), names)
    axes.set(xlabel="method", ylabel="test MAE of a coordinate", yscale="log")
    style.legend_above(figure, 3)
    return figure


def worst_coordinates(results: Results, where: dict[str, Any]) -> Figure:
    """Fig. 8 C."""
    trials = results.select(where).drop_duplicates("method")
    figure, axes = style.grid(len(trials), 1, (9.0, 1.5), sharex=True)
    for panel, (_, trial) in zip(axes.flat, trials.iterrows(), strict=True):
        errors, test = _errors(results, trial.trial), results.arrays(trial.trial, "outputs")
        worst, color = errors.argmax(), style.method_color(results, trial.method)
        panel.plot(test["time"], test["output"][:, worst], color=color, label=trial.method)
        panel.plot(
            test["time"], test["target"][:, worst], "--", color=style.TARGET, lw=0.8, label="target"
        )
        coordinate = results.signal(trial.trial).units().names[worst]
        panel.set_title(f"{_name(trial)}: {coordinate}, test MAE {errors[worst]:.2g}", loc="left")
        panel.set(xlabel="time (s of the network; a frame lasts one)", ylabel="output", xmargin=0)
        panel.label_outer()
    style.legend_above(figure)
    return figure


def skeletons(results: Results, where: dict[str, Any]) -> Figure:
    """Fig. 8 D."""
    trials = results.select(where).drop_duplicates("target.movement")
    figure, axes = style.grid(len(trials), size=(9.0, 1.9))
    for panel, (_, trial) in zip(axes.flat, trials.iterrows(), strict=True):
        color = style.method_color(results, trial.method)
        draw_strip(panel, *last_repetition(results, trial.trial), color, trial.method)
        movement = trial["target.movement"].replace("_", " ")
        panel.set_title(f"{movement}: test MAE {trial.test_mae:.2g}", loc="left")
    axes[-1, 0].set_xlabel("share of the repetition")
    style.legend_above(figure)
    return figure


def animation(results: Results, where: dict[str, Any]) -> FuncAnimation:
    """One repetition, at the speed at which it was recorded."""
    trial = results.select(where).iloc[0]
    poses, signal = last_repetition(results, trial.trial), results.signal(trial.trial)
    flat = project(poses[0])
    (left, bottom), (right, top) = flat.min(axis=(0, 1)) - 30, flat.max(axis=(0, 1)) + 30
    figure, (panels,) = style.grid(1, 2, (2.4, 3.4), sharex=True, sharey=True)
    looks = {"true": style.TARGET, _name(trial): style.method_color(results, trial.method)}
    lines = []
    for panel, joints, (label, color) in zip(panels, poses, looks.items(), strict=True):
        lines.append(draw_skeleton(panel, joints[0], color=color, label=label))
        panel.set(xlim=(left, right), ylim=(bottom, top), aspect="equal", xlabel="across (cm)")
    panels[0].set_ylabel("height (cm)")
    style.legend_above(figure)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")  # or every frame is laid out anew

    def show(moment: int) -> list[Line2D]:
        for line, joints in zip(lines, poses, strict=True):
            line.set_data(*outline(joints[moment]))
        return lines

    units, moments = signal.units(), spread(len(flat), _FRAMES)
    seconds = (signal.period or 1) * units.sample_interval / units.sample_dt
    return FuncAnimation(figure, show, moments.tolist(), interval=1000 * seconds / len(moments))


def errors_by_movement(results: Results, where: dict[str, Any]) -> Figure:
    """A panel for each size and g."""
    trials = results.select(where)
    figure, axes = style.grid(trials["size"].nunique(), trials.g.nunique(), (3.7, 2.6), sharey=True)
    for panel, ((size, g), own) in zip(axes.flat, trials.groupby(["size", "g"]), strict=True):
        _draw_by_movement(panel, results, own)
        panel.set(title=f"N = {size}, g = {g}", xlabel="movement", ylabel="test MAE", yscale="log")
        panel.label_outer()
    style.legend_above(figure)
    return figure


def _draw_by_movement(axes: Axes, results: Results, trials: pd.DataFrame) -> None:
    movements, methods = list(trials["target.movement"].unique()), results.plan.methods
    for (movement, method), own in trials.groupby(["target.movement", "method"], sort=False):
        number, found = methods.index(method), paper_statistics(results, own)
        across = movements.index(movement) + 0.6 * ((number + 0.5) / len(methods) - 0.5)
        color, marker = style.method_color(results, method), style.MARKERS[number]
        axes.errorbar(across, found["mean"], found["ci99"], fmt=marker, c=color, label=method)
        if found["diverged"]:
            edge = axes.get_xaxis_transform()
            axes.plot(across, 1, "x", c=color, transform=edge, clip_on=False, label="diverged")
    axes.set_xticks(range(len(movements)), [name.replace("_", "\n") for name in movements])


def _errors(results: Results, trial: str) -> np.ndarray:
    return results.arrays(trial, "channels")["test_mae"]


def _name(trial: pd.Series) -> str:
    return trial.method + (" (diverged)" if trial.status == "diverged" else "")
