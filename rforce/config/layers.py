"""Stack the defaults, an experiment and the overrides, and spread the lists into points."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import pydantic

from rforce.config.catalog import Catalog, Option
from rforce.config.experiment import Experiment, Grid, Scale
from rforce.config.interpolation import resolved
from rforce.config.options import GROUPS, PARTS
from rforce.config.settings import UNGROUPED, Running
from rforce.errors import InputError, shown, suggestion
from rforce.files.source import Source
from rforce.networks.capabilities import require
from rforce.part import Part, fields_of, make
from rforce.targets.base import Target

MOST_TRIALS = 1_000_000
FOLD, _MOST_FOLDS = "target.fold", 10_000
_DEFAULT_LEARNER = "The default for a record is learner={} (learner={} overrules it)."


@dataclass
class Point:
    """A point of a sweep: one method at one value of each swept key, not yet checked."""

    options: dict[str, Option]
    values: dict[str, Any]
    """Every key of these parts, down to the defaults."""
    chosen: dict[str, Any]
    """Those that the experiment and the user set."""
    swept: list[str]
    """Keys that some layer sweeps or a grid sets, even if a higher layer pins them."""
    method: str | None = None
    grid: str | None = None
    notes: list[str] = field(default_factory=list)

    def make(self, group: str, values: dict[str, Any], data: Source | None = None) -> Any:
        """One of its parts, from values that are resolved. `data` is for the target."""
        prefix = f"{group}."
        own = {k.removeprefix(prefix): v for k, v in values.items() if k.startswith(prefix)}
        part: Any = make(self.options[group].kind, prefix, own)
        return part.reading(data) if data and group == "target" else part


def experiment_points(
    catalog: Catalog, experiment: Experiment, scale: Scale, command_line: dict[str, Any]
) -> Iterator[Point]:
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
            of_grid = _expand_sweep(catalog, grid.settings)
            for point in points(catalog, *stack, command_line):
                point.swept += [key for key in of_grid if key in point.chosen and key != "seeds"]
                yield replace(point, method=method, grid=grid_name)


def keys_of(options: dict[str, Option]) -> dict[str, tuple[type[Part], str]]:
    """Every dotted key of a trial with these parts, with the class and the field behind it."""
    kinds = UNGROUPED | {f"{group}.": option.kind for group, option in options.items()}
    return {
        prefix + name: (kind, name) for prefix, kind in kinds.items() for name in fields_of(kind)
    }


def check_known(
    catalog: Catalog, keys: Iterable[str], planned: list[Point], origin: str = ""
) -> None:
    """`origin` names the file that has the keys, if they are not from the command line."""
    distinct = {tuple(option.name for option in point.options.values()): point for point in planned}
    known = {key for point in distinct.values() for key in keys_of(point.options)}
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


def _expand_sweep(catalog: Catalog, layer: dict[str, Any]) -> dict[str, Any]:
    rest = resolved({key: value for key, value in layer.items() if key != "sweep"}, early=True)
    return catalog.read("sweep", layer["sweep"]) | rest if "sweep" in layer else rest


def _defaults(catalog: Catalog, options: dict[str, Option]) -> dict[str, Any]:
    """From the lowest: each part's file, conf/config.yaml, and what parts ask of each other."""
    values: dict[str, Any] = {}
    for group, option in options.items():
        fields = fields_of(option.kind).items()
        unlisted = {
            n: f.get_default(call_default_factory=True) for n, f in fields if not f.is_required()
        }
        values |= {f"{group}.{name}": value for name, value in (unlisted | option.defaults).items()}
    asked = dict(catalog.defaults)
    asked |= {k: v for k, v in catalog.read("sweep", asked["sweep"]).items() if v is not None}
    for group in ("initializer", "learner", "network", "target"):
        asked |= options[group].trial_defaults
    for group in ("network", "learner"):
        asked |= options["target"].trial_defaults_on.get(options[group].name, {})
    values |= {key: asked[key] for key in keys_of(options) if key in asked}
    return {group: option.name for group, option in options.items()} | resolved(values, early=True)


