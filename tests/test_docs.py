"""The docs' commands run, their links lead somewhere, and the generated reference is current."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support import ROOT, SHARED

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
    ):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize(("script", "page"), [("reference", "configuration"), ("api", "api")])
def test_the_generated_references_are_current(script, page):
    written = runpy.run_path(str(ROOT / f"scripts/write_{script}.py"))[page]()
    assert (ROOT / f"docs/{page}.md").read_text("utf-8") == written, "run `make docs`"


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/tutorial.md",
        "docs/tutorial-forecast.md",
        "docs/python.md",
        "docs/extending.md",
        "docs/inside.md",
    ],
)
def test_the_commands_and_the_code_run(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    }
    blocks = re.findall(
        r"```(console|python)\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL
    )
    assert blocks
    for language, code in blocks:
        lines = [line.removeprefix("$ ") for line in code.splitlines()]
        if not SHARED.exists():  # planning all papers would download the recordings
            lines = [line for line in lines if "paper-tables" not in line]
        shell = ["bash", "-ec"] if language == "console" else [sys.executable, "-c"]
        done = subprocess.run(
            [*shell, "\n".join(lines)],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, f"{code}\n{done.stderr}"
