"""What all tasks that are made of trials share: their timetable, their batches and their scorer.

In the code one trial of a task is an episode, since a `Trial` is one network's run.
"""

import copy
from abc import abstractmethod
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple, Self

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.signals import Block, Phases
from rforce.streams import Streams
from rforce.targets.base import Signal, TaskScorer
from rforce.targets.sampled import ROUNDING

_PILOT_TRIALS = 300
_SURVEYED = 256
"""The training trials from which the contexts' inputs are taken."""


class Episode(NamedTuple):
    steps: range
    number: int
    """Which trial it is. Two playings of a file's condition have the same."""


class Batch(NamedTuple):
    """Trials side by side, in the network's units. The shorter ones are padded with zeros."""

    inputs: Array
    """Trials × steps × inputs."""
    target: Array
    """Trials × steps × outputs."""
    counted: Array
    """Trials × steps: which are learned from and scored. None of the padding is."""
    lengths: Array
    labels: Arrays
    """For each trial, such as its `condition`, `context`, `evidence` and right `answer`."""

    @classmethod
    def of(cls, trials: Sequence[tuple[Array, Array, Array]], labels: Sequence[dict]) -> "Batch":
        """From each trial's inputs, target and mask, and its labels."""
        lengths = np.array([len(counted) for _, _, counted in trials])
        within = np.arange(lengths.max()) < lengths[:, None]

        def padded(each: Sequence[Array]) -> Array:
            whole = np.zeros((*within.shape, *each[0].shape[1:]), each[0].dtype)
            whole[within] = np.concatenate(each)
            return whole

        inputs, target, counted = map(padded, zip(*trials, strict=True))
        return cls(inputs, target, counted, lengths, as_columns(labels))

    def take(self, rows: Array | list[int]) -> "Batch":
        """Only these trials."""
        lengths, labels = self.lengths[rows], {k: v[rows] for k, v in self.labels.items()}
        inputs, target, counted = (each[rows, : lengths.max()] for each in self[:3])
        return Batch(inputs, target, counted, lengths, labels)

    def at_pace(self, steps_a_sample: float) -> "Batch":
        """From samples to the network's steps, with straight lines between them."""
        if steps_a_sample == 1:
            return self
        lengths = first_steps(self.lengths, steps_a_sample)
        steps, last = np.arange(lengths.max()), self.lengths[:, None] - 1
        position, within = np.minimum(steps / steps_a_sample, last), steps < lengths[:, None]
        rows = np.arange(len(lengths))[:, None]
        before = rows, np.floor(position + ROUNDING).astype(int)
        after = rows, np.ceil(position - ROUNDING).astype(int)
        share = (position - before[1])[..., None]
        inputs, target = (
            (each[before] + share * (each[after] - each[before])) * within[..., None]
            for each in (self.inputs, self.target)
        )
        counted = self.counted[before] & self.counted[after] & within
        return Batch(inputs, target, counted, lengths, self.labels)


def first_steps(samples: Array, steps_a_sample: float) -> Array:
    """The first step at or after each of these samples."""
    return np.ceil((samples - ROUNDING) * steps_a_sample).astype(int)


def as_columns(labels: Sequence[dict[str, Any]]) -> Arrays:
    """Those labels that every trial has."""
    shared = (name for name in labels[0] if all(name in own for own in labels))
    return {name: np.array([own[name] for own in labels]) for name in shared}


def overlap(episode: Episode, start: int, stop: int) -> tuple[slice, slice]:
    """The steps that an episode and a block share, as rows of the one and of the other."""
    own = episode.steps.start
    first, last = max(own, start), min(episode.steps.stop, stop)
    return slice(first - own, last - own), slice(first - start, last - start)


class Trials(Signal):
    """A task whose trials follow one another. A subclass says when, in `episodes`."""

    starts_from_reset = False
    has_open_time_scale = False
    """Whether the length of a sample is only a guess, which `target.dt` can overrule."""

    @abstractmethod
    def episodes(self, steps: range) -> Iterator[Episode]:
        """In order, those that have any of these steps."""

    def labels(self, episode: Episode) -> dict[str, Any]:
        """What is known about a trial, by name."""
        return {}

    def whole_episodes(self, steps: range) -> Iterator[Episode]:
        """Those that lie wholly within these steps."""
        touching = self.episodes(steps) if steps else ()
        return (e for e in touching if steps.start <= e.steps.start and e.steps.stop <= steps.stop)

    def resets(self, steps: range) -> Sequence[int]:
        touching = self.episodes(steps) if steps and self.starts_from_reset else ()
        return [each.steps.start for each in touching if each.steps.start in steps]

    def training_batch(self, rng: np.random.Generator, size: int) -> Batch:
        """For trials that start from a reset: so many at random, and none of the test's."""
        raise NotImplementedError

    def for_pilot(self) -> Self:
        """A short training and its validation, both within the train phase."""
        twin = copy.copy(self.for_choosing())
        fit, held_out = twin.split()[:2]
        taught = deque(twin.episodes(fit), _PILOT_TRIALS)
        checked = list(islice(twin.episodes(held_out), _PILOT_TRIALS // 2))
        start = max(fit.start, taught[0].steps.start) if taught else fit.start
        stop = min(held_out.stop, checked[-1].steps.stop) if checked else held_out.stop
        twin.phases = Phases(range(start, start), range(start, fit.stop), range(fit.stop, stop))
        return twin

    def contexts(self) -> Arrays:
        """For each value of the label `context`, the median input of its training trials."""
        first = next(self.episodes(self.phases.steps))
        if "context" not in self.labels(first):
            return {}
        batch = self.training_batch(Streams(0).generator("contexts"), _SURVEYED)
        within = np.arange(batch.counted.shape[1]) < batch.lengths[:, None]
        contexts = batch.labels["context"]
        return {
            str(name): np.median(batch.inputs[within & (contexts == name)[:, None]], axis=0)
            for name in np.unique(contexts)
        }


class EpisodeScorer(TaskScorer):
    """Gathers each trial that lies wholly in the test phase for `mark`, and holds one at a time."""

    def __init__(self, signal: Trials) -> None:
        self._coming = signal.whole_episodes(signal.phases.test)
        self._episode = next(self._coming, None)
        self._pieces: list[Array] = []

    def observe(self, block: Block, outputs: Array) -> None:
        stop = block.start + len(block)
        while (episode := self._episode) and episode.steps.start < stop:
            self._pieces.append(outputs[overlap(episode, block.start, stop)[1]].copy())
            if episode.steps.stop > stop:
                return
            self.mark(episode, np.concatenate(self._pieces))
            self._episode, self._pieces = next(self._coming, None), []

    def mark(self, episode: Episode, outputs: Array) -> None:
        """See one trial's outputs, as steps × channels."""
        raise NotImplementedError
