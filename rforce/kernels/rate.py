"""Steps of a rate network."""

import math
from typing import Any

import numpy as np

from rforce.arrays import Array
from rforce.kernels.codes import TANH
from rforce.kernels.compiler import inlined, inner_kernel, kernel, ordered_kernel
from rforce.kernels.recurrent import BLOCK, LINE, add_block, apply_matrix, apply_packed, span
from rforce.kernels.strips import apply_strips, gather_sums
from rforce.kernels.threads import PART_BYTES, count_parts, own_range, share
from rforce.kernels.vectors import (
    add_drive,
    add_intercept,
    add_to,
    differ,
    read_out,
    rows_of_lines,
    tanh_into,
)

_STAGE_BYTES = 60_000
"""The least of J that is worth a thread at one stage of a step."""
_MEETING_BYTES = 350_000
"""Threads could have read this much of a J in strips while they meet."""
_MOVE = 200
"""To move a unit takes about as long as to read half this many weights."""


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
    team: Array, outgoing: Array, words: Array, strips: Array, change: Array, rates: Array,
    backwards: bool, current: Array,
) -> None:  # fmt: skip
    if words.size:
        apply_packed(team, words, rates, backwards, current)
    elif strips.size:
        apply_strips(team, strips, change, rates, backwards, current)
    elif outgoing.size:
        apply_matrix(team, outgoing, rates, backwards, current)


@inner_kernel
def _move(
    state: Array, total: Array, noise: Array, row: int, leak: float, first: int, stop: int
) -> None:
    for i in range(np.uint64(first), np.uint64(stop)):
        state[i] += leak * (total[i] - state[i])
    if noise.size:
        for i in range(np.uint64(first), np.uint64(stop)):
            state[i] += noise[row, i]


@inlined
def _move_block(first: int, stop: int, sums: Array, both: Array, units: Any) -> None:
    is_half, known, total, state, rates, noise, row, leak, power, refractory = units
    for i in range(np.uint64(first), np.uint64(stop)):
        total[i] += sums[0, i] if is_half else known[i]
    _move(state, total, noise, row, leak, first, stop)
    activate(state[first:stop], power, refractory, rates[first:stop])
    for i in range(np.uint64(first), np.uint64(stop)):
        both[1, i] = rates[i]


