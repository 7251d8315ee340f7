"""R-FORCE's tables, laid out as in the paper, with the printed figures under ours."""

import math
from typing import Any

import numpy as np
import pandas as pd

from rforce.config.experiment import Published
from rforce.probes.spectra import outside_euler_disc
from rforce.reports.summary import paper_statistics
from rforce.results.results import Results

_PRINTED_GS = (1.0, 1.5, 1.8)

Columns = dict[str, dict[str, Any]]
"""For each column's heading, the settings that pick its trials."""


def by_g(
    results: Results, also_printed: list[dict[str, Any]], where: dict[str, Any] | None = None
) -> pd.DataFrame:
    """Tables 1 and 2. `also_printed` holds figures for which summary.csv has no place."""
    trials = results.select(where)
    columns: Columns = {f"g = {g}": {"g": g} for g in _PRINTED_GS}
    columns[f"g ∈ [{trials.g.min()}, {trials.g.max()}]"] = {}
    printed = _printed(results, also_printed)
    records = []
    for method in trials.method.unique():
        own = (where or {}) | {"method": method}
        rows = _ours_and_printed(results, printed, own, columns, {"ours": own})
        records += [{"Method": method} | row for row in rows]
    return pd.DataFrame(records).fillna("")


def by_movement(
    results: Results, also_printed: list[dict[str, Any]], where: dict[str, Any] | None = None
) -> pd.DataFrame:
    """Table 3, with a row for each of our two readings of it."""
    trials = results.select(where)
    columns: Columns = {
        name.replace("_", " ").capitalize(): {"target.movement": name}
        for name in trials["target.movement"].unique()
    }
    printed = _printed(results, also_printed)
    records = []
    for g in sorted(trials.g.unique(), key=lambda g: (g != 1.5, g)):
        for (size, method), group in trials[trials.g == g].groupby(["size", "method"], sort=False):
            own = {"method": method, "size": size, "g": g}
            ours = {
                _reading(results, rows): own | {"grid": grid}
                for grid, rows in group.groupby("grid", sort=False)
            }
            rows = _ours_and_printed(results, printed, own, columns, ours)
            records += [{"g": g, "N": size, "Method": method} | row for row in rows]
    table = pd.DataFrame(records).fillna("")
    return pd.concat(
        block.sort_values("N", kind="stable") for _, block in table.groupby("g", sort=False)
    )


def training_time(
    results: Results, where: dict[str, Any], published_minutes: dict[str, float]
) -> pd.DataFrame:
    records = []
    groups = results.select(where).groupby(["grid", "size", "method"], sort=False)
    for (_, size, method), trials in groups:
        records.append(
            {
                "Method": method,
                "N": size,
                "Networks": _reading(results, trials),
                "Seconds": trials.seconds.mean(),
                "Published seconds": 60 * published_minutes.get(f"{method}-{size}", math.nan),
            }
        )
    return pd.DataFrame(records)


def by_gain(results: Results) -> pd.DataFrame:
    """RankN at its two gains, like for like."""
    records = []
    for (method, g), halved in results.select(grid="half_gain").groupby(["method", "g"]):
        whole = results.select(grid="main", method=method, g=g, seed=halved.seed.tolist())
        record = {"Method": method, "g": g}
        for trials in (whole, halved):
            found = paper_statistics(results, trials)
            gain = f"gain {results.settings(trials.trial.iloc[0])['network.feedback_gain']:g}"
            record[f"Median, {gain}"] = 100 * found["median"]
            record[f"Failed, {gain}"] = f"{found['failures']} of {found['n']}"
        records.append(record)
    return pd.DataFrame(records)


def drift_and_shape(results: Results, where: dict[str, Any]) -> pd.DataFrame:
    """Each trial's error, split into a wrong period and a wrong shape."""
    columns = ["g", "seed", "test_mae", "drift", "shape_mae", "diagnosis"]
    return results.select(where).reindex(columns=columns)


def stability(results: Results, where: dict[str, Any] | None = None) -> pd.DataFrame:
    """The Jacobian at the last moment that the `spectra` probe saw. A NaN counts as outside."""
    records = []
    for trial in results.select(where).itertuples():
        if results.has(trial.trial, "spectra"):
            spectra = results.arrays(trial.trial, "spectra")
            reached = len(spectra["time"]) > 0
            values = spectra["jacobian"][-1] if reached else np.full(trial.size, np.nan)
            outside = outside_euler_disc(values, float(spectra["dt"])) | np.isnan(values)
            records.append(
                {
                    "Method": trial.method,
                    "g": trial.g,
                    "seed": trial.seed,
                    "eigenvalues": len(values),
                    "outside Euler's disc": int(outside.sum()),
                    "largest real part": float(values.real.max()),
                    "test MAE": trial.test_mae,
                }
            )
    return pd.DataFrame(records)


def _reading(results: Results, trials: pd.DataFrame) -> str:
    settings = results.settings(trials.trial.iloc[0])
    if not settings["channels.independent"]:
        return "ours, shared"
    sample = settings["channels.sample"]
    return "ours, independent" + (f" ({sample} coordinates)" if sample else "")


def _printed(results: Results, also_printed: list[dict[str, Any]]) -> list[Published]:
    return [*results.plan.experiment.published, *(Published(**entry) for entry in also_printed)]


def _ours_and_printed(
    results: Results,
    printed: list[Published],
    row: dict[str, Any],
    columns: Columns,
    ours: dict[str, dict[str, Any]],
) -> list[dict[str, str]]:
    """One row for each of our selections, then one for each text that prints any of the columns."""
    sources = {
        source: {heading: _measured(results, where | column) for heading, column in columns.items()}
        for source, where in ours.items()
    }
    for entry in printed:
        where = entry.where | {"method": results.label(entry.where["method"])}
        where.pop("grid", None)
        for heading, column in columns.items():
            if where == {key: value for key, value in (row | column).items() if key != "grid"}:
                text = f"{100 * entry.value:g}" + (f" ± {100 * entry.ci:g}" if entry.ci else "")
                sources.setdefault(entry.source, {})[heading] = text
    return [{"Source": source} | texts for source, texts in sources.items()]


def _measured(results: Results, where: dict[str, Any]) -> str:
    trials = results.select(where)
    if trials.empty:
        return ""
    found = paper_statistics(results, trials)
    numbers = [100 * found[key] for key in ("mean", "ci99") if not math.isnan(found[key])]
    text = " ± ".join(f"{number:.2g}" if number < 10 else f"{number:.0f}" for number in numbers)
    return f"{text} ({found['diverged']} diverged)".strip() if found["diverged"] else text
