"""The tables, the figure and the goals of `experiment=beyond_forecast`."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from rforce.reports.figures import style
from rforce.results.finding import Decision, every
from rforce.results.results import Results
from rforce.results.statistics import by_seed, mean_share

_VALID = "valid_lyapunov_times"


def _chaotic(results: Results) -> pd.DataFrame:
    """A trial that diverged was valid for no time."""
    trials = results.select(target="chaotic").rename(columns={"target.system": "system"})
    return trials.assign(valid=trials[_VALID].fillna(0.0))


def valid_times(results: Results) -> pd.DataFrame:
    trials = _chaotic(results)
    trials = trials.assign(
        holding=trials.baseline_samples * trials.valid / trials.valid_samples,
        memoryless=trials["chosen.g"] == 0,
    )
    columns = {
        "seeds": ("valid", "size"),
        "mean": ("valid", "mean"),
        "worst": ("valid", "min"),
        "holding": ("holding", "mean"),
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
