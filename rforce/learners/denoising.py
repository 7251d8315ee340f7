"""Fit a network without memory to a noisy record of a system's whole state.

Ridge regression on noisy samples is biased towards a flat map. Here the network is fed the estimate
of an extended Kalman filter instead, and Gauss-Newton steps lower that filter's misses.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from rforce import kernels
from rforce.arrays import Array
from rforce.errors import InputError
from rforce.networks.base import Network
from rforce.networks.rate import Rate
from rforce.signals import Block
from rforce.targets.forecasts import spread_of

_UNITS = 100
_PENALTY = 0.01
_TRUST = 10.0 ** -np.arange(6)
"""The variance of the map's error over that of the noise, lowered for as long as that helps."""
_PIECE = 500


class _Fit(NamedTuple):
    weights: Array
    """Channels × the first units, and then a column for the intercept."""
    noise: Array
    information: Array


def weight_count(network: Network) -> int:
    """How many weights it fits."""
    outputs, size = network.readout.shape
    return outputs * (min(size, _UNITS) + 1)


def is_a_map(network: Network) -> bool:
    """Whether its next output is a sum of tanh of the last one, and of nothing else."""
    return (
        type(network) is Rate
        and network.tau == network.dt
        and network.biases is not None
        and network.intercept is not None
        and not (network.outgoing.any() or network.operator or network.input_weights.size)
        and not (network.noise or network.frozen_noise)
    )


def fit_through_filter(
    network: Any, block: Block, known: tuple[Array, Array] | None = None
) -> tuple[Array, Array]:
    """Fit the readout of its first units to the block's observed samples.

    Returns the `noise` of a `SteadiedLoop`, and the inverse of the weights' covariance. To go on
    from the present readout, give those of its fit as `known`.
    """
    if not is_a_map(network):
        raise InputError(
            "learner.filtered needs network=rate without memory or noise: g=0, network.tau equal "
            "to network.dt, a network.bias and learner.intercept. Leave those to be chosen."
        )
    units = min(network.readout.shape[1], _UNITS)
    feedback, biases = np.ascontiguousarray(network.feedback[:, :units]), network.biases[:units]
    pieces = np.array_split(block.observed, math.ceil(len(block) / _PIECE))
    counts = np.sum([(~np.isnan(piece[1:])).sum(axis=0) for piece in pieces], axis=0)
    present = np.column_stack([network.readout[:, :units], network.intercept])
    prior = _Fit(present, *known) if known else _by_ridge(block.target, feedback, biases)
    centre = prior.weights.ravel() * bool(known)

    def assess(weights: Array, noise: Array, slopes: bool) -> tuple[float, Array, Array]:
        """−2 log of the posterior, each channel's mean squared miss, and the products of rows."""
        width = weights.size * slopes + 2
        products, squares, volume = np.zeros((width, width)), np.zeros(len(weights)), 0.0
        for piece in pieces:
            found = np.empty((len(piece) - 1, len(weights), width))
            kernels.filter_steps(weights, feedback, biases, noise, piece, found)
            rows = found.reshape(-1, width)
            products += rows.T @ rows
            squares += np.square(found[..., -2]).sum(axis=0)
            volume += np.log(found[..., -1]).sum()
        away = weights.ravel() - centre
        loss = squares.sum() + volume + away @ prior.information @ away
        return loss, np.where(counts, squares / counts.clip(1), 1), products

    best, least = prior, math.inf
    weights, variances = prior.weights, prior.noise[0]
    for trust in [prior.noise[1, 0] / prior.noise[0, 0]] if known else _TRUST:
        before = least
        for _ in range(2):
            noise = np.outer([1, trust], variances)
            loss, squares, products = assess(weights, noise, True)
            information = products[:-2, :-2] + prior.information
            pull = products[:-2, -2] - prior.information @ (weights.ravel() - centre)
            step = np.linalg.solve(information, pull)
            for length in (1, 0.3, 0.1):
                moved = weights + length * step.reshape(weights.shape)
                if (found := assess(moved, noise, False))[0] <= loss:
                    weights, loss, squares = moved, *found[:2]
                    break
            if not known:
                variances = variances * squares
                loss += (counts + len(pieces)) @ (np.log(squares) + 1 - squares)
            if loss < least:
                best, least = _Fit(weights, np.outer([1, trust], variances), information), loss
        if least == before:
            break
    network.readout[:] = 0
    network.readout[:, :units], network.intercept[:] = best.weights[:, :-1], best.weights[:, -1]
    return best.noise, best.information


def _by_ridge(values: Array, feedback: Array, biases: Array) -> _Fit:
    """A first guess, in which half of what is left is noise, and what the penalty alone knows."""
    rates = np.column_stack([np.tanh(values[:-1] @ feedback + biases), np.ones(len(values) - 1)])
    penalty = _PENALTY * np.eye(rates.shape[1])
    weights = np.linalg.solve(rates.T @ rates + penalty, rates.T @ values[1:])
    variances = np.square(values[1:] - rates @ weights).mean(axis=0) / 2 + 1e-16
    information = np.kron(np.diag(spread_of(values) ** -2), penalty)
    return _Fit(np.ascontiguousarray(weights.T), np.array([variances] * 2), information)
