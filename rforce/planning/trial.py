"""A trial as plain data, which can be sent to a worker or a cluster job."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pydantic

from rforce.config.plugins import find
from rforce.initializers.base import Initializer
from rforce.learners.base import Learner
from rforce.networks.base import Network
from rforce.part import Cost, Part
from rforce.signals import Timing
from rforce.simulation.damage import Damage
from rforce.targets.base import Target

MODEL = "model"
"""The one save that no probe makes."""

_TO_JSON = pydantic.TypeAdapter(dict[str, Any])


@dataclass(frozen=True)
class PartSpec:
    """An option of a group with all its settings resolved, in JSON's types."""

    option: str
    path: str
    settings: dict[str, Any]

    @classmethod
    def of(cls, option: str, part: Part) -> "PartSpec":
        path = f"{type(part).__module__}.{type(part).__name__}"
        return cls(option, path, _TO_JSON.dump_python(part.settings(), mode="json"))

    def make(self) -> Any:
        return find(self.path, None)(**self.settings)


class Parts(NamedTuple):
    network: Network
    initializer: Initializer
    learner: Learner
    target: Target


class Attachment(NamedTuple):
    """What a trial stores beside its result: a probe's arrays or, with no probe, its model."""

    probe: PartSpec | None
    cost: Cost


@dataclass
class Trial:
    """One network, trained and tested once."""

    parts: dict[str, PartSpec]
    g: float
    timing: Timing
    load: Path | None
    plugins: Path | None
    data: tuple[Path, ...]
    fingerprint: str
    """Of the numerics and the data, as they were when the trial was planned."""
    simulation_cost: Cost
    id: str
    target_digest: str | None = None
    """Of the target's own file, by which a saved model will know it."""
    seed: int = 0
    channel: int | None = None
    validating: bool = False
    """Whether it is tested on the end of its train phase, and never meets its test phase."""
    attachments: dict[str, Attachment] = field(default_factory=dict)
    """By file name."""
    damage: Damage = field(default_factory=Damage)
    training: str | None = None
    """If trials with other damage may share its training, the id of the one without any."""

    def make_parts(self) -> Parts:
        return Parts(**{group: spec.make() for group, spec in self.parts.items()})

    @property
    def cost(self) -> Cost:
        costs = [self.simulation_cost, *(each.cost for each in self.attachments.values())]
        return Cost(sum(cost.memory for cost in costs), sum(cost.seconds for cost in costs))
