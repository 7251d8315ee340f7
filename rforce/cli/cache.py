"""`rforce-cache`: where the trial cache is, how large, and clearing it."""

import argparse
import re
from contextlib import suppress
from pathlib import Path

from rforce.cli.console import exit_with
from rforce.execution.store import RESULT, cache_folder

_ID = "[0-9a-f]{20}"
_FILE = rf"(?:result\.npz|trained\.npz(?:\.lock)?|error\.txt|(?:[^/]+-)?{_ID}\.\w+)"
_OURS = re.compile(
    rf"(?:trials/[0-9a-f]{{2}}/{_ID}|signals)/(?:{_FILE}|\.{_FILE}\.[0-9a-f-]{{23,32}}\.part)"
    r"|slurm/(?:submit\.lock|rforce-[0-9a-f]{12}/.+)"
)
"""RFORCE_CACHE_DIR may be a folder that holds other things too, under the same names."""


def main() -> None:
    parser = argparse.ArgumentParser("rforce-cache", description="Show or clear the trial cache.")
    parser.add_argument("action", nargs="?", choices=["info", "clear"], default="info")
    exit_with(_clear if parser.parse_args().action == "clear" else _info)


def _own_files() -> list[Path]:
    root = cache_folder()
    found = (path for name in ("trials", "slurm", "signals") for path in (root / name).rglob("*"))
    return [p for p in found if _OURS.fullmatch(p.relative_to(root).as_posix()) and not p.is_dir()]


def _described(files: list[Path]) -> str:
    size = 0
    for path in files:
        with suppress(OSError):  # a run may be renaming its drafts
            size += path.stat().st_size
    count = sum(path.name == RESULT for path in files)
    return f"{count:,} trials, {size / 1e6:,.1f} MB, in {cache_folder()}"


def _info() -> int:
    print(_described(_own_files()))
    return 0


def _clear() -> int:
    files, root = _own_files(), cache_folder()
    contents = _described(files)
    for path in files:
        path.unlink(missing_ok=True)
    for folder in sorted({f for path in files for f in path.parents if root in f.parents})[::-1]:
        with suppress(OSError):  # it holds something else
            folder.rmdir()
    print(f"Removed {contents}")
    return 0
