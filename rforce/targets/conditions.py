"""A user's conditions: short trials, played one after another in random order."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rforce.arrays import Array
from rforce.files.recording import Recording
from rforce.files.source import MOST_VALUES, listed
from rforce.files.trials import Trials
from rforce.signals import Block, Phases, Scaling, Timing
from rforce.streams import Streams
from rforce.targets.base import Sample, Signal, TaskScorer, TaskScores
from rforce.targets.sampled import SampledSignal, Samples

_TRAINING = 2880
"""In time constants of the network."""
_ROUNDS = 12


class _Playlist(NamedTuple):
    """Each round plays these conditions once, in a new order, so only the input tells which."""

    conditions: Array
    lengths: Array
    streams: Streams
    stream: str
    first_step: int = 0

    def rounds(self, numbers: range | list[int]) -> Iterator[tuple[Array, Array]]:
        """For each of these rounds, its conditions and the numbers of their first samples."""
        for number in numbers:
            order = self.streams.generator(self.stream, number).permutation(len(self.lengths))
            ends = number * self.lengths.sum() + np.cumsum(self.lengths[order])
            yield self.conditions[order], ends - self.lengths[order]

    def locate(self, samples: Array) -> tuple[Array, Array]:
        """The condition that plays at each of these samples, and its own sample there."""
        rounds = self.rounds(np.unique(samples // self.lengths.sum()).tolist())
        conditions, firsts = map(np.concatenate, zip(*rounds, strict=True))
        place = np.searchsorted(firsts, samples, side="right") - 1
        return conditions[place], samples - firsts[place]


class Conditions(SampledSignal):
    """The conditions in `held_out`, if there are any, are played in the test and only there."""

    def __init__(
        self,
        dt: float,
        phases: Phases,
        samples: Samples,
        streams: Streams,
        trials: Trials | None = None,
        held_out: Sequence[int] = (),
        reset: bool = False,
    ) -> None:
        super().__init__(dt, phases, samples)
        whole = np.ones(samples.values.shape[:2], dtype=bool)
        trials = trials or Trials(whole, whole)
        present, self._counted = trials.present, trials.counted
        self._lengths, self._resets = present.sum(axis=1), reset
        self._is_masked = bool((present != self._counted).any())
        self._held_out = np.array(held_out, dtype=int)
        taught = np.setdiff1d(np.arange(len(whole)), self._held_out)
        self._playlists = [_Playlist(taught, self._lengths[taught], streams, "conditions")]
        if len(held_out):
            lengths, start = self._lengths[self._held_out], phases.test.start
            self._playlists.append(_Playlist(self._held_out, lengths, streams, "held out", start))

    def _stretches(self, steps: range) -> Iterator[tuple[_Playlist, range]]:
        """Each playlist with its share of the steps, counted from its own first step."""
        ends = [*(playlist.first_step for playlist in self._playlists[1:]), steps.stop]
        for playlist, end in zip(self._playlists, ends, strict=True):
            first = playlist.first_step
            if own := range(max(steps.start - first, 0), min(end, steps.stop) - first):
                yield playlist, own

    def locate(self, steps: range) -> tuple[Array, Array, Array]:
        """For each step, the samples around it as (condition, sample), and the later's share."""
        found = []
        for playlist, own in self._stretches(steps):
            number, share = self._between_samples(own.start, own.stop)
            before, after = (np.stack(playlist.locate(number + n), axis=1) for n in (0, 1))
            # Nothing of one trial may enter the next after a reset.
            stays = (share == 0) | (self._resets & (after[:, 1] == 0))
            found.append((before, np.where(stays[:, None], before, after), share))
        before, after, share = map(np.concatenate, zip(*found, strict=True))
        return before, after, share

    def block(self, start: int, stop: int) -> Block:
        if stop <= start:
            return self._as_block(start, self._samples.values[0, :0])
        before, after, share = self.locate(range(start, stop))
        first, second = (self._samples.values[tuple(place.T)] for place in (before, after))
        block = self._as_block(start, first + share[:, None] * (second - first))
        if self._is_masked:
            block.counted = self._counted[tuple(before.T)] & self._counted[tuple(after.T)]
        return block

    def resets(self, steps: range) -> Sequence[int]:
        found, pace = [], self._samples.units.sample_dt / self.dt
        for playlist, own in self._stretches(steps) if self._resets else ():
            one_round = playlist.lengths.sum() * pace
            rounds = range(int(max(own.start - 1, 0) / one_round), int(own.stop / one_round) + 1)
            for _, firsts in playlist.rounds(rounds):
                at = np.ceil((firsts - 1e-6) * pace).astype(int).tolist()
                found += [playlist.first_step + step for step in at if step in own]
        return found

    def task_scorer(self) -> TaskScorer:
        return ConditionScorer(self.locate, self._samples, self._lengths, self._held_out)

    def is_scored_as_a_whole(self) -> bool:
        return False

    def settings_from_tau(self) -> tuple[str, ...]:
        return "duration.train", "duration.test"


