"""The tables of the composite FORCE paper."""

import pandas as pd

from rforce.reports.summary import baseline, statistics
from rforce.results.results import Results


def errors(results: Results, published_training: dict[str, float]) -> pd.DataFrame:
    """Table 1, with the free-running test beside the driven one."""
    published_test = {
        each.where["method"]: each.value for each in results.plan.experiment.published
    }
    driven, free = ({"grid": "main", "target.mode": mode} for mode in ("driven", "free"))
    records = [
        {
            "method": results.label(method),
            "training": _mean(results, results.select(driven, method=method), "train_mse"),
            "published training": published_training[method],
            "driven test": _mean(results, results.select(driven, method=method), "test_mse"),
            "published test": published_test[method],
            "free-running test": _mean(results, results.select(free, method=method), "test_mse"),
        }
        for method in results.plan.experiment.methods
    ]
    without_network = {
        "method": "baseline",
        "driven test": _baseline(results.select(driven)),
        "free-running test": _baseline(results.select(free)),
    }
    return pd.DataFrame([*records, without_network])


def free_running(results: Results) -> pd.DataFrame:
    """How long and how well each learner's network runs on its own."""
    scores = ["test_mse", "valid_time", "attractor_distance", "attractor_floor"]
    records = []
    free = results.select({"target.mode": "free"})
    for (grid, method), trials in free.groupby(["grid", "method"], sort=False):
        medians = trials.reindex(columns=scores).median()
        records.append(
            {
                "method": method,
                "input": "none" if grid == "no_input" else "its last output",
                "test MSE": medians.test_mse,
                "valid time (s)": medians.valid_time,
                "attractor distance": medians.attractor_distance,
                "floor": medians.attractor_floor,
                "on the attractor": f"{len(trials) - trials.failed.sum()} of {len(trials)}",
            }
        )
    return pd.DataFrame(records)


def _mean(results: Results, trials: pd.DataFrame, metric: str) -> str:
    found = statistics(results, trials, metric)
    remark = f" ({found['diverged']} diverged)" if found["diverged"] else ""
    return f"{found['mean']:.2g} ± {found['ci99']:.2g}{remark}"


def _baseline(trials: pd.DataFrame) -> str:
    return f"{baseline(trials[trials.status == 'ok'], 'test_mse'):.2g}"
