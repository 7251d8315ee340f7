"""Inside a network: its eigenvalues, its fixed points, and its fit to recorded neurons."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rforce.arrays import Array
from rforce.reports.extras import between_regions, having
from rforce.reports.figures import style
from rforce.results.results import Results
from rforce.simulation.preview import spread

_KINDS = (
    (True, "stable", {"marker": "o", "color": style.BLUE, "ms": 7, "mec": "white"}),
    (False, "unstable", {"marker": "x", "color": style.VERMILION, "ms": 6, "mew": 1.5}),
)
_TRACES = 5
_MOST_REGIONS = 6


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


def fit(results: Results) -> Figure | None:
    """The data beside a free run of the first trial, and the variance that it explains."""
    for trial, arrays in having(results, "model"):
        figure, axes = style.grid(2, 3, (3.8, 2.9))
        time, data = results.units(trial.trial).time_of(arrays["sample"]), arrays["data"]
        limit = float(np.quantile(np.abs(data), 0.99)) or 1.0
        for panel, name in zip(axes[0], ("data", "model"), strict=False):
            image = panel.imshow(arrays[name].T, **_heat(time, data.shape[1], limit))
            panel.set(title=name, xlabel="time", ylabel="unit")
        figure.colorbar(image, ax=axes[0, 1], label="scaled activity")
        color = style.method_color(results, trial.method)

        shown, panel = spread(data.shape[1], _TRACES), axes[0, 2]
        spacing = 1.1 * float(np.ptp(data[:, shown], axis=0).max()) or 1.0
        levels = -spacing * np.arange(len(shown))
        offsets = levels - data[:, shown].mean(axis=0)
        panel.plot(time, data[:, shown] + offsets, color=style.TARGET, lw=0.8, label="data")
        panel.plot(time, arrays["model"][:, shown] + offsets, color=color, lw=1, label="model")
        names = results.units(trial.trial).names
        panel.set_yticks(levels, [style.plain(names[unit]) for unit in shown])
        panel.set(title="evenly spaced units", xlabel="time")

        shares, panel = arrays["pass_explained_variance"], axes[1, 0]
        panel.plot(np.arange(len(shares)) + 1, shares, "o-", color=color, ms=3)
        baseline = trial.baseline_explained_variance
        panel.axhline(baseline, color=style.GREY, linestyle=":", label="each unit's own mean")
        panel.set(xlabel="pass", ylabel="explained variance", title="a free run after each pass")
        panel.set_ylim(max(panel.get_ylim()[0], -1), 1.05)

        shares, panel = arrays["unit_explained_variance"], axes[1, 1]
        panel.plot(np.maximum(shares, -1), ".", color=color)
        panel.axhline(0, color=style.GREY, linestyle=":")
        panel.set(xlabel="unit", ylabel="explained variance (cut at −1)", title="unit by unit")

        panel, limit = axes[1, 2], float(np.quantile(np.abs(arrays["recurrent"]), 0.99)) or 1.0
        image = panel.imshow(arrays["recurrent"], cmap="RdBu_r", vmin=-limit, vmax=limit)
        panel.set(xlabel="sender", ylabel="receiver", title="J, one of many that fit")
        figure.colorbar(image, ax=panel)
        explained = f"explains {trial.explained_variance:.3f}"
        figure.supxlabel(f"{style.describe(trial, results.plan.swept)}: {explained}", fontsize=9)
        style.legend_above(figure)
        return figure
    return None


def currents(results: Results) -> Figure | None:
    """Currents into each region (rows) from each (columns). A good fit does not identify them."""
    for trial, arrays in having(results, "regions"):
        found, time = between_regions(arrays), results.units(trial.trial).time_of(arrays["sample"])
        names = found["sources"][:_MOST_REGIONS]
        figure, axes = style.grid(len(names), len(names), (3.0, 2.0), sharex=True, sharey="row")
        limit = float(np.quantile(np.abs(found["currents"]), 0.99)) or 1.0
        for (row, column), panel in np.ndenumerate(axes):
            current = found["currents"][column][:, found["regions"] == names[row]]
            image = panel.imshow(current.T, **_heat(time, current.shape[1], limit))
            title = f"{names[column]} → {names[row]}, RMS {np.sqrt(np.mean(current**2)):.2g}"
            panel.set(title=style.plain(title), xlabel="time", ylabel="unit")
            panel.locator_params(axis="y", integer=True)
            panel.label_outer()
        figure.colorbar(image, ax=axes, label="current", shrink=0.6)
        if len(names) < len(found["sources"]):
            figure.supxlabel(f"{len(names)} regions; currents.npz has all", fontsize=8)
        return figure
    return None


def _heat(time: Array, units: int, limit: float) -> dict[str, object]:
    extent = (time[0], max(time[-1], np.nextafter(time[0], np.inf)), units - 0.5, -0.5)
    colors = {"cmap": "RdBu_r", "vmin": -limit, "vmax": limit}
    return {"aspect": "auto", "extent": extent, "interpolation": "nearest", **colors}
