"""J r from strips × sources × the receivers of a cache line, to the same bits as from rows.

The sums stay in registers, and a thread streams through memory of its own. With a part of each row,
its prefetching would take away the lines that others write. But silent units cannot be skipped.
"""

from typing import Any

import numpy as np

from rforce.arrays import Array
from rforce.kernels.codes import STRIPS
from rforce.kernels.compiler import inlined, inner_kernel, kernel
from rforce.kernels.recurrent import BLOCK, span
from rforce.kernels.simd import fma, lanes_of, load_line, prefetch, splat_line, store
from rforce.kernels.threads import PART_BYTES, count_parts, own_range, share
from rforce.kernels.vectors import rows_of_lines


@inlined
def _take(strips: Array, at: int, is_changed: bool, pre: Any, post: Any) -> Any:
    weights = load_line(strips, at)
    if is_changed:
        weights = fma(pre, post, weights)
        store(strips, at, weights)
    return weights


@inlined
def _sum_strips(
    strips: Array, first: int, vectors: Array, is_changed: bool, backwards: bool, sums: Array
) -> None:
    """For four strips at once, since one stream would leave most of the memory's speed unused."""
    size, lanes = strips.shape[1], 2 * lanes_of(strips)
    post, length = vectors[2], size * lanes
    pa, pb = load_line(post, first * lanes), load_line(post, (first + 1) * lanes)
    pc, pd = load_line(post, (first + 2) * lanes), load_line(post, (first + 3) * lanes)
    a = b = c = d = splat_line(sums, 0.0)
    source, end, step = (size - 1, -1, -1) if backwards else (0, size, 1)
    at = first * length + source * lanes
    while True:  # in this form, LLVM keeps the loop free of multiplications
        unit = np.uint64(source)
        rate, pre = splat_line(sums, vectors[0, unit]), splat_line(sums, vectors[1, unit])
        a = fma(rate, _take(strips, at, is_changed, pre, pa), a)
        b = fma(rate, _take(strips, at + length, is_changed, pre, pb), b)
        c = fma(rate, _take(strips, at + 2 * length, is_changed, pre, pc), c)
        d = fma(rate, _take(strips, at + 3 * length, is_changed, pre, pd), d)
        source, at = source + step, at + step * lanes
        if source == end:
            break
    for place, line in enumerate((a, b, c, d)):
        store(sums, (first + place) * lanes, line)


@inner_kernel
def _apply_strips(
    part: int, parts: int, strips: Array, vectors: Array, is_changed: bool, backwards: bool,
    sums: Array,
) -> None:  # fmt: skip
    first, stop = own_range(part, parts, len(strips), STRIPS)
    for position in range(0, stop - first, STRIPS):
        strip = stop - STRIPS - position if backwards else first + position
        if is_changed:  # a loop of its own for each case
            _sum_strips(strips, strip, vectors, True, backwards, sums)
        else:
            _sum_strips(strips, strip, vectors, False, backwards, sums)


@kernel
def apply_strips(
    team: Array, strips: Array, change: Array, rates: Array, backwards: bool, total: Array
) -> None:
    """`change_matrix`, if there is a change, and `apply_matrix`: in one pass, to the same bits."""
    vectors = rows_of_lines(4, len(strips) * strips.shape[2], strips)
    vectors[2] = 0
    for i in range(rates.size):
        vectors[0, i] = rates[i]
    for i in range(rates.size if change.size else 0):
        vectors[1, i], vectors[2, i] = change[1, i], change[0, i]
    parts = count_parts(team, min(strips.nbytes // PART_BYTES, len(strips) // STRIPS))
    share(team, parts, _apply_strips, (strips, vectors, change.size > 0, backwards, vectors[3]))
    for i in range(total.size):
        total[i] = vectors[3, i]


@inlined
def _add_span(
    strips: Array, i: int, near: int, far: int, backwards: bool, rates: Any, sums: Any
) -> Any:
    """Two sums for two lines of receivers, each with its `rates` of these sources in it."""
    size, lanes = strips.shape[1], 2 * lanes_of(strips)
    (a, b, c, d), length = sums, size * lanes
    ahead = lanes * (-BLOCK if backwards else 16)
    for distance in range(near, far, BLOCK):
        source, stop = span(distance, distance + BLOCK, size, backwards)
        at = i * size + source * lanes
        while True:
            prefetch(strips, at + ahead)
            prefetch(strips, at + length + ahead)
            left, right = load_line(strips, at), load_line(strips, at + length)
            one = splat_line(strips, rates[0][np.uint64(source)])
            other = splat_line(strips, rates[1][np.uint64(source)])
            a, b = fma(one, left, a), fma(one, right, b)
            c, d = fma(other, left, c), fma(other, right, d)
            source, at = source + 1, at + lanes
            if source == stop:
                break
    return a, b, c, d


@inner_kernel
def gather_sums(
    part: int, parts: int, strips: Array, both: Array, sums: Array, before: int, moved: int,
    goal: int, backwards: bool,
) -> None:  # fmt: skip
    """The triangle from strips: finish J r up to `goal`, and the next step's half up to `moved`.

    Those are distances along the pass. At the last call `before` was `moved`. Only the weights
    within such a stretch are read twice, since its new rates were not yet known.
    """
    size, lanes, old, new = strips.shape[1], 2 * lanes_of(strips), both[0], both[1]
    for near in range(before, goal, BLOCK):
        first, stop = span(near, near + BLOCK, size, backwards)
        for i in range(first, stop, 2 * lanes):
            if i // (2 * lanes) % parts != part:
                continue
            j = sums.shape[1] + i
            a, b = load_line(sums, i), load_line(sums, i + lanes)
            lines = a, b, load_line(sums, j), load_line(sums, j + lanes)
            if near < moved:
                lines = _add_span(strips, i, before, near + BLOCK, backwards, (new, new), lines)
            else:
                lines = _add_span(strips, i, 0, moved, backwards, (old, new), lines)
                a, b, _, _ = _add_span(strips, i, moved, near, backwards, (old, old), lines)
                store(sums, i, a)
                store(sums, i + lanes, b)
            store(sums, j, lines[2])
            store(sums, j + lanes, lines[3])
