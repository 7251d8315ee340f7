"""Ways to run a command line: in this process without a report, or as a user would."""

import subprocess
import sys
import time

import pandas as pd

from rforce.config.overrides import parse
from rforce.execution.executor import Listener, execute
from rforce.execution.local import Local
from rforce.execution.runner import run_trial
from rforce.execution.store import Store, cache_folder
from rforce.planning.planner import make_plan
from rforce.results.results import Results
from support import ROOT

TINY = ("network.size=30", "duration.train=20", "duration.test=10")
PLUGINS = ROOT / "examples" / "plugins"
COMMAND = (sys.executable, "-m", "rforce.cli.run")


class InProcess(Local):
    def run(self, trials, store, workers, listener):
        for trial in trials:
            listener.finished(trial, run_trial(trial, store))


def plan(*arguments):
    return make_plan(parse(arguments).values)


def compute(*arguments, listener=None):
    planned, store = plan(*arguments), Store(cache_folder())
    execution = execute(planned.trials, InProcess(), store, None, listener or Listener())
    return Results(planned, store, execution)


def saved(results, name, row=0):
    """Where the store has a row's trace or model."""
    assert not results.execution.errors, results.execution.errors
    return results.store.path(results.rows[row].id, results.rows[row].files[name])


def command(folder, *arguments):
    """Run rforce-run to its end, writing to `folder`."""
    where = f"hydra.{'sweep' if '-m' in arguments else 'run'}.dir={folder}"
    return subprocess.run([*COMMAND, *arguments, where], capture_output=True, text=True)


def start(folder, *arguments):
    return subprocess.Popen(
        [*COMMAND, *arguments, f"hydra.run.dir={folder}"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def read_trials(folder):
    """Python's own parser keeps every bit of a float."""
    errors = dict.fromkeys(("train_mae", "test_mae"), lambda text: float(text or "nan"))
    return pd.read_csv(folder / "trials.csv", dtype={"trial": str}, converters=errors)


def numbers(trials):
    """What must be the same however the trials were run."""
    if not isinstance(trials, pd.DataFrame):
        trials = read_trials(trials)
    return sorted(zip(trials.trial, trials.train_mae, trials.test_mae, strict=True))


def stored_results(cache):
    return sorted(cache.glob("trials/*/*/result.npz"))


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def write_plugin(folder, body):
    """A target `mine`: a sine, whose opening first runs `body` (in workers only)."""
    (folder / "target").mkdir(parents=True, exist_ok=True)
    (folder / "target" / "mine.yaml").write_text("_target_: mine.Mine\n")
    (folder / "mine.py").write_text(
        "import os, pathlib, signal, sys, time\n"
        "import numpy as np\n"
        "from rforce.targets.base import FunctionTarget\n"
        "class Mine(FunctionTarget):\n"
        "    def values(self, time):\n"
        "        return np.sin(time)\n"
        "    def signal(self, timing, streams):\n"
        "        seed, here = streams.seed, pathlib.Path(__file__).parent\n"
        "        if sys.argv[0].endswith('worker.py'):\n"
        f"            {body}\n"
        "        return super().signal(timing, streams)\n"
    )
    return f"plugins={folder}", "target=mine"
