"""J r in each precision and by each kernel, against NumPy."""

import os
import subprocess
import sys

import numpy as np
import pytest

import rforce
from rforce.files.archive import read_archive
from rforce.initializers import Wiring
from rforce.networks import Ports, PowerLaw, Rate, bfloat16
from rforce.signals import Inputs
from rforce.streams import Streams
from running import TINY, compute, saved
from support import ROOT

SIXTEEN = "network.precision=bfloat16"


def connected(kind, size, precision):
    network = kind(size=size, precision=precision)
    matrix = np.random.default_rng(size).standard_normal((size, size)) / np.sqrt(size)
    network.connect(Wiring(matrix), Ports(1), Streams(0))
    return network


def step(network):
    network.advance(Inputs.none(1), np.empty((1, 1)), 0, 1)


@pytest.mark.parametrize("size", [1, 7, 64, 65, 401, 408, 415])  # both sides of each kernel's edges
@pytest.mark.parametrize("kind", [Rate, PowerLaw])
@pytest.mark.parametrize("precision", ["float32", "float64", "bfloat16"])
def test_the_current_is_j_r_also_while_j_changes(size, kind, precision):
    network, twin = (connected(kind, size, precision) for _ in range(2))
    rng, expected = np.random.default_rng(0), network.recurrent()
    tolerance = 1e-12 if precision == "float64" else 1e-5
    for changes in (0, 0, 1, 1, 2, 0):
        for post, pre in rng.standard_normal((changes, 2, size)) / np.sqrt(size):
            expected += np.outer(post, pre)
            network.change_recurrent(post, pre)
            twin.change_recurrent(post, pre)
            np.testing.assert_allclose(twin.outgoing.T, expected, atol=tolerance)
        network.needs_current = twin.needs_current = changes > 0
        step(network)
        step(twin)
        np.testing.assert_allclose(network.current, expected @ network.rates, atol=tolerance)
        assert np.array_equal(network.current, twin.current), "looking at J changed the result"


@pytest.mark.parametrize("size", [401, 448])
@pytest.mark.parametrize("kind", [Rate, PowerLaw])
def test_steps_by_triangles_follow_the_equation_however_they_are_split(size, kind):
    whole, watched, resumed = (connected(kind, size, "float64") for _ in range(3))
    for network in (whole, watched):
        network.readout[:] = 0.01
    x, z, matrix = whole.state.copy(), 0.0, whole.recurrent()
    rates = np.tanh if kind is Rate else lambda x: np.sqrt(np.maximum(x, 0))
    for n in range(9):
        x += whole.dt * (matrix @ rates(x) + whole.feedback[0] * z - x)
        z = 0.01 * rates(x).sum()
        step(watched)
        if n % 3:
            np.testing.assert_allclose(watched.current, matrix @ rates(x), atol=1e-10)
        if n == 4:
            resumed.restore(watched.snapshot())
    whole.advance(Inputs.none(9), np.empty((9, 1)), 0, 9)
    resumed.advance(Inputs.none(4), np.empty((4, 1)), 0, 4)
    np.testing.assert_allclose(whole.state, x, atol=1e-10)
    assert np.array_equal(whole.state, watched.state)
    assert np.array_equal(whole.state, resumed.state)


@pytest.mark.parametrize("needs_current", [False, True])
def test_a_matrix_that_is_held_can_be_changed_in_place_and_steps_to_the_same_bits(needs_current):
    network, replaced = (connected(Rate, 415, "float32") for _ in range(2))
    network.needs_current = replaced.needs_current = needs_current
    step(network)
    step(replaced)
    held = network.outgoing
    for unit in range(3):
        network.outgoing *= 1
        held[unit] = 0
        matrix = replaced.recurrent()
        matrix[:, unit] = 0
        replaced.outgoing = matrix.T
        for each in (network, replaced):
            each.set_state(each.state)
            each.advance(Inputs.none(3), np.empty((3, 1)), 0, 3)
        assert np.array_equal(network.current, replaced.current)


@pytest.mark.parametrize("learner", ["force", "full_force", "ridge"])
def test_a_model_large_enough_for_triangles_goes_on_exactly(learner):
    def run(*overrides, train, test):
        durations = (f"duration.train={train}", f"duration.test={test}", "save=[trace,model]")
        results = compute(*overrides, *durations)
        return read_archive(saved(results, "trace"))["output"], saved(results, "model")

    arguments = (f"learner={learner}", "network.size=403", "network.noise=0.01")
    split = 10.3 if learner == "ridge" else 7.1  # ridge fits once in a train phase
    first, model = run(*arguments, train=split, test=0)
    second, _ = run(f"load={model}", train=round(10.3 - split, 1), test=3)
    assert np.array_equal(np.concatenate([first, second]), run(*arguments, train=10.3, test=3)[0])


def test_rounding_goes_to_the_nearest_of_8_bits_and_ties_to_even():
    values = np.random.default_rng(0).standard_normal(10_000).astype(np.float32)
    values[:4] = 0, 1 + 2**-8, 1 + 3 * 2**-8, -(1 + 2**-8)
    mantissa, exponent = np.frexp(values)
    assert np.array_equal(
        bfloat16.rounded(values), np.ldexp(np.rint(256 * mantissa) / 256, exponent)
    )


@pytest.mark.parametrize("network", ["rate", "esn", "lif"])
def test_the_rounded_matrix_is_the_networks_matrix_everywhere(network):
    short = (f"network={network}", "initializer=rforce", "network.size=30", "save=[model]")
    short += ("duration.settle=0", "duration.train=0.2", "duration.test=0")
    exact, results = compute(*short), compute(*short, SIXTEEN)
    matrix = rforce.load(saved(results, "model")).network.recurrent()
    unrounded = rforce.load(saved(exact, "model")).network.recurrent()
    assert np.array_equal(matrix, bfloat16.rounded(unrounded))
    assert not np.array_equal(matrix, unrounded)
    if network != "lif":  # whose weights are a multiple of the initializer's
        found = results.arrays(results.trials.trial[0], "spectrum")["eigenvalues"]
        np.testing.assert_allclose(
            np.sort(np.abs(found)), np.sort(np.abs(np.linalg.eigvals(matrix)))
        )


def test_full_force_rounds_its_teacher_and_not_what_it_learns():
    model = saved(compute(*TINY, SIXTEEN, "learner=full_force", "save=[model]"), "model")
    arrays = read_archive(model)
    teacher, learned = arrays["learner.teacher.twin.outgoing"], arrays["network.outgoing"]
    assert np.array_equal(teacher, bfloat16.rounded(teacher))
    assert not np.array_equal(learned, bfloat16.rounded(learned))
    assert np.array_equal(rforce.load(model).network.outgoing, learned)


def test_a_16_bit_matrix_refuses_an_edit_that_would_be_lost_and_takes_a_replacement():
    network = connected(Rate, 20, "bfloat16")
    with pytest.raises(ValueError, match="read-only"):
        network.outgoing[3] = 0
    network.outgoing = np.zeros((20, 20))
    step(network)
    assert not network.current.any()


@pytest.mark.slow
def test_the_kernels_compile_for_a_processor_without_extensions(tmp_path):
    environment = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    chosen = "test_the_current_is_j_r or test_the_factors_are"
    command = [sys.executable, "-m", "pytest", "tests/test_recurrent.py", "tests/test_rls.py"]
    done = subprocess.run([*command, "-k", chosen], cwd=ROOT, env=environment, capture_output=True)
    assert done.returncode == 0, done.stdout.decode()
