"""Read any supported file. Its first bytes tell the format, whatever its name says."""

import zipfile
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from rforce.arrays import Arrays
from rforce.errors import InputError
from rforce.files import variables
from rforce.files.cells import to_table
from rforce.files.source import Source, listed
from rforce.files.table import Table
from rforce.files.text import read_text
from rforce.files.workbook import read_workbook

_BINARY: dict[bytes, Callable[[Source], Arrays]] = {
    b"\x93NUMPY": variables.read_npy,
    b"PK\x03\x04": variables.read_npz,
    b"MATLAB 5.0": variables.read_mat,
    b"MATLAB 7.3": variables.read_hdf5,
    b"\x89HDF": variables.read_hdf5,
    b"RIFF": variables.read_wav,
    b"RF64": variables.read_wav,
    b"%%MatrixMarket": variables.read_matrix_market,
}


@lru_cache(maxsize=4)
def read(source: Source) -> Table | Arrays:
    """The one table of a text file or a sheet, or all the arrays of a binary file."""
    try:
        return _read(source)
    except InputError:
        raise
    except Exception as error:  # each library has its own errors for a damaged file
        raise source.refusal(f"it is damaged or cut short ({error}).") from error


def _read(source: Source) -> Table | Arrays:
    with source.path.open("rb") as file:
        start = file.read(16)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise source.refusal("it is an old or encrypted workbook. Save it as XLSX or CSV.")
    if start.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(source.path) as archive:
            members = archive.namelist()
        if "xl/workbook.xml" in members:
            return to_table(source, read_workbook(source))
        if not all(member.endswith(".npy") for member in members):
            raise source.refusal("it is neither XLSX nor NPZ. Unpack it, or save it as CSV.")
    reader = next((reader for mark, reader in _BINARY.items() if start.startswith(mark)), None)
    if reader is None:
        if source.variable is not None:
            raise source.refusal(f"text has no variables. Leave {source.group}.variable unset.")
        return to_table(source, read_text(source))
    if source.skip_rows or source.decimal != "auto":
        key = "skip_rows" if source.skip_rows else "decimal"
        raise source.refusal(f"{source.group}.{key} is for text and XLSX only. Leave it unset.")
    return reader(source)


def choose_variable(source: Source, arrays: Arrays, usual: str, others: set[str]) -> str:
    """The variable that the user named, or the `usual` one, or the only one but for `others`."""
    numeric = [name for name, array in arrays.items() if array.dtype.kind in "biufc"]
    numeric = [name for name in numeric if arrays[name].size > 1] or numeric
    if not numeric:
        raise source.refusal(
            "it holds no array of numbers. Tables, cells and objects are not read."
        )
    if source.variable in numeric or (source.variable is None and usual in numeric):
        return source.variable or usual
    likely = [name for name in numeric if name not in others] or numeric
    if source.variable is None and len(likely) == 1:
        return likely[0]
    cause = f"no array of numbers {source.variable}" if source.variable else "several arrays"
    choices = listed([f"{name} ({shape_text(arrays[name].shape)})" for name in numeric], 20)
    raise source.refusal(f"it holds {cause}. Set {source.group}.variable to one of: {choices}.")


def variable_table(source: Source, arrays: Arrays, name: str) -> Table:
    array = arrays[name]
    if array.dtype.kind not in "biuf" or array.ndim > 3 or not array.size:
        raise source.refusal(
            f"{name} is {shape_text(array.shape)} of type {array.dtype}. "
            "It must hold real numbers, in at most three dimensions."
        )
    values = np.asarray(array, dtype=np.float64)
    values = values.reshape(-1, 1) if values.ndim < 2 else values
    return Table(source, values, f"{name}, {shape_text(array.shape)}")


def shape_text(shape: tuple[int, ...]) -> str:
    return " × ".join(map(str, shape)) or "a scalar"
