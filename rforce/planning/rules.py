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


def check_effective(command_line: dict[str, Any], swept: list[str], rows: list[Row]) -> list[str]:
    """Refuse the keys that would do nothing, or return a warning for those that are let pass."""
    warnings = []
    for key in dict.fromkeys([*command_line, *swept]):
        value = command_line.get(key)
        set_key = "g" if key == "sweep" and value != "none" else key
        having = [row for row in rows if set_key in row.settings]
        reasons = [row.idle.get(set_key) or row.unused.get(set_key) for row in having]
        if not (having and all(reasons)):
            continue
        values = list(
            {repr(row.settings[set_key]): row.settings[set_key] for row in having}.values()
        )
        is_swept = key in swept and len(values) > 1
        message = (
            f"{key}={shown(values if value is None else value)} would have no effect: {reasons[0]}."
        )
        if is_swept or (key in command_line and all(set_key in row.idle for row in having)):
            raise InputError(message)
        if key in command_line:
            warnings.append(f"Warning: {message.replace('would have', 'has', 1)}")
    return warnings
