"""The Rössler and Lorenz systems."""

from dataclasses import replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from rforce.arrays import Array
from rforce.kernels.orbits import LORENZ, ROSSLER, continue_flow
from rforce.part import Positive
from rforce.signals import Block, Scaling, Timing, Units
from rforce.streams import Streams
from rforce.targets.base import DecidingScore, Signal, Target, TaskScorer
from rforce.targets.chaos import ChaosScorer, Orbit

_TRANSIENT_STEPS = 30_000
_REFERENCE_POINTS = 20_000
_STEPS_PER_POINT = 10


class Flow(Target):
    """Three variables, each z-scored. The seed picks the starting point."""

    speed: Positive = 1.0
    """The system's time units that pass in a second. The default durations follow it."""

    system: ClassVar[int]
    step: ClassVar[float]
    """The integrator's step. It and `durations` are in the system's time units."""
    durations: ClassVar[tuple[float, float, float]]

    def signal(self, timing: Timing, streams: Streams) -> Signal:
        return _FlowSignal(self, timing, streams)

    def orbit(self, start: Array) -> Orbit:
        """The solution from this point, less its transient, with time in seconds."""
        step = self.step / self.speed
        return Orbit(start[None], self._extend, step, _TRANSIENT_STEPS * step)

    def _extend(self, rows: Array, known: int) -> None:
        continue_flow(rows, known, self.step, self.system)


class Rossler(Flow):
    """The Rössler system with a = b = 0.2 and c = 5.7, z-scored."""

    system: ClassVar[int] = ROSSLER
    step: ClassVar[float] = 0.01
    durations: ClassVar[tuple[float, float, float]] = (50.0, 400.0, 50.0)

    numerics_version = 2


class Lorenz(Flow):
    """The Lorenz system with σ = 10, ρ = 28 and β = 8/3, z-scored, at about Rössler's pace."""

    speed: Positive = 0.1
    """The system's time units that pass in a second. The default durations follow it."""

    system: ClassVar[int] = LORENZ
    step: ClassVar[float] = 0.002
    durations: ClassVar[tuple[float, float, float]] = (5.0, 80.0, 20.0)

    numerics_version = 2


class _FlowSignal(Signal):
    deciding_score = DecidingScore("valid_time", True)

    def __init__(self, flow: Flow, timing: Timing, streams: Streams) -> None:
        phases = timing.phases(*(duration / flow.speed for duration in flow.durations))
        super().__init__(timing.dt, phases, 3)
        self._flow = flow
        self._orbit = flow.orbit(streams.generator("task").uniform(0.5, 1.5, 3))
        self._reference_dt = _STEPS_PER_POINT * flow.step / flow.speed

    @cached_property
    def _reference(self) -> Array:
        # An orbit of its own, so that the scaling knows nothing of any trial's test phase.
        orbit = self._flow.orbit(np.full(3, 2.0))
        return orbit.at(np.arange(_REFERENCE_POINTS) * self._reference_dt)

    @cached_property
    def _scaling(self) -> Scaling:
        return Scaling.fit(self._reference, "zscore")

    def block(self, start: int, stop: int) -> Block:
        values = self._orbit.at(np.arange(start, stop) * self.dt)
        return Block(start, self._scaling.normalize(values))

    def task_scorer(self) -> TaskScorer:
        return ChaosScorer(self.dt, self._scaling.normalize(self._reference), self._reference_dt)

    def resolution(self) -> float:
        return self._reference_dt

    def units(self) -> Units:
        return replace(super().units(), names=("x", "y", "z"), outputs=self._scaling)
