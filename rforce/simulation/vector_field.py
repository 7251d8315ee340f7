"""A rate network as a dynamical system, τ·ẋ = F(x), for constant inputs and without noise."""

import copy

import numpy as np

from rforce.arrays import Array
from rforce.networks.base import Network
from rforce.networks.capabilities import RateDynamics, require
from rforce.networks.weights import Weights
from rforce.signals import Inputs


def noiseless_copy(network: Network) -> Network:
    twin = copy.deepcopy(network)
    for name in twin.settings().keys() & {"noise", "frozen_noise"}:
        setattr(twin, name, 0.0)
    return twin


def constant_terms(network: Network, inputs: Array) -> tuple[Array, Array]:
    """What reaches the units, and what reaches the output, apart from the rates.

    Both are read off one step from x = 0, so they hold whatever constants the network adds.
    """
    twin = noiseless_copy(network)
    require(twin, RateDynamics).set_state(np.zeros(twin.size))
    twin.output[:] = 0
    recurrent = twin.apply_recurrent(twin.rates)
    twin.advance(Inputs.dense(inputs[None]), np.empty((1, len(twin.output))), 0, 1)
    drive = twin.state * twin.time_constant() / twin.dt - recurrent
    return drive, twin.output - twin.readout @ twin.readout_rates


def move_to(network: Network, state: Array) -> None:
    """Set x, with the rates and the output that belong to it."""
    require(network, RateDynamics, "Setting the state").set_state(state)
    network.output[:] = network.coefficients @ network.regressors


class VectorField:
    """F(x) = −x + (J + W_f wᵀ) r(x) + constants, in float64 whatever the network's precision."""

    def __init__(self, network: Network, inputs: Array) -> None:
        self._twin = copy.deepcopy(network)
        self._dynamics = require(self._twin, RateDynamics, "A search for fixed points")
        self._loop = Weights(network).effective
        drive, self._intercept = constant_terms(network, inputs)
        self._drive = drive + self._intercept @ network.feedback

    def __call__(self, state: Array) -> Array:
        self._dynamics.set_state(state)
        return self._loop @ self._twin.rates + self._drive - state

    def jacobian(self, state: Array) -> Array:
        self._dynamics.set_state(state)
        matrix = self._loop * self._dynamics.slopes()
        matrix[np.diag_indices(len(state))] -= 1
        return matrix

    def output(self, state: Array) -> Array:
        self._dynamics.set_state(state)
        return self._twin.readout @ self._twin.readout_rates + self._intercept
