"""The variables in a MAT file of versions 5 to 7.

SciPy loads them one at a time. It cannot list a file that holds a string or a table, and it
crashes the process on a wrong tag, so the tags are read here first.
"""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

from rforce.errors import InputError
from rforce.files.source import MOST_BYTES, Source
from rforce.files.variables import Unreadable, Variable, Variables

_HEADER_BYTES = 128
# The types of the format's elements, and the classes of its arrays.
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17


def unreadable(matlab_class: str) -> Unreadable:
    return Unreadable(
        f"MATLAB {matlab_class}",
        "In MATLAB, save a plain array (table2array, cell2mat, double), or a CSV (writetable).",
    )


def read_mat(source: Source) -> Variables:
    variables: Variables = {}
    with source.path.open("rb") as file:
        order = _byte_order(file.read(_HEADER_BYTES))
    position = _HEADER_BYTES
    while position + 8 <= source.size:
        start, following = _matrix_at(source, position, 4096)
        flags, *parts = (data for _, data in islice(_elements(start[8:], order), 3))
        load, position = partial(_load, source, position), following
        kind = struct.unpack_from(f"{order}I", flags)[0] & 0xFF
        if kind == _OPAQUE:  # has no shape, but a name, a type system and a class
            _, name, _, matlab_class = (bytes(x) for _, x in islice(_elements(start[8:], order), 4))
            variables[name.decode("latin1")] = unreadable(matlab_class.decode("latin1"))
        elif parts[1]:  # the one without a name holds the insides of the objects
            shape = tuple(np.frombuffer(parts[0], f"{order}i4").tolist())
            variables |= _listed(source, bytes(parts[1]).decode("latin1"), kind, shape, load)
    return variables


def _listed(source: Source, name: str, kind: int, shape: tuple[int, ...], load: Any) -> Variables:
    if kind == _STRUCT or (kind == _CELL and name == "names"):
        try:
            with source.parsing(name):
                return dict(_flattened(name, load()))
        except InputError as error:
            return {name: Unreadable("MATLAB struct or cell array", f"Reading it gave: {error}")}
    if kind in (_CELL, _OBJECT, _FUNCTION):
        return {name: unreadable("cell array" if kind == _CELL else "object")}
    return {name: Variable(shape, load, numeric=kind != _CHAR)}


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Variable | Unreadable]]:
    """A struct's fields as `name.field`, and a cell array of character vectors as strings."""
    if type(value) is not np.ndarray and not scipy.sparse.issparse(value):
        yield name, unreadable("object")
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _flattened(f"{name}.{field}", value[field].item())
    elif not value.dtype.hasobject:
        yield name, Variable(value.shape, lambda: value, numeric=value.dtype.kind != "U")
    elif all(isinstance(cell, np.ndarray) and cell.dtype.kind == "U" for cell in value.flat):
        texts = np.array(["".join(cell.flat) for cell in value.flat], dtype=str)
        yield name, Variable(texts.shape, lambda: texts, numeric=False)
    else:
        yield name, unreadable("struct array" if value.dtype.names else "cell array")


def _load(source: Source, position: int) -> Any:
    with source.path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
    matrix, _ = _matrix_at(source, position, MOST_BYTES)
    _check(matrix[8:], _byte_order(header))
    with warnings.catch_warnings(action="ignore"):
        return list(scipy.io.loadmat(io.BytesIO(header + matrix)).values())[-1]


def _byte_order(header: bytes) -> str:
    return "<" if header.endswith(b"IM") else ">"


def _matrix_at(source: Source, position: int, most: int) -> tuple[memoryview, int]:
    """At most so many bytes of a variable, unpacked, and the position of the next."""
    with source.path.open("rb") as file:
        order = _byte_order(file.read(_HEADER_BYTES))
        file.seek(position)
        kind, size = struct.unpack(f"{order}II", tag := file.read(8))
        if position + 8 + size > source.size:
            raise ValueError("a variable runs past the end")
        data = file.read(min(size, most))
    matrix = zlib.decompressobj().decompress(data, most) if kind == _COMPRESSED else tag + data
    return memoryview(matrix), position + 8 + size


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    while len(data) >= 8:
        kind, size = struct.unpack_from(f"{order}II", data)
        if kind >> 16:  # up to four bytes are packed into the tag
            yield kind & 0xFFFF, data[4:8][: kind >> 16]
            data = data[8:]
        else:
            yield kind, data[8 : 8 + size]
            data = data[8 + size + -size % 8 :]


def _check(matrix: memoryview, order: str) -> None:
    """Raise unless an array has just the elements that its class and shape call for."""
    elements = list(_elements(matrix, order))
    if not elements:
        return
    flags = struct.unpack_from(f"{order}I", elements[0][1])[0]
    kind, is_complex = flags & 0xFF, flags >> 11 & 1
    plain = [data for one, data in elements if one in _PLAIN_TYPES]
    nested = [data for one, data in elements[len(plain) :] if one == _MATRIX]
    count = 1 if kind == _OPAQUE else math.prod(np.frombuffer(plain[1], f"{order}u4").tolist())
    if kind in (_STRUCT, _OBJECT):
        fields = len(plain[-1]) // struct.unpack_from(f"{order}I", plain[-2])[0]
        wanted = (5 + (kind == _OBJECT), count * fields if fields else int(count > 1e6))
    elif kind in (_CELL, _FUNCTION, _OPAQUE):
        wanted = (3 + (kind == _OPAQUE), count if kind == _CELL else 1)
    else:
        wanted = (4 + 2 * (kind == _SPARSE) + is_complex, int(kind == _CHAR and count > 1e8))
    complete = len(plain) + len(nested) == len(elements) and len(plain[0]) == 8
    if (
        not complete
        or (len(plain), len(nested)) != wanted
        or (kind != _OPAQUE and len(plain[1]) < 8)
    ):
        raise ValueError("its parts do not match its class")
    for inner in nested:
        _check(inner, order)
