"""What the benchmark measures. Each function returns a table as rows of text, the header first."""

import importlib.util
import os
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import bench_rivals as rivals
from oracles import textbook_force
from oracles_full_force import textbook_full_force
from oracles_power_law import textbook_power_law
from oracles_spiking import plain_spiking
from rforce.execution.executor import Listener, take_stock
from rforce.execution.runner import simulate_trial
from rforce.execution.store import Store, cache_folder
from rforce.initializers.rforce import RForce
from rforce.planning.trial import Trial
from rforce.probes.base import Setup
from rforce.reports.summary import summarize
from rforce.results.results import Results
from rforce.targets.fourier import Sines
from rforce.training import Training
from running import COMMAND, compute, plan

Rows = list[list[str]]

_TRAIN_STEPS = {100: 14400, 300: 4800, 1000: 2400, 2000: 448, 4000: 128}
_ROUNDS = 5
_SECONDS_FOR_REPEATS = 3


def fastest(calls: dict[str, Callable[[], Any]]) -> dict[str, float]:
    """The best time of each. They take turns, so that a slow spell of the machine hits them all."""
    times: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(_ROUNDS):
        for name, call in calls.items():
            if sum(times[name]) < _SECONDS_FOR_REPEATS:
                start = time.perf_counter()
                call()
                times[name].append(time.perf_counter() - start)
    return {name: min(seconds) for name, seconds in times.items()}


def _work(size: int, train: int, every: int) -> rivals.Work:
    rng = np.random.default_rng(0)
    target = Sines().values(0.1 * np.arange(2 * train))[:, None]
    matrix, feedback = RForce().matrix(size, 1.5, rng), rng.uniform(-1, 1, (size, 1))
    return rivals.Work(matrix, feedback, 0.5 * rng.standard_normal(size), target, every)


def sizes() -> Rows:
    both = {
        "rforce": rivals.ours,
        "floor": rivals.floor,
        "careful BLAS": rivals.careful_blas,
        "textbook NumPy": rivals.textbook,
    }
    libraries = {
        "ReservoirPy, NumPy": partial(rivals.reservoirpy, package="reservoirpy"),
        "ReservoirPy, JAX": partial(rivals.reservoirpy, package="reservoirpy.jax"),
    }
    if not importlib.util.find_spec("jax"):
        sys.exit("This section needs the `bench` extra.")
    check = _work(40, 200, 2)
    for rival in (rivals.ours, rivals.careful_blas):
        np.testing.assert_allclose(rival(check), rivals.textbook(check), atol=1e-3)
    others = [*list(both)[1:], *libraries]
    rows = [["N", "every", "steps", "rforce (s)", *others]]
    for size, train in _TRAIN_STEPS.items():
        work = _work(size, train, 1)
        for work.every in (2, 1):
            running = both | (libraries if work.every == 1 else {})
            warm_up = rivals.Work(work.recurrent, work.feedback, work.state, work.target[:8], 1)
            for rival in running.values():
                rival(warm_up)
            seconds = fastest({name: partial(rival, work) for name, rival in running.items()})
            ratios = [
                f"{seconds[n] / seconds['rforce']:.2f}×" if n in seconds else "" for n in others
            ]
            rows.append(
                [str(size), str(work.every), str(2 * train), f"{seconds['rforce']:.3g}", *ratios]
            )
    return rows


def _built(trial: Trial) -> Setup:
    return Training(trial.recipe()).setup


def _arrays(setup: Setup) -> tuple[Any, ...]:
    assert setup.wiring
    target = setup.signal.block(0, setup.signal.phases.steps.stop).target
    feedback = setup.network.draw_weights(setup.streams.generator("feedback"), 1).T
    return np.ascontiguousarray(setup.wiring.recurrent), feedback, setup.network.state, target


def _plain_force(setup: Setup) -> None:
    textbook_force(*_arrays(setup), len(setup.signal.phases.train))


