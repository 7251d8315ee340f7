"""Recursive least squares on Bierman's factors, P = U D Uᵀ with U unit upper triangular.

U is kept in `blocks` of four columns. A block holds one vector of rows of each column in turn,
down to the vector that has the diagonal, so that an update reads U as one stream. The ones on the
diagonal and the zeros below it are stored: an update leaves them as they are.

An update meets each block twice: to multiply it by r, and then to change it. For threads, U is cut
into tiles of blocks, and each tile into strips of rows, which are stored one after another: a core
that streams up to another's data takes it away. The `cuts` are the numbers of both. A thread takes
over the products of the tile that the thread above has just left, so the sums keep their order.
Once the last has finished a tile, they all change their strips of it, which are still in cache.
"""

import math
from typing import Any

import numpy as np

from rforce.arrays import Array
from rforce.kernels.compiler import inlined, inner_kernel, kernel
from rforce.kernels.simd import BYTES, fma, lanes_of, load, prefetch, splat, store, total
from rforce.kernels.threads import PART_BYTES, count_parts, own_range, share
from rforce.kernels.vectors import rows_of_lines

_STRIP_BYTES = 256_000
"""A core's own cache holds two of these."""
_FEWEST_STRIPS = 16
_NEGLIGIBLE = 1e-18
"""A rate below this, times √α, would only fill float32 with slow subnormal numbers."""
_MOST_GROWTH = 100.0
"""Forgetting inflates D without bound wherever the rates never go. It stops at this over α."""


