"""J r with half of the reading: each weight that is fetched serves two steps.

Units move a block at a time. Once a block has moved, its old and its new rates are both known,
so one pass through its weights onto the blocks still to move finishes their J r, and begins the
next step's. That covers one triangle of J. The next step goes the other way, through the other.
Between steps, `half` holds the part of J r that comes from the triangle just read.
"""

import numpy as np

from rforce.arrays import Array
from rforce.kernels.compiler import inner_kernel, ordered_kernel
from rforce.kernels.simd import BYTES, fma, load, splat, store

BLOCK = 64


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
