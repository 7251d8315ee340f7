"""A trial's thread shares the parts of a kernel with helper threads, for as long as that pays.

A part lasts microseconds, so helpers wait for one by spinning, in compiled code and without the
GIL. The trial's own thread does any part that no helper has begun. A helper that holds it up, or
is left with little work, has no core to itself or no use for one: it sleeps, and longer each time.

Parts divide a kernel's results, never a sum, so the bits do not depend on how many there are.
numba's own pools either abort when two Python threads call them or do not survive a fork, and
all of them wait for a thread that the system has put aside.
"""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Thread
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from rforce.arrays import Array, aligned_copy
from rforce.kernels.compiler import inner_kernel, kernel
from rforce.kernels.simd import intrinsic

PART_BYTES = 400_000
"""Less of a matrix than this is not worth a thread, if the cores are on different chips."""

# A team has a row for each thread. Words that change at different rates are 128 bytes apart.
_ROW = 32
_BELL, _CLOSED, _WANTED = 0, 1, 16  # in row 0
_PRESENT, _PART, _PARTS, _ENTRY, _ARGUMENTS = 0, 16, 17, 18, 19  # in a helper's row
_FREE, _BEGUN = 0, -1  # in place of the number of a part that is on offer

_MILLISECOND = 1_000_000
_PATIENCE = 5 * _MILLISECOND
"""The longest that a helper spins: enough for the system to move it to a core that is idle."""
_HOLD_UP = _MILLISECOND // 2
"""A helper that is this late has lost its core to another process."""
_GOOD_STAY = 15 * _MILLISECOND
_LONGEST_REST = 100 * _MILLISECOND
"""Times the number of helpers, since each one's return to a busy machine can cost a turn."""

_WORD = ir.IntType(64)
_ENTRY_TYPE = ir.FunctionType(ir.VoidType(), [_WORD] * 3)
_TEAM: ContextVar[Array] = ContextVar("team", default=np.zeros((1, _ROW), np.int64))  # noqa: B039
team = _TEAM.get
"""The calling thread's team, which kernels take as their first argument."""


@contextmanager
def use_threads(count: int) -> Iterator[None]:
    """Let the kernels that this thread calls use up to `count` threads, itself included."""
    own = aligned_copy(np.zeros((count, _ROW)), "int64")
    helpers = [Thread(target=_help, args=(own, seat), daemon=True) for seat in range(1, count)]
    if helpers:
        _help.compile((types.int64[:, ::1], types.int64))  # here, where Ctrl-C can reach it
        own[0, _BELL] = bell = _lock_call("allocate_lock")
        _lock_call("acquire_lock", bell, 0)
    token = _TEAM.set(own)
    try:
        for helper in helpers:
            helper.start()
        yield
    finally:
        _TEAM.reset(token)
        if helpers:
            own[0, _CLOSED] = 1
            _lock_call("release_lock", bell)
            for helper in filter(Thread.is_alive, helpers):
                helper.join()
            _lock_call("free_lock", bell)


def _lock_call(name: str, *arguments: int) -> int:
    """Helpers sleep on a lock of CPython's, which it has on every system and without the GIL."""
    kind = ctypes.PYFUNCTYPE(ctypes.c_ssize_t, *[ctypes.c_ssize_t] * len(arguments))
    return kind((f"PyThread_{name}", ctypes.pythonapi))(*arguments)


