"""The activity of single units: rates, states and spikes, and rates beside a teacher's."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.files.archive import Spool, Storable
from rforce.initializers.base import Initializer
from rforce.learners.full_force import Teacher
from rforce.networks.base import Network
from rforce.networks.capabilities import Plastic, SpikeTrains, require
from rforce.part import Count, NonNegative, Positive
from rforce.probes.base import Probe
from rforce.signals import Block, Phase
from rforce.simulation.loop import Setup, ports_for
from rforce.targets.base import Signal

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


class Spikes(Probe):
    """The `time` and the `unit` of each spike, in order of time."""

    count: Count | None = None
    """Record the first this many neurons. By default, all."""
    begin: NonNegative = 0.0
    """The time at which recording begins, in seconds."""
    end: Positive | None = None
    """The time before which it ends, in seconds. By default it lasts to the end of the test."""

    numerics_version = 1

    def start(self, setup: Setup) -> None:
        super().start(setup)
        self._spiking = require(setup.network, SpikeTrains)
        self._window = self._steps(setup.signal)
        self._times, self._units = Spool((), np.float64), Spool((), np.int32)

    def _steps(self, signal: Signal) -> range:
        steps = signal.phases.steps
        stop = steps.stop if self.end is None else round(self.end / signal.dt)
        return range(max(steps.start, round(self.begin / signal.dt)), min(steps.stop, stop))

    def _part_of(self, block: Block) -> range:
        first, last = self._window.start - block.start, self._window.stop - block.start
        return range(max(first, 0), min(last, len(block)))

    def begin_block(self, phase: Phase, block: Block) -> None:
        if self._part_of(block):
            self._raster = self._spiking.record_spikes(len(block))

    def observe(self, phase: Phase, block: Block, outputs: Array) -> None:
        if part := self._part_of(block):
            self._raster[:, self.network.silenced] = False
            raster = self._raster[part.start : part.stop, : self.count]
            steps, units = np.divmod(np.flatnonzero(raster), raster.shape[1])
            self._times.extend((block.start + part.start + steps) * self.signal.dt)
            self._units.extend(units)

    def result(self) -> Mapping[str, Storable]:
        return {"time": self._times, "unit": self._units}

    def check(self, network: Network, initializer: Initializer, signal: Signal) -> None:
        require(network, SpikeTrains, "Recording spikes")
        if not self._steps(signal):
            steps = signal.phases.steps
            raise InputError(
                f"The spikes probe's begin={self.begin:g} and end={self.end} leave nothing of a "
                f"trial that runs from {steps.start * signal.dt:g} to {steps.stop * signal.dt:g} s."
            )


class TeacherUnits(Probe):
    """The output and a few rates at the end of the test, beside the target and a teacher's rates.

    The teacher is the untrained network, driven by the target. The probe simulates its own, since
    FORCE has none and full-FORCE's stops with training. A loaded model gives nothing.
    """

    count: Count = 5
    """How many units."""
    duration: Positive = 4.0
    """How many seconds."""
    interval: Positive = 0.005
    """The time between samples, in seconds."""

    numerics_version = 1
    needs = Plastic
    needs_stored_matrix = True

    def start(self, setup: Setup) -> None:
        super().start(setup)
        self._teacher = None
        self._outputs_hints = setup.learner.outputs_hints
        if setup.wiring is not None:
            untrained = type(setup.network)(**setup.network.settings())
            untrained.connect(setup.wiring, ports_for(setup.signal, setup.learner), setup.streams)
            self._teacher = Teacher(untrained, setup.streams)
        names = "time", "target", "output", "rates", "teacher_rates"
        self._samples: dict[str, list[Array]] = {name: [] for name in names}

    def stops(self, phase: Phase, block: Block) -> Sequence[int]:
        if self._teacher is None:
            return ()
        first = self.signal.phases.test.stop - self.duration / self.signal.dt - block.start
        grid = self.stops_every(self.interval, block) if phase == Phase.TEST else ()
        return [step for step in grid if step >= first]

    def begin_block(self, phase: Phase, block: Block) -> None:
        if self._teacher is None:
            return
        driving = block
        if self._outputs_hints:
            driving = Block(block.start, block.taught, inputs=block.inputs)
        for step in self._teacher.follow(driving, self.stops(phase, block)):
            self._samples["target"].append(block.clean[step].copy())
            self._samples["teacher_rates"].append(self._teacher.twin.rates[: self.count].copy())

    def sample(self, step: int) -> None:
        self._samples["time"].append(np.array(step * self.signal.dt))
        self._samples["output"].append(self.network.output[: self.signal.output_count].copy())
        self._samples["rates"].append(self.network.rates[: self.count].copy())

    def result(self) -> Mapping[str, Storable]:
        return {name: np.array(values) for name, values in self._samples.items()}
