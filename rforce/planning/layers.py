"""Stack an experiment's settings under the command line's, and spread the lists into cells."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import pydantic

from rforce.config.catalog import Catalog, Option
from rforce.config.experiment import Experiment, Grid, Scale
from rforce.config.messages import shown
from rforce.config.options import PARTS
from rforce.config.settings import UNGROUPED, fields_of
from rforce.errors import InputError
from rforce.part import Part

MOST_TRIALS = 1_000_000
_DEFAULTS = {"network": "rate", "initializer": "rforce", "learner": "force", "target": "sines"}


@dataclass
class Cell:
    """One method at one value of each swept key."""

    method: str | None
    grid: str | None
    options: dict[str, Option]
    chosen: dict[str, Any]
    """What the experiment and the user set, as far as these parts have the keys."""
    swept: list[str]
    """Keys that some layer sweeps or a grid sets, even if a higher layer pins them."""

    def values(self) -> dict[str, Any]:
        """The chosen values on top of what the parts ask of each other."""
        network, target = self.options["network"], self.options["target"]
        tunes = self.options["initializer"].tunes | self.options["learner"].tunes | network.tunes
        return tunes | target.tunes | target.tunes_on.get(network.name, {}) | self.chosen

    def value(self, key: str) -> Any:
        """One key's value, down to the defaults."""
        if key in PARTS:
            return self.options[key].name
        kind, name = keys_of(self.options)[key]
        option = self.options.get(key.partition(".")[0])
        default = (option.defaults if option else {}).get(name, fields_of(kind)[name].default)
        return self.values().get(key, default)


def cells(
    catalog: Catalog, experiment: Experiment, scale: Scale, command_line: dict[str, Any]
) -> Iterator[Cell]:
    grids: dict[Any, Grid] = experiment.grids or {None: Grid()}
    methods: dict[Any, Any] = experiment.methods or {None: {}}
    for grid_name, grid in grids.items():
        at_scale = scale.grids.get(grid_name, {})
        if at_scale is None:
            continue
        for method in grid.methods or methods:
            if method not in methods:
                raise InputError(
                    f"The grid {grid_name} names a method, {method}, that is not listed."
                )
            stack = [experiment.settings, methods[method], grid.settings, scale.settings, at_scale]
            layers = [_expand_sweep(catalog, layer) for layer in (*stack, command_line)]
            for options, chosen, swept in _spread(catalog, layers):
                by_grid = [key for key in layers[2] if key in chosen and key != "seeds"]
                yield Cell(method, grid_name, options, chosen, [*swept, *by_grid])


def keys_of(options: dict[str, Option]) -> dict[str, tuple[type[Part], str]]:
    """Every dotted key of a trial with these parts, with the class and the field behind it."""
    kinds = UNGROUPED | {f"{group}.": option.kind for group, option in options.items()}
    return {
        prefix + name: (kind, name) for prefix, kind in kinds.items() for name in fields_of(kind)
    }


def _expand_sweep(catalog: Catalog, layer: dict[str, Any]) -> dict[str, Any]:
    rest = {key: value for key, value in layer.items() if key != "sweep"}
    return catalog.read("sweep", layer["sweep"]) | rest if "sweep" in layer else rest


def _spread(
    catalog: Catalog, layers: list[dict[str, Any]]
) -> Iterator[tuple[dict[str, Option], dict[str, Any], list[str]]]:
    merged = {key: value for layer in layers for key, value in layer.items()}
    if merged.get("g", 0) is None:
        del merged["g"]
    if isinstance(merged.get("seeds"), list):
        raise InputError(
            f"seeds={shown(merged['seeds'])}: seeds is a count, and cannot be swept. "
            "To choose the seeds, write seed=[...]."
        )
    groups = {group: merged[group] for group in PARTS if group in merged}
    for named in _product(groups, [key for key in groups if isinstance(groups[key], list)]):
        options = _choose(catalog, named)
        keys = keys_of(options)
        own = {key: value for key, value in merged.items() if key in keys}
        swept = [
            key
            for layer in layers
            for key, value in layer.items()
            if (key in keys and _sweeps(*keys[key], value))
            or (key in PARTS and type(value) is list)
        ]
        for chosen in _product(own, [key for key in own if _sweeps(*keys[key], own[key])]):
            yield options, named | chosen, swept


def _product(values: dict[str, Any], swept: list[str]) -> Iterator[dict[str, Any]]:
    for key in swept:
        if not values[key]:
            raise InputError(f"{key}=[]: a sweep needs at least one value.")
    if math.prod(len(values[key]) for key in swept) > MOST_TRIALS:
        raise InputError(f"Sweeping {', '.join(swept)} gives more than {MOST_TRIALS:,} trials.")
    for combination in itertools.product(*(values[key] for key in swept)):
        yield values | dict(zip(swept, combination, strict=True))


def _choose(catalog: Catalog, named: dict[str, Any]) -> dict[str, Option]:
    """Fill in the groups that nobody chose: as the target prefers, or else the network."""
    names = dict(named)
    if "target" in names:
        names = catalog.option("target", names["target"]).prefers | names
    network = catalog.option("network", names.get("network", _DEFAULTS["network"]))
    names = _DEFAULTS | network.prefers | names
    return {group: catalog.option(group, names[group]) for group in PARTS}


def _sweeps(kind: Any, name: str, value: Any) -> bool:
    """A list sweeps a key, unless the key takes lists and this is not a list of them."""
    if not isinstance(value, list):
        return False
    return not _takes_lists(kind, name) or (bool(value) and all(type(v) is list for v in value))


@cache
def _takes_lists(kind: Any, name: str) -> bool:
    schema = pydantic.TypeAdapter(fields_of(kind)[name].annotation).json_schema()
    return any(choice.get("type") == "array" for choice in schema.get("anyOf", [schema]))