def _python(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


@intrinsic
def _now(_: Any) -> Any:
    """`time.perf_counter_ns`, without the GIL."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if sys.version_info < (3, 13):
            return _python(builder, "_PyTime_GetPerfCounter", _WORD)
        time = cgutils.alloca_once(builder, _WORD)
        _python(builder, "PyTime_PerfCounterRaw", cgutils.int32_t, time)
        return builder.load(time)

    return types.int64(), generate


_acquire: Any = types.ExternalFunction(
    "PyThread_acquire_lock_timed", types.intc(types.intp, types.int64, types.intc)
)
_release: Any = types.ExternalFunction("PyThread_release_lock", types.void(types.intp))


@inner_kernel
def _sleep(team: Array, nanoseconds: int) -> None:
    """Until the bell rings, which each sleeper passes on."""
    if _acquire(team[0, _BELL], nanoseconds // 1000, 0):
        _release(team[0, _BELL])


def _word(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    row = builder.mul(arguments[1], _WORD(_ROW))
    return builder.gep(array.data, [builder.add(row, arguments[2])])


@intrinsic
def _read(_: Any, team: Any, seat: Any, word: Any) -> Any:
    """The word, after which all that its writer did before is seen."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load_atomic(_word(context, builder, signature, arguments), "acquire", 8)

    return types.int64(team, types.int64, types.int64), generate


@intrinsic
def _write(_: Any, team: Any, seat: Any, word: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = _word(context, builder, signature, arguments)
        builder.store_atomic(arguments[3], word, "release", 8)

    return types.void(team, *[types.int64] * 3), generate


@intrinsic
def _replace(_: Any, team: Any, seat: Any, word: Any, old: Any, new: Any) -> Any:
    """Whether the word was `old`, and so has become `new`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = _word(context, builder, signature, arguments)
        return builder.extract_value(builder.cmpxchg(word, *arguments[3:], "acq_rel", "acquire"), 1)

    return types.boolean(team, *[types.int64] * 4), generate


@intrinsic
def _do(_: Any, entry: Any, packed: Any, part: Any, parts: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.call(builder.inttoptr(arguments[0], _ENTRY_TYPE.as_pointer()), arguments[1:])

    return types.void(*[types.int64] * 4), generate


@inner_kernel
def _stay(team: Array, seat: int) -> int:
    """Do parts while they fill a fifth of the time, unless sent away. Gives the time worked."""
    now, worked = _now(), 0
    leaving = now + _PATIENCE
    _write(team, seat, _PRESENT, 1)
    while now < leaving and _read(team, seat, _PRESENT):
        part = _read(team, seat, _PART)
        if part > 0 and _replace(team, seat, _PART, part, _BEGUN):
            began = _now()
            _do(team[seat, _ENTRY], team[seat, _ARGUMENTS], part, team[seat, _PARTS])
            _write(team, seat, _PART, _FREE)
            now = _now()
            leaving = min(leaving + 5 * (now - began), now + _PATIENCE)
            worked += min(now - began, _HOLD_UP)  # a long part may have been put aside
        else:
            now = _now()
    _write(team, seat, _PRESENT, 0)
    return worked


def _helping(team: Array, seat: int) -> None:
    rest, wanted = _MILLISECOND, 0
    while not _read(team, 0, _CLOSED):
        if _read(team, 0, _WANTED) == wanted:
            _sleep(team, 5 * _MILLISECOND)
            continue
        is_good = _stay(team, seat) > _GOOD_STAY
        rest = _MILLISECOND if is_good else min(3 * rest, _LONGEST_REST * (len(team) - 1))
        wanted = _read(team, 0, _WANTED)
        _sleep(team, rest)


_help = kernel(_helping, nogil=True, _nrt=False)


@inner_kernel
def count_parts(team: Array, most: int) -> int:
    """The threads that are at hand, for work that is worth `most` of them."""
    parts = 1
    if most > 1 and len(team) > 1:
        _write(team, 0, _WANTED, team[0, _WANTED] + 1)
        for seat in range(1, len(team)):
            parts += _read(team, seat, _PRESENT)
    return max(1, min(parts, most))


@inner_kernel
def _lead(team: Array, parts: int, entry: int, packed: int) -> None:
    if parts == 1:
        _do(entry, packed, 0, 1)
        return
    offered, seats = 1, 1
    while offered < parts and seats < len(team):
        if _read(team, seats, _PRESENT):
            team[seats, _ENTRY], team[seats, _ARGUMENTS], team[seats, _PARTS] = entry, packed, parts
            _write(team, seats, _PART, offered)
            offered += 1
        seats += 1
    began = _now()
    _do(entry, packed, 0, parts)
    for part in range(offered, parts):
        _do(entry, packed, part, parts)
    for seat in range(1, seats):
        part = _read(team, seat, _PART)
        if part > 0 and _replace(team, seat, _PART, part, _FREE):
            _do(entry, packed, part, parts)
    late = 0
    for seat in range(1, seats):
        while _read(team, seat, _PART) != _FREE:
            now = _now()
            late = late or 2 * now - began + _HOLD_UP
            if now > late:
                _write(team, seat, _PRESENT, 0)
                _sleep(team, _HOLD_UP // 10)  # it may be waiting for this very core


def _call(context: Any, builder: Any, callee: Any, kinds: Any, values: Any) -> None:
    kind = types.Dispatcher(callee)
    signature = context.typing_context.resolve_function_type(kind, kinds, {})
    compiled = callee.overloads[signature.args]
    pairs = zip(values, kinds, signature.args, strict=True)
    context.add_linking_libs([compiled.library])
    context.call_internal_no_propagate(
        builder, compiled.fndesc, signature, [context.cast(builder, *pair) for pair in pairs]
    )


@intrinsic
def share(_: Any, team: Any, parts: Any, function: Any, arguments: Any) -> Any:
    """Call `function(part, parts, *arguments)` for each part, in any order or at once.

    The function must not raise, nor make an array: under `tracemalloc` that waits for the GIL.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        packed = cgutils.alloca_once_value(builder, values[3])
        entry = ir.Function(builder.module, _ENTRY_TYPE, builder.module.get_unique_name("part"))
        entry.linkage = "internal"
        entry.attributes.add("noinline")  # one copy of the code, so one way of rounding
        inner, (address, *numbers) = ir.IRBuilder(entry.append_basic_block()), entry.args
        unpacked = cgutils.unpack_tuple(inner, inner.load(inner.inttoptr(address, packed.type)))
        kinds = (types.int64, types.int64, *arguments)
        _call(context, inner, function.dispatcher, kinds, [*numbers, *unpacked])
        inner.ret_void()
        addresses = [builder.ptrtoint(pointer, _WORD) for pointer in (entry, packed)]
        _call(context, builder, _lead, (team, *[types.int64] * 3), [*values[:2], *addresses])

    return types.void(team, types.int64, function, arguments), generate


@intrinsic
def by_reference(_: Any, value: Any) -> Any:
    """A pointer that lasts until the calling kernel returns, to spare `share` copying the value."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        slot = cgutils.alloca_once(builder, context.get_data_type(value))
        context.pack_value(builder, value, arguments[0], slot)
        return slot

    return types.CPointer(value)(value), generate


@inner_kernel
def own_range(part: int, parts: int, size: int, multiple: int) -> tuple[int, int]:
    """This part's even share of range(size), which begins at a multiple."""
    if parts == 1:
        return 0, size
    pieces = -(-size // multiple)
    return pieces * part // parts * multiple, min(pieces * (part + 1) // parts * multiple, size)
