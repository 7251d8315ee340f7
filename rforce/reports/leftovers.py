"""Keep a folder that is used again from mixing two runs' results."""

import json
import shutil
from contextlib import suppress
from pathlib import Path

from rforce.planning.plan import Plan

_WRITTEN = ".written.json"


def tidy(folder: Path, plan: Plan) -> None:
    """Remove the last run's tables and figures. What it saved of other trials is set aside."""
    with suppress(FileNotFoundError, ValueError):
        for name in json.loads((folder / _WRITTEN).read_text("utf-8")):
            if (folder / name).resolve().is_relative_to(folder.resolve()):
                (folder / name).unlink(missing_ok=True)
        current = {row.id for row in plan.rows}
        loaded = Path(plan.rows[0].settings["load"] or "/")
        for saved in list((folder / "trials").glob("*")):
            if saved.is_dir() and saved.name not in current and saved not in loaded.parents:
                shutil.copytree(saved, folder / "earlier_trials" / saved.name, dirs_exist_ok=True)
                shutil.rmtree(saved)


def tables_and_figures(folder: Path) -> set[Path]:
    patterns = ("channels.csv", "claims.csv", "tables/*", "figures/*")
    return {path for pattern in patterns for path in folder.glob(pattern)}


def note_written(folder: Path, paths: set[Path]) -> None:
    names = sorted(str(path.relative_to(folder)) for path in paths)
    (folder / _WRITTEN).write_text(json.dumps(names), "utf-8")
