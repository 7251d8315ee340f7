import copy
import tracemalloc

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from rforce.initializers.base import Wiring
from rforce.initializers.rforce import RForce
from rforce.initializers.structured import Structured
from rforce.learners.force import Force
from rforce.networks.base import Ports
from rforce.networks.rate import Rate
from rforce.signals import Inputs
from rforce.streams import Streams
from support import ArraySignal, outputs_of


def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("variant", ["authors", "journal", "arxiv"])
@pytest.mark.parametrize("size", [2, 60, 61])
def test_it_is_a_normal_matrix_with_the_dense_ones_spectrum(variant, size):
    matrix = Structured(variant=variant, precision="float64").matrix(size, 1.5, rng())
    dense = RForce(variant=variant).matrix(size, 1.5, rng())
    distances = np.abs(np.linalg.eigvals(matrix)[:, None] - np.linalg.eigvals(dense))
    assert distances[linear_sum_assignment(distances)].max() < 1e-10
    np.testing.assert_allclose(matrix @ matrix.T, matrix.T @ matrix, atol=1e-12)


def test_its_entries_are_spread_like_the_dense_ones():
    def kurtosis(initializer):
        entries = initializer.matrix(400, 1.5, rng())[~np.eye(400, dtype=bool)]
        return np.mean(entries**4) / np.mean(entries**2) ** 2

    assert kurtosis(Structured()) == pytest.approx(kurtosis(RForce()), rel=0.05)


@pytest.mark.parametrize(("precision", "tolerance"), [("float64", 1e-9), ("float32", 1e-3)])
def test_a_trial_matches_one_with_the_same_matrix_stored(precision, tolerance):
    signal = ArraySignal(np.sin(np.arange(400) / 15)[:, None], 300)
    operator = Structured(precision=precision).wiring(81, 1.2, rng())
    stored = Structured(precision="float64").matrix(81, 1.2, rng())
    outputs = [
        outputs_of(Rate(size=81, precision="float64"), wiring, Force(readout_size=50), signal)
        for wiring in (operator, stored)
    ]
    np.testing.assert_allclose(*outputs, atol=tolerance)


def test_a_restored_or_copied_network_goes_on_identically():
    original, restored = Rate(size=51), Rate(size=51)
    original.connect(Structured().wiring(51, 1.5, rng()), Ports(1), Streams(0))
    restored.connect(Wiring(Structured().blank(51)), Ports(1), Streams(1))
    restored.restore(original.snapshot())
    copied = copy.deepcopy(original)
    for network in (original, restored, copied):
        network.advance(Inputs.none(50), np.empty((50, 1)), 0, 50)
    np.testing.assert_array_equal(restored.state, original.state)
    np.testing.assert_array_equal(copied.state, original.state)


def test_memory_is_linear_and_as_forecast():
    size = 100_000
    tracemalloc.start()
    Structured().wiring(size, 1.5, rng()).recurrent @ np.ones(size)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak / 2 < Structured().cost(size).memory < 2 * peak
