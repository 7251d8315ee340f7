"""A user's copy of an experiment of the first release still runs, with every table and verdict."""

import subprocess

import pytest

from rforce.reports.report import write_report
from running import compute
from support import ROOT, shared_file

FOLDER = "64ad1a6:conf/experiment"


def from_git(*arguments):
    try:
        done = subprocess.run(["git", "-C", ROOT, *arguments], capture_output=True)
    except OSError:
        return b""
    return done.stdout if done.returncode == 0 else b""


@pytest.mark.slow
@pytest.mark.parametrize("file", from_git("ls-tree", "--name-only", FOLDER).decode().split())
def test_a_copy_of_a_released_experiment_runs(file, tmp_path):
    """Where git lacks the commit there are no files, and pytest skips this."""
    text = from_git("show", f"{FOLDER}/{file}")
    if b"uiprmd" in text or b"birdsong" in text:
        shared_file("data")
    (tmp_path / "mine/experiment").mkdir(parents=True)
    (tmp_path / "mine/experiment/copy.yaml").write_bytes(text)
    results = compute(f"plugins={tmp_path / 'mine'}", "experiment=copy", "scale=quick")
    report = write_report(results, tmp_path / "out", "rforce-run")
    assert not report.warnings
    assert not report.problems
    assert len(report.claims) == len(results.plan.experiment.claims)
