"""Vectors of 32 bytes, and of a whole cache line, for loops that the compiler does not find.

These are LLVM's generic vectors, which it lowers to whatever the processor has. All functions
work only inside kernels, on contiguous arrays, at offsets that count the array's elements.
"""

from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, register_model

intrinsic: Any = extending.intrinsic  # its stubs count the typing context as an argument
BYTES = 32
_INT = ir.IntType(32)


class _Vector(types.Type):
    def __init__(self, dtype: Any, width: int = BYTES) -> None:
        self.dtype, self.width, self.lanes = dtype, width, 8 * width // dtype.bitwidth
        super().__init__(f"Vector({dtype}, {width})")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


def _address(context: Any, builder: Any, signature: Any, arguments: Any, kind: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.bitcast(builder.gep(array.data, [arguments[1]]), kind.as_pointer())


def _indices(values: Any) -> ir.Constant:
    return ir.Constant(ir.VectorType(_INT, len(values)), list(values))


@intrinsic
def lanes_of(_: Any, array: Any) -> Any:
    """The array's elements in a vector, as a constant that the compiler can fold."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.get_constant(types.intp, _Vector(array.dtype).lanes)

    return types.intp(array), generate


def _of_width(width: int) -> tuple[Any, Any]:
    @intrinsic
    def load(_: Any, array: Any, offset: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            kind = context.get_value_type(signature.return_type)
            return builder.load(_address(context, builder, signature, arguments, kind), align=4)

        return _Vector(array.dtype, width)(array, types.intp), generate

    @intrinsic
    def splat(_: Any, like: Any, value: Any) -> Any:
        """A vector of the array's type, with this value in every lane."""

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            empty = ir.Constant(context.get_value_type(signature.return_type), None)
            first = builder.insert_element(empty, arguments[1], _INT(0))
            return builder.shuffle_vector(first, empty, _indices([0] * empty.type.count))

        return _Vector(like.dtype, width)(like, like.dtype), generate

    return load, splat


load, splat = _of_width(BYTES)
load_line, splat_line = _of_width(2 * BYTES)


@intrinsic
def store(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments, arguments[2].type)
        builder.store(arguments[2], address, align=4)

    return types.void(array, types.intp, _Vector(array.dtype, vector.width)), generate


@intrinsic
def prefetch(_: Any, array: Any, offset: Any) -> Any:
    """Ask for the cache line at this offset, which may lie past the array's end."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INT, _INT, _INT])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        address = _address(context, builder, signature, arguments, cgutils.int8_t)
        builder.call(function, [address, _INT(0), _INT(3), _INT(1)])

    return types.void(array, types.intp), generate


@intrinsic
def fma(_: Any, left: Any, right: Any, addend: Any) -> Any:
    """left·right + addend, fused where the processor can."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        product = builder.fmul(*arguments[:2], flags=("contract",))
        return builder.fadd(product, arguments[2], flags=("contract",))

    return left(left, left, left), generate


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """The sum of the lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (sums,) = arguments
        while (half := sums.type.count // 2) >= 1:
            halves = (_indices(range(start, start + half)) for start in (0, half))
            sums = builder.fadd(*(builder.shuffle_vector(sums, sums, lanes) for lanes in halves))
        return builder.extract_element(sums, _INT(0))

    return vector.dtype(vector), generate


@intrinsic
def halves(_: Any, words: Any) -> Any:
    """The low and the high 16 bits of each word, read as bfloat16: two vectors of float32."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        low = builder.shl(arguments[0], _indices([16] * words.lanes))
        high = builder.and_(arguments[0], _indices([-(1 << 16)] * words.lanes))
        floats = context.get_value_type(signature.return_type.dtype)
        pair = [builder.bitcast(bits, floats) for bits in (low, high)]
        return context.make_tuple(builder, signature.return_type, pair)

    return types.UniTuple(_Vector(types.float32), 2)(words), generate
