"""A trial's id changes when its result may, and only then."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

import golden
from rforce.config.catalog import Catalog
from rforce.config.options import PARTS
from rforce.learners import Force, Ridge
from rforce.networks import Rate
from rforce.simulation import loop
from running import PLUGINS, TINY, compute, plan
from support import ROOT, SHARED

RECORDED = json.loads(golden.RECORD.read_text("utf-8"))


def trial_id(*arguments):
    return plan(*arguments).trials[0].id


@pytest.mark.parametrize("case", golden.CASES, ids=golden.name_of)
def test_a_golden_trial_has_its_recorded_id_and_numbers(case):
    if golden.needs_recordings(case) and not SHARED.exists():
        pytest.skip("it needs a recording, and ../shared is absent")
    recorded, measured = RECORDED[golden.name_of(case)], golden.measure(case)
    assert measured["id"] == recorded["id"], "If a version was raised, run `make golden`."
    changed = golden.differences(case, recorded, measured)
    assert not changed, "Raise the numerics_version of the part that changed, then `make golden`."


@pytest.mark.skipif(not SHARED.exists(), reason="two targets need recordings from ../shared")
def test_every_option_declares_a_version_and_has_a_golden_trial():
    catalog, used = Catalog(), {("target", "neurogym")}  # held to that package's own trials
    for case in golden.CASES:
        (row,) = plan("network.size=16", *case.split(), "save=[trace]").rows
        used |= {(group, row.settings[group]) for group in PARTS}
        used |= {("probe", name) for name in row.files}
    for group in (*PARTS, "probe"):
        for name in catalog.names(group):
            assert "numerics_version" in vars(catalog.option(group, name).kind), name
            assert (group, name) in used


@pytest.mark.parametrize(
    ("file", "old", "new", "outcome"),
    [
        ("networks/rate.py", "drawn", "initial_state", "same id, same numbers"),
        ("networks/rate.py", "self.dt / self.tau", "2 * self.dt / self.tau", "same id, other"),
    ],
)
@pytest.mark.slow
def test_the_guard_passes_a_renaming_and_catches_a_doubled_step(tmp_path, file, old, new, outcome):
    copy = shutil.copytree(ROOT / "rforce", tmp_path / "rforce")
    shutil.copytree(ROOT / "conf", copy / "conf")
    source = (copy / file).read_text("utf-8")
    assert old in source
    (copy / file).write_text(source.replace(old, new), "utf-8")
    code = (
        "import json, golden; case = golden.CASES[0]; now = golden.measure(case);"
        "then = json.loads(golden.RECORD.read_text())[case];"
        "print('same id,' if now['id'] == then['id'] else 'other id,',"
        "'other' if golden.differences(case, then, now) else 'same numbers')"
    )
    paths = {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT / "tests")])}
    done = subprocess.run(
        [sys.executable, "-P", "-c", code], env=os.environ | paths, capture_output=True, text=True
    )
    assert done.stdout.strip() == outcome, done.stderr


@pytest.mark.parametrize(
    "change",
    ["learner.alpha=2", "network.precision=float64", "duration.settle=1", "g=1.50001", "seed=1"],
)
def test_any_setting_is_part_of_the_id(change):
    assert trial_id(*TINY, change) != trial_id(*TINY)


@pytest.mark.parametrize(
    ("owner", "name", "arguments", "is_miss"),
    [
        (loop, "NUMERICS_VERSION", (), True),
        (Force, "numerics_version", (), True),
        (Rate, "numerics_version", ("network=power_law",), True),
        (Ridge, "numerics_version", (), False),
        (Ridge, "numerics_version", (f"plugins={PLUGINS}", "learner=nlms"), True),
    ],
)
def test_a_version_counts_where_its_code_may_run(monkeypatch, owner, name, arguments, is_miss):
    before = trial_id(*arguments)
    monkeypatch.setattr(owner, name, 99)
    assert (trial_id(*arguments) != before) == is_miss


def test_an_added_setting_counts_only_where_it_changes_something(monkeypatch):
    class Force(globals()["Force"]):
        __module__ = "rforce.learners.force"
        momentum: float = 0.0
        added_settings = {"momentum": 0.0}
        numerics_version = globals()["Force"].numerics_version

    before = trial_id()
    monkeypatch.setattr("rforce.learners.force.Force", Force)
    assert trial_id() == trial_id("learner.momentum=0") == before
    assert trial_id("learner.momentum=0.5") != before


def test_a_data_file_counts_by_its_content_and_not_its_folder(tmp_path):
    def file_id(folder, harmonic):
        (tmp_path / folder).mkdir(exist_ok=True)
        np.save(tmp_path / folder / "x.npy", np.sin(harmonic * np.linspace(0, 2 * np.pi, 50)))
        return trial_id("target=file", f"target.path={tmp_path / folder}/x.npy")

    assert file_id("a", 1) != file_id("a", 2)
    assert file_id("a", 1) == file_id("b", 1)


def test_a_changed_plug_in_is_a_miss_and_its_new_code_runs(tmp_path):
    folder = shutil.copytree(PLUGINS, tmp_path / "mine")
    arguments = (*TINY, f"plugins={folder}", "target=beats")
    before = compute(*arguments).trials
    source = folder / "my_methods.py"
    source.write_text(source.read_text().replace("np.sin(4 * angle)", "np.sin(5 * angle)"))
    after = compute(*arguments).trials
    assert not after.cached[0]
    assert after.baseline_mae[0] != before.baseline_mae[0]
    source.write_text(source.read_text() + "# a comment\n")
    assert compute(*arguments).trials.cached[0]


def test_what_an_installed_part_imports_relatively_is_part_of_the_id(tmp_path, monkeypatch):
    package = tmp_path / "site" / "lab_package"
    (tmp_path / "plugins" / "target").mkdir(parents=True)
    (tmp_path / "plugins/target/lab.yaml").write_text("_target_: lab_package.signals.Wave\n")
    (package / "shapes").mkdir(parents=True)
    (package / "shapes/__init__.py").write_text("from numpy import sin as shape\n")
    (package / "signals.py").write_text(
        "from rforce.targets import FunctionTarget\nfrom .shapes import shape\n"
        "class Wave(FunctionTarget):\n    def values(self, time):\n        return shape(time)\n"
    )
    monkeypatch.syspath_prepend(package.parent)
    before = trial_id(f"plugins={tmp_path / 'plugins'}", "target=lab")
    (package / "shapes/__init__.py").write_text("from numpy import cos as shape\n")
    assert trial_id(f"plugins={tmp_path / 'plugins'}", "target=lab") != before
