"""A few units beside what they would do if the target were fed back in place of the output."""

from collections.abc import Mapping, Sequence

import numpy as np

from rforce.arrays import Array
from rforce.files.archive import Storable
from rforce.learners.teacher import Teacher
from rforce.networks.capabilities import Plastic
from rforce.part import Count, Positive
from rforce.probes.base import Probe
from rforce.signals import Block, Phase
from rforce.simulation.assembly import Setup
from rforce.simulation.loop import ports_for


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
