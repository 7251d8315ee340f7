"""The activity of a few units, or of all."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from rforce.aliases import renamed_in
from rforce.files.archive import Spool, Storable
from rforce.part import Count, Positive
from rforce.probes.base import Probe
from rforce.signals import Block, Phase
from rforce.simulation.assembly import Setup

__getattr__ = renamed_in(__name__)

PhaseName = Literal["settle", "train", "test"]


class Rates(Probe):
    """The rates of the first units, written to disk as the trial runs."""

    count: Count | None = None
    """How many units. By default, all."""
    interval: Positive | None = None
    """Seconds between samples. By default, enough to follow the target's shape."""
    phases: tuple[PhaseName, ...] = ("settle", "train", "test")
    """The phases to record."""

    numerics_version = 1

    def start(self, setup: Setup) -> None:
        super().start(setup)
        self._units = min(self.count or self.network.size, self.network.size)
        self._spools = {"time": Spool((), np.float64), "phase": Spool((), np.int8)}
        self._spools |= {name: Spool((self._units,), dtype) for name, dtype in self._recorded()}

    def _recorded(self) -> list[tuple[str, type]]:
        return [("rates", np.float32)]

    def begin_block(self, phase: Phase, block: Block) -> None:
        self._phase = phase

    def stops(self, phase: Phase, block: Block) -> Sequence[int]:
        if phase.name.lower() not in self.phases:
            return ()
        return self.stops_every(self.interval or self.signal.resolution(), block)

    def sample(self, step: int) -> None:
        self._spools["time"].extend(np.array([step * self.signal.dt]))
        self._spools["phase"].extend(np.array([self._phase]))
        for name, _ in self._recorded():
            values = self.network.sent_rates() if name == "rates" else getattr(self.network, name)
            self._spools[name].extend(values[None, : self._units])

    def result(self) -> dict[str, Storable]:
        return dict(self._spools)


class States(Rates):
    """The rates and the state of a few units."""

    count: Count | None = 3
    """How many units."""

    numerics_version = 1

    def _recorded(self) -> list[tuple[str, type]]:
        return [("rates", np.float64), ("state", np.float64)]
