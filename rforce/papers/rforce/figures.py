"""R-FORCE's figures on the synthetic targets."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtri

from rforce.arrays import Array, Arrays
from rforce.probes.spectra import outside_euler_disc
from rforce.reports.figures import style
from rforce.reports.figures.network import draw_spectrum
from rforce.reports.figures.outputs import draw_phases
from rforce.results.results import Results
from rforce.signals import Phase

_MOST_COLUMNS = 4


# Errors, outputs and activity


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
    trials = results.select(grid="shown")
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


# Eigenvalues, and the matrix's entries


def before_and_after_training(results: Results) -> Figure:
    """Figs. 2 A and 5 A."""
    trials = [t for t in results.trials.itertuples() if results.has(t.trial, "spectrum")]
    figure, axes = style.grid(4, len(trials), (3.0, 2.5), sharex="row", sharey="row")
    for (initial, extended, whole, edge), trial in zip(axes.T, trials, strict=True):
        color = style.method_color(results, trial.method)
        eigenvalues = results.arrays(trial.trial, "spectrum")["eigenvalues"]
        draw_spectrum(initial, eigenvalues, color, trial.method)
        spectra = results.arrays(trial.trial, "spectra")
        if len(spectra["time"]):
            draw_spectrum(extended, spectra["extended"][-1], color)
            _draw_jacobian(whole, edge, spectra["jacobian"][-1], float(spectra["dt"]), color)
        initial.set_title(f"recurrent matrix, g = {trial.g}")
        extended.set_title("extended matrix, trained")
        whole.set_title("Jacobian, trained")
    style.legend_above(figure)
    return figure


def jacobian_through_time(results: Results) -> Figure:
    """Fig. 4 D: a row for each phase, and a pair of panels for each moment."""
    trial = results.trials.iloc[0]
    spectra = results.arrays(trial.trial, "spectra")
    moments = int(np.bincount(spectra["phase"], minlength=1).max())
    figure, axes = style.grid(len(Phase), 2 * moments, (2.15, 2.5), width_ratios=[3, 2] * moments)
    color = style.method_color(results, trial.method)
    for phase, row in zip(Phase, axes, strict=True):
        own = np.flatnonzero(spectra["phase"] == phase)
        for (whole, edge), moment in zip(row.reshape(-1, 2), own, strict=False):
            eigenvalues, dt = spectra["jacobian"][moment], float(spectra["dt"])
            _draw_jacobian(whole, edge, eigenvalues, dt, color, trial.method)
            whole.set_title(f"{phase.name.lower()}, t = {spectra['time'][moment]:.0f} s")
            whole.set(xlim=(-2.6, 1.1), ylim=(-2, 2))
            edge.set_ylabel("")
    style.legend_above(figure)
    return figure


def right_edge(results: Results) -> Figure:
    """What Fig. 4 D follows, for every seed: a panel for each phase."""
    figure, (panels,) = style.grid(1, len(Phase), (2.6, 2.4), sharey=True)
    for trial in results.trials.itertuples():
        spectra = results.arrays(trial.trial, "spectra")
        for phase, panel in zip(Phase, panels, strict=True):
            own = spectra["phase"] == phase
            edge = [eigenvalues.real.max() for eigenvalues in spectra["jacobian"][own]]
            color = style.method_color(results, trial.method)
            panel.plot(spectra["time"][own], edge, color=color, linewidth=0.7)
            panel.set(title=phase.name.lower(), xlabel="time (s)")
    panels[0].set_ylabel("largest real part")
    return figure


def _draw_jacobian(
    whole: Axes, edge: Axes, eigenvalues: Array, dt: float, color: str, label: str | None = None
) -> None:
    """The whole spectrum, and a close-up of where it meets the edge of Euler's disc."""
    draw_spectrum(whole, eigenvalues, color, label)
    edge.plot(eigenvalues.real, eigenvalues.imag, ".", color=color, markersize=3)
    heights = np.linspace(-1, 1, 101) * min(2, 1 / dt)
    boundary = np.sqrt(dt**-2 - heights**2) - 1 / dt
    for axes in (whole, edge):
        axes.plot(boundary, heights, "--", color=style.BLACK, lw=0.8, label="edge of Euler's disc")
    edge.set(xlim=(-0.4, 0.4), ylim=(-1, 1), xlabel="real part", ylabel="imaginary part")
    edge.set_title(f"close-up: {outside_euler_disc(eigenvalues, dt).sum()} outside")


def spectra_and_errors(
    results: Results, where: dict[str, Any] | None = None, titles: dict[str, str] | None = None
) -> Figure:
    """Fig. 3: for each method its spectrum, and under it its errors."""
    trials = results.select(where)
    methods = list(trials.groupby("method", sort=False))
    rows = math.ceil(len(methods) / _MOST_COLUMNS)
    figure, axes = style.grid(2 * rows, math.ceil(len(methods) / rows), (2.9, 2.3))
    pairs = list(zip(axes[0::2].flat, axes[1::2].flat, strict=True))
    for (top, bottom), (method, own) in zip(pairs, methods, strict=False):
        color, label = (style.VERMILION, "other spectra")
        if method == "R-FORCE":
            color, label = style.method_color(results, method), method
        probed = next(trial for trial in own.trial if results.has(trial, "spectrum"))
        draw_spectrum(top, results.arrays(probed, "spectrum")["eigenvalues"], color)
        top.set_title((titles or {}).get(method, method))
        draw_errors_over_g(bottom, own, "test_mae", color, label)
        draw_baseline(bottom, trials)
        if top is not pairs[0][0]:
            for panel, first in zip((top, bottom), pairs[0], strict=True):
                panel.sharex(first)
                panel.sharey(first)
                panel.autoscale()
    for pair in pairs[len(methods) :]:
        for unused in pair:
            unused.remove()
    style.legend_above(figure)
    return figure


def entries(results: Results) -> Figure:
    """Fig. 4 A to C."""
    trial = results.trials.iloc[0]
    found, color = results.arrays(trial.trial, "entries"), style.method_color(results, trial.method)
    figure, ((spectrum, histogram, quantiles),) = style.grid(1, 3, (3.6, 3.1))
    draw_spectrum(spectrum, results.arrays(trial.trial, "spectrum")["eigenvalues"], color)
    for name, shade, label in (
        ("other_counts", color, "entries"),
        ("diagonal_counts", style.VERMILION, "entries on the diagonal"),
    ):
        histogram.stairs(found[name], found["edges"], fill=True, color=shade, label=label)
    histogram.set(xlabel="entry", ylabel="count", yscale="log")
    scores = found["scores"]
    quantiles.plot(scores, found["quantiles"], ".", color=color)
    quantiles.plot(scores, found["other_quantiles"], color=style.SKY, label="without the diagonal")
    quantiles.plot(scores, normal_line(found)[0], ":", color=style.BLACK, label="normal")
    quantiles.set(xlabel="quantile of a standard normal", ylabel="quantile of the entries")
    style.legend_above(figure)
    return figure


def normal_line(found: Arrays) -> tuple[Array, float]:
    """The quantiles of the normal that has the entries' quartiles, and its standard deviation."""
    quartile = ndtri(0.75)
    low, high = np.interp([-quartile, quartile], found["scores"], found["quantiles"])
    deviation = (high - low) / (2 * quartile)
    return (low + high) / 2 + deviation * found["scores"], deviation
