"""The tables of R-FORCE's section 3.2, and the checks of its claims about spiking networks."""

from typing import Any

import numpy as np
import pandas as pd

from rforce.papers.rforce.spiking import CLOCK, GAIN
from rforce.reports.summary import statistics
from rforce.results.finding import Finding
from rforce.results.results import Results
from rforce.results.statistics import half_width

_METHODS = ("FORCE", "R-FORCE")


def by_gain(results: Results) -> pd.DataFrame:
    rows = []
    for (gain, method), trials in results.trials.groupby([GAIN, "method"]):
        summary = statistics(results, trials)
        lowest = results.select({GAIN: gain}).groupby("seed").test_mae.min()
        rows.append(
            {
                "G": gain,
                "method": method,
                "test MAE": summary["mean"],
                "± (99%)": summary["ci99"],
                "first-second MAE": statistics(results, trials, "first_second_mae")["mean"],
                "frequency error": statistics(results, trials, "frequency_error")["median"],
                "firing rate (Hz)": statistics(results, trials, "firing_rate")["mean"],
                "failed": f"{summary['failures']} of {summary['n']}",
                "ahead": int((_errors(trials) <= lowest).sum()),
            }
        )
    return pd.DataFrame(rows)


def by_clock(results: Results) -> pd.DataFrame:
    rows = []
    for (clock, method), trials in results.trials.groupby([CLOCK, "method"], sort=False):
        summary = statistics(results, trials)
        rows.append(
            {
                "method": method,
                "clock": "yes" if clock else "no",
                "test MAE": summary["mean"],
                "± (99%)": summary["ci99"],
                "baseline": summary["baseline"],
                "MAE / baseline": summary["mean"] / summary["baseline"],
                "firing rate (Hz)": statistics(results, trials, "firing_rate")["mean"],
                "failed": f"{summary['failures']} of {summary['n']}",
            }
        )
    return pd.DataFrame(rows)


def lower_error(results: Results, where: dict[str, Any], at_most: float) -> Finding:
    force, rforce = (_errors(results.select(where, method=method)) for method in _METHODS)
    return _compare(force, rforce, at_most)


def lower_error_at_best_gain(results: Results, at_most: float) -> Finding:
    gains, errors = [], []
    for method in _METHODS:
        cells = {gain: _errors(cell) for gain, cell in results.select(method=method).groupby(GAIN)}
        gains.append(pd.DataFrame(cells).mean().idxmin())
        errors.append(cells[gains[-1]])
    verdict, ours = _compare(errors[0], errors[1], at_most)
    return Finding(verdict, f"At G = {gains[0]:g} and {gains[1]:g}: {ours}")


def tighter_interval(results: Results, where: dict[str, Any], at_most: float) -> Finding:
    def widths(method: str) -> pd.Series:
        trials = results.select(where, method=method)
        found = [
            half_width(results.arrays(trial, "channels")["test_mae"]) for trial in trials.trial
        ]
        return _errors(trials.assign(test_mae=found))

    return _compare(widths("FORCE"), widths("R-FORCE"), at_most)


def learned(results: Results, where: dict[str, Any]) -> Finding:
    errors = [_errors(results.select(where, method=method)).mean() for method in _METHODS]
    baseline = results.select(where).baseline_mae.mean()
    ours = f"FORCE {errors[0]:.3g}, R-FORCE {errors[1]:.3g}; the baseline is {baseline:.3g}"
    return Finding.of(bool(max(errors) < baseline / 2), ours)


def _errors(trials: pd.DataFrame) -> pd.Series:
    """The test MAE by seed, which is infinite for a trial that diverged."""
    return trials.test_mae.where(trials.status == "ok", np.inf).set_axis(trials.seed)


def _compare(force: pd.Series, rforce: pd.Series, at_most: float) -> Finding:
    """Judge the ratio seed by seed: at one seed, the two share all but the recurrent matrix."""
    means = f"FORCE {force.mean():.3g}, R-FORCE {rforce.mean():.3g}"
    if not np.isfinite([*force, *rforce]).all():
        return Finding.of(None, f"{means}; a trial diverged, so there is no ratio")
    logs = np.log(rforce / force)
    low, ratio, high = np.exp(logs.mean() + half_width(logs) * np.array([-1, 0, 1]))
    holds = True if ratio <= at_most and high < 1 else False if low > at_most else None
    ours = (
        f"{means}; ratio {ratio:.2f} ({low:.2f} to {high:.2f}), "
        f"R-FORCE lower at {(logs < 0).sum()} of {len(logs)} seeds"
    )
    return Finding.of(holds, ours)
