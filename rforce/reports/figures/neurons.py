"""A fit to recorded neurons: what it predicts, its circuit and currents, and its spikes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from rforce.arrays import Array, Arrays
from rforce.reports.extras import having
from rforce.reports.figures import style
from rforce.reports.neurons import between_regions, region_names
from rforce.results.results import Results
from rforce.simulation.preview import spread

_TRACES = 5
_MOST_REGIONS = 6
_FAILED = ", but the fit failed"
_RIVALS = {"held_out": "network", "own_past": "own\npast", "shifted": "shifted\nunits"}


def held_out(results: Results) -> Figure | None:
    """Forecasts of activity that the first trial never saw, beside its two controls."""
    for trial, arrays in having(results, "held_forecast"):
        figure, (axes,) = style.grid(1, 3, (3.3, 3.0), width_ratios=[2, 3, 4])
        color = style.method_color(results, trial.method)
        scores = [trial[f"{name}_r2"] for name in _RIVALS]
        colors = [color, style.GREY, style.GREY]
        bars = axes[0].bar(list(_RIVALS.values()), np.maximum(scores, -1), color=colors)
        axes[0].bar_label(bars, [f"{score:.3f}" for score in scores], fontsize=8)
        axes[0].axhline(0, color=style.BLACK, lw=0.8)
        axes[0].set(ylabel="R² about each unit's mean (cut at −1)", title="all units")
        axes[0].set_ylim(max(min(*scores, 0), -1) - 0.1, 1.1)

        own, network = (np.maximum(arrays[f"unit_{n}_r2"], -1) for n in ("own_past", "held_out"))
        axes[1].plot(own, network, ".", color=color, ms=3)
        axes[1].axline((0, 0), slope=1, color=style.GREY, linestyle=":", label="a tie")
        better = (
            f"the network is ahead in {np.sum(network > own)} of {np.isfinite(own).sum()} units"
        )
        axes[1].set(
            xlabel="R² from the unit's own past", ylabel="R² from the network", title=better
        )

        rows = _first_trial(arrays, "held_")
        time = results.units(trial.trial).time_of(arrays["held_sample"][rows])
        names, data = results.units(trial.trial).names, arrays["held_data"][rows]
        _traces(axes[2], time, data, arrays["held_forecast"][rows], names, color)
        axes[2].set_title(f"evenly spaced units, {trial.lead_samples:.0f} samples ahead")
        outcome = "failed" if trial.failed else "beats both controls"
        figure.supxlabel(f"{style.describe(trial, results.plan.swept)}: {outcome}", fontsize=9)
        style.legend_above(figure)
        return figure
    return None


def _first_trial(arrays: Arrays, prefix: str = "") -> Array:
    trials = arrays.get(f"{prefix}trial", np.zeros(len(arrays[f"{prefix}sample"])))
    return trials == trials[0]


def _traces(
    panel: Axes, time: Array, data: Array, model: Array, names: tuple[str, ...], color: str
) -> None:
    """A few units one above another, each at its own scale."""
    varying = np.flatnonzero(np.ptp(data, axis=0))
    shown = varying[spread(len(varying), _TRACES)] if len(varying) else np.arange(1)
    ranges, levels = np.ptp(data[:, shown], axis=0), -np.arange(len(shown))
    for values, look in ((data, {"color": style.TARGET, "lw": 0.6}), (model, {"color": color})):
        scaled = (values[:, shown] - data[:, shown].mean(axis=0)) / np.where(ranges, ranges, 1)
        lines = panel.plot(time, 0.9 * scaled + levels, **look)
        lines[0].set_label("data" if values is data else "network")
    panel.set_yticks(levels, [style.plain(names[unit]) for unit in shown])
    panel.set(xlabel="time", ylim=(levels[-1] - 1, 1))


def circuit(results: Results) -> Figure | None:
    """Kept pathways, and the error that each removes. An unseen common input looks the same."""
    found = list(having(results, "gain", trials=style.examples(results, 3)))
    if not found:
        return None
    figure, axes = style.panels(len(found), (3.2, 3.0))
    for panel, (trial, arrays) in zip(axes, found, strict=True):
        names, kept = (
            region_names(arrays),
            arrays["kept"] & ~np.eye(len(arrays["kept"]), dtype=bool),
        )
        angles = np.pi / 2 + 2 * np.pi * (0.5 - np.arange(len(names))) / len(names)
        places, color = (
            np.c_[np.cos(angles), np.sin(angles)],
            style.method_color(results, trial.method),
        )
        box = {"boxstyle": "round,pad=0.5", "fc": "white", "ec": style.GREY}
        nodes = [
            panel.text(*place, style.plain(name), ha="center", va="center", bbox=box)
            for place, name in zip(places, names, strict=True)
        ]
        for target, source in zip(*np.nonzero(kept), strict=True):
            start, end, gain = places[source], places[target], arrays["gain"][target, source]
            ends = {
                "patchA": nodes[source].get_bbox_patch(),
                "patchB": nodes[target].get_bbox_patch(),
            }
            look = {"color": color, "lw": 1 + 2 * gain, "mutation_scale": 16, "zorder": 4}
            bent: Any = {"arrowstyle": "-|>", "connectionstyle": "arc3,rad=0.15"}
            panel.add_patch(FancyArrowPatch(start, end, **ends, **look, **bent))
            beside = (start + end) / 2 + 0.17 * (end - start)[::-1] * [1, -1]
            panel.text(*beside, f"{gain:.0%}", ha="center", va="center", fontsize=8)
        count = f"{kept.sum()} of {kept.size - len(kept)} pathways kept"
        count += _FAILED * trial.failed
        style.title(panel, f"{style.describe(trial, results.plan.swept)}: {count}")
        panel.set(xlim=(-1.5, 1.5), ylim=(-1.3, 1.3))
        panel.set_axis_off()
    return figure


def currents(results: Results) -> Figure | None:
    """Currents into each region (rows) from each (columns). A good fit does not identify them."""
    for trial, arrays in having(results, "regions"):
        if "model" not in arrays:
            continue
        found = between_regions(arrays)
        rows, names = _first_trial(found), found["sources"][:_MOST_REGIONS]
        time = results.units(trial.trial).time_of(found["sample"][rows])
        figure, axes = style.grid(len(names), len(names), (3.0, 2.0), sharex=True, sharey="row")
        currents = found["currents"][:, rows]
        limit = _limit(currents[currents != 0])
        for (row, column), panel in np.ndenumerate(axes):
            current = currents[column][:, found["regions"] == names[row]]
            image = panel.imshow(current.T, **_heat(time, current.shape[1], limit))
            size = f"SD {np.sqrt(np.nanvar(current, axis=0).mean()):.2g}"
            if "kept" not in found:
                size += ", untested" * (row != column)
            elif not found["kept"][row, column]:
                size = "not kept"
            title = style.plain(f"{names[column]} → {names[row]}, {size}")
            panel.set(title=title, xlabel="time", ylabel="unit")
            panel.locator_params(axis="y", integer=True)
            panel.label_outer()
        figure.colorbar(image, ax=axes, label="current", shrink=0.6)
        label = style.describe(trial, results.plan.swept) + _FAILED * trial.failed
        if len(names) < len(found["sources"]):
            label += f". The first {len(names)} regions; currents.npz has all"
        figure.suptitle(label, fontsize=9)
        return figure
    return None


def fit(results: Results) -> Figure | None:
    """One free run of the first trial, and J. To replay what was fitted is no prediction."""
    for trial, arrays in having(results, "model"):
        figure, axes = style.grid(2, 2, (4.4, 2.9))
        rows, units = _first_trial(arrays), results.units(trial.trial)
        time, data, model = (
            units.time_of(arrays["sample"][rows]),
            *(arrays[n][rows] for n in ("data", "model")),
        )
        means, spreads = data.mean(axis=0), np.where(np.ptp(data, axis=0), data.std(axis=0), 1)
        for panel, name, values in zip(axes[0], ("data", "free run"), (data, model), strict=True):
            image = panel.imshow(((values - means) / spreads).T, **_heat(time, len(means), 3))
            panel.set(title=name, xlabel="time", ylabel="unit")
        figure.colorbar(image, ax=axes[0, 1], label="in each unit's SDs from its mean")
        _traces(
            axes[1, 0], time, data, model, units.names, style.method_color(results, trial.method)
        )
        axes[1, 0].set_title("evenly spaced units")
        if "recurrent" in arrays:
            panel, weights = axes[1, 1], arrays["recurrent"]
            limit = _limit(weights[weights != 0])
            image = panel.imshow(weights, cmap="RdBu_r", vmin=-limit, vmax=limit)
            panel.set(xlabel="sender", ylabel="receiver", title="weights J")
            figure.colorbar(image, ax=panel)
        label = style.describe(trial, results.plan.swept) + _FAILED * trial.failed
        figure.supxlabel(label, fontsize=9)
        style.legend_above(figure)
        return figure
    return None


def raster(results: Results) -> Figure | None:
    """The target beside one new trial's spikes, and a few neurons' rasters over their PSTHs."""
    for trial, arrays in having(results, "psth_target"):
        shown, (step, width) = arrays["raster_units"], arrays["psth_seconds"]
        conditions, trials, steps, neurons = arrays["raster"]
        edges = np.cumsum([0, *arrays["psth_bins"]])
        count, color = min(len(edges) - 1, 2), style.method_color(results, trial.method)
        figure, axes = style.grid(count, 2 + len(shown), (2.1, 2.6), sharex=True)
        for condition, row in enumerate(axes):
            target, model = (
                arrays[f"psth_{name}"][edges[condition] : edges[condition + 1]]
                for name in ("target", "model")
            )
            order, end = np.argsort(np.nan_to_num(target).argmax(axis=0)), len(target) * width
            extent = (0, end, len(order), 0)
            row[0].imshow(target[:, order].T, aspect="auto", cmap="Greys", extent=extent)
            row[0].set(title=f"target, condition {condition + 1}", ylabel="neuron, by its peak")
            own = (conditions == condition) & (trials == 0)
            dots = {"ls": "", "marker": ".", "mew": 0, "rasterized": True}
            row[1].plot(steps[own] * step, np.argsort(order)[neurons[own]], ms=1.5, c=color, **dots)
            row[1].set(title="one trial", ylim=extent[2:])
            time = (np.arange(len(target)) + 0.5) * width
            for panel, neuron in zip(row[2:], shown, strict=True):
                top = max(
                    np.nanmax(arrays["psth_target"][:, neuron], initial=1), model[:, neuron].max()
                )
                own = (conditions == condition) & (neurons == neuron)
                heights = top * (1.1 + 0.8 * trials[own] / max(trials.max(initial=0), 1))
                panel.plot(steps[own] * step, heights, ms=3, c=color, **dots)
                panel.plot(time, target[:, neuron], "--", color=style.TARGET, label="target")
                panel.plot(time, model[:, neuron], color=color, label="new trials")
                panel.set(title=style.plain(results.units(trial.trial).names[neuron]))
                panel.set(yticks=[0, round(top)], ylim=(0, 2 * top))
            row[2].set_ylabel("Hz")
        figure.supxlabel("time (s)", fontsize=9)
        style.legend_above(figure)
        return figure
    return None


def _limit(values: Array) -> float:
    return float(np.nanquantile(np.abs(values), 0.99)) if np.isfinite(values).any() else 1.0


def _heat(time: Array, units: int, limit: float) -> dict[str, object]:
    extent = (time[0], max(time[-1], np.nextafter(time[0], np.inf)), units - 0.5, -0.5)
    colors = {"cmap": "RdBu_r", "vmin": -limit, "vmax": limit}
    return {"aspect": "auto", "extent": extent, "interpolation": "nearest", **colors}
