"""Fill the HTML templates, and say what made the results."""

import base64
import importlib.metadata
import json
import platform
import re
import subprocess
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from rforce.execution.machine import usable_cores
from rforce.reports.tables import Bold
from rforce.reports.words import as_heading, in_words

_LIBRARIES = ("rforce", "numpy", "scipy", "numba", "hydra-core", "pandas", "matplotlib")


def render_page(template: str, **context: Any) -> str:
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
    environment.globals["worded"] = _worded
    return environment.get_template(template).render(**context)


def _worded(rows: list[list[str]]) -> list[list[str]]:
    """A table of columns from the CSV files, with words for their names."""
    header, *body = rows
    body = [
        [in_words(c) if h == "metric" else c for h, c in zip(header, row, strict=True)]
        for row in body
    ]
    return [list(map(as_heading, header)), *body]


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
