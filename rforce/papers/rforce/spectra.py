"""R-FORCE's figures of eigenvalues and of the matrix's entries."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtri

from rforce.arrays import Array, Arrays
from rforce.papers.rforce.figures import draw_baseline, draw_errors_over_g
from rforce.probes.spectra import outside_euler_disc
from rforce.reports.figures import style
from rforce.reports.figures.network import draw_spectrum
from rforce.results.results import Results
from rforce.signals import Phase

_MOST_COLUMNS = 4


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
        carrier = next(trial for trial in own.trial if results.has(trial, "spectrum"))
        draw_spectrum(top, results.arrays(carrier, "spectrum")["eigenvalues"], color)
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
