"""The tables of R-FORCE's section 3.2, and the checks of its claims about spiking networks."""

import pandas as pd

from rforce.papers.rforce.spiking import CLOCK, GAIN
from rforce.reports.summary import statistics
from rforce.results.checks import Where, compare, lower, one_learns
from rforce.results.finding import Decision
from rforce.results.results import Results
from rforce.results.statistics import best_on_other_seeds, by_seed, half_width

_METHODS = ("R-FORCE", "FORCE")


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
                "ahead": int((by_seed(trials, "test_mae") <= lowest).sum()),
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


def lower_error(results: Results, where: Where, at_most: float) -> Decision:
    return lower(results, "R-FORCE", ["FORCE"], where, at_most)


def lower_error_at_best_gain(results: Results, at_most: float) -> Decision:
    (own_gain, own), (gain, force) = (
        best_on_other_seeds(results.select(method=method), GAIN, "test_mae") for method in _METHODS
    )
    found = compare(by_seed(own, "test_mae"), by_seed(force, "test_mae"), "FORCE", at_most)
    return found.saying(f"R-FORCE at G = {own_gain:g} and FORCE at {gain:g}: {found.figures}")


def tighter_interval(results: Results, where: Where, at_most: float) -> Decision:
    def widths(method: str) -> pd.Series:
        trials = results.select(where, method=method)
        found = [half_width(results.arrays(one, "channels")["test_mae"]) for one in trials.trial]
        return by_seed(trials.assign(width=found), "width")

    return compare(widths("R-FORCE"), widths("FORCE"), "FORCE", at_most)


def learned(results: Results, where: Where) -> Decision:
    return one_learns(results, where, each=["method"])
