"""The mistakes that people make in their own folder."""

import pytest
import yaml

from rforce.errors import InputError
from running import plan
from support import ROOT

TARGET = """\
import numpy as np
from pathlib import Path
from rforce.targets.base import FunctionTarget
class Mine(FunctionTarget):
    files: tuple[Path, ...] = ()
    def values(self, time):
        return {}
"""


def folder_with(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(content if isinstance(content, str) else yaml.safe_dump(content))
    return f"plugins={folder}"


def own_target(folder, expression):
    files = {
        "own.py": TARGET.format(expression),
        "target/own.yaml": {"_target_": "own.Mine", "caveat": None},
    }
    return folder_with(folder, files), "target=own"


@pytest.mark.parametrize(
    ("content", "override", "words"),
    [
        ({"methods": {"A": {"learner.alhpa": 2}}}, "", r"own\.yaml.*learner\.alhpa"),
        ({"metods": {}}, "", "metods is not a known key"),
        ({"figures": {"f": {"_target_": "nowhere.figure"}}}, "", "Cannot import nowhere.figure"),
        ({"scales": {"laptop": {"grids": {"wide": None}}}}, "", "grid wide"),
        ({"grids": {"main": {}, "more": {"adds_to": "mian"}}}, "", "more has adds_to: mian"),
        ({"grids": {"more": {"adds_to": "more"}}}, "", "another grid"),
        ({"published": [{"where": {"gg": 1}, "value": 1, "source": ""}]}, "", "gg"),
        (
            {"methods": {"A": {}, "B": {"learner.alpha": 0.1, "learner.every": 1}}},
            "learner.alpha=5",
            "mislabelled",
        ),
        (
            {
                "methods": {"A": {"network.size": 20}, "B": {"network.size": 40}},
                "scales": {"laptop": {"settings": {"network.size": 10}}},
            },
            "",
            "methods differ",
        ),
    ],
)
def test_a_flaw_in_an_experiment_is_refused_before_any_work(tmp_path, content, override, words):
    with pytest.raises(InputError, match=words):
        plan(
            folder_with(tmp_path, {"experiment/own.yaml": content}),
            "experiment=own",
            *override.split(),
        )


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("sin(time)", r"NameError.*own\.py, line 7"),
        ("np.array([np.sin(time), np.cos(time)])", "times × channels"),
        ("np.sin(time) * np.nan", "NaN"),
    ],
)
def test_a_flaw_in_a_target_is_refused_before_any_work(tmp_path, expression, words):
    with pytest.raises(InputError, match=words):
        plan(*own_target(tmp_path, expression))


def test_a_copied_learner_file_never_passes_for_the_original(tmp_path):
    original = (ROOT / "conf/learner/force.yaml").read_text()
    planned = plan(folder_with(tmp_path, {"learner/copy.yaml": original}), "learner=[force,copy]")
    assert planned.methods == ["R-FORCE [learner=force]", "R-FORCE [learner=copy]"]
    with pytest.raises(InputError, match="Rename it"):
        plan(folder_with(tmp_path, {"learner/force.yaml": original}))


@pytest.mark.parametrize("changed", ["my-lib/helper.py", "data.txt"])
def test_helpers_and_listed_data_files_are_part_of_the_id(tmp_path, changed):
    folder_with(tmp_path, {"my-lib/helper.py": "x = 1", "data.txt": "x = 1"})
    arguments = (*own_target(tmp_path, "np.sin(time)"), f"target.files=['{tmp_path}/data.txt']")
    before = plan(*arguments).trials[0].id
    (tmp_path / changed).write_text("x = 22")
    assert plan(*arguments).trials[0].id != before


@pytest.mark.parametrize(
    ("group", "base", "key"),
    [
        ("network", "rate", "tunes"),
        ("learner", "force", "tunes"),
        ("initializer", "gaussian", "tunes"),
        ("target", "sines", "tunes"),
        ("target", "sines", "tunes_on"),
    ],
)
def test_an_unknown_key_in_an_options_file_is_refused(tmp_path, group, base, key):
    content = yaml.safe_load((ROOT / f"conf/{group}/{base}.yaml").read_text("utf-8"))
    folder = folder_with(tmp_path, {f"{group}/own.yaml": content | {key: {"g": 0.9}}})
    with pytest.raises(InputError, match=f"{group}.{key} is not a known key"):
        plan(folder, f"{group}=own")
