"""J r, which is most of a rate network's time, and all of it spent reading J.

Going through J in alternate directions finds its last part still in the CPU's nearer caches.
"""

import numpy as np

from rforce.arrays import Array
from rforce.kernels.codes import PANEL
from rforce.kernels.compiler import kernel
from rforce.kernels.simd import BYTES, fma, halves, load, prefetch, splat, store
from rforce.kernels.vectors import add_rows

_STREAMED_BYTES = 600_000, 6_000_000
"""From the last-level cache, one stream is fastest. From nearer or farther, many rows at once."""


@kernel
def change_matrix(outgoing: Array, change: Array) -> None:
    """J ← J + post·preᵀ, where `change` has the rows post and pre."""
    for source in range(outgoing.shape[0]):
        weight = change[1, source]
        for i in range(outgoing.shape[1]):
            outgoing[source, i] += weight * change[0, i]


@kernel
def _stream_rows(
    outgoing: Array, rows: Array, weights: Array, count: int, change: Array, total: Array
) -> None:
    """As `add_rows`, two rows at a time while the next two are fetched. It makes any change too."""
    size, lanes = total.size, BYTES // outgoing.itemsize
    whole = size - size % lanes
    for j in range(0, count, 2):
        # A last row without a partner is its own, with no weight and no change.
        first, second = rows[j], rows[min(j + 1, count - 1)]
        a, b = first * size, second * size
        next_a, next_b = rows[min(j + 2, count - 1)] * size, rows[min(j + 3, count - 1)] * size
        weight_a, weight_b = weights[j], weights[j + 1]
        wa, wb = splat(total, weight_a), splat(total, weight_b)
        i = 0
        if change.size:
            pre_a, pre_b = change[1, first], change[1, second] if j + 1 < count else weights[count]
            ca, cb = splat(total, pre_a), splat(total, pre_b)
            while i < whole:
                prefetch(outgoing, next_a + i)
                prefetch(outgoing, next_b + i)
                post = load(change, i)
                x, y = fma(ca, post, load(outgoing, a + i)), fma(cb, post, load(outgoing, b + i))
                store(outgoing, b + i, y)
                store(outgoing, a + i, x)
                store(total, i, fma(wb, y, fma(wa, x, load(total, i))))
                i += lanes
            for rest in range(size - whole):
                outgoing[first, whole + rest] += pre_a * change[0, whole + rest]
                outgoing[second, whole + rest] += pre_b * change[0, whole + rest]
        while i < whole - lanes:
            prefetch(outgoing, next_a + i)
            prefetch(outgoing, next_b + i)
            x, y = load(outgoing, a + i), load(outgoing, b + i)
            store(total, i, fma(wb, y, fma(wa, x, load(total, i))))
            i += lanes
            x, y = load(outgoing, a + i), load(outgoing, b + i)
            store(total, i, fma(wb, y, fma(wa, x, load(total, i))))
            i += lanes
        if i < whole:
            x, y = load(outgoing, a + i), load(outgoing, b + i)
            store(total, i, fma(wb, y, fma(wa, x, load(total, i))))
        for rest in range(whole, size):
            total[rest] += weight_a * outgoing[first, rest]
            total[rest] += weight_b * outgoing[second, rest]


@kernel
def apply_matrix(
    outgoing: Array, change: Array, rates: Array, backwards: bool, total: Array
) -> None:
    """total = J r, summed in J's precision and skipping the units whose rate is zero.

    A `change` that is not empty is made on the way, to the same bits as by `change_matrix`.
    """
    is_streamed = _STREAMED_BYTES[0] < outgoing.nbytes < _STREAMED_BYTES[1]
    rows = np.empty(rates.size, np.int64)
    weights = np.empty(rates.size + 1, outgoing.dtype)
    count, takes_all = 0, change.size > 0 and is_streamed
    for position in range(rates.size):
        unit = np.uint64(rates.size - 1 - position if backwards else position)
        rows[np.uint64(count)], weights[np.uint64(count)] = unit, rates[unit]
        count += takes_all | (rates[unit] != 0)
    weights[count] = 0
    partial = np.zeros(total.size, outgoing.dtype)
    if is_streamed:
        _stream_rows(outgoing, rows, weights, count, change, partial)
    else:
        if change.size:
            change_matrix(outgoing, change)
        add_rows(outgoing, rows, weights, count, partial)
    for i in range(total.size):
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
