"""Backpropagation through time: its gradient, its optimiser, and what it learns."""

import tracemalloc

import numpy as np
import pytest

import rforce
from rforce.errors import InputError
from rforce.initializers.base import Wiring
from rforce.learners.bptt import Adam, Parameters, backpropagate, parameters_of, unroll
from rforce.networks import Ports, PowerLaw, Rate
from rforce.networks.rollout import run_block
from rforce.signals import Inputs
from rforce.streams import Streams
from rforce.targets import ContextDecision
from running import compute, plan

SMALL = ("target.train_episodes=4", "target.test_episodes=144", "network.size=24")
NETWORKS = [
    (Rate, {}),
    (Rate, {"bias": 0.5}),
    (Rate, {"bias": 0.5, "excitatory": 0.7}),
    (PowerLaw, {"bias": 0.5, "power": 1.5, "refractory": 0.3}),
]


def problem(kind, settings):
    rng = np.random.default_rng(0)
    network = kind(size=7, dt=0.2, tau=0.8, precision="float64", feedback_gain=0, **settings)
    ports = Ports(2, 3, readout_size=5, intercept="bias" in settings)
    network.connect(Wiring(0.4 * rng.normal(size=(7, 7))), ports, Streams(0))
    network.coefficients = rng.normal(size=network.coefficients.shape)
    return network, rng.normal(size=(4, 7)), rng.normal(size=(12, 4, 3)), rng


@pytest.mark.parametrize(("kind", "settings"), NETWORKS)
def test_the_gradient_is_that_of_the_networks_own_loss_by_finite_differences(kind, settings):
    network, starts, inputs, rng = problem(kind, settings)
    target, counted = rng.normal(size=(12, 4, 2)), rng.random((12, 4, 1)) < 0.7

    def loss():  # through the compiled network, which shares no code with the gradient
        outputs = np.empty_like(target)
        for trial, start in enumerate(starts):
            network.set_state(start)
            outputs[:, trial] = run_block(network, Inputs.dense(inputs[:, trial]))
        return np.square(outputs - target)[counted[..., 0]].mean()

    parameters = parameters_of(network)
    unrolled = unroll(network, parameters, starts, inputs, rng)
    found, gradient = backpropagate(network, parameters, *unrolled, inputs, target, counted)
    assert found == pytest.approx(loss())
    live = network.outgoing, network.input_weights, network.biases, network.readout.T
    for values, derivatives in zip((*live, network.intercept), gradient, strict=True):
        assert derivatives.size == (0 if values is None else values.size)
        for place, derivative in np.ndenumerate(derivatives):
            values[place] += 1e-6
            above = loss()
            values[place] -= 2e-6
            assert derivative == pytest.approx((above - loss()) / 2e-6, abs=1e-6)
            values[place] += 1e-6


def test_training_has_the_networks_own_noise():
    network, _, _, rng = problem(Rate, {"noise": 0.3})
    batch = np.zeros((5000, 7)), np.zeros((1, 5000, 3))
    states, _ = unroll(network, parameters_of(network), *batch, rng)
    assert states[1].var() == pytest.approx(0.3 * 0.2, rel=0.03)


def test_adam_follows_its_paper_on_the_clipped_gradient():
    parameters = Parameters(*np.zeros((5, 2)))
    adam, expected, mean, square = Adam(parameters), np.zeros((5, 2)), 0, 0
    for count, scale in enumerate((0.1, 30, 0.01), 1):
        gradient = scale * np.random.default_rng(count).normal(size=(5, 2))
        adam.descend(Parameters(*gradient), 0.1)
        gradient /= max(1, np.linalg.norm(gradient))
        mean, square = 0.9 * mean + 0.1 * gradient, 0.99 * square + 0.01 * gradient**2
        expected -= 0.1 * mean / (1 - 0.9**count) / np.sqrt(square / (1 - 0.99**count))
    np.testing.assert_allclose(parameters, expected, rtol=1e-4)


def test_it_learns_to_decide_under_dales_law_and_the_model_keeps_the_signs(tmp_path):
    arguments = (*SMALL, "learner.updates=150", "network.excitatory=0.75")
    rforce.fit(ContextDecision(), *arguments, learner="bptt").save(tmp_path / "model.npz")
    model = rforce.load(tmp_path / "model.npz")
    weights = model.weights.effective
    assert weights[:, :18].min() == 0 == weights[:, 18:].max()
    batch = ContextDecision().draw(np.random.default_rng(5), 144)
    trials = model.simulate_trials(batch.inputs)
    assert trials.rates.min() == 0
    assert np.mean(trials.choice == batch.labels["answer"]) > 0.82  # 0.73 without the cue


def test_it_learns_a_record_without_resets_through_windows():
    inputs = np.random.default_rng(0).uniform(-1, 1, 900)
    echo, arguments = np.roll(inputs, 2), ("network.size=16", "network.dt=0.8", "learner.window=16")
    few = ("learner.updates=200", "learner.batch=4")
    model = rforce.fit(echo[:800], *arguments, *few, inputs=inputs[:800], learner="bptt")
    errors = model.simulate(100, inputs[800:]).outputs[5:, 0] - echo[805:]
    assert errors.var() < 0.1 * echo.var()


@pytest.mark.slow
def test_memory_follows_the_batch_and_not_the_number_of_trials():
    def peak(updates):
        tracemalloc.start()
        compute("learner=bptt", *SMALL, "learner.batch=256", f"learner.updates={updates}")
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    peak(1)
    assert peak(40) < 1.2 * peak(4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("target=sines", "without inputs"),
        ("network=lif", "Use network=rate"),
        ("network.precision=bfloat16", "network.precision=float32"),
        ("learner.batch=100000000", "does not fit in memory"),
        ("target=mackey_glass target.mode=free network.excitatory=0.8", "feeds the output back"),
    ],
)
def test_what_it_cannot_do_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        plan("learner=bptt", *arguments.split())


@pytest.mark.slow
def test_it_decides_nearly_as_well_as_the_ideal_observer_by_selecting_the_cued_input():
    both = "network.excitatory=[null,0.8]"
    trials = compute("learner=bptt", both, "probes=[slow_points]", "seeds=2").trials
    assert (trials.accuracy > trials.ideal_accuracy - 0.02).all()
    assert trials.selection_ratio.median() > 5
    assert trials.selection_ratio.min() > 2  # a context may be solved by a slow spiral
