"""The search for fixed points, and the flip-flop whose memories it finds."""

import itertools

import numpy as np
import pytest
import scipy.optimize

import rforce
from rforce.initializers.base import Wiring
from rforce.networks import Ports, PowerLaw, Rate
from rforce.signals import Timing
from rforce.simulation.fixed_points import fixed_points, zeros
from rforce.streams import Streams
from rforce.targets import FlipFlop
from running import compute, saved
from support import ROOT

CORNERS = set(itertools.product((-1.0, 1.0), repeat=3))


def test_the_lorenz_systems_three_fixed_points_are_found():
    def velocity(state):
        x, y, z = state
        return np.array([10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z])

    def jacobian(state):
        x, y, z = state
        return np.array([[-10, 10, 0], [28 - z, -1, -x], [y, x, -8 / 3]])

    found = zeros(velocity, jacobian, np.random.default_rng(0).uniform(-30, 30, (40, 3)))
    side = np.sqrt(8 / 3 * 27)
    expected = [[-side, -side, 27], [0, 0, 0], [side, side, 27]]
    np.testing.assert_allclose(sorted(map(list, found)), expected, atol=1e-9)


def test_a_slow_point_is_no_fixed_point():
    assert not zeros(lambda x: x**2 + 1e-4, lambda x: np.diag(2 * x), np.array([[1.0], [-0.3]]))


def test_two_bistable_units_have_nine_points_with_known_eigenvalues():
    network = Rate(size=2, tau=0.5, noise=1.0)
    network.connect(Wiring(np.diag([2.0, 0.5])), Ports(1, 1), Streams(0))
    # The second unit gets the rest of its gain of 2 through the feedback loop.
    network.readout[:], network.feedback[:], network.input_weights[:] = [0, 1], [0, 1.5], [1, 0]
    starts = np.random.default_rng(0).uniform(-3, 3, (200, 2))
    points = fixed_points(network, np.zeros(1), starts)
    root = scipy.optimize.brentq(lambda x: 2 * np.tanh(x) - x, 1, 3)
    assert {tuple(np.round(p.state / root, 8) + 0) for p in points} == set(
        itertools.product((-1, 0, 1), repeat=2)
    )
    assert [point.stable for point in points] == [True] * 4 + [False] * 5
    for point in points:
        expected = np.sort(2 / np.cosh(point.state) ** 2 - 1)[::-1] / 0.5
        np.testing.assert_allclose(point.eigenvalues, expected, atol=1e-8)
    assert len(fixed_points(network, np.ones(1), starts)) == 3  # the input leaves unit 1 one state


def test_a_power_law_units_fixed_point():
    network = PowerLaw(size=1)
    network.connect(Wiring(np.array([[3.0]])), Ports(1), Streams(0))
    (point,) = fixed_points(network, np.zeros(0), np.array([[5.0]]))
    assert point.state == pytest.approx(9)  # x = 3√x
    assert point.eigenvalues == pytest.approx(-0.5)


def test_a_model_rests_at_its_fixed_points_for_an_input_in_the_users_units():
    inputs = 5 + np.sin(np.arange(200)[:, None] / 9)
    model = rforce.fit(3 * inputs, "network.size=30", "g=0.8", "target.dt=0.3", inputs=inputs)
    point = model.fixed_points([5.5])[0]
    run = model.simulate(20, np.full(20, 5.5), state=point.state)
    np.testing.assert_allclose(run.states - point.state, 0, atol=1e-5)
    np.testing.assert_allclose(run.outputs - point.output, 0, atol=1e-4)
    with pytest.raises(rforce.InputError, match=r"inputs has shape \(2,\)"):
        model.fixed_points([1, 2])


def test_each_bit_holds_the_sign_of_its_last_pulse():
    signal = FlipFlop(interval=9).signal(Timing(1.0), Streams(0))
    block, held = signal.block(0, 6000), np.zeros(3)
    for pulse, target in zip(block.inputs.values, block.target, strict=True):
        held = np.where(pulse != 0, pulse, held)
        assert np.array_equal(target[pulse == 0], held[pulse == 0])
    assert np.array_equal(signal.block(2290, 2400).target, block.target[2290:2400])
    test = signal.phases.test
    assert not np.array_equal(
        signal.block(test.start, test.start + 900).inputs.values, block.inputs.values[:900]
    )


def test_accuracy_is_the_share_of_right_signs_between_a_bits_pulses():
    signal = FlipFlop().signal(Timing(0.1), Streams(0))
    block, scorer = signal.block(2000, 9000), signal.task_scorer()
    scorer.observe(block, block.target * [0.2, 1, -1])
    resting = (block.inputs.values == 0).sum(axis=0)
    assert scorer.task_scores(None).scores["accuracy"] == resting[:2].sum() / resting.sum()


@pytest.mark.slow
def test_the_flip_flop_is_learned_on_every_seed_with_its_eight_memories():
    assert (compute("target=flipflop", "seeds=8").trials.accuracy >= 0.99).all()
    results = compute("target=flipflop", "probes=[fixed_points]", "save=[model]")
    found = results.arrays(results.trials.trial[0], "fixed_points")
    assert set(map(tuple, found["output"][found["stable"]].round())) == CORNERS
    assert found["residual"].max() < 1e-18
    points = rforce.load(saved(results, "model")).fixed_points()
    assert {tuple(point.output.round()) for point in points if point.stable} == CORNERS


@pytest.mark.slow
def test_the_notebook_runs(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(ROOT / "examples" / "flipflop.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path, timeout=600)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert any("8 stable" in output.get("text", "") for output in outputs)
    assert sum("image/png" in output.get("data", ()) for output in outputs) == 4
