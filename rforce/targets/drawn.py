"""Tasks whose trials are drawn at random without end, so that the test's are always new."""

from abc import abstractmethod
from functools import lru_cache
from itertools import islice
from typing import Any, ClassVar, NamedTuple

import numpy as np

from rforce.errors import InputError
from rforce.part import Index, Positive
from rforce.preparation import Choice, Preparation
from rforce.signals import Block, Inputs, Scaling, Timing, Units
from rforce.streams import Streams
from rforce.targets.base import Sample, Signal, TaskScorer, TaskScores
from rforce.targets.behaviour import BY_CHOICE, BY_ERROR, TRIALS_SHOWN, TrialScorer
from rforce.targets.episodes import EpisodicTarget, Timetabled
from rforce.targets.trials import Batch, Episode, first_steps, overlap

_FIRST_GUESS = 0.2
"""The length of a sample, in time constants."""


class Layout(NamedTuple):
    """What all trials of a task have in common."""

    names: tuple[str, ...]
    input_names: tuple[str, ...]
    choice: Choice | None = None
    sample_interval: float = 1.0
    """On the task's own time axis."""


class DrawnTarget(EpisodicTarget):
    """A subclass says how trials are drawn. Each starts from a reset."""

    settle_episodes: Index = 0
    """The episodes of the settle phase, unless `duration.settle` is set."""
    test_episodes: Index = 2000
    """The episodes of the test phase, unless `duration.test` is set."""
    dt: Positive | None = None
    """The simulated time between two samples. By default it is validated on training trials."""

    drawn_at_once: ClassVar[int] = 32

    @abstractmethod
    def layout(self) -> Layout:
        """Raise `InputError` here for bad input."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        """So many trials, sample by sample, with the label `condition` and any `answer`."""

    def signal(self, timing: Timing, streams: Streams) -> Signal:
        sample_dt = self.dt or timing.dt * max(1, round(_FIRST_GUESS * timing.tau / timing.dt))
        if sample_dt < timing.dt * (1 - 1e-9):
            raise InputError(
                f"target.dt={sample_dt:g} is less than network.dt={timing.dt:g}, so the network "
                "would step over samples. Raise the one or lower the other."
            )
        return _Drawn(self, timing, sample_dt, streams)

    def advice(self, learner: str) -> str:
        """What to try if this learner has failed."""
        more = "more learner.updates" if learner == "bptt" else "learner=bptt"
        return f"Try {more}, or a larger network.size."


class _Drawn(Timetabled):
    """Trials are drawn a round at a time, and again when they are played.

    The test has a stream of its own, so that learners meet the same one however long they train.
    """

    starts_from_reset = True

    def __init__(
        self, task: DrawnTarget, timing: Timing, sample_dt: float, streams: Streams
    ) -> None:
        layout, size = task.layout(), task.drawn_at_once
        super().__init__(timing.dt, len(layout.names))
        self.input_count, self.has_open_time_scale = len(layout.input_names), task.dt is None
        self.deciding_score = BY_CHOICE if layout.choice else BY_ERROR
        scalings = Scaling.identity(self.output_count), Scaling.identity(self.input_count)
        units = Units(layout.names, *scalings, sample_dt, layout.sample_interval)
        self._preparation = Preparation(
            units, layout.input_names, resets=True, choice=layout.choice
        )
        self._task, self._pace = task, sample_dt / timing.dt
        self._first_tested: int | None = None
        self._round = lru_cache(2)(lambda name, n: task.draw(streams.generator(name, n), size))
        self._trial = lru_cache(1)(self._play)
        self.schedule(task, timing)

    def _find(self, number: int) -> tuple[Batch, int]:
        """An episode's round, and its place there."""
        name = "task"
        if self._first_tested is not None and number >= self._first_tested:
            name, number = "test", number - self._first_tested
        whole, place = divmod(number, self._task.drawn_at_once)
        return self._round(name, whole), place

    def _play(self, number: int) -> Batch:
        drawn, place = self._find(number)
        return drawn.take([place]).at_pace(self._pace)

    def _next(self, number: int) -> tuple[int, int]:
        drawn, place = self._find(number)
        return 0, int(first_steps(drawn.lengths[place], self._pace))

    def _add_test(self, start: int, count: int, seconds: float | None) -> int:
        self._first_tested = len(self._starts)
        return self._add(start, count, seconds)

    def labels(self, episode: Episode) -> dict[str, Any]:
        drawn, place = self._find(episode.number)
        return {name: own[place].item() for name, own in drawn.labels.items()}

    def block(self, start: int, stop: int) -> Block:
        inputs, target = (
            np.empty((stop - start, n)) for n in (self.input_count, self.output_count)
        )
        counted = np.empty(stop - start, dtype=bool)
        for episode in self.episodes(range(start, stop)):
            own, rows = overlap(episode, start, stop)
            trial = self._trial(episode.number)
            inputs[rows], target[rows], counted[rows] = (each[0, own] for each in trial[:3])
        return Block(start, target, inputs=Inputs.dense(inputs), counted=counted)

    def training_batch(self, rng: np.random.Generator, size: int) -> Batch:
        return self._task.draw(rng, size).at_pace(self._pace)

    def task_scorer(self) -> TaskScorer:
        shown = [
            each.number for each in islice(self.whole_episodes(self.phases.test), TRIALS_SHOWN)
        ]
        drawn, _ = self._find(shown[0] if shown else 0)
        return _DrawnScorer(self, drawn.target[drawn.counted], shown, is_new=True)

    def advice(self, learner: str) -> str:
        return self._task.advice(learner)

    def resolution(self) -> float:
        return self.units().sample_dt

    def units(self) -> Units:
        return self._preparation.units

    def preparation(self) -> Preparation:
        return self._preparation


class _DrawnScorer(TrialScorer):
    def task_scores(self, sample: Sample) -> TaskScores:
        """Nothing is held out here, so a test that is too short names its own remedy."""
        verdict = super().task_scores(sample)
        verdict.reason = verdict.reason.replace("a test too short", "too few target.test_episodes")
        return verdict
