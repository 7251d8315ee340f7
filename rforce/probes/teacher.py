"""A few units beside what they would do if the target were fed back in place of the output."""

from collections.abc import Mapping, Sequence
from typing import cast

import numpy as np

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.files.archive import Storable
from rforce.initializers.base import Initializer
from rforce.learners.teacher import Teacher
from rforce.networks.base import Network
from rforce.networks.rate import Rate
from rforce.part import Count, Positive
from rforce.probes.base import Probe, Setup
from rforce.signals import Block, Phase
from rforce.simulation.loop import ports_for
from rforce.targets.base import Signal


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

    def start(self, setup: Setup) -> None:
        super().start(setup)
        self._teacher = None
        self._outputs_hints = setup.learner.outputs_hints
        if setup.wiring is not None:
            untrained = cast(Rate, type(setup.network)(**setup.network.settings()))
            untrained.connect(setup.wiring, ports_for(setup.signal, setup.learner), setup.streams)
            self._teacher = Teacher(untrained, setup.streams)
        names = "time", "target", "output", "rates", "teacher_rates"
        self._samples: dict[str, list[Array]] = {name: [] for name in names}

    def stops(self, phase: Phase, block: Block) -> Sequence[int]:
        if self._teacher is None:
            return ()
        first = self.signal.phases.test.stop - self.duration / self.signal.dt - block.start
        grid = self.stops_every(self.interval, block) if phase == Phase.TEST else ()
        stops = [step for step in grid if step >= first]
        driving = block
        if self._outputs_hints:
            driving = Block(block.start, block.taught, inputs=block.inputs)
        for step in self._teacher.follow(driving, stops):
            self._samples["target"].append(block.clean[step].copy())
            self._samples["teacher_rates"].append(self._teacher.twin.rates[: self.count].copy())
        return stops

    def sample(self, step: int) -> None:
        self._samples["time"].append(np.array(step * self.signal.dt))
        self._samples["output"].append(self.network.output[: self.signal.output_count].copy())
        self._samples["rates"].append(self.network.rates[: self.count].copy())

    def result(self) -> Mapping[str, Storable]:
        return {name: np.array(values) for name, values in self._samples.items()}

    def check(self, network: Network, initializer: Initializer, signal: Signal) -> None:
        if not (isinstance(network, Rate) and initializer.stores_matrix):
            raise InputError(
                "The teacher probe needs a rate network with a stored matrix. "
                "Use network=rate with initializer=gaussian."
            )
