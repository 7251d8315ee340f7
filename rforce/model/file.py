"""The model file: arrays and a JSON header in one .npz. docs/outputs.md describes the format."""

import json
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pydantic

from rforce.arrays import Array, Arrays, under
from rforce.errors import InputError
from rforce.files.archive import DAMAGE, as_json, read_archive, write_archive
from rforce.initializers.base import Operator, Wiring
from rforce.learners.base import Learner
from rforce.model.migrations import VERSION, migrated
from rforce.networks.base import Network, Ports
from rforce.preparation import Choice, Preparation
from rforce.signals import Clock, Units
from rforce.streams import Streams
from rforce.targets.intervals import Intervals

FORMAT = "rforce model"

Group = Literal["network", "initializer", "learner", "target"]


class SavedPart(pydantic.BaseModel):
    """Named by its config option, or by its class if it has none. Nothing is ever imported."""

    option: str
    settings: dict[str, Any]


class Header(pydantic.BaseModel):
    format: Literal["rforce model"] = "rforce model"
    version: int = VERSION
    parts: dict[Group, SavedPart] = pydantic.Field(min_length=4)
    g: float
    seed: int
    step: int
    """The number of the next step, counted from the start of the target."""
    ports: Ports
    names: tuple[str, ...]
    sample_dt: pydantic.PositiveFloat
    sample_interval: float
    clock: Clock | None
    closes_loop: bool
    data_digest: str | None = None
    """Of the target's file or arrays, if it has any."""
    horizon: int | None = None
    input_names: tuple[str, ...]
    hint_scales: tuple[tuple[float, float], ...]
    time: str
    timed: bool
    smooth: pydantic.NonNegativeFloat
    fills_gaps: bool
    resets: bool
    trained_on: tuple[int, ...]
    causal: bool
    series: str = "auto"
    missing: tuple[float, ...] | None = None
    choice: Choice | None = None
    scores: dict[str, Any] = {}
    """Of the last training and its validation, and none of a test."""


@dataclass
class SavedModel:
    header: Header
    arrays: Arrays
    """Under `network.`, `learner.`, `units.` and `intervals.`."""
    origin: str = "the model"

    @classmethod
    def of(
        cls, network: Network, learner: Learner, preparation: Preparation, **header: Any
    ) -> "SavedModel":
        """The arrays may be the live ones. `header` has the fields that the others do not give."""
        units = vars(preparation.units)
        described = Header.model_validate(header | units | vars(preparation))
        arrays = {f"network.{key}": value for key, value in network.snapshot().items()}
        arrays |= {f"learner.{key}": value for key, value in learner.snapshot().items()}
        scales = preparation.units.arrays().items()
        arrays |= {f"units.{key}": value for key, value in scales if key not in Header.model_fields}
        return cls(described, arrays)

    @classmethod
    def read(cls, path: Path) -> "SavedModel":
        if not path.is_file():
            near = Path(f"{path}.npz")
            remedy = f"Did you mean {near}?" if near.is_file() else "Make one with save=[model]."
            raise InputError(f"There is no model at {path}. {remedy}")
        try:
            arrays = read_archive(path)
            header = json.loads(str(arrays.pop("header", "{}")))
        except DAMAGE as error:
            raise InputError(f"{path} is damaged, or is no rforce model ({error}).") from error
        if not isinstance(header, dict) or header.get("format") != FORMAT:
            raise InputError(f"{path} is no rforce model: it has no header that says so.")
        if header.get("version") not in range(1, VERSION + 1):
            raise InputError(
                f"{path} has format version {header.get('version')}, and this rforce reads up to "
                f"{VERSION}. A newer rforce wrote it: upgrade to open it."
            )
        try:
            arrays, header = migrated(arrays, header)
            saved = cls(Header(**header), arrays, str(path))
            saved.preparation(), saved.intervals()
        except (ValueError, KeyError, TypeError, IndexError) as error:
            raise InputError(
                f"{path} is damaged: its header or its arrays are incomplete."
            ) from error
        return saved

    def write(self, path: Path) -> None:
        write_archive(path, {"header": as_json(self.header.model_dump()), **self.arrays})

    def preparation(self) -> Preparation:
        named = self.header.model_dump(include={"names", "sample_dt", "sample_interval"})
        units = Units.from_arrays(
            under(self.arrays, "units.") | {k: np.asarray(named[k]) for k in named}
        )
        ports = self.header.ports
        # The network may have further outputs, for the hints.
        if len(units.names) not in range(1, ports.outputs + 1) or units.inputs.scale.shape != (
            ports.inputs,
        ):
            raise ValueError("the units do not match the outputs and the inputs")
        described = (field.name for field in fields(Preparation) if field.name != "units")
        return Preparation(units, **{name: getattr(self.header, name) for name in described})

    def intervals(self) -> Intervals | None:
        """None unless it forecasts a record, and some of that was held out."""
        arrays = under(self.arrays, "intervals.")
        return Intervals(**arrays) if arrays else None

    def has_scaling(self) -> bool:
        """False for a model of a made-up signal, whose units say nothing about a user's data."""
        offset, scale = self.preparation().units.outputs
        return self.header.parts["target"].option == "file" or bool(
            offset.any() or (scale != 1).any()
        )

    def restore(self, network: Network, blank: Array | Operator, learner: Learner | None) -> None:
        """Bring a fresh network, and its learner if there is to be more training, to this state."""
        streams = Streams(self.header.seed)
        network.connect(Wiring(blank), self.header.ports, streams)
        if learner is not None:
            learner.start(network, streams)
        try:
            network.restore(under(self.arrays, "network."))
            if learner is not None:
                learner.restore(under(self.arrays, "learner."))
        except (KeyError, ValueError, TypeError) as error:
            raise InputError(
                f"{self.origin} is damaged: an array is missing or wrong ({error})."
            ) from error
