"""A trial as plain data, which can be sent to a worker or a cluster job."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from rforce.config.plugins import find
from rforce.model.file import SavedModel
from rforce.part import Cost, Part, plain_settings
from rforce.signals import Timing
from rforce.targets.base import Signal
from rforce.training import Damage, Outlook, Parts, Recipe

MODEL = "model"
"""The one save that no probe makes."""


@dataclass(frozen=True)
class PartSpec:
    """An option of a group with all its settings resolved, in JSON's types."""

    option: str
    path: str
    settings: dict[str, Any]

    @classmethod
    def of(cls, option: str, part: Part) -> "PartSpec":
        path = f"{type(part).__module__}.{type(part).__name__}"
        return cls(option, path, plain_settings(part))

    def make(self) -> Any:
        return find(self.path, None)(**self.settings)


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
    seed: int = 0
    channel: int | None = None
    validating: bool = False
    attachments: dict[str, Attachment] = field(default_factory=dict)
    """By file name."""
    damage: Damage = field(default_factory=Damage)
    outlook: Outlook = field(default_factory=Outlook)
    training: str | None = None
    """If trials with other damage may share its training, the id of the one without any."""
    threads: int | None = None
    """The most that it may use, or None to leave that to the executor. It changes no result."""

    def make_parts(self) -> Parts:
        return Parts(**{group: spec.make() for group, spec in self.parts.items()})

    def recipe(self) -> Recipe:
        """The same as objects."""
        options = {group: spec.option for group, spec in self.parts.items()}
        loaded = SavedModel.read(self.load) if self.load else None
        return Recipe(
            self.make_parts(), options, self.g, self.seed, self.timing, loaded, self.damage,
            self.channel, self.validating, outlook=self.outlook,
        )  # fmt: skip

    def whole_task(self) -> Signal:
        """Its target, opened anew, with all channels."""
        return replace(self.recipe(), channel=None, validating=False).open_task()

    @property
    def cost(self) -> Cost:
        costs = [self.simulation_cost, *(each.cost for each in self.attachments.values())]
        return Cost(sum(cost.memory for cost in costs), sum(cost.seconds for cost in costs))
