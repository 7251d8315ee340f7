"""Write .npz archives whole or not at all, and without holding long recordings in memory."""

import json
import os
import shutil
import tempfile
import uuid
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy
from numpy.typing import ArrayLike, DTypeLike

from rforce.arrays import Array, Arrays

DAMAGE = (OSError, EOFError, ValueError, KeyError, RuntimeError, zipfile.BadZipFile, zlib.error)
"""What reading a damaged archive can raise."""


class Spool:
    """An array that grows row by row in a temporary file."""

    def __init__(self, row_shape: tuple[int, ...], dtype: DTypeLike) -> None:
        self._row_shape = row_shape
        self._dtype = np.dtype(dtype)
        self._rows = 0
        self._file = tempfile.TemporaryFile()  # noqa: SIM115  (closed by `drain_into`)

    def extend(self, rows: Array) -> None:
        self._file.write(np.ascontiguousarray(rows, dtype=self._dtype).tobytes())
        self._rows += len(rows)

    def drain_into(self, member: IO[bytes]) -> None:
        shape = (self._rows, *self._row_shape)
        header = {"descr": self._dtype.str, "fortran_order": False, "shape": shape}
        npy.write_array_header_1_0(member, header)
        with self._file:
            self._file.seek(0)
            shutil.copyfileobj(self._file, member)


Storable = ArrayLike | Spool


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` once it is complete and on disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex}.part")
    try:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def as_json(value: object) -> str:
    """For a member that is no array. NumPy's numbers become plain ones."""
    return json.dumps(value, default=lambda number: number.item())


def write_archive(path: Path, arrays: Mapping[str, Storable]) -> None:
    with replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
        for name, value in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                if isinstance(value, Spool):
                    value.drain_into(member)
                else:
                    npy.write_array(member, np.asarray(value), allow_pickle=False)


def read_archive(path: Path, prefix: str = "") -> Arrays:
    """The arrays whose names start with `prefix`, under the rest of their names."""
    arrays = {}
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if name.startswith(prefix):
                with archive.open(name) as member:
                    key = name.removeprefix(prefix).removesuffix(".npy")
                    arrays[key] = npy.read_array(member, allow_pickle=False)
    return arrays


def is_intact(path: Path, members: Iterable[str] = ()) -> bool:
    """Whether the archive has these members, and every member matches its checksum."""
    try:
        with zipfile.ZipFile(path) as archive:
            complete = {f"{name}.npy" for name in members} <= set(archive.namelist())
            return complete and archive.testzip() is None
    except DAMAGE:
        return False
