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
    trials = carrying.drop_duplicates(["method", *results.plan.swept]).head(12)
    size = (4.0, 4.0) if len(trials) == 1 else (2.9, 2.9)
    figure, axes = style.panels(len(trials), size, sharex=True, sharey=True)
    for panel, (_, trial) in zip(axes, trials.iterrows(), strict=False):
        eigenvalues = results.arrays(trial.trial, "spectrum")["eigenvalues"]
        draw_spectrum(
            panel, eigenvalues, style.method_color(results, trial.method), style.plain(trial.method)
        )
        panel.set_title(style.describe(trial, ["g"]))
    style.legend_above(figure, 3)
    return figure


def draw_spectrum(axes: Axes, eigenvalues: Array, color: str, label: str | None = None) -> None:
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 200))
    axes.plot(circle.real, circle.imag, color=style.GREY, linewidth=0.8, label="unit circle")
    axes.plot(eigenvalues.real, eigenvalues.imag, ".", color=color, markersize=2, label=label)
    axes.set(xlabel="real part", ylabel="imaginary part", aspect="equal")
