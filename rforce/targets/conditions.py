"""A user's conditions: short trials, played one after another in random order."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from rforce.arrays import Array, Arrays, interpolate
from rforce.errors import InputError
from rforce.files.recording import Recording
from rforce.files.source import MOST_VALUES, listed
from rforce.preparation import stretch_hashes
from rforce.signals import Block, Phases, Scaling, Timing
from rforce.streams import Streams
from rforce.targets.base import DecidingScore, Sample, Signal, TaskScorer, TaskScores
from rforce.targets.sampled import ROUNDING, SampledSignal, Samples, on_samples, remembering
from rforce.targets.skill import CONSTANT, NETWORK, judge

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
        lengths: Array | None = None,
        held_out: Sequence[int] = (),
        reset: bool = False,
        cued: bool = False,
    ) -> None:
        """`cued` says that the inputs only name the conditions, so that no other can be played."""
        super().__init__(dt, phases, samples)
        count, longest, _ = samples.values.shape
        self.lengths = np.full(count, longest) if lengths is None else lengths
        self._streams, self._resets, self._cued = streams, reset, cued
        self._share_out(
            np.setdiff1d(np.arange(count), held_out),
            np.array(held_out, dtype=int),
            phases.test.start,
        )

    def _share_out(self, taught: Array, held_out: Array, first_step: int) -> None:
        """Play those that are taught until this step, and from then on any that are held out."""
        self.taught, self.held_out = taught, held_out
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
            stays = (share == 0) | (self._resets & (after[:, 1] == 0))
            found.append((before, np.where(stays[:, None], before, after), share))
        before, after, share = map(np.concatenate, zip(*found, strict=True))
        return before, after, share

    def block(self, start: int, stop: int) -> Block:
        if stop <= start:
            return self._between(start, (0, np.arange(0)), (0, np.arange(0)), np.empty(0))
        before, after, share = self.locate(range(start, stop))
        return self._between(start, (before[:, 0], before[:, 1]), (after[:, 0], after[:, 1]), share)

    def resets(self, steps: range) -> Sequence[int]:
        found, pace = [], self.steps_a_sample
        for playlist, own in self._stretches(steps) if self._resets else ():
            one_round = playlist.lengths.sum() * pace
            rounds = range(int(max(own.start - 1, 0) / one_round), int(own.stop / one_round) + 1)
            for _, firsts in playlist.rounds(rounds):
                at = np.ceil((firsts - ROUNDING) * pace).astype(int).tolist()
                found += [playlist.first_step + step for step in at if step in own]
        return found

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
        moments = np.unique([before[:, 1], after[:, 1]])
        own = np.ix_(self.taught, moments, np.arange(self.output_count))
        taught = self.samples.values[own]
        is_missing = False if self._real is None else ~self._real[own]  # in padding, or masked
        real = np.ma.median(np.ma.masked_array(taught, is_missing), axis=0)
        usual = np.where(np.ma.getmaskarray(real), np.median(taught, axis=0), real)
        return {
            "average trial": interpolate(
                before[:, 1] + share * (after[:, 1] > before[:, 1]), moments, usual
            )
        }

    def task_scorer(self) -> TaskScorer:
        return _ConditionScorer(self)

    def settings_from_tau(self) -> tuple[str, ...]:
        return "duration.train", "duration.test"


def open_conditions(
    recording: Recording,
    timing: Timing,
    streams: Streams,
    prepared: Callable[[Array], Samples],
    held_out: float | None,
    reset: bool,
) -> Signal:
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
    own = zip(recording.values, recording.trials.present, strict=True)
    hashes = np.concatenate([stretch_hashes(rows[kept], int(kept.sum())) for rows, kept in own])
    new = np.setdiff1d(hashes[taught], hashes[tested]).tolist()  # a file may repeat its trials
    samples = remembering(recording, samples, new, hashes[tested] if phases.test else [])
    cued = not recording.input_count
    signal = Conditions(
        timing.dt, phases, samples, streams, present.sum(axis=1), tested, reset, cued
    )
    if tested:
        signal.deciding_score = DecidingScore("test_mae", False, ("skill", "best_baseline"))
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


def _with_cues(recording: Recording, samples: Samples) -> Samples:
    count, length, _ = samples.values.shape
    recording.source.limit(count * length * count, MOST_VALUES, "values with its cues")
    cues = np.broadcast_to(np.eye(count)[:, None], (count, length, count))
    target, hints = np.split(samples.values, [len(recording.names)], axis=2)
    units = replace(samples.units, inputs=Scaling.identity(count))
    values = np.concatenate([target, cues, hints], axis=2)
    return samples._replace(values=values, preparation=replace(samples.preparation, units=units))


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


class _ConditionScorer(TaskScorer):
    """Sums the errors by condition, and keeps the last playing of a few, chosen beforehand."""

    def __init__(self, signal: Conditions) -> None:
        samples, lengths = signal.samples, signal.lengths
        self._signal, self._samples, self._lengths = signal, samples, lengths
        self._held_out = bool(len(signal.held_out))
        tested = signal.held_out if self._held_out else signal.taught
        observed = samples.values if samples.observed is None else samples.observed
        within = np.arange(observed.shape[1]) < lengths[tested, None]
        target = np.ma.masked_array(samples.values[tested, :, : signal.output_count][within])
        target[np.isnan(observed[tested, :, : signal.output_count][within])] = np.ma.masked
        self._constant = np.ma.filled(np.ma.median(target, axis=0), 0)
        self._varies = np.ma.filled(np.ma.ptp(target, axis=0), 0) > 1e-12
        self._errors: Arrays = defaultdict(lambda: np.zeros(len(lengths)))
        self._shown = tested[
            np.unique(np.linspace(0, len(tested) - 1, _CONDITIONS_SHOWN, dtype=int))
        ]
        self._channels = min(len(samples.units.names), _CHANNELS_SHOWN)
        self._outputs = np.full((len(self._shown), lengths.max(), self._channels), np.nan)
        self._counted = np.ones(self._outputs.shape[:2], dtype=bool)
        self._values, self._absolute, self._squared = np.zeros((3, len(lengths)))
        self._last = np.full((1, 2), -1)

    def observe(self, block: Block, outputs: Array) -> None:
        places = self._signal.locate(range(block.start, block.start + len(block)))[0]
        conditions, samples = places.T
        counted = block.counts
        error = np.where(block.scored, outputs - block.clean, 0)
        np.add.at(self._values, conditions, block.scored.sum(axis=1))
        np.add.at(self._absolute, conditions, np.abs(error).sum(axis=1))
        np.add.at(self._squared, conditions, np.square(error).sum(axis=1))
        rivals = {NETWORK: outputs, CONSTANT: self._constant} | self._signal.baselines(block)
        for name, predicted in rivals.items() if self._held_out else ():
            errors = np.where(block.scored & self._varies, np.abs(predicted - block.clean), 0)
            np.add.at(self._errors[name], conditions, errors.sum(axis=1))
        begins_sample = np.diff(places, axis=0, prepend=self._last).any(axis=1)
        self._last = places[-1:]
        for row, condition in enumerate(self._shown):
            own = begins_sample & (conditions == condition)
            self._outputs[row, samples[own]] = outputs[own, : self._channels]
            self._counted[row, samples[own]] = counted[own]

    def task_scores(self, sample: Sample) -> TaskScores:
        played, units = np.flatnonzero(self._values), self._samples.units
        if not len(played):
            return TaskScores()
        mae = self._absolute[played] / self._values[played]
        values = self._samples.values[self._shown, : self._lengths.max()]
        values[np.arange(values.shape[1]) >= self._lengths[self._shown, None]] = np.nan
        inputs = values[..., len(units.names) :][..., : min(len(units.inputs.scale), _INPUTS_SHOWN)]
        arrays = {
            "condition": played + 1,
            "condition_mae": mae,
            "condition_mse": self._squared[played] / self._values[played],
            "held_out": np.array(self._held_out),
            "shown": self._shown + 1,
            "inputs": inputs,
            "target": values[..., : self._channels],
            "output": self._outputs,
            "counted": self._counted,
        }
        verdict = TaskScores()
        if self._held_out:
            held_out = self._signal.held_out
            verdict = judge(
                {name: own[held_out] for name, own in self._errors.items()}, len(played) - 1
            )
            verdict.channels = self._varies if self._varies.any() else None
        verdict.scores["worst_condition_mae"] = float(mae.max())
        verdict.arrays |= arrays
        return verdict
