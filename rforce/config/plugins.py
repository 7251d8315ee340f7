"""Import the class or function that a YAML file names, from rforce or from the user's folder."""

import importlib
import inspect
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from typing import Any

from rforce.errors import InputError
from rforce.part import Part


def python_files(folder: Path) -> list[Path]:
    """The folder's Python files, leaving out hidden folders and virtual environments."""
    sources = sorted(folder.glob("*.py"))
    for child in sorted(folder.iterdir()):
        is_environment = (child / "pyvenv.cfg").exists() or (child / "conda-meta").exists()
        if child.is_dir() and not (child.name.startswith(".") or is_environment):
            sources += python_files(child)
    return sources


class _FromSource(SourceFileLoader):
    """Python trusts its bytecode if the source has the same size and second of writing."""

    def get_code(self, fullname: str) -> Any:
        return self.source_to_code(self.get_data(self.path), self.path)


class _Importer:
    """Imports the active plug-in folder's Python as it is now, also after an edit in a notebook."""

    def __init__(self) -> None:
        self.folders: set[str] = set()
        self.sources: dict[str, bytes] = {}

    def activate(self, folder: Path) -> None:
        sources = {str(path): path.read_bytes() for path in python_files(folder)}
        self.folders.add(str(folder))
        sys.path[:] = [*(entry for entry in sys.path if entry not in self.folders), str(folder)]
        if sources == self.sources:
            return
        if self not in sys.meta_path:
            sys.meta_path.insert(sys.meta_path.index(PathFinder), self)
        outdated = sources | self.sources
        for name, module in list(sys.modules.items()):
            file = vars(module).get("__file__") if inspect.ismodule(module) else None
            if file in outdated and name.partition(".")[0] not in ("rforce", "__main__"):
                del sys.modules[name]
        self.sources = sources
        importlib.invalidate_caches()

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target)
        if spec is None or spec.origin not in self.sources:
            return None
        spec.loader = _FromSource(name, str(spec.origin))
        return spec


activate = _Importer().activate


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
    sources = {str(source) for source in python_files(plugins)} if plugins else set()
    own = [frame for frame in frames if frame.filename in sources]
    return f" ({own[-1].filename}, line {own[-1].lineno})" if own else ""


def find_class(group: str, path: str, plugins: Path | None) -> Any:
    kind = find(path, plugins)
    if not (isinstance(kind, type) and issubclass(kind, Part) and kind.config_group == group):
        raise InputError(f"{path} is no {group}: it must be a subclass of {group.title()}.")
    if inspect.isabstract(kind):
        missing = ", ".join(sorted(vars(kind)["__abstractmethods__"]))
        raise InputError(f"{path} does not define {missing}.")
    return kind
