"""A user's conditions: short trials, played one after another in random order."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np

from rforce.arrays import Array, Arrays, interpolate
from rforce.errors import InputError
from rforce.files.recording import Recording
from rforce.files.source import listed
from rforce.preparation import Preparation, stretch_hashes
from rforce.signals import Block, Inputs, Phases, Scaling, Timing, Units
from rforce.streams import Streams
from rforce.targets.base import TaskScorer
from rforce.targets.behaviour import BY_ERROR, TRIALS_SHOWN, TrialScorer
from rforce.targets.sampled import SampledSignal, Samples, on_samples, remembering
from rforce.targets.trials import Batch, Episode, Trials, first_steps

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


class Conditions(SampledSignal, Trials):
    """The conditions in `held_out`, if there are any, are played in the test and only there."""

    def __init__(
        self,
        dt: float,
        phases: Phases,
        samples: Samples,
        streams: Streams,
        lengths: Array | None = None,
        held_out: Sequence[int] = (),
        reset: bool = False,
        cued: bool = False,
        labels: Arrays | None = None,
    ) -> None:
        """`cued` adds an input for each condition, which is 1 during it."""
        self._cued = cued
        super().__init__(dt, phases, samples)
        count, longest, _ = samples.values.shape
        self.lengths = np.full(count, longest) if lengths is None else lengths
        self._streams, self.starts_from_reset = streams, reset
        self._labels = {"condition": np.arange(count) + 1} | (labels or {})
        self._share_out(
            np.setdiff1d(np.arange(count), held_out),
            np.array(held_out, dtype=int),
            phases.test.start,
        )

    def _play(self, samples: Samples) -> None:
        super()._play(samples)
        self._preparation = samples.preparation
        if self._cued:  # as values, they would grow with the square of the conditions
            self.input_count = len(samples.values)
            units = replace(samples.units, inputs=Scaling.identity(self.input_count))
            self._preparation = replace(samples.preparation, units=units)
        self._usual: Array | None = None

    def units(self) -> Units:
        return self._preparation.units

    def preparation(self) -> Preparation:
        return self._preparation

    def _share_out(self, taught: Array, held_out: Array, first_step: int) -> None:
        """Play those that are taught until this step, and from then on any that are held out."""
        self.taught, self.held_out, self._usual = taught, held_out, None
        self._playlists = [_Playlist(taught, self.lengths[taught], self._streams, "conditions")]
        if len(held_out):
            lengths = self.lengths[held_out]
            self._playlists.append(
                _Playlist(held_out, lengths, self._streams, "held out", first_step)
            )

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
            stays = (share == 0) | (self.starts_from_reset & (after[:, 1] == 0))
            found.append((before, np.where(stays[:, None], before, after), share))
        before, after, share = map(np.concatenate, zip(*found, strict=True))
        return before, after, share

    def block(self, start: int, stop: int) -> Block:
        if stop <= start:
            return self._between(start, (0, np.arange(0)), (0, np.arange(0)), np.empty(0))
        before, after, share = self.locate(range(start, stop))
        block = self._between(start, tuple(before.T), tuple(after.T), share)
        if self._cued:
            cues = np.column_stack([before[:, 0], after[:, 0]]).astype(np.int64)
            block.inputs = Inputs(np.column_stack([1 - share, share]), cues)
        return block

    def episodes(self, steps: range) -> Iterator[Episode]:
        pace = self.steps_a_sample
        for playlist, own in self._stretches(steps):
            one_round, offset = playlist.lengths.sum() * pace, playlist.first_step
            rounds = range(int(max(own.start - 1, 0) / one_round), int(own.stop / one_round) + 1)
            for order, firsts in playlist.rounds(rounds):
                starts, stops = first_steps(np.array([firsts, firsts + self.lengths[order]]), pace)
                touching = np.maximum(starts, own.start) < np.minimum(stops, own.stop)
                for start, stop, number in np.transpose([starts, stops, order])[touching].tolist():
                    yield Episode(range(offset + start, offset + stop), number)

    def labels(self, episode: Episode) -> dict[str, Any]:
        return {name: own[episode.number] for name, own in self._labels.items()}

    def training_batch(self, rng: np.random.Generator, size: int) -> Batch:
        rows = rng.choice(self.taught, size, replace=size > len(self.taught))
        lengths, samples = self.lengths[rows], self.samples
        within = np.arange(lengths.max()) < lengths[:, None]
        values = samples.values[rows, : lengths.max()] * within[..., None]
        target, inputs, _ = (values[..., own] for own in self._columns)
        if self._cued:
            inputs = 1.0 * (within[..., None] & (rows[:, None, None] == range(self.input_count)))
        counted = True if samples.counted is None else samples.counted[rows, : lengths.max()]
        labels = {name: own[rows] for name, own in self._labels.items()}
        batch = Batch(inputs, target, within & counted, lengths, labels)
        return batch.at_pace(self.steps_a_sample)

    def for_validation(self, fit: range, held_out: range) -> Self:
        """A fifth of the conditions that would be taught are kept for the validation."""
        if self._cued or len(self.taught) < 2:
            raise InputError(
                "A search validates on conditions that it did not train on, which takes inputs "
                "that describe them, and at least two. Sweep the keys instead."
            )
        twin = super().for_validation(fit, held_out)
        kept = _drawn(self.taught, math.ceil(len(self.taught) / 5), "validation")
        twin._share_out(np.setdiff1d(self.taught, kept), kept, held_out.start)
        return twin

    def for_choosing(self) -> Self:
        if not len(self.held_out) or len(self.taught) < 2:
            return self
        twin = self.for_validation(*self.split()[:2])
        twin.phases = self.phases
        return twin

    def baselines(self, block: Block) -> dict[str, Array]:
        """For conditions that are held out: at each moment, the median of those taught."""
        if not len(self.held_out):
            return {}
        before, after, share = self.locate(range(block.start, block.start + len(block)))
        if self._usual is None:
            taught = self.samples.values[self.taught, :, : self.output_count]
            is_missing = False if self._real is None else ~self._real[self.taught]  # or padding
            real = np.ma.median(np.ma.masked_array(taught, is_missing), axis=0)
            self._usual = np.where(np.ma.getmaskarray(real), np.median(taught, axis=0), real)
        moments = before[:, 1] + share * (after[:, 1] > before[:, 1])
        return {"average trial": interpolate(moments, np.arange(len(self._usual)), self._usual)}

    def task_scorer(self) -> TaskScorer:
        tested = self.held_out if len(self.held_out) else self.taught
        within = np.arange(self._length) < self.lengths[tested, None]
        targets: Array = np.ma.masked_array(
            self.samples.values[tested, :, : self.output_count][within],
            False if self._real is None else ~self._real[tested][within],
        )
        shown = tested[np.linspace(0, len(tested) - 1, TRIALS_SHOWN, dtype=int)]
        return TrialScorer(self, targets, shown.tolist(), is_new=bool(len(self.held_out)))

    def settings_from_tau(self) -> tuple[str, ...]:
        return "duration.train", "duration.test"


def open_conditions(
    recording: Recording,
    timing: Timing,
    streams: Streams,
    prepared: Callable[[Array], Samples],
    held_out: float | None,
    reset: bool,
) -> Conditions:
    """`prepared` takes, as conditions × samples, those from which to find the scales."""
    count, tested = len(recording.values), _held_out(recording, held_out)
    taught, outputs = np.setdiff1d(np.arange(count), tested), len(recording.names)
    present, counted = (on_samples(recording, rows[..., None])[..., 0] for rows in recording.trials)
    present = np.logical_or.accumulate(present[:, ::-1] == 1, axis=1)[:, ::-1]
    seen = present & np.isin(np.arange(count), taught)[:, None]
    samples = prepared(seen)
    samples = samples._replace(preparation=replace(samples.preparation, resets=reset))
    # The target at steps that do not count is put where it cannot matter: at the others' mean.
    values = samples.values
    values[(counted == 0) | ~present, :outputs] = values[seen & (counted == 1), :outputs].mean(
        axis=0
    )

    between = "a reset before each" if reset else "no reset (target.reset=true adds one)"
    notes = [f"The conditions follow one another in random order, with {between}."]
    if recording.input_count:
        _check_told_apart(recording, values)
    else:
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
    own = zip(recording.values, recording.trials.present, strict=True)
    hashes = np.concatenate([stretch_hashes(rows[kept], int(kept.sum())) for rows, kept in own])
    new = np.setdiff1d(hashes[taught], hashes[tested]).tolist()  # a file may repeat its trials
    samples = remembering(recording, samples, new, hashes[tested] if phases.test else [])
    cued = not recording.input_count
    signal = Conditions(
        timing.dt, phases, samples, streams, present.sum(axis=1), tested, reset, cued
    )
    if tested:
        signal.deciding_score = BY_ERROR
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
    return _drawn(np.arange(count), held, "held out").tolist()


def _drawn(conditions: Array, count: int, stream: str) -> Array:
    return np.sort(Streams(0).generator(stream).permutation(conditions)[:count])


def _check_told_apart(recording: Recording, values: Array) -> None:
    target, inputs, _ = np.split(
        values, np.cumsum([len(recording.names), recording.input_count]), 2
    )
    if (inputs == inputs[0]).all() and (target != target[0]).any():
        raise recording.source.refusal(
            f"all {len(values)} conditions have the same inputs, so nothing tells them apart. "
            "Add an input that does, or give none to have one added."
        )
