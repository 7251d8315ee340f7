"""Write files whole or not at all, and .npz archives without a long recording in memory."""

import json
import os
import re
import shutil
import socket
import tempfile
import time
import uuid
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

import numpy as np
import psutil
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


_OWNER = r"(?P<machine>[0-9a-f]{8})-(?P<process>[0-9]{1,9})-[0-9a-f]{12}"
_LEFTOVER = re.compile(rf"\.(?:trials-|(.+\.)){_OWNER}(?(1)\.part)|\..+\.[0-9a-f]{{32}}\.part")
"""A scratch folder or a draft, or a draft of rforce 0.1.0, which does not name its process."""


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` once it is complete and on disk.

    The permissions stay as they were, and a link goes on pointing to the new content.
    """
    if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
        with path.open("wb") as file:
            yield file
        return
    path = Path(os.path.realpath(path))
    path.parent.mkdir(parents=True, exist_ok=True)
    remove_leftovers(path.parent)
    draft = path.with_name(f".{path.name}.{_owner()}.part")
    try:
        with draft.open("wb") as file:
            copy_access(path, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def copy_access(old: Path, new: Path) -> None:
    """Give a file the mode and the group of the one that it will replace, if there is one."""
    with suppress(OSError, AttributeError):  # not our group, or no groups on this system
        os.chown(new, -1, old.stat().st_gid)
    with suppress(OSError):  # or no modes on this file system
        shutil.copymode(old, new)


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """A hidden folder for the while. If this process is killed, a later one removes it."""
    remove_leftovers(parent)
    folder = parent.absolute() / f".trials-{_owner()}"
    folder.mkdir(parents=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def remove_leftovers(folder: Path) -> None:
    """Remove the drafts and scratch folders of this machine's processes that have ended."""
    for path in folder.glob(".*"):
        with suppress(OSError):  # another process got there first, or it is another user's
            if (name := _LEFTOVER.fullmatch(path.name)) and _is_abandoned(path, name):
                if path.name.endswith(".part"):
                    path.unlink()
                else:
                    shutil.rmtree(path)


def _is_abandoned(path: Path, name: re.Match[str]) -> bool:
    if name["machine"] is None:
        return time.time() - path.stat().st_mtime > 86400
    try:
        is_here = name["machine"] == _machine()
        return is_here and psutil.Process(int(name["process"])).status() == psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return isinstance(error, psutil.NoSuchProcess)


def _owner() -> str:
    return f"{_machine()}-{os.getpid()}-{uuid.uuid4().hex[:12]}"


def _machine() -> str:
    """Names the host and the container within which a process's number means something."""
    container = Path(os.path.realpath("/proc/self/ns/pid")).name
    return f"{zlib.crc32(f'{socket.gethostname()} {container}'.encode()):08x}"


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
