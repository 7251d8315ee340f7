"""Threads inside a trial: the same bits from any number, and who gets how many."""

import contextvars
import threading
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest

import rforce
from rforce import kernels, machine
from rforce.errors import InputError
from rforce.execution import local
from rforce.execution.executor import Listener
from rforce.kernels import threads
from rforce.kernels.threads import count_parts, share
from rforce.learners.rls import InverseCorrelation
from rforce.simulation import pacing
from rforce.training import Training
from running import TINY, plan

RATE = "initializer=gaussian duration.settle=0.3 duration.train=1.2 duration.test=0.5"
SPIKING = "duration.settle=0.004 duration.train=0.008 duration.test=0.002 learner.readout_size=200"


def trained(overrides):
    training = Training(plan(*overrides.split()).trials[0].recipe())
    training.run()
    return training.model().arrays


def in_parts(count, function, *arguments):
    """With helpers that are there but never begin, so the work is split on any machine."""
    team = np.zeros((count, threads._ROW), np.int64)
    team[1:, threads._PRESENT] = 1
    context = contextvars.copy_context()
    context.run(threads._TEAM.set, team)
    result = context.run(function, *arguments)
    assert team[1, threads._PARTS] > 1
    return result


@pytest.mark.parametrize(
    "overrides",
    [
        f"{RATE} network.size=1027 network.noise=0.01",
        pytest.param(f"{RATE} network.size=1051 network.precision=float64", marks=pytest.mark.slow),
        f"{RATE} network.size=1027 network=power_law network.dt=0.1",
        f"{RATE} network.size=701 network.precision=bfloat16",
        f"{RATE} network.size=650 network=esn",
        f"{RATE} network.size=601 learner=full_force",
        f"{RATE} network.size=301 learner=internal_force learner.form=per_unit",
        f"{SPIKING} network=lif network.size=3001 network.noise=1 learner.every=7",
    ],
)
def test_any_number_of_threads_gives_the_same_bits(overrides):
    alone = trained(overrides)
    np.testing.assert_equal(in_parts(5, trained, overrides), alone)
    with kernels.use_threads(2):
        np.testing.assert_equal(trained(overrides), alone)


@pytest.mark.parametrize(("size", "count"), [(1501, 2), (2203, 4)])
def test_factors_that_are_cut_for_threads_give_the_same_gains_and_are_saved_alike(size, count):
    rates = np.random.default_rng(0).normal(size=(6, size))
    whole = InverseCorrelation(size, 1.0, 0.99, "float32")
    for row in rates[:3]:
        whole.update(row)
    before = {name: array.copy() for name, array in whole.snapshot().items()}
    gains = [whole.update(row).copy() for row in rates[3:]]

    def go_on():
        cut = InverseCorrelation(size, 1.0, 0.99, "float32")
        cut.restore(before)
        np.testing.assert_equal([cut.update(row).copy() for row in rates[3:5]], gains[:2])
        return cut

    cut = in_parts(count, go_on)
    assert cut.cuts[1] == count
    np.testing.assert_equal(cut.update(rates[5]), gains[2])  # when the helpers have left
    np.testing.assert_equal(cut.snapshot(), whole.snapshot())


@numba.njit(_nrt=False)
def _count(part, parts, counts, work):
    for _ in range(1000):
        work[part, 0] = np.sqrt(work[part, 0] + 2)
    counts[part] += 1


@numba.njit
def _rounds(team, counts, work):
    for _ in range(200):
        count_parts(team, len(counts))
        share(team, len(counts), _count, (counts, work))


def test_each_part_is_done_once_while_helpers_come_and_go():
    def count(_):
        counts, calls, helped, end = np.zeros(3, np.int64), 0, 0, time.monotonic() + 30
        with kernels.use_threads(4):
            while helped < 5 and time.monotonic() < end:
                _rounds(kernels.team(), counts, np.zeros((3, 16)))
                calls, helped = calls + 1, helped + kernels.team()[1:, threads._PRESENT].any()
        assert helped
        assert counts.tolist() == [200 * calls] * 3

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(count, range(2)))


