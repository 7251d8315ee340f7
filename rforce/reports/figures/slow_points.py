"""The figure of a task's mechanism: slow points over the trajectories, and what they select."""

from functools import partial

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rforce.arrays import Array, Arrays
from rforce.reports.extras import having
from rforce.reports.figures import style
from rforce.results.results import Results

_MOST_ROWS, _MOST_CONTEXTS, _MOST_INPUTS, _EIGENVALUES = 4, 3, 8, 10
_CONTEXT_COLORS = (style.GREEN, style.PURPLE, style.ORANGE)


def slow_points(results: Results) -> Figure | None:
    """Slow points over the mean trajectories of each context, in its own principal components."""
    trials = results.trials.drop_duplicates(["method", *results.plan.swept])
    trials = trials if len(trials) <= _MOST_ROWS else style.examples(results, _MOST_ROWS)
    found = list(having(results, "trajectory", "slow_points", trials))
    if not found:
        return None
    contexts = min(_MOST_CONTEXTS, max(len(arrays["contexts"]) for _, arrays in found))
    figure, axes = style.grid(len(found), contexts + 2, (2.9, 2.7))
    for row, (trial, arrays) in zip(axes, found, strict=True):
        for place, panel in enumerate(row[:contexts]):
            if place < len(arrays["contexts"]):
                _state_space(panel, arrays, place, style.describe(trial, results.plan.swept))
            else:
                panel.remove()
        _eigenvalues(row[-2], arrays)
        _selection(row[-1], arrays)
    style.legend_above(figure, 10)
    return figure


def _state_space(panel: Axes, arrays: Arrays, place: int, method: str) -> None:
    context, label = arrays["contexts"][place], str(arrays["label"])
    shares = arrays["variance_share"][place]
    plane, values = [0, min(1, len(shares) - 1)], np.unique(arrays["trajectory_label"])
    shades = colormaps["coolwarm"](np.linspace(0, 1, len(values))) * [0.9, 0.9, 0.9, 1]
    for row in np.flatnonzero(arrays["trajectory_context"] == context):
        rank = int(np.searchsorted(values, arrays["trajectory_label"][row]))
        (line,) = panel.plot(*arrays["trajectory"][row][:, plane].T, color=style.GREY, lw=0.4)
        if label:
            _mark_condition(line, shades[rank], label, values, rank)
    own = arrays["context"] == context
    points, is_fixed = arrays["projected"][own][:, plane], arrays["residual"][own] < 1e-20
    stable, mark = arrays["stable"][own], partial(panel.plot, ls="", color=style.BLACK)
    mark(*points[~is_fixed].T, marker="x", mew=0.8, label="slow point")
    mark(*points[is_fixed & stable].T, marker="o", ms=6, label="stable point")
    mark(*points[is_fixed & ~stable].T, marker="o", ms=6, mfc="w", label="unstable point")
    panel.set(xlabel=f"PC 1 ({shares[0]:.0%})", ylabel=f"PC 2 ({shares[plane[1]]:.0%})")
    where = f"{style.plain(context)} context, " if context else ""
    style.title(panel, f"{method}: {where}{own.sum()} points")


def _mark_condition(line: Line2D, color: Array, label: str, values: Array, rank: int) -> None:
    line.set(color=color, linewidth=1.2)
    if len(values) <= 6 or rank in (0, len(values) - 1):
        value = values[rank]
        line.set_label(style.plain(f"{label} {f'{value:.3g}' if np.isreal(value) else value}"))


def _eigenvalues(panel: Axes, arrays: Arrays) -> None:
    for context, color in zip(arrays["contexts"], _CONTEXT_COLORS, strict=False):
        leading = arrays["eigenvalues"][arrays["context"] == context, :_EIGENVALUES].ravel()
        label = f"{style.plain(context)} context" if context else None
        panel.plot(leading.real, leading.imag, ".", color=color, ms=3, label=label)
    panel.axvline(0, color=style.GREY, linestyle=":")
    panel.set(xlabel="real part (1/s)", ylabel="imaginary part")
    style.title(panel, f"each point's {_EIGENVALUES} leading eigenvalues")


def _selection(panel: Axes, arrays: Arrays) -> None:
    overlaps = np.abs(arrays["input_overlap"][:, :_MOST_INPUTS])
    inputs = np.arange(overlaps.shape[1])
    if not len(inputs):
        panel.remove()
        return
    shifts = 0.2 * (np.arange(3) - (min(len(arrays["contexts"]), 3) - 1) / 2)
    for context, color, shift in zip(arrays["contexts"], _CONTEXT_COLORS, shifts, strict=False):
        own = overlaps[arrays["context"] == context]
        panel.plot(np.tile(inputs + shift, len(own)), own.ravel(), ".", color=color, ms=3)
    names = arrays["input_names"] if len(arrays["input_names"]) else inputs + 1
    panel.set_xticks(inputs, [style.plain(name) for name in names[: len(inputs)]], rotation=20)
    panel.set(ylabel="|selection vector · input weights|", ylim=(0, None))
    style.title(panel, "what each point takes of each input")
