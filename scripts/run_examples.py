"""Run a page's examples in order, in the current folder, with the rforce of this Python.

A `python` block runs, and the blocks of a page share their names. In a `console` block, a line that
begins with `$ ` runs, and the other lines quote its output. An `sh` block does not run: it is for
commands that need the reader's own files, a cluster or hours.
"""

import argparse
import os
import re
import subprocess
import sys
import warnings
from pathlib import Path

_COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)


def blocks_in(page: Path, languages: str) -> list[tuple[str, str]]:
    return re.findall(rf"```({languages})\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def run_page(page: Path, first_only: bool = False) -> list[tuple[str, str]]:
    """Return what each command printed, beside what the page quotes of it."""
    names, outputs = {"__name__": "__main__"}, []
    for language, code in blocks_in(page, "console|python"):
        if language == "python":
            with warnings.catch_warnings():
                warnings.filterwarnings("error", "Learning failed|The network diverged")
                exec(compile(code, f"an example in {page.name}", "exec"), names)
            continue
        for command, quoted in _COMMAND.findall(code):
            outputs.append((_printed_by(command), quoted))
            if first_only and command.startswith("rforce-run"):
                return outputs
    return outputs


def _printed_by(command: str) -> str:
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-ec", command],
        env=os.environ | {"PATH": path},
        capture_output=True,
        encoding="utf-8",
    )
    printed = done.stdout + done.stderr
    if done.returncode:
        raise RuntimeError(f"{command}\nexited with {done.returncode}:\n{printed}")
    return printed


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("page", type=Path)
    parser.add_argument("--first", action="store_true", help="stop after the first rforce-run")
    arguments = parser.parse_args()
    for printed, _ in run_page(arguments.page, arguments.first):
        print(printed)
