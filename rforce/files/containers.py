"""The named arrays in MAT, HDF5 and netCDF files."""

import io
import math
import re
import struct
import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import scipy

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.files.source import MOST_BYTES, MOST_VALUES, Source, listed
from rforce.files.variables import Unreadable, Variable, Variables

_HEADER_BYTES = 128
# The types of the format's elements, and the classes of its arrays.
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17

_MATLAB_NUMBERS = ("double", "single", "logical", "int", "uint")
_PANDAS = Unreadable("pandas table", "Save it as CSV: pandas.read_hdf(FILE).to_csv('table.csv').")
_PACKING = {"scale_factor", "add_offset", "_FillValue", "missing_value", "_Unsigned"}
_MOST_TEXTS = 1_000_000
_NEVER_WRITTEN = 9.969209968386869e36
"""What netCDF fills floats with, if a variable names no value of its own for that."""


def _unreadable(matlab_class: str) -> Unreadable:
    return Unreadable(
        f"MATLAB {matlab_class}",
        "In MATLAB, save a plain array (table2array, cell2mat, double), or a CSV (writetable).",
    )


def read_mat(source: Source) -> Variables:
    """Versions 5 to 7, whose variables SciPy loads one at a time.

    It cannot list a file that holds a string or a table, and it crashes the process on a wrong
    tag, so the tags are read here first.
    """
    variables: Variables = {}
    with source.path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
    order, position = "<" if header.endswith(b"IM") else ">", _HEADER_BYTES

    def load_at(position: int) -> Any:
        matrix, _ = _matrix_at(source, order, position, MOST_BYTES)
        _check_tags(matrix[8:], order)
        with warnings.catch_warnings(action="ignore"):
            return list(scipy.io.loadmat(io.BytesIO(header + matrix)).values())[-1]

    while position + 8 <= source.size:
        start, following = _matrix_at(source, order, position, 4096)
        flags, *parts = (data for _, data in islice(_elements(start[8:], order), 3))
        load, position = partial(load_at, position), following
        kind = struct.unpack_from(f"{order}I", flags)[0] & 0xFF
        if kind == _OPAQUE:  # has no shape, but a name, a type system and a class
            _, name, _, matlab_class = (bytes(x) for _, x in islice(_elements(start[8:], order), 4))
            variables[name.decode("latin1")] = _unreadable(matlab_class.decode("latin1"))
        elif parts[1]:  # the one without a name holds the insides of the objects
            shape = tuple(np.frombuffer(parts[0], f"{order}i4").tolist())
            variables |= _mat_variables(source, bytes(parts[1]).decode("latin1"), kind, shape, load)
    if {"data", "datastart", "dataend"} <= variables.keys():
        raise source.refusal("it has its channels end to end, as LabChart saves them. Export text.")
    return variables


def _mat_variables(
    source: Source, name: str, kind: int, shape: tuple[int, ...], load: Any
) -> Variables:
    if kind == _STRUCT or (kind == _CELL and name == "names"):
        try:
            with source.parsing(name):
                return dict(_flattened(name, load()))
        except InputError as error:
            return {name: Unreadable("MATLAB struct or cell array", f"Reading it gave: {error}")}
    if kind in (_CELL, _OBJECT, _FUNCTION):
        return {name: _unreadable("cell array" if kind == _CELL else "object")}
    return {name: Variable(shape, load, numeric=kind != _CHAR)}


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Variable | Unreadable]]:
    """A struct's fields as `name.field`, and a cell array of character vectors as strings."""
    if type(value) is not np.ndarray and not scipy.sparse.issparse(value):
        yield name, _unreadable("object")
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _flattened(f"{name}.{field}", value[field].item())
    elif not value.dtype.hasobject:
        yield name, Variable(value.shape, lambda: value, numeric=value.dtype.kind != "U")
    elif all(isinstance(cell, np.ndarray) and cell.dtype.kind == "U" for cell in value.flat):
        texts = np.array(["".join(cell.flat) for cell in value.flat], dtype=str)
        yield name, Variable(texts.shape, lambda: texts, numeric=False)
    else:
        yield name, _unreadable("struct array" if value.dtype.names else "cell array")


