"""Errors against whatever was swept, with every trial as a dot."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from rforce.reports.figures import style
from rforce.reports.summary import baseline
from rforce.results.results import Results

_MOST_PANELS = 12


def overview(results: Results) -> Figure:
    """Errors against the key with the most values, in a panel for each value of the others."""
    trials = results.trials
    varied = [key for key in results.plan.swept if trials[key].nunique(dropna=False) > 1]
    if not varied:
        return error_curve(results, x="method")
    numeric = [key for key in varied if pd.api.types.is_numeric_dtype(trials[key])]
    x = max(numeric or varied, key=lambda key: trials[key].nunique())
    return error_curve(results, x=x, panels=[key for key in varied if key != x])


def error_curve(
    results: Results,
    x: str = "g",
    metric: str | None = None,
    panels: str | list[str] | None = None,
    where: dict[str, Any] | None = None,
    center: str = "mean",
    log: bool = True,
) -> Figure:
    """A metric against a column of trials.csv: a line for each method, and a dot for each trial."""
    trials = results.select(where)
    keys = [panels] if isinstance(panels, str) else panels or []
    groups = _panels(trials, keys)
    shown = [
        groups[i] for i in np.unique(np.linspace(0, len(groups) - 1, _MOST_PANELS).astype(int))
    ]
    size = (6.0, 3.6) if len(shown) == 1 else (3.7, 2.7)
    figure, axes = style.panels(len(shown), size, 2 if len(shown) == 4 else 3, sharey=True)
    for panel, group in zip(axes, shown, strict=False):
        draw_errors(panel, results, group, x, metric, center=center, log=log)
        panel.set_title(", ".join(f"{key} = {style.plain(group[key].iloc[0])}" for key in keys))
    if len(shown) < len(groups):
        figure.supxlabel(f"{len(shown)} of {len(groups)} panels; summary.csv has all", fontsize=8)
    style.legend_above(figure, 3 if len(shown) == 1 else 5)
    return figure


def _panels(trials: pd.DataFrame, keys: list[str]) -> list[pd.DataFrame]:
    """The trials for each value of the keys. A method that lacks a key is in each of its panels."""
    if not keys:
        return [trials]
    values = trials[keys[0]]
    lacking = values.isna().groupby(trials.method).transform("all")
    groups = [
        pd.concat([group, trials[lacking]])
        for _, group in trials[~lacking].groupby(keys[0], sort=False, dropna=False)
    ]
    return [panel for group in groups or [trials] for panel in _panels(group, keys[1:])]


def draw_errors(
    axes: Axes,
    results: Results,
    trials: pd.DataFrame,
    x: str,
    metric: str | None = None,
    *,
    center: str = "mean",
    log: bool = True,
) -> None:
    """Diverged trials are triangles on the top edge, and the dotted line is the baseline."""
    metric = metric or results.plan.experiment.metric
    trials = trials[trials.status != "error"].reindex(columns=list({*trials.columns, metric}))
    positions, numeric = _positions(axes, trials[x])
    trials = trials.assign(position=positions)
    methods = trials.groupby("method", sort=False)
    for place, (method, own) in enumerate(methods):
        if not numeric and x != "method":  # side by side within a category
            own = own.assign(position=own.position + (place + 0.5) / (2 * methods.ngroups) - 0.25)
        color, name = style.method_color(results, method), style.plain(method)
        marker = style.MARKERS[results.plan.methods.index(method) % len(style.MARKERS)]
        good, diverged = own[own.status == "ok"], own.position[own.status == "diverged"]
        axes.plot(good.position, good[metric], ".", color=color, alpha=0.45, mew=0, ms=6)
        middle = good.groupby("position")[metric].agg(center)
        line, size = ("-", 4) if numeric else ("", 7)
        axes.plot(
            middle.index, middle, marker + line, color=color, ms=size, label=f"{name}, {center}"
        )
        if len(diverged):
            (marks,) = axes.plot(
                diverged, [1] * len(diverged), "^", transform=axes.get_xaxis_transform()
            )
            marks.set(color=color, markerfacecolor="none", clip_on=False, label=f"{name}, diverged")
    levels = pd.Series({at: baseline(group, metric) for at, group in trials.groupby("position")})
    if levels.notna().any():
        if levels.max() <= 1.02 * levels.min():
            axes.axhline(levels.mean(), color=style.GREY, linestyle=":", label="baseline")
        else:
            axes.plot(levels.index, levels, "_", color=style.GREY, markersize=14, label="baseline")
    if log and (trials[metric][trials.status == "ok"] > 0).any():
        axes.set_yscale("log")
    axes.set(xlabel=style.axis_name(x), ylabel=style.axis_name(metric))


def _positions(axes: Axes, values: pd.Series) -> tuple[Any, bool]:
    """Set up the x axis. Return where each value lies on it, and whether they are numbers."""
    if values.dtype.kind in "if" and values.notna().all():
        if len(values) and 0 < 30 * values.min() <= values.max():
            axes.set_xscale("log")
        return values, True
    codes, labels = pd.factorize(values.map(style.plain))
    tilt: Any = {"rotation": 20, "ha": "right"} if sum(map(len, labels)) > 40 else {}
    axes.set_xticks(range(len(labels)), [label[-30:] or "none" for label in labels], **tilt)
    axes.set_xlim(-0.6, len(labels) - 0.4)
    return codes, False


def heat_map(results: Results, x: str, y: str) -> Figure:
    """The median of the metric over two swept keys, in a panel for each method."""
    metric = results.plan.experiment.metric
    trials = results.trials[results.trials.status != "error"].dropna(subset=[x, y])
    finite = trials[metric][np.isfinite(trials[metric]) & (trials[metric] > 0)]
    norm = LogNorm(finite.min(), finite.max() * 1.001) if len(finite) else LogNorm(0.1, 1)
    methods = trials.groupby("method", sort=False)
    figure, axes = style.grid(1, methods.ngroups, (4.0, 3.2))
    for panel, (method, own) in zip(axes.flat, methods, strict=True):
        medians = own.groupby([y, x])[metric].median().unstack()
        image = panel.imshow(medians, origin="lower", aspect="auto", norm=norm, cmap="viridis")
        for axis, values in ((panel.xaxis, medians.columns), (panel.yaxis, medians.index)):
            ticks = range(0, len(values), math.ceil(len(values) / 11))
            axis.set_ticks(ticks, [style.plain(values[tick])[-20:] for tick in ticks])
            axis.set_minor_locator(NullLocator())
        panel.set(xlabel=style.axis_name(x), ylabel=style.axis_name(y), title=style.plain(method))
    figure.colorbar(image, ax=axes, label=f"median {style.axis_name(metric)} (blank: diverged)")
    return figure
