"""A rate network's vector field, τ·ẋ = F(x), and its fixed points (Sussillo and Barak 2013)."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from rforce.arrays import Array
from rforce.networks.base import Network
from rforce.networks.capabilities import RateDynamics, require
from rforce.networks.rollout import run_block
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
    run_block(twin, Inputs.dense(inputs[None]))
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


STARTS = 64
_TOLERANCE = 1e-20
_ITERATIONS = 30
_SHORTEST_STEP = 1 / 64
_SAME = 1e-4
"""Two states are one if they differ by less than this share of their size."""

Function = Callable[[Array], Array]


@dataclass(frozen=True)
class FixedPoint:
    """A state at which the network rests."""

    state: Array = field(repr=False)
    """x, a value for each unit."""
    output: Array
    """The output there, a value for each channel."""
    eigenvalues: Array = field(repr=False)
    """Of the Jacobian, per second, with the largest real part first."""
    stable: bool
    """Whether all of them have a negative real part."""
    residual: float
    """The sum of the squares of τ·ẋ there."""


def fixed_points(
    network: Network, inputs: Array, visited: Array, starts: int = STARTS
) -> list[FixedPoint]:
    """Those found for these constant inputs, the most stable first, in the network's own units."""
    velocity, points = VectorField(network, inputs), []
    for state in zeros(velocity, velocity.jacobian, far_apart(visited, starts)):
        eigenvalues = np.linalg.eigvals(velocity.jacobian(state)) / network.time_constant()
        eigenvalues = np.sort_complex(eigenvalues)[::-1]
        stable, residual = bool(eigenvalues[0].real < 0), _squared(velocity(state))
        points.append(FixedPoint(state, velocity.output(state), eigenvalues, stable, residual))
    return sorted(points, key=lambda point: point.eigenvalues[0].real)


def zeros(function: Function, jacobian: Function, starts: Array) -> list[Array]:
    """The distinct zeros that Newton's method reaches from these starts."""
    found: list[Array] = []
    with np.errstate(all="ignore"):  # a step that overflows is rejected like any bad one
        for start in starts:
            if (zero := _newton(function, jacobian, start, found)) is not None:
                found.append(zero)
    return found


def far_apart(states: Array, count: int) -> Array:
    """Up to `count` of the states, each as far as can be from those before it."""
    states = states[np.isfinite(states).all(axis=1)]
    chosen: list[np.intp] = []
    distances = np.full(len(states), np.inf)
    while len(chosen) < count and distances.any():
        chosen.append(distances.argmax())
        distances = np.minimum(distances, np.square(states - states[chosen[-1]]).sum(axis=1))
    return states[chosen]


def _newton(
    function: Function, jacobian: Function, state: Array, known: list[Array]
) -> Array | None:
    """None if it stalls, as at a slow point that is no zero, or if it comes to a known zero."""
    value = function(state)
    for _ in range(_ITERATIONS):
        if any(_squared(state - zero) <= _SAME**2 * (1 + _squared(zero)) for zero in known):
            return None
        if _squared(value) < _TOLERANCE:
            return state
        try:
            step = np.linalg.solve(jacobian(state), -value)
        except np.linalg.LinAlgError:
            return None
        share = 1.0
        while not _squared(tried := function(state + share * step)) < _squared(value):
            share /= 2
            if share < _SHORTEST_STEP:
                return None
        state, value = state + share * step, tried
    return None


def _squared(vector: Array) -> float:
    return float(vector @ vector)
