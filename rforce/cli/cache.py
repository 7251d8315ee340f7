"""`rforce-cache`: where the trial cache is, how large, and clearing it."""

import argparse
import shutil
from contextlib import suppress

from rforce.cli.console import exit_with
from rforce.execution.store import cache_folder

_OWN_FOLDERS = ("trials", "slurm", "signals")
"""RFORCE_CACHE_DIR may be a folder that holds other things too."""


def main() -> None:
    parser = argparse.ArgumentParser("rforce-cache", description="Show or clear the trial cache.")
    parser.add_argument("action", nargs="?", choices=["info", "clear"], default="info")
    exit_with(_clear if parser.parse_args().action == "clear" else _info)


def _contents() -> str:
    root, size = cache_folder(), 0
    for name in _OWN_FOLDERS:
        for path in (root / name).rglob("*"):
            with suppress(OSError):  # a run may be renaming its drafts
                size += path.stat().st_size if path.is_file() else 0
    count = sum(1 for _ in root.glob("trials/*/*/result.npz"))
    return f"{count:,} trials, {size / 1e6:,.1f} MB, in {root}"


def _info() -> int:
    print(_contents())
    return 0


def _clear() -> int:
    contents = _contents()
    for name in _OWN_FOLDERS:
        if (cache_folder() / name).exists():
            shutil.rmtree(cache_folder() / name)
    print(f"Removed {contents}")
    return 0
