"""HTML pages: a run's report, the index of several, and the provenance that both state."""

import base64
import importlib.metadata
import json
import platform
import re
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2
import pandas as pd

from rforce.files.archive import scratch_folder
from rforce.machine import usable_cores
from rforce.planning.plan import Plan
from rforce.reports import tables
from rforce.reports.claims import COLUMNS
from rforce.reports.folder import Folder, table_names
from rforce.reports.tables import Bold, as_heading

if TYPE_CHECKING:
    from rforce.reports.report import Report

_LIBRARIES = ("rforce", "numpy", "scipy", "numba", "hydra-core", "pandas", "matplotlib")
_MARK = "% Written by rforce-paper-tables. It needs \\usepackage{booktabs}.\n"


def render_page(template: str, **context: Any) -> str:
    return _environment().get_template(template).render(**context)


def load_templates() -> None:
    for name in _environment().list_templates():
        _environment().get_template(name)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("rforce.reports"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    environment.filters["heading"] = as_heading
    environment.tests["bold"] = lambda cell: isinstance(cell, Bold)
    return environment


def write_provenance(folder: Path, command: str, **more: Any) -> None:
    text = json.dumps({"command": command, **provenance(), **more}, indent=1)
    (folder / "provenance.json").write_text(text + "\n", encoding="utf-8")


@cache
def provenance() -> dict[str, str]:
    versions = ", ".join(f"{name} {importlib.metadata.version(name)}" for name in _LIBRARIES)
    found = {
        "date": f"{datetime.now(UTC):%Y-%m-%d}",
        "versions": f"Python {platform.python_version()}, {versions}",
        "hardware": f"{_processor()}, {usable_cores()} cores, {platform.system()}",
    }
    checkout = Path(__file__).parents[2]
    if (checkout / ".git").exists():
        with suppress(OSError, subprocess.CalledProcessError):
            describe = ["git", "-C", str(checkout), "describe", "--always", "--dirty"]
            found["commit"] = subprocess.run(
                describe, capture_output=True, text=True, check=True
            ).stdout.strip()
    return found


def _processor() -> str:
    with suppress(OSError):
        if model := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            return model[1]
    return platform.processor() or platform.machine()


def index_files(plans: list[Plan]) -> Iterator[str]:
    yield from ("index.html", "claims.csv", "provenance.json")
    for plan in plans:
        yield from (
            f"{plan.experiment.name}_{name}.tex" for name in ("summary", *table_names(plan))
        )


def write_index(
    reports: list["Report"], papers: dict[str, str], folder: Path, command: str, missing: list[Plan]
) -> Path:
    """The reports lie in subfolders. The LaTeX of the `missing` experiments stays as it is."""
    with scratch_folder(folder) as draft:
        _write_index_files(
            reports, papers, draft, command, [plan.experiment.name for plan in missing]
        )
        return folder / Folder(folder).commit(draft, set(index_files(missing)))["index.html"]


def _write_index_files(
    reports: list["Report"], papers: dict[str, str], folder: Path, command: str, missing: list[str]
) -> None:
    verdicts = []
    for report in reports:
        experiment = report.results.plan.experiment
        for table in report.tables:
            text = _MARK + tables.latex(table.rows, report.caption_of(table))
            (folder / f"{experiment.name}_{table.name}.tex").write_text(text, "utf-8")
        paper = papers.get(experiment.paper, experiment.paper)
        for claim in report.claims.to_dict("records"):
            verdicts.append({"paper": paper, **claim, "experiment": experiment.name})
    claims = pd.DataFrame(verdicts, columns=["paper", *COLUMNS, "experiment"])
    number = claims.claim.str.extract(r"^(\d+)", expand=False).astype(float)
    rank = claims.paper.map({name: place for place, name in enumerate(papers.values())})
    claims = claims.loc[claims.assign(r=rank, n=number).sort_values(["r", "n", "claim"]).index]
    tables.write_csv(claims, folder / "claims.csv")
    write_provenance(folder, command)
    page = render_page(
        "index.html",
        reports=reports,
        claims=claims,
        missing=missing,
        command=command,
        provenance=provenance(),
    )
    (folder / "index.html").write_text(page, encoding="utf-8")
