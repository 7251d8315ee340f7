"""Fixed points, sought from states that the network visits (Sussillo and Barak 2013)."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from rforce.arrays import Array
from rforce.networks.base import Network
from rforce.simulation.vector_field import VectorField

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
