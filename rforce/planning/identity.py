"""Fingerprints of settings, data and code, from which a trial's id is made."""

import ast
import hashlib
import importlib.metadata
import importlib.util
import json
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

from rforce.errors import InputError

_PACKAGE = Path(__file__).parents[1]
_NUMERICAL_LIBRARIES = ("numpy", "scipy", "numba")


def digest(*values: object) -> str:
    text = json.dumps(values, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def stamp(path: Path) -> tuple[int, int, int]:
    """Changes when the file is written."""
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def file_digest(path: Path) -> str:
    """Of a file's content, or of all the files under a folder."""
    try:
        if path.is_dir():
            files = sorted(file for file in path.rglob("*") if file.is_file())
            return digest([(file.relative_to(path), file_digest(file)) for file in files])
        return _content_digest(path, stamp(path))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error


@cache
def _content_digest(path: Path, _stamp: object) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def fingerprint(modules: Sequence[str], data: Iterable[Path], plugins: Path | None) -> str:
    """Of the code and the data that a result depends on.

    A plug-in folder counts only if one of the modules comes from outside rforce.
    """
    own = sorted({module for module in modules if module.startswith("rforce.")})
    foreign = sorted(set(modules) - set(own))
    outside = [code_digest(*foreign), plugins and plugin_digest(plugins)] if foreign else []
    return digest(_own_code_digest(*own), outside, [file_digest(path) for path in data])


def code_digest(*modules: str) -> str:
    """Of these modules and all of rforce that they import, and the numerical libraries' versions.

    It covers the syntax tree, so comments, docstrings and formatting do not count.
    """
    found: dict[str, str] = {}
    pending = list(modules)
    while pending:
        module = pending.pop()
        if module not in found and (source := _source_of(module)):
            found[module], imported = _parse(source.read_bytes())
            pending += [name for name in imported if name.startswith("rforce.")]
    return digest(found, _library_versions())


_own_code_digest = cache(code_digest)


def plugin_digest(folder: Path) -> str:
    """Of all the Python in a plug-in folder, and all of rforce that it imports."""
    sources = plugin_sources(folder)
    read = {str(source.relative_to(folder)): _parse(source.read_bytes()) for source in sources}
    imported = {name for _, names in read.values() for name in names if name.startswith("rforce.")}
    return digest({name: tree for name, (tree, _) in read.items()}, code_digest(*sorted(imported)))


def plugin_sources(folder: Path) -> list[Path]:
    """The folder's Python files, leaving out hidden folders and virtual environments."""
    sources = sorted(folder.glob("*.py"))
    for child in sorted(folder.iterdir()):
        is_environment = (child / "pyvenv.cfg").exists() or (child / "conda-meta").exists()
        if child.is_dir() and not (child.name.startswith(".") or is_environment):
            sources += plugin_sources(child)
    return sources


@cache
def _library_versions() -> list[str]:
    return [importlib.metadata.version(name) for name in _NUMERICAL_LIBRARIES]


def _source_of(module: str) -> Path | None:
    if module.startswith("rforce."):
        source = _PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py")
        return source if source.is_file() else None
    spec = importlib.util.find_spec(module)
    return Path(spec.origin) if spec and spec.origin and spec.origin.endswith(".py") else None


@cache
def _parse(source: bytes) -> tuple[str, list[str]]:
    """A digest of the code, and the names that it imports."""
    try:
        tree = ast.parse(source)
    except SyntaxError:  # an unrelated script that lies in a plug-in folder
        return hashlib.sha256(source).hexdigest(), []
    imported = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            imported += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            node.body = [statement for statement in node.body if not _is_docstring(statement)]
    return digest(ast.dump(tree)), imported


def _is_docstring(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)
