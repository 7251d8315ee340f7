"""The named arrays in a binary file. Sizes are checked before anything is loaded."""

import math
import zipfile
from collections.abc import Iterable, Iterator
from typing import IO, Any

import numpy as np
import scipy.io
import scipy.sparse
from numpy.lib import format as npy
from numpy.lib.recfunctions import structured_to_unstructured

from rforce.arrays import Array, Arrays
from rforce.files.source import MOST_VALUES, Source

_MATLAB_NUMBERS = ("double", "single", "logical", "int", "uint")


def read_npy(source: Source) -> Arrays:
    with source.path.open("rb") as file:
        shape, dtype = _npy_header(file)
    if dtype.hasobject:
        raise source.refusal(
            "it holds pickled objects, which are never loaded. Save plain numbers."
        )
    _check_size(source, [(*shape, len(dtype.names or [0]))])
    array = np.load(source.path)
    if dtype.names:
        return {"array": structured_to_unstructured(array), "names": np.array(dtype.names)}
    return {"array": array}


def read_npz(source: Source) -> Arrays:
    shapes = {}
    with zipfile.ZipFile(source.path) as archive:
        for name in archive.namelist():
            with archive.open(name) as member:
                shape, dtype = _npy_header(member)
            if not dtype.hasobject:
                shapes[name.removesuffix(".npy")] = shape
    _check_size(source, shapes.values())
    if {"format", "shape", "data"} <= shapes.keys():
        return {"matrix": _dense(source, scipy.sparse.load_npz(source.path))}
    with np.load(source.path) as arrays:
        return {name: arrays[name] for name in shapes}


def read_matrix_market(source: Source) -> Arrays:
    _check_size(source, [scipy.io.mminfo(source.path)[:2]])
    return {"matrix": _dense(source, scipy.io.mmread(source.path))}


def read_mat(source: Source) -> Arrays:
    with source.path.open("rb") as file:
        _check_size(source, [shape for _, shape, _ in scipy.io.whosmat(file)])
        file.seek(0)
        variables = scipy.io.loadmat(file)
    public = {name: value for name, value in variables.items() if not name.startswith("__")}
    return dict(_without_structs(source, public))


def read_hdf5(source: Source) -> Arrays:
    """MAT files of version 7.3, which store each array transposed, and plain HDF5."""
    import h5py  # slow to import

    with h5py.File(source.path) as file:
        names: list[str] = []
        file.visit(names.append)
        items = {name: file[name] for name in names if not name.startswith("#")}
        sparse = {name: item for name, item in items.items() if "MATLAB_sparse" in item.attrs}
        dense = {
            name: item
            for name, item in items.items()
            if isinstance(item, h5py.Dataset)
            and name.rpartition("/")[0] not in sparse
            and _holds_numbers(item)
        }
        _check_size(source, [item.shape for item in dense.values()])
        arrays = {name: _dense(source, _matlab_sparse(item)) for name, item in sparse.items()}
        for name, item in dense.items():
            array = np.asarray(item)
            if array.dtype.names == ("real", "imag"):
                array = array["real"] + 1j * array["imag"]
            arrays[name] = array.T if "MATLAB_class" in item.attrs else array
    return {name.replace("/", "."): array for name, array in arrays.items()}


def read_wav(source: Source) -> Arrays:
    import soundfile  # needs a system library, which other formats should not depend on

    with source.path.open("rb") as file, soundfile.SoundFile(file) as sound:
        _check_size(source, [(sound.frames, sound.channels)])
        return {"target": sound.read(always_2d=True), "sample_rate": np.array(sound.samplerate)}


def _npy_header(file: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    return shape, dtype


def _check_size(source: Source, shapes: Iterable[tuple[int, ...]]) -> None:
    source.limit(sum(math.prod(map(int, shape)) for shape in shapes), MOST_VALUES, "values")


def _dense(source: Source, matrix: Any) -> Array:
    if not scipy.sparse.issparse(matrix):
        return matrix
    _check_size(source, [matrix.shape])
    return matrix.toarray()


def _without_structs(source: Source, variables: dict[str, Any]) -> Iterator[tuple[str, Array]]:
    for name, value in variables.items():
        if type(value) is np.ndarray and value.dtype.names and value.size == 1:
            fields = {f"{name}.{field}": value[field].item() for field in value.dtype.names}
            yield from _without_structs(source, fields)
        elif scipy.sparse.issparse(value) or type(value) is np.ndarray:
            yield name, _dense(source, value)


def _holds_numbers(dataset: Any) -> bool:
    kind = np.asarray(dataset.attrs.get("MATLAB_class", "double")).astype(str).item()
    empty = dataset.shape is None or "MATLAB_empty" in dataset.attrs
    return kind.startswith(_MATLAB_NUMBERS) and not empty


def _matlab_sparse(group: Any) -> Any:
    starts = group["jc"][()]
    shape = (int(group.attrs["MATLAB_sparse"]), len(starts) - 1)
    if "data" not in group:
        return scipy.sparse.csc_array(shape)
    matrix = scipy.sparse.csc_array((group["data"][()], group["ir"][()], starts), shape=shape)
    matrix.check_format()
    return matrix
