"""`rforce-run` as a user meets it, in processes of its own."""

import os
import signal
import subprocess

import pandas as pd
import psutil
import pytest

from rforce.config.options import PARTS, option_names
from running import (
    COMMAND,
    PLUGINS,
    TINY,
    command,
    compute,
    numbers,
    read_trials,
    start,
    stored_results,
    wait_until,
    write_plugin,
)


def undisturbed(monkeypatch, tmp_path, *arguments):
    monkeypatch.setenv("RFORCE_CACHE_DIR", str(tmp_path / "another cache"))
    return numbers(compute(*arguments).trials)


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_help_fits_a_screen_and_lists_every_option():
    text = subprocess.run([*COMMAND, "--help"], capture_output=True, text=True, check=True).stdout
    assert len(text.splitlines()) <= 40
    assert {name for group in PARTS for name in option_names(group)} <= set(text.split())


def test_a_run_writes_its_folder_with_the_same_numbers_on_any_number_of_workers(tmp_path):
    folder = tmp_path / "día [1]"
    arguments = (*TINY, "g=[1.2,1.5]", "learner.alpha=[1,2]", "cache=false")
    done = command(folder, *arguments, "workers=2", "save=[trace,model]")
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines()[-1].endswith(str(folder / "report.html"))
    assert "\x1b" not in done.stdout + done.stderr
    figures = [
        f"figures/{name}.{kind}"
        for name in ("output", "errors", "heat_map", "spectrum")
        for kind in ("png", "pdf")
    ]
    for name in ("summary.csv", "summary.md", "summary.tex", ".hydra/config.yaml", *figures):
        assert (folder / name).stat().st_size
    assert {path.name for path in folder.glob("trials/*/*")} == {
        "trace.npz",
        "trace.csv",
        "model.npz",
    }
    assert numbers(folder) == numbers(compute(*arguments).trials)


@pytest.mark.parametrize(
    "arguments",
    [
        ["+gg=1"],
        ["hydra.nonsense=1"],
        ["hydra/launcher=joblib"],
        ["-m", "experiment=quickstart,rforce_fig2"],
    ],
)
def test_bad_input_ends_with_status_2_and_writes_nothing(tmp_path, arguments):
    done = command(tmp_path / "out", *arguments)
    assert done.returncode == 2
    assert done.stderr.startswith("Error: ")
    assert "Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())


def test_a_dry_run_counts_and_computes_nothing(tmp_path, cache_dir):
    compute(*TINY)
    done = command(tmp_path / "out", *TINY, "seeds=3", "dry_run=true")
    assert "3 trials, 1 cached" in done.stdout
    assert "Estimated memory" in done.stdout
    assert len(stored_results(cache_dir)) == 1
    assert not (tmp_path / "out").exists()


@pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")
def test_an_error_or_a_killed_worker_costs_only_its_own_trial(tmp_path):
    body = (
        "1 / (seed - 1); first = seed == 2 and not (here / 'died').exists(); "
        "first and (here / 'died').touch(); (first or seed == 3) and os.kill(os.getpid(), 9)"
    )
    done = command(tmp_path / "out", *TINY, *write_plugin(tmp_path, body), "seeds=5")
    trials = read_trials(tmp_path / "out")
    assert done.returncode == 1
    assert list(trials.status) == ["ok", "error", "ok", "error", "ok"]
    assert "ZeroDivisionError" in trials.error[1]
    assert "died twice" in trials.error[3]


@pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")
@pytest.mark.slow
def test_a_sweep_that_is_stopped_again_and_again_ends_like_an_undisturbed_one(
    tmp_path, cache_dir, monkeypatch
):
    body = "time.sleep(600 if seed >= int((here / 'limit').read_text()) else 0)"
    arguments = (*TINY, *write_plugin(tmp_path / "plug", body), "seeds=7", "workers=2")
    for finished, how in ((1, signal.SIGKILL), (3, signal.SIGINT), (5, signal.SIGKILL)):
        (tmp_path / "plug/limit").write_text(str(finished))
        process = start(tmp_path / "out", *arguments)
        # The first trial also stores a spectrum.
        wait_until(
            lambda count=finished: len(list(cache_dir.glob("trials/*/*/*.npz"))) == count + 1
        )
        workers = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(how)
        process.communicate(timeout=120)
        wait_until(lambda workers=workers: all(map(ended, workers)), 60)
        assert workers
        if how == signal.SIGINT:
            assert process.returncode == 130
            assert len(read_trials(tmp_path / "out")) == finished
            assert "Partial" in (tmp_path / "out/summary.md").read_text()
    (tmp_path / "plug/limit").write_text("7")
    assert command(tmp_path / "out", *arguments).returncode == 0
    assert read_trials(tmp_path / "out").cached.sum() == 5
    assert numbers(tmp_path / "out") == undisturbed(monkeypatch, tmp_path, *arguments)


def test_two_runs_share_the_cache_at_once(tmp_path):
    runs = [start(tmp_path / name, *TINY, "seeds=30", "workers=1") for name in "ab"]
    for process in runs:
        _, errors = process.communicate()
        assert process.returncode == 0, errors
    assert numbers(tmp_path / "a") == numbers(tmp_path / "b")


@pytest.mark.parametrize(
    "launcher",
    [
        "basic",
        *(pytest.param(name, marks=pytest.mark.slow) for name in ("joblib", "submitit_local")),
    ],
)
def test_a_multirun_ends_in_one_table_even_if_a_job_fails(tmp_path, monkeypatch, launcher):
    mine = (*TINY, *write_plugin(tmp_path / "plug", "1 / (seed - 1)"), "initializer.variant=arxiv")
    sweep = ("-m", "initializer=gaussian,rforce", "seed=0,1", f"hydra/launcher={launcher}")
    done = command(tmp_path / "out", *mine, *sweep)
    trials = read_trials(tmp_path / "out")
    assert done.returncode == 1, done.stderr
    assert list(trials.method) == ["FORCE", "FORCE", "R-FORCE", "R-FORCE"]
    assert list(trials.status) == ["ok", "error"] * 2
    assert (tmp_path / "out/report.html").exists()
    expected = undisturbed(monkeypatch, tmp_path, *mine, "initializer=[gaussian,rforce]")
    assert numbers(trials[trials.seed == 0]) == expected


@pytest.mark.slow
def test_the_example_plug_ins_run_in_parallel_workers(tmp_path):
    done = command(
        tmp_path / "out",
        f"plugins={PLUGINS}",
        "experiment=my_comparison",
        "scale=quick",
        "workers=2",
    )
    assert done.returncode == 0, done.stderr
    summary = pd.read_csv(tmp_path / "out/summary.csv")
    assert list(summary.method.unique()) == ["R-FORCE", "Orthogonal", "NLMS"]
    assert summary["mean"].nunique() == 9
