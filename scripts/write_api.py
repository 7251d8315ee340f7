"""Write docs/api.md from the docstrings of all that the public folders export."""

import importlib
import inspect
import re
from pathlib import Path
from typing import Any

from rforce.part import Part

PAGE = Path(__file__).parents[1] / "docs" / "api.md"
FOLDERS = ("networks", "initializers", "learners", "targets", "probes", "simulation", "results")


def _call(name: str, function: Any) -> str:
    """Without annotations, which each version of Python prints in its own way."""
    signature = inspect.signature(function)
    parameters = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    shown = [parameter for parameter in parameters if parameter.name not in ("self", "cls")]
    return f"{name}{inspect.Signature(shown)}"


def _text(documented: Any) -> str:
    """A docstring as Markdown, with its Args, Returns and Raises as lists."""
    text = re.sub(r"\n {8}", " ", inspect.getdoc(documented) or "")
    text = re.sub(r"^(Args|Returns|Raises):\n", r"\1:\n\n", text, flags=re.MULTILINE)
    return re.sub(r"^    ", "- ", text, flags=re.MULTILINE)


def _members(kind: type, exported: list[Any]) -> list[str]:
    """Those that it adds to the bases which have an entry of their own."""
    documented = [base for base in kind.__mro__[1:] if base in exported]
    entries = []
    for name in dict.fromkeys(name for base in kind.__mro__ for name in vars(base)):
        member = inspect.getattr_static(kind, name)
        owner = next(base for base in kind.__mro__ if name in vars(base))
        is_own = owner.__module__.startswith("rforce.") and owner is not Part
        if name[0] == "_" or not is_own or any(hasattr(b, name) for b in documented):
            continue
        if isinstance(member, property):
            entries += [f"**`{name}`**", _text(member)]
        elif inspect.isfunction(member) or isinstance(member, classmethod | staticmethod):
            entries += [f"**`{_call(name, getattr(kind, name))}`**", _text(getattr(kind, name))]
    return entries


def api() -> str:
    parts = [
        "# API reference",
        "<!-- Written by `make docs`. Edit the docstrings, not this page. -->",
        "A part takes its settings as keyword arguments: [Configuration](configuration.md) lists "
        "them. [Python](python.md) and [Extending](extending.md) have examples.",
    ]
    packages = [
        importlib.import_module(name) for name in ("rforce", *(f"rforce.{f}" for f in FOLDERS))
    ]
    exported = [getattr(package, name) for package in packages for name in package.__all__]
    for package in packages:
        parts.append(f"## {package.__name__}")
        found = {name: getattr(package, name) for name in package.__all__}
        for name in sorted(found, key=lambda name: (not inspect.isabstract(found[name]), name)):
            if inspect.isclass(found[name]):
                is_option = issubclass(found[name], Part) and not inspect.isabstract(found[name])
                members = [] if is_option else _members(found[name], exported)
                parts += [f"### {name}", _text(found[name]), *members]
            else:
                parts += [f"### {name}", f"`{_call(name, found[name])}`", _text(found[name])]
    return "\n\n".join(filter(None, parts)) + "\n"


if __name__ == "__main__":
    PAGE.write_text(api(), "utf-8")
