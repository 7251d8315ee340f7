"""Dale's law: the start, the rates, and what is refused."""

import numpy as np
import pytest

from rforce.errors import InputError
from rforce.initializers.base import Wiring
from rforce.initializers.gaussian import Gaussian
from rforce.networks import Ports, Rate
from rforce.networks.rollout import run_block
from rforce.networks.weights import Weights
from rforce.signals import Inputs
from rforce.streams import Streams
from running import TINY, plan


def connected(density=1.0):
    matrix = Gaussian(density=density).matrix(50, 1.5, np.random.default_rng(0))
    network = Rate(size=50, excitatory=0.8, precision="float64")
    network.connect(Wiring(matrix), Ports(1, 2), Streams(0))
    return network, matrix


@pytest.mark.parametrize("density", [1.0, 0.1])
def test_the_start_has_each_senders_sign_and_is_balanced(density):
    network, matrix = connected(density)
    network.readout[:] = 1
    weights = Weights(network).effective
    assert (weights[:, :40] >= 0).all()
    assert (weights[:, 40:] <= 0).all()
    assert np.array_equal(weights != 0, matrix != 0)
    has_both = weights[:, :40].any(axis=1) & weights[:, 40:].any(axis=1)
    assert has_both.sum() > 25
    assert weights[has_both].sum(axis=1) == pytest.approx(0, abs=1e-12)
    assert np.square(weights).sum() == pytest.approx(np.square(matrix).sum())


def test_the_rates_are_rectified():
    network, _ = connected()
    weights, state = Weights(network), network.state.copy()
    inputs = np.random.default_rng(1).normal(size=(30, 2))
    for values in inputs:
        state += 0.1 * (weights.recurrent @ np.maximum(state, 0) + weights.input @ values - state)
    run_block(network, Inputs.dense(inputs))
    assert network.rates == pytest.approx(np.maximum(state, 0))
    assert np.array_equal(network.slopes(), state > 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("network.excitatory=0", "network.excitatory"),
        ("network.excitatory=1", "network.excitatory.*less than 1"),
        ("network.excitatory=0.999", "all 30 units of one kind"),
        ("network.excitatory=0.8 initializer=structured", "stored matrix"),
        ("network.excitatory=0.8 network=esn", "belongs to network="),
        ("network.excitatory=0.8 learner=force", "break Dale's law. Use learner=bptt"),
        ("network.excitatory=0.8 learner=full_force", "break Dale's law. Use learner=bptt"),
    ],
)
def test_what_cannot_obey_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        plan(*TINY, *arguments.split())