def open_conditions(
    recording: Recording,
    timing: Timing,
    streams: Streams,
    scaled: Callable[[Array, Array], Samples],
    held_out: float | None,
    reset: bool,
) -> Signal:
    """`scaled` takes all conditions, and those from which to find their scales and units."""
    assert recording.trials
    present, counted = recording.trials
    values, outputs = recording.samples().copy(), len(recording.names)
    count, tested = len(values), _held_out(recording, held_out)
    taught = np.setdiff1d(np.arange(count), tested)
    # The target at steps that do not count is put where it cannot matter: at the others' mean.
    values[~counted, :outputs] = values[taught][counted[taught], :outputs].mean(axis=0)
    seen = values[taught] if present.all() else values[taught][present[taught]][None]
    samples = scaled(values, seen)

    between = "a reset before each" if reset else "no reset (target.reset=true adds one)"
    notes = [f"The conditions follow one another in random order, with {between}."]
    if recording.input_count:
        _check_told_apart(recording, values)
    else:
        samples = _with_cues(recording, samples)
        notes.append(f"With no inputs given, {count} are added: input i is 1 in condition i.")
    if tested:
        numbers = listed([str(condition + 1) for condition in tested], 12)
        notes.append(f"The test plays only the {len(tested)} that are held out: {numbers}.")
    else:
        notes.append("The test plays the same ones (target.held_out keeps some back for it).")

    seconds = present.sum(axis=1) * samples.units.sample_dt
    one_round = int(present[taught].sum()) * samples.units.sample_dt
    rounds = max(_ROUNDS, round(_TRAINING * timing.tau / one_round))
    test = math.ceil(rounds / 4) * (float(seconds[tested].sum()) if tested else one_round)
    phases = timing.phases(0.0, rounds * one_round, test)
    signal = Conditions(timing.dt, phases, samples, streams, recording.trials, tested, reset)
    signal.notes = notes
    return signal


def _held_out(recording: Recording, share: float | None) -> list[int]:
    """Drawn at random, since files are often sorted, and the same for every seed."""
    if not share:
        return []
    count = len(recording.values)
    if not recording.input_count:
        raise recording.source.refusal(
            "without inputs, a network cannot know a condition that is held out. "
            "Give inputs, or leave target.held_out unset."
        )
    held = max(1, round(share * count))
    if held == count:
        raise recording.source.refusal(
            f"target.held_out={share:g} leaves none of its {count} conditions to train on."
        )
    return sorted(Streams(0).generator("held out").permutation(count)[:held].tolist())


def _with_cues(recording: Recording, samples: Samples) -> Samples:
    count, length, _ = samples.values.shape
    recording.source.limit(count * length * count, MOST_VALUES, "values with its cues")
    cues = np.broadcast_to(np.eye(count)[:, None], (count, length, count))
    target, hints = np.split(samples.values, [len(recording.names)], axis=2)
    units = replace(samples.units, inputs=Scaling.identity(count))
    return samples._replace(values=np.concatenate([target, cues, hints], axis=2), units=units)


def _check_told_apart(recording: Recording, values: Array) -> None:
    target, inputs, _ = np.split(
        values, np.cumsum([len(recording.names), recording.input_count]), 2
    )
    if (inputs == inputs[0]).all() and (target != target[0]).any():
        raise recording.source.refusal(
            f"all {len(values)} conditions have the same inputs, so nothing tells them apart. "
            "Add an input that does, or give none to have one added."
        )


_CONDITIONS_SHOWN, _CHANNELS_SHOWN, _INPUTS_SHOWN = 6, 3, 8


class ConditionScorer(TaskScorer):
    """Sums the errors by condition, and keeps the last playing of a few, chosen beforehand."""

    def __init__(
        self,
        locate: Callable[[range], tuple[Array, Array, Array]],
        samples: Samples,
        lengths: Array,
        held_out: Array,
    ) -> None:
        self._locate, self._samples, self._lengths = locate, samples, lengths
        self._held_out = bool(len(held_out))
        tested = held_out if self._held_out else np.arange(len(lengths))
        self._shown = tested[
            np.unique(np.linspace(0, len(tested) - 1, _CONDITIONS_SHOWN, dtype=int))
        ]
        self._channels = min(len(samples.units.names), _CHANNELS_SHOWN)
        self._outputs = np.full((len(self._shown), lengths.max(), self._channels), np.nan)
        self._counted = np.ones(self._outputs.shape[:2], dtype=bool)
        self._steps, self._absolute, self._squared = np.zeros((3, len(lengths)))
        self._last = np.full((1, 2), -1)

    def observe(self, block: Block, outputs: Array) -> None:
        places = self._locate(range(block.start, block.start + len(block)))[0]
        conditions, samples = places.T
        counted = block.counts
        error = (outputs - block.clean)[counted]
        np.add.at(self._steps, conditions[counted], 1)
        np.add.at(self._absolute, conditions[counted], np.abs(error).mean(axis=1))
        np.add.at(self._squared, conditions[counted], np.square(error).mean(axis=1))
        begins_sample = np.diff(places, axis=0, prepend=self._last).any(axis=1)
        self._last = places[-1:]
        for row, condition in enumerate(self._shown):
            own = begins_sample & (conditions == condition)
            self._outputs[row, samples[own]] = outputs[own, : self._channels]
            self._counted[row, samples[own]] = counted[own]

    def task_scores(self, sample: Sample) -> TaskScores:
        played, units = np.flatnonzero(self._steps), self._samples.units
        if not len(played):
            return TaskScores()
        mae = self._absolute[played] / self._steps[played]
        values = self._samples.values[self._shown, : self._lengths.max()]
        values[np.arange(values.shape[1]) >= self._lengths[self._shown, None]] = np.nan
        inputs = values[..., len(units.names) :][..., : min(len(units.inputs.scale), _INPUTS_SHOWN)]
        arrays = {
            "condition": played + 1,
            "condition_mae": mae,
            "condition_mse": self._squared[played] / self._steps[played],
            "held_out": np.array(self._held_out),
            "shown": self._shown + 1,
            "inputs": inputs,
            "target": values[..., : self._channels],
            "output": self._outputs,
            "counted": self._counted,
        }
        return TaskScores({"worst_condition_mae": float(mae.max())}, arrays=arrays)
