"""A user's file, the options that say how to read it, and how large it may be."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from rforce.errors import InputError

Decimal = Literal["auto", "point", "comma"]
Name = Annotated[str, Field(coerce_numbers_to_str=True)]
"""A sheet may be called 2024, which a command line hands over as a number."""

MOST_BYTES = 2_000_000_000
MOST_VALUES = 100_000_000
MOST_TEXT_BYTES = 250_000_000
MOST_CELLS = 20_000_000


@dataclass(frozen=True)
class Source:
    """Equal sources read the same, so a source is the key under which a reading is cached."""

    group: str
    """The config group whose keys a message should suggest."""
    path: Path
    size: int
    modified: int
    variable: str | None = None
    skip_rows: int = 0
    decimal: Decimal = "auto"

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
            path.open("rb").close()
        except OSError as error:
            raise InputError(f"{group}.path={path} cannot be read: {error.strerror}.") from error
        source = cls(group, path, status.st_size, status.st_mtime_ns, variable, skip_rows, decimal)
        source.limit(source.size, MOST_BYTES, "bytes")
        return source

    def refusal(self, cause: str) -> InputError:
        return InputError(f"{self.path}: {cause}")

    def limit(self, count: int, most: int, what: str) -> None:
        if count > most:
            advice = "Save the part that you need, best as .npy."
            raise self.refusal(f"it holds {count:,} {what}, and the limit is {most:,}. {advice}")


def listed(names: list[str], most: int = 8) -> str:
    """Names for a message, cut short if there are many."""
    if len(names) <= most:
        return ", ".join(names)
    return f"{', '.join(names[: most - 2])}, ... {names[-1]}"
