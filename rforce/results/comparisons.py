"""Each pair of methods, compared seed by seed."""

from itertools import combinations, product

import pandas as pd

from rforce.results.results import Results
from rforce.results.statistics import by_seed, reported_ratio

_COLUMNS = ("metric", "n", "ratio", "ci99_low", "ci99_high", "interval")


def compare(own: pd.DataFrame, other: pd.DataFrame, metric: str, worst: float) -> dict:
    """The columns of comparisons.csv for two sets of trials."""
    own_scores, other_scores = (
        by_seed(trials, metric, worst).clip(lower=0)  # an explained variance can be negative
        for trials in (own, other)
    )
    count = len(own_scores.index.intersection(other_scores.index))
    interval, method = reported_ratio(own_scores, other_scores)
    return dict(zip(_COLUMNS, (metric, count, *interval, method), strict=True))


def comparisons(results: Results, metric: str, worst: float) -> pd.DataFrame:
    """A row for each pair of methods at each swept value. `worst` is a diverged trial's score."""
    keys, records = results.plan.swept, []
    finished = results.pooled[results.trials.status != "error"]
    cells = {
        method: [cell for _, cell in own.groupby(["method", *keys], sort=False, dropna=False)]
        for method, own in finished.groupby("method", sort=False)
    }
    for first, second in combinations(cells, 2):
        values = [
            [cell[keys].iloc[0].to_dict() for cell in cells[name]] for name in (first, second)
        ]
        for (i, own), (j, other) in product(*map(enumerate, values)):
            # A method that lacks a swept key meets the other at each of its values.
            own, other = ({k: v for k, v in each.items() if pd.notna(v)} for each in (own, other))
            if all(own[key] == other[key] for key in own.keys() & other.keys()):
                found = compare(cells[first][i], cells[second][j], metric, worst)
                records.append({"method": first, "versus": second, **own, **other, **found})
    return pd.DataFrame(records, columns=["method", "versus", *keys, *_COLUMNS])