def _matrix_at(source: Source, order: str, position: int, most: int) -> tuple[memoryview, int]:
    """At most so many bytes of a variable, unpacked, and the position of the next."""
    with source.path.open("rb") as file:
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


def _check_tags(matrix: memoryview, order: str) -> None:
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
        _check_tags(inner, order)


def read_hdf5(source: Source) -> Variables:
    """Also a MAT file of version 7.3, which stores its arrays transposed."""
    import h5py  # slow to import

    def load(path: str, convert: Callable[[Any], Any]) -> Any:
        with h5py.File(source.path) as file:
            return convert(file[path])

    variables: Variables = {}
    known: dict[int, Variable] = {}  # by address, since links give one array several names
    with h5py.File(source.path) as file:
        links: dict[str, Any] = {}
        file.visititems_links(links.__setitem__)
        for path, link in links.items():
            name = path.replace("/", ".")
            if isinstance(link, h5py.ExternalLink) or (item := file.get(path)) is None:
                variables[name] = _elsewhere("link", [getattr(link, "filename", link.path)])
                continue
            if path.startswith("#") or "MATLAB_sparse" in item.parent.attrs:
                continue
            kind, is_group = _matlab_class(item), isinstance(item, h5py.Group)
            if elsewhere := held_elsewhere(source, item):
                variables[name] = elsewhere
            elif "MATLAB_sparse" in item.attrs:
                shape = (int(item.attrs["MATLAB_sparse"]), len(item["jc"]) - 1)
                variables[name] = Variable(shape, partial(load, path, _sparse))
            elif is_group and ("pandas_type" in item.attrs or "_i_table" in item):
                variables[name] = _PANDAS
            elif kind == "char" or (kind == "cell" and name.rpartition(".")[2] == "names"):
                variables[name] = Variable(item.shape, partial(load, path, _texts), numeric=False)
            elif kind and not kind.startswith((*_MATLAB_NUMBERS, "struct")):
                variables[name] = _unreadable("cell array" if kind == "cell" else kind)
            elif getattr(item, "shape", None) is not None and "MATLAB_empty" not in item.attrs:
                shape, dtype = item.shape[:: -1 if kind else 1], item.dtype
                numeric = dtype.kind in "biufcV"
                own = Variable(shape, partial(load, path, _dense), numeric, dtype.itemsize)
                variables[name] = known.setdefault(h5py.h5o.get_info(item.id).addr, own)
        is_netcdf = "_NCProperties" in file.attrs
    if not is_netcdf or any(isinstance(variable, Unreadable) for variable in variables.values()):
        return variables
    texts = sum(own.size for own in known.values() if not own.numeric)
    source.limit(texts, _MOST_TEXTS, "texts")  # which xarray loads at once
    return read_netcdf(source, "h5netcdf")


def held_elsewhere(source: Source, item: Any) -> Unreadable | None:
    """A trial is known by one file's hash, and HDF5 reads a missing source as zeros."""
    if not source.path.samefile(item.file.filename):
        return _elsewhere("link", [item.file.filename])
    if getattr(item, "is_virtual", False):
        return _elsewhere("virtual data set", [one.file_name for one in item.virtual_sources()])
    if external := getattr(item, "external", None):
        return _elsewhere("link", [name for name, *_ in external])
    return None


def _elsewhere(what: str, places: list[str]) -> Unreadable:
    return Unreadable(
        f"{what} to {listed(sorted(set(places)))}",
        "Copy the values from there into this file, with their attributes, or give that file.",
    )


def _matlab_class(item: Any) -> str:
    return np.asarray(item.attrs.get("MATLAB_class", "")).astype(str).item()


def _dense(dataset: Any) -> Array:
    array = np.asarray(dataset)
    if array.dtype.names == ("real", "imag"):
        array = array["real"] + 1j * array["imag"]
    if packing := {key: dataset.attrs[key] for key in _PACKING.intersection(dataset.attrs)}:
        import xarray  # slow to import

        array = xarray.decode_cf(
            xarray.DataArray(array, attrs=packing).to_dataset(name="x")
        ).x.values
    return array.T if _matlab_class(dataset) else array


