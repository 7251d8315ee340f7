"""Errors against whatever was swept, with every trial as a dot."""

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from rforce.reports.figures import style
from rforce.reports.summary import (
    FEWEST_FOR_INTERVAL,
    baseline,
    baseline_name,
    counting_diverged,
    interval,
    metric_of,
    varied_keys,
    worst_value,
)
from rforce.results.results import Results

_MOST_PANELS = _MOST_TICKS = 12


def overview(results: Results) -> Figure:
    """Errors against the key with the most values, in a panel for each value of the others."""
    x, *others = varied_keys(results) or ["method"]
    metric = metric_of(results)
    figure = error_curve(results, x=x, panels=others, log=not metric.higher_is_better)
    for axes in figure.axes:
        axes.set_ylabel(f"{axes.get_ylabel()}\n({metric.direction})")
    return figure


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
    columns = 1 if len(shown) <= 3 else 2
    figure, axes = style.panels(len(shown), (style.COLUMN - 0.4, 2.1), columns, sharey=True)
    for panel, group in zip(axes, shown, strict=False):
        draw_errors(panel, results, group, x, metric, center=center, log=log)
        style.title(panel, ", ".join(f"{key} = {style.plain(group[key].iloc[0])}" for key in keys))
    if len(shown) < len(groups):
        figure.supxlabel(f"{len(shown)} of {len(groups)} panels; summary.csv has all", fontsize=8)
    style.legend_above(figure)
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
    """Diverged trials are triangles on the worse edge, and the dotted line is the baseline.

    They count as the worst value, except in a paper's figures, which follow its tables.
    """
    metric = metric or results.plan.experiment.metric
    trials = trials[trials.status != "error"].reindex(columns=list({*trials.columns, metric}))
    positions, numeric = _positions(axes, trials[x])
    trials = trials.assign(position=positions)
    methods = trials.groupby("method", sort=False)
    edge, triangle = (1, "^") if worst_value(results, metric) > 0 else (0, "v")
    intervals = []
    for place, (method, own) in enumerate(methods):
        if x != "method":  # side by side, so that their intervals do not hide each other
            shift = ((place + 0.5) / methods.ngroups - 0.5) * min(0.5, 0.08 * methods.ngroups)
            own = own.assign(position=_shifted(axes, own.position, trials.position, shift))
        color, name = style.method_color(results, method), style.plain(method)
        marker = style.MARKERS[results.plan.methods.index(method) % len(style.MARKERS)]
        good, diverged = own[own.status == "ok"], own.position[own.status == "diverged"]
        axes.plot(good.position, good[metric], ".", color=color, alpha=0.45, mew=0, ms=6)
        counted = good if results.plan.experiment.paper else own
        by_position = counting_diverged(results, counted, metric).groupby(counted.position)
        middle = by_position.agg(center)
        line, size = ("-", 4) if numeric else ("", 6)
        label = f"_{name}" if x == "method" else name  # the ticks already name it
        axes.plot(middle.index, middle, marker + line, color=color, ms=size, label=label)
        if center == "mean":
            widths = by_position.agg(partial(interval, counted))
            if not results.plan.experiment.paper:
                widths = widths.where(by_position.size() >= FEWEST_FOR_INTERVAL)
            intervals.append((middle.index, middle - widths, middle + widths, color))
        if len(diverged):
            (marks,) = axes.plot(
                diverged, [edge] * len(diverged), triangle, transform=axes.get_xaxis_transform()
            )
            marks.set(color=color, markerfacecolor="none", clip_on=False, label="_")
            axes.plot([], [], triangle, color=style.GREY, markerfacecolor="none", label="diverged")
    _draw_baselines(axes, results, trials, metric)
    if log and (trials[metric][trials.status == "ok"] > 0).any():
        axes.set_yscale("log")
        axes.yaxis.set(major_formatter=style.PlainLog(), minor_formatter=style.PlainLog())
    is_share = results.plan.experiment.higher_is_better and trials[metric].max() <= 1
    # An interval may reach below zero, and is then cut off at the axis, which the trials set.
    for at, low, high, color in intervals:
        bars = [
            [(p, max(a, 1e-300) if log else a), (p, b)]
            for p, a, b in zip(at, low, high, strict=True)
        ]
        axes.add_collection(
            LineCollection(bars, colors=color, linewidths=0.8, alpha=0.6), autolim=False
        )
        tops = np.minimum(high, 1 if is_share else math.inf)
        axes.update_datalim([(p, b) for p, b in zip(at, tops, strict=True) if np.isfinite(b)])
    axes.set(xlabel="" if x == "method" else style.axis_name(x), ylabel=style.axis_name(metric))


