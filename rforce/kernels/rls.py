"""The inner loops of recursive least squares."""

import math

import numpy as np

from rforce.arrays import Array
from rforce.kernels.compiler import kernel


@kernel
def _add_four_rows(lower: Array, first: int, vector: Array, total: Array) -> None:
    """Add to `total` what four rows of the triangle, and their mirror image, give."""
    a, b, c, d = first, first + 1, first + 2, first + 3
    va, vb, vc, vd = vector[a], vector[b], vector[c], vector[d]
    sa = sb = sc = sd = 0.0
    for i in range(first):
        pa, pb, pc, pd, vi = lower[a, i], lower[b, i], lower[c, i], lower[d, i], vector[i]
        total[i] += va * pa + vb * pb + vc * pc + vd * pd
        sa += pa * vi
        sb += pb * vi
        sc += pc * vi
        sd += pd * vi
    total[a] += sa + lower[a, a] * va + lower[b, a] * vb + lower[c, a] * vc + lower[d, a] * vd
    total[b] += sb + lower[b, a] * va + lower[b, b] * vb + lower[c, b] * vc + lower[d, b] * vd
    total[c] += sc + lower[c, a] * va + lower[c, b] * vb + lower[c, c] * vc + lower[d, c] * vd
    total[d] += sd + lower[d, a] * va + lower[d, b] * vb + lower[d, c] * vc + lower[d, d] * vd


@kernel
def apply_inverse(lower: Array, deferred: Array, count: int, rates: Array, total: Array) -> None:
    """total = P r, with P = (the symmetric matrix of the triangle `lower`) − Σⱼ kⱼkⱼᵀ."""
    size = total.size
    whole = size - size % 4
    total[:] = 0
    for first in range(0, whole, 4):
        _add_four_rows(lower, first, rates, total)
    for row in range(whole, size):
        for i in range(row):
            total[i] += lower[row, i] * rates[row]
            total[row] += lower[row, i] * rates[i]
        total[row] += lower[row, row] * rates[row]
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
