import copy

import numpy as np
import pytest
from pydantic import ValidationError

from rforce.initializers.base import Wiring
from rforce.initializers.gaussian import Gaussian
from rforce.initializers.uniform import Uniform
from rforce.learners.composite import Composite
from rforce.learners.composite_lms import CompositeLms
from rforce.learners.force import Force
from rforce.networks.esn import EchoState
from rforce.networks.rate import Rate
from rforce.probes.base import Setup
from rforce.probes.weights import Weights
from rforce.signals import Timing
from rforce.simulation.loop import assemble, simulate
from rforce.streams import Streams
from rforce.targets.fourier import Sines
from rforce.targets.mackey_glass import MackeyGlass
from support import ArraySignal, Recorder, outputs_of


def uniform(size, g=2.5, seed=0):
    return Uniform().matrix(size, g, Streams(seed).generator("recurrent"))


def two_sines(steps):
    return np.sin(np.arange(steps)[:, None] / [7.0, 11.0])


def textbook_composite(network, target, inputs, train_steps, rule, free=False):
    """Eqs. 1 to 9 with the full Ω, on the weights of a network that has not run yet."""
    j, w_f, w_in = network.recurrent(), network.feedback.T, network.input_weights.T
    size, lam = network.size, rule.filter_rate
    x, r, z = np.zeros(size), np.zeros(size), np.zeros(target.shape[1])
    w, y, omega = np.zeros(w_f.shape), np.zeros(w_f.shape), np.zeros((size, size))
    p = np.eye(size) / getattr(rule, "alpha", 1.0)
    outputs = np.empty(target.shape)
    for n, f in enumerate(target):
        u = z if free and n >= train_steps else inputs[n]
        if network.recurrence == "rates":
            r = (1 - network.leak) * r + network.leak * np.tanh(w_in @ u + j @ r + w_f @ z)
        else:
            x, r = np.tanh(w_in @ u + j @ x + w_f @ z), (1 - network.leak) * r + network.leak * x
        outputs[n] = z = r @ w
        if n < train_steps and (n + 1) % rule.every == 0:
            omega = (1 - lam) * omega + lam * np.outer(r, r)
            y = (1 - lam) * y + lam * np.outer(r, f)
            gradient = np.outer(r, z - f) + rule.beta * (omega @ w - y)
            p -= np.outer(p @ r, p @ r) / (1 + r @ p @ r)
            step = p if isinstance(rule, Composite) else rule.learning_rate / (1 + r @ r)
            w -= np.dot(step, gradient)
    return outputs


@pytest.mark.parametrize("kind", [Composite, CompositeLms])
@pytest.mark.parametrize(("filter_rate", "every"), [(0.5, 1), (0.05, 1), (1.0, 2), (0.9, 3)])
def test_learning_follows_the_equations_with_the_full_filter(kind, filter_rate, every):
    target = two_sines(1000)
    signal = ArraySignal(target, 900, inputs=target[:, :1])
    network = EchoState(size=23, precision="float64", leak=0.3)
    learner = kind(filter_rate=filter_rate, every=every, beta=1.5)
    assemble(network, Wiring(uniform(23, g=1.0)), learner, signal, Streams(0))
    expected = textbook_composite(network, target, target[:, :1], 900, learner)
    simulate(network, learner, signal, [recorder := Recorder()])
    np.testing.assert_allclose(np.concatenate(recorder.blocks), expected, atol=1e-9)


@pytest.mark.parametrize("recurrence", ["state", "rates"])
@pytest.mark.parametrize("delayed", [False, True])
def test_a_free_run_takes_the_last_output_as_its_input(recurrence, delayed):
    target = MackeyGlass(mode="free", delayed_input=delayed)
    signal = target.signal(Timing(0.1, train=30, test=5), Streams(0))
    network, learner = EchoState(size=30, precision="float64", recurrence=recurrence), Composite()
    assemble(network, Wiring(uniform(30)), learner, signal, Streams(0))
    series = signal.block(0, 350).target
    inputs = np.vstack([series[:1], series[:-1]]) if delayed else series
    expected = textbook_composite(network, series, inputs, 300, learner, free=True)
    simulate(network, learner, signal, [recorder := Recorder()])
    np.testing.assert_allclose(np.concatenate(recorder.blocks), expected, atol=1e-8)


