"""R-FORCE's section 3.2, on spiking networks."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rforce.arrays import Array
from rforce.reports.figures import style
from rforce.reports.figures.errors import draw_errors
from rforce.reports.figures.outputs import draw_phases
from rforce.reports.figures.spectrograms import draw_bands, nothing_to_show, stretch, sung
from rforce.reports.summary import paper_statistics
from rforce.results.checks import Where, compare, measured
from rforce.results.results import Results
from rforce.results.statistics import Decision, best_on_other_seeds, by_seed, half_width

_METHODS = ("R-FORCE", "FORCE")
GAIN, CLOCK = "network.coupling", "target.clock"
_CLOCK_TITLES = {True: "with the clock", False: "without a clock"}


# Tables and claims


def by_gain(results: Results) -> pd.DataFrame:
    rows = []
    for (gain, method), trials in results.trials.groupby([GAIN, "method"]):
        summary = paper_statistics(results, trials)
        lowest = results.select({GAIN: gain}).groupby("seed").test_mae.min()
        rows.append(
            {
                "G": gain,
                "method": method,
                "test MAE": summary["mean"],
                "± (99%)": summary["ci99"],
                "first-second MAE": paper_statistics(results, trials, "first_second_mae")["mean"],
                "frequency error": paper_statistics(results, trials, "frequency_error")["median"],
                "firing rate (Hz)": paper_statistics(results, trials, "firing_rate")["mean"],
                "failed": f"{summary['failures']} of {summary['n']}",
                "ahead": int((by_seed(trials, "test_mae") <= lowest).sum()),
            }
        )
    return pd.DataFrame(rows)


def by_clock(results: Results) -> pd.DataFrame:
    rows = []
    for (clock, method), trials in results.trials.groupby([CLOCK, "method"], sort=False):
        summary = paper_statistics(results, trials)
        rows.append(
            {
                "method": method,
                "clock": "yes" if clock else "no",
                "test MAE": summary["mean"],
                "± (99%)": summary["ci99"],
                "baseline": summary["baseline"],
                "MAE / baseline": summary["mean"] / summary["baseline"],
                "firing rate (Hz)": paper_statistics(results, trials, "firing_rate")["mean"],
                "failed": f"{summary['failures']} of {summary['n']}",
            }
        )
    return pd.DataFrame(rows)


def lower_error_at_best_gain(results: Results, at_most: float) -> Decision:
    (own_gain, own), (gain, force) = (
        best_on_other_seeds(results.select(method=method), GAIN, "test_mae") for method in _METHODS
    )
    found = compare(by_seed(own, "test_mae"), by_seed(force, "test_mae"), "FORCE", at_most)
    return found.saying(f"R-FORCE at G = {own_gain:g} and FORCE at {gain:g}: {found.figures}")


def tighter_interval(results: Results, where: Where, at_most: float) -> Decision:
    def width(trial: str) -> float:
        return half_width(results.arrays(trial, "channels")["test_mae"])

    own, force = (measured(results.select(where, method=name), width) for name in _METHODS)
    return compare(own, force, "FORCE", at_most)


def closer_at_peaks(results: Results, share: float) -> Decision:
    return _compare_within(results, 1 - share, 1, lambda errors: np.abs(errors).mean())


def quieter_where_flat(results: Results, share: float) -> Decision:
    return _compare_within(results, 0, share, np.std)


def _compare_within(
    results: Results, low: float, high: float, measure: Callable[[Array], float]
) -> Decision:
    """A measure of the errors at the points of the song between two quantiles of the target."""

    def within(trial: str) -> float:
        song = results.arrays(trial, "task")
        target, (least, most) = song["target"], np.quantile(song["target"], [low, high])
        return measure((song["output"] - target)[(least <= target) & (target <= most)])

    own, force = (measured(results.select(method=name), within) for name in _METHODS)
    return compare(own, force, "FORCE")


# The panels of Fig. 9


def sine_outputs(results: Results) -> Figure:
    first = _first_seed(results)
    shape = first[GAIN].nunique(), first.method.nunique()
    figure, axes = style.grid(*shape, (5.2, 1.4), sharex=True)
    for panel, (_, trial) in zip(axes.T.flat, first.iterrows(), strict=True):
        color = style.method_color(results, trial.method)
        draw_phases(panel, results.arrays(trial.trial, "preview"), color, trial.method)
        panel.set_title(f"{trial.method}, G = {trial[GAIN]:g}", loc="left")
    for bottom in axes[-1]:
        bottom.set_xlabel("time (s)")
    style.legend_above(figure)
    return figure


def against_gain(results: Results) -> Figure:
    labels = {
        "test_mae": "test MAE",
        "first_second_mae": "MAE of the first test second",
        "firing_rate": "mean firing rate in the test (Hz)",
    }
    figure, axes = style.grid(1, len(labels), (3.4, 2.8))
    for panel, (metric, label) in zip(axes.flat, labels.items(), strict=True):
        draw_errors(panel, results, results.trials, GAIN, metric, log=False)
        panel.set(xlabel="recurrent gain, G", ylabel=label, ylim=(0, None))
    style.legend_above(figure)
    return figure


def voltages(results: Results, window: float) -> Figure:
    """Each method's recorded neurons, stacked, over the last `window` seconds of each phase."""
    trials = _with_probe(results, "units")
    figure, axes = style.grid(len(trials), 3, (3.4, 2.6), sharex="col", sharey="row")
    for row, trial in zip(axes, trials, strict=True):
        units, spikes = (results.arrays(trial.trial, name) for name in ("units", "spikes"))
        time, state = units["time"], units["state"]
        finite = state[np.isfinite(state)]
        low, high = finite.min(), finite.max()
        offsets = 1.2 * (high - low) * np.arange(state.shape[1])
        color = style.method_color(results, trial.method)
        for panel, span in _phase_ends(results, trial, row, window):
            shown = _within(time, span)
            panel.plot(time[shown], state[shown] + offsets, color=color, linewidth=0.7)
            fired = _within(spikes["time"], span) & (spikes["unit"] < len(offsets))
            tops = high + offsets[spikes["unit"][fired]]
            panel.plot(spikes["time"][fired], tops, ".", color=style.BLACK, markersize=2)
        name, levels = ("θ (rad)", [-3, 3]) if trial.network == "theta" else ("v (mV)", [-100, 0])
        row[0].set_yticks(np.add.outer(offsets, levels).ravel(), levels * len(offsets))
        row[0].set_ylabel(f"{trial.method}\n{name} of each neuron")
    return _with_phase_labels(figure, axes)


