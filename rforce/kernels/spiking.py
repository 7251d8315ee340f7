"""Euler steps of a spiking network, in which only the neurons that fire cost a row of weights.

A spike reaches other neurons' currents two steps later, so threads meet only at every second step.
For that, the synapses are filtered a step late, and once more after the last step.
"""

import math
from typing import Any

import numpy as np

from rforce.arrays import Array
from rforce.kernels.codes import IZHIKEVICH, THETA
from rforce.kernels.compiler import inlined, inner_kernel, inner_loop, kernel
from rforce.kernels.threads import by_reference, count_parts, own_range, share
from rforce.kernels.vectors import add_rows, add_to, rows_of_lines

# Added at each step, so that a silent neuron's traces never decay into slow subnormal numbers.
_FLOOR = 1e-100
_PART_NEURONS = 1000
"""Fewer are not worth a thread."""
_GROUP = 64
"""Threads divide the neurons at multiples of this, so each keeps its place in a vector loop."""
_GAP = 512
"""A page of float64 between the pieces, since a core that streams up to another's takes it away."""
_COSINE_SERIES = tuple((-1) ** k / math.factorial(2 * k) for k in range(10, -1, -1))


@inner_loop
def _theta(dt: float, peak: float, current: Array, phase: Array) -> int:
    fired = 0
    for i in range(phase.size):
        # 1 + cos θ = 2cos²(θ/2), by a series that vectorises and is exact to rounding.
        half = 0.5 * phase[i] - math.pi * np.rint(phase[i] * (0.5 / math.pi))
        square, cosine = half * half, 0.0
        for coefficient in _COSINE_SERIES:
            cosine = cosine * square + coefficient
        moved = phase[i] + 2 * dt * (1 + cosine * cosine * (math.pi**2 * current[i] - 1))
        phase[i] = moved
        fired += moved >= peak
    return fired


@inner_loop
def _izhikevich(
    constants: Array, dt: float, peak: float, current: Array, voltage: Array, adaptation: Array
) -> int:
    charging, gain, rest, threshold = dt / constants[0], constants[1], constants[2], constants[3]
    adapting, resonance = dt * constants[4], constants[5]
    fired = 0
    for i in range(voltage.size):
        v, u = voltage[i], adaptation[i]
        moved = v + charging * (gain * (v - rest) * (v - threshold) - u + current[i])
        voltage[i] = moved
        adaptation[i] = u + adapting * (resonance * (v - rest) - u) + _FLOOR
        fired += moved >= peak
    return fired


@inner_loop
def _lif(
    constants: Array, dt: float, peak: float, current: Array, voltage: Array, held: Array
) -> int:
    leak = dt / constants[0]
    fired = 0
    for i in range(voltage.size):
        moved = voltage[i] + (0.0 if held[i] > 0 else leak) * (current[i] - voltage[i])
        voltage[i] = moved
        held[i] = held[i] - 1 if held[i] > 0 else 0.0
        fired += moved >= peak
    return fired


@inner_loop
def _filter(trace: Array, rise: Array, dt: float, fast: float, slow: float) -> None:
    for i in range(trace.size):
        trace[i] = trace[i] * fast + rise[i] * dt
        rise[i] = rise[i] * slow + _FLOOR


@inner_loop
def _next_above(values: Array, first: int, level: float) -> int:
    """The next value that reaches the level, of which there must be one. It skips by vectors."""
    while first + 32 <= values.size:
        count = 0
        for i in range(32):
            count += values[np.uint64(first + i)] >= level
        if count:
            break
        first += 32
    while not values[first] >= level:
        first += 1
    return first


@kernel
def _has_any(weights: Array) -> bool:
    """A network with an output for each neuron has no feedback, and is spared reading it."""
    for weight in weights.flat:  # noqa: SIM110  (numba has no generators)
        if weight != 0:
            return True
    return False


