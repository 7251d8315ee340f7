"""Which YAML files there are, and conf/config.yaml. Light enough for `--help` to import."""

from importlib.resources import files
from pathlib import Path

import yaml

PARTS = ("network", "initializer", "learner", "target")
GROUPS = (*PARTS, "sweep", "experiment", "executor")
CONF = Path(str(files("rforce.conf")))


def option_names(group: str, plugins: Path | None = None) -> list[str]:
    folders = [CONF, *([plugins] if plugins else [])]
    return sorted({file.stem for folder in folders for file in (folder / group).glob("*.yaml")})


def default_options() -> dict[str, str | None]:
    """For each group, the option in the defaults list of conf/config.yaml."""
    listed = yaml.safe_load((CONF / "config.yaml").read_text("utf-8"))["defaults"]
    pairs = (pair for entry in listed if isinstance(entry, dict) for pair in entry.items())
    return {group: name for group, name in pairs if group in GROUPS}
