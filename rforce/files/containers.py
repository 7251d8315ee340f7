"""The named arrays in MAT, HDF5 and Neurodata Without Borders files."""

import importlib.util
import io
import math
import struct
import warnings
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import scipy

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.files.source import MOST_BYTES, MOST_VALUES, Source, listed
from rforce.files.spike_trains import held, rates
from rforce.files.variables import Unreadable, Variable, Variables

_HEADER_BYTES = 128
# The types of the format's elements, and the classes of its arrays.
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17

_MATLAB_NUMBERS = ("double", "single", "logical", "int", "uint")
_PANDAS = Unreadable("pandas table", "Save it as CSV: pandas.read_hdf(FILE).to_csv('table.csv').")

_UNITS = "units"
_SPIKE_TIMES = "units.spike_times"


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
    with h5py.File(source.path) as file:
        paths: list[str] = []
        file.visit(paths.append)
        for path in paths:
            item, name = file[path], path.replace("/", ".")
            if path.startswith("#") or "MATLAB_sparse" in item.parent.attrs:
                continue
            kind, is_group = _matlab_class(item), isinstance(item, h5py.Group)
            if "MATLAB_sparse" in item.attrs:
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
                variables[name] = Variable(
                    shape, partial(load, path, _dense), numeric, dtype.itemsize
                )
    return variables


def _matlab_class(item: Any) -> str:
    return np.asarray(item.attrs.get("MATLAB_class", "")).astype(str).item()


def _dense(dataset: Any) -> Array:
    array = np.asarray(dataset)
    if array.dtype.names == ("real", "imag"):
        array = array["real"] + 1j * array["imag"]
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


def read_nwb_or_hdf5(source: Source) -> Variables:
    """An NWB file is HDF5, and any of its arrays but the spike times can be read as it stands."""
    import h5py  # slow to import

    with h5py.File(source.path) as file:
        wanted = (source.variable or "").replace(".", "/")
        is_array = bool(wanted) and isinstance(file.get(wanted), h5py.Dataset)
        is_nwb = "nwb_version" in file.attrs and source.group == "target"
    if not is_nwb or (is_array and source.variable != _SPIKE_TIMES):
        return read_hdf5(source)
    if not importlib.util.find_spec("pynwb"):
        raise source.refusal("NWB files need the `nwb` extra: pip install '.[nwb]'.")
    import pynwb

    # The warnings are about schema versions and metadata that is not used.
    with warnings.catch_warnings(action="ignore"), pynwb.NWBHDF5IO(source.path, "r") as reader:
        name, chosen = _choose_recording(source, reader.read(), pynwb)
        found = _units(source, chosen) if name == _UNITS else _series(source, name, chosen)
    found[source.variable or "target"] = found.pop("target")
    return found


def _choose_recording(source: Source, file: Any, pynwb: Any) -> tuple[str, Any]:
    """What `target.variable` names, or else the one recording of neurons, or the one series."""
    offered = {
        f"{each.parent.name}.{each.name}".removeprefix("root."): each
        for each in file.objects.values()
        if isinstance(each, pynwb.TimeSeries) and len(getattr(each.data, "shape", ())) in (1, 2)
    }
    likely = [name for name in offered if isinstance(offered[name], pynwb.ophys.RoiResponseSeries)]
    if file.units is not None and "spike_times" in file.units.colnames:
        offered[_UNITS] = file.units
        likely = [_UNITS] if source.bin else [_UNITS, *likely]
    if not offered:
        raise source.refusal("it holds no spike times and no series of one or two dimensions.")
    wanted = _UNITS if source.variable == _SPIKE_TIMES else source.variable
    likely = likely or list(offered)
    if wanted:
        likely = [name for name in offered if wanted in (name, offered[name].name)]
    if len(likely) != 1:
        cause = "several recordings" if likely else f"no recording {wanted}"
        choices = listed(sorted(offered), 20)
        raise source.refusal(f"it holds {cause}. Set target.variable to one of: {choices}.")
    return likely[0], offered[likely[0]]


def _units(source: Source, units: Any) -> Variables:
    index = units["spike_times"]
    source.limit(len(index.target), MOST_VALUES, "spikes")
    trains = np.split(np.asarray(index.target.data[:], dtype=float), index.data[:-1].astype(int))
    names = [f"unit_{number}" for number in units.id.data[:]]
    if len(set(names)) < len(names):
        names = [f"{name}_{place + 1}" for place, name in enumerate(names)]
    return _text_columns(units) | rates(source, dict(zip(names, trains, strict=True)))


def _series(source: Source, name: str, series: Any) -> Variables:
    source.limit(series.data.size, MOST_VALUES, f"values in {name}")
    values = np.asarray(series.get_data_in_units(), dtype=float)
    times = np.asarray(series.get_timestamps(), dtype=float)
    if len(times) != len(values):
        raise source.refusal(f"{name} has {len(values)} samples, but {len(times)} times.")
    found: Variables = {}
    if (rois := getattr(series, "rois", None)) is not None:
        rows = np.asarray(rois.data[:], dtype=int)
        found = _text_columns(rois.table, rows)
        found["names"] = held(np.array([f"roi_{n}" for n in rois.table.id.data[:][rows]]))
    note = f"The series is {name}, in {series.unit} (target.variable chooses another)."
    return found | {"target": held(values, note), "time": held(times)}


def _text_columns(table: Any, rows: Any = slice(None)) -> Variables:
    """Such as `location`, which `target.regions` can name."""
    columns = ((name, table[name].data) for name in table.colnames)
    return {
        name: held(np.array(list(data[:]))[rows])
        for name, data in columns
        if len(data) and isinstance(data[0], str | bytes)
    }