@kernel
def follow_readout(
    readout: Array, followed: Array, rates: Array, rates_rise: Array, decoded: Array, rise: Array
) -> None:
    """Recompute wᵀr and wᵀh for each output whose weights differ from the copy `followed`."""
    for row in range(readout.shape[0]):
        changed = 0
        for i in range(readout.shape[1]):
            changed += readout[row, i] != followed[row, i]
        if changed:
            level = slope = 0.0
            for i in range(readout.shape[1]):
                weight = readout[row, i]
                followed[row, i] = weight
                level += weight * rates[i]
                slope += weight * rates_rise[i]
            decoded[row], rise[row] = level, slope


@inner_loop
def _receive(outgoing: Array, spikes: Array, kick: float, first: int, rise: Array) -> None:
    for unit in spikes:
        for i in range(rise.size):
            rise[i] += kick * outgoing[unit, np.uint64(first + i)]


@inner_loop
def _synapses(
    synaptic: Array, rise: Array, bias: float, output: float, feedback: Array, filtering: Any,
    current: Array,
) -> None:  # fmt: skip
    dt, fast, slow, floor = filtering
    for i in range(current.size):
        synaptic[i] = synaptic[i] * fast + rise[i] * dt
        rise[i] = rise[i] * slow + floor
        current[i] = synaptic[i] + bias + output * feedback[i]


@inner_loop
def _copy(values: Array, copy: Array) -> None:
    for i in range(values.size):
        copy[i] = values[i]


@inlined
def _step(piece: int, shared: Any, step: int, arrived: int) -> None:
    """Take in the spikes of two steps ago, move this piece's neurons, and list those that fire.

    All pieces but the first work on copies of their `variables`, from `start` until `stop`.
    """
    (
        model, constants, fast, slow, kick, outgoing, feedback, first_feedback, other_outputs,
        input_weights, variables, values, channels, currents, start, stop, room, fed, fired, spikes,
    ) = shared[0]  # fmt: skip
    dt, _, _, bias, peak, reset, jump = constants[:7]
    first, last = own_range(piece, len(room), first_feedback.size, _GROUP)
    size, turn = last - first, (step - start) % 2

    def own(k: int) -> Array:
        return room[piece, k * size : (k + 1) * size] if piece else variables[k][first:last]

    state, recovery, rates, rates_rise, rise = own(0), own(1), own(2), own(3), own(5)
    current, output, listed = room[piece, 6 * size : 7 * size], fed[turn], fired[2 * piece + turn]
    for k in range(len(variables) if piece and step == start else 0):
        _copy(variables[k][first:last], own(k))
    _receive(outgoing, spikes[turn, :arrived], kick, first, rise)
    filtering = (dt, fast, slow, _FLOOR) if step > start else (0.0, 1.0, 1.0, 0.0)
    first_output = output[0] if output.size else 0.0
    _synapses(own(4), rise, bias, first_output, first_feedback[first:last], filtering, current)
    if step == stop:
        for k in range(len(variables) if piece else 0):
            _copy(own(k), variables[k][first:last])
        return
    add_rows(feedback, other_outputs, output[1:], other_outputs.size, first, current)
    add_rows(input_weights, channels[step], values[step], values.shape[1], first, current)
    if currents.size:
        add_to(currents[step - start, first:last], current)
    if model == THETA:
        count = _theta(dt, peak, current, state)
    elif model == IZHIKEVICH:
        count = _izhikevich(constants[7:], dt, peak, current, state, recovery)
    else:
        count = _lif(constants[7:], dt, peak, current, state, recovery)
    _filter(rates, rates_rise, dt, fast, slow)
    listed[0], unit = count, -1
    for place in range(1, count + 1):
        unit = _next_above(state, unit + 1, peak)
        state[unit] = reset
        recovery[unit] += jump
        rates_rise[unit] += kick
        listed[place] = first + unit


@inner_kernel
def _two_steps(
    part: int, parts: int, shared: Any, pieces: int, first: int, stop: int, even: int, odd: int
) -> None:
    """`even` and `odd` count the spikes that arrive at each."""
    own = own_range(part, parts, pieces, 1)
    for piece in range(own[0], own[1]):
        for step in range(first, stop):
            _step(piece, shared, step, odd if step > first else even)


