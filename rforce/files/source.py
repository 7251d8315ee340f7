"""A user's file, the options that say how to read it, and how large it may be."""

import errno
import hashlib
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from rforce.arrays import Arrays
from rforce.errors import InputError
from rforce.files.digests import file_digest

Decimal = Literal["auto", "point", "comma"]
Name = Annotated[str, Field(coerce_numbers_to_str=True)]
"""A sheet may be called 2024, which a command line hands over as a number."""

MOST_BYTES = 2_000_000_000
MOST_VALUES = 100_000_000
MOST_TEXT_BYTES = 250_000_000
MOST_CELLS = 20_000_000

_IN_USE = "another program has it open for writing. Close it there."
_NO_DAMAGE = {
    f"unable to lock file, errno = {errno.EAGAIN},": _IN_USE,
    "already open for write": f"{_IN_USE} If that program has crashed, run h5clear -s on it.",
    "unable to lock file": "it cannot be locked. If no other program has it open, set "
    "HDF5_USE_FILE_LOCKING=FALSE.",
}
"""What HDF5 says of a file that may well be whole."""


@dataclass(frozen=True)
class Source:
    """Equal sources read the same, so a source is the key under which a reading is cached."""

    group: str
    """The config group whose keys a message should suggest."""
    path: Path
    size: int
    version: tuple[int | str, ...]
    """Changes with the content, even if a copy keeps the size and the time of modification."""
    variable: str | None = None
    skip_rows: int = 0
    decimal: Decimal = "auto"
    bin: float | None = None
    smooth: float | None = None
    encoding: str | None = None
    trials: bool | str = False
    beside: tuple[int | str, ...] = ()
    """The inputs and hints that are asked for, which an NWB file must bring to the same times."""
    arrays: Arrays | None = field(default=None, compare=False, repr=False)
    """Data from Python, in place of a file's. `path` is then the name of the user's argument."""

    @classmethod
    def open(
        cls,
        group: str,
        path: Path | None,
        variable: str | None = None,
        skip_rows: int = 0,
        decimal: Decimal = "auto",
    ) -> "Source":
        if path is None:
            raise InputError(f"{group}=file needs a file: add {group}.path=FILE.")
        try:
            status = path.stat()
            if not path.is_file():
                raise InputError(f"{group}.path={path} is not a file.")
            with path.open("rb") as file:
                start = zlib.crc32(file.read(2**20))  # a file system's clock can be coarse
        except OSError as error:
            raise InputError(f"{group}.path={path} cannot be read: {error.strerror}.") from error
        version = (status.st_ino, status.st_mtime_ns, status.st_ctime_ns, start)
        source = cls(group, path, status.st_size, version, variable, skip_rows, decimal)
        source.limit(source.size, MOST_BYTES, "bytes")
        return source

    @classmethod
    def in_memory(cls, argument: str, arrays: Arrays) -> "Source":
        content = hashlib.sha256()
        for name, values in arrays.items():
            content.update(f"{name}{values.shape}{values.dtype}".encode() + values.tobytes())
        return cls("target", Path(argument), 0, (content.hexdigest(),), arrays=arrays)

    def digest(self) -> str:
        """Of the content, wherever it lies."""
        return str(self.version[0]) if self.arrays else file_digest(self.path)

    def about(self, variable: str) -> "Source":
        """The source to blame for this variable. From Python, each is an argument of its own."""
        return replace(self, path=Path(variable)) if self.arrays else self

    def refusal(self, cause: str) -> InputError:
        return InputError(f"{self.path}: {cause}")

    @contextmanager
    def parsing(self, what: str = "it") -> Iterator[None]:
        """Each library has its own errors for a damaged file."""
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            for words, cause in _NO_DAMAGE.items():
                if words in str(error):
                    raise self.refusal(cause) from error
            raise self.refusal(f"{what} is damaged or cut short ({error}).") from error

    def limit(self, count: int, most: int, what: str, advice: str = "") -> None:
        if count > most:
            advice = advice or "Save the part that you need, best as .npy."
            raise self.refusal(f"it holds {count:,} {what}, and the limit is {most:,}. {advice}")


def listed(names: list[str], most: int = 8) -> str:
    """Names for a message, cut short if there are many."""
    if len(names) <= most:
        return ", ".join(names)
    return f"{', '.join(names[: most - 2])}, ... {names[-1]}"


def shape_text(shape: tuple[int, ...]) -> str:
    return " × ".join(map(str, shape)) or "a scalar"
