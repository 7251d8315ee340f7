"""Steps of an echo state network."""

import numpy as np

from rforce.arrays import Array
from rforce.kernels.compiler import kernel
from rforce.kernels.recurrent import apply_matrix
from rforce.kernels.vectors import add_drive, add_intercept, add_to, read_out, tanh_into


@kernel
def _follow(state: Array, leak: float, rates: Array) -> None:
    for i in range(state.size):
        rates[i] += leak * (state[i] - rates[i])


@kernel
def esn_steps(
    team: Array,
    outgoing: Array,
    feedback: Array,
    input_weights: Array,
    readout: Array,
    biases: Array,
    intercept: Array,
    state: Array,
    rates: Array,
    output: Array,
    values: Array,
    channels: Array,
    outputs: Array,
    start: int,
    stop: int,
    steps_taken: int,
    leak: float,
    reads_rates: bool,
) -> None:
    """r += leak·(x − r), then x = tanh(J x + W_f z + W_in u), for the steps `start` to `stop`.

    With `reads_rates`, J r takes the place of J x, and r follows the new x.
    """
    current, source = np.empty(state.size), rates if reads_rates else state
    for step in range(start, stop):
        if not reads_rates:
            _follow(state, leak, rates)
        backwards = (steps_taken + step - start) % 2 == 0
        apply_matrix(team, outgoing, source, backwards, current)
        add_drive(feedback, output, input_weights, values, channels, step, current)
        if biases.size:
            add_to(biases, current)
        tanh_into(current, state)
        if reads_rates:
            _follow(state, leak, rates)
        read_out(readout, rates, output, outputs, step)
        if intercept.size:
            add_intercept(intercept, output, outputs, step)