@inlined
def _height(block: int, lanes: int) -> int:
    return (4 * block // lanes + 1) * lanes


@inlined
def _block_start(block: int, lanes: int) -> int:
    """Where a block begins in U. Each `lanes` columns are one vector taller than the last."""
    groups, rest = divmod(4 * block, lanes)
    return lanes * (groups + 1) * (lanes * groups // 2 + rest)


@kernel
def blocks_length(size: int, itemsize: int) -> int:
    """The elements that U takes."""
    return _block_start(-(-size // 4), BYTES // itemsize)


def cuts_for(size: int, itemsize: int, threads: int) -> tuple[int, int]:
    """The tiles, and the strips in each. Threads idle at both ends, so they need many tiles."""
    pieces = blocks_length(size, itemsize) * itemsize // _STRIP_BYTES
    strips = min(threads, math.isqrt(pieces // 2))
    return (pieces // strips, strips) if strips > 1 and pieces >= _FEWEST_STRIPS else (1, 1)


@inner_kernel
def _strip(tile: int, strip: int, cuts: tuple[int, int], size: int, lanes: int) -> Any:
    """Its range of blocks, its range of rows, and where it begins. Tiles have equal areas."""
    (tiles, strips), count = cuts, -(-size // 4)
    if not 0 <= tile < tiles:
        return 0, 0, 0, 0, 0
    if tiles == 1:
        return 0, count, 0, _height(count - 1, lanes), 0
    first, stop = int(count * np.sqrt(tile / tiles)), int(count * np.sqrt((tile + 1) / tiles))
    top, bottom = own_range(strip, strips, 2 * (first + stop) // lanes, 1)
    top, bottom = min(top, 4 * first // lanes) * lanes, min(bottom, 4 * first // lanes) * lanes
    start = _block_start(first, lanes) + 4 * top * (stop - first)
    return first, stop, top, bottom if strip < strips - 1 else _height(stop - 1, lanes), start


@kernel
def copy_factors(
    blocks: Array, cuts: tuple[int, int], sizes: Array, upper: Array, into_blocks: bool
) -> None:
    """Between several U in blocks and their entries above the diagonal, column by column."""
    lanes, place, entries = lanes_of(blocks), 0, 0
    for size in sizes:
        for tile, strip in np.ndindex(cuts):
            first, stop, top, bottom, _ = _strip(tile, strip, cuts, size, lanes)
            for block in range(first, stop):
                end = min(bottom, _height(block, lanes))
                for column in range(4 * block, min(4 * block + 4, size)):
                    entry = entries + column * (column - 1) // 2
                    for row in range(top if upper.size else max(top, column), min(end, column + 1)):
                        at = place + column % 4 * lanes + 4 * (row - top) - 3 * (row % lanes)
                        if row == column:
                            blocks[at] = 1
                        elif into_blocks:
                            blocks[at] = upper[entry + row]
                        else:
                            upper[entry + row] = blocks[at]
                place += 4 * (end - top)
        entries += size * (size - 1) // 2


@inlined
def _multiply(blocks: Array, at: int, r: Any, sums: Any) -> Any:
    lanes = lanes_of(blocks)
    prefetch(blocks, at + 48 * lanes)
    prefetch(blocks, at + 50 * lanes)
    return (
        fma(load(blocks, at), r, sums[0]),
        fma(load(blocks, at + lanes), r, sums[1]),
        fma(load(blocks, at + 2 * lanes), r, sums[2]),
        fma(load(blocks, at + 3 * lanes), r, sums[3]),
    )


@inlined
def _change(blocks: Array, at: int, k: Array, row: int, weights: Any, steps: Any) -> None:
    """For each column u in turn: u ← u + step·k, and k ← k + weight·u with the old u."""
    lanes = lanes_of(blocks)
    a, b = load(blocks, at), load(blocks, at + lanes)
    c, e = load(blocks, at + 2 * lanes), load(blocks, at + 3 * lanes)
    ka = load(k, row)
    kb = fma(weights[0], a, ka)
    kc = fma(weights[1], b, kb)
    ke = fma(weights[2], c, kc)
    store(blocks, at, fma(steps[0], ka, a))
    store(blocks, at + lanes, fma(steps[1], kb, b))
    store(blocks, at + 2 * lanes, fma(steps[2], kc, c))
    store(blocks, at + 3 * lanes, fma(steps[3], ke, e))
    store(k, row, fma(weights[3], e, ke))


@inlined
def _four(values: Array, at: int) -> Any:
    i = np.uint64(at)
    one, two, three = np.uint64(1), np.uint64(2), np.uint64(3)
    a, b, c, e = values[i], values[i + one], values[i + two], values[i + three]
    return splat(values, a), splat(values, b), splat(values, c), splat(values, e)


@inner_kernel
def _sweep(
    strip: int, stage: int, cuts: tuple[int, int], size: int, blocks: Array, k: Array, room: Array,
    exact: Array, learning: float,
) -> None:  # fmt: skip
    """Change a strip of one tile from the nearest caches, while a later one's streams in.

    An uncut U takes one sweep, which changes each block while it multiplies the next.
    """
    lanes, d, sums = lanes_of(blocks), exact[0], exact[1]
    r, scales, products, shared_k = _rows(room)
    old, stop, top, bottom, p = _strip(stage - cuts[1], strip, cuts, size, lanes)
    new, next_stop, next_top, next_bottom, q = _strip(stage - strip, strip, cuts, size, lanes)
    if cuts[1] == 1:
        old, stop, bottom = -1, next_stop, next_bottom
    for i in range(np.uint64(top), np.uint64(bottom)):
        k[i] = shared_k[i]  # a copy, since cores that write side by side fetch each other's lines
    zero = splat(blocks, 0.0)
    while old < stop or new < next_stop:
        rows = next_rows = 0
        weights = steps = f = (zero, zero, zero, zero)
        if 0 <= old < stop:
            rows = min(bottom, _height(old, lanes)) - top
            weights, steps = _four(scales, 8 * old), _four(scales, 8 * old + 4)
        at = 4 * lanes * new
        if new < next_stop:
            next_rows = min(next_bottom, _height(new, lanes)) - next_top
            if strip:
                prefetch(products, at + 16 * lanes)
                prefetch(products, at + 18 * lanes)
                f = (
                    load(products, at), load(products, at + lanes),
                    load(products, at + 2 * lanes), load(products, at + 3 * lanes),
                )  # fmt: skip
        both = min(rows, next_rows)
        for i in range(0, both, lanes):
            _change(blocks, p + 4 * i, k, top + i, weights, steps)
            f = _multiply(blocks, q + 4 * i, load(r, next_top + i), f)
        for i in range(both, rows, lanes):
            _change(blocks, p + 4 * i, k, top + i, weights, steps)
        for i in range(both, next_rows, lanes):
            f = _multiply(blocks, q + 4 * i, load(r, next_top + i), f)
        if new < next_stop and strip < cuts[1] - 1:
            for column in range(4):
                store(products, at + column * lanes, f[column])
        elif new < next_stop:
            s = sums[np.uint64(4 * new)]
            for column, product in enumerate((total(f[0]), total(f[1]), total(f[2]), total(f[3]))):
                j = 4 * new + column
                weight = d[np.uint64(j)] * product
                scales[np.uint64(j + 4 * new)] = weight
                scales[np.uint64(j + 4 * new + 4)] = learning * product / s
                s = sums[np.uint64(j + 1)] = s + weight * product
        old, new, p, q = old + 1, new + 1, p + 4 * rows, q + 4 * next_rows
    for i in range(np.uint64(top), np.uint64(bottom)):
        shared_k[i] = k[i]


@inner_kernel
def _stage(
    part: int, parts: int, stage: int, cuts: tuple[int, int], size: int, blocks: Array, ks: Array,
    room: Array, exact: Array, learning: float,
) -> None:  # fmt: skip
    first, stop = own_range(part, parts, cuts[1], 1)
    for strip in range(first, stop):
        _sweep(strip, stage, cuts, size, blocks, ks[part], room, exact, learning)


@kernel
def _room(blocks: Array, size: int, copies: int) -> tuple[Array, Array]:
    """Scratch space for `_update`, in the type of U and in float64."""
    length = (size // 16 + 2) * 16
    return rows_of_lines(copies, 12 * length, blocks), np.empty((copies, 2, length))


@inlined
def _rows(room: Array) -> Any:
    """r, each column's weight and step, each column's product with r so far, and k."""
    length = room.size // 192 * 16
    return room[:length], room[length:], room[4 * length :], room[3 * length :]


@inner_kernel
def _update(
    team: Array, cuts: tuple[int, int], blocks: Array, diagonal: Array, rates: Array, alpha: float,
    forgetting: float, gain: Array, ks: Array, room: Array, exact: Array,
) -> None:  # fmt: skip
    """`ks` has a row of scratch space for each thread."""
    size, (r, _, _, k), d, sums = diagonal.size, _rows(room), exact[0], exact[1]
    smallest = _NEGLIGIBLE * min(1.0, np.sqrt(alpha))
    for i in range(size):
        r[i], d[i], k[i] = (0.0 if abs(rates[i]) < smallest else rates[i]), diagonal[i], 0.0
    for i in range(np.uint64(size), np.uint64(size + 8)):
        r[i] = d[i] = k[i] = 0
    sums[0], learning = forgetting or 1.0, -1.0 if forgetting else 0.0

    for stage in range(1 if cuts[1] == 1 else cuts[0] + cuts[1]):
        share(team, len(ks), _stage, (stage, cuts, size, blocks, ks, room, exact, learning))

    scale = 1 / sums[size] if forgetting else 1.0
    for i in range(size):
        gain[i] = scale * k[i]
    if forgetting:
        most = _MOST_GROWTH / alpha
        for i in range(size):
            shrunk = d[i] * sums[i] / (sums[i + 1] * forgetting)
            diagonal[i] = most if shrunk > most else shrunk


@kernel
def rls_gain(
    team: Array, cuts: tuple[int, int], blocks: Array, diagonal: Array, rates: Array, alpha: float,
    forgetting: float, gain: Array,
) -> None:  # fmt: skip
    """Take r into the factors, and set gain to the new P r. With `forgetting` 0, only P r."""
    ks = rows_of_lines(count_parts(team, cuts[1]), diagonal.size, blocks)
    room, exact = _room(blocks, diagonal.size, 1)
    _update(team, cuts, blocks, diagonal, rates, alpha, forgetting, gain, ks, room[0], exact[0])


@kernel
def correct_readout(readout: Array, gain: Array, output: Array, target: Array) -> None:
    """w ← w − gain·eᵀ, with the error e = z − f."""
    for row in range(output.size):
        error = output[row] - target[row]
        for i in range(gain.size):
            readout[row, i] -= error * gain[i]


@kernel
def rls_step(
    team: Array, cuts: tuple[int, int], blocks: Array, diagonal: Array, rates: Array, alpha: float,
    forgetting: float, gain: Array, readout: Array, output: Array, target: Array,
) -> None:  # fmt: skip
    """`rls_gain` and `correct_readout` in one call, which a small network notices."""
    if rates.size < gain.size or readout.shape[1] < gain.size:
        raise ValueError("P is for more rates than the readout has.")
    rls_gain(team, cuts, blocks, diagonal, rates, alpha, forgetting, gain)
    correct_readout(readout, gain, output, target)


@inner_kernel
def _correct_part(
    part: int, parts: int, team: Array, blocks: Array, diagonal: Array, counts: Array, alpha: float,
    forgetting: float, sources: Array, rates: Array, errors: Array, outgoing: Array, current: Array,
    ks: Array, room: Array, exact: Array, vectors: Array,
) -> None:  # fmt: skip
    """For the units whose factors begin in this part's share of the blocks."""
    low, high = own_range(part, parts, blocks.size, 1)
    seen, gain = vectors[part, 0], vectors[part, 1]
    first = block = 0
    for unit in range(counts.size):
        count = counts[unit]
        if low <= block < high:
            own = sources[first : first + count]
            for j in range(count):
                seen[j] = rates[np.uint64(own[j])]
            _update(
                team, (1, 1), blocks[block:], diagonal[first : first + count], seen, alpha,
                forgetting, gain, ks[part : part + 1], room[part], exact[part],
            )  # fmt: skip
            for j in range(count):
                change = errors[unit] * gain[j]
                outgoing[own[j], unit] -= change
                current[unit] -= change * seen[j]
        first += count
        block += blocks_length(count, blocks.itemsize)


@kernel
def correct_units(
    team: Array,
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
    parts, largest = count_parts(team, blocks.nbytes // PART_BYTES), counts.max()
    room, exact = _room(blocks, largest, parts)
    share(team, parts, _correct_part, (
        team, blocks, diagonal, counts, alpha, forgetting, sources, rates, errors, outgoing,
        current, rows_of_lines(parts, largest, blocks), room, exact, np.empty_like(exact),
    ))  # fmt: skip
