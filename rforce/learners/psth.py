"""Teach each neuron of a noisy LIF network its PSTH: the aim of Kim and Chow (2018).

A neuron's drive learns the current at which it would fire at its target rate. In place of their RLS
for each neuron, all share one Gram matrix, and least squares can then keep the weights' signs. The
first round imposes the target currents, and later ones hand over to the network's own.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from rforce.arrays import Array
from rforce.initializers.base import Wiring
from rforce.networks.base import Ports
from rforce.networks.neurons import Lif
from rforce.streams import Streams
from rforce.targets.psth import Psth

_IMPOSED = (1.0, 0.5, 0.25, 0.1, 0.05)
"""The share of the drive that is imposed, round by round."""
_TRIALS = 16
"""In a round, and at least two of each condition."""
_INTERVAL = 0.005
"""Seconds between the samples that are fitted."""
_ITERATIONS = 200


def rate_curve(network: Lif, streams: Streams) -> tuple[Array, Array]:
    """Rates in Hz, strictly rising, and the currents on top of the bias that give them."""
    gap, copies, steps = network.threshold - network.reset, 8, round(4 / network.dt)
    above = np.concatenate(
        [np.linspace(-4, 0, 12, endpoint=False) * network.noise, gap * np.linspace(0, 2, 28) ** 2.5]
    )
    currents = network.threshold - network.bias + np.unique(above)
    size = copies * len(currents)
    settings: Any = network.settings() | {"size": size, "excitatory": None}
    alone = type(network)(**settings)
    alone.connect(Wiring(np.zeros((size, size))), Ports(0), streams)
    alone.biases = np.repeat(currents, copies)
    spikes = alone.run_trial(np.empty((steps, 0)))[1]
    rates = spikes.mean(axis=0).reshape(-1, copies).mean(axis=1) / network.dt
    # Of the currents that give no spike the highest will do, and is the easiest to reach.
    rises = rates < np.append(np.minimum.accumulate(rates[::-1])[::-1][1:], np.inf)
    return rates[rises], currents[rises]


def fit_psths(
    network: Lif,
    conditions: list[Psth],
    alpha: float,
    streams: Streams,
    progress: Callable[[float], None],
) -> None:
    """Set J, the input weights and the biases. `alpha` is the penalty for each sample, in Hz²."""
    size, readout = network.size, network.readout.copy()
    curve, stride = rate_curve(network, streams), max(1, round(_INTERVAL / network.dt))
    usual = np.nanmean(np.concatenate([each.rates for each in conditions]), axis=0)
    filled = (np.where(np.isnan(each.rates), usual, each.rates) for each in conditions)
    wanted = [np.interp(rates, *curve) for rates in filled]
    weights = np.zeros((size + len(network.input_weights) + 1, size))
    gram, cross = np.zeros((len(weights),) * 2), np.zeros_like(weights)
    network.readout[:] = np.eye(size)  # so that the outputs are the synaptic traces
    for number, share in enumerate(_IMPOSED):
        _install(network, (1 - share) * weights)
        for (inputs, _), currents in zip(conditions, wanted, strict=True):
            for _ in range(max(2, _TRIALS // len(conditions))):
                traces = network.run_trial(inputs, share * currents)[0]
                before = np.vstack([np.zeros(size), traces[:-1]])
                regressors = np.column_stack([before, inputs, np.ones(len(inputs))])[::stride]
                gram += regressors.T @ regressors
                cross += regressors.T @ currents[::stride]
        count = gram[-1, -1]
        weights = signed_least_squares(gram / count, cross / count, network.signs, alpha, weights)
        progress((number + 1) / len(_IMPOSED))
    _install(network, weights)
    network.readout[:] = readout
    network.restart()


def _install(network: Lif, weights: Array) -> None:
    network.outgoing[:], network.input_weights[:] = np.split(weights[:-1], [network.size])
    network.biases = weights[-1].copy()


def signed_least_squares(
    gram: Array, cross: Array, signs: Array | None, alpha: float, start: Array
) -> Array:
    """Weights with a row for each sender, by accelerated projected gradients.

    The first rows are the neurons': those are penalised, keep their `signs`, and have none onto
    themselves. The others are free, and are solved for exactly.
    """
    size = cross.shape[1]
    free = np.linalg.pinv(gram[size:, size:], 1e-10, hermitian=True)
    through, direct = free @ gram[size:, :size], free @ cross[size:]
    hessian = gram[:size, :size] - gram[:size, size:] @ through + alpha * np.eye(size)
    rate = 1 / scipy.linalg.eigvalsh(hessian, subset_by_index=[size - 1] * 2)[0]
    kept = (np.eye(size) - rate * hessian).astype("f")
    pushed = (rate * (cross[:size] - gram[:size, size:] @ direct)).astype("f")
    weights = ahead = start[:size].astype("f")
    for step in range(_ITERATIONS):
        new = kept @ ahead + pushed
        if signs is not None:
            new *= new * signs[:, None].astype("f") > 0
        np.fill_diagonal(new, 0)
        weights, ahead = new, new + step / (step + 3) * (new - weights)
    return np.vstack([weights, direct - through @ weights])
