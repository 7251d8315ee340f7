"""Steps of an echo state network."""

import numpy as np

from rforce.arrays import Array
from rforce.kernels.compiler import kernel
from rforce.kernels.recurrent import apply_matrix
from rforce.kernels.vectors import add_drive, add_intercept, add_to, read_out, tanh_into


@kernel
def esn_steps(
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
) -> None:
    """r += leak·(x − r), then x = tanh(J x + W_f z + W_in u), for the steps `start` to `stop`."""
    current = np.empty(state.size)
    for step in range(start, stop):
        for i in range(state.size):
            rates[i] += leak * (state[i] - rates[i])
        apply_matrix(outgoing, outgoing[:0], state, (steps_taken + step - start) % 2 == 0, current)
        add_drive(feedback, output, input_weights, values, channels, step, current)
        if biases.size:
            add_to(biases, current)
        tanh_into(current, state)
        read_out(readout, rates, output, outputs, step)
        if intercept.size:
            add_intercept(intercept, output, outputs, step)