@inner_kernel
def _stage(
    part: int, parts: int, sent: int, moved: int, goal: int, outgoing: Array, both: Array,
    all_sums: Array, all_rows: Array, units: Any, backwards: bool,
) -> None:  # fmt: skip
    """Send the rates from `sent` to `moved` to the units beyond, and move those up to `goal`.

    The three are distances along the pass. Part 0 does the moving, and so has fewer receivers.
    """
    size, sums, rows = len(outgoing), all_sums[2 * part : 2 * part + 2], all_rows[part]
    end = -(-size // BLOCK) * BLOCK
    moving = (goal - moved) * (goal - moved + _MOVE) // (2 * max(moved - sent, 1))
    edge = max(goal, (moved + (size - moved + moving) // parts - moving) // LINE * LINE)
    if part:
        near, far = own_range(part - 1, parts - 1, (end if backwards else size) - edge, LINE)
        first, stop = span(edge + near, edge + far, size, backwards)
        _copy_sums(all_sums, first, stop, sums)
    else:
        first, stop = span(moved, edge if parts > 1 else end, size, backwards)
    for near in range(sent, moved, BLOCK):
        sources = span(near, near + BLOCK, size, backwards)
        add_block(outgoing, sources, (first, stop), both, sums, rows)
    if part:
        _copy_sums(sums, first, stop, all_sums)
        return
    for near in range(moved, goal, BLOCK):
        first, stop = span(near, near + BLOCK, size, backwards)
        _move_block(first, stop, sums, both, units)
        add_block(outgoing, (first, stop), span(near, goal, size, backwards), both, sums, rows)


@inner_kernel
def _copy_sums(sums: Array, first: int, stop: int, copy: Array) -> None:
    """A helper adds to a copy, since cores that write side by side fetch each other's lines."""
    for row in range(2):
        for i in range(np.uint64(first), np.uint64(stop)):
            copy[row, i] = sums[row, i]


@kernel
def _pass_by_rows(
    team: Array, threads: int, outgoing: Array, both: Array, sums: Array, units: Any,
    backwards: bool,
) -> None:  # fmt: skip
    """Each stage moves more units while the last ones' rates are sent on to the rest."""
    size, rows = len(outgoing), np.empty((threads, 2 * BLOCK), np.int64)
    sent = moved = 0
    while moved < size:
        width, left = moved - sent, size - moved
        parts = max(1, min(threads, width * left * outgoing.itemsize // _STAGE_BYTES))
        if parts > 1:  # as far as part 0 gets while the others send to all the units beyond
            reach = width * parts / (parts - 1)
            reach = math.sqrt(reach**2 + 2 * width * left / (parts - 1)) - reach
            goal = moved + max(1, int(reach) // BLOCK) * BLOCK
        elif threads > 1 and not moved:
            goal = BLOCK
        else:
            goal = -(-size // BLOCK) * BLOCK
        stage = sent, moved, goal, outgoing, both, sums, rows, units, backwards
        share(team, parts, _stage, stage)
        sent, moved = moved, goal


@inner_kernel
def _pass_by_strips(
    team: Array, threads: int, strips: Array, both: Array, sums: Array, units: Any, backwards: bool
) -> None:
    """Threads take a few long stretches: each costs a meeting, but a longer one more reading."""
    size = strips.shape[1]
    blocks = -(-size // BLOCK)
    stretches = round(math.sqrt(strips.nbytes / (threads * _MEETING_BYTES))) or 1
    length, end = BLOCK * (-(-blocks // stretches) if threads > 1 else 1), BLOCK * blocks
    before = moved = 0
    while before < end:
        goal = min(moved + length, end)
        share(team, threads, gather_sums, (strips, both, sums, before, moved, goal, backwards))
        for near in range(moved, goal, BLOCK):
            first, stop = span(near, near + BLOCK, size, backwards)
            _move_block(first, stop, sums, both, units)
        before, moved = moved, goal


@kernel
def _step_by_triangle(
    team: Array, outgoing: Array, strips: Array, half: Array, units: Any, backwards: bool
) -> None:
    """Move all `units`, whose `total` lacks only J r, which is `known` or begun in `half`."""
    size, is_half, rates = half.size, units[0], units[4]
    threads = count_parts(team, size * half.nbytes // (2 * PART_BYTES))
    both, sums = np.zeros((2, size), half.dtype), rows_of_lines(2 * threads, size + LINE, half)
    sums[:2] = 0
    if is_half:
        for i in range(size):
            both[0, i], sums[0, i] = rates[i], half[i]
    if strips.size:
        _pass_by_strips(team, threads, strips, both, sums, units, backwards)
    else:
        _pass_by_rows(team, threads, outgoing, both, sums, units, backwards)
    for i in range(size):
        half[i] = sums[1, i]


@ordered_kernel
def complete(
    outgoing: Array, strips: Array, half: Array, rates: Array, backwards: bool, current: Array
) -> None:
    """current = J r, to the same bits as the next step, which goes this way, would find."""
    size = rates.size
    both, sums = np.zeros((2, size), half.dtype), rows_of_lines(2, size + LINE, half)
    sums[:] = 0
    for i in range(size):
        both[0, i], sums[0, i] = rates[i], half[i]
    rows = np.empty(2 * BLOCK, np.int64)
    if strips.size:
        gather_sums(0, 1, strips, both, sums, 0, 0, size, backwards)
    for near in range(0, len(outgoing), BLOCK):
        sources = span(near, near + BLOCK, size, backwards)
        targets = span(near + BLOCK, size + BLOCK, size, backwards)
        add_block(outgoing, sources, targets, both, sums, rows)
    for i in range(size):
        current[i] = sums[0, i]


@kernel
def rate_steps(
    team: Array,
    outgoing: Array,
    words: Array,
    strips: Array,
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

    `current` is J times `rates_applied` on entry and on exit. J is `words`, or `strips` plus any
    `change`, or `outgoing` transposed. With none it is zero, unless the caller takes one step at a
    time and sets `current` itself. Given room for a `half` of J r, the steps go by triangles, and
    `current` is out of date wherever `is_half`, which is also returned.
    """
    if start < stop and differ(rates, rates_applied):  # a learner has changed them
        _recurrent_input(team, outgoing, words, strips, change, rates, False, current)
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
            row = step - start
            units = is_half, known, current, state, rates, noise, row, leak, power, refractory
            _step_by_triangle(team, outgoing, strips, half, units, backwards)
            is_half = True
        else:
            _move(state, current, noise, step - start, leak, 0, state.size)
            activate(state, power, refractory, rates)
            _recurrent_input(team, outgoing, words, strips, change, rates, backwards, current)
            change = change[:0]
            if not outgoing.size + strips.size:
                current[:] = 0
        read_out(readout, rates, output, outputs, step)
        if intercept.size:
            add_intercept(intercept, output, outputs, step)
    for i in range(rates.size if start < stop else 0):
        rates_applied[i] = rates[i]
    return is_half
