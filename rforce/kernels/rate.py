"""Steps of a rate network."""

import math

import numpy as np

from rforce.arrays import Array
from rforce.kernels.codes import TANH
from rforce.kernels.compiler import inner_kernel, kernel
from rforce.kernels.recurrent import BLOCK, add_block, apply_matrix, apply_packed, block_of, padded
from rforce.kernels.vectors import add_drive, add_intercept, add_to, differ, read_out, tanh_into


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


@inner_kernel
def _move(
    state: Array, total: Array, noise: Array, row: int, leak: float, first: int, stop: int
) -> None:
    for i in range(np.uint64(first), np.uint64(stop)):
        state[i] += leak * (total[i] - state[i])
    if noise.size:
        for i in range(np.uint64(first), np.uint64(stop)):
            state[i] += noise[row, i]


@kernel
def _step_by_triangle(
    outgoing: Array, half: Array, is_half: bool, known: Array, total: Array, state: Array,
    rates: Array, noise: Array, row: int, leak: float, power: float, refractory: float,
    backwards: bool,
) -> None:  # fmt: skip
    """Move all units. `total` has their drive but for J r, which is `known` or begun in `half`."""
    size = state.size
    both, sums = np.zeros((2, size), half.dtype), np.zeros((2, padded(size)), half.dtype)
    if is_half:
        for i in range(size):
            both[0, i], sums[0, i] = rates[i], half[i]
    rows = np.empty(BLOCK, np.int64)
    for position in range(-(-size // BLOCK)):
        first, stop = block_of(position, size, backwards)
        for i in range(np.uint64(first), np.uint64(stop)):
            total[i] += sums[0, i] if is_half else known[i]
        _move(state, total, noise, row, leak, first, stop)
        activate(state[first:stop], power, refractory, rates[first:stop])
        for i in range(np.uint64(first), np.uint64(stop)):
            both[1, i] = rates[i]
        add_block(
            outgoing, (first, stop), (0, stop) if backwards else (first, size), both, sums, rows
        )
    for i in range(size):
        half[i] = sums[1, i]


@kernel
def rate_steps(
    outgoing: Array,
    words: Array,
    change: Array,
    half: Array,
    is_half: bool,
    feedback: Array,
    input_weights: Array,
    readout: Array,
    biases: Array,
    intercept: Array,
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
) -> bool:
    """x += leak·(−x + J r + W_f z + W_in u) + noise, for the steps from `start` to `stop`.

    `current` is J times `rates_applied` on entry and on exit. J is `outgoing` transposed, plus
    any `change`, or else `words`. With neither it is zero, unless the caller takes one step at a
    time and sets `current` itself. Given room for a `half` of J r, the steps go by triangles, and
    `current` is out of date wherever `is_half`, which is also returned.
    """
    if start < stop and differ(rates, rates_applied):  # a learner has changed them
        _recurrent_input(outgoing, words, change, rates, False, current)
        change, is_half = change[:0], False
    known = current.copy() if half.size else current
    for step in range(start, stop):
        backwards = (steps_taken + step - start) % 2 == 0
        if half.size:
            current[:] = 0
        add_drive(feedback, output, input_weights, values, channels, step, current)
        if biases.size:
            add_to(biases, current)
        if half.size:
            _step_by_triangle(
                outgoing, half, is_half, known, current, state, rates, noise, step - start,
                leak, power, refractory, backwards,
            )  # fmt: skip
            is_half = True
        else:
            _move(state, current, noise, step - start, leak, 0, state.size)
            activate(state, power, refractory, rates)
            _recurrent_input(outgoing, words, change, rates, backwards, current)
            change = change[:0]
            if not outgoing.size:
                current[:] = 0
        read_out(readout, rates, output, outputs, step)
        if intercept.size:
            add_intercept(intercept, output, outputs, step)
    for i in range(rates.size if start < stop else 0):
        rates_applied[i] = rates[i]
    return is_half
