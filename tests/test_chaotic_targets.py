import os
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.integrate import solve_ivp

from rforce.signals import Timing
from rforce.streams import Streams
from rforce.targets.base import Sample
from rforce.targets.chaos import attractor_distance
from rforce.targets.flows import Lorenz, Rossler
from rforce.targets.mackey_glass import MackeyGlass
from rforce.targets.oscillators import Oscillators

CHAOTIC = [Rossler(), Lorenz(), MackeyGlass(mode="free")]


def opened(target, dt=0.1, seed=0, **durations):
    return target.signal(Timing(dt, **durations), Streams(seed))


def judged(signal, output_for):
    """The task scores of an output that is a function of the test phase's target."""
    judge, test = signal.task_scorer(), signal.phases.test
    target = signal.block(test.start, test.stop).target
    output = output_for(target)
    for first in range(0, len(test), 64):
        block = signal.block(test.start + first, min(test.start + first + 64, test.stop))
        judge.observe(block, output[first : first + 64])
    return judge.task_scores(Sample(target, output, signal.dt))


def test_mackey_glass_is_the_papers_map():
    f = [1.2] * 171
    for _ in range(2999):
        f.append(f[-1] + 0.1 * (0.2 * f[-171] / (1 + f[-171] ** 10) - 0.1 * f[-1]))
    block = opened(MackeyGlass()).block(0, 3000)
    np.testing.assert_allclose(block.target[:, 0], f[170:], atol=1e-10)
    np.testing.assert_array_equal(block.inputs.values, block.target)


def test_chaotic_targets_are_the_same_on_any_processor(tmp_path):
    program = (
        "import sys, numpy as np\n"
        "from rforce.signals import Timing\n"
        "from rforce.streams import Streams\n"
        "from rforce.targets import flows, mackey_glass\n"
        "kinds = flows.Rossler, flows.Lorenz, mackey_glass.MackeyGlass\n"
        "signals = [kind().signal(Timing(0.1), Streams(0)) for kind in kinds]\n"
        "np.save(sys.argv[1], np.hstack([signal.block(0, 12000).target for signal in signals]))"
    )
    for name, processor in ("own", {}), ("generic", {"NUMBA_CPU_NAME": "generic"}):
        command = [sys.executable, "-c", program, tmp_path / name]
        subprocess.run(command, env=os.environ | processor, check=True)
    np.testing.assert_array_equal(np.load(tmp_path / "own.npy"), np.load(tmp_path / "generic.npy"))


def test_a_free_run_gets_no_input_in_the_test_phase():
    block = opened(MackeyGlass(mode="free")).block(5990, 6010)
    np.testing.assert_array_equal(block.inputs.values[:10], block.target[:10])
    assert not block.inputs.values[10:].any()


@pytest.mark.parametrize(
    ("target", "velocity"),
    [
        (Rossler(), lambda x, y, z: (-y - z, x + 0.2 * y, 0.2 + z * (x - 5.7))),
        (Lorenz(), lambda x, y, z: (10 * (y - x), x * (28 - z) - y, x * y - 8 * z / 3)),
    ],
)
def test_flows_solve_their_equations(target, velocity):
    signal = opened(target)
    values = signal.units().outputs.to_user(signal.block(100, 300).target)
    time = np.arange(200) * 0.1 * target.speed
    exact = solve_ivp(
        lambda _, point: velocity(*point), time[[0, -1]], values[0], "DOP853", time, rtol=1e-11,
        atol=1e-11,
    )  # fmt: skip
    np.testing.assert_allclose(values, exact.y.T, atol=1e-4)


@pytest.mark.parametrize("target", [Rossler(), Lorenz()])
def test_flows_are_z_scored_without_regard_to_the_trial(target):
    signal, other = opened(target), opened(target, dt=0.03, seed=1, test=7)
    values = signal.block(0, 40_000).target
    np.testing.assert_allclose(values.mean(axis=0), 0, atol=0.15)
    np.testing.assert_allclose(values.std(axis=0), 1, atol=0.05)
    np.testing.assert_array_equal(signal.units().outputs, other.units().outputs)
    assert np.abs(values[0] - other.block(0, 1).target).max() > 0.01


@pytest.mark.parametrize("target", [*CHAOTIC, Oscillators()])
@given(stretches=st.lists(st.tuples(st.integers(0, 29_000), st.integers(1, 999)), max_size=4))
def test_blocks_do_not_depend_on_the_order_of_asking(target, stretches):
    signal = opened(target, dt=0.037)
    whole = signal.block(0, 30_000).target
    for start, length in stretches:
        block = signal.block(start, start + length)
        np.testing.assert_array_equal(block.target, whole[start : start + length])


@pytest.mark.parametrize("target", [Rossler(), MackeyGlass()])
def test_memory_stays_flat_over_five_million_steps(target):
    signal = opened(target, dt=0.01)
    signal.block(0, 1)
    tracemalloc.start()
    for start in range(0, 5_000_000, 4096):
        signal.block(start, start + 4096)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 2e6


