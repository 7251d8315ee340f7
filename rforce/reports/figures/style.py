"""One look for all figures, in Okabe and Ito's colours, which colour-blind readers tell apart."""

import itertools
import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from rforce.arrays import Array
from rforce.calendars import as_numbers
from rforce.reports.tables import as_symbol, cell_text, in_words
from rforce.results.results import Results
from rforce.signals import Units
from rforce.simulation.preview import spread

BLUE, GREEN, ORANGE, PURPLE = "#0072B2", "#009E73", "#E69F00", "#CC79A7"
VERMILION, SKY, GREY, BLACK = "#D55E00", "#56B4E9", "#808080", "#000000"
PALETTE = (BLUE, GREEN, ORANGE, PURPLE, VERMILION, SKY, BLACK, GREY)
TARGET = BLACK
PHASE_SHADES = {"settle": "#e4e4e4", "train": "#fcf0d8", "test": "#e2f0fa"}
MARKERS = "os^DvP*X"

_NAMED = dict(zip(["blue", "green", "orange", "purple", "vermilion", "sky"], PALETTE, strict=False))
COLUMN = 3.4
"""The width of a journal's column, in inches."""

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


def column(rows: int, columns: int, height: float, **sharing: Any) -> tuple[Figure, Any]:
    """As `grid`, one journal column wide, with rows of this height."""
    return grid(rows, columns, ((COLUMN - 0.4) / columns, height), **sharing)


def title(axes: Axes, text: str, inches: float = COLUMN - 0.5) -> None:
    """A panel's title, broken into lines of about this width."""
    axes.set_title(textwrap.fill(text, round(16 * inches)), loc="left", fontsize=8)


def panels(
    count: int, size: tuple[float, float], columns: int = 3, **sharing: Any
) -> tuple[Figure, list[Any]]:
    """A figure with this many axes, in rows of at most `columns`."""
    columns = min(count, columns)
    figure, axes = grid(-(-count // columns), columns, size, **sharing)
    for place in range(count, axes.size):
        axes.flat[place].remove()
        axes.flat[place - columns].tick_params(labelbottom=True)
    return figure, list(axes.flat[:count])


def method_color(results: Results, method: str) -> str:
    """A method has the colour that an option's file gives it, or else one of those left."""
    labels, given = results.plan.methods, results.plan.colors
    # Of two methods that ask for one colour, the first gets it.
    owners = {_NAMED.get(given[m], given[m]): m for m in reversed(labels) if m in given}
    fixed = {label: color for color, label in owners.items()}
    free = itertools.cycle([color for color in PALETTE if color not in fixed.values()] or PALETTE)
    colors = {label: fixed.get(label) or next(free) for label in labels}
    return colors.get(results.label(method), GREY)


class PlainLog(LogFormatter):
    """Labels such as 0.03 on a logarithmic axis, which are narrower than 3 × 10⁻²."""

    def __call__(self, value: float, position: int | None = None) -> str:
        return f"{value:g}".replace("e-0", "e−") if super().__call__(value, position) else ""


def legend_above(figure: Figure, columns: int = 6) -> None:
    """One legend for the figure, with each label of its axes once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if entries:
        width, height = figure.get_size_inches()
        labels = [
            textwrap.fill(label, round(14 * width), drop_whitespace=False) for label in entries
        ]
        while columns > 1 and _legend_inches(labels, columns) > width:
            columns -= 1
        figure.legend(
            entries.values(), labels, loc="outside upper center", ncols=columns, columnspacing=1
        )
        figure.set_size_inches(width, height + 0.17 * (-(-len(labels) // columns) - 1))


def _legend_inches(labels: list[str], columns: int) -> float:
    parts = np.array_split(np.array([len(label) for label in labels]), columns)
    return sum(0.43 + 0.068 * part.max() for part in parts if part.size)


def times(units: Units, samples: Array) -> tuple[Array, str]:
    """Where these samples lie on the user's time axis, also between two, and the axis' label."""
    calendar = units.calendar
    if units.own_calendar is None:
        return units.time_of(samples), "simulated time (s)"
    if calendar.kind != "dates":
        unit = " (s)" * (calendar.kind == "durations")
        return calendar.start + samples * calendar.step, plain(calendar.name + unit)
    whole = np.union1d(np.floor(samples), np.ceil(samples)).astype(int)
    dates: Any = calendar.at(whole)
    seconds = as_numbers(dates if calendar.period else dates.tz_localize(None))
    ticks = np.interp(samples, whole, seconds) if len(whole) else seconds
    return (1e6 * ticks).round().astype("M8[us]"), plain(calendar.name)


def time_ticks(axes: Axes, values: Array, most: int = 8) -> None:
    """Few enough not to touch."""
    if values.dtype.kind == "M":
        locator = AutoDateLocator(minticks=2, maxticks=most + 2)
        axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    else:
        axes.locator_params(axis="x", nbins=most)


def hold_to(axes: Axes, truth: Array) -> None:
    """An output that blows up must not flatten the truth."""
    if len(truth := truth[np.isfinite(truth)]):
        margin = 0.3 * np.ptp(truth) or 1.0
        axes.set_ylim(truth.min() - margin, truth.max() + margin)


def plain(text: object) -> str:
    """Keep Matplotlib from reading dollars as mathematics, or hiding a label that starts with _."""
    written = cell_text(text, 12).replace("$", r"\$")
    return f" {written}" if written.startswith("_") else written


def axis_name(column: str) -> str:
    return plain(in_words(column))


def describe(trial: pd.Series, keys: list[str]) -> str:
    """Such as "R-FORCE, g = 1.5"."""
    known = [key for key in keys if not pd.isna(trial[key])]
    settings = (f"{as_symbol(key)} = {cell_text(trial[key], 12)[-40:]}" for key in known)
    return plain(", ".join([str(trial["method"]), *settings]))


def examples(results: Results, count: int) -> pd.DataFrame:
    """The first seed of up to `count` sweep points, and never the best ones.

    The methods are shown at the same swept values, as many as fit, spread over the sweep.
    """
    keys, finished = results.plan.swept, results.trials[results.trials.status != "error"]
    # A key that only some methods have is held at its first value.
    shared = [key for key in keys if finished[key].notna().all()]
    first = finished.drop_duplicates(["method", *shared])
    if first.empty or not shared:
        return first.head(count)
    groups = [group for _, group in first.groupby(shared, sort=False)]
    fullest = [group for group in groups if len(group) == max(map(len, groups))]
    shown = spread(len(fullest), max(1, count // len(fullest[0])))
    return pd.concat([fullest[place] for place in shown]).head(count)
