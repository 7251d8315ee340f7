"""Eigenvalues in the complex plane."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rforce.arrays import Array
from rforce.reports.figures import style
from rforce.results.results import Results


def spectra(results: Results) -> Figure:
    """The recurrent matrix's spectrum, for the trials that carry the `spectrum` probe."""
    carrying = results.trials[[results.has(trial, "spectrum") for trial in results.trials.trial]]
    # Methods that differ only in their learner share a matrix.
    distinct = carrying.groupby(["initializer", "g"], dropna=False).method.transform("nunique") > 1
    trials = carrying.assign(method=carrying.method.where(distinct, carrying.initializer))
    trials = trials.drop_duplicates(["method", *results.plan.swept]).head(12)
    trials = trials.sort_values("g", kind="stable")
    columns = min(len(trials), 2)
    size = ((style.COLUMN - 0.4) / columns, 2.6 if columns == 1 else 1.6)
    figure, axes = style.panels(len(trials), size, columns, sharex=True, sharey=True)
    for panel, (place, trial) in zip(axes, trials.iterrows(), strict=True):
        eigenvalues = results.arrays(trial.trial, "spectrum")["eigenvalues"]
        draw_spectrum(panel, eigenvalues, style.method_color(results, carrying.method[place]))
        panel.set(xlabel="", ylabel="")
        style.title(panel, style.describe(trial, ["g"]), size[0] - 0.2)
    figure.supxlabel("real part", fontsize="medium")
    figure.supylabel("imaginary part", fontsize="medium")
    return figure


def draw_spectrum(axes: Axes, eigenvalues: Array, color: str, label: str | None = None) -> None:
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 200))
    axes.plot(circle.real, circle.imag, color=style.GREY, lw=0.8, label="unit circle", zorder=3)
    axes.plot(eigenvalues.real, eigenvalues.imag, ".", color=color, markersize=2, label=label)
    axes.set(xlabel="real part", ylabel="imaginary part", aspect="equal")
