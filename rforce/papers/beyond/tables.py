"""Tables of the experiments that go beyond the papers."""

import pandas as pd

from rforce.reports.summary import statistics
from rforce.results.results import Results

SIZE_GRIDS = ["dense_sizes", "structured_sizes"]


def by_target(results: Results) -> pd.DataFrame:
    records = []
    for target, trials in results.trials.groupby("target", sort=False):
        plain = trials.seconds[trials.method == "R-FORCE"].mean()
        for method, own in trials.groupby("method", sort=False):
            found = statistics(results, own)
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
