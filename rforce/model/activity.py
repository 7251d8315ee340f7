"""Look inside a model: its units' activity and its fixed points, from a copy of its network."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from rforce.arrays import Array, Arrays
from rforce.errors import InputError
from rforce.files.source import listed
from rforce.model.arguments import floats, input_names, numbers
from rforce.networks.base import Network
from rforce.networks.capabilities import Noisy, RateDynamics, require
from rforce.networks.rollout import run_block
from rforce.preparation import Preparation, are_made_up
from rforce.signals import Inputs
from rforce.simulation.fixed_points import FixedPoint, move_to, noiseless_copy
from rforce.targets.sampled import ROUNDING, last_steps

if TYPE_CHECKING:
    import xarray

DIMENSIONS = {
    "inputs": ("trial", "time", "input"),
    "outputs": ("trial", "time", "channel"),
    "rates": ("trial", "time", "unit"),
}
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
        self._beyond = np.where(np.abs(beyond) > ROUNDING, beyond, 0)[:, None]
        steps = np.union1d(self._later - (self._beyond[:, 0] != 0), self._later)
        self.stops = steps[steps >= first].tolist()
        self._values, self._done = np.empty((2, len(positions), network.size)), 0
        self._before, self._steps = self._present(), chain([first - 1], self.stops)
        self.note(first - 1)

    def rates_and_states(self) -> Array:
        if self._network.signs is not None:  # a line through two steps may go on below zero
            np.maximum(self._values[0], 0, out=self._values[0])
        return self._values

    def note(self, step: int) -> None:
        end = int(self._later.searchsorted(next(self._steps), "right"))  # `step` is its block's
        own, now = slice(self._done, end), self._present()
        self._values[:, own] = now + self._beyond[own] * (now - self._before)
        self._before, self._done = now, own.stop

    def _present(self) -> Array:
        return np.array([self._network.sent_rates(), self._network.state])[:, None]


def simulate_trials(
    play: Callable[[Array], Activity], network: Network, preparation: Preparation, inputs: ArrayLike
) -> "xarray.Dataset":
    """As `Model.simulate_trials`. `play` simulates one trial."""
    names, units = input_names(preparation), preparation.units
    if not names or preparation.horizon:
        raise InputError("This model has no trials that inputs describe. Use model.simulate.")
    values, labels = _read_trials(inputs, names)
    lengths = values.shape[1] - np.argmin(np.isnan(values[:, ::-1]).all(axis=2), axis=1)
    outputs = np.full((*values.shape[:2], len(units.names)), np.nan)
    rates = np.full((*values.shape[:2], network.size), np.nan, np.float32)
    for trial, length in enumerate(lengths):
        run = play(values[trial, :length])
        outputs[trial, :length], rates[trial, :length] = run.outputs, run.rates
    if preparation.choice:
        labels["choice"] = preparation.choice.made(units.outputs.normalize(outputs), lengths)
    found = coordinates(network, preparation, len(values), np.arange(values.shape[1]), labels)
    return as_dataset(found | {"inputs": values, "outputs": outputs, "rates": rates})


def _read_trials(inputs: Any, names: list[str]) -> tuple[Array, Arrays]:
    """The values, and the trials' labels."""
    labels: Arrays = {}
    if hasattr(inputs, "coords") and getattr(inputs, "ndim", 0) == 3:  # a DataArray
        inputs = inputs.transpose(*(d for d in ("trial", "time") if d in inputs.dims), ...)
        trial, _, channel = inputs.dims
        labels = {str(k): own.values for k, own in inputs.coords.items() if own.dims == (trial,)}
        labels.pop("choice", None)
        given = [str(name) for name in inputs[channel].values]
        if not (are_made_up(names) or are_made_up(given)):
            if lacking := [name for name in names if name not in given]:
                raise InputError(f"inputs lacks {listed(lacking)}, and has {listed(given)}.")
            inputs = inputs[..., [given.index(name) for name in names]]
    values = floats("inputs", inputs)
    if values.ndim != 3 or values.shape[2] != len(names) or not values.size:
        raise InputError(
            f"inputs should be trials × samples × {len(names)} ({listed(names)}), and has shape "
            f"{values.shape}."
        )
    if "condition" not in labels:  # trials with the same inputs are of one condition
        seen: dict[bytes, int] = {}
        labels["condition"] = np.array(
            [seen.setdefault(v.tobytes(), len(seen) + 1) for v in values]
        )
    return values, labels


def coordinates(
    network: Network, preparation: Preparation, trials: int, samples: Array, labels: Arrays
) -> Arrays:
    """What `as_dataset` needs beside the values, each under `dimension.name`."""
    units, signs = preparation.units, network.signs
    found = {
        "trial.trial": np.arange(trials),
        "time.time": samples * units.sample_interval,
        "channel.channel": np.array(units.names),
        "input.input": np.array(input_names(preparation), dtype=str),
        "unit.unit": np.arange(network.size),
    }
    if signs is not None:
        found["unit.excitatory"] = signs > 0
    return found | {f"trial.{name}": own for name, own in labels.items()}


def as_dataset(arrays: Arrays) -> "xarray.Dataset":
    """Any of `inputs`, `outputs` and `rates`, with their `coordinates`."""
    import xarray  # here, as it is slow to load

    values = {name: (own, arrays[name]) for name, own in DIMENSIONS.items() if name in arrays}
    keys = (key.split(".", 1) for key in arrays if "." in key)
    return xarray.Dataset(values, {name: (own, arrays[f"{own}.{name}"]) for own, name in keys})


def model_points(
    search: Callable[[Network, Array, Array], list[FixedPoint]],
    network: Network,
    preparation: Preparation,
    inputs: ArrayLike | None,
    starts: ArrayLike | None,
) -> list[FixedPoint]:
    """As `Model.fixed_points` and `Model.slow_points`."""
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
        for point in search(network, constant, visited)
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
