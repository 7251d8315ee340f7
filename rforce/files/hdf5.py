"""The arrays in an HDF5 file, or in a MAT file of version 7.3, which stores them transposed."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse

from rforce.arrays import Array
from rforce.files import matlab
from rforce.files.source import MOST_VALUES, Source
from rforce.files.variables import Unreadable, Variable, Variables

_MATLAB_NUMBERS = ("double", "single", "logical", "int", "uint")
_PANDAS = Unreadable("pandas table", "Save it as CSV: pandas.read_hdf(FILE).to_csv('table.csv').")


def read_hdf5(source: Source) -> Variables:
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
                variables[name] = matlab.unreadable("cell array" if kind == "cell" else kind)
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
