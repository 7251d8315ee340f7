"""Read any supported file. Its content tells the format, whatever its name says."""

import codecs
import io
import zipfile
from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
import scipy
from numpy.lib import format as npy

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.files.containers import read_hdf5, read_mat, read_netcdf
from rforce.files.layout import Sheet, find_layout, sheet_table
from rforce.files.nwb import read_nwb
from rforce.files.sheets import read_text, read_workbook
from rforce.files.source import MOST_VALUES, Source
from rforce.files.table import Table
from rforce.files.variables import Unreadable, Variable, Variables, held

_ZIP = b"PK\x03\x04"
_UNRECOGNISED = 1
"""libsndfile's error for a format that it does not know."""

_LONGEST_HEADER = 2_000_000
"""NumPy's own limit leaves room for only about 500 fields."""


@lru_cache(maxsize=4)
def read(source: Source) -> Table | Variables:
    """The one table of a text file or a sheet, or the variables of a binary file."""
    contents = read_unparsed(source)
    if isinstance(contents, Sheet):
        return sheet_table(source, contents, find_layout(source, contents))
    return contents


def read_unparsed(source: Source) -> Sheet | Variables:
    """As `read`, but with the cells of a text file or a sheet as they stand."""
    with source.parsing():
        reader = _read_arrays if source.arrays else _reader(source)
        is_sheet = reader in (read_text, read_workbook)
        for key, is_misplaced, use in (
            ("skip_rows", source.skip_rows and not is_sheet, "text and XLSX"),
            ("decimal", source.decimal != "auto" and not is_sheet, "text and XLSX"),
            ("encoding", source.encoding and reader is not read_text, "text"),
            ("trials", source.trials and reader is not read_nwb, "NWB's series and units"),
        ):
            if is_misplaced:
                raise source.refusal(f"{source.group}.{key} is for {use} only. Leave it unset.")
        return reader(source)


def _reader(source: Source) -> Callable[[Source], Sheet | Variables]:
    """What no library knows is tried as text."""
    with source.path.open("rb") as file:
        start = file.read(2**16)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise source.refusal("it is an old or encrypted workbook. Save it as XLSX or CSV.")
    if start.startswith(b"CDF\x05"):
        raise source.refusal("it is netCDF of the kind CDF-5. Convert it: nccopy -k nc4 FILE NEW.")
    if start.startswith(_ZIP):
        with zipfile.ZipFile(source.path) as archive:
            members = archive.namelist()
        if "xl/workbook.xml" in members:
            return read_workbook
        if not all(member.endswith(".npy") for member in members):
            raise source.refusal("it is neither XLSX nor NPZ. Unpack it, or save it as CSV.")
    if reader := next((one for mark, one in _MARKED.items() if start.startswith(mark)), None):
        return reader
    if b"\0" not in start or start.startswith(codecs.BOM_UTF16_LE):  # which looks like MP3
        return read_text
    import h5py  # slow to import

    if not h5py.is_hdf5(source.path):
        return _read_sound_file if _is_sound(source) else read_text
    with h5py.File(source.path) as file:
        # In an NWB file, an array that is no series can be read as it stands.
        path = (source.variable or ".").replace(".", "/")
        is_plain = not path.endswith(("/data", "/spike_times")) and hasattr(file.get(path), "shape")
        is_nwb = "nwb_version" in file.attrs and source.group == "target" and not is_plain
    return read_nwb if is_nwb else read_hdf5


def _read_arrays(source: Source) -> Variables:
    return {name: held(values) for name, values in (source.arrays or {}).items()}


def _is_sound(source: Source) -> bool:
    import soundfile  # needs a system library, which text should not depend on

    try:
        with source.path.open("rb") as file:  # in MAT, any number would be taken for a rate
            return not soundfile.SoundFile(file.fileno(), closefd=False).format.startswith("MAT")
    except soundfile.LibsndfileError as error:
        return error.code != _UNRECOGNISED


def _read_sound_file(source: Source) -> Variables:
    import soundfile

    with source.path.open("rb") as file, soundfile.SoundFile(file) as sound:
        source.limit(sound.frames * sound.channels, MOST_VALUES, "values")
        samples, rate = sound.read(always_2d=True), np.array(sound.samplerate)
    return {"target": held(samples), "sample_rate": held(rate)}


def _read_matrix_market(source: Source) -> Variables:
    text = source.path.read_bytes() + b"\n"
    if b"\0" in text:  # SciPy crashes on this, and on some last lines that have no end
        raise ValueError("it holds bytes that are not text")
    rows, columns, entries, *_ = scipy.io.mminfo(io.BytesIO(text))
    source.limit(entries, MOST_VALUES, "values")
    return {"matrix": Variable((rows, columns), lambda: scipy.io.mmread(io.BytesIO(text)))}


def _read_npy(source: Source) -> Variables:
    load = partial(np.load, source.path, max_header_size=_LONGEST_HEADER)
    with source.path.open("rb") as file:
        return {"array": _npy_variable(file, load)}


def _read_npz(source: Source) -> Variables:
    def load(member: str) -> Array:
        with np.load(source.path, max_header_size=_LONGEST_HEADER) as archive:
            return archive[member]

    with zipfile.ZipFile(source.path) as archive:
        variables = {
            member.removesuffix(".npy"): _npy_variable(archive.open(member), partial(load, member))
            for member in archive.namelist()
        }
    if not {"format", "shape", "data"} <= variables.keys():
        return variables
    stored = max(one.size if isinstance(one, Variable) else 0 for one in variables.values())
    source.limit(stored, MOST_VALUES, "values")
    matrix = scipy.sparse.load_npz(source.path)
    return {"matrix": Variable(matrix.shape, lambda: matrix)}


def _npy_variable(file: IO[bytes], load: Callable[[], Array]) -> Variable | Unreadable:
    read = npy.read_array_header_1_0 if npy.read_magic(file)[0] == 1 else npy.read_array_header_2_0
    shape, _, dtype = read(file, max_header_size=_LONGEST_HEADER)
    if dtype.hasobject:
        return Unreadable("pickled objects", "Save plain numbers or strings, not dtype=object.")
    return Variable(shape, load, dtype.kind in "biufcV", dtype.itemsize)


class Sound(NamedTuple):
    samples: Array
    rate: int
    """Samples a second."""


def read_sound(path: Path, start: float, length: float) -> Sound:
    """At most `length` seconds from `start` on, with the channels averaged."""
    import soundfile

    if not path.is_file():
        raise InputError(f"target.path={path} is not a file. Give a WAV or FLAC recording.")
    try:
        with soundfile.SoundFile(path) as file:
            rate, total = file.samplerate, file.frames
            if start * rate >= total - 1:
                raise InputError(
                    f"target.start={start:g} is not within {path}, which lasts {total / rate:g} s."
                )
            file.seek(round(start * rate))
            samples = file.read(round(min(length * rate, total)), always_2d=True).mean(axis=1)
    except soundfile.LibsndfileError as error:
        raise InputError(
            f"{path} cannot be read as sound: {error.error_string} Give a WAV or FLAC recording."
        ) from None
    if not np.isfinite(samples).all():
        raise InputError(f"{path} has samples that are not finite numbers. Export it again.")
    return Sound(samples, rate)


_MARKED: dict[bytes, Callable[[Source], Variables]] = {
    b"\x93NUMPY": _read_npy,
    _ZIP: _read_npz,
    b"MATLAB 5.0": read_mat,
    b"CDF\x01": read_netcdf,
    b"CDF\x02": read_netcdf,
    b"%%MatrixMarket": _read_matrix_market,
}