@inner_kernel
def _steps(
    team: Array, shared: Any, readout: Array, decoded: Array, decoded_rise: Array, output: Array,
    outputs: Array, raster: Array, counts: Array,
) -> int:  # fmt: skip
    _, constants, fast, slow, kick = shared[:5]
    start, stop, room, fed, fired, spikes = shared[-6:]
    reference, pieces, counted = by_reference(shared), len(room), 0
    for step in range(start, stop + 1):
        turn = (step - start) % 2
        if step < stop:
            _filter(decoded, decoded_rise, constants[0], fast, slow)
        if not turn:
            _copy(output, fed[0])
            _copy(decoded, fed[1])
            pair = reference, pieces, step, min(step + 2, stop + 1), counts[0], counts[1]
            share(team, count_parts(team, pieces), _two_steps, pair)
        if step == stop:
            break
        count = 0
        for piece in range(pieces):
            listed = fired[2 * piece + turn]
            for unit in listed[1 : listed[0] + 1]:
                spikes[turn, count] = unit
                count += 1
                if unit < readout.shape[1]:
                    for row in range(output.size):
                        decoded_rise[row] += kick * readout[row, unit]
                if step < len(raster):
                    raster[step, unit] = True
        counts[turn], counted = count, counted + count
        for row in range(output.size):
            output[row] = outputs[step, row] = decoded[row]
    return counted


@kernel
def spiking_steps(
    team: Array,
    model: int,
    constants: Array,
    outgoing: Array,
    feedback: Array,
    input_weights: Array,
    readout: Array,
    state: Array,
    recovery: Array,
    rates: Array,
    rates_rise: Array,
    synaptic: Array,
    synaptic_rise: Array,
    decoded: Array,
    decoded_rise: Array,
    output: Array,
    values: Array,
    channels: Array,
    currents: Array,
    outputs: Array,
    raster: Array,
    start: int,
    stop: int,
) -> int:
    """Take the steps from `start` to `stop`, mark spikes in `raster`, and return their number.

    The rates r, the current J r and the output wᵀr are one linear filter of the spikes, so each
    is filtered by itself and no matrix but the feedback is ever read whole.

    `constants` holds dt, τ_r, τ_d, the bias, the peak, the reset, what a spike adds to
    `recovery`, and then the membrane's own constants. `currents` is empty, or has a further
    current into each neuron for each step from `start` on.
    """
    dt, tau_rise, tau_decay = constants[:3]
    fast, slow = math.exp(-dt / tau_rise), math.exp(-dt / tau_decay)
    kick, size = 1 / (tau_rise * tau_decay), state.size
    first_feedback = feedback[0] if output.size else np.zeros(size)
    other_outputs = np.arange(1, output.size if _has_any(feedback) else 1)
    work = size * (8 + other_outputs.size) // 8  # a neuron takes as long as eight weights
    pieces = max(1, min(len(team), work // _PART_NEURONS, size // _GROUP))
    room = rows_of_lines(pieces, 7 * (size // pieces + 2 * _GROUP) + _GAP, state)
    spikes, counts = np.empty((2, size), np.int64), np.zeros(2, np.int64)  # of the last two steps
    fired = rows_of_lines(2 * pieces, size, counts)  # the same by piece: a count, and its neurons
    variables = state, recovery, rates, rates_rise, synaptic, synaptic_rise
    shared = (
        model, constants, fast, slow, kick, outgoing, feedback, first_feedback, other_outputs,
        input_weights, variables, values, channels, currents, start, stop, room,
        np.empty((2, output.size)), fired, spikes,
    )  # fmt: skip
    counted = _steps(team, shared, readout, decoded, decoded_rise, output, outputs, raster, counts)
    last = (stop - 1 - start) % 2
    _receive(outgoing, spikes[last, : counts[last]], kick, 0, synaptic_rise)
    return counted
