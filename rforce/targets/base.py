"""The contract of a target: settings that open into a signal, which hands out blocks on demand."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple, Self

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.errors import InputError
from rforce.part import Part
from rforce.signals import Block, Clock, Phases, Scaling, Timing, Units
from rforce.streams import Streams


class Sample(NamedTuple):
    """The test phase, thinned to evenly spaced steps if it is very long."""

    target: Array
    output: Array
    dt: float


@dataclass
class TaskScores:
    """What a task has to say about a test phase, beyond the pointwise error."""

    scores: dict[str, float] = field(default_factory=dict)
    """Columns of trials.csv. `baseline_mae` replaces the best constant's error."""
    failed: bool | None = None
    """None leaves it to the usual rule: an MAE above half the baseline."""
    reason: str = ""
    """Why it failed, in a few words."""
    arrays: Arrays = field(default_factory=dict)
    """Small arrays for figures, stored with the trial."""


class DecidingScore(NamedTuple):
    """The column of trials.csv that a summary leads with, and that a search goes by."""

    name: str
    higher_is_better: bool
    beside: tuple[str, ...] = ()
    """Further columns to show with it."""


class TaskScorer:
    """Scores the test phase in a task's own terms. It is not asked about a diverged trial."""

    def observe(self, block: Block, outputs: Array) -> None:
        """See one block of the test phase, at every step."""

    def task_scores(self, sample: Sample) -> TaskScores:
        """The scores, once the whole test phase has been observed."""
        return TaskScores()


class Signal(ABC):
    """A target at one step size and seed. `block` is a pure function of the step numbers."""

    input_count = 0
    hint_count = 0
    period: float | None = None
    """The time after which the target repeats, if it does."""
    clock: Clock | None = None
    """Set if the inputs are just this clock, which a saved model then supplies by itself."""
    closes_loop = False
    """In the test phase the inputs are zero, and the last output enters through their weights."""
    played_once = False
    """A record: it has an end, and its test phase is data that was never trained on."""
    horizon: int | None = None
    """Set if the first inputs are the true target, this many steps earlier."""
    deciding_score: DecidingScore | None = None
    """By default, the test MAE."""
    has_mask_or_resets = False
    """Whether its blocks say which steps are `counted`, or it has `resets`."""
    replays = False
    """Whether it is one recording, played from its start after each reset."""

    def __init__(self, dt: float, phases: Phases, output_count: int) -> None:
        self.dt = dt
        self.phases = phases
        self.output_count = output_count
        self.notes: list[str] = []
        """What the user should know: what was read, what was guessed. Printed before the run."""

    @abstractmethod
    def block(self, start: int, stop: int) -> Block:
        """Steps `start` to `stop - 1`."""

    def resets(self, steps: range) -> Sequence[int]:
        """Those of the steps before which the network is reset."""
        return ()

    def task_scorer(self) -> TaskScorer:
        """A fresh scorer of the test phase in this task's own terms."""
        return TaskScorer()

    def is_scored_as_a_whole(self) -> bool:
        """Whether its own scores would be lost if each channel had a separate network."""
        return type(self.task_scorer()) is not TaskScorer

    def for_validation(self, fit: range, held_out: range) -> Self:
        """The same task with these two parts of its train phase as its train and test phases."""
        twin = copy.copy(self)
        twin.phases = self.phases._replace(train=fit, test=held_out)
        return twin

    def resolution(self) -> float:
        """The time between the points of a plot that still shows the signal's shape."""
        return self.period / 120 if self.period else self.dt

    def units(self) -> Units:
        """The channels' names, and how to turn steps and values into the user's."""
        names = tuple(f"channel_{index}" for index in range(self.output_count))
        outputs, inputs = Scaling.identity(self.output_count), Scaling.identity(self.input_count)
        return Units(names, outputs, inputs, self.dt, self.dt)


class Target(Part, ABC):
    """What to learn."""

    config_group = "target"
    data_setting: ClassVar[str] = "path"
    """The setting, if there is one, whose file a saved model knows by its content."""

    @abstractmethod
    def signal(self, timing: Timing, streams: Streams) -> Signal:
        """Open the target. The planner does so too, so raise `InputError` here for bad input.

        Args:
            timing: the network's step, and the durations that the user chose.
            streams: the trial's randomness.
        """


class FunctionSignal(Signal):
    """A signal without inputs that is a function of time."""

    def __init__(
        self, dt: float, phases: Phases, values: Callable[[Array], Array], period: float | None
    ) -> None:
        self._values = values
        self.period = period
        super().__init__(dt, phases, self._at(np.zeros(1)).shape[1])

    def _at(self, time: Array) -> Array:
        values = np.asarray(self._values(time), dtype=np.float64)
        if values.shape[:1] != time.shape or values.ndim > 2:
            raise InputError(
                f"The target's values have shape {values.shape} for {len(time)} times. "
                "They should be a vector, or times × channels, as np.column_stack gives."
            )
        return values.reshape(len(time), -1)

    def block(self, start: int, stop: int) -> Block:
        return Block(start, self._at(np.arange(start, stop) * self.dt))


class FunctionTarget(Target):
    """The short way to a target: define `values(time)`."""

    durations: ClassVar[tuple[float, float, float]] = (0.0, 1440.0, 1440.0)
    """The default lengths of settle, train and test."""

    @abstractmethod
    def values(self, time: Array) -> Array:
        """The target at these times, as a vector or as times × channels."""

    def repeats_after(self) -> float | None:
        """The period, if there is one. It switches on the split into drift and shape."""
        return None

    def signal(self, timing: Timing, streams: Streams) -> Signal:
        phases = timing.phases(*self.durations)
        return FunctionSignal(timing.dt, phases, self.values, self.repeats_after())