def points(catalog: Catalog, *stack: dict[str, Any], data: Source | None = None) -> Iterator[Point]:
    """Each combination of the swept values. A later layer of settings overrules an earlier one.

    `data` is what `rforce.fit` was given in place of a file.
    """
    layers = [_expand_sweep(catalog, layer) for layer in stack]
    merged = {key: value for layer in layers for key, value in layer.items()}
    if merged.get("g", 0) is None:
        del merged["g"]
    groups = {group: merged[group] for group in PARTS if group in merged}
    for named in _product(groups, [key for key in groups if isinstance(groups[key], list)]):
        options = catalog.choose(named)
        keys, defaults = keys_of(options), _defaults(catalog, options)
        own = {key: value for key, value in merged.items() if key in keys}
        everything = own | {key: value for key, value in defaults.items() if key not in own}
        if isinstance(everything["seeds"], list):
            raise InputError(
                f"seeds={shown(everything['seeds'])}: seeds is a count, and cannot be swept. "
                "To choose the seeds, write seed=[...]."
            )
        lists = [key for key in everything if key in keys and _sweeps(*keys[key], everything[key])]
        swept = [
            key
            for layer in layers
            for key, value in layer.items()
            if (key in keys and _sweeps(*keys[key], value))
            or (key in PARTS and type(value) is list)
        ]
        for values in _product(everything, lists):
            if "learner" not in named and (
                learner := _default_learner(catalog, options, values, data)
            ):
                pinned = named | {key: values[key] for key in lists} | {"learner": learner}
                for point in points(catalog, *stack, pinned):
                    point.notes.append(_DEFAULT_LEARNER.format(learner, values["learner"]))
                    yield point
                continue
            chosen = named | {key: values[key] for key in own}
            for case in (values.get("learner.method"), options["network"].name):
                asked = resolved(
                    options["learner"].trial_defaults_on.get(str(case), {}), early=True
                )
                values.update({key: asked[key] for key in asked if key in keys and key not in own})
            for fold in _folds(values):
                yield Point(options, values | fold, chosen, swept + lists)


def _folds(values: dict[str, Any]) -> list[dict[str, int]]:
    """Like a seed, each fold is a network of its own, and no point of the sweep."""
    count = values.get("target.folds")
    if values.get(FOLD, 0) is None and type(count) is int and 1 < count <= _MOST_FOLDS:
        return [{FOLD: fold + 1} for fold in range(count)]
    return [{}]


def _default_learner(
    catalog: Catalog, options: dict[str, Option], values: dict[str, Any], data: Source | None
) -> str | None:
    """The learner that the target's data calls for, if the network can take it."""
    kind: Any = options["target"].kind
    if kind.default_learner is Target.default_learner:
        return None
    try:
        target = Point(options, values, {}, []).make("target", resolved(values), data)
        if name := target.default_learner():
            learner: Any = catalog.option("learner", name).kind
            require(options["network"].kind, learner.needs)
    except InputError:  # bad input is refused when the point is checked
        return None
    return name


def _product(values: dict[str, Any], swept: list[str]) -> Iterator[dict[str, Any]]:
    for key in swept:
        if not values[key]:
            raise InputError(f"{key}=[]: a sweep needs at least one value.")
    if math.prod(len(values[key]) for key in swept) > MOST_TRIALS:
        raise InputError(f"Sweeping {', '.join(swept)} gives more than {MOST_TRIALS:,} trials.")
    for combination in itertools.product(*(values[key] for key in swept)):
        yield values | dict(zip(swept, combination, strict=True))


def _sweeps(kind: Any, name: str, value: Any) -> bool:
    """A list sweeps a key, unless the key takes lists and this is not a list of them."""
    if not isinstance(value, list):
        return False
    types = _types(kind, name)
    if {"array", "number"} <= types:  # a share, or a list of whole numbers
        return not all(type(each) is int for each in value)
    return "array" not in types or (bool(value) and all(type(v) is list for v in value))


@cache
def _types(kind: Any, name: str) -> set[str]:
    schema = pydantic.TypeAdapter(fields_of(kind)[name].annotation).json_schema()
    return {choice.get("type") for choice in schema.get("anyOf", [schema])}
