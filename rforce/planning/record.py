"""What really ran, as config.yaml holds it."""

import math
from typing import Any

from rforce.config.interpolation import nested
from rforce.planning.plan import Plan, Row
from rforce.planning.trial import PartSpec


def what_ran(plan: Plan, rows: list[Row] | None = None) -> dict[str, Any]:
    """The settings of all rows or of some, as a tree. A key that was swept has a list.

    What the methods share is at the top, and the rest under `methods`.
    """
    by_method: dict[str, dict[int, Row]] = {}
    for row in plan.rows if rows is None else rows:
        grid = f", {row.columns['grid']}" if row.columns.get("grid") else ""
        by_method.setdefault(row.columns["method"] + grid, {})[id(row.settings)] = row
    methods = {name: _merged(list(own.values())) for name, own in by_method.items()}
    first = next(iter(methods.values()), {})
    shared = {k: v for k, v in first.items() if all(m.get(k, ...) == v for m in methods.values())}

    running = PartSpec.of("", plan.running).settings
    running |= {"experiment": plan.experiment.name or None, "executor": plan.executor.option}
    running |= {f"executor.{key}": value for key, value in plan.executor.settings.items()}
    if not plan.experiment.name:
        running["scale"] = None
    tree = nested(shared | running)
    if len(methods) > 1:
        tree["methods"] = {
            name: nested({key: value for key, value in own.items() if key not in shared})
            for name, own in methods.items()
        }
    return tree


def _merged(rows: list[Row]) -> dict[str, Any]:
    found: dict[str, dict[str, Any]] = {}
    for row in rows:
        classes = {f"{group}._target_": spec.path for group, spec in row.trials[0].parts.items()}
        for key, value in (row.settings | classes).items():
            value = None if isinstance(value, float) and math.isnan(value) else value
            found.setdefault(key, {})[repr(value)] = value
    return {k: next(iter(v.values())) if len(v) == 1 else [*v.values()] for k, v in found.items()}
