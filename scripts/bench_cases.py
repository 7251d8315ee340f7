"""What the benchmark measures. Each function returns a table as rows of text, the header first."""

import importlib.util
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import bench_rivals as rivals
from oracles import textbook_force
from oracles_full_force import textbook_full_force
from oracles_power_law import textbook_power_law
from oracles_spiking import plain_spiking
from rforce import kernels as compiled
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

_TRAIN_STEPS = {300: 2400, 1000: 600, 2000: 160}
_ROUNDS = 3
_SECONDS_FOR_REPEATS = 1.5
_RIVALS: dict[str, Callable[[rivals.Work], Any]] = {
    "floor": rivals.floor,
    "careful BLAS": rivals.careful_blas,
    "textbook NumPy": rivals.textbook,
    "ReservoirPy, NumPy": partial(rivals.reservoirpy, package="reservoirpy"),
    "ReservoirPy, JAX": partial(rivals.reservoirpy, package="reservoirpy.jax"),
}


def _seconds(call: Callable[[], Any], clock: Callable[[], float] = time.perf_counter) -> float:
    start = clock()
    call()
    return clock() - start


def least(timers: dict[Any, Callable[[], float]]) -> dict[Any, float]:
    """The best time of each. They take turns, so that a slow spell of the machine hits them all."""
    times: dict[Any, list[float]] = {name: [] for name in timers}
    for _ in range(_ROUNDS):
        for name, timer in timers.items():
            if sum(times[name]) < _SECONDS_FOR_REPEATS:
                times[name].append(timer())
    return {name: min(seconds) for name, seconds in times.items()}


def fastest(
    calls: dict[Any, Callable[[], Any]], clock: Callable[[], float] = time.perf_counter
) -> dict[Any, float]:
    return least({name: partial(_seconds, call, clock) for name, call in calls.items()})


@cache
def _work(size: int, train: int) -> rivals.Work:
    rng = np.random.default_rng(0)
    target = Sines().values(0.1 * np.arange(2 * train))[:, None]
    matrix, feedback = RForce().matrix(size, 1.5, rng), rng.uniform(-1, 1, (size, 1))
    return rivals.Work(matrix, feedback, 0.5 * rng.standard_normal(size), target, 1)


@cache
def _warm(name: str, cores: int) -> Callable[[rivals.Work], Any]:
    rival = _RIVALS.get(name, partial(rivals.ours, threads=cores))
    rival(_work(1000, 2))
    return rival


def _time_rival(name: str, size: int, cores: int) -> float:
    """Without setting up, for which JAX compiles each time."""
    work, rival = _work(size, _TRAIN_STEPS[size] + 2), _warm(name, cores)
    with threadpool_limits(cores if name in _RIVALS else 1):
        setting_up = _seconds(partial(rival, replace(work, target=work.target[:4])))
        seconds = _seconds(partial(rival, work)) - setting_up
    time.sleep(0.1 * (cores > 1))  # until BLAS's threads have stopped spinning
    return seconds


def sizes() -> Rows:
    """Each number of cores has a process of its own, as JAX has no other way to be held to them."""
    if not importlib.util.find_spec("jax"):
        sys.exit("This section needs the `bench` extra.")
    check = _work(40, 200)
    for rival in (rivals.ours, rivals.careful_blas):
        np.testing.assert_allclose(rival(check), rivals.textbook(check), atol=1e-3)
    usable, spawn = sorted(os.sched_getaffinity(0)), multiprocessing.get_context("spawn")
    pools = {
        n: ProcessPoolExecutor(1, spawn, os.sched_setaffinity, (0, usable[:n])) for n in (1, 2)
    }

    def timer(name: str, size: int, cores: int) -> float:
        return pools[cores].submit(_time_rival, name, size, cores).result()

    rows = [["N", "steps", "cores", "rforce (s)", *_RIVALS]]
    with pools[1], pools[2]:
        for size, train in _TRAIN_STEPS.items():
            turns = [(name, cores) for name in ("rforce", *_RIVALS) for cores in pools]
            seconds = least({(name, n): partial(timer, name, size, n) for name, n in turns})
            for cores in pools:
                ours = seconds["rforce", cores]
                ratios = (f"{seconds[name, cores] / ours:.2f}×" for name in _RIVALS)
                rows.append([str(size), str(2 * train), str(cores), f"{ours:.3g}", *ratios])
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
            },
            time.process_time,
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
            f"learner=full_force {_durations(0, 360, 360)}": _plain_full_force,
            f"network=power_law {_durations(5, 20, 5)}": _plain_power_law,
            f"target=birdsong {_durations(0.25, 4.25, 0.5)}": _plain_spiking,
            f"network=theta {_durations(0.25, 0.25, 0.25)}": _plain_spiking,
            f"network=lif {_durations(0.5, 0.5, 0.5)}": _plain_spiking,
        }
    )


