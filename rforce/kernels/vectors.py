"""Vector operations that the other kernels share.

Every weight matrix is stored with one row to each source, so that a source that is silent
costs nothing. Loops start at 0 and index whole rows, which is the form that LLVM vectorises.
"""

import numpy as np

from rforce.arrays import Array
from rforce.kernels.compiler import inner_kernel, inner_loop, kernel


@kernel
def rows_of_lines(count: int, size: int, like: Array) -> Array:
    """Empty rows of at least this size, each of which begins on a cache line."""
    length = (size // 16 + 2) * 16
    space = np.empty(count * length + 16, like.dtype)
    first = (64 - np.int64(space.ctypes.data) % 64) % 64 // like.itemsize
    return space[first : first + count * length].reshape(count, length)


@inner_kernel
def add_rows(
    matrix: Array, rows: Array, weights: Array, count: int, first: int, total: Array
) -> None:
    """total += Σⱼ weights[j] · matrix[rows[j], first:], over the first `count` j, in order."""
    whole = count - count % 8
    for j in range(0, whole, 8):
        a, b, c, d = rows[j], rows[j + 1], rows[j + 2], rows[j + 3]
        e, f, g, h = rows[j + 4], rows[j + 5], rows[j + 6], rows[j + 7]
        wa, wb, wc, wd = weights[j], weights[j + 1], weights[j + 2], weights[j + 3]
        we, wf, wg, wh = weights[j + 4], weights[j + 5], weights[j + 6], weights[j + 7]
        for i in range(total.size):
            k = np.uint64(first + i)
            t = total[i] + wa * matrix[a, k] + wb * matrix[b, k]
            t = t + wc * matrix[c, k] + wd * matrix[d, k] + we * matrix[e, k]
            total[i] = t + wf * matrix[f, k] + wg * matrix[g, k] + wh * matrix[h, k]
    for j in range(whole, count):
        row, weight = rows[j], weights[j]
        for i in range(total.size):
            total[i] += weight * matrix[row, np.uint64(first + i)]


@kernel
def add_drive(
    feedback: Array,
    output: Array,
    input_weights: Array,
    values: Array,
    channels: Array,
    step: int,
    total: Array,
) -> None:
    """total += W_f z + W_in u[step]."""
    for row in range(output.size):
        weight = output[row]
        for i in range(total.size):
            total[i] += weight * feedback[row, i]
    for j in range(values.shape[1]):
        row, weight = channels[step, j], values[step, j]
        if weight != 0:
            for i in range(total.size):
                total[i] += weight * input_weights[row, i]


@inner_loop
def read_out(readout: Array, rates: Array, output: Array, outputs: Array, step: int) -> None:
    """z = wᵀr over the units that the readout sees, into `output` and `outputs[step]`."""
    for row in range(output.size):
        total = 0.0
        for i in range(readout.shape[1]):
            total += readout[row, i] * rates[i]
        output[row] = total
        outputs[step, row] = total


@inner_loop
def add_to(values: Array, total: Array) -> None:
    """total += values, if there are any."""
    for i in range(values.size):
        total[i] += values[i]


@inner_loop
def add_intercept(intercept: Array, output: Array, outputs: Array, step: int) -> None:
    for row in range(intercept.size):
        output[row] += intercept[row]
        outputs[step, row] = output[row]


@kernel
def tanh_into(values: Array, result: Array) -> None:
    """tanh to a few ulps, in a form that vectorises. The C library's takes ten times as long."""
    for i in range(values.size):
        value = values[i]
        magnitude = abs(value)
        u = (20.0 if magnitude > 20.0 else magnitude) / 128
        # expm1(2|x|/256) by its series, then expm1(2y) = expm1(y)·(expm1(y) + 2) eight times.
        tail = 1 / 24 + u * (1 / 120 + u * (1 / 720 + u * (1 / 5040)))
        grown = u * (1 + u * (1 / 2 + u * (1 / 6 + u * tail)))
        for _ in range(8):
            grown *= grown + 2
        ratio = grown / (grown + 2)
        result[i] = -ratio if value < 0 else ratio


@inner_loop
def differ(left: Array, right: Array) -> bool:
    count = 0
    for i in range(left.size):
        count += left[i] != right[i]
    return count > 0


@kernel
def gather(vector: Array, order: Array, signs: Array) -> Array:
    """vector[order] · signs, in the type of the signs."""
    result = np.empty_like(signs)
    for i in range(signs.size):
        result[i] = vector[order[i]] * signs[i]
    return result


@kernel
def scatter(vector: Array, order: Array, signs: Array) -> Array:
    """The inverse of `gather`."""
    result = np.empty_like(signs)
    for i in range(signs.size):
        result[order[i]] = vector[i] * signs[i]
    return result
