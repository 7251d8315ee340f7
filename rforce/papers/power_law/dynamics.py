"""Figs. 1 and 2 of the power-law paper: untrained networks."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rforce.arrays import Array, Arrays
from rforce.kernels.rate import activate
from rforce.papers.power_law.claims import AT_REST, IRREGULAR, OSCILLATING, regimes_of
from rforce.reports.figures import style
from rforce.results.results import Results

TIME = "time (τ)"


def scale_invariance(results: Results) -> Figure:
    """Fig. 1."""
    figure, axes = style.grid(3, 2, (4.8, 2.4))
    (transfer, strong), (weak, enlarged) = axes[:2]
    state = np.linspace(-0.5, 2, 501)
    for power, color in zip((0.25, 0.5, 1.0, 2.0), style.PALETTE, strict=False):
        transfer.plot(state, _rates(state, power), color=color, label=f"k = {power:g}")
    transfer.set(xlabel="state, x", ylabel="rate, r", ylim=(-0.1, 2.5))
    transfer.set_title("(A) r = max(x, 0)ᵏ", loc="left")
    transfer.legend()

    activity = results.select(grid="activity").drop_duplicates("g").sort_values("g")
    weakest, strongest = activity.iloc[0], activity.iloc[-1]
    rates = results.arrays(strongest.trial, "units")["rates"]
    liveliest = np.argsort(rates[len(rates) // 3 :].std(axis=0))[-5:]  # many never fire
    for panel, trial, first, title in (
        (strong, strongest, 0.0, f"(B) g = {strongest.g:g}"),
        (weak, weakest, 0.0, f"(C) g = {weakest.g:g}"),
        (enlarged, weakest, 1 / 3, f"(C) g = {weakest.g:g}, enlarged after the decay"),
    ):
        units = results.arrays(trial.trial, "units")
        shown = slice(int(first * len(units["time"])), None)
        draw_rates(panel, units["time"][shown], units["rates"][shown, liveliest])
        panel.set_title(title, loc="left")

    run = results.arrays(results.select(grid="rescaled").trial.iloc[0], "rescaling")
    for panel, own, other in zip(axes[2], (0, 1), (1, 0), strict=True):
        factor = run["scale"][own] / run["scale"][other]
        solid = panel.plot(run["time"], run["state"][own], color=style.PALETTE[own], linewidth=2)
        dashed = panel.plot(run["time"], factor * run["state"][other], "k--", linewidth=0.8)
        labels = [f"g = {run['g'][own]:g}", f"g = {run['g'][other]:g}, times {factor:.3g}"]
        panel.legend([solid[0], dashed[0]], labels, loc=(0.35, 1.0), ncols=2)
        panel.set(xlabel=TIME, ylabel="state, x")
        panel.set_title("(D) rescaled", loc="left")
    return figure


def refractory_limit(results: Results, refractory: float) -> Figure:
    """Fig. 2. Small networks differ in kind, so it shows the first seed of each kind."""
    figure, axes = style.grid(2, 4, (3.3, 2.5))
    transfer, key = axes[:, 0]
    state = np.linspace(-1, 9, 501)
    transfer.plot(state, _rates(state, 0.5), color=style.TARGET, label="τ_ref = 0")
    saturating = _rates(state, 0.5, refractory)
    transfer.plot(state, saturating, color=style.VERMILION, label=f"τ_ref = {refractory:g}")
    transfer.axhline(1 / refractory, color=style.GREY, linestyle=":", label="1/τ_ref")
    transfer.set(xlabel="state, x", ylabel="rate, r")
    transfer.set_title("(A) k = ½", loc="left")
    transfer.legend()

    panels = [("B", "large", IRREGULAR), ("C", "small", OSCILLATING), ("D", "small", AT_REST)]
    for (course, gaps), (letter, grid, kind) in zip(axes.T[1:], panels, strict=True):
        trials = results.select(grid=grid)
        kinds = regimes_of(results, trials)
        place = kinds.index(kind) if kind in kinds else 0
        trial = trials.iloc[place]
        _draw_limit(course, gaps, results.arrays(trial.trial, "rescaling"))
        title = f"({letter}) N = {trial['size']}, seed {trial.seed}: {kinds[place]}"
        course.set_title(f"{title} ({kinds.count(kinds[place])} of {len(kinds)})", loc="left")
    key.set_axis_off()
    key.legend(*axes[0, 1].get_legend_handles_labels(), loc="center")
    return figure


def _draw_limit(course: Axes, gaps: Axes, run: Arrays) -> None:
    time, unit = run["time"], run["rates"][0].mean(axis=0).argmax()
    # g·r is a current, so it scales as the state does.
    rates = run["rates"][:, :, unit] * (run["g"] / run["g"][0] / run["scale"])[:, None]
    course.plot(time, rates[0], c=style.TARGET, lw=2, label=f"τ_ref = 0, g = {run['g'][0]:g}")
    for copy, color in zip(range(1, len(rates)), style.PALETTE, strict=False):
        label = f"refractory, g = {run['g'][copy]:g}"
        course.plot(time, rates[copy], "--", color=color, linewidth=1, label=label)
        gaps.semilogy(time, run["state_gap"][copy], color=color)
    course.set(xlabel=TIME, ylabel="rate, scaled back")
    gaps.set(xlabel=TIME, ylabel="relative distance")


def draw_rates(axes: Axes, time: Array, rates: Array) -> None:
    """Times × units, in a colour for each unit."""
    for rate, color in zip(rates.T, style.PALETTE, strict=False):
        axes.plot(time, rate, color=color, linewidth=0.8)
    axes.set(xlabel=TIME, ylabel=f"rates of {rates.shape[1]} units")


def _rates(state: Array, power: float, refractory: float = 0.0) -> Array:
    rates = np.empty(len(state))
    activate(state, power, refractory, rates)
    return rates
