"""What the figures, the table and the claims of the full-FORCE paper read from the trials."""

import pandas as pd

from rforce.reports.figures.tasks import marked_episodes
from rforce.results.results import Results
from rforce.results.statistics import by_seed, scores

METHODS = "full-FORCE", "FORCE"
HINTS = {False: "without hints", True: "with hints"}
SOLVED = 0.01
"""The NMSE under which a network has learned the oscillation."""


def errors(results: Results, method: str) -> pd.DataFrame:
    """A method's trials. The NMSE of one that diverged is infinite."""
    trials = results.select(method=method)
    trials = trials[trials.status != "error"]
    return trials.assign(test_nmse=scores(trials, "test_nmse"))


def shares(results: Results, score: str, hints: bool, worst: float = 0, **where: str) -> pd.Series:
    """A score by seed, with or without hints. A trial that diverged or has none gets `worst`."""
    return by_seed(results.select({"target.hints": hints, **where}), score, worst)


def episodes(results: Results, hints: bool) -> pd.DataFrame:
    """The test episodes of all seeds."""
    columns = ["gap", "difference", "mark", "peak"]
    found = (
        marked_episodes(results, trial) for trial in results.select({"target.hints": hints}).trial
    )
    tables = [pd.DataFrame({name: one[name] for name in columns}) for one in found if one]
    return pd.concat(tables) if tables else pd.DataFrame(columns=columns, dtype=float)


def first_learned_pair(results: Results) -> tuple[pd.DataFrame, str]:
    """The two trials of the first size and seed at which FORCE learned, and how they were found."""
    force = errors(results, "FORCE").sort_values(["size", "seed"], ignore_index=True)
    learned = force.index[force.test_nmse < SOLVED]
    chosen = force.iloc[learned[0] if len(learned) else 0]
    tried = force.iloc[: learned[0] + 1] if len(learned) else force
    counts = ", ".join(f"{len(own)} at N = {size}" for size, own in tried.groupby("size"))
    outcome = "the first at which FORCE learned" if len(learned) else "FORCE learned at none"
    pair = pd.concat(errors(results, method) for method in METHODS)
    pair = pair[(pair["size"] == chosen["size"]) & (pair.seed == chosen.seed)]
    return pair, f"N = {chosen['size']}, seed {chosen.seed}: {outcome} (seeds tried: {counts})"
