"""The contract of a target: settings that open into a task, with its split and its scores."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.errors import InputError
from rforce.files.digests import file_digest
from rforce.networks.base import Network
from rforce.part import Part
from rforce.preparation import Preparation
from rforce.signals import Block, Clock, Phases, Scaling, Timing, Units
from rforce.streams import Streams
from rforce.targets.intervals import Backtest

BLOCK = 512
"""The steps of a block outside the training loop."""
_VALIDATION_STARTS = 12


class Split(NamedTuple):
    """How a task is validated inside its train phase."""

    fit: range
    held_out: range
    starts: tuple[int, ...] = ()
    """Where to begin forecasts, if any is lost sooner or later. Otherwise one run must last."""
    folds: int = 0
    """If nothing runs free, each of so many parts of the train phase can be held out in turn."""


class Outline(NamedTuple):
    """What a record that runs free is known to be like, before its test."""

    season: int
    """In steps, or 1."""
    zero: Array
    """For each channel, the scaled value of the user's zero."""
    floor: Array
    """The same if the channel is never negative, and otherwise −∞."""


def evenly_spaced(steps: range, count: int, share: float) -> tuple[int, ...]:
    """Up to `count` steps, spread over this share of all from the first on."""
    return tuple(sorted({steps.start + int(n) for n in np.linspace(0, share * len(steps), count)}))


class Sample(NamedTuple):
    """The test phase, thinned to evenly spaced steps if it is very long."""

    target: Array
    output: Array
    dt: float


@dataclass
class TaskScores:
    """What a task has to say about a test phase, beyond the pointwise error."""

    scores: dict[str, Any] = field(default_factory=dict)
    """Columns of trials.csv. `baseline_mae` replaces the best constant's error."""
    failed: bool | None = None
    """None leaves it to the usual rule: an MAE above half the baseline."""
    reason: str = ""
    """Why it failed, in a few words."""
    arrays: Arrays = field(default_factory=dict)
    """Small arrays for figures, stored with the trial."""
    channels: Array | None = None
    """For each channel, whether it counts in the trial's errors. By default, all do."""
    backtest: Backtest | None = None
    """A record's forecasts from many origins, whose errors give its intervals."""


class DecidingScore(NamedTuple):
    """The column of trials.csv that a summary leads with, and that a search goes by."""

    name: str
    higher_is_better: bool
    beside: tuple[str, ...] = ()
    """Further columns to show with it."""


class TaskScorer:
    """Scores the test phase in a task's own terms. It is not asked about a diverged trial."""

    def begin_test(self, network: Network) -> None:
        """See the network as the test finds it. Experiment only on a deep copy."""

    def check_against(self, network: Network, retrain: "Callable[[Signal], Network]") -> None:
        """Called next, for a scorer that wants the same training done on a task of its own."""

    def observe(self, block: Block, outputs: Array) -> None:
        """See one block of the test phase, at every step."""

    def task_scores(self, sample: Sample) -> TaskScores:
        """The scores, once the whole test phase has been observed."""
        return TaskScores()


