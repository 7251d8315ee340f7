"""J r, which is most of a rate network's time, and all of it spent reading J.

Going through J in alternate directions finds its last part still in the CPU's nearer caches.
"""

import numpy as np

from rforce.arrays import Array
from rforce.kernels.codes import PANEL
from rforce.kernels.compiler import kernel, ordered_kernel
from rforce.kernels.simd import BYTES, fma, halves, load, prefetch, splat, store
from rforce.kernels.vectors import add_rows


@kernel
def change_matrix(outgoing: Array, change: Array, rows: Array) -> None:
    """J ← J + post·preᵀ for these sources, where `change` has the rows post and pre."""
    for source in rows:
        row, weight = outgoing[source], change[1, source]
        for i in range(row.size):
            row[i] += weight * change[0, i]


@ordered_kernel
def _change_and_add(
    outgoing: Array, change: Array, rows: Array, weights: Array, total: Array
) -> None:
    """`change_matrix` and `add_rows` in one pass and to the same bits, for rows in fours."""
    size, lanes = total.size, BYTES // outgoing.itemsize
    whole = size - size % lanes
    for j in range(0, rows.size, 4):
        a, b, c, d = rows[j] * size, rows[j + 1] * size, rows[j + 2] * size, rows[j + 3] * size
        wa, wb = splat(total, weights[j]), splat(total, weights[j + 1])
        wc, wd = splat(total, weights[j + 2]), splat(total, weights[j + 3])
        pa, pb = splat(total, change[1, rows[j]]), splat(total, change[1, rows[j + 1]])
        pc, pd = splat(total, change[1, rows[j + 2]]), splat(total, change[1, rows[j + 3]])
        for i in range(0, whole, lanes):
            post = load(change, i)
            xa, xb = fma(pa, post, load(outgoing, a + i)), fma(pb, post, load(outgoing, b + i))
            xc, xd = fma(pc, post, load(outgoing, c + i)), fma(pd, post, load(outgoing, d + i))
            store(total, i, fma(wd, xd, fma(wc, xc, fma(wb, xb, fma(wa, xa, load(total, i))))))
            store(outgoing, a + i, xa)
            store(outgoing, b + i, xb)
            store(outgoing, c + i, xc)
            store(outgoing, d + i, xd)
        for k in range(j, j + 4):
            row, pre, weight = np.uint64(rows[k]), change[1, rows[k]], weights[k]
            for rest in range(np.uint64(whole), np.uint64(size)):
                outgoing[row, rest] += pre * change[0, rest]
                total[rest] += weight * outgoing[row, rest]


@kernel
def apply_matrix(
    outgoing: Array, change: Array, rates: Array, backwards: bool, total: Array
) -> None:
    """total = J r, summed in J's precision and skipping the units whose rate is zero.

    A `change` that is not empty is made on the way, to the same bits as by `change_matrix`.
    """
    size = rates.size
    rows, weights = np.empty(size, np.int64), np.empty(size, outgoing.dtype)
    count, first, step = 0, size - 1 if backwards else 0, -1 if backwards else 1
    for position in range(size):
        rows[position] = first + step * position
        count += rates[position] != 0
    if count == size or change.size:  # the usual case, which vectorises
        count = size
        if backwards:
            for position in range(size):
                weights[position] = rates[np.uint64(size - 1 - position)]
        else:
            for position in range(size):
                weights[position] = rates[position]
    else:
        count = 0
        for position in range(size):
            unit = np.uint64(rows[position])
            rows[np.uint64(count)], weights[np.uint64(count)] = unit, rates[unit]
            count += rates[unit] != 0

    partial, done = np.zeros(size, outgoing.dtype), 0
    if change.size:
        done = size - size % 4
        _change_and_add(outgoing, change, rows[:done], weights, partial)
        change_matrix(outgoing, change, rows[done:])
    add_rows(outgoing, rows[done:], weights[done:], count - done, partial)
    for i in range(size):
        total[i] = partial[i]


@kernel
def apply_packed(words: Array, rates: Array, backwards: bool, total: Array) -> None:
    """total = J r for a J in bfloat16, with a panel of receivers' sums held in registers."""
    weights = rates.astype(np.float32)
    sums = np.empty(len(words) * PANEL, np.float32)
    for position in range(len(words)):
        panel = len(words) - 1 - position if backwards else position
        a = b = c = d = e = f = g = h = splat(sums, 0.0)
        source, at = 0, panel * words[0].size
        while True:  # in this form, LLVM keeps the loop free of multiplications
            rate = splat(sums, weights[np.uint64(source)])
            prefetch(words, at + 512)
            prefetch(words, at + 528)
            low, high = halves(load(words, at))
            a, b = fma(rate, low, a), fma(rate, high, b)
            low, high = halves(load(words, at + 8))
            c, d = fma(rate, low, c), fma(rate, high, d)
            low, high = halves(load(words, at + 16))
            e, f = fma(rate, low, e), fma(rate, high, f)
            low, high = halves(load(words, at + 24))
            g, h = fma(rate, low, g), fma(rate, high, h)
            source, at = source + 1, at + PANEL // 2
            if source == weights.size:
                break
        for place, vector in enumerate((a, b, c, d, e, f, g, h)):
            store(sums, panel * PANEL + 8 * place, vector)
    for i in range(total.size):
        total[i] = sums[i]