def test_helpers_need_no_gil_when_allocations_are_traced():
    overrides = f"{RATE} network.size=301 learner=internal_force learner.form=per_unit"
    alone = trained(overrides)
    tracemalloc.start()
    try:
        with kernels.use_threads(2):
            np.testing.assert_equal(trained(overrides), alone)
    finally:
        tracemalloc.stop()


def test_helpers_end_with_their_trial_even_at_ctrl_c():
    before = threading.active_count()

    def interrupted():
        with kernels.use_threads(3):
            assert threading.active_count() == before + 2
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert threading.active_count() == before
    assert len(kernels.team()) == 1


def test_a_small_network_never_calls_for_a_helper():
    with kernels.use_threads(2):
        trained(f"{RATE} network.size=400")
        assert not kernels.team()[0, threads._WANTED]


def blocks_with_helpers(monkeypatch, seconds_with_them, alone):
    """For each block of 1000 steps, on a clock that only they move, whether it had the helpers."""
    clock, pacer, shared = [0.0], pacing.Pacer(), []
    monkeypatch.setattr(pacing, "perf_counter", lambda: clock[0])
    with kernels.use_threads(2):
        for seconds in seconds_with_them:
            with pacer.block(1000):
                shared.append(len(kernels.team()) > 1)
                clock[0] += seconds if shared[-1] else alone
    return shared


def test_helpers_are_used_only_while_they_make_a_step_faster(monkeypatch):
    shared = blocks_with_helpers(monkeypatch, np.repeat([0.02, 0.007, 0.02], 1000), alone=0.01)
    np.testing.assert_allclose(np.reshape(shared, (3, -1)).mean(axis=1), [0, 1, 0], atol=0.15)


def test_neither_a_slow_start_nor_a_tie_costs_a_short_phase_its_helpers(monkeypatch):
    shared = blocks_with_helpers(monkeypatch, [0.5, 0.205, 0.2, 0.1, 0.1, 0.1], alone=0.2)
    assert shared == [True, True, False, True, True, True]


def test_long_steps_lose_no_time_to_tries_without_helpers(monkeypatch):
    assert all(blocks_with_helpers(monkeypatch, [3.0] * 50, alone=5.0))


@pytest.fixture
def eight_cores(monkeypatch):
    monkeypatch.setattr("joblib.cpu_count", lambda: 64)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "8")
    assert machine.usable_cores() == 8


@pytest.mark.parametrize(
    ("overrides", "width", "each"),
    [
        ("seeds=1", 1, 8),
        ("seeds=3", 3, 2),
        ("seeds=20", 8, 1),
        ("seeds=20 workers=2", 2, 4),
        ("seeds=20 threads=4", 2, 4),
        ("seeds=1 threads=1", 1, 1),
        ("seeds=2 threads=100", 1, 8),
    ],
)
def test_trials_get_the_cores_that_the_workers_leave(
    overrides, width, each, eight_cores, monkeypatch
):
    planned, given, executor = plan(*TINY, *overrides.split()), set(), local.Local()
    monkeypatch.setattr(local, "free_memory", lambda: 1e12)
    monkeypatch.setattr(
        executor, "_attempt_twice", lambda _, trial, *more: given.add(trial.threads)
    )
    executor.run(planned.trials, None, planned.running.workers, Listener())
    assert (executor.width(planned.trials, planned.running.workers), given) == (width, {each})


def test_threads_are_no_part_of_an_id():
    assert plan(*TINY, "threads=3").trials[0].id == plan(*TINY).trials[0].id


def test_fit_takes_threads(eight_cores, monkeypatch):
    counts, use_threads = [], kernels.use_threads
    monkeypatch.setattr(kernels, "use_threads", lambda n: counts.append(n) or use_threads(n))
    for more in ([], ["threads=3"]):
        rforce.fit(rforce.targets.Sines(), *TINY, *more)
    assert counts == [8, 3]
    with pytest.raises(InputError, match="threads=0"):
        rforce.fit(rforce.targets.Sines(), *TINY, "threads=0")
