"""Figs. 2 to 8 of the full-FORCE paper."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from rforce.papers.full_force.scores import (
    HINTS,
    METHODS,
    SOLVED,
    episodes,
    errors,
    first_learned_pair,
    shares,
)
from rforce.reports.figures import style
from rforce.reports.figures.tasks import draw_episodes, marked_episodes
from rforce.results.results import Results
from rforce.targets.pulse_pairs import BUMP

_NAMES = {
    "size": "units, N",
    "target.train_episodes": "episodes of training",
    "network.noise": "noise, 2D (1/s)",
}
_DOTS = {"linestyle": "", "markersize": 3, "markeredgewidth": 0, "alpha": 0.75}


def outputs_and_units(results: Results) -> Figure:
    figure, axes = style.grid(2, 2, (4.8, 2.5), sharex=True, sharey="row", height_ratios=[1, 2])
    dotted: dict[str, Any] = {"color": style.TARGET, "linestyle": ":", "label": "target, teacher"}
    for (above, below), method in zip(axes.T, METHODS, strict=True):
        trial = errors(results, method).iloc[0]
        above.set(title=f"{method}, NMSE {trial.test_nmse:.2g}", ylabel="output")
        below.set(xlabel="time (s)", ylabel="rate of unit (from −1 to 1)")
        found = results.arrays(trial.trial, "teacher")
        if not len(found["time"]):
            continue
        time, color = found["time"] - found["time"][0], style.method_color(results, method)
        above.plot(time, found["output"], color=color, linewidth=1.8, label=method)
        above.plot(time, found["target"], **dotted)
        levels = 2.4 * np.arange(found["rates"].shape[1])
        below.plot(time, found["rates"] + levels, color=color, linewidth=1.8)
        below.plot(time, found["teacher_rates"] + levels, **dotted)
        below.set_yticks(levels, range(1, len(levels) + 1))
    style.legend_above(figure)
    return figure


def error_against_size(results: Results) -> Figure:
    figure, axes = style.grid(1, 2, (4.2, 3.2), sharey=True)
    for panel, method in zip(axes.flat, METHODS, strict=True):
        trials, color = errors(results, method), style.method_color(results, method)
        medians = trials.groupby("size").test_nmse.median()
        panel.plot(trials["size"], trials.test_nmse, "o", color=color, alpha=0.45, mew=0)
        panel.plot(medians.index, medians, color=color, label=f"{method}, median")
        _error_axes(panel, "size", method, int(np.isinf(trials.test_nmse).sum()))
    style.legend_above(figure)
    return figure


def median_error(results: Results, x: str, lines: str) -> Figure:
    """The median NMSE against one column, with a line for each value of another."""
    figure, axes = style.grid(1, 2, (4.6, 3.2), sharey=True)
    for panel, method in zip(axes.flat, METHODS, strict=True):
        trials = errors(results, method)
        medians = trials.groupby([x, lines]).test_nmse.median().unstack()
        color = np.array(to_rgb(style.method_color(results, method)))
        for index, (value, line) in enumerate(medians.items()):
            place = index / max(medians.shape[1] - 1, 1)
            shade = (0.35 + 0.65 * place) * color + 0.3 * place**2 * (1 - color)
            marker = style.MARKERS[index % len(style.MARKERS)]
            panel.plot(line.index, line, color=shade, marker=marker, label=f"{value:g}")
        panel.legend(title=_NAMES[lines], loc="center left", bbox_to_anchor=(1, 0.5))
        _error_axes(panel, x, method, int(np.isinf(trials.test_nmse).sum()))
        panel.set_xscale("log")
        panel.set_xticks(medians.index, [f"{value:g}" for value in medians.index])
        panel.xaxis.set_minor_locator(NullLocator())
    return figure


def _error_axes(axes: Axes, x: str, method: str, diverged: int) -> None:
    axes.axhline(SOLVED, color=style.GREY, linestyle=":", label="solved below this")
    title = f"{method} ({diverged} diverged)" if diverged else method
    axes.set(xlabel=_NAMES[x], ylabel="test NMSE", yscale="log", title=title)


def learned_spectra(results: Results) -> Figure:
    pair, origin = first_learned_pair(results)
    figure, axes = style.grid(2, 2, (3.8, 3.0), sharex="row", sharey="row", height_ratios=[3, 2])
    for (above, below), trial in zip(axes.T, pair.itertuples(), strict=False):
        eigenvalues = results.arrays(trial.trial, "learned_spectrum")["eigenvalues"]
        color = style.method_color(results, trial.method)
        circle = trial.g * np.exp(2j * np.pi * np.linspace(0, 1, 200))
        above.plot(
            eigenvalues.real, eigenvalues.imag, "o", color=color, label=trial.method, **_DOTS
        )
        above.plot(circle.real, circle.imag, ":", color=style.TARGET, label="radius g")
        above.set(xlabel="real part", ylabel="imaginary part", aspect="equal")
        above.set_title(f"{trial.method}, NMSE {trial.test_nmse:.2g}")
        moduli = np.sort(np.abs(eigenvalues))[::-1]
        below.plot(np.arange(len(moduli)) + 1, moduli, "o", color=color, **_DOTS)
        below.axhline(trial.g, color=style.TARGET, linestyle=":")
        below.set(xlabel="rank", ylabel="modulus")
    figure.supxlabel(origin, fontsize=8)
    style.legend_above(figure)
    return figure


def _episode_panels(results: Results) -> tuple[Figure, Any]:
    """The median seed's episodes without and with hints, over a pair of axes left to fill."""
    figure, axes = style.grid(2, 2, (4.4, 3.6), sharex="row")
    ranked = shares(results, "correct", hints=True).sort_values(kind="stable")
    seed = ranked.index[(len(ranked) - 1) // 2]
    for panel, (hints, title) in zip(axes[0], HINTS.items(), strict=True):
        trial = results.select({"target.hints": hints}, seed=seed).iloc[0]
        draw_episodes(
            panel, marked_episodes(results, trial.trial), style.method_color(results, trial.method)
        )
        panel.set_title(f"{title}, seed {seed}")
    axes[1, 1].sharey(axes[1, 0])
    return figure, axes[1]


def interval_matching(results: Results) -> Figure:
    figure, axes = _episode_panels(results)
    for panel, hints in zip(axes, HINTS, strict=True):
        marked = episodes(results, hints)
        for mark, color, label in (0, style.GREY, "not correct"), (1, style.VERMILION, "correct"):
            own = marked[marked.mark == mark]
            panel.plot(own.gap + BUMP / 2, own.peak, "o", color=color, label=label, **_DOTS)
        panel.axline((1, 1), slope=1, color=style.TARGET, linewidth=0.6)
        panel.set(
            xlabel="target's peak after the second pulse (s)",
            ylabel="output's peak after the second pulse (s)",
        )
    style.legend_above(figure)
    return figure


def delayed_comparison(results: Results) -> Figure:
    figure, axes = _episode_panels(results)
    kinds = (0, "x", style.GREY, "no answer"), (1, "^", style.SKY, "answered +")
    for panel, hints in zip(axes, HINTS, strict=True):
        marked = episodes(results, hints)
        answers = marked.mark * np.sign(marked.difference)
        panel.axvspan(0.1, 1.0, color=style.PHASE_SHADES["train"], label="gaps of training")
        panel.axhline(0, color=style.TARGET, linewidth=0.6)
        for answer, marker, color, label in (*kinds, (-1, "v", style.VERMILION, "answered −")):
            own = marked[answers == answer]
            panel.plot(own.gap, own.difference, marker, color=color, label=label, ms=3, mew=0.5)
        panel.set(xlabel="gap (s)", ylabel="first pulse's height less the second's")
    style.legend_above(figure, 4)
    return figure
