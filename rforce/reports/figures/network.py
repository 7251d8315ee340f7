"""Inside a network: its eigenvalues and its fixed points."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rforce.arrays import Array
from rforce.reports.extras import having
from rforce.reports.figures import style
from rforce.results.results import Results

_KINDS = (
    (True, "stable", {"marker": "o", "color": style.BLUE, "ms": 7, "mec": "white"}),
    (False, "unstable", {"marker": "x", "color": style.VERMILION, "ms": 6, "mew": 1.5}),
)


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
        color = style.method_color(results, carrying.method[place])
        draw_spectrum(panel, eigenvalues, color, "eigenvalues")
        panel.set(xlabel="", ylabel="")
        style.title(panel, style.describe(trial, ["g"]), size[0] - 0.2)
    figure.supxlabel("real part", fontsize="medium")
    figure.supylabel("imaginary part", fontsize="medium")
    style.legend_above(figure)
    return figure


def draw_spectrum(axes: Axes, eigenvalues: Array, color: str, label: str | None = None) -> None:
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 200))
    axes.plot(circle.real, circle.imag, color=style.GREY, lw=0.8, label="unit circle", zorder=3)
    axes.plot(eigenvalues.real, eigenvalues.imag, ".", color=color, markersize=2, label=label)
    axes.set(xlabel="real part", ylabel="imaginary part", aspect="equal")


def fixed_points(results: Results) -> Figure | None:
    """The fixed points among the test's trajectories, in the principal components of the state."""
    found = list(having(results, "trajectory", "fixed_points", style.examples(results, 3)))
    if not found:
        return None
    figure, axes = style.grid(len(found), 3, (3.6, 3.2))
    for row, (trial, arrays) in zip(axes, found, strict=True):
        trajectory, points, stable = arrays["trajectory"], arrays["projected"], arrays["stable"]
        names = [f"PC {n + 1} ({share:.0%})" for n, share in enumerate(arrays["variance_share"])]
        for panel, other in zip(row[:2], np.minimum([1, 2], len(names) - 1), strict=True):
            panel.plot(*trajectory[:, [0, other]].T, color=style.GREY, lw=0.4, label="trajectory")
            for is_stable, label, look in _KINDS:
                panel.plot(
                    *points[stable == is_stable][:, [0, other]].T, ls="", label=label, **look
                )
            panel.set(xlabel=names[0], ylabel=names[other])
        for is_stable, _, look in _KINDS:
            leading = arrays["eigenvalues"][stable == is_stable, :20].ravel()
            row[2].plot(leading.real, leading.imag, ".", color=look["color"], ms=3)
        row[2].axvline(0, color=style.GREY, linestyle=":")
        row[2].set(xlabel="real part (1/s)", ylabel="imaginary part")
        row[2].set_title("each point's 20 leading eigenvalues")
        row[0].set_title(style.describe(trial, results.plan.swept))
        row[1].set_title(f"{stable.sum()} stable and {(~stable).sum()} unstable points")
    style.legend_above(figure)
    return figure
