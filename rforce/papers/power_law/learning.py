"""Figs. 3 to 5 of the power-law paper: trained networks."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rforce.arrays import Arrays
from rforce.papers.power_law.claims import POWER, output_gaps
from rforce.papers.power_law.dynamics import TIME, draw_rates
from rforce.reports.figures import style
from rforce.reports.figures.outputs import draw_phases, draw_portrait
from rforce.results.results import Results


def outcomes(results: Results) -> pd.DataFrame:
    """What became of the networks at each power and coupling."""
    records = []
    for (power, g, size), trials in results.trials.groupby([POWER, "g", "size"]):
        fates = trials.diagnosis[trials.failed.astype(bool)].value_counts()
        records.append(
            {
                "k": power,
                "g": g,
                "N": size,
                "learned": f"{len(trials) - trials.failed.sum()} of {len(trials)}",
                "median train MSE": trials.train_mse.median(),
                "median test NMSE": trials.test_nmse.median(),
                "the others": ", ".join(f"{fate} ({count})" for fate, count in fates.items()),
            }
        )
    return pd.DataFrame(records)


def rescaled_errors(results: Results) -> pd.DataFrame:
    """Each Rössler network's scores, and the error of its copies."""
    scores = {
        "valid_time": "valid time (τ)",
        "attractor_distance": "attractor distance",
        "attractor_floor": "floor",
    }
    records = []
    for _, trial in results.select(grid="rossler").iterrows():
        record = {"seed": trial.seed} | {name: trial.get(key) for key, name in scores.items()}
        if run := results.arrays(trial.trial, "rescaling"):
            errors = zip(run["g"], run["mse"], strict=True)
            record |= {f"test MSE at g = {g:g}": f"{mse:.8g}" for g, mse in errors}
            record["largest gap in output"] = output_gaps(run).max()
        records.append(record)
    return pd.DataFrame(records)


def output_and_rates(results: Results, where: dict[str, Any]) -> Figure:
    """Figs. 3A, 3B and 5A to 5C: the whole trial, and beside it the test phase."""
    trial = results.select(where).iloc[0]
    signal, preview = results.signal(trial.trial), results.arrays(trial.trial, "preview")
    channels = len(preview["channels"])
    figure, axes = style.grid(channels + 1, 2, (5.2, 1.7), width_ratios=[3, 1], sharey="row")
    test = len(signal.phases.test) * signal.dt
    for place, row in enumerate(axes[:-1]):
        _draw_output(row, results, trial, test, place)
        if channels > 1:
            row[0].set_ylabel(signal.units().names[place])
    _draw_units(axes[-1], results, trial, test)
    axes[0, 0].set_title(_title(results, trial), loc="left")
    axes[0, 1].set_title("the test phase", loc="left")
    style.legend_above(figure)
    return figure


def powers(results: Results, enlarged: float = 10.0) -> Figure:
    """Figs. 3C and 3D: the networks share their matrix, their first state and their target."""
    trials = results.select(grid="powers").drop_duplicates(POWER)
    figure, axes = style.grid(2 * len(trials), 2, (5.2, 1.35), width_ratios=[4, 1], sharey="row")
    for place, (_, trial) in enumerate(trials.iterrows()):
        output, units = axes[place], axes[len(trials) + place]
        _draw_output(output, results, trial, enlarged)
        _draw_units(units, results, trial, enlarged)
        output[0].set_title(f"(C) {_title(results, trial)}", loc="left")
        units[0].set_title(f"(D) k = {trial[POWER]:g}", loc="left")
    for panel in axes[:-1].flat:
        panel.set_xlabel("")
    axes[0, 1].set_title(f"the last {enlarged:g} τ", loc="left")
    style.legend_above(figure)
    return figure


def _title(results: Results, trial: pd.Series) -> str:
    power = results.settings(trial.trial)[POWER]
    return f"k = {power:g}, g = {trial.g:g}, N = {trial['size']}: test NMSE {trial.test_nmse:.2g}"


def _draw_output(
    row: list[Axes], results: Results, trial: pd.Series, last: float, place: int = 0
) -> None:
    # The preview leaves out the middle of a long phase.
    whole = "outputs" if results.has(trial.trial, "outputs") else "preview"
    preview = results.arrays(trial.trial, whole)
    color = style.method_color(results, trial.method)
    draw_phases(row[0], preview, color, place=place)
    draw_phases(row[1], _end(preview, last), color, place=place)
    row[1].set(ylabel="", ylim=_limits(preview, place))


