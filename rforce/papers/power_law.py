"""Threshold power-law reservoirs (Nicola): the claims, tables and figures."""

from collections import Counter
from itertools import combinations, pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rforce.arrays import Array, Arrays
from rforce.kernels.rate import activate
from rforce.reports.figures import style
from rforce.reports.figures.outputs import draw_phases, draw_portrait
from rforce.results.checks import Where, compare, one_learns
from rforce.results.results import Results
from rforce.results.statistics import Decision, by_seed, every, most, not_rare, some

POWER = "network.power"
IRREGULAR, OSCILLATING, AT_REST = "irregular", "oscillating", "at rest"
_EARLY = 10.0
"""Seconds in which chaos has not yet amplified a small difference by much."""
TIME = "time (τ)"


# Claims


def regime(state: Array) -> str:
    """Whether the second half of a run (times × units) rests, repeats or does neither."""
    late = state[len(state) // 2 :]
    if not np.isfinite(late).all() or len(late) < 2:
        return "diverged"
    fluctuation = _rms(late - late.mean(axis=0))
    if fluctuation <= 1e-3 * _rms(late):
        return AT_REST
    lags = range(1, 2 * len(late) // 3)
    mismatch = np.array([_rms(late[lag:] - late[:-lag]) for lag in lags]) / fluctuation
    # Any smooth path matches itself at a short lag. To repeat, it must leave and come back.
    has_left = np.maximum.accumulate(mismatch) > 1
    return OSCILLATING if (mismatch[has_left] < 0.1).any() else IRREGULAR


def regimes_of(results: Results, trials: pd.DataFrame) -> list[str]:
    return [regime(results.arrays(trial, "units")["state"]) for trial in trials.trial]


def irregular(results: Results, where: Where) -> Decision:
    parts = []
    for g, trials in results.select(where).groupby("g"):
        found = most([kind == IRREGULAR for kind in regimes_of(results, trials)])
        parts.append(found.saying(f"g = {g:g}: irregular on {found.figures}"))
    return every(parts)


def states_agree(results: Results) -> Decision:
    runs = _rescalings(results, results.select(grid="rescaled"))
    early = np.max([_early_gaps(run) for run in runs])
    late = np.max([run["state_gap"].max() for run in runs])
    ours = f"they differ by at most {early:.1e} for {_EARLY:g} τ, and {late:.1e} to the end"
    return Decision.fixed(bool(early < 1e-9), ours)


def refractory_limit(results: Results) -> Decision:
    runs = _rescalings(results, results.trials)
    gaps = np.array([_early_gaps(run) for run in runs])
    holds = (np.diff(gaps, axis=1) < 0).all(axis=1) & (gaps[:, -1] < 0.01)
    medians = zip(runs[0]["g"][1:], np.median(gaps, axis=0), strict=True)
    ours = f"so in {holds.sum()} of {len(holds)} networks; median distance " + ", ".join(
        f"{gap:.1e} at g = {g:g}" for g, gap in medians
    )
    return Decision.fixed(bool(holds.all()), ours)


def regimes(results: Results, only: str | None = None) -> Decision:
    parts = []
    for kind, grid in {IRREGULAR: "large", OSCILLATING: "small", AT_REST: "small"}.items():
        if only in (None, kind):
            found = not_rare(
                [one == kind for one in regimes_of(results, results.select(grid=grid))]
            )
            parts.append(found.saying(f"{kind} on {found.figures}"))
    return every(parts)


def learns(results: Results, where: Where) -> Decision:
    found, errors = one_learns(results, where), by_seed(results.select(where), "test_nmse")
    return found.saying(f"{found.figures}; median test NMSE {errors.median():.2g}")


def other_powers_learn(results: Results) -> Decision:
    powers = [power for power in results.select(grid="powers")[POWER].unique() if power != 0.5]
    each = [one_learns(results, {"grid": "powers", POWER: power}, [POWER]) for power in powers]
    return some(map(every, combinations(each, 2))).saying(every(each).figures)


def blows_up_or_falls_silent(results: Results) -> Decision:
    trials = results.select(grid="supralinear")
    diagnoses = trials.diagnosis.fillna("").replace("", "learned")
    found = most(diagnoses.isin(["blew up", "fell silent"]).groupby(trials.seed).all())
    counts = ", ".join(
        f"{count} {diagnosis}" for diagnosis, count in Counter(diagnoses).most_common()
    )
    return found.saying(f"so on {found.figures}; of their trials, {counts}")


def error_falls(results: Results) -> Decision:
    thirds = [third.tolist() for third in np.array_split(_sublinear_powers(results), 3)]
    return every(_lower_at(results, high, low) for low, high in pairwise(thirds) if high)


def worse_at_one(results: Results) -> Decision:
    return _lower_at(results, _sublinear_powers(results)[-1:], [1.0])


def _sublinear_powers(results: Results) -> list[float]:
    return sorted(power for power in results.trials[POWER].unique() if power <= 0.9)


def _lower_at(results: Results, own: list[float], other: list[float]) -> Decision:
    """By the mean of the logarithm, which the paper plots."""

    def named(powers: list[float]) -> str:
        return f"k = {powers[0]:g}" + (f" to {powers[-1]:g}" if len(powers) > 1 else "")

    first, second = (
        by_seed(results.select({POWER: powers}), "test_mse", geometric=True)
        for powers in (own, other)
    )
    found = compare(first, second, named(other))
    return found.saying(f"{named(own)}: {found.figures}")


def equally_accurate(results: Results) -> Decision:
    runs = [run for run in _rescalings(results, results.select(grid="rossler")) if run]
    if not runs:
        return Decision.fixed(None, "every network diverged in training")
    early = np.max([output_gaps(run)[:, run["time"] <= _EARLY].max() for run in runs])
    error = np.max([np.abs(run["mse"][1:] / run["mse"][0] - 1) for run in runs])
    ours = (
        f"in {len(runs)} networks, outputs differ by at most {early:.1e} for {_EARLY:g} τ, "
        f"and test MSEs by a share of {error:.1e}"
    )
    return Decision.fixed(bool(early < 1e-9 and error < 0.01), ours)


def output_gaps(run: Arrays) -> Array:
    """Copies × times: how far each copy's output is from the network's, in its worst channel."""
    return np.abs(run["output"][1:] - run["output"][0]).max(axis=2)


def _rescalings(results: Results, trials: pd.DataFrame) -> list[Arrays]:
    return [results.arrays(trial, "rescaling") for trial in trials.trial]


def _early_gaps(run: Arrays) -> Array:
    return run["state_gap"][1:, run["time"] <= _EARLY].max(axis=1)


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


# Figs. 1 and 2: untrained networks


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


def refractory_networks(results: Results, refractory: float) -> Figure:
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
    for (traces, gaps), (letter, grid, kind) in zip(axes.T[1:], panels, strict=True):
        trials = results.select(grid=grid)
        kinds = regimes_of(results, trials)
        place = kinds.index(kind) if kind in kinds else 0
        trial = trials.iloc[place]
        _draw_limit(traces, gaps, results.arrays(trial.trial, "rescaling"))
        title = f"({letter}) N = {trial['size']}, seed {trial.seed}: {kinds[place]}"
        traces.set_title(f"{title} ({kinds.count(kinds[place])} of {len(kinds)})", loc="left")
    key.set_axis_off()
    key.legend(*axes[0, 1].get_legend_handles_labels(), loc="center")
    return figure


def _draw_limit(traces: Axes, gaps: Axes, run: Arrays) -> None:
    time, unit = run["time"], run["rates"][0].mean(axis=0).argmax()
    # g·r is a current, so it scales as the state does.
    rates = run["rates"][:, :, unit] * (run["g"] / run["g"][0] / run["scale"])[:, None]
    traces.plot(time, rates[0], c=style.TARGET, lw=2, label=f"τ_ref = 0, g = {run['g'][0]:g}")
    for copy, color in zip(range(1, len(rates)), style.PALETTE, strict=False):
        label = f"refractory, g = {run['g'][copy]:g}"
        traces.plot(time, rates[copy], "--", color=color, linewidth=1, label=label)
        gaps.semilogy(time, run["state_gap"][copy], color=color)
    traces.set(xlabel=TIME, ylabel="rate, scaled back")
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


# Tables, and Figs. 3 to 5: trained networks


def outcomes(results: Results) -> pd.DataFrame:
    """What became of the networks at each power and coupling."""
    records = []
    for (power, g, size), trials in results.trials.groupby([POWER, "g", "size"]):
        diagnoses = trials.diagnosis[trials.failed.astype(bool)].value_counts()
        records.append(
            {
                "k": power,
                "g": g,
                "N": size,
                "learned": f"{len(trials) - trials.failed.sum()} of {len(trials)}",
                "median train MSE": trials.train_mse.median(),
                "median test NMSE": trials.test_nmse.median(),
                "the others": ", ".join(
                    f"{diagnosis} ({count})" for diagnosis, count in diagnoses.items()
                ),
            }
        )
    return pd.DataFrame(records)


def rescaled_errors(results: Results) -> pd.DataFrame:
    """Each Rössler network's scores, and the error of its copies."""
    scores = {
        "valid_time": "valid time (τ)",
        "attractor_distance": "attractor distance",
        "attractor_floor": "floor",
    }
    records = []
    for _, trial in results.select(grid="rossler").iterrows():
        record = {"seed": trial.seed} | {name: trial.get(key) for key, name in scores.items()}
        if run := results.arrays(trial.trial, "rescaling"):
            errors = zip(run["g"], run["mse"], strict=True)
            record |= {f"test MSE at g = {g:g}": f"{mse:.8g}" for g, mse in errors}
            record["largest gap in output"] = output_gaps(run).max()
        records.append(record)
    return pd.DataFrame(records)


def output_and_rates(results: Results, where: dict[str, Any]) -> Figure:
    """Figs. 3A, 3B and 5A to 5C: the whole trial, and beside it the test phase."""
    trial = results.select(where).iloc[0]
    signal, preview = results.signal(trial.trial), results.arrays(trial.trial, "preview")
    channels = len(preview["channels"])
    figure, axes = style.grid(channels + 1, 2, (5.2, 1.7), width_ratios=[3, 1], sharey="row")
    test = len(signal.phases.test) * signal.dt
    for place, row in enumerate(axes[:-1]):
        _draw_output(row, results, trial, test, place)
        if channels > 1:
            row[0].set_ylabel(signal.units().names[place])
    _draw_units(axes[-1], results, trial, test)
    axes[0, 0].set_title(_title(results, trial), loc="left")
    axes[0, 1].set_title("the test phase", loc="left")
    style.legend_above(figure)
    return figure


def powers(results: Results, enlarged: float = 10.0) -> Figure:
    """Figs. 3C and 3D: the networks share their matrix, their first state and their target."""
    trials = results.select(grid="powers").drop_duplicates(POWER)
    figure, axes = style.grid(2 * len(trials), 2, (5.2, 1.35), width_ratios=[4, 1], sharey="row")
    for place, (_, trial) in enumerate(trials.iterrows()):
        output, units = axes[place], axes[len(trials) + place]
        _draw_output(output, results, trial, enlarged)
        _draw_units(units, results, trial, enlarged)
        output[0].set_title(f"(C) {_title(results, trial)}", loc="left")
        units[0].set_title(f"(D) k = {trial[POWER]:g}", loc="left")
    for panel in axes[:-1].flat:
        panel.set_xlabel("")
    axes[0, 1].set_title(f"the last {enlarged:g} τ", loc="left")
    style.legend_above(figure)
    return figure


def _title(results: Results, trial: pd.Series) -> str:
    power = results.settings(trial.trial)[POWER]
    return f"k = {power:g}, g = {trial.g:g}, N = {trial['size']}: test NMSE {trial.test_nmse:.2g}"


def _draw_output(
    row: list[Axes], results: Results, trial: pd.Series, last: float, place: int = 0
) -> None:
    # The preview leaves out the middle of a long phase.
    whole = "outputs" if results.has(trial.trial, "outputs") else "preview"
    preview = results.arrays(trial.trial, whole)
    color = style.method_color(results, trial.method)
    draw_phases(row[0], preview, color, place=place)
    draw_phases(row[1], _end(preview, last), color, place=place)
    row[1].set(ylabel="", ylim=_limits(preview, place))


def _limits(preview: Arrays, place: int) -> tuple[float, float]:
    low, high = np.nanmin(preview["target"][:, place]), np.nanmax(preview["target"][:, place])
    return low - 0.3 * (high - low), high + 0.3 * (high - low)


def _draw_units(row: list[Axes], results: Results, trial: pd.Series, last: float) -> None:
    units = results.arrays(trial.trial, "units")
    for panel, shown in zip(row, (units, _end(units, last)), strict=True):
        draw_rates(panel, shown["time"], shown["rates"])
        panel.margins(x=0)
    row[1].set_ylabel("")


def _end(arrays: Arrays, duration: float) -> Arrays:
    kept = arrays["time"] >= arrays["time"][-1] - duration + 1e-9
    names = ("time", "phase", "target", "output", "rates")
    return {name: arrays[name][kept] for name in names if name in arrays}


def error_against_power(results: Results) -> Figure:
    """Fig. 4."""
    figure, ((axes,),) = style.grid(1, 1, (6.0, 3.8))
    trials = results.trials
    good, diverged = trials[trials.status == "ok"], trials[trials.status == "diverged"]
    logs = np.log10(good.test_mse)
    # A network that is on its way to blowing up would flatten all the others.
    ceiling = np.log10(trials.baseline_mse.max()) + 2
    beyond = pd.concat([good[logs > ceiling], diverged])
    axes.plot(good[POWER], logs, ".", color=style.BLACK, alpha=0.5, label="a network")
    mean, spread = logs.groupby(good[POWER]).mean(), logs.groupby(good[POWER]).std()
    axes.plot(mean, color=style.VERMILION, label="mean")
    axes.plot(mean + spread, color=style.BLUE, linewidth=0.8, label="± standard deviation")
    axes.plot(mean - spread, color=style.BLUE, linewidth=0.8)
    constant = np.log10(trials.baseline_mse).mean()
    axes.axhline(constant, color=style.GREY, linestyle=":", label="best constant")
    if len(beyond):
        top = {"transform": axes.get_xaxis_transform(), "clip_on": False}
        axes.plot(beyond[POWER], np.ones(len(beyond)), "k^", label="above, or diverged", **top)
        axes.set_ylim(min(logs.min(), constant) - 0.3 if len(logs) else None, ceiling)
    axes.set(xlabel="power, k", ylabel="log₁₀ test MSE")
    style.legend_above(figure)
    return figure


def rescaled_network(results: Results) -> Figure:
    """Figs. 5D to 5F."""
    trial = results.select(grid="rossler").iloc[0]
    run = results.arrays(trial.trial, "rescaling")
    if not run:
        figure = Figure(figsize=(6, 1))
        figure.suptitle("The first seed diverged in training, which leaves nothing to rescale.")
        return figure
    figure, axes = style.grid(2, 3, (3.7, 3.0))
    for place, (panel, g) in enumerate(zip(axes[0], run["g"], strict=False)):
        draw_rates(panel, run["time"], run["rates"][place])
        panel.set_title(f"(E) rescaled to g = {g:g}" if place else f"(D) g = {g:g}", loc="left")
        panel.set_ylim(
            0, 1.05 * np.max(run["rates"], where=np.isfinite(run["rates"]), initial=1e-9)
        )
    system, networks, gaps = axes[1]
    if judged := results.arrays(trial.trial, "task"):
        draw_portrait(system, judged["portrait_target"], style.TARGET, "Rössler")
    system.set_title("(F) the Rössler system", loc="left")
    colors = (style.method_color(results, trial.method), style.ORANGE, style.BLACK)
    for g, output, color, width in zip(
        run["g"], run["output"], colors, (3, 1.6, 0.5), strict=False
    ):
        draw_portrait(networks, output, color, f"g = {g:g}", width)
    networks.set_title("(F) the networks", loc="left")
    networks.sharex(system)
    networks.sharey(system)
    networks.autoscale()
    for gap, color in zip(output_gaps(run), colors[1:], strict=False):
        gaps.semilogy(run["time"], gap, color=color, linewidth=0.8)
    gaps.set(xlabel=TIME, ylabel="gap to the network's output")
    gaps.legend(*networks.get_legend_handles_labels(), loc=(0.0, 1.0), ncols=3)
    return figure
