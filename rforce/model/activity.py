"""Look inside a model: its units' activity and its fixed points, from a copy of its network."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.files.source import listed
from rforce.model.arguments import numbers
from rforce.networks.base import Network
from rforce.networks.capabilities import Noisy, RateDynamics, require
from rforce.networks.rollout import run_block
from rforce.preparation import Preparation, are_made_up
from rforce.signals import Inputs
from rforce.simulation.fixed_points import FixedPoint, fixed_points, move_to, noiseless_copy
from rforce.targets.sampled import ROUNDING, last_steps

_EPISODES = 200
_PULSE, _PAUSE = 3, 7
"""In time constants: how the network is pushed about to find states to search from."""


@dataclass(frozen=True)
class Activity:
    """What `Model.simulate` gives. Every array has a row for each sample."""

    time: Array
    """On the time axis of your data."""
    outputs: Array
    """Samples × channels, in your units."""
    rates: Array
    """r, samples × units."""
    states: Array
    """x, samples × units."""


def prepare(network: Network, state: ArrayLike | None, noise: float, silence: ArrayLike) -> None:
    """Apply the arguments of `Model.simulate` to a network."""
    if state is not None:
        move_to(network, numbers("state", state, (network.size,)))
    if numbers("noise", noise, ()) < 0:
        raise InputError(f"noise={noise}: it should be 0 or more.")
    if noise:
        require(network, Noisy, "noise").add_noise(noise)
    units = np.ravel(list(silence) if isinstance(silence, set) else silence)
    if units.dtype == bool and len(units) == network.size:
        units = np.flatnonzero(units)
    if units.size:
        if units.dtype.kind not in "iu" or units.min() < 0 or units.max() >= network.size:
            raise InputError(
                f"silence should hold numbers of units, from 0 to {network.size - 1}, "
                "or true or false for each unit."
            )
        network.silence(units)


class Recorder:
    """Notes a network's units at the `stops` of a rollout.

    Args:
        positions: of the samples, in steps. They may fall between two.
        first: the step with which the rollout begins.
        driven: as for `outputs_at`.
    """

    def __init__(self, network: Network, positions: Array, first: int, driven: bool) -> None:
        self._network, self._later = network, np.maximum(last_steps(positions, driven), first - 1)
        beyond = positions - self._later
        self._beyond = np.where(np.abs(beyond) > ROUNDING, beyond, 0)
        self._earlier = np.maximum(self._later - (self._beyond != 0), first - 1)
        self._steps = np.unique(np.concatenate([[first - 1], self._earlier, self._later]))
        self.stops = self._steps[1:].tolist()
        self._values = np.empty((2, len(self._steps), network.size))
        self._noted = 0
        self.note(first - 1)

    def rates_and_states(self) -> Array:
        earlier, later = (
            self._values[:, np.searchsorted(self._steps, steps)]
            for steps in (self._earlier, self._later)
        )
        return later + self._beyond[:, None] * (later - earlier)

    def note(self, step: int) -> None:
        self._values[:, self._noted] = self._network.sent_rates(), self._network.state
        self._noted += 1


def model_fixed_points(
    network: Network, preparation: Preparation, inputs: ArrayLike | None, starts: ArrayLike | None
) -> list[FixedPoint]:
    """As `Model.fixed_points`."""
    require(network, RateDynamics, "A search for fixed points")
    units, count = preparation.units, len(preparation.input_scaling.scale)
    count += len(units.names) * bool(preparation.horizon)
    constant = np.zeros(len(network.input_weights))
    if inputs is not None and not count:
        raise InputError("inputs were given, but this model takes none.")
    if count:
        names = preparation.input_names
        if hasattr(inputs, "keys") and not (preparation.horizon or are_made_up(names)):
            named: Any = inputs  # a Series or a dict
            if lacking := [name for name in names if name not in named]:
                raise InputError(f"inputs lacks {listed(lacking)}.")
            inputs = [named[name] for name in names]
        given = constant if inputs is None else numbers("inputs", inputs, (count,), np.atleast_1d)
        constant = units.inputs.normalize(given)
    if starts is None:
        visited = _explore(noiseless_copy(network), constant, pushed=bool(count))
    else:
        visited = numbers("starts", starts, (-1, network.size), np.atleast_2d)
    channels = len(units.names)
    return [
        replace(point, output=units.outputs.to_user(point.output[:channels]))
        for point in fixed_points(network, constant, visited)
    ]


def _explore(network: Network, constant: Array, pushed: bool) -> Array:
    """States from a run at the constant input, between random pulses of the trained size."""
    rng, steps = np.random.default_rng(0), math.ceil(network.time_constant() / network.dt)
    visited = [network.state.copy()]
    for _ in range(_EPISODES):
        chosen = pushed & (rng.random(len(constant)) < 0.5)
        pulse = np.where(chosen, rng.choice([-1.0, 1.0], len(constant)), constant)
        for values in [pulse] * _PULSE + [constant] * _PAUSE:
            run_block(network, Inputs.dense(np.tile(values, (steps, 1))))
            visited.append(network.state.copy())
    return np.array(visited)
