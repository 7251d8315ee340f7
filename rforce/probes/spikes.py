"""Which neuron fired when."""

from collections.abc import Mapping

import numpy as np

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.files.archive import Spool, Storable
from rforce.initializers.base import Initializer
from rforce.networks.base import Network
from rforce.networks.capabilities import SpikeTrains, require
from rforce.part import Count, NonNegative, Positive
from rforce.probes.base import Probe
from rforce.signals import Block, Phase
from rforce.simulation.assembly import Setup
from rforce.targets.base import Signal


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
