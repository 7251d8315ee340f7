"""Tasks in which each episode poses two pulses and asks for a bump in response."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rforce.arrays import Array, Arrays
from rforce.signals import MOST_STEPS, Block, Inputs, Timing
from rforce.streams import Streams
from rforce.targets.base import DecidingScore, Sample, Signal, TaskScorer, TaskScores
from rforce.targets.episodes import MOST_EPISODES, PULSE, EpisodicTarget, Timetabled, during
from rforce.targets.trials import Episode, EpisodeScorer, as_columns, overlap

REST = -0.5
"""The target between responses. Fed back, this offset keeps the network from turning chaotic."""
BUMP = 0.5
"""The length of a response, in seconds."""

_HEIGHT = 1.5
_SLACK = 0.25  # how early or late a response may be, in seconds
_TOLERANCE = 0.25  # the squared error that it may have, as a share of the bump's own
# From one bump to the next pulse pass _SLACK + Exp(_MEAN_WAIT) + _LEAD_IN seconds.
_LEAD_IN, _MEAN_WAIT = 0.15, 2.0
_JUDGED_STEP, _EXAMPLE_STEP = 0.001, 0.005


class Question(NamedTuple):
    """The pulses of one episode and the right response. Time 0 is the start of the first pulse."""

    gap: float
    """From the end of the first pulse to the start of the second."""
    heights: tuple[float, float] = (1.0, 1.0)
    delay: float = 0.0
    """From the end of the second pulse to the start of the bump."""
    sign: float = 1.0
    extrapolating: bool = False
    """Whether the gap was drawn from a wider range than those of the training."""

    @property
    def onset(self) -> float:
        return 2 * PULSE + self.gap + self.delay

    def pulses(self, time: Array) -> Array:
        """The two pulses, as two columns."""
        both = [during(time, 0, PULSE), during(time, PULSE + self.gap, PULSE)]
        return np.column_stack(both) * self.heights

    def target(self, time: Array) -> Array:
        return REST + self.sign * _bump(time - self.onset)


def _bump(time: Array) -> Array:
    """The density of Beta(4, 4), scaled to the bump's length and height."""
    s = np.clip(time / BUMP, 0, 1)
    return _HEIGHT * (4 * s * (1 - s)) ** 3


class PulsePairTarget(EpisodicTarget):
    """A subclass says how questions are drawn, and what the network and its teacher are told."""

    hints: bool = True
    """Whether the learner is given the task's hint."""

    input_count: ClassVar[int]
    two_choices: ClassVar[bool] = False
    """Whether the opposite bump counts as an answer, a wrong one."""

    @abstractmethod
    def question(self, rng: np.random.Generator, extrapolating: bool) -> Question:
        """Draw one episode."""

    @abstractmethod
    def inputs(self, question: Question, time: Array) -> Array:
        """Times × `input_count`."""

    @abstractmethod
    def hint(self, question: Question, time: Array) -> Array:
        """The hint at these times since the first pulse began, as a vector."""

    @abstractmethod
    def examples(self, questions: Sequence[Question]) -> list[int]:
        """Which of the test's questions to keep traces of."""

    def extrapolation_count(self) -> int:
        """The further test episodes, whose gaps go beyond those of the training."""
        return 0

    def counts(self) -> tuple[int, int, int]:
        settle, train, test = super().counts()
        return settle, train, test + self.extrapolation_count()

    def signal(self, timing: Timing, streams: Streams) -> Signal:
        self.check_step(timing.dt)
        return _PulsePairs(self, timing, streams.generator("task"))