def _plain_full_force(setup: Setup) -> None:
    due = np.random.default_rng(0).random(len(setup.signal.phases.train)) < 0.5
    textbook_full_force(*_arrays(setup), due)


def _plain_power_law(setup: Setup) -> None:
    textbook_power_law(*_arrays(setup), *map(len, setup.signal.phases[:2]))


def _plain_spiking(setup: Setup) -> None:
    learner: Any = setup.learner
    deque(plain_spiking(setup.network, setup.signal, learner.alpha, learner.every), maxlen=0)


def _against_plain(cases: dict[str, Callable[[Setup], None]]) -> Rows:
    """Both sides build the network, and rforce scores it too."""
    rows = [["trial", "rforce (s)", "plain NumPy (s)", "ratio"]]
    for overrides, plain in cases.items():
        simulate_trial(plan(*overrides.split(), "network.size=30").trials[0], [])  # compiles
        (trial,) = plan(*overrides.split()).trials
        seconds = fastest(
            {
                "ours": partial(simulate_trial, trial, []),
                "plain": lambda t=trial, p=plain: p(_built(t)),
            }
        )
        figures = (seconds["ours"], seconds["plain"])
        rows.append(
            [
                overrides or "the default",
                *(f"{s:.3g}" for s in figures),
                f"{figures[1] / figures[0]:.1f}×",
            ]
        )
    return rows


def _durations(settle: float, train: float, test: float) -> str:
    return f"duration.settle={settle} duration.train={train} duration.test={test}"


def trial() -> Rows:
    return _against_plain({"": _plain_force})


def kernels() -> Rows:
    """Shortened trials, with the phases in their usual proportions."""
    return _against_plain(
        {
            f"learner=full_force {_durations(0, 720, 720)}": _plain_full_force,
            f"network=power_law {_durations(10, 40, 10)}": _plain_power_law,
            f"target=birdsong {_durations(0.5, 8.5, 1)}": _plain_spiking,
            f"network=theta {_durations(0.5, 0.5, 0.5)}": _plain_spiking,
            f"network=lif {_durations(0.5, 0.5, 0.5)}": _plain_spiking,
        }
    )


def commands() -> Rows:
    """Wall time, on all cores. The last command finds the trial of the one before it."""
    cases = {"rforce-run dry_run=true": ["dry_run=true"], "rforce-run": [], "the same, cached": []}
    best = dict.fromkeys(cases, np.inf)
    for _ in range(_ROUNDS):
        with tempfile.TemporaryDirectory() as folder:
            for case, arguments in cases.items():
                start = time.perf_counter()
                subprocess.run(
                    [*COMMAND, *arguments],
                    env=os.environ | {"RFORCE_CACHE_DIR": folder},
                    cwd=folder,
                    capture_output=True,
                    check=True,
                )
                best[case] = min(best[case], time.perf_counter() - start)
    return [["command", "time (s)"], *([case, f"{best[case]:.2f}"] for case in cases)]


def overhead() -> Rows:
    help_command = [*COMMAND, "--help"]
    seconds = fastest(
        {"help": partial(subprocess.run, help_command, capture_output=True, check=True)}
    )
    rows = [["what", "time"], ["rforce-run --help", f"{seconds['help']:.2f} s"]]
    tiny = ("network.size=2", "duration.train=0.2", "duration.test=0.2")
    with tempfile.TemporaryDirectory() as os.environ["RFORCE_CACHE_DIR"]:
        store = Store(cache_folder())
        for count in (1000, 10000):
            sweep = (*tiny, "seeds=10", f"g=range(1,2,{10 / count})")
            trials = len(compute(*sweep).trials)
            start = time.perf_counter()
            planned = plan(*sweep)
            summarize(Results(planned, store, take_stock(planned.trials, store, Listener())[0]))
            each = (time.perf_counter() - start) / trials
            rows.append(
                [f"planning, checking and gathering {trials:,} trials", f"{1e3 * each:.2f} ms each"]
            )
    return rows