def _limits(preview: Arrays, place: int) -> tuple[float, float]:
    low, high = np.nanmin(preview["target"][:, place]), np.nanmax(preview["target"][:, place])
    return low - 0.3 * (high - low), high + 0.3 * (high - low)


def _draw_units(row: list[Axes], results: Results, trial: pd.Series, last: float) -> None:
    units = results.arrays(trial.trial, "units")
    for panel, shown in zip(row, (units, _end(units, last)), strict=True):
        draw_rates(panel, shown["time"], shown["rates"])
        panel.margins(x=0)
    row[1].set_ylabel("")


def _end(arrays: Arrays, duration: float) -> Arrays:
    kept = arrays["time"] >= arrays["time"][-1] - duration + 1e-9
    names = ("time", "phase", "target", "output", "rates")
    return {name: arrays[name][kept] for name in names if name in arrays}


def error_against_power(results: Results) -> Figure:
    """Fig. 4."""
    figure, ((axes,),) = style.grid(1, 1, (6.0, 3.8))
    trials = results.trials
    good, diverged = trials[trials.status == "ok"], trials[trials.status == "diverged"]
    logs = np.log10(good.test_mse)
    # A network that is on its way to blowing up would flatten all the others.
    ceiling = np.log10(trials.baseline_mse.max()) + 2
    beyond = pd.concat([good[logs > ceiling], diverged])
    axes.plot(good[POWER], logs, ".", color=style.BLACK, alpha=0.5, label="a network")
    mean, spread = logs.groupby(good[POWER]).mean(), logs.groupby(good[POWER]).std()
    axes.plot(mean, color=style.VERMILION, label="mean")
    axes.plot(mean + spread, color=style.BLUE, linewidth=0.8, label="± standard deviation")
    axes.plot(mean - spread, color=style.BLUE, linewidth=0.8)
    constant = np.log10(trials.baseline_mse).mean()
    axes.axhline(constant, color=style.GREY, linestyle=":", label="best constant")
    if len(beyond):
        top = {"transform": axes.get_xaxis_transform(), "clip_on": False}
        axes.plot(beyond[POWER], np.ones(len(beyond)), "k^", label="above, or diverged", **top)
        axes.set_ylim(min(logs.min(), constant) - 0.3 if len(logs) else None, ceiling)
    axes.set(xlabel="power, k", ylabel="log₁₀ test MSE")
    style.legend_above(figure)
    return figure


def rescaled_network(results: Results) -> Figure:
    """Figs. 5D to 5F."""
    trial = results.select(grid="rossler").iloc[0]
    run = results.arrays(trial.trial, "rescaling")
    if not run:
        figure = Figure(figsize=(6, 1))
        figure.suptitle("The first seed diverged in training, which leaves nothing to rescale.")
        return figure
    figure, axes = style.grid(2, 3, (3.7, 3.0))
    for place, (panel, g) in enumerate(zip(axes[0], run["g"], strict=False)):
        draw_rates(panel, run["time"], run["rates"][place])
        panel.set_title(f"(E) rescaled to g = {g:g}" if place else f"(D) g = {g:g}", loc="left")
        panel.set_ylim(
            0, 1.05 * np.max(run["rates"], where=np.isfinite(run["rates"]), initial=1e-9)
        )
    system, networks, gaps = axes[1]
    if judged := results.arrays(trial.trial, "task"):
        draw_portrait(system, judged["portrait_target"], style.TARGET, "Rössler")
    system.set_title("(F) the Rössler system", loc="left")
    colors = (style.method_color(results, trial.method), style.ORANGE, style.BLACK)
    for g, output, color, width in zip(
        run["g"], run["output"], colors, (3, 1.6, 0.5), strict=False
    ):
        draw_portrait(networks, output, color, f"g = {g:g}", width)
    networks.set_title("(F) the networks", loc="left")
    networks.sharex(system)
    networks.sharey(system)
    networks.autoscale()
    for gap, color in zip(output_gaps(run), colors[1:], strict=False):
        gaps.semilogy(run["time"], gap, color=color, linewidth=0.8)
    gaps.set(xlabel=TIME, ylabel="gap to the network's output")
    gaps.legend(*networks.get_legend_handles_labels(), loc=(0.0, 1.0), ncols=3)
    return figure
