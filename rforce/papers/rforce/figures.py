"""R-FORCE's figures of errors, outputs and activity on the synthetic targets."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rforce.reports.figures import style
from rforce.reports.figures.outputs import draw_phases
from rforce.results.results import Results
from rforce.signals import Phase


def train_and_test_errors(
    results: Results, where: dict[str, Any], rivals: Sequence[str] = ()
) -> Figure:
    """Fig. 2 B and, with the rivals' mean test errors, the arXiv text's Figs. 5 B and 7."""
    trials = results.select(where)
    method = trials.method.iloc[0]
    figure, ((axes,),) = style.grid(size=(6.0, 3.6))
    draw_errors_over_g(axes, trials, "train_mae", style.GREY, f"{method}, training")
    color = style.method_color(results, method)
    draw_errors_over_g(axes, trials, "test_mae", color, f"{method}, test")
    for rival in rivals:
        means = results.select(where, method=rival).groupby("g").test_mae.mean()
        axes.plot(means, "--", color=style.method_color(results, rival), label=f"{rival}, test")
    draw_baseline(axes, trials)
    axes.set_ylabel("MAE")
    style.legend_above(figure, 3)
    return figure


def draw_errors_over_g(
    axes: Axes, trials: pd.DataFrame, metric: str, color: str, label: str
) -> None:
    """A dot for each trial and a line through the means. Diverged trials sit on the top edge."""
    good, diverged = trials[trials.status == "ok"], trials[trials.status == "diverged"]
    axes.plot(good.g, good[metric], ".", color=color, alpha=0.45, markeredgewidth=0, markersize=6)
    axes.plot(good.groupby("g")[metric].mean(), "o-", color=color, markersize=3, label=label)
    if len(diverged):
        top: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "clip_on": False}
        axes.plot(diverged.g, np.ones(len(diverged)), "^", color=color, label="diverged", **top)
    axes.set(xlabel=style.axis_name("g"), ylabel=style.axis_name(metric), yscale="log")


def draw_baseline(axes: Axes, trials: pd.DataFrame) -> None:
    axes.axhline(trials.baseline_mae.mean(), color=style.GREY, linestyle=":", label="baseline")


def examples(results: Results, where: dict[str, Any], periods: tuple[int, int] = (2, 4)) -> Figure:
    """Figs. 2 C and 5 C: the last periods of training and the first of the test."""
    trials = results.select(where).drop_duplicates(["target", "g"])
    shown = trials[trials.g.isin((1.0, 1.5, 1.8))] if trials.g.nunique() > 3 else trials
    figure, axes = style.grid(shown.target.nunique(), shown.g.nunique(), (3.7, 1.7), sharey=True)
    for panel, trial in zip(
        axes.flat, shown.sort_values(["target", "g"]).itertuples(), strict=True
    ):
        preview, signal = results.arrays(trial.trial, "preview"), results.signal(trial.trial)
        offset = (preview["time"] - signal.phases.test.start * signal.dt) / (signal.period or 1)
        near = (offset >= -periods[0]) & (offset < periods[1])
        excerpt = {name: preview[name][near] for name in ("time", "phase", "target", "output")}
        draw_phases(panel, excerpt, style.method_color(results, trial.method), trial.method)
        name = trial.target.replace("_", " ")
        panel.set_title(f"{name}, g = {trial.g}: test MAE {trial.test_mae:.2g}", loc="left")
        panel.set_xlabel("time (s)")
        panel.label_outer()
    style.legend_above(figure)
    return figure


def unit_activity(results: Results) -> Figure:
    """Fig. 6: a row for each unit of each method, and a column for each g."""
    trials = results.trials.drop_duplicates(["method", "g"])
    recordings = [results.arrays(trial, "units") for trial in trials.trial]
    count, methods, gs = recordings[0]["rates"].shape[1], results.plan.methods, trials.g.unique()
    figure, axes = style.grid(count * len(methods), len(gs), (4.2, 1.05), sharex=True, sharey=True)
    for trial, units in zip(trials.itertuples(), recordings, strict=True):
        panels = axes[count * methods.index(trial.method) :, gs.tolist().index(trial.g)]
        panels[0].set_title(f"{trial.method}, g = {trial.g}", loc="left")
        color = style.method_color(results, trial.method)
        for unit, panel in enumerate(panels[:count]):
            panel.plot(units["time"], units["rates"][:, unit], color, lw=0.7, label=trial.method)
            for phase, (name, shade) in zip(Phase, style.PHASE_SHADES.items(), strict=True):
                if len(time := units["time"][units["phase"] == phase]):
                    panel.axvspan(time[0], time[-1], color=shade, zorder=0, lw=0, label=name)
            panel.set(xlabel="time (s)", ylabel=f"rate {unit + 1}", ylim=(-1.1, 1.1), xmargin=0)
            panel.label_outer()
    style.legend_above(figure)
    return figure
