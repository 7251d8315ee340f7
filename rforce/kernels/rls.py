"""Recursive least squares on Bierman's factors, P = U D Uᵀ with U unit upper triangular.

U is kept in `blocks` of four columns. A block holds one vector of rows of each column in turn,
down to the vector that has the diagonal, so that an update reads U as one stream. The ones on the
diagonal and the zeros below it are stored: an update leaves them as they are.
"""

import numpy as np

from rforce.arrays import Array
from rforce.kernels.compiler import kernel
from rforce.kernels.simd import BYTES, fma, load, prefetch, splat, store, total

_NEGLIGIBLE = 1e-18
"""A rate below this, times √α, would only fill float32 with slow subnormal numbers."""
_MOST_GROWTH = 100.0
"""Forgetting inflates D without bound wherever the rates never go. It stops at this over α."""


@kernel
def blocks_length(size: int, itemsize: int) -> int:
    """The elements that U takes, with one more block, which an update looks ahead into."""
    lanes, length = BYTES // itemsize, 0
    for first in range(0, size + 4, 4):
        length += 4 * (first // lanes + 1) * lanes
    return length


@kernel
def copy_factors(blocks: Array, sizes: Array, upper: Array, into_blocks: bool) -> None:
    """Between several U in blocks and their entries above the diagonal, column by column."""
    lanes, start, entry = BYTES // blocks.itemsize, 0, 0
    for size in sizes:
        block = start
        for column in range(size):
            top = block + column % 4 * lanes
            blocks[top + 4 * (column - column % lanes) + column % lanes] = 1
            for row in range(column if upper.size else 0):
                place = top + 4 * (row - row % lanes) + row % lanes
                if into_blocks:
                    blocks[place] = upper[entry + row]
                else:
                    upper[entry + row] = blocks[place]
            entry += column
            if column % 4 == 3:
                block += 4 * (column // lanes + 1) * lanes
        start += blocks_length(size, blocks.itemsize)


@kernel
def rls_gain(
    blocks: Array, diagonal: Array, rates: Array, alpha: float, forgetting: float, gain: Array
) -> None:
    """Take r into the factors, and set gain to the new P r. With `forgetting` 0, only P r.

    While a block is updated from the nearest cache, the next one streams in and meets r.
    """
    size, lanes = diagonal.size, BYTES // blocks.itemsize
    padded = size + 2 * lanes
    r, k = np.zeros(padded, blocks.dtype), np.zeros(padded, blocks.dtype)
    d, sums = np.zeros(padded), np.empty(padded)
    smallest = _NEGLIGIBLE * min(1.0, np.sqrt(alpha))
    for i in range(size):
        r[i], d[i] = (0.0 if abs(rates[i]) < smallest else rates[i]), diagonal[i]

    s, learning = forgetting or 1.0, -1.0 if forgetting else 0.0
    zero, x = splat(blocks, 0.0), load(r, 0)
    fa, fb = fma(load(blocks, 0), x, zero), fma(load(blocks, lanes), x, zero)
    fc, fe = fma(load(blocks, 2 * lanes), x, zero), fma(load(blocks, 3 * lanes), x, zero)
    block = 0
    for j in range(0, size, 4):
        pa, pb, pc, pe = total(fa), total(fb), total(fc), total(fe)
        va, vb, vc, ve = d[j] * pa, d[j + 1] * pb, d[j + 2] * pc, d[j + 3] * pe
        sb = s + va * pa
        sc = sb + vb * pb
        se = sc + vc * pc
        la, lb = splat(blocks, learning * pa / s), splat(blocks, learning * pb / sb)
        lc, le = splat(blocks, learning * pc / sc), splat(blocks, learning * pe / se)
        wa, wb, wc, we = splat(blocks, va), splat(blocks, vb), splat(blocks, vc), splat(blocks, ve)
        sums[j], sums[j + 1], sums[j + 2], sums[j + 3] = s, sb, sc, se
        s = sums[j + 4] = se + ve * pe

        rows = (j // lanes + 1) * lanes
        following = block + 4 * rows
        fa = fb = fc = fe = zero
        for i in range(0, rows, lanes):
            p, q = block + 4 * i, following + 4 * i
            prefetch(blocks, q + 32 * lanes)
            prefetch(blocks, q + 34 * lanes)
            a, b = load(blocks, p), load(blocks, p + lanes)
            c, e = load(blocks, p + 2 * lanes), load(blocks, p + 3 * lanes)
            ka = load(k, i)
            kb = fma(wa, a, ka)
            kc = fma(wb, b, kb)
            ke = fma(wc, c, kc)
            store(blocks, p, fma(la, ka, a))
            store(blocks, p + lanes, fma(lb, kb, b))
            store(blocks, p + 2 * lanes, fma(lc, kc, c))
            store(blocks, p + 3 * lanes, fma(le, ke, e))
            store(k, i, fma(we, e, ke))
            x = load(r, i)
            fa, fb = fma(load(blocks, q), x, fa), fma(load(blocks, q + lanes), x, fb)
            fc, fe = (
                fma(load(blocks, q + 2 * lanes), x, fc),
                fma(load(blocks, q + 3 * lanes), x, fe),
            )
        if (j + 4) % lanes == 0:  # the next block is one vector taller
            q, x = following + 4 * rows, load(r, rows)
            fa, fb = fma(load(blocks, q), x, fa), fma(load(blocks, q + lanes), x, fb)
            fc, fe = (
                fma(load(blocks, q + 2 * lanes), x, fc),
                fma(load(blocks, q + 3 * lanes), x, fe),
            )
        block = following

    scale = 1 / s if forgetting else 1.0
    for i in range(size):
        gain[i] = scale * k[i]
    if forgetting:
        most = _MOST_GROWTH / alpha
        for i in range(size):
            shrunk = d[i] * sums[i] / (sums[i + 1] * forgetting)
            diagonal[i] = most if shrunk > most else shrunk


@kernel
def correct_readout(readout: Array, gain: Array, output: Array, target: Array) -> None:
    """w ← w − gain·eᵀ, with the error e = z − f."""
    for row in range(output.size):
        error = output[row] - target[row]
        for i in range(gain.size):
            readout[row, i] -= error * gain[i]


@kernel
def rls_step(
    blocks: Array, diagonal: Array, rates: Array, alpha: float, forgetting: float, gain: Array,
    readout: Array, output: Array, target: Array,
) -> None:  # fmt: skip
    """`rls_gain` and `correct_readout` in one call, which a small network notices."""
    if rates.size < gain.size or readout.shape[1] < gain.size:
        raise ValueError("P is for more rates than the readout has.")
    rls_gain(blocks, diagonal, rates, alpha, forgetting, gain)
    correct_readout(readout, gain, output, target)


@kernel
def correct_units(
    blocks: Array,
    diagonal: Array,
    counts: Array,
    alpha: float,
    forgetting: float,
    sources: Array,
    rates: Array,
    errors: Array,
    outgoing: Array,
    current: Array,
) -> None:
    """Jᵢ ← Jᵢ − eᵢ·c·k over the sources of each unit i, keeping `current` equal to J r.

    The factors and `sources` hold one unit after another; unit i has `counts[i]` sources.
    """
    first = block = 0
    for unit in range(counts.size):
        count = counts[unit]
        own = sources[first : first + count]
        seen, gain = rates[own], np.empty(count)
        rls_gain(blocks[block:], diagonal[first : first + count], seen, alpha, forgetting, gain)
        for j in range(count):
            change = errors[unit] * gain[j]
            outgoing[own[j], unit] -= change
            current[unit] -= change * seen[j]
        first += count
        block += blocks_length(count, blocks.itemsize)
