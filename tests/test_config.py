"""Where defaults live, what a run records, and what Hydra's users expect."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import hydra
import pytest
import yaml
from omegaconf import OmegaConf

import rforce
from rforce.cli.console import completions
from rforce.errors import InputError
from running import COMMAND, PLUGINS, TINY, command, plan
from support import ROOT


def settings(*arguments):
    return plan(*arguments).rows[0].settings


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("g: 1.5", "g: 1.1", {"g": 1.1}),
        ("seeds: 1", "seeds: 3", {"seeds": 3}),
        ("test: null", "test: 7", {"duration.test": 7}),
        ("initializer: rforce", "initializer: gaussian", {"initializer": "gaussian"}),
        ("network: rate", "network: esn", {"target": "mackey_glass", "g": 2.5}),
        ("sweep: none", "sweep: g_three", {"g": 1.0}),
        ("load: null", "load: null\nnetwork: {size: 77}", {"network.size": 77}),
        ("experiment: null", "experiment: quickstart", {"initializer": "gaussian", "seeds": 3}),
    ],
)
def test_editing_a_default_takes_effect(tmp_path, monkeypatch, old, new, expected):
    conf = shutil.copytree(ROOT / "conf", tmp_path / "conf")
    (conf / "config.yaml").write_text((conf / "config.yaml").read_text().replace(old, new))
    for module in ("options", "catalog"):
        monkeypatch.setattr(f"rforce.config.{module}.CONF", conf)
    assert expected.items() <= settings().items()


def test_the_folder_says_what_ran(tmp_path):
    rforce.run("network=esn", *TINY, "seeds=2", f"hydra.run.dir={tmp_path}/${{g}}")
    folder = tmp_path / "2.5"
    ran = OmegaConf.load(folder / "config.yaml")
    assert (ran.g, ran.seeds, ran.network.size, ran.learner.every) == (2.5, 2, 30, 1)
    assert (ran.initializer.option, ran.target.option) == ("uniform", "mackey_glass")
    assert OmegaConf.load(folder / ".hydra/config.yaml") == ran
    choices = OmegaConf.load(folder / ".hydra/hydra.yaml").hydra.runtime.choices
    assert (choices.initializer, choices.target) == ("uniform", "mackey_glass")


def test_a_multirun_and_each_of_its_jobs_say_what_ran(tmp_path):
    sweep = ("-m", "network=rate,esn", "hydra.sweep.subdir=${network.size}_${hydra.job.num}")
    assert command(tmp_path, *sweep, *TINY).returncode == 0
    assert OmegaConf.load(tmp_path / "30_0/.hydra/config.yaml").target.option == "sines"
    assert OmegaConf.load(tmp_path / "30_1/.hydra/config.yaml").target.option == "mackey_glass"
    for name in ("config.yaml", "multirun.yaml"):
        methods = OmegaConf.load(tmp_path / name).methods
        assert [own.g for own in methods.values()] == [1.5, 2.5]


def test_an_interpolation_follows_its_key_through_a_sweep(monkeypatch):
    planned = plan("g=[1.2,1.4]", "learner.alpha=${g}", "duration.test=${network.size}")
    found = [(row.settings["learner.alpha"], row.settings["duration.test"]) for row in planned.rows]
    assert found == [(1.2, 1000), (1.4, 1000)]
    assert settings("network=esn", "learner.alpha=${g}")["learner.alpha"] == 2.5
    monkeypatch.setenv("SWEEP", "[1.1,1.3]")
    assert len(plan("g=${oc.decode:${oc.env:SWEEP}}").rows) == 2
    monkeypatch.chdir(ROOT)
    path = settings("target=file", "target.path=${hydra:runtime.cwd}/examples/gait.csv")
    assert Path(path["target.path"]) == ROOT / "examples/gait.csv"


def test_a_file_may_name_other_keys(tmp_path):
    for name, text in {
        "network/slow.yaml": "defaults: [rate, _self_]\ntau: ${.dt}\nnoise: ${learner.alpha}",
        "experiment/mine.yaml": "settings: {network: slow, learner.alpha: '${g}', g: [2, 3]}",
    }.items():
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text(text)
    rows = plan(f"plugins={tmp_path}", "experiment=mine", "network.dt=0.05").rows
    found = [(row.settings["network.tau"], row.settings["network.noise"]) for row in rows]
    assert found == [(0.05, 2), (0.05, 3)]


@pytest.mark.parametrize("value", ["${nowhere}", "${learner.alpha}", "${oc.env:NO_SUCH_VARIABLE}"])
def test_an_interpolation_that_cannot_be_resolved_is_refused_with_its_key(value):
    with pytest.raises(InputError, match=r"learner\.alpha=.*cannot be resolved"):
        plan(f"learner.alpha={value}")


@pytest.mark.parametrize(("flags", "alpha"), [((), "${g}"), (("--resolve",), 2.5)])
def test_cfg_job_resolves_on_request(flags, alpha):
    arguments = ("network=esn", "learner.alpha=${g}", "--cfg", "job", *flags)
    printed = subprocess.run([*COMMAND, *arguments], capture_output=True, text=True, check=True)
    assert yaml.safe_load(printed.stdout)["FORCE [uniform]"]["learner.alpha"] == alpha


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("learner=f", ["learner=force", "learner=full_force"]),
        ("network=esn initializer.r", ["initializer.radius="]),
        ("initializer.variant=a", ["initializer.variant=arxiv", "initializer.variant=authors"]),
        ("dry_run=t", ["dry_run=true"]),
        (f"plugins={PLUGINS} learner=nlms learner.ra", ["learner.rate="]),
        (f"target=file target.path={ROOT}/examples/ga", [f"target.path={ROOT}/examples/gait.csv"]),
    ],
)
def test_completion_knows_the_keys_of_the_parts_that_would_run(line, expected):
    assert completions(f"rforce-run {line}") == expected


@pytest.mark.skipif(os.name != "posix" or not shutil.which("bash"), reason="it needs bash")
def test_completion_works_in_bash():
    script = (
        'eval "$(rforce-run -sc install=bash)"; COMP_LINE="rforce-run network=iz"; COMP_CWORD=1;'
        'hydra_bash_completion; echo "${COMPREPLY[@]}"'
    )
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-c", script], env=os.environ | path, capture_output=True)
    assert done.stdout.decode().strip() == "network=izhikevich"


def test_a_hydra_app_that_calls_rforce_keeps_its_own_config(tmp_path):
    (tmp_path / "app.yaml").write_text("mine: 1")
    with hydra.initialize_config_dir(str(tmp_path), version_base="1.3"):
        rforce.run(*TINY, "dry_run=true")
        assert hydra.compose("app").mine == 1


@pytest.mark.parametrize("key", ["g", "target.path"])
@pytest.mark.parametrize(("left", "right"), ["[]", ("{a:", "}"), ("int(", ")"), ("[']',", "]")])
def test_brackets_nested_too_deep_are_refused(key, left, right):
    with pytest.raises(InputError, match=f"{key}: brackets may be nested at most 20 deep"):
        plan(f"{key}={left * 3000}1{right * 3000}")