def raster(results: Results, window: float) -> Figure:
    trials = _with_probe(results, "spikes")
    figure, axes = style.grid(len(trials), 3, (3.4, 2.2), sharex="col", sharey=True)
    for row, trial in zip(axes, trials, strict=True):
        spikes = results.arrays(trial.trial, "spikes")
        marks: dict[str, Any] = {"markersize": 1.8, "markeredgewidth": 0.5, "rasterized": True}
        color = style.method_color(results, trial.method)
        for panel, span in _phase_ends(results, trial, row, window):
            shown = _within(spikes["time"], span)
            panel.plot(spikes["time"][shown], spikes["unit"][shown], "|", color=color, **marks)
        row[0].set_ylabel(f"{trial.method}\nneuron")
    return _with_phase_labels(figure, axes)


def song(results: Results) -> Figure:
    found = sung(results, _first_seed(results))
    if not found:
        return nothing_to_show()
    arrays = found[0][1]
    figure, ((wave,), (bands,)) = style.grid(2, 1, (8.5, 1.8), sharex=True)
    time = np.linspace(0, arrays["period"], len(arrays["waveform"]))
    wave.fill_between(time, *arrays["waveform"].T, color=style.TARGET, linewidth=0.3)
    wave.set_ylabel("amplitude (full scale)")
    figure.colorbar(draw_bands(bands, arrays, arrays["target"]), ax=bands, label="magnitude")
    bands.set_xlabel("time (s)")
    return figure


