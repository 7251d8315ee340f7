"""A song's bands, to look at and to listen to."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Rectangle
from scipy.signal import ShortTimeFFT

from rforce.arrays import Array, Arrays
from rforce.reports.figures import style
from rforce.reports.media import Audio
from rforce.results.results import Results

_MOST_EXAMPLES = 4
_ZOOM_SHARE = 0.1


def spectrograms(results: Results) -> Figure:
    """The target and the last test repetition, with the quietest stretch enlarged."""
    rows = _target_and_outputs(results)
    if not rows:
        return nothing_to_show()
    figure, axes = style.grid(len(rows), 2, (5.0, 1.55), width_ratios=[3, 1], sharex="col")
    _, first, target = rows[0]
    quiet = stretch(-target.mean(axis=1), _ZOOM_SHARE)
    (begin, end), edges = first["time"][quiet][[0, -1]], first["edges"] / 1000
    for (whole, zoom), (label, song, bands) in zip(axes, rows, strict=True):
        image = draw_bands(whole, song, bands)
        outline: dict[str, Any] = {"fill": False, "color": style.SKY, "linewidth": 1.5}
        whole.add_patch(Rectangle((begin, edges[0]), end - begin, np.ptp(edges), **outline))
        whole.set_title(style.plain(label), loc="left")
        enlarged = draw_bands(zoom, song, bands, top=0.1)
        zoom.set(xlim=(begin, end + 1e-9), ylabel="")
    for column, shown in enumerate((image, enlarged)):
        figure.colorbar(shown, ax=axes[:, column], label="magnitude", aspect=10 * len(rows))
        axes[-1, column].set_xlabel("time (s)")
    return figure


def songs(results: Results) -> Audio:
    """The target and the last test repetition, as noise shaped by the bands."""
    rows = _target_and_outputs(results)
    rate = max([8000, *(round(2.2 * song["edges"][-1]) for _, song, _ in rows)])
    clips = {
        label: resynthesize(song["time"], bands, song["edges"], rate) for label, song, bands in rows
    }
    gain = 0.9 / (np.abs(clips["target"]).max() or 1.0) if clips else 1.0
    return Audio({label: gain * clip for label, clip in clips.items()}, rate)


def resynthesize(time: Array, bands: Array, edges: Array, rate: int) -> Array:
    """Sound with these band magnitudes. Bands hold no phases, so those are taken from noise."""
    width = 2 * round(0.005 * rate)
    transform = ShortTimeFFT.from_window("hann", rate, width, width // 2)
    noise = np.random.default_rng(0).standard_normal(max(round(time[-1] * rate), width))
    levels = np.array([np.interp(transform.t(len(noise)), time, band) for band in bands.T])
    # Frequencies outside the edges fall into the silent rows added at either end.
    levels = np.pad(levels.clip(min=0), ((1, 1), (0, 0)))[np.digitize(transform.f, edges)]
    phases = np.exp(1j * np.angle(transform.stft(noise)))
    return transform.istft(levels * phases, k1=len(noise))


def draw_bands(axes: Axes, song: Arrays, bands: Array, top: float = 1.0) -> AxesImage:
    """Times × bands as an image, on a square-root colour scale that shows quiet parts too."""
    low, high = song["edges"][[0, -1]] / 1000
    axes.set_ylabel("frequency (kHz)")
    return axes.imshow(
        bands.T.clip(min=0),
        origin="lower",
        aspect="auto",
        extent=(0, song["time"][-1] + 1e-9, low, high),
        norm=PowerNorm(0.5, 0, top),
        cmap="magma",
        interpolation="none",
    )


def stretch(values: Array, share: float) -> slice:
    """The run of this share of the values whose sum is largest."""
    length = max(1, round(share * len(values)))
    first = int(np.convolve(values, np.ones(length), "valid").argmax())
    return slice(first, first + length)


def sung(results: Results, trials: pd.DataFrame) -> list[tuple[pd.Series, Arrays]]:
    """Those of the trials that lasted through a test, each with what it sang."""
    found = [(trial, results.arrays(trial.trial, "task")) for _, trial in trials.iterrows()]
    return [(trial, song) for trial, song in found if song]


def nothing_to_show() -> Figure:
    figure, axes = style.grid(size=(4.2, 0.3))
    axes[0, 0].set_axis_off()
    axes[0, 0].text(0.5, 0.5, "None of the trials to be shown finished a test.", ha="center")
    return figure


def _target_and_outputs(results: Results) -> list[tuple[str, Arrays, Array]]:
    found = sung(results, style.examples(results, _MOST_EXAMPLES))
    target = [("target", song, song["target"]) for _, song in found[:1]]
    return target + [
        (style.describe(trial, results.plan.swept), song, song["output"]) for trial, song in found
    ]
