"""Innate training, and the timed pulse that it learns."""

import numpy as np
import pytest

from rforce.errors import InputError
from rforce.initializers.gaussian import Gaussian
from rforce.learners import Innate
from rforce.networks import Rate
from rforce.signals import Timing
from rforce.streams import Streams
from rforce.targets import TimedPulse
from running import compute, plan
from support import outputs_of


def test_the_pulse_peaks_a_delay_after_the_cue_ends():
    signal = TimedPulse().signal(Timing(0.001, 0.01), Streams(0))
    block = signal.block(2200, 4400)
    assert np.flatnonzero(block.inputs.values).tolist() == list(range(50))
    assert block.target.argmax() == 2050
    assert block.target[[2000, 2050, 2100], 0] == pytest.approx([np.exp(-0.5), 1, np.exp(-0.5)])
    assert list(signal.resets(range(1, 5000))) == [2200, 4400]


def test_it_follows_the_equations_with_a_plain_rls_for_each_unit():
    task = TimedPulse(dt=0.005, delay=0.1, width=0.01, train_episodes=4, test_episodes=1)
    signal = task.signal(Timing(0.005, 0.02), Streams(0))
    matrix = Gaussian(density=0.5).matrix(10, 1.8, np.random.default_rng(0))
    network = Rate(size=10, dt=0.005, tau=0.02, noise=0.5, precision="float64")
    found = outputs_of(network, matrix, Innate(every=1, recurrent_share=0.5), signal)

    trial, rng = signal.block(0, 36), Streams(0).generator("noise")
    cue, learned, readout = network.input_weights[0], matrix.copy(), np.zeros(10)
    sources = [np.flatnonzero(row) for row in matrix[:6]]
    inverses, shared, expected = [np.eye(len(own)) for own in sources], np.eye(10), []

    def gain(inverse, rates):
        product = inverse @ rates
        inverse -= np.outer(product, product) / (1 + rates @ product)
        return inverse @ rates

    for number in range(5):
        state, innate = np.zeros((2, 10))
        for given, target in zip(trial.inputs.values[:, 0], trial.target[:, 0], strict=True):
            innate += 0.25 * (matrix @ np.tanh(innate) + cue * given - innate)
            state += 0.25 * (learned @ np.tanh(state) + cue * given - state)
            state += rng.normal(0, 0.05, 10)
            rates = np.tanh(state)
            expected.append(readout @ rates)
            for unit, own in enumerate(sources if number < 2 and not given else ()):
                error = rates[unit] - np.tanh(innate[unit])
                learned[unit, own] -= error * gain(inverses[unit], rates[own])
            if number in (2, 3) and not given:
                readout -= (expected[-1] - target) * gain(shared, rates)
    assert np.abs(learned - matrix).max() > 0.01
    np.testing.assert_allclose(network.recurrent(), learned, atol=1e-9)
    np.testing.assert_allclose(found[:, 0], expected, atol=1e-9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("target=sines", "start from a reset"),
        ("network.noise=0", "only the readout would learn"),
        ("learner.plastic=0.0001", "none of the 800 units"),
        ("target.width=0.0001", "step over"),
        ("target.delay=1e9", "target.delay"),
        ("initializer.density=1 network.size=3000", "a matrix for each unit"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        plan("learner=innate", *arguments.split())


def test_the_task_and_the_learner_bring_each_other_and_noise():
    (row,) = plan("target=timed_pulse").rows
    assert row.settings["learner"] == "innate"
    assert plan("target=timed_pulse", "learner=ridge").rows[0].advice == "Try learner=innate."
    assert plan("target=context_decision", "learner=innate").rows[0].settings["network.noise"] > 0


@pytest.mark.slow
def test_it_keeps_time_under_noise_where_a_readout_alone_does_not():
    small = ("network.size=400", "initializer.density=0.2", "target.delay=1", "network.noise=0.001")
    innate, ridge = compute("target=timed_pulse", "learner=[innate,ridge]", *small).trials.test_nmse
    assert innate < 0.1
    assert ridge > 0.3