def band_errors(results: Results) -> Figure:
    trials = results.trials
    channels = results.channels[results.channels.trial.isin(trials.trial[trials.status == "ok"])]
    figure, axes = style.grid(1, 2, (3.8, 3.0), sharey=True)
    for panel, (clock, title) in zip(axes.flat, _CLOCK_TITLES.items(), strict=True):
        own = channels[channels[CLOCK] == clock]
        columns = {
            method: own[own.method == method].groupby("channel").test_mae.mean()
            for method in results.plan.methods
        } | {"best constant": own.groupby("channel").baseline_mae.mean()}
        for place, (name, errors) in enumerate(columns.items()):
            spread = place + np.linspace(-0.25, 0.25, len(errors))
            panel.plot(spread, errors, "o", color=style.method_color(results, name), alpha=0.7)
            bar: dict[str, Any] = {"color": style.BLACK, "marker": "_", "ms": 16, "capsize": 4}
            panel.errorbar(place, errors.mean(), half_width(errors), zorder=3, **bar)
        panel.set_xticks(range(len(columns)), list(columns))
        panel.set(title=title, xlabel="within a column, bands run from low to high")
    axes[0, 0].set(ylabel="test MAE of a band", ylim=(0, None))
    return figure


def regions(results: Results) -> Figure:
    found = sung(results, _first_seed(results))
    if not found:
        return nothing_to_show()
    time, target, edges = (found[0][1][name] for name in ("time", "target", "edges"))
    band = int(target.mean(axis=0).argmax())
    spans = {"flat": stretch(-target[:, band], 0.04), "peak": stretch(target[:, band] ** 4, 0.06)}
    figure, axes = style.grid(2, 2, (4.4, 2.0), sharex="col")
    for row, (clock, title) in zip(axes, _CLOCK_TITLES.items(), strict=True):
        for panel, (name, span) in zip(row, spans.items(), strict=True):
            for trial, arrays in found:
                if trial[CLOCK] == clock:
                    color, output = style.method_color(results, trial.method), arrays["output"]
                    panel.plot(time[span], output[span, band], color=color, label=trial.method)
            panel.plot(time[span], target[span, band], "--", color=style.TARGET, label="target")
            panel.set_title(f"{name} region, {title}", loc="left")
        row[0].set_ylabel(f"magnitude at {edges[band : band + 2].mean() / 1000:.1f} kHz")
    for bottom in axes[-1]:
        bottom.set_xlabel("time in the song (s)")
    style.legend_above(figure)
    return figure


def _first_seed(results: Results) -> pd.DataFrame:
    return style.examples(results, len(results.trials))


def _with_probe(results: Results, probe: str) -> list[pd.Series]:
    return [trial for _, trial in results.trials.iterrows() if results.has(trial.trial, probe)]


def _within(time: Array, span: tuple[float, float]) -> Array:
    return (span[0] <= time) & (time < span[1])


def _phase_ends(
    results: Results, trial: pd.Series, panels: Array, window: float
) -> Iterator[tuple[Axes, tuple[float, float]]]:
    """Give each panel to the end of one phase."""
    signal = results.signal(trial.trial)
    for panel, steps, shade in zip(panels, signal.phases, style.PHASE_SHADES.values(), strict=True):
        end = steps.stop * signal.dt
        span = max(steps.start * signal.dt, end - window), end
        panel.set(xlim=span, facecolor=shade)
        yield panel, span


def _with_phase_labels(figure: Figure, axes: Array) -> Figure:
    for top, bottom, phase in zip(axes[0], axes[-1], style.PHASE_SHADES, strict=True):
        top.set_title(phase)
        bottom.set_xlabel("time (s)")
    return figure
