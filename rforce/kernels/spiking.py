"""Euler steps of a spiking network, in which only the neurons that fire cost a row of weights."""

import math

import numpy as np

from rforce.arrays import Array
from rforce.kernels.codes import IZHIKEVICH, THETA
from rforce.kernels.compiler import kernel
from rforce.kernels.vectors import add_rows, add_to

# Added at each step, so that a silent neuron's traces never decay into slow subnormal numbers.
_FLOOR = 1e-100
_COSINE_SERIES = tuple((-1) ** k / math.factorial(2 * k) for k in range(10, -1, -1))


@kernel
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


@kernel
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


@kernel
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


@kernel
def _filter(trace: Array, rise: Array, dt: float, fast: float, slow: float) -> None:
    for i in range(trace.size):
        trace[i] = trace[i] * fast + rise[i] * dt
        rise[i] = rise[i] * slow + _FLOOR


@kernel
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


@kernel
def spiking_steps(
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
    dt, tau_rise, tau_decay, bias, peak, reset, jump = constants[:7]
    membrane = constants[7:]
    fast, slow = math.exp(-dt / tau_rise), math.exp(-dt / tau_decay)
    kick = 1 / (tau_rise * tau_decay)
    current = np.empty(state.size)
    first_feedback = feedback[0] if output.size else np.zeros(state.size)
    other_outputs = np.arange(1, output.size if _has_any(feedback) else 1)
    spikes = 0
    for step in range(start, stop):
        first_output = output[0] if output.size else 0.0
        for i in range(state.size):
            current[i] = synaptic[i] + bias + first_output * first_feedback[i]
            synaptic[i] = synaptic[i] * fast + synaptic_rise[i] * dt
            synaptic_rise[i] = synaptic_rise[i] * slow + _FLOOR
        add_rows(feedback, other_outputs, output[1:], other_outputs.size, current)
        add_rows(input_weights, channels[step], values[step], values.shape[1], current)
        if currents.size:
            add_to(currents[step - start], current)
        if model == THETA:
            fired = _theta(dt, peak, current, state)
        elif model == IZHIKEVICH:
            fired = _izhikevich(membrane, dt, peak, current, state, recovery)
        else:
            fired = _lif(membrane, dt, peak, current, state, recovery)
        spikes += fired

        _filter(rates, rates_rise, dt, fast, slow)
        _filter(decoded, decoded_rise, dt, fast, slow)
        unit = -1
        for _ in range(fired):
            unit = _next_above(state, unit + 1, peak)
            state[unit] = reset
            recovery[unit] += jump
            rates_rise[unit] += kick
            for i in range(state.size):
                synaptic_rise[i] += kick * outgoing[unit, i]
            if unit < readout.shape[1]:
                for row in range(output.size):
                    decoded_rise[row] += kick * readout[row, unit]
            if step < len(raster):
                raster[step, unit] = True
        for row in range(output.size):
            output[row] = outputs[step, row] = decoded[row]
    return spikes
