"""A long trial shows how far it has come, and a command loads only what it needs."""

import subprocess
import sys
from contextlib import closing

from rforce.cli import console
from rforce.execution.executor import Listener, execute
from rforce.execution.local import Local
from rforce.execution.store import Store
from running import plan, write_plugin


def test_a_worker_reports_rising_shares_of_its_trial(tmp_path):
    class Noting(Listener):
        shares = []

        def progressed(self, trial, share):
            self.shares.append(share)

    slow = "values = self.values; self.values = lambda t: (time.sleep(0.3), values(t))[1]"
    (trial,) = plan(*write_plugin(tmp_path, slow), "network.size=10", "duration.test=800").trials
    with closing(Local()) as local:
        assert not execute([trial], local, Store(tmp_path / "cache"), 1, Noting()).errors
    assert len(Noting.shares) == 6  # four blocks of training and two of test
    assert Noting.shares == sorted(set(Noting.shares))
    assert abs(Noting.shares[-1] - 1) < 1e-9


def test_the_time_remaining_comes_from_the_pace_of_the_running_trial(monkeypatch, capsys):
    now = [0.0]
    monkeypatch.setattr(console.time, "monotonic", lambda: now[0])
    (trial,), display = plan().trials, console.Display()
    display.begin([trial], 0)
    for now[0], share in ((30, 0.01), (90, 0.11)):
        display.progressed(trial, share)
    assert (
        capsys.readouterr().err.splitlines()[-1] == "0/1 trials, 11% done, about 8.9 min remaining"
    )


def test_a_dry_run_loads_no_compiler_and_nothing_for_reports():
    code = (
        "import atexit, sys; from rforce.cli.run import main; sys.argv[1:] = ['dry_run=true'];"
        "atexit.register(lambda: print(*sys.modules)); main()"
    )
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "rforce.planning.planner" in printed.split()
    assert not {"numba", "pandas", "matplotlib", "scipy.linalg"} & set(printed.split())
