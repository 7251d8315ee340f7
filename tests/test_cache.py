"""Nothing that finished is lost, and nothing stale is reused."""

import errno
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from rforce.execution.executor import Listener
from rforce.planning import identity
from running import PLUGINS, TINY, compute, numbers, plan, stored_results
from support import ROOT


def test_more_seeds_and_a_wider_sweep_compute_only_what_is_new():
    compute(*TINY, "seeds=2")
    wider = compute(*TINY, "seeds=3", "g=[1.5,1.6]").trials
    assert list(wider.cached) == [True, True, False, False, False, False]


def test_a_cached_trial_that_lacks_a_save_runs_again():
    first, second = compute(*TINY).trials, compute(*TINY, "save=[trace]").trials
    assert not second.cached[0]
    assert numbers(first) == numbers(second)


@pytest.mark.parametrize(
    "change",
    ["learner.alpha=2", "network.precision=float64", "duration.settle=1", "g=1.50001", "seed=1"],
)
def test_any_setting_is_part_of_the_id(change):
    assert plan(*TINY, change).trials[0].id != plan(*TINY).trials[0].id


def test_a_changed_data_file_is_a_miss(tmp_path):
    def trial_id(harmonic):
        np.save(tmp_path / "x.npy", np.sin(harmonic * np.linspace(0, 2 * np.pi, 50)))
        return plan("target=file", f"target.path={tmp_path}/x.npy").trials[0].id

    assert trial_id(1) != trial_id(2)
    assert trial_id(1) == trial_id(1)


def test_a_changed_plug_in_is_a_miss_and_its_new_code_runs(tmp_path):
    folder = shutil.copytree(
        PLUGINS, tmp_path / "mine", ignore=shutil.ignore_patterns("__pycache__")
    )
    arguments = (*TINY, f"plugins={folder}", "target=beats")
    before = compute(*arguments).trials
    source = folder / "my_methods.py"
    source.write_text(source.read_text().replace("np.sin(4 * angle)", "np.sin(5 * angle)"))
    after = compute(*arguments).trials
    assert not after.cached[0]
    assert after.baseline_mae[0] != before.baseline_mae[0]


@pytest.mark.parametrize(
    ("file", "addition", "is_miss"),
    [
        ("kernels/vectors.py", "NEW = 1", True),
        ("learners/rls.py", "NEW = 1", True),
        ("simulation/scores.py", "NEW = 1", True),
        ("learners/rls.py", "# a comment", False),
        ("learners/ridge.py", "NEW = 1", False),
        ("reports/figures/course.py", "NEW = 1", False),
    ],
)
def test_only_the_code_that_computes_a_trial_is_part_of_its_id(
    tmp_path, monkeypatch, file, addition, is_miss
):
    copy = shutil.copytree(
        ROOT / "rforce", tmp_path / "rforce", ignore=shutil.ignore_patterns("__pycache__")
    )
    monkeypatch.setattr(identity, "_PACKAGE", copy)
    monkeypatch.setattr(identity, "_own_code_digest", identity.code_digest)
    before = plan().trials[0].id
    (copy / file).write_text(f"{(copy / file).read_text()}\n{addition}\n")
    assert (plan().trials[0].id != before) == is_miss


class Heard(Listener):
    def __init__(self):
        self.messages = []

    def say(self, message):
        self.messages.append(message)


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-200], lambda b: b[:300] + b"xx" + b[302:]]
)
def test_a_damaged_entry_is_computed_again_with_a_warning(cache_dir, damage):
    before = compute(*TINY, "seeds=2").trials
    entry = stored_results(cache_dir)[0]
    entry.write_bytes(damage(entry.read_bytes()))
    heard = Heard()
    after = compute(*TINY, "seeds=2", listener=heard).trials
    assert numbers(after) == numbers(before)
    assert after.cached.sum() == 1
    assert "damaged" in heard.messages[0]


def test_a_full_disk_costs_only_the_trials_that_met_it(cache_dir, monkeypatch):
    compute(*TINY)

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        stuck = compute(*TINY, "seeds=2").trials
    assert list(stuck.status) == ["ok", "error"]
    assert "No space left" in stuck.error[1]
    assert not list(cache_dir.rglob("*.part"))
    again = compute(*TINY, "seeds=2").trials
    assert list(zip(again.status, again.cached, strict=True)) == [("ok", True), ("ok", False)]


def test_the_cache_command_shows_and_clears_only_what_is_ours(cache_dir):
    def cache_command(*arguments):
        code = "from rforce.cli.cache import main; main()"
        return subprocess.run(
            [sys.executable, "-c", code, *arguments], capture_output=True, text=True, check=True
        ).stdout

    compute(*TINY, "seeds=2")
    (cache_dir / "thesis.tex").touch()
    assert cache_command().startswith("2 trials")
    cache_command("clear")
    assert [path.name for path in cache_dir.iterdir()] == ["thesis.tex"]
