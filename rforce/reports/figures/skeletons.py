"""A movement as stick figures."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rforce.arrays import Array
from rforce.reports.figures import style
from rforce.results.results import Results
from rforce.targets.skeleton import BONES, JOINTS

_TURN = math.radians(35)
"""Seen half from the side, both a squat and a raised arm show."""
_POSES = 6


def skeletons(results: Results) -> Figure:
    """The last repetition of the movement: each true pose, and beside it the generated one."""
    shown = style.examples(results, 4)
    figure, axes = style.grid(max(1, len(shown)), size=(9.0, 1.6))
    for panel, (_, trial) in zip(axes[:, 0], shown.iterrows(), strict=False):
        method = trial["method"]
        color = style.method_color(results, method)
        draw_strip(panel, *last_repetition(results, trial["trial"]), color, style.plain(method))
        state = ": diverged" if trial["status"] == "diverged" else ""
        panel.set_title(style.describe(trial, results.plan.swept) + state, loc="left")
    axes[-1, 0].set_xlabel("share of the repetition")
    style.legend_above(figure)
    return figure


def last_repetition(results: Results, trial: str) -> tuple[Array, Array]:
    """The true and the generated poses, each moments × joints × 3, in centimetres.

    A channel that no network generated, or that a diverged one never reached, is NaN.
    """
    signal, preview = results.signal(trial), results.arrays(trial, "preview")
    steps = np.round(preview["final_time"] / signal.dt).astype(int)
    target = signal.block(steps[0], steps[-1] + 1).target[steps - steps[0]]
    output = np.full_like(target, np.nan)
    complete = preview["final_output"].shape == target.shape
    output[:, slice(None) if complete else preview["channels"]] = preview["final_output"]
    to_user, shape = signal.units().outputs.to_user, (len(steps), len(JOINTS), 3)
    return to_user(target).reshape(shape), to_user(output).reshape(shape)


def draw_strip(axes: Axes, true: Array, generated: Array, color: str, label: str) -> None:
    """A few evenly spaced poses from left to right, each true one beside its generated one."""
    flat = project(true)
    (left, bottom), (right, top) = flat.min(axis=(0, 1)), flat.max(axis=(0, 1))
    width = max(right - left, (top - bottom) / 3)
    starts = 2.5 * width * np.arange(_POSES)
    for pose, start in enumerate(starts):
        moment, shift = pose * len(true) // _POSES, start - (left + right) / 2
        draw_skeleton(axes, true[moment], shift - width / 2, color=style.TARGET, label="true")
        draw_skeleton(axes, generated[moment], shift + width / 2, color=color, label=label)
    axes.set_xticks(starts, [f"{pose / _POSES:.0%}" for pose in range(_POSES)])
    axes.set(xlim=(-1.25 * width, starts[-1] + 1.25 * width), ylim=(bottom - 10, top + 10))
    axes.set(aspect="equal", ylabel="height (cm)")


def draw_skeleton(axes: Axes, joints: Array, shift: float = 0.0, **line: Any) -> Line2D:
    """One pose, joints × 3, as one line. To animate it: `line.set_data(*outline(joints))`."""
    across, up = outline(joints)
    return axes.plot(across + shift, up, **{"marker": "o", "markersize": 1.8, **line})[0]


def outline(joints: Array) -> tuple[Array, Array]:
    """The page coordinates of every bone's two ends, with a NaN between bones."""
    ends = np.pad(
        project(joints)[np.array(BONES)], [(0, 0), (0, 1), (0, 0)], constant_values=np.nan
    )
    return ends[..., 0].ravel(), ends[..., 1].ravel()


def project(joints: Array) -> Array:
    """From the Kinect's x, y (up) and z (depth) to across and up."""
    across = math.cos(_TURN) * joints[..., 0] + math.sin(_TURN) * joints[..., 2]
    return np.stack([across, joints[..., 1]], axis=-1)