@pytest.mark.parametrize("readout_size", [None, 17])
def test_without_beta_the_composite_rule_is_force(readout_size):
    matrix = Gaussian().matrix(40, 1.2, np.random.default_rng(0))
    signal = ArraySignal(two_sines(300), 200)
    shared = {"every": 2, "alpha": 0.3, "readout_size": readout_size}
    composite, force = (
        outputs_of(Rate(size=40, precision="float64"), matrix, learner, signal)
        for learner in (Composite(beta=0, **shared), Force(**shared))
    )
    np.testing.assert_allclose(composite, force, atol=1e-9)


@pytest.mark.parametrize("kind", [Composite, CompositeLms])
def test_training_goes_on_exactly_from_a_snapshot_or_a_copy(kind):
    signal = ArraySignal(two_sines(75), 75, inputs=two_sines(75))
    network, learner = EchoState(size=30), kind()
    outputs_of(network, uniform(30), learner, signal)
    twin = EchoState(size=30), kind()
    assemble(twin[0], Wiring(np.zeros((30, 30))), twin[1], signal, Streams(1))
    twin[0].restore(network.snapshot())
    twin[1].restore(learner.snapshot())
    pairs = [(network, learner), twin, copy.deepcopy((network, learner))]
    for pair in pairs:
        simulate(*pair, signal)
    for other, _ in pairs[1:]:
        np.testing.assert_array_equal(other.readout, network.readout)


def test_an_echo_state_network_without_input_does_not_start_at_rest():
    network = EchoState()
    outputs = outputs_of(network, uniform(100), Force(), ArraySignal(two_sines(200), 200))
    assert np.abs(outputs).max() > 0.5
    assert network.condition() is None


def test_a_filter_too_long_to_hold_is_refused():
    with pytest.raises(ValidationError, match="filter_rate"):
        Composite(filter_rate=1e-6)


def test_the_uniform_matrix_has_its_density_range_and_radius():
    matrix = uniform(300)
    assert np.mean(matrix != 0) == pytest.approx(0.1, abs=0.005)
    assert 1.24 < np.abs(matrix).max() <= 1.25
    assert np.abs(np.linalg.eigvals(matrix)).max() == pytest.approx(2.5 * 2.5**0.5, rel=0.1)


@pytest.mark.parametrize("size", [40, 150])
def test_a_fixed_radius_overrides_g_and_the_size(size):
    initializer = Uniform(radius=0.9)
    matrix = initializer.matrix(size, 7.0, np.random.default_rng(0))
    assert np.abs(np.linalg.eigvals(matrix)).max() == pytest.approx(0.9)
    assert initializer.ignores_g()


@pytest.mark.parametrize(("learner", "published"), [(Force, 0.0136), (Composite, 0.0042)])
def test_driven_mackey_glass_is_within_the_published_error(learner, published):
    signal = MackeyGlass().signal(Timing(0.1), Streams(0))
    series, errors = signal.block(6000, 12000).target, []
    for seed in range(3):
        outputs = outputs_of(EchoState(), uniform(100, seed=seed), learner(every=1), signal, seed)
        errors.append(np.mean((outputs[6000:] - series) ** 2))
    assert np.mean(errors) < published


def test_the_weights_probe_ends_on_the_trained_readout():
    signal, streams = ArraySignal(two_sines(130), 103, settle=7), Streams(0)
    network, learner, probe = EchoState(size=20), Composite(), Weights(count=4, points=10)
    assemble(network, Wiring(uniform(20)), learner, signal, streams)
    probe.start(Setup(network, learner, signal, 2.5, streams, wiring=None))
    simulate(network, learner, signal, [probe])
    result = probe.result()
    np.testing.assert_array_equal(result["step"], np.arange(4, 104, 11))
    assert result["norm"][-1] == np.linalg.norm(network.readout)
    assert result["paths"].shape == (10, 4)
    assert np.isin(result["paths"][-1], network.readout[0]).all()


@pytest.mark.slow
def test_the_composite_rule_trains_a_full_size_rate_network():
    signal = Sines().signal(Timing(0.1, test=120), Streams(0))
    matrix = Gaussian().matrix(1000, 1.3, Streams(0).generator("recurrent"))
    outputs = outputs_of(Rate(), matrix, Composite(every=2), signal)
    assert np.abs(outputs[14400:] - signal.block(14400, 15600).target).mean() < 0.1
