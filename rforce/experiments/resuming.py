"""`load=`: a saved model fixes the network and its learner, and offers its target."""

from pathlib import Path
from typing import Any

import numpy as np

from rforce.errors import InputError
from rforce.experiments.catalog import Catalog, Option
from rforce.experiments.definition import Experiment
from rforce.experiments.messages import shown
from rforce.experiments.recipes import Resolved
from rforce.experiments.settings import make
from rforce.model.file import SavedModel
from rforce.networks.base import Network
from rforce.training import ports_for


def settings_from_model(
    catalog: Catalog, experiment: Experiment, command_line: dict[str, Any]
) -> tuple[SavedModel, dict[str, Any], int]:
    """The model, the command line on top of the model's own settings, and the first step."""
    if experiment.name or not isinstance(command_line["load"], str):
        raise InputError("load= takes one model, and cannot be combined with an experiment.")
    model = SavedModel.read(Path(command_line["load"]).expanduser())
    header = model.header
    own: dict[str, Any] = {"g": header.g, "seed": header.seed, "seeds": 1}
    for group, part in header.parts.items():
        if group != "target" or command_line.get(group, part.option) == part.option:
            own[group] = _known(catalog, model, group).name
            own |= {f"{group}.{key}": value for key, value in part.settings.items()}
    if isinstance(command_line.get("target.path"), str):
        absolute = str(Path(command_line["target.path"]).expanduser().absolute())
        command_line = command_line | {"target.path": absolute}
    changed = [key for key, value in command_line.items() if own.get(key, ...) != value]
    for key in changed:
        if key.split(".")[0] not in ("load", "target", "duration"):
            raise InputError(
                f"{key}={shown(command_line[key])} would have no effect: a loaded model brings its "
                "own network, learner and seed. Only the target and the durations can change."
            )
    same_target = not any(key.startswith("target") for key in changed)
    return model, {"duration.settle": 0} | own | command_line, header.step if same_target else 0


def check_fits_model(model: SavedModel, cells: list[Resolved]) -> None:
    saved = model.header.ports
    for cell in cells:
        needed = ports_for(cell.signal, cell.parts["learner"])
        if needed != saved:
            raise InputError(
                f"{model.origin} has {saved.outputs} outputs and {saved.inputs} inputs, but "
                f"target={cell.settings['target']} needs {needed.outputs} and {needed.inputs}."
            )
    network, initializer, learner = (
        cells[0].parts[g] for g in ("network", "initializer", "learner")
    )
    model.restore(network, initializer.blank(network.size), learner)


def restore_network(catalog: Catalog, model: SavedModel) -> Network:
    """The network alone, which is all that generating needs."""

    def part(group: Any) -> Any:
        saved = model.header.parts[group]
        return make(_known(catalog, model, group).kind, f"{model.origin}: {group}.", saved.settings)

    network = part("network")
    stored = model.arrays.get("network.outgoing", np.empty(0))
    if stored.size and stored.shape != (network.size,) * 2:
        raise InputError(f"{model.origin} is damaged: its matrix does not have the header's size.")
    model.restore(network, stored if stored.size else part("initializer").blank(network.size), None)
    return network


def _known(catalog: Catalog, model: SavedModel, group: Any) -> Option:
    name = model.header.parts[group].option
    if name not in catalog.names(group):
        raise InputError(
            f"{model.origin} was made with {group}={name}, which is not known here. "
            "If that is a plug-in, name its folder with plugins=."
        )
    return catalog.option(group, name)
