"""Read any supported file. Its first bytes tell the format, whatever its name says."""

import io
import zipfile
from collections.abc import Callable
from functools import lru_cache

import numpy as np
import scipy.io

from rforce.files.cells import sheet_table
from rforce.files.hdf5 import read_hdf5
from rforce.files.layout import Sheet, find_layout
from rforce.files.long_text import long_table
from rforce.files.matlab import read_mat
from rforce.files.npy import read_npy, read_npz
from rforce.files.nwb import read_nwb_or_hdf5
from rforce.files.source import MOST_VALUES, Source
from rforce.files.table import Table
from rforce.files.text import Text, read_text
from rforce.files.variables import Variable, Variables
from rforce.files.workbook import read_workbook

_ZIP = b"PK\x03\x04"


@lru_cache(maxsize=4)
def read(source: Source) -> Table | Variables:
    """The one table of a text file or a sheet, or the variables of a binary file."""
    contents = _open(source)
    if isinstance(contents, Text):
        if table := long_table(source, contents):
            return table
        contents = contents.sheet(source)
    if isinstance(contents, Sheet):
        return sheet_table(source, contents, find_layout(source, contents))
    return contents


def read_unparsed(source: Source) -> Sheet | Variables:
    """As `read`, but with the cells of a text file or a sheet as they stand."""
    contents = _open(source)
    return contents.sheet(source) if isinstance(contents, Text) else contents


def _open(source: Source) -> Text | Sheet | Variables:
    with source.parsing():
        with source.path.open("rb") as file:
            start = file.read(16)
        if start.startswith(b"\xd0\xcf\x11\xe0"):
            raise source.refusal("it is an old or encrypted workbook. Save it as XLSX or CSV.")
        if start.startswith(_ZIP):
            with zipfile.ZipFile(source.path) as archive:
                members = archive.namelist()
            if "xl/workbook.xml" in members:
                return read_workbook(source)
            if not all(member.endswith(".npy") for member in members):
                raise source.refusal("it is neither XLSX nor NPZ. Unpack it, or save it as CSV.")
        if reader := next((one for mark, one in _BINARY.items() if start.startswith(mark)), None):
            if source.skip_rows or source.decimal != "auto":
                key = f"{source.group}.{'skip_rows' if source.skip_rows else 'decimal'}"
                raise source.refusal(f"{key} is for text and XLSX only. Leave it unset.")
            return reader(source)
    if source.variable is not None:
        raise source.refusal(f"text has no variables. Leave {source.group}.variable unset.")
    return read_text(source)


def _read_sound(source: Source) -> Variables:
    import soundfile  # needs a system library, which other formats should not depend on

    with source.path.open("rb") as file, soundfile.SoundFile(file) as sound:
        source.limit(sound.frames * sound.channels, MOST_VALUES, "values")
        samples, rate = sound.read(always_2d=True), np.array(sound.samplerate)
    return {
        "target": Variable(samples.shape, lambda: samples),
        "sample_rate": Variable((), lambda: rate),
    }


def _read_matrix_market(source: Source) -> Variables:
    text = source.path.read_bytes() + b"\n"
    if b"\0" in text:  # SciPy crashes on this, and on some last lines that have no end
        raise ValueError("it holds bytes that are not text")
    rows, columns, entries, *_ = scipy.io.mminfo(io.BytesIO(text))
    source.limit(entries, MOST_VALUES, "values")
    return {"matrix": Variable((rows, columns), lambda: scipy.io.mmread(io.BytesIO(text)))}


_BINARY: dict[bytes, Callable[[Source], Variables]] = {
    b"\x93NUMPY": read_npy,
    _ZIP: read_npz,
    b"MATLAB 5.0": read_mat,
    b"MATLAB 7.3": read_hdf5,
    b"\x89HDF": read_nwb_or_hdf5,
    b"RIFF": _read_sound,
    b"RF64": _read_sound,
    b"fLaC": _read_sound,
    b"OggS": _read_sound,
    b"FORM\x00": _read_sound,
    b"%%MatrixMarket": _read_matrix_market,
}
