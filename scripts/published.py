"""What outputs/published/ holds, for the scripts that write it and read it."""

import json
import zipfile
from pathlib import Path

import pandas as pd
from PIL import Image

from rforce.config.catalog import Catalog
from rforce.config.experiment import Experiment
from rforce.planning.plan import Plan
from rforce.planning.planner import make_plan

ROOT = Path(__file__).parents[1]
PUBLISHED = ROOT / "outputs" / "published"
SCALE = "reference"


def experiments_of(paper: str) -> list[Experiment]:
    """Those with the paper's numbered tables come first."""
    catalog = Catalog()
    own = [e for e in map(catalog.experiment, catalog.names("experiment")) if e.paper == paper]
    return sorted(own, key=lambda experiment: not experiment.headline)


def plan_of(name: str) -> Plan:
    return make_plan({"experiment": name, "scale": SCALE})


def read_trials(folder: Path) -> pd.DataFrame:
    return pd.read_csv(folder / "trials.csv", dtype={"trial": str})


def read_claims(folder: Path) -> pd.DataFrame:
    return pd.read_csv(folder / "claims.csv", dtype=str, keep_default_na=False)


def is_current(folder: Path, plan: Plan) -> bool:
    """Whether the folder holds the trials that would be run today."""
    planned = {row.id for row in plan.rows}
    return (folder / "trials.csv").exists() and set(read_trials(folder).trial) == planned


def read_json(path: Path) -> dict:
    return json.loads(path.read_text("utf-8"))


def made_with(provenance: dict) -> str:
    return (
        f"commit `{provenance.get('commit', 'unknown')}` on {provenance['date']}. "
        f"{provenance['hardware']}. {provenance['versions']}."
    )


def small_copy(source: Path, destination: Path) -> None:
    """A figure in a palette of colours, at about a quarter of its size in bytes."""
    with Image.open(source) as image:
        image.thumbnail((1200, 1400))
        image.convert("RGB").quantize(96).save(destination, optimize=True)


def deflated_copy(source: Path, destination: Path) -> None:
    """An archive of the cache, which does not compress them, with the same members."""
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(destination, "w") as new:
        for member in old.infolist():
            new.writestr(member, old.read(member), zipfile.ZIP_DEFLATED)


def fill(page: Path, name: str, text: str) -> None:
    """Replace what stands between a page's <!-- name --> and <!-- /name -->."""
    start, end = f"<!-- {name} -->", f"<!-- /{name} -->"
    before, rest = page.read_text("utf-8").split(start)
    page.write_text(f"{before}{start}\n\n{text.strip()}\n\n{end}{rest.split(end)[1]}", "utf-8")
