"""Copy what the user asked to keep from the store to the run's folder."""

import shutil
from pathlib import Path

import pandas as pd

from rforce.files.archive import read_archive
from rforce.reports.folder import saves_folder
from rforce.reports.tables import write_csv
from rforce.results.results import Results
from rforce.signals import Phase, Units

_LARGEST_TRACE_AS_CSV = 160e6


def copy_saves(results: Results, folder: Path) -> None:
    running = results.plan.running
    names = (*running.save, *running.probes)
    for row in results.rows if names else []:
        for trial in filter(results.store.has, row.trials):
            own = folder / saves_folder(row.id, trial.channel)
            own.mkdir(parents=True, exist_ok=True)
            for name in names:
                shutil.copyfile(results.store.path(trial.id, row.files[name]), own / f"{name}.npz")
            trace = own / "trace.npz"
            if "trace" in names and trace.stat().st_size < _LARGEST_TRACE_AS_CSV:
                write_csv(
                    _in_users_units(results.units(row.id, trial.channel), trace), own / "trace.csv"
                )


def _in_users_units(units: Units, path: Path) -> pd.DataFrame:
    trace = read_archive(path)
    names = [f"{name} ({kind})" for kind in ("target", "output") for name in units.names]
    values = [pd.DataFrame(units.outputs.to_user(trace[kind])) for kind in ("target", "output")]
    table = pd.concat(values, axis=1).set_axis(names, axis=1)
    table.insert(
        0,
        "phase",
        pd.Series(trace["phase"]).map({phase.value: phase.name.lower() for phase in Phase}),
    )
    table.insert(0, "time", units.time_of(trace["time"] / units.sample_dt).round(12))
    return table
