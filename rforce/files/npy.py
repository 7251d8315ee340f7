"""The arrays in NumPy's NPY and NPZ files, and SciPy's sparse NPZ."""

import zipfile
from collections.abc import Callable
from functools import partial
from typing import IO

import numpy as np
import scipy.sparse
from numpy.lib import format as npy

from rforce.arrays import Array
from rforce.files.source import MOST_VALUES, Source
from rforce.files.variables import Unreadable, Variable, Variables

_LONGEST_HEADER = 2_000_000
"""NumPy's own limit leaves room for only about 500 fields."""


def read_npy(source: Source) -> Variables:
    def load() -> Array:
        return np.load(source.path, max_header_size=_LONGEST_HEADER)

    with source.path.open("rb") as file:
        return {"array": _variable(file, load)}


def read_npz(source: Source) -> Variables:
    def load(member: str) -> Array:
        with zipfile.ZipFile(source.path) as archive, archive.open(member) as file:
            return npy.read_array(file, max_header_size=_LONGEST_HEADER)

    variables: Variables = {}
    with zipfile.ZipFile(source.path) as archive:
        for member in archive.namelist():
            with archive.open(member) as file:
                variables[member.removesuffix(".npy")] = _variable(file, partial(load, member))
    if not {"format", "shape", "data"} <= variables.keys():
        return variables
    stored = max(one.size if isinstance(one, Variable) else 0 for one in variables.values())
    source.limit(stored, MOST_VALUES, "values")
    matrix = scipy.sparse.load_npz(source.path)
    return {"matrix": Variable(matrix.shape, lambda: matrix)}


def _variable(file: IO[bytes], load: Callable[[], Array]) -> Variable | Unreadable:
    read = npy.read_array_header_1_0 if npy.read_magic(file)[0] == 1 else npy.read_array_header_2_0
    shape, _, dtype = read(file, max_header_size=_LONGEST_HEADER)
    if dtype.hasobject:
        return Unreadable("pickled objects", "Save plain numbers or strings, not dtype=object.")
    return Variable(shape, load, dtype.kind in "biufcV", dtype.itemsize)