def test_oscillators_hold_three_frequencies_with_amplitudes_from_the_seed():
    spectra = [np.fft.rfft(opened(Oscillators(), seed=s).block(0, 1200).target.T) for s in (0, 1)]
    for (spectrum,) in spectra:
        assert list(np.flatnonzero(np.abs(spectrum) > 1e-6)) == [120 // 10, 120 // 8, 120 // 6]
    assert not np.allclose(*spectra)


@pytest.mark.parametrize(("dimensions", "mean_cosine"), [(2, 2 / np.pi), (3, 1 / 2)])
def test_the_distance_to_a_shifted_cloud_is_the_mean_shadow_of_the_shift(dimensions, mean_cosine):
    cloud = np.random.default_rng(0).standard_normal((700, dimensions))
    shifted = cloud[::-1] + 3 * np.eye(dimensions)[0]
    assert attractor_distance(cloud, shifted) == pytest.approx(3 * mean_cosine, rel=0.02)


def test_valid_time_ends_where_the_error_first_passes_the_bound():
    def drifting(target):
        return target + np.where(np.arange(len(target)) == 130, 0.41, 0.39)[:, None]

    signal = opened(Rossler())
    assert judged(signal, drifting).scores["valid_time"] == pytest.approx(13.0)
    assert judged(signal, np.copy).scores["valid_time"] == pytest.approx(50.0)


@pytest.mark.parametrize("target", CHAOTIC)
def test_another_stretch_of_the_attractor_passes_and_a_fixed_point_fails(target):
    def another_stretch(signal):
        later = signal.block(1384, 1234 + len(signal.phases.test)).target
        return judged(signal, lambda test: np.vstack([test[:150], later]))

    # Now and then a true stretch keeps to one lobe of Lorenz's attractor for too long.
    elsewhere = [another_stretch(opened(target, seed=seed)) for seed in range(8)]
    assert sum(scored.failed for scored in elsewhere) <= 1
    assert np.median([scored.scores["valid_time"] for scored in elsewhere]) < 35
    signal = opened(target)
    for wrong in (lambda test: 0 * test + test.mean(axis=0), lambda test: 2 * test):
        assert judged(signal, wrong).failed


@pytest.mark.parametrize("target", [Rossler(), Lorenz()])
def test_the_right_points_in_a_random_order_fail(target):
    scored = judged(opened(target), np.random.default_rng(0).permutation)
    assert scored.reason == "lost the target at once"
    assert scored.failed


@pytest.mark.parametrize("target", [*CHAOTIC, MackeyGlass()])
def test_a_test_phase_of_one_step_can_be_judged(target):
    scores = judged(opened(target, train=0, test=0.1), np.copy).scores
    if "skill" in scores:  # a constant fits one step exactly, which leaves no skill to measure
        assert scores.pop("best_baseline") in ("constant", "persistence")
        assert np.isnan(scores.pop("skill"))
    assert np.isfinite(list(scores.values())).all()


def test_the_driven_baseline_repeats_the_last_input():
    signal = opened(MackeyGlass())
    changes = np.diff(signal.block(5999, 12_000).target, axis=0)
    scored = judged(signal, lambda test: test + 0.05)
    assert scored.scores["baseline_mae"] == pytest.approx(np.abs(changes).mean())
    assert scored.scores["baseline_mse"] == pytest.approx(np.square(changes).mean())


@pytest.mark.parametrize("share", [0.5, 0.99, 1.01, 12.7])
def test_a_driven_trial_must_beat_persistence(share):
    signal = opened(MackeyGlass())
    persistence = np.abs(np.diff(signal.block(5999, 12_000).target, axis=0)).mean()
    scored = judged(signal, lambda test: test + share * persistence)
    assert scored.scores["skill"] == pytest.approx(1 - share)
    assert scored.scores["best_baseline"] == "persistence"
    assert scored.failed == (share > 1)
    assert not signal.notes


def test_a_tie_with_persistence_is_no_pass():
    signal = opened(MackeyGlass())
    assert judged(signal, lambda _: signal.block(5999, 11_999).target).failed


def test_a_series_that_is_sampled_too_seldom_for_persistence_must_beat_a_constant():
    signal = MackeyGlass(speed=250).signal(Timing(0.1, train=20, test=20), Streams(0))
    scored = judged(signal, lambda test: np.full_like(test, test.mean()))
    assert (scored.scores["best_baseline"], scored.failed) == ("constant", True)


def test_the_papers_rule_asks_for_half_the_error_of_a_constant():
    signal = opened(MackeyGlass(must_beat="constant"))
    assert not judged(signal, lambda test: test + 0.05).failed
    assert judged(signal, lambda test: test + 0.15).failed
