"""forecast.csv, and what a run says about it."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rforce.model.forecasting import table
from rforce.reports.extras import having
from rforce.reports.folder import forecast_file
from rforce.reports.tables import write_csv
from rforce.results.results import Results


def write_forecasts(results: Results, folder: Path) -> None:
    for trial, arrays in having(results, "future"):
        units, end = results.units(trial.trial), int(arrays["length"])
        times = units.calendar.times(end, end + arrays["future"].shape[1])
        path = folder / forecast_file(results.plan, trial.trial)
        path.parent.mkdir(parents=True, exist_ok=True)
        write_csv(
            table(times, units.names, *arrays["future"]).reset_index(allow_duplicates=True), path
        )


def forecast_notes(results: Results, scores: Mapping[str, Any]) -> list[str]:
    """For one row of trials.csv: how its test went, and where its forecast is."""
    settings = results.settings(scores["trial"])
    if not (samples := settings.get("forecast.samples")) or scores["status"] == "error":
        return []
    notes = []
    if not math.isnan(scores.get("mase", math.nan)):
        notes.append(
            f"Up to {scores['mase_samples']:.0f} ahead, its MASE there is {scores['mase']:.3g}, "
            f"against {scores['seasonal_naive_mase']:.3g} for "
            + (
                f"seasonal naive (a season of {scores['season']:.0f})"
                if scores["season"] > 1
                else "persistence"
            )
            + f" and {scores['autoregression_mase']:.3g} for autoregression. Lower is better."
        )
    if not math.isnan(coverage := scores.get("coverage", math.nan)):
        level = 100 * settings["forecast.level"]
        notes.append(f"Its {level:g}% intervals held {coverage:.0%} of the held-out values.")
    if "future" not in results.arrays(scores["trial"], "task"):
        return [
            *notes,
            "There is no forecast: it blew up, or the test has too few errors for intervals.",
        ]
    by = {0: " by a network", 1: " by the linear path"}.get(scores["forecast_is_linear"], "")
    file = forecast_file(results.plan, scores["trial"])
    return [*notes, f"{file} has the next {samples} samples{by}, trained on the whole record."]
