"""The trial cache: a folder for each trial, whose files appear whole or not at all."""

import json
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import platformdirs

from rforce.arrays import Arrays
from rforce.errors import InputError
from rforce.files.archive import as_json, is_intact, read_archive, write_archive
from rforce.planning.trial import Trial

RESULT = "result.npz"
_MEMBERS = ("scores", "channels.variance", "preview.time", "units.names")


def cache_folder() -> Path:
    chosen = os.environ.get("RFORCE_CACHE_DIR")
    return (
        Path(chosen).expanduser().absolute() if chosen else platformdirs.user_cache_path("rforce")
    )


@contextmanager
def taking_turns(path: Path) -> Iterator[None]:
    """Hold this lock, if the file system has locks. Without, the same work may be done twice."""
    import filelock  # slow to import

    with ExitStack() as held:
        with suppress(OSError):  # a soft lock would outlive a job that is killed
            held.enter_context(filelock.FileLock(path, fallback_to_soft=False))
        yield


@dataclass(frozen=True)
class Store:
    root: Path

    def check_writable(self, other_way: str = ", or add cache=false") -> None:
        try:
            self.root.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self.root).close()
        except OSError as error:
            raise InputError(
                f"Cannot write to the cache at {self.root}: {error.strerror}. "
                f"Set RFORCE_CACHE_DIR to another folder{other_way}."
            ) from error

    def path(self, trial_id: str, filename: str = RESULT) -> Path:
        return self.root / "trials" / trial_id[:2] / trial_id / filename

    def files(self, trial: Trial) -> list[Path]:
        return [self.path(trial.id, filename) for filename in (RESULT, *trial.attachments)]

    def has(self, trial: Trial) -> bool:
        return all(path.exists() for path in self.files(trial))

    def discard_damaged(self, trial: Trial, warn: Callable[[str], None]) -> None:
        for path in self.files(trial):
            if path.exists() and not is_intact(path, _MEMBERS if path.name == RESULT else ()):
                warn(f"Warning: {path} is damaged, so that trial is computed again.")
                path.unlink(missing_ok=True)

    def write_result(
        self, trial_id: str, scores: dict[str, Any], arrays: dict[str, Arrays]
    ) -> None:
        flat = {
            f"{kind}.{key}": value for kind, group in arrays.items() for key, value in group.items()
        }
        write_archive(self.path(trial_id), {"scores": as_json(scores), **flat})

    def scores(self, trial_id: str) -> dict[str, Any]:
        return json.loads(str(read_archive(self.path(trial_id), "scores")[""]))

    def note_error(self, trial_id: str, message: str | None) -> None:
        """Leave word for the process that gathers results, or with None, take it away.

        An error is never reused as a result.
        """
        path = self.path(trial_id, "error.txt")
        with suppress(OSError):
            if message is None:
                path.unlink()
            else:
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(message, encoding="utf-8")

    def error(self, trial_id: str) -> str | None:
        try:
            return self.path(trial_id, "error.txt").read_text(encoding="utf-8") or None
        except OSError:
            return None
