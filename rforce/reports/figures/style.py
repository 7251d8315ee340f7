"""One look for all figures, in Okabe and Ito's colours, which colour-blind readers tell apart."""

import itertools
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import font_manager
from matplotlib.figure import Figure

from rforce.reports.tables import cell_text
from rforce.results.results import Results

BLUE, GREEN, ORANGE, PURPLE = "#0072B2", "#009E73", "#E69F00", "#CC79A7"
VERMILION, SKY, GREY, BLACK = "#D55E00", "#56B4E9", "#808080", "#000000"
PALETTE = (BLUE, GREEN, ORANGE, PURPLE, VERMILION, SKY, BLACK, GREY)
TARGET = BLACK
PHASE_SHADES = {"settle": "#e4e4e4", "train": "#fcf0d8", "test": "#e2f0fa"}
MARKERS = "os^DvP*X"

_NAMED = dict(zip(["blue", "green", "orange", "purple", "vermilion", "sky"], PALETTE, strict=False))
_NAMES = {"size": "units, N", "g": "coupling strength, g"}

_CJK_FONTS = {
    "Noto Sans CJK JP", "Noto Sans CJK SC", "WenQuanYi Zen Hei", "Droid Sans Fallback",
    "Hiragino Sans", "Arial Unicode MS", "Microsoft YaHei", "Malgun Gothic",
}  # fmt: skip

RC: dict[Any, Any] = {
    "font.family": ["sans-serif", *sorted(_CJK_FONTS & set(font_manager.get_font_names()))],
    "font.size": 9,
    "axes.titlesize": 9.5,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "savefig.dpi": 130,
    "pdf.fonttype": 42,  # text stays editable, as journals ask
}


def grid(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (4.2, 2.8), **sharing: Any
) -> tuple[Figure, Any]:
    """A figure and its rows × columns array of axes, each of this size in inches."""
    figure = Figure(figsize=(size[0] * columns + 0.4, size[1] * rows + 0.5), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def panels(
    count: int, size: tuple[float, float], columns: int = 3, **sharing: Any
) -> tuple[Figure, list[Any]]:
    """A figure with this many axes, in rows of at most `columns`."""
    columns = min(count, columns)
    figure, axes = grid(-(-count // columns), columns, size, **sharing)
    for unused in axes.flat[count:]:
        unused.remove()
    return figure, list(axes.flat[:count])


def method_color(results: Results, method: str) -> str:
    """A method has the colour that an option's file gives it, or else one of those left."""
    labels, given = results.plan.methods, results.plan.colors
    fixed = {label: _NAMED.get(given[label], given[label]) for label in labels if label in given}
    free = itertools.cycle([color for color in PALETTE if color not in fixed.values()] or PALETTE)
    colors = {label: fixed.get(label) or next(free) for label in labels}
    return colors.get(results.label(method), GREY)


def legend_above(figure: Figure, columns: int = 6) -> None:
    """One legend for the figure, with each label of its axes once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if entries:
        figure.legend(entries.values(), entries, loc="outside upper center", ncols=columns)


def plain(text: object) -> str:
    """Keep Matplotlib from reading dollars as mathematics, or hiding a label that starts with _."""
    written = cell_text(text, 12).replace("$", r"\$")
    return f" {written}" if written.startswith("_") else written


def axis_name(column: str) -> str:
    words = [word.upper() if word in ("mae", "mse", "nmse") else word for word in column.split("_")]
    return plain(_NAMES.get(column, column if "." in column else " ".join(words)))


def describe(trial: pd.Series, keys: list[str]) -> str:
    """Such as "R-FORCE, g = 1.5"."""
    known = [key for key in keys if not pd.isna(trial[key])]
    settings = (f"{key.rpartition('.')[2]} = {cell_text(trial[key], 12)[-40:]}" for key in known)
    return plain(", ".join([str(trial["method"]), *settings]))


def examples(results: Results, count: int) -> pd.DataFrame:
    """The first seed of up to `count` cells, spread over the sweep. Never the best ones."""
    finished = results.trials[results.trials.status != "error"]
    first = finished.drop_duplicates(["method", *results.plan.swept])
    return first.iloc[
        np.unique(np.linspace(0, len(first) - 1, min(count, len(first))).round().astype(int))
    ]