def _on_threads(count: int, call: Callable[..., Any], *arguments: Any) -> None:
    with compiled.use_threads(count):
        call(*arguments)


def threads() -> Rows:
    """The estimates are Amdahl's law, with the share of the time that two threads did not halve."""
    short, spiking = _durations(0, 200, 200), _durations(1.5, 1.5, 1.5)
    per_unit = "learner=internal_force learner.form=per_unit initializer.density=0.1"
    cases = {
        "network.size=1000": _durations(0, 720, 720),
        "network.size=2000": short,
        "network.size=4000": _durations(0, 40, 40),
        "learner=full_force network.size=1500": short,
        per_unit: _durations(0, 10, 10),
        "network=lif": spiking,
        "network=lif network.size=4000": spiking,
    }
    rows = [["trial", "1 thread (s)", "2 threads (s)", "gain", "8, estimate", "32, estimate"]]
    for name, durations in cases.items():
        overrides = f"initializer=gaussian {name} {durations}".split()
        simulate_trial(plan(*overrides, "network.size=100").trials[0], [])  # compiles
        (trial,) = plan(*overrides).trials
        seconds = fastest({n: partial(_on_threads, n, simulate_trial, trial, []) for n in (1, 2)})
        serial = np.clip(
            2 * seconds[2] / seconds[1] - 1, _seconds(partial(_built, trial)) / seconds[1], 1
        )
        estimates = (f"{1 / (serial + (1 - serial) / n):.1f}×" for n in (8, 32))
        times = (f"{seconds[n]:.3g}" for n in (1, 2))
        rows.append([name, *times, f"{seconds[1] / seconds[2]:.2f}×", *estimates])
    return rows


def limits() -> Rows:
    def each_time(count: int, values: Any, times: int) -> float:
        with compiled.use_threads(count):
            rivals.read(compiled.team(), values, times)
            return _seconds(partial(rivals.read, compiled.team(), values, times)) / times

    def both(megabytes: float) -> list[float]:
        values, times = np.ones(round(megabytes * 250_000), np.float32), round(2000 / megabytes)
        return list(least({n: partial(each_time, n, values, times) for n in (1, 2)}).values())

    rows = [["what", "1 thread", "2 threads"]]
    for megabytes in (8, 64, 256):
        speeds = (f"{megabytes / 1e3 / seconds:.0f} GB/s" for seconds in both(megabytes))
        rows.append([f"reading {megabytes} MB", *speeds])
    alone, shared = both(0.25)  # in each core's own cache, but enough to keep a helper awake
    return [*rows, ["waiting at a meeting", "", f"{1e6 * (shared - alone / 2):.1f} µs"]]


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
    run = partial(subprocess.run, help_command, capture_output=True, check=True)
    rows = [["what", "time"], ["rforce-run --help", f"{fastest({'': run})['']:.2f} s"]]
    tiny = ("network.size=2", "duration.train=0.2", "duration.test=0.2")
    sweep = (*tiny, "seeds=10", "g=range(1,2,0.01)")
    with tempfile.TemporaryDirectory() as os.environ["RFORCE_CACHE_DIR"]:
        store, trials = Store(cache_folder()), len(compute(*sweep).trials)
        start = time.perf_counter()
        planned = plan(*sweep)
        summarize(Results(planned, store, take_stock(planned.trials, store, Listener())[0]))
        each = f"{1e3 * (time.perf_counter() - start) / trials:.2f} ms each"
    return [*rows, [f"planning, checking and gathering {trials:,} trials", each]]
