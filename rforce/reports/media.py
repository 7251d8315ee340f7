"""Draw a run's figures, side by side where that is safe, and put them in files."""

import importlib
import io
import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from fontTools import subset
from matplotlib.figure import Figure

from rforce.arrays import Array
from rforce.config.plugins import find
from rforce.reports.extras import extras
from rforce.reports.figures import errors, forecast, network, outputs, style
from rforce.reports.lead import kind_of
from rforce.reports.summary import FEWEST_FOR_INTERVAL, varied_keys
from rforce.results.results import Results


class Audio(NamedTuple):
    """What a figure function returns to let the reader listen."""

    clips: dict[str, Array]
    """Mono samples between −1 and 1, by label."""
    rate: int


@dataclass
class Medium:
    """A figure, an animation or a sound, ready for the page."""

    name: str
    caption: str
    mime: str
    data: bytes
    inches: float | None = None
    """A figure's width, by which the page shows all at one scale."""
    lacks_glyphs: bool = False


_Drawing = tuple[str, str, Callable[[], Any]]


def drawings(results: Results, own: bool) -> list[_Drawing]:
    """The name, caption and maker of the experiment's own figures, or of those for any run.

    Of the latter, the one that answers the user's question comes first.
    """
    plan = results.plan
    if own:
        return [
            (
                name,
                call.caption,
                partial(find(call.function, plan.running.plugins), results, **call.arguments),
            )
            for name, call in plan.experiment.figures.items()
        ]
    kind = kind_of(results.trials)
    first = dict.fromkeys([*["errors"] * bool(varied_keys(results)), *kind.figures, "errors"])
    places = {name: place for place, name in enumerate(first)} | {"spectrum": len(first) + 1}
    wanted = (each for each in _for_any_run(results) if each[0] != "output" or "output" in first)
    return sorted(wanted, key=lambda drawing: places.get(drawing[0], len(first)))


def _for_any_run(results: Results) -> Iterator[_Drawing]:
    finished = results.trials[results.trials.status != "error"]
    if finished.empty:
        return
    yield from forecast.drawings(results)
    caption = "The output over the target, for the first seed. It learns only in the train phase."
    yield "output", caption, partial(outputs.output_over_target, results)
    # A dot or two say no more than the summary.
    if varied_keys(results) or len(finished) >= FEWEST_FOR_INTERVAL:
        caption = "Each small dot is a network. Means have 99% intervals from four networks on."
        yield "errors", caption, partial(errors.overview, results)
    swept = [key for key in results.plan.swept if finished[key].nunique() > 1]
    complete = finished[swept].notna().all(axis=None)
    if len(swept) == 2 and complete and results.plan.experiment.metric in finished:
        yield "heat_map", "Medians over the seeds.", partial(errors.heat_map, results, *swept)
    if any(results.has(trial, "spectrum") for trial in finished.trial):
        yield (
            "spectrum",
            "Eigenvalues of the recurrent matrix before training.",
            partial(network.spectra, results),
        )
    for name, caption, function in extras(results, "figures"):
        yield name, caption, partial(function, results)


def load_fonts() -> None:
    """Draw something, so that the first real figure finds fonts ready."""
    figure, _ = style.grid(size=(1, 1))
    figure.draw_without_rendering()
    importlib.import_module("matplotlib.backends.backend_pdf")


@contextmanager
def _quick_font_subsets() -> Iterator[None]:
    """A PDF has its glyphs placed, and cutting a font's layout tables takes a third of the time."""
    usual = getattr(subset.Options, "_drop_tables_default", [])
    subset.Options._drop_tables_default = [*usual, "GDEF", "GPOS", "GSUB", "MATH", "kern"]
    try:
        yield
    finally:
        subset.Options._drop_tables_default = usual


def render(name: str, caption: str, draw: Callable[[], Any], folder: Path) -> list[Medium]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        media = _render(name, caption, draw, folder)
    for each in caught:
        if str(each.message).startswith("Glyph"):  # one for each character, each time it is drawn
            media[0].lacks_glyphs = True
        else:
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
    return media


def _render(name: str, caption: str, draw: Callable[[], Any], folder: Path) -> list[Medium]:
    folder.mkdir(exist_ok=True)
    with mpl.rc_context(style.RC), np.errstate(all="ignore"), _quick_font_subsets():
        if (drawn := draw()) is None:
            return []
        if isinstance(drawn, Figure):
            drawn.savefig(folder / f"{name}.png", dpi=max(130, 680 / drawn.get_figwidth()))
            drawn.set_layout_engine("none")  # laying it out again would double the time
            drawn.savefig(folder / f"{name}.pdf")
            data = (folder / f"{name}.png").read_bytes()
            return [Medium(name, caption, "image/png", data, drawn.get_figwidth())]
        from matplotlib.animation import Animation

        if isinstance(drawn, Animation):
            drawn.save(folder / f"{name}.gif", writer="pillow", dpi=80)
            return [Medium(name, caption, "image/gif", (folder / f"{name}.gif").read_bytes())]
    if not isinstance(drawn, Audio):
        raise TypeError(f"A figure function must return a Figure, not {type(drawn).__name__}.")
    import soundfile

    media = []
    for number, (label, samples) in enumerate(drawn.clips.items(), start=1):
        sound = io.BytesIO()
        soundfile.write(sound, np.clip(np.nan_to_num(samples), -1, 1), drawn.rate, format="WAV")
        (folder / f"{name}_{number}.wav").write_bytes(sound.getvalue())
        text = f"{label}. {caption}" if number == len(drawn.clips) else f"{label}."
        media.append(Medium(f"{name}_{number}", text, "audio/wav", sound.getvalue()))
    return media


_Job = Callable[[], list[Medium]]
_jobs: list[_Job] = []
"""Forked processes inherit these, so the results need not be pickled."""


@contextmanager
def side_by_side(jobs: list[_Job], processes: int) -> Iterator[list[_Job]]:
    """For each job, a function that gives its result or raises its error."""
    if min(processes, len(jobs)) < 2 or sys.platform != "linux":  # elsewhere, forking is unsafe
        yield jobs
        return
    _jobs[:] = jobs
    pool = ProcessPoolExecutor(
        min(processes, len(jobs)), multiprocessing.get_context("fork"), _begin
    )
    try:
        yield [pool.submit(_do, number).result for number in range(len(jobs))]
    except BaseException:
        for process in multiprocessing.active_children():
            process.kill()
        raise
    finally:
        pool.shutdown()
        _jobs.clear()


def _begin() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    parent: Any = multiprocessing.parent_process()
    threading.Thread(target=lambda: (parent.join(), os._exit(1)), daemon=True).start()


def _do(number: int) -> list[Medium]:
    return _jobs[number]()
