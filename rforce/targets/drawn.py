"""Tasks whose trials are drawn at random without end, so that the test's are always new."""

from abc import abstractmethod
from bisect import bisect_right
from collections.abc import Iterator
from functools import lru_cache
from itertools import count, islice
from typing import Any, ClassVar, NamedTuple

import numpy as np

from rforce.errors import InputError
from rforce.part import Index, Positive
from rforce.preparation import Choice, Preparation
from rforce.signals import Block, Inputs, Phases, Scaling, Timing, Units
from rforce.streams import Streams
from rforce.targets.base import Sample, Signal, TaskScorer, TaskScores
from rforce.targets.behaviour import BY_CHOICE, BY_ERROR, TRIALS_SHOWN, TrialScorer
from rforce.targets.episodes import MOST_EPISODES, EpisodicTarget
from rforce.targets.trials import Batch, Episode, Trials, first_steps, overlap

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
        counts = self.settle_episodes, self.train_episodes, self.test_episodes
        if sum(counts) > MOST_EPISODES:
            raise InputError(
                f"target.train_episodes and the other counts make {sum(counts):,} episodes. "
                f"The limit is {MOST_EPISODES:,}."
            )
        signal = _Drawn(self, timing.dt, sample_dt, streams)
        signal.has_open_time_scale = self.dt is None
        lengths, start = [], timing.first_step
        for wanted, given in zip(counts, (timing.settle, timing.train, timing.test), strict=True):
            steps = signal.steps_for(wanted, start) if given is None else round(given / timing.dt)
            lengths.append(steps * timing.dt)
            start += steps
        signal.phases = timing.phases(*lengths)
        return signal


class _Drawn(Trials):
    """One stream of trials, drawn a round at a time. Only their first steps are kept."""

    starts_from_reset = True

    def __init__(self, task: DrawnTarget, dt: float, sample_dt: float, streams: Streams) -> None:
        layout = task.layout()
        super().__init__(dt, Phases(range(0), range(0), range(0)), len(layout.names))
        self.input_count = len(layout.input_names)
        self.deciding_score = BY_CHOICE if layout.choice else BY_ERROR
        scalings = Scaling.identity(self.output_count), Scaling.identity(self.input_count)
        units = Units(layout.names, *scalings, sample_dt, layout.sample_interval)
        self._preparation = Preparation(
            units, layout.input_names, resets=True, choice=layout.choice
        )
        self._task, self._pace, self._size = task, sample_dt / dt, task.drawn_at_once
        self._starts = [0]
        self._round = lru_cache(2)(lambda n: task.draw(streams.generator("task", n), self._size))
        self._trial = lru_cache(1)(self._play)

    def _play(self, number: int) -> Batch:
        whole, place = divmod(number, self._size)
        return self._round(whole).take([place]).at_pace(self._pace)

    def _from(self, step: int) -> Iterator[Episode]:
        """Without end, beginning with the one that has this step."""
        starts = self._starts
        for number in count(bisect_right(starts, step) - 1):
            if number + 1 == len(starts):
                lengths = first_steps(self._round(number // self._size).lengths, self._pace)
                starts += (starts[-1] + np.cumsum(lengths)).tolist()
            if starts[number + 1] > step:
                yield Episode(range(starts[number], starts[number + 1]), number)

    def steps_for(self, episodes: int, start: int) -> int:
        """How many it takes, from this one on, to play so many whole trials."""
        whole = (each for each in self._from(start) if each.steps.start >= start)
        return max((each.steps.stop - start for each in islice(whole, episodes)), default=0)

    def episodes(self, steps: range) -> Iterator[Episode]:
        for episode in self._from(steps.start) if steps else ():
            yield episode
            if episode.steps.stop >= steps.stop:
                return

    def labels(self, episode: Episode) -> dict[str, Any]:
        whole, place = divmod(episode.number, self._size)
        return {name: own[place].item() for name, own in self._round(whole).labels.items()}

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
        first = [each.number for each in islice(self.whole_episodes(self.phases.test), self._size)]
        drawn = self._round(first[0] // self._size if first else 0)
        return _DrawnScorer(self, drawn.target[drawn.counted], first[:TRIALS_SHOWN], is_new=True)

    def advice(self, learner: str) -> str:
        more = "more learner.updates" if learner == "bptt" else "learner=bptt"
        return f"Try {more}, or a larger network.size."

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
