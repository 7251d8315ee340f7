"""The inner loops of recursive least squares."""

import math

import numpy as np

from rforce.arrays import Array
from rforce.kernels.compiler import kernel


@kernel
def _add_six_rows(lower: Array, first: int, vector: Array, total: Array) -> None:
    """Add what six rows give to the left of column `first`, and what their mirror image gives."""
    a, b, c, d, e, f = first, first + 1, first + 2, first + 3, first + 4, first + 5
    va, vb, vc, vd, ve, vf = vector[a], vector[b], vector[c], vector[d], vector[e], vector[f]
    sa = sb = sc = sd = se = sf = 0.0
    for i in range(first):
        pa, pb, pc = lower[a, i], lower[b, i], lower[c, i]
        pd, pe, pf = lower[d, i], lower[e, i], lower[f, i]
        vi = vector[i]
        total[i] += va * pa + vb * pb + vc * pc + vd * pd + ve * pe + vf * pf
        sa, sb, sc = sa + pa * vi, sb + pb * vi, sc + pc * vi
        sd, se, sf = sd + pd * vi, se + pe * vi, sf + pf * vi
    total[a], total[b], total[c], total[d], total[e], total[f] = sa, sb, sc, sd, se, sf
    for row in range(6):
        for column in range(6):
            entry = lower[np.uint64(first + max(row, column)), np.uint64(first + min(row, column))]
            total[np.uint64(first + row)] += entry * vector[np.uint64(first + column)]


@kernel
def apply_inverse(lower: Array, deferred: Array, count: int, rates: Array, total: Array) -> None:
    """total = P r, with P = (the symmetric matrix of the triangle `lower`) − Σⱼ kⱼkⱼᵀ."""
    size = total.size
    whole = size - size % 6
    for first in range(0, whole, 6):
        _add_six_rows(lower, first, rates, total)
    for row in range(whole, size):
        own, row_sum = rates[row], lower[row, row] * rates[row]
        for i in range(row):
            total[i] += lower[row, i] * own
            row_sum += lower[row, i] * rates[i]
        total[row] = row_sum
    for j in range(count):
        overlap = 0.0
        for i in range(size):
            overlap += deferred[j, i] * rates[i]
        for i in range(size):
            total[i] -= overlap * deferred[j, i]


@kernel
def rls_gain(lower: Array, deferred: Array, count: int, rates: Array, gain: Array) -> None:
    """gain = c·k with k = P r and c = 1/(1 + rᵀk). Row `count` of `deferred` receives √c·k."""
    apply_inverse(lower, deferred, count, rates, gain)
    overlap = 0.0
    for i in range(gain.size):
        overlap += gain[i] * rates[i]
    factor = 1 / (1 + overlap)
    # A P that has lost its definiteness gives NaN here, and the trial ends as diverged.
    root = math.sqrt(factor) if factor >= 0 else np.nan
    for i in range(gain.size):
        deferred[count, i] = root * gain[i]
        gain[i] *= factor


@kernel
def correct_readout(readout: Array, gain: Array, output: Array, target: Array) -> None:
    """w ← w − gain·eᵀ, with the error e = z − f."""
    for row in range(output.size):
        error = output[row] - target[row]
        for i in range(gain.size):
            readout[row, i] -= error * gain[i]
