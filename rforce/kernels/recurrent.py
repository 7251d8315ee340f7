"""J r, which is most of a rate network's time, and all of it spent reading J.

Going through J in alternate directions finds its last part still in the CPU's nearer caches.

`add_block` halves the reading: each weight that is fetched serves two steps.
Units move a block at a time. Once a block has moved, its old and its new rates are both known,
so one pass through its weights onto the blocks still to move finishes their J r, and begins the
next step's. That covers one triangle of J. The next step goes the other way, through the other.
Between steps, `half` holds the part of J r that comes from the triangle just read.

Threads divide the receivers, so that each sum keeps its order.
"""

from typing import Any

import numpy as np

from rforce.arrays import Array
from rforce.kernels.codes import PANEL
from rforce.kernels.compiler import inlined, inner_kernel, kernel
from rforce.kernels.simd import (
    fma,
    halves,
    lanes_of,
    load,
    load_line,
    prefetch,
    splat,
    splat_line,
    store,
)
from rforce.kernels.threads import PART_BYTES, count_parts, own_range, share
from rforce.kernels.vectors import add_rows, rows_of_lines

BLOCK = 64
LINE = 16
"""The float32 in a cache line. Threads divide the receivers at multiples of it."""


@kernel
def change_matrix(outgoing: Array, change: Array) -> None:
    """J ← J + post·preᵀ, where `change` has the rows post and pre."""
    for source in range(len(outgoing)):
        row, weight = outgoing[source], change[1, source]
        for i in range(row.size):
            row[i] += weight * change[0, i]


@inner_kernel
def _apply_part(
    part: int, parts: int, outgoing: Array, rows: Array, weights: Array, partials: Array,
    total: Array,
) -> None:  # fmt: skip
    first, stop = own_range(part, parts, total.size, LINE)
    partial = partials[part]
    partial[first:stop] = 0
    add_rows(outgoing, rows, weights, rows.size, first, partial[first:stop])
    for i in range(np.uint64(first), np.uint64(stop)):
        total[i] = partial[i]


@kernel
def apply_matrix(team: Array, outgoing: Array, rates: Array, backwards: bool, total: Array) -> None:
    """total = J r, summed in J's precision and skipping the units whose rate is zero."""
    if not outgoing.size:
        total[:] = 0
        return
    size = rates.size
    rows, weights = np.empty(size, np.int64), np.empty(size, outgoing.dtype)
    count, first, step = 0, size - 1 if backwards else 0, -1 if backwards else 1
    for position in range(size):
        rows[position] = first + step * position
        count += rates[position] != 0
    if count == size:  # the usual case, which vectorises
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

    parts = count_parts(team, min(count * size * outgoing.itemsize // PART_BYTES, size // BLOCK))
    partials = rows_of_lines(parts, size, outgoing)
    share(team, parts, _apply_part, (outgoing, rows[:count], weights, partials, total))


@inner_kernel
def _apply_panels(
    part: int, parts: int, words: Array, weights: Array, backwards: bool, sums: Array
) -> None:
    first, stop = own_range(part, parts, len(words), 1)
    for position in range(stop - first):
        panel = stop - 1 - position if backwards else first + position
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


@kernel
def apply_packed(team: Array, words: Array, rates: Array, backwards: bool, total: Array) -> None:
    """total = J r for a J in bfloat16, with a panel of receivers' sums held in registers."""
    sums = np.empty(len(words) * PANEL, np.float32)
    parts = count_parts(team, min(words.nbytes // PART_BYTES, len(words)))
    share(team, parts, _apply_panels, (words, rates.astype(np.float32), backwards, sums))
    for i in range(total.size):
        total[i] = sums[i]


@inner_kernel
def span(near: int, far: int, size: int, backwards: bool) -> tuple[int, int]:
    """The units between these distances along a pass, which counts the last block as whole."""
    end = -(-size // BLOCK) * BLOCK
    first, stop = (max(end - far, 0), end - near) if backwards else (near, far)
    return min(first, size), min(stop, size)


@inlined
def _add_four(outgoing: Array, starts: Any, i: int, rates: Any, sums: Any) -> Any:
    """The old and the new sums of a line of receivers, with four more sources in them."""
    old, new = sums
    for k in range(4):
        weights = load_line(outgoing, starts[k] + i)
        old, new = fma(rates[k][0], weights, old), fma(rates[k][1], weights, new)
    return old, new


@inlined
def _both(rates: Array, source: int) -> Any:
    unit = np.uint64(source)
    return splat_line(rates, rates[0, unit]), splat_line(rates, rates[1, unit])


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

    `rows` is scratch space for a block and eight more.
    """
    size, lanes = outgoing.shape[1], 2 * lanes_of(outgoing)
    count = 0
    for source in range(np.uint64(sources[0]), np.uint64(sources[1])):
        rows[np.uint64(count)] = source
        count += (rates[0, source] != 0) | (rates[1, source] != 0)
    first, stop = targets
    if stop - first < lanes:
        for j in range(count):
            row = np.uint64(rows[j])
            for target in range(np.uint64(first), np.uint64(stop)):
                sums[0, target] += rates[0, row] * outgoing[row, target]
                sums[1, target] += rates[1, row] * outgoing[row, target]
        return
    for j in range(8):
        rows[np.uint64(count + j)] = sources[1] + j  # only to be prefetched
    # The last line may overlap the one before it, and then finds the same sums a second time.
    last, second, fours = stop - lanes, sums.shape[1], count - count % 4
    ends = load_line(sums, last), load_line(sums, second + last)
    for j in range(0, fours, 4):
        a, b, c, d = rows[j], rows[j + 1], rows[j + 2], rows[j + 3]
        e, f, g, h = rows[j + 4], rows[j + 5], rows[j + 6], rows[j + 7]
        starts = a * size, b * size, c * size, d * size
        four = _both(rates, a), _both(rates, b), _both(rates, c), _both(rates, d)
        for i in range(first, last, lanes):
            for coming in (e, f, g, h):
                prefetch(outgoing, coming * size + i)
            line = load_line(sums, i), load_line(sums, second + i)
            old, new = _add_four(outgoing, starts, i, four, line)
            store(sums, i, old)
            store(sums, second + i, new)
        for coming in (e, f, g, h):
            prefetch(outgoing, coming * size + stop - 1)
        ends = _add_four(outgoing, starts, last, four, ends)
    for row in rows[fours:count]:
        old, new = _both(rates, row)
        for i in range(first, last, lanes):
            weights = load_line(outgoing, row * size + i)
            store(sums, i, fma(old, weights, load_line(sums, i)))
            store(sums, second + i, fma(new, weights, load_line(sums, second + i)))
        weights = load_line(outgoing, row * size + last)
        ends = fma(old, weights, ends[0]), fma(new, weights, ends[1])
    store(sums, last, ends[0])
    store(sums, second + last, ends[1])
