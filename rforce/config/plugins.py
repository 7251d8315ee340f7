"""Import the class or function that a YAML file names, from rforce or from the user's folder."""

import importlib
import importlib.util
import inspect
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rforce.errors import InputError
from rforce.planning.identity import plugin_sources

_BASES = {
    "network": "rforce.networks.base.Network",
    "initializer": "rforce.initializers.base.Initializer",
    "learner": "rforce.learners.base.Learner",
    "target": "rforce.targets.base.Target",
    "probe": "rforce.probes.base.Probe",
    "executor": "rforce.execution.executor.Executor",
}
_folders: set[Path] = set()


def activate(folder: Path) -> None:
    """Make the folder's Python importable, as it is now and not as it was when last imported."""
    _folders.add(folder)
    for known in _folders:
        if str(known) in sys.path:
            sys.path.remove(str(known))
    sys.path.append(str(folder))
    for name, module in list(sys.modules.items()):
        file = vars(module).get("__file__") if inspect.ismodule(module) else None
        if file and name.split(".")[0] not in ("rforce", "__main__"):
            top = name.split(".")[0]
            homes = [home for known in _folders for home in (known / top, known / f"{top}.py")]
            if any(Path(file).is_relative_to(home) for home in homes):
                del sys.modules[name]
    for source in plugin_sources(folder):
        # Python trusts its bytecode if the source has the same size and second of writing.
        bytecode = Path(importlib.util.cache_from_source(str(source)))
        if bytecode.exists() and 0 <= source.stat().st_mtime - bytecode.stat().st_mtime < 1:
            bytecode.unlink(missing_ok=True)
    importlib.invalidate_caches()


def find(path: str, plugins: Path | None) -> Any:
    module, _, name = path.rpartition(".")
    try:
        return getattr(importlib.import_module(module), name)
    except Exception as error:
        where = _place_in(plugins, error)
        hint = "" if plugins or module.startswith("rforce.") else " Name its folder with plugins=."
        message = f"Cannot import {path}: {type(error).__name__}: {error}{where}.{hint}"
        raise InputError(message) from error


@contextmanager
def blamed_for_errors(plugins: Path | None) -> Iterator[None]:
    """A mistake in the user's own code is bad input, with its file and line."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        if not (where := _place_in(plugins, error)):
            raise
        raise InputError(f"A plug-in raised {type(error).__name__}: {error}{where}.") from error


def _place_in(plugins: Path | None, error: Exception) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    sources = {str(source) for source in plugin_sources(plugins)} if plugins else set()
    own = [frame for frame in frames if frame.filename in sources]
    return f" ({own[-1].filename}, line {own[-1].lineno})" if own else ""


def find_class(group: str, path: str, plugins: Path | None) -> Any:
    kind, base = find(path, plugins), find(_BASES[group], None)
    if not (isinstance(kind, type) and issubclass(kind, base)):
        raise InputError(f"{path} is no {group}: it must be a subclass of {_BASES[group]}.")
    if inspect.isabstract(kind):
        missing = ", ".join(sorted(vars(kind)["__abstractmethods__"]))
        raise InputError(f"{path} does not define {missing}.")
    return kind
