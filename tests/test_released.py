"""What commit 64ad1a6 offered still works.

That commit wrote the files in tests/released. Never regenerate them: users hold their like.
"""

import inspect
import json
import pkgutil
import re

import numpy as np
import pandas as pd
import pytest

import rforce
from rforce.config.catalog import Catalog
from rforce.files.archive import read_archive
from rforce.planning.trial import PartSpec
from running import compute, saved
from support import RELEASED


def pinned(name):
    return json.loads((RELEASED / f"{name}.json").read_text("utf-8"))


def test_every_name_imports_with_its_members_and_parameters():
    for name, members in pinned("names").items():
        found = pkgutil.resolve_name(name)
        if inspect.isfunction(found):
            parameters = inspect.signature(found).parameters
            assert list(parameters)[: len(members)] == members, name
            added = list(parameters.values())[len(members) :]
            assert all(parameter.default is not parameter.empty for parameter in added), name
        else:
            assert [member for member in members if not hasattr(found, member)] == [], name


def test_every_option_has_its_keys_and_their_defaults():
    catalog = Catalog()
    for choice, settings in pinned("options").items():
        group, name = choice.split("=")
        assert name in catalog.names(group)
        if settings:
            option = catalog.option(group, name)
            for part in (option.kind(), option.kind(**option.defaults)):
                assert settings.items() <= PartSpec.of(name, part).settings.items(), choice


@pytest.mark.parametrize(("name", "model"), pinned("models").items(), ids=pinned("models"))
def test_a_model_of_format_1_generates_and_trains_on_as_it_did(name, model):
    path = RELEASED / "models" / f"{name}.npz"
    plugins = RELEASED / "plugins" if name == "plugin" else None
    inputs = np.full((10, model["inputs"]), 0.5) if model["inputs"] else None
    generated = rforce.load(path, plugins=plugins).generate(10, inputs)
    np.testing.assert_allclose(generated[:, 0], model["generated"], atol=1e-5)

    overrides = (f"load={path}", f"plugins={plugins or 'null'}", *model["overrides"])
    output = read_archive(saved(compute(*overrides, "save=[trace]"), "trace"))["output"]
    np.testing.assert_allclose(output[:: model["stride"], 0], model["output"], atol=1e-4)


@pytest.mark.parametrize("run", pinned("runs").values(), ids=pinned("runs"))
def test_a_run_writes_its_files_with_their_columns(run, tmp_path, monkeypatch):
    monkeypatch.chdir(RELEASED)
    tables = rforce.run(*run["overrides"].split(), "workers=1", f"hydra.run.dir={tmp_path}")
    for pattern, columns in run["files"].items():
        path = next(tmp_path.glob(pattern), None)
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