class _PulsePairs(Timetabled):
    """An episode lasts from shortly before its first pulse until the latest response is over."""

    def __init__(self, task: PulsePairTarget, timing: Timing, rng: np.random.Generator) -> None:
        super().__init__(timing.dt, 1)
        self.task, self._rng, self._extrapolating = task, rng, False
        self.input_count, self.hint_count = task.input_count, int(task.hints)
        self.questions: list[Question] = []
        self.schedule(task, timing, min(MOST_EPISODES, int(MOST_STEPS * self.dt / _MEAN_WAIT)))
        tested = (self.questions[each.number] for each in self.whole_episodes(self.phases.test))
        self.usual = [question for question in tested if not question.extrapolating]
        """The test's questions that are like those of the training."""
        if self.usual:
            self.deciding_score = DecidingScore("correct", True)

    def _next(self, number: int) -> tuple[int, int]:
        pause = round(self._rng.exponential(_MEAN_WAIT) / self.dt)
        question = self.task.question(self._rng, self._extrapolating)
        self.questions.append(question._replace(extrapolating=self._extrapolating))
        return pause, math.ceil((_LEAD_IN + question.onset + BUMP + _SLACK) / self.dt)

    def _add_test(self, start: int, count: int, seconds: float | None) -> int:
        extra = self.task.extrapolation_count()
        late = (seconds or 0) * extra / max(count + extra, 1)
        tested = self._add(start, count, seconds and seconds - late)
        self._extrapolating = True
        return self._add(tested, extra, seconds and late)

    def time(self, episode: Episode, rows: slice = slice(None)) -> Array:
        """The time of an episode's steps, or some of them, since its first pulse began."""
        return np.arange(*rows.indices(len(episode.steps))) * self.dt - _LEAD_IN

    def labels(self, episode: Episode) -> dict[str, Any]:
        question = self.questions[episode.number]
        return {
            "gap": question.gap,
            "difference": question.heights[0] - question.heights[1],
            "extrapolating": question.extrapolating,
        }

    def block(self, start: int, stop: int) -> Block:
        target, hint = np.full((stop - start, 1), REST), np.zeros((stop - start, 1))
        inputs = np.zeros((stop - start, self.input_count))
        for episode in self.episodes(range(start, stop)):
            own_rows, rows = overlap(episode, start, stop)
            question = self.questions[episode.number]
            time = self.time(episode, own_rows)
            target[rows, 0] = question.target(time)
            hint[rows, 0] = self.task.hint(question, time)
            inputs[rows] = self.task.inputs(question, time)
        return Block(start, target, inputs=Inputs.dense(inputs), hints=hint[:, : self.hint_count])

    def task_scorer(self) -> TaskScorer:
        return _ResponseScorer(self)

    def resolution(self) -> float:
        return 0.02


class _ResponseScorer(EpisodeScorer):
    def __init__(self, signal: _PulsePairs) -> None:
        super().__init__(signal)
        self._signal, self._task = signal, signal.task
        self._examples = signal.task.examples(signal.usual) if signal.usual else []
        self._traces: Arrays = {}
        self._marked: list[dict[str, Any]] = []

    def _thinned(self, episode: Episode, output: Array, step: float) -> tuple[Array, Array]:
        rows = slice(None, None, max(1, round(step / self._signal.dt)))
        return self._signal.time(episode, rows), output[rows]

    def mark(self, episode: Episode, outputs: Array) -> None:
        """1 for a correct response, −1 for a wrong one, 0 for one that matches no bump or both."""
        question, output = self._signal.questions[episode.number], outputs[:, 0]
        if (place := len(self._marked)) in self._examples:
            self._traces[f"example_{place}"] = self._trace(episode, output)
        time, output = self._thinned(episode, output, _JUDGED_STEP)
        response = question.sign * (output - REST)
        bump = _bump(np.arange(0, BUMP, time[1] - time[0]))
        shifted = sliding_window_view(response[time >= question.onset - _SLACK], len(bump))

        def matches(shape: Array) -> bool:
            return ((shifted - shape) ** 2).sum(axis=1).min() < _TOLERANCE * (bump @ bump)

        mark = int(matches(bump)) - int(self._task.two_choices and matches(-bump))
        asked = time >= 2 * PULSE + question.gap
        peak = time[asked][response[asked].argmax()] - 2 * PULSE - question.gap
        self._marked.append(self._signal.labels(episode) | {"mark": mark, "peak": peak})

    def _trace(self, episode: Episode, output: Array) -> Array:
        """The columns are time, pulses, hint, target and output."""
        time, output = self._thinned(episode, output, _EXAMPLE_STEP)
        question = self._signal.questions[episode.number]
        pulses, hint = question.pulses(time).sum(axis=1), self._task.hint(question, time)
        columns = [time, pulses, hint * self._task.hints, question.target(time), output]
        return np.column_stack(columns).astype(np.float32)

    def task_scores(self, sample: Sample) -> TaskScores:
        if not self._marked:
            return TaskScores()
        arrays = as_columns(self._marked) | self._traces
        arrays["examples"] = np.array(self._examples, dtype=int)
        marks, extrapolating = arrays["mark"], arrays["extrapolating"]
        scores = self._shares(marks[~extrapolating], "")
        scores |= self._shares(marks[extrapolating], "extrapolation_")
        judged = self._shares(marks if extrapolating.all() else marks[~extrapolating], "")
        reason = ""
        if judged["correct"] < 0.5:
            reason = "under half of the responses were correct"
        elif judged.get("accuracy", 1) < 0.75:  # one answer to everything is right half the time
            reason = "chose little better than by chance"
        return TaskScores(scores, bool(reason), reason, arrays)

    def _shares(self, marks: Array, prefix: str) -> dict[str, float]:
        if not len(marks):
            return {}
        correct, wrong = float(np.mean(marks == 1)), float(np.mean(marks == -1))
        shares = {"correct": correct}
        if self._task.two_choices:
            accuracy = correct / (correct + wrong) if marks.any() else math.nan
            shares |= {"undetermined": float(np.mean(marks == 0)), "accuracy": accuracy}
        return {prefix + name: share for name, share in shares.items()}
