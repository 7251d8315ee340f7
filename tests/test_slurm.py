"""executor=slurm. The tests marked `cluster` need the Slurm of scripts/with_slurm.sh."""

import os
import shutil
import signal
import subprocess

import pandas as pd
import pytest

from rforce.errors import InputError
from rforce.execution import slurm_commands
from rforce.execution.slurm import Slurm
from running import (
    PLUGINS,
    TINY,
    command,
    compute,
    numbers,
    plan,
    start,
    stored_results,
    wait_until,
    write_plugin,
)

SLURM = ("executor=slurm", "executor.poll=0.5")


@pytest.mark.parametrize(
    ("text", "minutes"),
    [("90", 90), ("1:30", 2), ("01:30:00", 90), ("2-0", 2880), ("1-2:03", 1563)],
)
def test_times_are_read_as_sbatch_reads_them(text, minutes):
    assert slurm_commands.minutes(text) == minutes


def test_packs_hold_every_trial_once_and_are_even():
    trials = plan("network.size=[200,2000]", "seeds=300").trials
    packs = Slurm(max_jobs=7).packs(trials)
    assert len(packs) == 7
    assert sorted(trial.id for pack in packs for trial in pack) == sorted(t.id for t in trials)
    loads = [sum(trial.cost.seconds for trial in pack) for pack in packs]
    assert max(loads) < 1.05 * min(loads)


@pytest.fixture
def queue():
    if reason := os.environ.get("RFORCE_NO_SLURM"):
        pytest.skip(f"Slurm cannot start: {reason}")
    if not (shutil.which("squeue") and "SLURM_CONF" in os.environ):
        pytest.skip("run these with `make test-cluster`, which starts a Slurm of their own")
    return lambda: subprocess.check_output(
        ["squeue", "-ahr", "-o%i", "-pmain,hidden"], text=True
    ).split()


@pytest.mark.cluster
def test_slurm_gives_the_local_numbers_with_plug_ins_and_set_up_lines(queue, tmp_path, monkeypatch):
    monkeypatch.setenv("RFORCE_CACHE_DIR", str(tmp_path / "a cache"))
    arguments = (f"plugins={PLUGINS}", "experiment=my_comparison", "scale=quick")
    keys = (
        "executor.trials_per_job=6",
        "executor.partition=main",
        "executor.extra={comment:hello,mem-per-cpu:1G,requeue:false,exclusive:false,parsable:true}",
    )
    for name, value in {"PARTITION": "nowhere", "MEM_PER_NODE": "900T", "JOB_NAME": "x"}.items():
        monkeypatch.setenv(f"SBATCH_{name}", value)
    done = command(
        tmp_path / "out", *arguments, *SLURM, *keys, f"executor.setup=touch {tmp_path}/set-up"
    )
    assert done.returncode == 0, done.stderr
    assert "18 trials in 3 jobs" in done.stderr
    assert (tmp_path / "set-up").exists()
    monkeypatch.setenv("RFORCE_CACHE_DIR", str(tmp_path / "another cache"))
    assert numbers(tmp_path / "out") == numbers(compute(*arguments).trials)


@pytest.fixture
def held(queue, tmp_path, cache_dir, monkeypatch):
    """A run of four jobs, of which the first has finished and the others wait for a file."""
    body = "[time.sleep(0.1) for _ in range(3000) if seed and not (here / 'go').exists()]"
    arguments = (
        *TINY,
        *SLURM,
        *write_plugin(tmp_path / "plug", body),
        "seeds=4",
        "executor.trials_per_job=1",
        "executor.partition=hidden",
    )
    monkeypatch.setenv("SQUEUE_PARTITION", "main")
    process = start(tmp_path / "first", *arguments)
    wait_until(lambda: stored_results(cache_dir) and len(queue()) == 3)
    yield process, arguments
    (tmp_path / "plug/go").touch()
    wait_until(lambda: not queue())


@pytest.mark.cluster
def test_after_the_shell_dies_queued_trials_are_not_submitted_again(held, tmp_path, cache_dir):
    process, arguments = held
    process.kill()
    process.communicate()
    again = start(tmp_path / "second", *arguments)
    assert "3 trials are already in" in again.stderr.readline()
    (tmp_path / "plug/go").touch()
    again.communicate()
    assert again.returncode == 0
    assert len(list(cache_dir.glob("slurm/rforce-*"))) == 1
    assert list(pd.read_csv(tmp_path / "second/trials.csv").cached) == [True, False, False, False]


@pytest.mark.cluster
def test_the_trials_of_a_dead_job_are_submitted_again(held, queue, tmp_path):
    process, _ = held
    subprocess.run(["scancel", queue()[0]], check=True)
    wait_until(lambda: len(queue()) == 2)
    (tmp_path / "plug/go").touch()
    _, errors = process.communicate()
    assert process.returncode == 0, errors
    assert "Submitted 1 trials" in errors


