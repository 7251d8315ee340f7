"""Copy what the user asked to keep from the store to the run's folder."""

import shutil
from pathlib import Path

import pandas as pd

from rforce.experiments.assembly import open_signal
from rforce.experiments.results import Results
from rforce.experiments.trial import Trial
from rforce.files.archive import read_archive
from rforce.reports.tables import write_csv
from rforce.signals import Phase

_MOST_CSV_VALUES = 20_000_000


def copy_saves(results: Results, folder: Path) -> None:
    running = results.plan.running
    for row in results.rows:
        for trial in filter(results.store.has, row.trials):
            own = (
                folder
                / "trials"
                / row.id
                / ("" if trial.channel is None else f"channel_{trial.channel}")
            )
            for name in (*running.save, *running.probes):
                own.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(results.store.path(trial.id, row.files[name]), own / f"{name}.npz")
            if (
                "trace" in running.save
                and (own / "trace.npz").stat().st_size < 8 * _MOST_CSV_VALUES
            ):
                write_csv(_in_users_units(trial, own / "trace.npz"), own / "trace.csv")


def _in_users_units(trial: Trial, path: Path) -> pd.DataFrame:
    recipe, trace = trial.recipe, read_archive(path)
    units = open_signal(
        recipe.parts["target"].make(), recipe.timing, trial.seed, trial.channel
    ).units()
    names = [f"{name} ({kind})" for kind in ("target", "output") for name in units.names]
    values = [pd.DataFrame(units.outputs.to_user(trace[kind])) for kind in ("target", "output")]
    table = pd.concat(values, axis=1).set_axis(names, axis=1)
    table.insert(
        0,
        "phase",
        pd.Series(trace["phase"]).map({phase.value: phase.name.lower() for phase in Phase}),
    )
    table.insert(0, "time", (trace["time"] * units.sample_interval / units.sample_dt).round(12))
    return table
