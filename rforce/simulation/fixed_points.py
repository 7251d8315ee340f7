"""A network's vector field, τ·ẋ = F(x), and its fixed and slow points (Sussillo and Barak 2013)."""

import copy
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import scipy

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

    def point(self, state: Array) -> "FixedPoint":
        """The dynamics around this state."""
        tau, residual = self._twin.time_constant(), _squared(self(state))
        jacobian = self.jacobian(state)
        values = np.sort(scipy.linalg.eigvals(jacobian))[::-1]
        selection, mode = _eigenvectors(jacobian, values[0])
        rise = Weights(self._twin).readout[0] @ (self._dynamics.slopes() * mode)
        selection = (selection * np.exp(1j * (np.angle(rise) - np.angle(selection @ mode)))).real
        selection /= np.linalg.norm(selection)
        stable, speed = bool(values[0].real < 0), math.sqrt(residual) / tau
        return FixedPoint(
            state, self.output(state), values / tau, stable, residual, speed, selection
        )


STARTS, SLOW_STARTS = 64, 24
_TOLERANCE = 1e-20
_ITERATIONS = 30
_SHORTEST_STEP = 1 / 64
_STALLED = 0.99
"""A descent into a valley ends at a step that leaves more than this share of the residual."""
_SAME = 1e-4
"""Two states are one if they differ by less than this share of their size."""
_SLOW = 0.05
"""A state is slow if it would move by less than this share of its size in a time constant."""

Function = Callable[[Array], Array]


@dataclass(frozen=True)
class FixedPoint:
    """A state at which the network rests, or nearly so."""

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
    speed: float
    """The length of ẋ there, per second."""
    selection: Array = field(repr=False)
    """The leading left eigenvector, of length 1: the direction of a push that lasts longest.

    It is real, with the sign or the phase at which that mode raises the first output most.
    """


def fixed_points(
    network: Network, inputs: Array, visited: Array, starts: int = STARTS
) -> list[FixedPoint]:
    """Those found for these constant inputs, the most stable first, in the network's own units."""
    velocity = VectorField(network, inputs)
    found = zeros(velocity, velocity.jacobian, far_apart(visited, starts))
    return sorted(map(velocity.point, found), key=lambda point: point.eigenvalues[0].real)


def slow_points(
    network: Network, inputs: Array, visited: Array, starts: int = SLOW_STARTS
) -> list[FixedPoint]:
    """Slow states near those visited, and the fixed points that they lead to, the slowest first."""
    velocity = VectorField(network, inputs)
    floors = valley_floors(velocity, velocity.jacobian, far_apart(visited, starts))
    found = zeros(velocity, velocity.jacobian, floors)
    for state in floors:
        if _squared(velocity(state)) <= _SLOW**2 * _squared(state) and not _is_among(state, found):
            found.append(state)
    return sorted(map(velocity.point, found), key=lambda point: point.speed)


def zeros(function: Function, jacobian: Function, starts: Iterable[Array]) -> list[Array]:
    """The distinct zeros that Newton's method reaches from these starts."""
    found: list[Array] = []
    for start in starts:
        state = _descend(function, jacobian, start, np.linalg.solve, found)
        if _squared(function(state)) < _TOLERANCE and not _is_among(state, found):
            found.append(state)
    return found


def valley_floors(function: Function, jacobian: Function, starts: Array) -> list[Array]:
    """From each start, a state at which the speed is least in all directions but the flattest.

    A full minimisation would slide along a line attractor to its few true zeros.
    """
    return [_descend(function, jacobian, start, _solve_across, [], _STALLED) for start in starts]


def far_apart(states: Array, count: int) -> Array:
    """Up to `count` of the states, each as far as can be from those before it."""
    states = states[np.isfinite(states).all(axis=1)]
    chosen: list[np.intp] = []
    distances = np.full(len(states), np.inf)
    while len(chosen) < count and distances.any():
        chosen.append(distances.argmax())
        distances = np.minimum(distances, np.square(states - states[chosen[-1]]).sum(axis=1))
    return states[chosen]


@np.errstate(all="ignore")  # a step that overflows is rejected like any bad one
def _descend(
    function: Function,
    jacobian: Function,
    state: Array,
    solve: Callable[[Array, Array], Array],
    known: list[Array],
    stalled: float = 1.0,
) -> Array:
    """Newton's method with a halving step, until a zero, a known state, or no more progress."""
    value = function(state)
    for _ in range(_ITERATIONS):
        if (residual := _squared(value)) < _TOLERANCE or _is_among(state, known):
            break
        try:
            step = solve(jacobian(state), -value)
        except np.linalg.LinAlgError:
            break
        share = 1.0
        while not _squared(tried := function(state + share * step)) < residual:
            share /= 2
            if share < _SHORTEST_STEP:
                return state
        state, value = state + share * step, tried
        if _squared(value) > stalled * residual:
            break
    return state


def _solve_across(matrix: Array, values: Array) -> Array:
    """Solve without the least singular direction, which inverse iteration finds cheaply."""
    # The shift lets a perfect line attractor's singular matrix be factored.
    factors = scipy.linalg.lu_factor(matrix - 1e-9 * np.eye(len(matrix)), check_finite=False)
    solve = partial(scipy.linalg.lu_solve, factors, check_finite=False)
    left = np.random.default_rng(0).standard_normal(len(values))
    for _ in range(8):
        left = solve(solve(left), trans=1)
        left /= np.linalg.norm(left)
    return solve(values - (left @ values) * left)


def _eigenvectors(matrix: Array, value: complex) -> tuple[Array, Array]:
    """The left and the right one of this eigenvalue. Finding all would take twice as long."""
    factors = scipy.linalg.lu_factor(matrix - (value + 1e-10) * np.eye(len(matrix)))
    left = right = np.random.default_rng(0).standard_normal(len(matrix))
    for _ in range(3):
        left = scipy.linalg.lu_solve(factors, left / np.linalg.norm(left), trans=1)
        right = scipy.linalg.lu_solve(factors, right / np.linalg.norm(right))
    return left / np.linalg.norm(left), right / np.linalg.norm(right)


def _is_among(state: Array, known: list[Array]) -> bool:
    return any(_squared(state - other) <= _SAME**2 * (1 + _squared(other)) for other in known)


def _squared(vector: Array) -> float:
    return float(vector @ vector)
