"""Euler steps of a rate network."""

import math

from rforce.arrays import Array
from rforce.kernels.codes import TANH
from rforce.kernels.compiler import kernel
from rforce.kernels.recurrent import apply_matrix, apply_packed
from rforce.kernels.vectors import add_drive, differ, read_out, tanh_into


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
def _recurrent_input(
    outgoing: Array, words: Array, change: Array, rates: Array, backwards: bool, current: Array
) -> None:
    if words.size:
        apply_packed(words, rates, backwards, current)
    elif outgoing.size:
        apply_matrix(outgoing, change, rates, backwards, current)


@kernel
def rate_steps(
    outgoing: Array,
    words: Array,
    change: Array,
    feedback: Array,
    input_weights: Array,
    readout: Array,
    state: Array,
    rates: Array,
    rates_applied: Array,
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

    `current` is J times `rates_applied` on entry and on exit. J is `outgoing` transposed, plus
    any `change`, or else `words`. With neither, the caller takes one step at a time and sets
    `current` itself.
    """
    if start < stop and differ(rates, rates_applied):  # a learner has changed them
        _recurrent_input(outgoing, words, change, rates, False, current)
        change = change[:0]
    for step in range(start, stop):
        add_drive(feedback, output, input_weights, values, channels, step, current)
        for i in range(state.size):
            state[i] += leak * (current[i] - state[i])
        if noise.size:
            for i in range(state.size):
                state[i] += noise[step - start, i]
        activate(state, power, refractory, rates)
        read_out(readout, rates, output, outputs, step)
        backwards = (steps_taken + step - start) % 2 == 0
        _recurrent_input(outgoing, words, change, rates, backwards, current)
        change = change[:0]
    for i in range(rates.size if start < stop else 0):
        rates_applied[i] = rates[i]