@pytest.mark.cluster
def test_ctrl_c_cancels_the_jobs(held, queue):
    process, _ = held
    process.send_signal(signal.SIGINT)
    process.communicate()
    assert process.returncode == 130
    wait_until(lambda: not queue(), 30)


@pytest.mark.cluster
def test_a_partition_that_does_not_exist_is_bad_input(queue, tmp_path):
    done = command(tmp_path / "out", *TINY, *SLURM, "executor.partition=nowhere")
    assert done.returncode == 2
    assert "partition" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.cluster
def test_hydras_own_slurm_launcher_ends_in_one_table(queue, tmp_path):
    done = command(tmp_path / "out", *TINY, "-m", "g=1.1,1.2", "hydra/launcher=submitit_slurm")
    assert done.returncode == 0, done.stderr
    assert list(pd.read_csv(tmp_path / "out/trials.csv").status) == ["ok", "ok"]


@pytest.mark.cluster
def test_calls_that_fail_once_are_retried_and_nothing_runs_twice(queue, tmp_path, monkeypatch):
    """The first sbatch queues its job and then reports a time-out, as a busy controller does."""
    for name, first in (("squeue", ""), ("sbatch", f'{shutil.which("sbatch")} "$@" >/dev/null;')):
        (tmp_path / name).write_text(
            f'#!/bin/sh\n[ -e {tmp_path}/{name}.failed ] && exec {shutil.which(name)} "$@"\n'
            f"touch {tmp_path}/{name}.failed; {first} echo Socket timed out >&2; exit 1\n"
        )
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    plugin = write_plugin(tmp_path / "plug", "print(seed, file=(here / 'ran').open('a'))")
    done = command(tmp_path / "out", *TINY, *SLURM, *plugin)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "sbatch.failed").exists()
    assert (tmp_path / "plug/ran").read_text() == "0\n"
    wait_until(lambda: not queue(), 20)


def test_the_queue_of_another_cluster_is_asked(tmp_path, monkeypatch):
    queue = slurm_commands.Queue(tmp_path, "far")
    name = queue.register([["a"], ["b"]])
    listing = {True: f"CLUSTER: far\n{name} 1\n", False: ""}
    monkeypatch.setattr(slurm_commands, "_call", lambda *words: listing["--clusters=far" in words])
    assert queue.waiting() == {"b"}


@pytest.mark.parametrize("extra", ["{array:1-3}", "{wait:true}", "{mem:1G,mem_per_cpu:1G}"])
def test_options_that_cannot_work_are_refused(extra):
    with pytest.raises(InputError, match=r"executor\.extra"):
        plan(*SLURM, f"executor.extra={extra}")


def test_a_time_that_yaml_would_read_in_base_60_is_refused_until_it_is_quoted(tmp_path):
    (folder := tmp_path / "executor").mkdir()
    (folder / "night.yaml").write_text("defaults: [slurm, _self_]\ntime: 12:00:00\n")
    (folder / "ours.yaml").write_text("defaults: [night]\n")
    for name in ("night", "ours"):
        with pytest.raises(InputError, match=r'night\.yaml, line 2: .*"12:00:00"'):
            plan(f"plugins={tmp_path}", f"executor={name}")
    (folder / "night.yaml").write_text('defaults: [slurm, _self_]\ntime: "12:00:00"\n')
    executor = plan(f"plugins={tmp_path}", "executor=ours").executor.make()
    assert slurm_commands.minutes(executor.time) == 720


def test_a_new_job_inherits_nothing_of_the_job_that_submits_it(monkeypatch):
    own = ("SLURM_ARRAY_JOB_ID", "SLURM_MEM_PER_CPU", "SLURMD_NODENAME", "SUBMITIT_EXECUTOR")
    users = ("SLURM_CONF", "SLURM_CLUSTERS", "SBATCH_ACCOUNT")
    for name in (*own, *users):
        monkeypatch.setenv(name, "7")
    with slurm_commands.obeying({}):
        assert os.environ.keys() & {*own, *users} == set(users)
    assert os.environ.keys() >= {*own, *users}


@pytest.mark.cluster
def test_a_run_may_be_started_from_inside_a_job_array(queue, tmp_path, monkeypatch):
    for name, value in {"JOB_ID": 901, "ARRAY_JOB_ID": 900, "ARRAY_TASK_ID": 1}.items():
        monkeypatch.setenv(f"SLURM_{name}", str(value))
    done = command(tmp_path / "out", *TINY, *SLURM)
    assert done.returncode == 0, done.stderr
    assert list(pd.read_csv(tmp_path / "out/trials.csv").status) == ["ok"]