def _draw_baselines(axes: Axes, results: Results, trials: pd.DataFrame, metric: str) -> None:
    """One for all methods, or one in the colour of each if their targets differ."""
    points = trials.groupby(["position", "method"], sort=False)
    levels = pd.Series({point: baseline(group, metric) for point, group in points}, dtype=float)
    if levels.isna().all():
        return
    table, label = levels.unstack(), f"baseline ({baseline_name(results, trials, metric)})"
    lines = [(style.GREY, table.mean(axis=1))]
    if (table.max(axis=1) > 1.02 * table.min(axis=1)).any():
        lines = [(style.method_color(results, method), table[method]) for method in table]
    for color, line in lines:
        if line.max() <= 1.02 * line.min():
            axes.axhline(line.mean(), color=color, linestyle=":", label=label)
        else:
            axes.plot(line.index, line, "_", color=color, markersize=14, label=label)


def _shifted(axes: Axes, positions: pd.Series, everywhere: pd.Series, share: float) -> Any:
    """Moved along the axis by this share of the smallest gap between two values."""
    is_log = axes.get_xscale() == "log"
    values = np.unique(np.log(everywhere) if is_log else everywhere)
    step = share * (np.diff(values).min() if len(values) > 1 else 1)
    return positions * np.exp(step) if is_log else positions + step


def _positions(axes: Axes, values: pd.Series) -> tuple[Any, bool]:
    """Set up the x axis. Return where each value lies on it, and whether they are numbers."""
    if values.dtype.kind in "if" and values.notna().all():
        if len(values) and 0 < 30 * values.min() <= values.max():
            axes.set_xscale("log")
        run = np.unique(values)
        if len(run) == 1:  # room for the methods side by side, as at a name
            axes.set_xlim(run[0] - 0.6, run[0] + 0.6)
        if 0 < len(run) <= _MOST_TICKS:
            axes.set_xticks(
                run, _spaced_labels(np.log(run) if axes.get_xscale() == "log" else run, run)
            )
            axes.xaxis.set_minor_locator(NullLocator())
        return values, True
    codes, labels = pd.factorize(values.map(style.plain))
    tilt: Any = (
        {"rotation": 35, "ha": "right"}
        if len(labels) * max(map(len, labels), default=0) > 34
        else {}
    )
    axes.set_xticks(range(len(labels)), [label[-30:] or "none" for label in labels], **tilt)
    axes.set_xlim(-0.6, len(labels) - 0.4)
    return codes, False


def _spaced_labels(positions: Any, values: Any) -> list[str]:
    """A label for each value that was run, but for those that would touch the one before."""
    texts = [f"{v}" if isinstance(v, np.integer) else f"{v:.4g}" for v in values]
    reach = (
        (np.array([len(text) for text in texts]) + 0.7) * np.ptp(positions) / 70
    )  # 35 digits fit
    free = -math.inf
    for place, position in enumerate(positions):
        if position - reach[place] < free:
            texts[place] = ""
        else:
            free = position + reach[place]
    return texts


def heat_map(results: Results, x: str, y: str) -> Figure:
    """The median of the metric over two swept keys, in a panel for each method."""
    metric = results.plan.experiment.metric
    trials = results.trials[results.trials.status != "error"].dropna(subset=[x, y])
    finite = trials[metric][np.isfinite(trials[metric]) & (trials[metric] > 0)]
    norm = LogNorm(finite.min(), finite.max() * 1.001) if len(finite) else LogNorm(0.1, 1)
    methods = trials.groupby("method", sort=False)
    figure, axes = style.panels(
        methods.ngroups, (style.COLUMN - 0.4, 2.1), 1 + (methods.ngroups > 3)
    )
    for panel, (method, own) in zip(axes, methods, strict=True):
        medians = (
            counting_diverged(results, own, metric).groupby([own[y], own[x]]).median().unstack()
        )
        image = panel.imshow(medians, origin="lower", aspect="auto", norm=norm, cmap="viridis")
        for axis, values in ((panel.xaxis, medians.columns), (panel.yaxis, medians.index)):
            ticks = range(0, len(values), math.ceil(len(values) / 6))
            axis.set_ticks(ticks, [style.plain(values[tick])[-20:] for tick in ticks])
            axis.set_minor_locator(NullLocator())
        panel.set(xlabel=style.axis_name(x), ylabel=style.axis_name(y), title=style.plain(method))
    figure.colorbar(image, ax=axes, label=f"median {style.axis_name(metric)} (blank: diverged)")
    return figure
