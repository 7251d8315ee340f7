"""A trial as plain data, which can be sent to a worker or a cluster job."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pydantic

from rforce.config.plugins import find
from rforce.part import Cost, Part
from rforce.signals import Timing

MODEL_FILES = "rforce.model.file"
_FREE = Cost(0.0, 0.0)


@dataclass(frozen=True)
class Choice:
    """An option of a group with all its settings resolved, in JSON's types."""

    option: str
    path: str
    settings: dict[str, Any]

    @classmethod
    def of(cls, option: str, part: Part) -> "Choice":
        path = f"{type(part).__module__}.{type(part).__name__}"
        return cls(option, path, _TO_JSON.dump_python(part.settings(), mode="json"))

    @property
    def module(self) -> str:
        return self.path.rpartition(".")[0]

    def make(self) -> Any:
        return find(self.path, None)(**self.settings)


_TO_JSON = pydantic.TypeAdapter(dict[str, Any])


@dataclass(frozen=True)
class Recipe:
    """All that the trials of one cell of a sweep have in common."""

    parts: dict[str, Choice]
    g: float
    timing: Timing
    load: Path | None
    plugins: Path | None
    code: str
    """A digest of the code and the data, as they were when the trial was planned."""
    data: tuple[Path, ...]
    cost: Cost


@dataclass(frozen=True)
class Extra:
    """What a trial stores beside its result: a probe's arrays or, with no probe, its model."""

    filename: str
    probe: Choice | None
    cost: Cost = _FREE


@dataclass
class Trial:
    """One network, trained and tested once."""

    id: str
    recipe: Recipe
    seed: int
    channel: int | None = None
    extras: dict[str, Extra] = field(default_factory=dict)
    """By file name."""

    @property
    def cost(self) -> Cost:
        costs = [self.recipe.cost, *(extra.cost for extra in self.extras.values())]
        return Cost(sum(cost.memory for cost in costs), sum(cost.seconds for cost in costs))


def modules_of(parts: dict[str, Choice], load: Path | None) -> tuple[str, ...]:
    """The modules that compute a trial. Whatever they import of rforce counts too."""
    core = [
        "rforce.simulation.assembly",
        "rforce.simulation.outcome",
        *([MODEL_FILES] if load else []),
    ]
    return (*core, *(choice.module for choice in parts.values()))
