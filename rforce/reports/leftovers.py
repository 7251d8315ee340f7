"""Keep a folder that is used again from mixing two runs' results. Only our files are touched."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rforce.config.options import option_names
from rforce.planning.plan import Plan
from rforce.planning.trial import MODEL

_WRITTEN = ".written.json"
_PER_RUN = (
    "report.html",
    "config*.yaml",
    "summary.*",
    "channels.csv",
    "claims.csv",
    "search.csv",
    "comparisons.csv",
)


@contextmanager
def replacing_last_run(folder: Path, plan: Plan) -> Iterator[None]:
    """Remove the last run's page, tables and figures, and note which this one writes."""
    if (folder / _WRITTEN).exists():
        with suppress(ValueError):
            for name in ["report.html", *json.loads((folder / _WRITTEN).read_text("utf-8"))]:
                if (folder / name).resolve().is_relative_to(folder.resolve()):
                    (folder / name).unlink(missing_ok=True)
        _set_aside_saves(folder, plan)
    before = _per_run_files(folder)
    try:
        yield
    finally:
        written = (path for path, at in _per_run_files(folder).items() if before.get(path) != at)
        names = sorted(path.relative_to(folder).as_posix() for path in written)
        (folder / _WRITTEN).write_text(json.dumps(names), "utf-8")


def _per_run_files(folder: Path) -> dict[Path, int]:
    paths = (
        path for pattern in (*_PER_RUN, "tables/*", "figures/*") for path in folder.glob(pattern)
    )
    return {path: path.stat().st_mtime_ns for path in paths if path.is_file()}


def _set_aside_saves(folder: Path, plan: Plan) -> None:
    """Move what was saved of the trials that are not in this run to earlier_trials/."""
    current, loaded = {row.id for row in plan.rows}, plan.rows[0].trials[0].load
    saves = (MODEL, *option_names("probe", plan.running.plugins))
    ours = {"trace.csv", "currents.npz", *(f"{name}.npz" for name in saves)}
    for trial in list(folder.glob("trials/*")):
        is_in_use = trial.name in current or (loaded and trial in loaded.parents)
        if is_in_use or trial.is_symlink() or not re.fullmatch("[0-9a-f]{20}", trial.name):
            continue
        for own in [*trial.glob("channel_[0-9]*"), trial]:
            for path in [own / name for name in ours if (own / name).is_file()]:
                moved = folder / "earlier_trials" / path.relative_to(trial.parent)
                moved.parent.mkdir(parents=True, exist_ok=True)
                path.replace(moved)
            with suppress(OSError):  # the user's own files keep it
                own.rmdir()
