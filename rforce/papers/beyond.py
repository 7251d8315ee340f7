"""Claims on this project's own methods. One trial can break a promise about all."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from rforce.reports.figures import style
from rforce.reports.figures.errors import draw_errors
from rforce.reports.summary import paper_statistics
from rforce.results.checks import compare, lower
from rforce.results.results import Results
from rforce.results.statistics import Decision, by_seed, every, mean_share

SIZE_GRIDS = ["dense_sizes", "structured_sizes"]
_VALID = "valid_lyapunov_times"


# The robust learner and the structured matrix


def never_fails(results: Results, limit: float) -> Decision:
    trials = results.select(method="Robust", grid="sines")
    errors = by_seed(trials, "test_mae")
    return every(
        [compare(errors, pd.Series(limit, errors.index), "the limit"), _none_fails(trials)]
    )


def beats_rforce(results: Results, factors: dict[str, float]) -> Decision:
    parts = []
    for target, factor in factors.items():
        found = lower(results, "Robust", ["R-FORCE"], {"target": target}, 1 / factor)
        parts.append(found.saying(f"{target}: {found.figures}"))
        parts.append(_none_fails(results.select(method="Robust", target=target)))
    return every(parts)


def fits_a_laptop(results: Results, size: int, seconds: float, megabytes: float) -> Decision:
    trials = results.select(method="Structured", size=size)
    if trials.empty:
        return Decision.fixed(None, f"no trial has {size:,} units")
    slowest, largest = trials.seconds.max(), trials.peak_memory_mb.max()
    figures = f"{slowest:.0f} s, {largest:.0f} MB, test MAE {trials.test_mae.max():.2g}"
    fits = Decision.fixed(bool(slowest < seconds and largest < megabytes), figures)
    return every([fits, _none_fails(trials)])


def _none_fails(trials: pd.DataFrame) -> Decision:
    return Decision.fixed(not trials.failed.any(), f"{trials.failed.sum()} of {len(trials)} failed")


def by_target(results: Results) -> pd.DataFrame:
    records = []
    for target, trials in results.trials.groupby("target", sort=False):
        plain = trials.seconds[trials.method == "R-FORCE"].mean()
        for method, own in trials.groupby("method", sort=False):
            found = paper_statistics(results, own)
            records.append(
                {"target": target, "method": method}
                | {"values of g": own.g.nunique(), "seeds": own.seed.nunique()}
                | {name: found[name] for name in ("mean", "median", "worst", "failures")}
                | {"cost": own.seconds.mean() / plain}
            )
    return pd.DataFrame(records)


def stability(results: Results) -> pd.DataFrame:
    names = {
        "method": "method",
        "g": "g",
        "test_mae": "test MAE",
        "diagnosis": "diagnosis",
        "lyapunov": "exponent (1/s)",
        "kick_recovery": "recovery (s)",
        "kick_shift": "shift (s)",
    }
    probed = results.select(grid="sines").reindex(columns=list(names)).dropna(subset="lyapunov")
    return probed.rename(columns=names)


def by_size(results: Results) -> pd.DataFrame:
    sizes = results.select(grid=SIZE_GRIDS).reindex(
        columns=["method", "size", "seconds", "peak_memory_mb", "test_mae", "failed"]
    )
    table = sizes.groupby(["method", "size"], as_index=False).agg(
        n=("seconds", "size"),
        seconds=("seconds", "mean"),
        megabytes=("peak_memory_mb", "max"),
        test_mae=("test_mae", "mean"),
        failures=("failed", "sum"),
    )
    return table.rename(columns={"size": "units", "test_mae": "test MAE"})


def checking(results: Results) -> Figure:
    figure, ((errors, scales),) = style.grid(1, 2)
    trials = results.select(learner="robust").query("status == 'ok'")
    for method, own in trials.groupby("method", sort=False):
        color = style.method_color(results, method)
        for noisy, part in own.groupby(own.target == "noisy_sines"):
            label = f"{method}, noisy target" if noisy else method
            dots = {"marker": "x" if noisy else "o", "color": color, "alpha": 0.5, "ls": ""}
            errors.plot(part.validation_mae, part.test_mae, label=label, **dots)
            scales.plot(part.g, part.feedback_scale, **dots)
    errors.set(xscale="log", yscale="log", xlabel="validation MAE", ylabel="test MAE")
    level = errors.get_xlim()
    errors.plot(level, level, ":", color=style.GREY, label="equal")
    scales.set(xlabel=style.axis_name("g"), ylabel="chosen feedback scale")
    style.legend_above(figure)
    return figure


def scaling(results: Results) -> Figure:
    labels = {
        "seconds": "processor time (s)",
        "peak_memory_mb": "peak memory (MB)",
        "test_mae": "test MAE",
    }
    figure, axes = style.grid(1, len(labels), (3.3, 2.8))
    for panel, (metric, label) in zip(axes.flat, labels.items(), strict=True):
        draw_errors(panel, results, results.select(grid=SIZE_GRIDS), "size", metric)
        panel.set(xscale="log", ylabel=label)
    style.legend_above(figure)
    return figure


# Forecasting


def _chaotic(results: Results) -> pd.DataFrame:
    """A trial that diverged was valid for no time."""
    trials = results.select(target="chaotic").rename(columns={"target.system": "system"})
    return trials.assign(valid=trials[_VALID].fillna(0.0))


def valid_times(results: Results) -> pd.DataFrame:
    trials = _chaotic(results)
    trials = trials.assign(
        persistence=trials.baseline_samples * trials.valid / trials.valid_samples,
        memoryless=trials["chosen.g"] == 0,
    )
    columns = {
        "seeds": ("valid", "size"),
        "mean": ("valid", "mean"),
        "worst": ("valid", "min"),
        "holding": ("persistence", "mean"),
        "g = 0": ("memoryless", "mean"),
        "seconds": ("seconds", "mean"),
    }
    return trials.groupby(["grid", "system", "method"], sort=False).agg(**columns).reset_index()


def narma(results: Results) -> pd.DataFrame:
    trials = results.select(target="narma")
    errors = np.sqrt(trials.test_nmse).groupby(trials.method, sort=False)
    return errors.agg(seeds="size", mean="mean", worst="max").reset_index()


def by_system(results: Results) -> Figure:
    trials = _chaotic(results).query("grid != 'spectrum'")
    systems = list(trials.system.unique())
    figure, ((axes,),) = style.grid(size=(7.5, 3.0))
    grids = trials.groupby("grid", sort=False)
    for place, (grid, own) in enumerate(grids):
        shift, color = 0.27 * (place - (grids.ngroups - 1) / 2), style.PALETTE[place]
        positions = own.system.map(systems.index) + shift
        means = own.valid.groupby(positions).mean()
        axes.bar(means.index, means, 0.25, color=color, alpha=0.5, label=grid)
        axes.plot(positions, own.valid, ".", color=color)
    axes.set_xticks(range(len(systems)), systems)
    axes.set(ylabel="valid time (Lyapunov times)")
    style.legend_above(figure)
    return figure


def lasts(results: Results, goals: dict[str, dict[str, float]]) -> Decision:
    parts = []
    for grid, systems in goals.items():
        for system, goal in systems.items():
            trials = results.select({"target.system": system}, grid=grid)
            if len(trials):
                valid = mean_share(by_seed(trials, _VALID, worst=0))
                figures = f"{grid} {system}: {valid.interval():.3g} for {goal:g}"
                parts.append(valid.above(goal).saying(figures))
    return every(parts)


def learns_narma(results: Results, limit: float) -> Decision:
    errors = np.sqrt(by_seed(results.select(method="Auto", grid="narma"), "test_nmse"))
    found = mean_share(errors.clip(upper=1))
    return found.below(limit).saying(f"an NRMSE of {found.interval():.3g}")
