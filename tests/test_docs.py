"""The docs' examples run, their links lead somewhere, and the generated reference is current."""

import os
import pkgutil
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import rforce
from running import PLUGINS, TINY, compute
from support import ROOT, SHARED

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
WALKED_THROUGH = [
    "README.md",
    "docs/tutorial.md",
    "docs/tutorial-forecast.md",
    "docs/python.md",
    "docs/extending.md",
    "docs/inside.md",
]
"""Pages whose commands run too, in order with their code. The others' commands take too long."""
ASSUMED = {
    "docs/methods.md": lambda: {
        "trials": compute(*TINY, "initializer=[rforce,gaussian]", "seeds=2").trials
    },
    "docs/papers/power_law.md": lambda: {
        "network": rforce.fit(np.sin(np.arange(50)), "network=power_law", *TINY[:1]).network
    },
}
"""What a page's code takes the reader to have at hand."""


def blocks_in(page, languages):
    text = (ROOT / page).read_text("utf-8")
    return re.findall(rf"```({languages})\n(.*?)```", text, re.DOTALL)


def block_with(words, page):
    (found,) = (code for _, code in blocks_in(page, "python|yaml") if words in code)
    return found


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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_names_in_the_text_exist(page):
    for name in re.findall(r"`(rforce(?:\.\w+)+)[`(]", page.read_text("utf-8")):
        pkgutil.resolve_name(name)


@pytest.mark.parametrize(
    "page",
    [
        name
        for name in (page.relative_to(ROOT).as_posix() for page in PAGES)
        if name not in WALKED_THROUGH and blocks_in(name, "python")
    ],
)
def test_the_code_of_the_other_pages_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ASSUMED.get(page, dict)()
    for _, code in blocks_in(page, "python"):
        exec(code, names)


def test_the_example_learner_gives_the_numbers_of_force(tmp_path):
    folder = tmp_path / "mine"
    (folder / "learner").mkdir(parents=True)
    (folder / "my_force.py").write_text(block_with("class MyForce", "docs/extending.md"), "utf-8")
    (folder / "learner/my_force.yaml").write_text("_target_: my_force.MyForce\n")
    settings = (*TINY, "network.precision=float64", "learner.alpha=0.3", "target=lorenz")
    trials = compute(f"plugins={folder}", "learner=[force,my_force]", *settings).trials
    assert list(trials.learner) == ["force", "my_force"]
    ours, theirs = trials[["train_mae", "test_mae"]].to_numpy()
    np.testing.assert_allclose(theirs, ours, rtol=1e-8)


@pytest.mark.slow
def test_the_example_experiment_takes_the_example_claim_and_probes(tmp_path):
    folder = shutil.copytree(PLUGINS, tmp_path / "mine")
    additions = block_with("claims:", "docs/extending.md"), block_with("probes:", "docs/beyond.md")
    with (folder / "experiment/my_comparison.yaml").open("a", encoding="utf-8") as file:
        file.writelines(additions)
    overrides = ("experiment=my_comparison", "scale=quick", "workers=1")
    tables = rforce.run(f"plugins={folder}", *overrides, f"hydra.run.dir={tmp_path / 'out'}")
    assert set(tables.trials.status) == {"ok"}
    assert {"lyapunov", "kick_recovery"} <= set(tables.trials)
    assert tables.claims.ours[0].startswith("against R-FORCE, a ratio of")


@pytest.mark.slow
@pytest.mark.parametrize("page", WALKED_THROUGH)
def test_the_commands_and_the_code_run(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    }
    blocks = blocks_in(page, "console|python")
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
