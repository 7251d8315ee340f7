"""forecast.csv: a record's samples past its end."""

from pathlib import Path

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
