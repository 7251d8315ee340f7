"""What earlier releases stored still opens, and gives what it gave.

Commit 64ad1a6 wrote the models of format 1 in tests/released, and 8d71acc those of format 2 and
the results folder. Never regenerate them: users hold their like.
"""

import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest

import rforce
from rforce.files.archive import read_archive
from running import TINY
from stored_models import from_context, generated, read_record, trained_on
from support import RELEASED


def pinned(name):
    return json.loads((RELEASED / f"{name}.json").read_text("utf-8"))


MODELS = {
    f"{folder}/{name}": case
    for folder in ("models", "format_2")
    for name, case in pinned(folder).items()
}


def models_with(key):
    return [name for name, case in MODELS.items() if key in case]


def plugins_of(name):
    return RELEASED / "plugins" if name == "models/plugin" else None


def opened(name):
    return rforce.load(RELEASED / f"{name}.npz", plugins=plugins_of(name))


def assert_as_recorded(found, recorded, tolerance):
    """Of format 1, only the first channel is on record."""
    expected = np.array(recorded)
    found = found[:, 0] if expected.ndim == 1 else found
    np.testing.assert_allclose(found, expected, rtol=tolerance, atol=tolerance)


@pytest.mark.parametrize("name", MODELS)
def test_a_model_generates_as_it_did(name):
    assert_as_recorded(generated(opened(name), MODELS[name]), MODELS[name]["generated"], 1e-5)


@pytest.mark.parametrize("name", MODELS)
def test_a_model_trains_on_as_it_did(name):
    found = trained_on(RELEASED / f"{name}.npz", MODELS[name], plugins_of(name))
    assert_as_recorded(found, MODELS[name]["output"], 1e-4)


@pytest.mark.parametrize("name", models_with("names"))
def test_a_model_keeps_its_names_and_scores_and_goes_on_when_saved_again(name, tmp_path):
    opened(name).save(tmp_path / "again.npz")
    for model in (opened(name), rforce.load(tmp_path / "again.npz")):
        assert list(model.names) == MODELS[name]["names"]
        assert model.scores == MODELS[name]["scores"]
        assert_as_recorded(generated(model, MODELS[name]), MODELS[name]["generated"], 1e-5)


@pytest.mark.parametrize("name", models_with("from_context"))
def test_a_model_forecasts_or_predicts_as_it_did(name):
    """For the model with smoothing, that is what it gave for a context smoothed beforehand."""
    found = from_context(opened(name), MODELS[name], read_record(RELEASED / "format_2"))
    assert_as_recorded(found, MODELS[name]["from_context"], 1e-5)


def test_a_results_folder_can_be_used_again_and_keeps_its_models(tmp_path):
    folder = shutil.copytree(RELEASED / "results", tmp_path / "results")
    (folder / "notes.txt").write_text("mine")
    saves = folder.glob("trials/*/*")
    before = {path.relative_to(folder / "trials"): path.read_bytes() for path in saves}
    assert len(before) == 6

    tables = rforce.run(*TINY, "workers=1", f"hydra.run.dir={folder}")

    assert list(pd.read_csv(folder / "trials.csv").target) == ["sines"]
    assert tables.trials.trial[0] in (folder / "trials.csv").read_text("utf-8")
    assert "cycle.csv" not in (folder / "report.html").read_text("utf-8")
    assert not (folder / "channels.csv").exists()
    assert (folder / "notes.txt").read_text() == "mine"
    assert {name: (folder / "earlier_trials" / name).read_bytes() for name in before} == before


@pytest.mark.parametrize("run", pinned("runs").values(), ids=pinned("runs"))
def test_a_run_writes_its_files_with_their_columns(run, tmp_path, monkeypatch):
    monkeypatch.chdir(RELEASED)
    tables = rforce.run(*run["overrides"].split(), "workers=1", f"hydra.run.dir={tmp_path}")
    for pattern, columns in run["files"].items():
        path = next(tmp_path.glob(pattern), None)
        if not path and re.match(r"figures/(errors|output|spectrum)\.", pattern):
            continue  # drawn only where they bear on the task, as the changelog says
        assert path, pattern
        if columns:
            found = pd.read_csv(path) if path.suffix == ".csv" else read_archive(path)
            assert set(columns) <= set(found), pattern
    assert all(re.fullmatch("[0-9a-f]{20}", trial) for trial in tables.trials.trial)
    if "methods" in run:
        assert list(tables.trials.method) == run["methods"]
        for column, values in run["numbers"].items():
            expected = np.array(values, dtype=float)
            np.testing.assert_allclose(tables.trials[column], expected, rtol=5e-3, err_msg=column)
