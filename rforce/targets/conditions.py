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
from rforce.files.trials import trial_labels
from rforce.preparation import Choice, Preparation, stretch_hashes
from rforce.signals import Block, Inputs, Phases, Scaling, Timing, Units
from rforce.streams import Streams
from rforce.targets.base import TaskScorer
from rforce.targets.behaviour import (
    BY_CHOICE,
    BY_ERROR,
    TRIALS_SHOWN,
    TrialScorer,
    find_choice,
    foreign_labels,
)
from rforce.targets.sampled import SampledSignal, Samples, on_samples, remembering
from rforce.targets.trials import Batch, Episode, Trials, first_steps

_TRAINING = 2880
"""In time constants of the network."""
_ROUNDS = 12
_HELD_OUT = 0.2
"""The share that is held out to test choices on."""


class Design(NamedTuple):
    """The settings of `target=file` that say how its conditions are tested."""

    held_out: float | tuple[int, ...] | None
    folds: int | None
    fold: int | None
    reset: bool
    score: str
    evidence: str | None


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
        order = Streams(0).generator("validation").permutation(self.taught)
        kept = np.sort(order[: math.ceil(len(order) / 5)])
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

    def is_scored_as_a_whole(self) -> bool:
        return self._preparation.choice is not None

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
    design: Design,
) -> Conditions:
    """`prepared` takes, as conditions × samples, those from which to find the scales."""
    count, tested = len(recording.values), held_out_conditions(recording, design)
    if tested and not recording.input_count:
        raise recording.source.refusal(
            "without inputs, a network cannot know a condition that is held out. "
            "Give inputs, or leave target.held_out, target.folds and target.score unset."
        )
    has_choice = design.score == "choice"
    reset, labels = design.reset or has_choice, _labels(recording, design.evidence)
    taught, outputs = np.setdiff1d(np.arange(count), tested), len(recording.names)
    present, counted = (on_samples(recording, rows[..., None])[..., 0] for rows in recording.trials)
    present = np.logical_or.accumulate(present[:, ::-1] == 1, axis=1)[:, ::-1]
    seen = present & np.isin(np.arange(count), taught)[:, None]
    samples = prepared(seen)
    lengths, choice = present.sum(axis=1), None
    if has_choice:
        choice, labels["answer"] = _choice(recording, samples, lengths, taught)
    samples = samples._replace(
        preparation=replace(samples.preparation, resets=reset, choice=choice)
    )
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
    if choice:
        first, last = choice.window
        notes.append(
            f"A choice is the nearest of {len(choice.options)} responses to the mean output over "
            f"samples {first} to {last}, counted back from a trial's end."
        )
    if design.folds:
        notes.append(f"Each of {design.folds} folds of the conditions is held out in turn.")
    elif tested:
        numbers = listed([str(condition + 1) for condition in tested], 12)
        notes.append(f"The test plays only the {len(tested)} that are held out: {numbers}.")
    else:
        notes.append("The test plays the same ones (target.held_out keeps some back for it).")

    one_round = int(lengths[taught].sum()) * samples.units.sample_dt
    rounds = max(_ROUNDS, round(_TRAINING * timing.tau / one_round))
    test = math.ceil(rounds / 4) * one_round
    if tested:  # to the very end of the last trial, or that would not be marked
        played = lengths[tested].sum() * (1 if choice else math.ceil(rounds / 4))
        test = timing.dt * int(first_steps(played, samples.units.sample_dt / timing.dt))
    phases = timing.phases(0.0, rounds * one_round, test)
    own = zip(recording.values, recording.trials.present, strict=True)
    hashes = np.concatenate([stretch_hashes(rows[kept], int(kept.sum())) for rows, kept in own])
    new = np.setdiff1d(hashes[taught], hashes[tested]).tolist()  # a file may repeat its trials
    samples = remembering(recording, samples, new, hashes[tested] if phases.test else [])
    cued = not recording.input_count
    signal = Conditions(timing.dt, phases, samples, streams, lengths, tested, reset, cued, labels)
    if tested:
        signal.deciding_score = BY_CHOICE if choice else BY_ERROR
    signal.notes = notes
    return signal


def held_out_conditions(recording: Recording, design: Design) -> list[int]:
    """Unless named, they are drawn, since files are often sorted, and the same for every seed."""
    count, refusal = len(recording.values), recording.source.refusal
    wanted, folds, fold = design.held_out, design.folds, design.fold or 1
    if folds and wanted:
        raise InputError("target.folds holds out every condition in turn. Unset target.held_out.")
    if design.fold and fold > (folds or 0):
        raise InputError(f"target.fold={fold} needs target.folds of at least that.")
    if not (wanted or folds or design.score == "choice"):
        return []
    order = Streams(0).generator("held out").permutation(count)
    if folds:
        if folds > count:
            raise refusal(f"target.folds={folds} is more than its {count} conditions.")
        held = np.array_split(order, folds)[fold - 1]
    elif isinstance(wanted, tuple) and wanted:
        if max(wanted) > count:
            raise refusal(f"target.held_out names {max(wanted)}, and it has {count} conditions.")
        held = np.unique(wanted) - 1
    else:
        share = wanted if wanted and not isinstance(wanted, tuple) else _HELD_OUT
        held = order[: max(1, round(share * count))]
    if len(held) == count:
        raise refusal(f"target.held_out leaves none of its {count} conditions to train on.")
    return sorted(held.tolist())


def _labels(recording: Recording, evidence: str | None) -> Arrays:
    given = trial_labels(recording.source, len(recording.values))
    numeric = [name for name, own in given.items() if own.dtype.kind in "iuf"]
    if evidence and evidence not in numeric:
        raise recording.source.refusal(
            f"target.evidence={evidence} is no array with a number for each of its "
            f"{len(recording.values)} trials. Those that are: {listed(numeric, 30) or 'none'}."
        )
    return foreign_labels(given) | ({"evidence": given[evidence]} if evidence else {})


def _choice(
    recording: Recording, samples: Samples, lengths: Array, taught: Array
) -> tuple[Choice, Array]:
    """From the trials that are taught, with each trial's answer: −1 if it is none of theirs."""
    target = samples.values[..., : len(recording.names)]
    target = target if samples.observed is None else samples.observed
    real = ~np.asarray(np.isnan(target).any(axis=2))
    choice = find_choice(np.nan_to_num(target[taught]), real[taught], lengths[taught])
    if not choice:
        raise recording.source.refusal(
            "target.score=choice needs trials that ask for one of a few responses, such as ±1 or "
            "one channel at 1, at samples that count in all of them and are equally far from "
            "their ends. Its targets have no such samples, or too many different values there."
        )
    asked = choice.mean(np.where(real[..., None], target, np.nan), lengths)
    answers = choice.made(np.nan_to_num(target), lengths)
    if (lacking := np.isnan(asked).any(axis=1)).any():
        raise recording.source.refusal(
            f"trial {lacking.argmax() + 1} has no target where the others ask for their choice, "
            f"{choice.window[0]} to {choice.window[1]} samples from the end. Leave that one out."
        )
    is_known = np.isclose(asked, np.take(choice.options, answers, axis=0), atol=1e-4).all(axis=1)
    return choice, np.where(is_known, answers, -1)


def _check_told_apart(recording: Recording, values: Array) -> None:
    target, inputs, _ = np.split(
        values, np.cumsum([len(recording.names), recording.input_count]), 2
    )
    if (inputs == inputs[0]).all() and (target != target[0]).any():
        raise recording.source.refusal(
            f"all {len(values)} conditions have the same inputs, so nothing tells them apart. "
            "Add an input that does, or give none to have one added."
        )