class Signal(ABC):
    """A task: a target at one step size and seed, with its split, its baselines and its scores.

    `block` is a pure function of the step numbers.
    """

    input_count = 0
    hint_count = 0
    period: float | None = None
    """The time after which the target repeats, if it does."""
    clock: Clock | None = None
    """Set if the inputs are just this clock, which a saved model then supplies by itself."""
    deciding_score: DecidingScore | None = None
    """By default, the test MAE."""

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

    def blocks(self, steps: range, length: int = BLOCK) -> Iterator[Block]:
        """These steps in blocks of at most this length. A reset begins a new one."""
        resets = set(self.resets(steps))
        for start, stop in pairwise(sorted({*steps[::length], *resets, steps.stop})):
            block = self.block(start, stop)
            block.follows_reset = start in resets
            yield block

    def baselines(self, block: Block) -> dict[str, Array]:
        """By name, what can be predicted of a block with no network, other than a constant.

        A record's test has more, which depend on where a forecast begins: see `baselines.py`.
        """
        return {}

    def task_scorer(self) -> TaskScorer:
        """A fresh scorer of the test phase in this task's own terms."""
        return TaskScorer()

    def is_scored_as_a_whole(self) -> bool:
        """Whether its own scores would be lost if each channel had a separate network."""
        return type(self.task_scorer()) is not TaskScorer

    def needs_a_unit_a_channel(self) -> bool:
        """Whether its scores are only for a network whose units stand for its channels."""
        return False

    def channel(self, index: int) -> "Signal":
        """The same task for a network that learns this channel alone."""
        return _OneChannel(self, index)

    def split(self) -> Split:
        """The train phase as the steps to fit to, and its last fifth, to validate on."""
        train = self.phases.train
        cut = len(train) - math.ceil(len(train) / 5)
        lasts = self.period or self.input_count  # as a periodic signal or a response must
        starts = () if lasts else evenly_spaced(train[cut:], _VALIDATION_STARTS, 0.8)
        return Split(train[:cut], train[cut:], starts)

    def outline(self) -> Outline | None:
        """None unless it is a record that runs free."""
        return None

    def check_rehearsal(self, learner: str) -> None:  # noqa: B027  (optional)
        """Raise `InputError` if a free run in the train phase says nothing about the test."""

    def for_validation(self, fit: range, held_out: range) -> Self:
        """The same task with these two parts of its train phase as its train and test phases."""
        twin = copy.copy(self)
        twin.phases = self.phases._replace(train=fit, test=held_out)
        return twin

    def for_choosing(self) -> Self:
        """The same task, with a `split` that stands in for its test while settings are chosen."""
        return self

    def fixed_settings(self) -> dict[str, tuple[Any, str]]:
        """The dotted keys of other parts that this task decides, with their values and reasons."""
        return {}

    def settings_from_tau(self) -> tuple[str, ...]:
        """The keys whose defaults this task took from the network's time constant."""
        return ()

    def advice(self, learner: str) -> str:
        """What to try if this learner has failed."""
        return ""

    def resolution(self) -> float:
        """The time between the points of a plot that still shows the signal's shape."""
        return self.period / 120 if self.period else self.dt

    def units(self) -> Units:
        """The channels' names, and how to turn steps and values into the user's."""
        names = tuple(f"channel_{index}" for index in range(self.output_count))
        outputs, inputs = Scaling.identity(self.output_count), Scaling.identity(self.input_count)
        return Units(names, outputs, inputs, self.dt, self.dt)

    def preparation(self) -> Preparation:
        """All that a model must know to read new data as this task read its own."""
        return Preparation(self.units(), clock=self.clock)


class _OneChannel(Signal):
    def __init__(self, whole: Signal, channel: int) -> None:
        super().__init__(whole.dt, whole.phases, 1)
        self._whole = whole
        self._column = slice(channel, channel + 1)
        self.input_count, self.hint_count = whole.input_count, whole.hint_count
        self.period, self.clock = whole.period, whole.clock

    def block(self, start: int, stop: int) -> Block:
        whole = self._whole.block(start, stop)
        target, clean = whole.target[:, self._column], whole.clean[:, self._column]
        inputs, hints, counted = whole.inputs, whole.hints, whole.counted
        return Block(start, target, inputs=inputs, hints=hints, clean=clean, counted=counted)

    def resets(self, steps: range) -> Sequence[int]:
        return self._whole.resets(steps)

    def resolution(self) -> float:
        return self._whole.resolution()

    def units(self) -> Units:
        units = self._whole.units()
        outputs = units.outputs.of(self._column)
        return replace(units, names=units.names[self._column], outputs=outputs)


class Target(Part, ABC):
    """What to learn."""

    config_group = "target"
    data_setting: ClassVar[str] = "path"
    """The setting, if there is one, whose file a saved model knows by its content."""

    def default_learner(self) -> str | None:
        """The option to take if the user names none, and that depends on the data."""
        return None

    def continuing(self, preparation: Preparation) -> Self:
        """The same target for a loaded model, which has been trained with this preparation."""
        return self

    def data_digest(self) -> str | None:
        """A hash of its data, if it has any."""
        path = getattr(self, self.data_setting, None)
        return file_digest(Path(path)) if path else None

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
