"""Keep a network's free run near the record: fit the restoring units of a `SteadiedLoop`."""

import copy
import math

import numpy as np

from rforce.arrays import Array
from rforce.learners.least_squares import LeastSquares, predictions
from rforce.networks.base import Network
from rforce.networks.forecaster import SteadiedLoop
from rforce.networks.rollout import checkpoint, run_block
from rforce.signals import Inputs
from rforce.targets import rhythm
from rforce.targets.forecasts import spread_of

_MOST_SAMPLES = 3000
_NOISES = (0.02, 0.006, 0.06, 0.012, 0.035, 0.003, 0.02, 0.06)
"""In standard deviations. Whether a loop is stable is partly luck, so they are tried in turn."""
_FEWEST_ROWS = 1500
_PENALTY = 1e-8
_LEEWAY = 1.5
"""Over the largest pull on the training data."""
_RUN, _STRETCHES = 1500, 4
_NEAR = 0.12
_STRAYED, _MOST_STRAYED = 0.25, 30
"""A distance from all known states, in their spread, and how many such a failed run teaches."""
_RANDOM = 0.2
"""With a larger error one step ahead, a forecast should come to rest, not go on like the record."""


def steady(
    network: Network, loop: SteadiedLoop, values: Array, washout: int, rng: np.random.Generator
) -> None:
    """Give the loop the restoring units with which a long free run is most like these samples.

    The readout that leads back is trained with noise in what is fed back, and on the states where
    earlier tries strayed. The network is fitted already, has no inputs, and is left as it is.
    """
    values = values[-_MOST_SAMPLES - washout :]
    twin, spread, readout = (
        copy.deepcopy(network),
        spread_of(values),
        _padded(network.coefficients, loop),
    )
    twin.forecaster = own = copy.deepcopy(loop)
    target, repeats = values[washout:], math.ceil(_FEWEST_ROWS / len(values))
    rates = _driven_rates(twin, values)[washout:]
    is_random = (
        np.sqrt(np.mean(np.square((predictions(readout, rates) - target) / spread))) > _RANDOM
    )
    least, lessons = math.inf, LeastSquares(rates.shape[1], len(spread), True, _PENALTY)
    for noise in _NOISES[: 1 if is_random else None]:
        twin.forecaster, samples = None, copy.deepcopy(lessons)  # a filter would undo the noise
        for _ in range(repeats):
            noisy = values + rng.normal(0, noise * spread, values.shape)
            samples.add(_driven_rates(twin, noisy)[washout:], target)
        twin.forecaster, own.restoring = own, samples.solve() - readout
        own.leeway = _leeway(own.restoring, rates)
        # It starts from the noisy samples, so the run has to find its way back. Chaos may last a
        # while and then collapse, so a run that does well is followed further.
        distance = 0.0
        for stretch in range(1 if is_random else _STRETCHES):
            if stretch == 1:
                _driven_rates(twin, values[-washout - 50 :])
            start, run = checkpoint(twin), run_block(twin, Inputs.none(_RUN))
            distance = max(distance, _distance(run[_RUN // 3 :] / spread, values / spread, rng))
            if distance > min(least, 2 * _NEAR):
                break
        if distance < least:
            least, loop.restoring, loop.leeway = distance, own.restoring, own.leeway
        if least < _NEAR or is_random:
            break
        twin.restore(start)
        twin.forecaster = None
        lessons.add(*_way_back(_driven_rates(twin, run), rates, target))


def _way_back(visited: Array, rates: Array, target: Array) -> tuple[Array, Array]:
    """The first states at which a run had strayed, each with the nearest known state's target."""
    squares = np.add.outer(*(np.square(each).sum(axis=1) for each in (visited, rates)))
    squares -= 2 * visited @ rates.T
    strayed = np.flatnonzero(squares.min(axis=1) > _STRAYED**2 * rates.var(axis=0).sum())
    kept = strayed[: 6 * _MOST_STRAYED : 6]
    return visited[kept], target[squares[kept].argmin(axis=1)]


def carry_over(
    network: Network, loop: SteadiedLoop, values: Array, earlier: SteadiedLoop, before: Array
) -> None:
    """Keep the readout that leads back, after these samples changed the other from `before`."""
    twin = copy.deepcopy(network)
    twin.forecaster = copy.deepcopy(loop)
    loop.restoring = earlier.restoring + _padded(before - network.coefficients, loop)
    rates = _driven_rates(twin, values[:_MOST_SAMPLES])[len(values[:_MOST_SAMPLES]) // 4 :]
    loop.leeway = np.maximum(earlier.leeway, _leeway(loop.restoring, rates))


def _padded(coefficients: Array, loop: SteadiedLoop) -> Array:
    """With a column for the intercept, whether or not there is one."""
    return np.pad(coefficients, ((0, 0), (0, loop.restoring.shape[1] - coefficients.shape[1])))


def _leeway(restoring: Array, rates: Array) -> Array:
    """The dead zone that leaves the output at these rates as it is."""
    return np.asarray(_LEEWAY * np.abs(predictions(restoring, rates)).max(axis=0, initial=0))


def _driven_rates(network: Network, values: Array) -> Array:
    """The readout's rates just before each of these samples is fed back."""
    rates = np.empty((len(values), network.readout.shape[1]))
    run_block(network, Inputs.none(len(values)), values, rates)
    return rates


def _distance(run: Array, record: Array, rng: np.random.Generator) -> float:
    """The sliced Wasserstein distance between their delay vectors, in standard deviations."""
    lag = max(1, min(round(rhythm.typical_period(record, looped=False) / 6), len(record) // 8))
    now, last, first = rng.normal(size=(3, run.shape[1], 24))
    ours, theirs = (
        each[2 * lag :] @ now + each[lag:-lag] @ last + each[: -2 * lag] @ first
        for each in (run, record)
    )
    levels = np.linspace(0.02, 0.98, 25)
    gaps = np.quantile(ours, levels, axis=0) - np.quantile(theirs, levels, axis=0)
    return float(np.mean(np.abs(gaps) / spread_of(theirs)))
