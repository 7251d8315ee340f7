"""The tuned rate network and RLS against independent statements of the same equations."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

from oracles import textbook_force
from rforce.initializers.base import Wiring
from rforce.kernels.vectors import tanh_into
from rforce.learners.force import Force
from rforce.networks.base import Ports
from rforce.networks.rate import Rate
from rforce.signals import Inputs
from rforce.streams import Streams
from support import ArraySignal, outputs_of, shared_file


def free_run(network, wiring, steps):
    network.connect(wiring, Ports(1), Streams(0))
    network.advance(Inputs.none(steps), np.empty((steps, 1)), 0, steps)
    return network.state


def test_matches_the_authors_matlab_trace():
    with np.load(shared_file("reference/force_trace.npz")) as reference:
        network = Rate(size=400, dt=float(reference["dt"]))
        wiring = Wiring(reference["recurrent"], reference["feedback"], reference["state"])
        learner = Force(alpha=float(reference["alpha"]), every=int(reference["every"]))
        signal = ArraySignal(reference["target"], int(reference["train_steps"]))
        outputs = outputs_of(network, wiring, learner, signal)
        assert np.abs(outputs - reference["output"]).max() < 1e-4
        assert np.abs(network.readout.T - reference["readout"]).max() < 1e-4


@given(
    size=st.integers(1, 45),
    channels=st.integers(1, 3),
    every=st.integers(1, 4),
    alpha=st.sampled_from([0.1, 1.0, 20.0]),
    precision=st.sampled_from([("float64", 1e-10), ("float32", 1e-4)]),
)
def test_matches_the_textbook_loop(size, channels, every, alpha, precision):
    rng = np.random.default_rng(size)
    recurrent = rng.standard_normal((size, size)) / np.sqrt(size)
    feedback, state = rng.uniform(-1, 1, (size, channels)), rng.standard_normal(size)
    target = np.sin(np.arange(200)[:, None] / (7 + np.arange(channels)))
    expected, readout = textbook_force(recurrent, feedback, state, target, 170, every, alpha)

    network = Rate(size=size, precision=precision[0])
    learner = Force(every=every, alpha=alpha)
    outputs = outputs_of(
        network, Wiring(recurrent, feedback, state), learner, ArraySignal(target, 170)
    )
    np.testing.assert_allclose(outputs, expected, atol=precision[1])
    np.testing.assert_allclose(network.readout.T, readout, atol=precision[1])


def test_tanh_is_good_to_rounding_and_keeps_nan():
    values = np.concatenate(
        [np.linspace(-25, 25, 20001), 10.0 ** np.arange(-200, 300), [np.inf, -np.inf, np.nan]]
    )
    result = np.empty_like(values)
    tanh_into(values, result)
    np.testing.assert_allclose(result, np.tanh(values), rtol=3e-15)


def test_euler_converges_at_first_order():
    def error(steps):
        network = Rate(size=1, dt=1 / steps, tau=0.5)
        return abs(
            free_run(network, Wiring(np.zeros((1, 1)), state=np.ones(1)), steps)[0] - np.exp(-2)
        )

    assert error(200) / error(400) == pytest.approx(2, rel=0.01)


def test_state_noise_has_the_stationary_variance_of_its_diffusion():
    network = Rate(size=1500, dt=0.02, noise=0.6)
    state = free_run(network, Wiring(np.zeros((1500, 1500))), 300)
    assert state.var() == pytest.approx(0.6 * network.tau / 2, rel=0.1)


def test_two_methods_at_one_seed_share_their_other_parts():
    first, second = Rate(size=20), Rate(size=20)
    first.connect(Wiring(np.zeros((20, 20))), Ports(4), Streams(3))
    second.connect(Wiring(np.eye(20)), Ports(4, inputs=2), Streams(3))
    assert np.array_equal(first.feedback, second.feedback)
    assert np.array_equal(first.state, second.state)
    assert 0.45 < np.abs(first.feedback).max() <= 1 / np.sqrt(4)