def _sparse(group: Any) -> Any:
    if max(part.size for part in group.values()) > MOST_VALUES:
        raise ValueError("it has more entries than places")
    starts = group["jc"][()]
    shape = (int(group.attrs["MATLAB_sparse"]), len(starts) - 1)
    if "data" not in group:
        return scipy.sparse.csc_array(shape)
    return scipy.sparse.csc_array((_dense(group["data"]), group["ir"][()], starts), shape=shape)


def _texts(dataset: Any) -> Array:
    """The rows of a character array, or the character vectors in a cell array."""
    if _matlab_class(dataset) == "cell":
        return np.array(["".join(_texts(dataset.file[cell])) for cell in _dense(dataset).flat])
    if _matlab_class(dataset) != "char" or "MATLAB_empty" in dataset.attrs:
        return np.array([""])
    return np.array(["".join(map(chr, row)) for row in _dense(dataset)])


def read_netcdf(source: Source, engine: str = "scipy") -> Variables:
    """Unpacked by xarray, and laid out by the names of the dimensions."""
    import xarray  # slow to import

    @contextmanager
    def opened() -> Iterator[dict[str, Any]]:
        options: Any = {"engine": engine, "decode_coords": "all", "create_default_indexes": False}
        options |= {"decode_times": False, "decode_timedelta": False}
        with warnings.catch_warnings(action="ignore"), ExitStack() as stack:
            if engine == "scipy":  # for the classic format, which has no groups
                groups = {"/": xarray.open_dataset(source.path, **options)}
            else:
                groups = xarray.open_groups(source.path, phony_dims="sort", **options)
            yield {path: stack.enter_context(group) for path, group in groups.items()}

    def load(path: str, name: str, dims: tuple[str, ...], shape: tuple[int, ...]) -> Array:
        with opened() as groups:
            array = groups[path].variables[name].load().transpose(*dims)
            if array.dtype.kind == "f":
                array.values = np.where(array.values == _NEVER_WRITTEN, np.nan, array.values)
            if " since " in (unit := str(array.attrs.get("units"))):
                with suppress(ValueError, OverflowError):  # such as a year of 360 days
                    dates = xarray.coders.CFDatetimeCoder(use_cftime=False).decode(array).values
                    array = xarray.DataArray(dates).dt.round("ns" if "sec" in unit else "ms")
            return array.values.reshape(shape)

    with opened() as groups:
        return {
            f"{path}/{name}".strip("/").replace("/", "."): variable
            for path, group in groups.items()
            for name, variable in _netcdf_variables(group, partial(load, path))
        }


def _netcdf_variables(group: Any, load: Callable[..., Array]) -> Iterator[tuple[str, Variable]]:
    """If there is a dimension of time, only what runs along it is offered as the target."""
    vectors = {name: own for name, own in group.variables.items() if own.ndim == 1}
    dated = {v.dims[0]: n for n, v in vectors.items() if " since " in str(v.attrs.get("units"))}
    clocks = [dim for dim in group.dims if re.fullmatch(r"(?i)t|(.*_)?times?", dim)] or list(dated)
    time = max(clocks, key=group.sizes.get, default=None)
    clock = time if time in vectors else dated.get(time)
    for name, array in group.variables.items():
        offered = name in group.data_vars and name != clock and array.dtype.kind in "biuf"
        if not (offered and time in array.dims):
            own = partial(load, name, array.dims, array.shape)
            key = "time" if name == clock else name
            yield key, Variable(array.shape, own, offered and not time)
            continue
        trials = [dim for dim in array.dims if re.search("(?i)trial|condition", dim)]
        is_as_in_npz = array.dims[1:-1] == (time,) and array.shape[0] > 1
        leading = (*(array.dims if is_as_in_npz and not trials else trials)[:1], time)
        rest = [dim for dim in array.dims if dim not in leading]
        shape = (*map(array.sizes.get, leading), math.prod(map(array.sizes.get, rest)))
        names = [name]
        for dim in rest:
            if dim in vectors and 1 < array.sizes[dim] == shape[-1] <= _MOST_TEXTS:
                names = vectors[dim].values.astype(str).tolist()
        own = partial(load, name, (*leading, *rest), shape)
        note = f"{name} has the dimensions {', '.join(array.dims)}."
        yield name, Variable(shape, own, note=note, names=tuple(names))
