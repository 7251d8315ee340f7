"""Refuse keys that no part has, and keys that would do nothing."""

from collections.abc import Iterable
from typing import Any

from rforce.config.catalog import Catalog
from rforce.config.messages import shown, suggestion
from rforce.config.options import GROUPS, PARTS
from rforce.config.settings import Running, fields_of
from rforce.errors import InputError
from rforce.planning.layers import Cell, keys_of
from rforce.planning.plan import Row


def check_known(catalog: Catalog, keys: Iterable[str], cells: list[Cell], origin: str = "") -> None:
    """`origin` names the file that has the keys, if they are not from the command line."""
    distinct = {tuple(option.name for option in cell.options.values()): cell for cell in cells}
    known = {key for cell in distinct.values() for key in keys_of(cell.options)}
    known |= {*PARTS, "sweep"} if origin else {*GROUPS, *fields_of(Running)}
    for key in keys:
        if key not in known:
            raise InputError(origin + _unknown(catalog, key, known))


def _unknown(catalog: Catalog, key: str, known: set[str]) -> str:
    group = key.partition(".")[0]
    message = f"{key}: no part of this run has that key.{suggestion(key, known)}"
    near = sorted(name for name in known if name.startswith(f"{group}."))
    if group not in PARTS:
        near = near or sorted(name for name in known if "." not in name)
    elif owners := [n for n in catalog.names(group) if key in catalog.option(group, n).keys]:
        message += f" It belongs to {group}={' or '.join(owners)}."
    return f"{message}\nKnown keys: {', '.join(near) or 'none in that group'}."


def check_effective(command_line: dict[str, Any], rows: list[Row]) -> None:
    for key, value in command_line.items():
        set_key = "g" if key == "sweep" and value != "none" else key
        having = [row for row in rows if set_key in row.settings]
        if having and all(set_key in row.idle for row in having):
            reason = having[0].idle[set_key].rstrip(".")
            raise InputError(f"{key}={shown(value)} would have no effect: {reason}.")
