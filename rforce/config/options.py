"""Which YAML files there are. Light enough for `--help` to import."""

from importlib.resources import files
from pathlib import Path

PARTS = ("network", "initializer", "learner", "target")
GROUPS = (*PARTS, "sweep", "experiment", "executor")


def option_names(group: str, plugins: Path | None = None) -> list[str]:
    folders = [Path(str(files("rforce.conf"))), *([plugins] if plugins else [])]
    return sorted({file.stem for folder in folders for file in (folder / group).glob("*.yaml")})
