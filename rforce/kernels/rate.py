"""Euler steps of a rate network."""

import math

from rforce.arrays import Array
from rforce.kernels.compiler import kernel
from rforce.kernels.vectors import add_drive, apply_matrix, read_out, tanh_into

TANH = 0.0
"""The value of `power` that selects r = tanh x."""


@kernel
def activate(state: Array, power: float, refractory: float, rates: Array) -> None:
    """r = tanh x, or f/(refractory·f + 1) with f = max(x, 0)^power."""
    if power == TANH:
        tanh_into(state, rates)
        return
    if power == 0.5:  # the usual case, which vectorises where a general power does not
        for i in range(state.size):
            rates[i] = math.sqrt(state[i] if state[i] > 0 else 0.0)
    else:
        for i in range(state.size):
            rates[i] = state[i] ** power if state[i] > 0 else 0.0
    if refractory:
        for i in range(state.size):
            rates[i] /= refractory * rates[i] + 1


@kernel
def _add_deferred(deferred: Array, count: int, rates: Array, total: Array) -> None:
    for j in range(count):
        overlap = 0.0
        for i in range(rates.size):
            overlap += deferred[1, j, i] * rates[i]
        for i in range(total.size):
            total[i] += overlap * deferred[0, j, i]


@kernel
def rate_steps(
    outgoing: Array,
    deferred: Array,
    deferred_count: int,
    feedback: Array,
    input_weights: Array,
    readout: Array,
    state: Array,
    rates: Array,
    current: Array,
    output: Array,
    values: Array,
    channels: Array,
    noise: Array,
    outputs: Array,
    start: int,
    stop: int,
    steps_taken: int,
    leak: float,
    power: float,
    refractory: float,
) -> None:
    """x += leak·(−x + J r + W_f z + W_in u) + noise, for the steps from `start` to `stop`.

    `current` holds J r on entry and on exit. J is `outgoing` transposed, plus the outer products
    of the first `deferred_count` pairs in `deferred`. With an empty `outgoing`, the caller takes
    one step at a time and sets `current` itself.
    """
    for step in range(start, stop):
        add_drive(feedback, output, input_weights, values, channels, step, current)
        for i in range(state.size):
            state[i] += leak * (current[i] - state[i])
        if noise.size:
            for i in range(state.size):
                state[i] += noise[step - start, i]
        activate(state, power, refractory, rates)
        read_out(readout, rates, output, outputs, step)
        if outgoing.size:
            apply_matrix(outgoing, rates, (steps_taken + step - start) % 2 == 0, current)
            _add_deferred(deferred, deferred_count, rates, current)
