"""What a trial's id is made of: settings, data, declared numerics versions and plug-ins' source."""

import ast
import hashlib
import importlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from rforce.config.options import PARTS
from rforce.config.plugins import python_files
from rforce.errors import InputError
from rforce.files.digests import digest, file_digest
from rforce.part import Part, plain_settings
from rforce.planning.trial import Trial
from rforce.simulation import loop


def settings_digest(part: Part, data: Iterable[Path]) -> str:
    """Of a part's class and settings. A data file counts by its name, wherever it lies."""
    neutral, names = part.neutral_settings(), {str(path): path.name for path in data}
    settings = {
        key: names.get(value, value) if isinstance(value, str) else value
        for key, value in plain_settings(part).items()
        if key not in neutral or getattr(part, key) != neutral[key]
    }
    kind = type(part)
    return digest(kind.__name__, None if _is_ours(kind) else kind.__module__, settings)


def numerics_versions(kinds: Iterable[type[Part]]) -> dict[str, int]:
    versions = (pair for kind in kinds for pair in kind.numerics_versions().items())
    return {"loop": loop.NUMERICS_VERSION} | dict(versions)


def fingerprint(kinds: Iterable[type[Part]], data: Iterable[Path], plugins: Path | None) -> str:
    """Of the arithmetic and the data that a result depends on.

    A part from outside rforce adds the source of its package and of the plug-in folder. It may
    call on any of rforce, so it also adds the versions of all rforce's parts.
    """
    kinds = list(kinds)
    bases = (base for kind in kinds for base in kind.__mro__ if issubclass(base, Part))
    packages = sorted({base.__module__.partition(".")[0] for base in bases if not _is_ours(base)})
    outside: list[object] = []
    if packages:
        outside = [*map(_package_digest, packages), plugins and _folder_digest(plugins), _raised()]
    return digest(numerics_versions(kinds), outside, [file_digest(path) for path in data])


def check_unchanged(trial: Trial) -> None:
    if fingerprint(map(type, trial.make_parts()), trial.data, trial.plugins) != trial.fingerprint:
        raise InputError("The code or the data changed after this run began. Run it again.")


def _is_ours(kind: type) -> bool:
    return kind.__module__.startswith("rforce.")


def _raised() -> dict[str, int]:
    """The versions above 1, so that a new part of rforce changes no id."""
    folders = (importlib.import_module(f"rforce.{group}s") for group in PARTS)
    exported = (getattr(folder, name) for folder in folders for name in folder.__all__)
    kinds = (kind for kind in exported if isinstance(kind, type) and issubclass(kind, Part))
    return {name: version for name, version in numerics_versions(kinds).items() if version > 1}


def _package_digest(name: str) -> str:
    package = importlib.import_module(name)
    if hasattr(package, "__path__"):
        return digest([_folder_digest(Path(folder)) for folder in package.__path__])
    return _syntax_digest(Path(str(package.__file__)).read_bytes())


def _folder_digest(folder: Path) -> str:
    sources = {path.relative_to(folder).as_posix(): path for path in python_files(folder)}
    return digest({name: _syntax_digest(path.read_bytes()) for name, path in sources.items()})


@cache
def _syntax_digest(source: bytes) -> str:
    """Comments, docstrings and formatting do not count."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):  # an unrelated script that lies in a plug-in folder
        return hashlib.sha256(source).hexdigest()
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            node.body = [statement for statement in node.body if not _is_docstring(statement)]
    return digest(ast.dump(tree))


def _is_docstring(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)
