"""Write docs/configuration.md and docs/experiments.md from the code and the YAML files."""

import ast
import inspect
import itertools
import re
import textwrap
import typing
from pathlib import Path
from typing import Any

from rforce.config.catalog import Catalog, Option
from rforce.config.experiment import ScaleName
from rforce.config.options import PARTS
from rforce.config.settings import UNGROUPED, Running, Searching
from rforce.errors import shown
from rforce.execution.executor import duration_text
from rforce.part import Part, fields_of
from rforce.planning.planner import make_plan

DOCS = Path(__file__).parents[1] / "docs"
CATALOG = Catalog()
_NOTICE = "<!-- Written by `make docs`. Edit the code or the YAML, not this page. -->"


def _descriptions(kind: type) -> dict[str, str]:
    """The string under each setting, in the class or its bases."""
    found = {}
    for base in reversed([base for base in kind.__mro__ if issubclass(base, Part)]):
        (definition,) = ast.parse(textwrap.dedent(inspect.getsource(base))).body
        for setting, after in itertools.pairwise(getattr(definition, "body", [])):
            if isinstance(setting, ast.AnnAssign) and isinstance(after, ast.Expr):
                found[ast.unparse(setting.target)] = " ".join(ast.literal_eval(after.value).split())
    return found


def _choices(annotation: Any) -> list[str]:
    if typing.get_origin(annotation) is typing.Literal:
        return [f"`{value}`" for value in typing.get_args(annotation)]
    return [choice for inner in typing.get_args(annotation) for choice in _choices(inner)]


def _escaped(cell: str) -> str:
    """Outside code, Markdown would take <id> for a tag."""
    return re.sub(r"(`[^`]*`)|<", lambda found: found[1] or "&lt;", cell).replace("|", r"\|")


def _table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(_escaped(cell) for cell in row) + " |" for row in lines)


def _key_rows(kind: type[Part], prefix: str) -> list[list[str]]:
    descriptions, rows = _descriptions(kind), []
    general = {key.removeprefix(prefix): value for key, value in CATALOG.defaults.items()}
    defaults = kind().settings() if kind.config_group else general
    for name, field in fields_of(kind).items():
        choices = _choices(field.annotation)
        meaning = descriptions[name] + (f" Values: {', '.join(choices)}." if choices else "")
        rows.append([f"`{prefix}{name}`", f"`{shown(defaults[name])}`", meaning])
    return rows


def _pairs(settings: dict[str, Any]) -> str:
    return ", ".join(f"`{key}={shown(value)}`" for key, value in settings.items())


def _option(option: Option, common: list[list[str]]) -> list[str]:
    prefix = f"probe.{option.name}." if option.group == "probe" else f"{option.group}."
    summary = " ".join(inspect.cleandoc(option.kind.__doc__ or "").partition("\n\n")[0].split())
    parts = [f"### `{option.group}={option.name}`".replace("probe=", ""), summary]
    if option.prefers or option.trial_defaults:
        parts.append(f"Sets {_pairs(option.prefers | option.trial_defaults)}.")
    parts += [f"With `{name}`, sets {_pairs(t)}." for name, t in option.trial_defaults_on.items()]
    if rows := [row for row in _key_rows(option.kind, prefix) if row not in common]:
        parts.append(_table(["Key", "Default", "Meaning"], rows))
    return parts


def configuration() -> str:
    ungrouped = [row for prefix, kind in UNGROUPED.items() for row in _key_rows(kind, prefix)]
    ungrouped += _key_rows(Searching, "search.")
    parts = [
        "# Configuration reference",
        _NOTICE,
        "Times are in seconds. [Running](running.md) says how settings combine, and "
        "`rforce-run ... --cfg job` prints what a command resolves to.",
        "## General keys",
        _table(["Key", "Default", "Meaning"], ungrouped + _key_rows(Running, "")),
        "## sweep",
        _table(
            ["Option", "Sets"],
            [[f"`{n}`", _pairs(CATALOG.read("sweep", n))] for n in CATALOG.names("sweep")],
        ),
    ]
    for group in (*PARTS, "executor", "probe"):
        options = [CATALOG.option(group, name) for name in CATALOG.names(group)]
        first, *rest = (_key_rows(option.kind, f"{group}.") for option in options)
        common = [row for row in first if all(row in rows for rows in rest)]
        parts.append(f"## {group}")
        if common:
            parts += ["Every option has:", _table(["Key", "Default", "Meaning"], common)]
        parts += [part for option in options for part in _option(option, common)]
    return "\n\n".join(parts) + "\n"


def experiments() -> str:
    rows = []
    for name in CATALOG.names("experiment"):
        row = [f"`{name}`", CATALOG.experiment(name).title]
        for scale in typing.get_args(ScaleName):
            anywhere = {"executor": "slurm", "executor.memory": "1T"}
            trials = make_plan({"experiment": name, "scale": scale, **anywhere}).trials
            row.append(f"{len(trials):,} in {duration_text(sum(t.cost.seconds for t in trials))}")
        rows.append(row)
    about = (
        "Run one with `rforce-run experiment=NAME scale=SCALE`. Each cell has the number of trials "
        "and the time that `dry_run=true` estimates for them on one core, which can be off by a "
        "factor of two. Experiments share trials, so together they cost less than the sum. "
        "[Benchmarks](benchmarks.md) has measured times, and each report says how its scale "
        "differs from the paper."
    )
    table = _table(["Experiment", "What", *typing.get_args(ScaleName)], rows)
    return "\n\n".join(["# Experiments", _NOTICE, about, table]) + "\n"


if __name__ == "__main__":
    (DOCS / "configuration.md").write_text(configuration(), "utf-8")
    (DOCS / "experiments.md").write_text(experiments(), "utf-8")
