"""Refuse overrides that would do nothing, or that would leave a row mislabelled."""

from collections.abc import Iterable
from typing import Any

from rforce.errors import InputError
from rforce.experiments.catalog import Catalog
from rforce.experiments.definition import Experiment
from rforce.experiments.layers import Cell, keys_of
from rforce.experiments.messages import shown, suggestion
from rforce.experiments.options import GROUPS, PARTS
from rforce.experiments.recipes import Resolved
from rforce.experiments.settings import Running, fields_of


def check_known(catalog: Catalog, keys: Iterable[str], cells: list[Cell], origin: str = "") -> None:
    distinct = {tuple(option.name for option in cell.options.values()): cell for cell in cells}
    known = {key for cell in distinct.values() for key in keys_of(cell.options)}
    known |= set(GROUPS) | (set() if origin else set(fields_of(Running)))
    for key in keys:
        if key in known:
            continue
        group = key.partition(".")[0]
        own = sorted(name for name in known if name.startswith(f"{group}."))
        own = (
            own
            if "." in key and (own or group in PARTS)
            else sorted(k for k in known if "." not in k)
        )
        message = f"{origin}{key}: no part of this run has that key.{suggestion(key, known)}"
        if group in PARTS:
            owners = [
                name for name in catalog.names(group) if key in catalog.option(group, name).keys
            ]
            message += f" It belongs to {group}={' or '.join(owners)}." if owners else ""
        raise InputError(f"{message}\nKnown keys: {', '.join(own) or 'none in that group'}.")


def check_experiment_keys(
    catalog: Catalog, experiment: Experiment, scale: str, cells: list[Cell]
) -> None:
    origin = f"In experiment/{experiment.name}.yaml, "
    layers = [
        experiment.settings,
        *(layer.settings for name, layer in experiment.scales.items() if name == scale),
    ]
    check_known(catalog, [key for layer in layers for key in layer], cells, origin)
    for method, settings in experiment.methods.items():
        if own := [cell for cell in cells if cell.method == method]:
            check_known(catalog, settings, own, origin)
    for name, grid in experiment.grids.items():
        if own := [cell for cell in cells if cell.grid == name]:
            check_known(catalog, grid.settings, own, origin)


def check_distinct(experiment: Experiment, command_line: dict[str, Any]) -> None:
    """What tells an experiment's methods apart cannot be overridden."""
    for key, value in command_line.items():
        set_key = "g" if key == "sweep" else key
        if not any(set_key in settings for settings in experiment.methods.values()):
            continue
        values = [(experiment.settings | own).get(set_key) for own in experiment.methods.values()]
        twins = [
            {name: item for name, item in (experiment.settings | own).items() if name != set_key}
            for own in experiment.methods.values()
        ]
        stated = {shown(item) for item in values if item is not None or key in PARTS}
        if len(stated) > 1 or any(twins.count(twin) > 1 for twin in twins):
            raise InputError(
                f"{key}={shown(value)}: the methods of {experiment.name} differ in {set_key}, so "
                f"their rows would be mislabelled. Leave it out, or run without experiment=."
            )


def check_effective(command_line: dict[str, Any], cells: list[Resolved]) -> None:
    for key, value in command_line.items():
        set_key = "g" if key == "sweep" and value != "none" else key
        having = [cell for cell in cells if set_key in cell.settings]
        if having and all(set_key in cell.idle for cell in having):
            reason = having[0].idle[set_key].rstrip(".")
            raise InputError(f"{key}={shown(value)} would have no effect: {reason}.")


def method_label(cell: Cell, changed_groups: list[str]) -> str:
    """The experiment's name for the method, or else one made of its learner and initializer."""
    learner, initializer = cell.options["learner"], cell.options["initializer"].name
    if cell.method is not None:
        changes = ", ".join(f"{group}={cell.options[group].name}" for group in changed_groups)
        label = f"{cell.method} [{changes}]" if changes else cell.method
    else:
        label = learner.label or learner.name
        if initializer != "gaussian":
            label = learner.label_with.get(initializer, f"{label} [{initializer}]")
    for option in cell.options.values():
        if option.caveat not in label:
            label += f" ({option.caveat})"
    return label
