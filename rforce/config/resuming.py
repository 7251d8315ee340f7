"""`load=`: a saved model fixes the network and its learner, and offers its target."""

import copy
from pathlib import Path
from typing import Any

import numpy as np

from rforce.config.catalog import Catalog, Option
from rforce.errors import InputError, shown
from rforce.files.digests import file_digest
from rforce.files.source import Source
from rforce.model.file import SavedModel
from rforce.networks.base import Network
from rforce.part import make
from rforce.simulation.loop import ports_for
from rforce.targets.base import Signal, Target
from rforce.training import Parts

_NEW_TARGET = (
    "This is not the model's own target. It starts from its beginning, in no fixed phase to the "
    "network."
)
_OF_THE_PREPARATION = ("target.normalize", "target.smooth", "target.horizon")


class Resumption:
    """A loaded model, with the command line's settings on top of its own."""

    def __init__(self, catalog: Catalog, typed: dict[str, Any], data: Source | None = None) -> None:
        """`data` is what `rforce.fit` was given in place of a file."""
        if not isinstance(typed["load"], str):
            raise InputError("load= takes one model.")
        self.model = model = SavedModel.read(Path(typed["load"]).expanduser())
        header = model.header
        own: dict[str, Any] = {"g": header.g, "seed": header.seed, "seeds": 1}
        for group, part in header.parts.items():
            if group != "target" or typed.get(group, part.option) == part.option:
                option = _known(catalog, model, group)
                saved = option.kind.neutral_settings() | part.settings
                own |= {group: option.name} | {f"{group}.{key}": saved[key] for key in saved}
        changed = {key for key, value in typed.items() if own.get(key, ...) != value}
        for key in changed:
            if key.split(".")[0] not in ("load", "target", "duration", "test"):
                raise InputError(
                    f"{key}={shown(typed[key])} would have no effect: a loaded model keeps its "
                    "own network, learner and seed. Only the target, the durations and test.* can "
                    "change."
                )
            if key in _OF_THE_PREPARATION and key in own:
                raise InputError(
                    f"{key}={shown(typed[key])}: a loaded model prepares all data as it did its "
                    f"first, with {key}={shown(own[key])}. Leave it out, or train a new model."
                )
        self.settings = {"duration.settle": 0} | own | typed
        # Data is known by its content, wherever it now lies.
        key = f"target.{Target.data_setting}"
        path: Any = self.settings.get(key)
        if (
            key in own
            and key not in typed
            and header.data_digest
            and not (path and Path(path).exists())
        ):
            raise InputError(_ask_for_data(model, key, path))
        if data or isinstance(path, str):
            given = data.digest() if data else file_digest(Path(path).expanduser())
            changed = changed - {key} if given == header.data_digest else changed | {key}
        same_target = not any(key.startswith("target") for key in changed)
        if not same_target and self.settings["target"] == "file" and "duration.settle" not in typed:
            del self.settings["duration.settle"]  # a new record settles until its training or test
        self.first_step = header.step if same_target else 0
        self.notes = [] if same_target else [_NEW_TARGET]

    def check_fits(self, parts: Parts, signal: Signal) -> None:
        model, saved = self.model, self.model.header.ports
        needed = ports_for(signal, parts.learner)
        if needed != saved:
            raise InputError(
                f"{model.origin} has {saved.outputs} outputs and {saved.inputs} inputs, but this "
                f"target= needs {needed.outputs} and {needed.inputs}."
            )
        network, learner = copy.deepcopy((parts.network, parts.learner))
        model.restore(network, parts.initializer.blank(network.size), learner)


def _ask_for_data(model: SavedModel, key: str, path: str | None) -> str:
    cause = f"{path}, which is not there" if path else "data from Python, which it does not hold"
    return (
        f"{model.origin} was trained on {cause}. Say where the data is with {key}=, give it to "
        "rforce.fit, or generate without it: rforce.load(path).generate(n)."
    )


def restore_network(catalog: Catalog, model: SavedModel) -> Network:
    """The network alone, which is all that generating needs."""

    def part(group: Any) -> Any:
        kind = _known(catalog, model, group).kind
        settings = kind.neutral_settings() | model.header.parts[group].settings
        return make(kind, f"{model.origin}: {group}.", settings)

    network = part("network")
    stored = model.arrays.get("network.outgoing", np.empty(0))
    if stored.size and stored.shape != (network.size,) * 2:
        raise InputError(f"{model.origin} is damaged: its matrix does not have the header's size.")
    model.restore(network, stored if stored.size else part("initializer").blank(network.size), None)
    return network


def _known(catalog: Catalog, model: SavedModel, group: Any) -> Option:
    name = model.header.parts[group].option
    if option := catalog.saved_option(group, name):
        return option
    raise InputError(
        f"{model.origin} was made with {group}={name}, which is not known here. If that is a "
        "plug-in, name its folder with plugins=. If it is a class of your own, define it first."
    )
