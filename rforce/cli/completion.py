"""Shell completion. Hydra installs it, but only the catalog knows which keys a command has."""

import glob
import os
import typing
from contextlib import suppress
from pathlib import Path
from typing import Any

from rforce.config import plugins
from rforce.config.catalog import Catalog
from rforce.config.hydra_app import print_completion_script
from rforce.config.options import GROUPS, PARTS
from rforce.config.settings import Running, fields_of
from rforce.errors import InputError
from rforce.planning.layers import keys_of

SHELLS = ("bash", "zsh", "fish")


def serve(request: str) -> None:
    action, _, shell = request.partition("=")
    if action not in ("install", "uninstall", "query") or shell not in SHELLS:
        raise InputError(f"-sc {request}: write install= or uninstall= and {', '.join(SHELLS)}.")
    if action != "query":
        print_completion_script(action, shell)
        return
    with suppress(InputError):  # a half-written command has no completions
        print(*completions(os.environ.get("COMP_LINE", "")), sep="\n")


def completions(line: str) -> list[str]:
    """The ways to go on with the last word of a command line."""
    *before, word = line.split(" ")
    typed = dict(earlier.lstrip("+").split("=", 1) for earlier in before if "=" in earlier)
    folder = Path(typed["plugins"]).expanduser().absolute() if "plugins" in typed else None
    if folder and folder.is_dir():
        plugins.activate(folder)
    catalog = Catalog(folder)
    options = catalog.choose({g: typed[g] for g in PARTS if typed.get(g) in catalog.names(g)})
    executor = catalog.option("executor", typed.get("executor", catalog.defaults["executor"]))
    fields = keys_of(options | {"executor": executor})
    fields |= {name: (Running, name) for name in fields_of(Running)}

    key, equals, start = word.partition("=")
    if not equals:
        found = [f"{name}=" for name in (*GROUPS, *fields)]
    elif key in (*GROUPS, "probes"):
        found = [f"{key}={name}" for name in catalog.names(key.removesuffix("s"))]
    elif key in fields:
        kind, name = fields[key]
        found = [f"{key}={value}" for value in _values(fields_of(kind)[name].annotation, start)]
    else:
        found = []
    return sorted(text for text in found if text.startswith(word))


def _values(annotation: Any, start: str) -> list[str]:
    if annotation is Path:
        return [path + "/" * Path(path).is_dir() for path in glob.glob(f"{glob.escape(start)}*")]  # noqa: PTH207
    if annotation is bool:
        return ["true", "false"]
    if typing.get_origin(annotation) is typing.Literal:
        return [str(value) for value in typing.get_args(annotation)]
    return [value for inner in typing.get_args(annotation) for value in _values(inner, start)]
