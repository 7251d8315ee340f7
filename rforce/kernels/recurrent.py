"""J r, which is most of a rate network's time, and all of it spent reading J.

Going through J in alternate directions finds its last part still in the CPU's nearer caches.

`add_block` halves the reading: each weight that is fetched serves two steps.
Units move a block at a time. Once a block has moved, its old and its new rates are both known,
so one pass through its weights onto the blocks still to move finishes their J r, and begins the
next step's. That covers one triangle of J. The next step goes the other way, through the other.
Between steps, `half` holds the part of J r that comes from the triangle just read.
"""

import numpy as np

from rforce.arrays import Array
from rforce.kernels.codes import PANEL
from rforce.kernels.compiler import inner_kernel, kernel, ordered_kernel
from rforce.kernels.simd import BYTES, fma, halves, load, prefetch, splat, store
from rforce.kernels.vectors import add_rows

BLOCK = 64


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
    if not outgoing.size:
        total[:] = 0
        return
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


@inner_kernel
def block_of(position: int, size: int, backwards: bool) -> tuple[int, int]:
    """The units that move at this position of a pass."""
    first = BLOCK * ((size - 1) // BLOCK - position if backwards else position)
    return first, min(first + BLOCK, size)


@inner_kernel
def add_block(
    outgoing: Array,
    sources: tuple[int, int],
    targets: tuple[int, int],
    rates: Array,
    sums: Array,
    rows: Array,
) -> None:
    """For both rows k, sums[k, targets] += J[targets, sources] · rates[k, sources], in order.

    `rows` is scratch space for a block.
    """
    size, lanes = outgoing.shape[1], BYTES // outgoing.itemsize
    count = 0
    for source in range(np.uint64(sources[0]), np.uint64(sources[1])):
        rows[np.uint64(count)] = source
        count += (rates[0, source] != 0) | (rates[1, source] != 0)
    first, stop = targets
    whole, second = stop - (stop - first) % lanes, sums.shape[1]
    fours = count - count % 4
    for j in range(0, fours, 4):
        ra, rb = np.uint64(rows[j]), np.uint64(rows[j + 1])
        rc, rd = np.uint64(rows[j + 2]), np.uint64(rows[j + 3])
        a, b, c, d = rows[j] * size, rows[j + 1] * size, rows[j + 2] * size, rows[j + 3] * size
        oa, ob = splat(sums, rates[0, ra]), splat(sums, rates[0, rb])
        oc, od = splat(sums, rates[0, rc]), splat(sums, rates[0, rd])
        na, nb = splat(sums, rates[1, ra]), splat(sums, rates[1, rb])
        nc, nd = splat(sums, rates[1, rc]), splat(sums, rates[1, rd])
        for i in range(first, whole, lanes):
            xa, xb = load(outgoing, a + i), load(outgoing, b + i)
            xc, xd = load(outgoing, c + i), load(outgoing, d + i)
            old, new = load(sums, i), load(sums, second + i)
            store(sums, i, fma(od, xd, fma(oc, xc, fma(ob, xb, fma(oa, xa, old)))))
            store(sums, second + i, fma(nd, xd, fma(nc, xc, fma(nb, xb, fma(na, xa, new)))))
    for j in range(fours, count):
        row = rows[j]
        a, oa, na = np.int64(row) * size, splat(sums, rates[0, row]), splat(sums, rates[1, row])
        for i in range(first, whole, lanes):
            xa = load(outgoing, a + i)
            store(sums, i, fma(oa, xa, load(sums, i)))
            store(sums, second + i, fma(na, xa, load(sums, second + i)))
    for target in range(np.uint64(whole), np.uint64(stop)):
        old_sum, new_sum = sums[0, target], sums[1, target]
        for j in range(count):
            weight = outgoing[np.uint64(rows[j]), target]
            old_sum += rates[0, np.uint64(rows[j])] * weight
            new_sum += rates[1, np.uint64(rows[j])] * weight
        sums[0, target], sums[1, target] = old_sum, new_sum


@ordered_kernel
def complete(outgoing: Array, half: Array, rates: Array, backwards: bool, current: Array) -> None:
    """current = J r, to the same bits as the next step, which goes this way, would find."""
    size = rates.size
    both, sums = np.zeros((2, size), half.dtype), np.zeros((2, padded(size)), half.dtype)
    for i in range(size):
        both[0, i], sums[0, i] = rates[i], half[i]
    rows = np.empty(BLOCK, np.int64)
    for position in range(-(-size // BLOCK)):
        first, stop = block_of(position, size, backwards)
        add_block(
            outgoing, (first, stop), (0, first) if backwards else (stop, size), both, sums, rows
        )
    for i in range(size):
        current[i] = sums[0, i]


@ordered_kernel
def padded(size: int) -> int:
    """A row length that keeps the second row of sums aligned."""
    return -(-size // 16) * 16
