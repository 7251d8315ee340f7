"""A user's own signal."""

import copy
import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal, Self, cast

import numpy as np
from pydantic import BeforeValidator, Field, StrictInt

from rforce.arrays import Array
from rforce.calendars import DAY, Calendar
from rforce.errors import InputError
from rforce.files.recording import Choices, Recording, read_recording
from rforce.files.regions import read_regions
from rforce.files.source import Decimal, Name, Source, listed
from rforce.files.table import FEWEST_SAMPLES
from rforce.files.times import Sampling
from rforce.part import Count, Index, NonNegative, Positive, TrialLayout
from rforce.preparation import Preparation, are_made_up, smoothed, stretch_hashes
from rforce.signals import Phases, Scaling, Timing, Units
from rforce.streams import Streams
from rforce.targets import rhythm
from rforce.targets.base import Signal, Target
from rforce.targets.conditions import Design, open_conditions
from rforce.targets.psth import Psths, sample_seconds
from rforce.targets.record import FreeRecord, RecordAhead
from rforce.targets.replay import HeldOut, Replay
from rforce.targets.sampled import ROUNDING, Cycle, Samples, on_samples, remembering


def _as_list(value: object) -> object:
    return [value] if isinstance(value, int | float | str) else value or []


def _share_or_numbers(value: object) -> object:
    if isinstance(value, list | tuple):
        is_valid = bool(value) and all(type(each) is int and each > 0 for each in value)
    else:
        is_valid = value is None or (isinstance(value, float) and 0 < value < 1)
    if not is_valid:
        raise ValueError("Input should be between 0 and 1, or a list of conditions numbered from 1")
    return value


def _absolute_if_a_file(value: object) -> object:
    if isinstance(value, str | Path) and Path(value).expanduser().is_file():
        return str(Path(value).expanduser().absolute())
    return value


Regions = Annotated[tuple[Name, ...] | str | None, BeforeValidator(_absolute_if_a_file)]
Columns = Annotated[tuple[StrictInt | str, ...], BeforeValidator(_as_list)]
Codes = Annotated[tuple[float, ...], BeforeValidator(_as_list)]

# In time constants of the network.
_TYPICAL_PERIOD = 40
_TRAINING = 1440

_CYCLES = 12
"""As for R-FORCE's own targets: the length of a test, and the least that is trained on."""
_STRETCH, _STRETCHES = 16, 256
"""How long, and how many, are the stretches by which a model knows a record again."""
_HELD_OUT = 0.2
_PASSES = "each pass plays the file from its start"
_OF_A_RECORD = ("held_out", "horizon", "lyapunov_time", "season")


class FromFile(Target):
    """Your own signal, from CSV, TSV, text, XLSX, NPY, NPZ, MAT, HDF5, netCDF, NWB, WAV or FLAC."""

    path: Path | None = None
    """The file, with time along its rows, or an array of conditions × time × channels."""
    normalize: Literal["minmax", "zscore", "peak", "none"] = "minmax"
    """How each channel is scaled. The scaling is fitted on the training part alone."""
    dt: Positive | None = None
    """The simulated time between two samples. By default it follows the signal's frequencies."""
    mode: Literal["auto", "cycle", "record"] = "auto"
    """A `cycle` is looped. A `record` is played once, and its end is held out for the test."""
    held_out: Annotated[float | tuple[int, ...] | None, BeforeValidator(_share_or_numbers)] = None
    """The share held out, 0.2 of a record by default, or a list of conditions. It is no cycle."""
    folds: Annotated[Count, Field(ge=2, le=10_000)] | None = None
    """Split the conditions into this many folds, and hold each out from a network of its own."""
    fold: Count | None = None
    """Only this one of the folds, counted from 1."""
    score: Literal["error", "choice", "psth"] = "error"
    """`choice` judges conditions by the response that they end in, and `psth` by spikes."""
    evidence: Name | None = None
    """For the psychometric curve: the array with each trial's stimulus strength."""
    horizon: Count | None = None
    """Predict a record this many samples ahead from its true past, in place of running free."""
    lyapunov_time: Positive | None = None
    """A record's Lyapunov time, in samples. Its valid time is then also given in these units."""
    season: Count | None = None
    """A record's season in samples, or 1 for none. By default it is found from dates and values."""
    columns: Columns = ()
    """The columns to learn, by name or by number from 1. By default, all that have no other use."""
    inputs: Columns = ()
    """Columns or variables that the network is given, in the test too."""
    hints: Columns = ()
    """Columns or variables that guide the training. The test neither gives nor scores them."""
    time: StrictInt | str = "auto"
    """The column or variable that holds the time, or `none`."""
    series: StrictInt | str = "auto"
    """In a long table, the column that says which series a row belongs to, or `none`."""
    time_axis: Annotated[Index, Field(le=2)] | None = None
    """The axis along which time runs, counted from 0, for an array that leaves it in doubt."""
    variable: Name | None = None
    """The array or sheet to read, if the file has several."""
    interpolate: bool = False
    """Fill gaps and even out the sampling. Otherwise both are refused."""
    missing: Literal["auto", "none"] | Codes = "auto"
    """The codes that mark a gap, such as -999, or `none`. `auto` refuses a customary one."""
    encoding: Name | None = None
    """A text file's, such as `cp1251`. By default Unicode if it is valid, and else `cp1252`."""
    skip_rows: Index = 0
    """Rows to leave out at the top of a text file or sheet. Titles are found without it."""
    decimal: Decimal = "auto"
    """The decimal mark, `point` or `comma`, for a file that leaves it in doubt."""
    bin: Positive | None = None
    """Seconds a bin, which turns spike times into rates. An NWB file gets up to 2,000 bins."""
    smooth: NonNegative | None = None
    """Smooth each channel over about this many past samples. By default 3 for spikes, else 0."""
    trials: bool | str = False
    """Cut an NWB file into conditions: `true` at its trials, or name another table of intervals."""
    reset: bool = False
    """Reset the network before each condition."""
    passes: Count | None = None
    """Train on the recording this many times, each after a reset, and test on one more."""
    regions: Regions = None
    """For `learner=data_constrained`: each channel's region, as a list, a file or an array."""

    numerics_version = 8
    added_settings = {
        "folds": None,
        "fold": None,
        "score": "error",
        "evidence": None,
        "series": "auto",
        "missing": "auto",
        "encoding": None,
        "bin": None,
        "smooth": None,
        "trials": False,
        "reset": False,
        "passes": None,
        "regions": None,
        "horizon": None,
        "lyapunov_time": None,
        "season": None,
    }

    _data = cast(Source | None, None)  # these two are no settings, and so have no annotation
    _kept = cast(Preparation | None, None)

    def reading(self, data: Source) -> Self:
        """The same target with data from Python in place of a file."""
        twin = copy.copy(self)
        twin._data = data
        return twin

    def continuing(self, preparation: Preparation) -> Self:
        twin = copy.copy(self)
        twin._kept = preparation
        return twin

    def default_learner(self) -> str | None:
        recording = self._recording()
        is_other = len(recording.values) > 1 or self.passes or self._is_cycle(recording)
        return None if is_other else "auto"

    def data_files(self) -> list[Path]:
        regions = [Path(self.regions)] if isinstance(self.regions, str) else []
        return [self._source().path, *(path for path in regions if path.is_absolute())]

    def data_digest(self) -> str | None:
        return self._source().digest()

    def idle_settings(self) -> dict[str, str]:
        if self.passes:
            idle = dict.fromkeys(("horizon", "lyapunov_time", "mode", "reset", "evidence"), _PASSES)
            return idle | ({"held_out": "each fold is held out in turn"} if self.folds else {})
        idle = {"regions": "it is for learner=data_constrained"}
        if self.score != "choice":
            idle["evidence"] = "it is for target.score=choice"
        if self.mode == "cycle":
            return idle | dict.fromkeys(_OF_A_RECORD, "a cycle is looped whole")
        return idle | (
            dict.fromkeys(("lyapunov_time", "season"), "with a horizon, nothing runs free")
            if self.horizon
            else {}
        )

    def unused_settings(self, trial: TrialLayout) -> dict[str, str]:
        return {"reset": "a choice always follows a reset"} if self.score == "choice" else {}

    def _must_be_a_record(self) -> bool:
        return any(getattr(self, name) for name in _OF_A_RECORD)

    def signal(self, timing: Timing, streams: Streams) -> Signal:
        recording = self._recording()
        if len(recording.values) == 1 and (key := self._asks_for_conditions()):
            raise recording.source.refusal(f"target.{key} is for conditions × time × channels.")
        if self.passes or self.score == "psth":
            signal = self._replay(recording, timing, streams)
        elif len(recording.values) > 1:
            signal = self._conditions(recording, timing, streams)
        elif self._is_cycle(recording):
            signal = self._cycle(recording, timing)
        else:
            signal = self._record(recording, timing)
        sample_dt = signal.units().sample_dt
        origin = ", guessed from the signal's frequencies and any pulses"
        if self._kept or self.dt or self.horizon or self.score == "psth":
            origin = ". The scaling is the loaded model's" if self._kept else ""
        steps = f"{sample_dt / timing.dt:.3g}"
        steps += " step" + "s" * (steps != "1")
        pace = f"The network takes {steps} for each sample (target.dt={sample_dt:g})"
        signal.notes = [*recording.notes, *signal.notes, f"{pace}{origin}."]
        return signal

    def _asks_for_conditions(self) -> str | None:
        asked = {
            "reset": self.reset and not self.passes,
            "held_out with a list": isinstance(self.held_out, tuple),
            "folds": self.folds or self.fold,
            "score=choice": self.score == "choice",
        }
        return next((key for key in asked if asked[key]), None)

    def _recording(self) -> Recording:
        choices = Choices(
            self.columns, self.inputs, self.hints, self.time, self.time_axis, self.interpolate
        )
        like = self._kept.calendar if self._kept and self._kept.timed else None
        choices = choices._replace(series=self.series, missing=self._codes(), like=like)
        recording = read_recording(self._source(), choices)
        return self._as_kept(recording, self._kept) if self._kept else recording

    def _codes(self) -> tuple[float, ...] | None:
        return (
            {"auto": None, "none": ()}[self.missing]
            if isinstance(self.missing, str)
            else self.missing
        )

    def _as_kept(self, recording: Recording, kept: Preparation) -> Recording:
        """The recording with a loaded model's columns, in the model's order."""
        interval, own = recording.sampling.interval, kept.units
        is_told = self.dt not in (None, own.sample_dt)
        is_in_step = kept.calendar.has_rate_of(recording.calendar, recording.values.shape[1])
        if recording.sampling.clock and kept.timed and not (is_told or is_in_step):
            raise recording.source.refusal(
                f"its time has steps of {interval:g}, and the model learned from steps of "
                f"{own.sample_interval:g}. Resample it, or if both are in the same unit, set "
                f"target.dt={own.sample_dt * interval / own.sample_interval:.6g}."
            )
        given = (*recording.names, *recording.input_names)
        names = _matched(recording, "columns", own.names, recording.names, given, self.columns)
        inputs = _matched(
            recording, "inputs", kept.input_names, recording.input_names, given, self.inputs
        )
        order = [given.index(name) for name in names]
        order += [len(given) - 1 - given[::-1].index(name) for name in inputs]
        values = recording.values[..., [*order, *range(len(given), recording.values.shape[2])]]
        own_inputs = [column - len(recording.names) for column in order[len(names) :]]
        is_known = min(own_inputs, default=0) >= 0
        future = recording.future[:, own_inputs] if is_known else np.empty((0, len(inputs)))
        recording = replace(recording, values=values, future=future, smooth=kept.smooth)
        return replace(recording, names=names, input_names=inputs)

    def _source(self) -> Source:
        source = self._data or Source.open("target", self.path)
        names = ("variable", "skip_rows", "decimal", "encoding", "bin", "smooth", "trials")
        source = replace(source, beside=(*self.inputs, *self.hints))
        return replace(source, **{name: getattr(self, name) for name in names})

    def _is_cycle(self, recording: Recording) -> bool:
        if self.mode != "auto" or self._must_be_a_record():
            return self.mode == "cycle"
        if recording.calendar.kind == "dates" and recording.calendar.step >= DAY:
            return False  # a history, which may end as it began by chance
        samples = _interpolated(recording)[0]
        samples = samples[:-1] if rhythm.repeats_first_sample(samples) else samples
        return rhythm.is_cycle(samples, strict=recording.input_count > 0)

    def _cycle(self, recording: Recording, timing: Timing) -> Signal:
        values = _interpolated(recording)
        notes = ["Taken as one cycle, and looped (target.mode=record holds out its end instead)."]
        if rhythm.repeats_first_sample(values[0]):
            values = values[:, :-1]
            notes.append("The last sample repeats the first, and is left out of the loop.")
        elif (jump := rhythm.seam_jump(values[0])) > 0.01 and not rhythm.is_cycle(
            values[0], strict=True
        ):
            notes.append(f"From its end to its start it jumps by {jump:.0%} of its range.")
        samples = self._prepared(recording, timing, np.ones(values.shape[:2], bool), values)
        period = values.shape[1] * samples.units.sample_dt
        cycles = max(_CYCLES, round(_TRAINING * timing.tau / period))
        signal = Cycle(timing.dt, timing.phases(0.0, cycles * period, _CYCLES * period), samples)
        signal.notes = notes
        return signal

    def _record(self, recording: Recording, timing: Timing) -> Signal:
        # The cut does not move with the durations, so a loaded model meets the same scaling.
        whole = timing.test == 0 and timing.train is None and timing.first_step == 0
        target = on_samples(recording, recording.values)[0, :, : len(recording.names)]
        length = len(target)
        share = self.held_out if isinstance(self.held_out, float) else _HELD_OUT
        cut = length if whole else length - max(1, round(length * share))
        if cut < FEWEST_SAMPLES:
            raise recording.source.refusal(
                f"holding out its end leaves {cut} of {length} samples to train on. "
                "Lower target.held_out, or set target.mode=cycle."
            )
        samples = self._prepared(recording, timing, np.arange(length)[None] < cut)
        phases = _record_phases(timing, samples.units.sample_dt, cut, length)
        tested: Iterable[int] = (
            stretch_hashes(target[max(cut - _STRETCH + 1, 0) :], _STRETCH) if phases.test else []
        )
        samples = remembering(
            recording, samples, _telling(target[:cut]) if phases.train else [], tested
        )
        free = FreeRecord(timing.dt, phases, samples, self.lyapunov_time)
        free.given_season, free.future = self.season, recording.future
        if self.season and 2 * self.season > cut:
            raise InputError(
                f"target.season={self.season} must fit twice into the {cut} samples to train on."
            )
        signal: Signal = free
        if self.horizon:
            _check_horizon(self.horizon, cut, samples.units.sample_dt, timing.dt)
            signal = RecordAhead(timing.dt, phases, samples, self.horizon)
        use = f"its last {length - cut} samples held out" if phases.test else "no test"
        signal.notes = [f"Taken as a record, played once, with {use} (target.mode=cycle loops it)."]
        return signal

    def _conditions(self, recording: Recording, timing: Timing, streams: Streams) -> Signal:
        if self.mode == "record" or self.horizon or self.lyapunov_time or self.season:
            raise recording.source.refusal(
                "it holds conditions, and target.mode=record, target.horizon, target.season and "
                "target.lyapunov_time are for one recording, as time × channels."
            )
        prepared = partial(self._prepared, recording, timing)
        design = Design(*(getattr(self, name) for name in Design._fields))
        signal = open_conditions(recording, timing, streams, prepared, design)
        signal.has_open_time_scale = not (self.dt or self._kept)
        return signal

    def _replay(self, recording: Recording, timing: Timing, streams: Streams) -> Signal:
        if self.score == "choice":
            raise InputError("target.score=choice does not go with target.passes.")
        target, notes, is_psth = copy.copy(self), list[str](), self.score == "psth"
        if is_psth:
            target.dt, notes = sample_seconds(recording, self.dt)
        design = Design(
            None if self.folds else self.held_out, self.folds, self.fold, True, "", None
        )
        held_out = HeldOut.of(recording, design)
        samples = held_out.remembered(recording, target._prepared(recording, timing, held_out.seen))
        if self._kept and not self._kept.causal and not held_out.is_empty:
            raise InputError("target.held_out: this model was fitted to all of its recording.")
        regions = (
            read_regions(self.regions, recording.source, recording.names) if self.regions else []
        )
        kind = Psths if is_psth else Replay
        signal = kind(timing, samples, streams, held_out, self.passes or 1, regions)
        signal.notes += notes
        return signal

    def _prepared(
        self, recording: Recording, timing: Timing, seen: Array, loop: Array | None = None
    ) -> Samples:
        """Fit the preparation to the samples that are `seen` in training, and apply it to all.

        Args:
            seen: conditions × samples.
            loop: for a cycle, its values without gaps.
        """
        given = on_samples(recording, recording.values)[:, : seen.shape[1]]
        ends = np.cumsum([len(recording.names), recording.input_count])
        target, inputs, hints = np.split(given if loop is None else loop, ends, axis=2)
        preparation = self._fitted(
            recording,
            [
                each[seen]
                for each in (smoothed(target, _width(recording), loop is not None), inputs, hints)
            ],
        )
        scaled = [
            preparation.target(target, loop is not None),
            preparation.inputs(inputs),
            preparation.hints(hints),
        ]
        whole = seen.all(axis=1)
        is_ragged = (whole != seen.any(axis=1)).any()
        taught = [each[seen][None] if is_ragged else each[whole] for each in scaled]
        periods = [rhythm.typical_period(one, looped=loop is not None) for one in taught[0]]
        period, cut = float(np.exp(np.mean(np.log(periods)))), taught[0].shape[1]
        sample_dt = self.dt or (
            self._kept.units.sample_dt if self._kept else timing.dt * bool(self.horizon)
        )
        sample_dt = sample_dt or max(
            _sample_dt(period, cut, timing, driven=recording.input_count > 0),
            rhythm.sample_dt_for_pulses(taught[1], timing),
        )
        if cut * sample_dt < 2 * timing.dt:
            raise InputError(
                f"target.dt={sample_dt:g} makes all {cut} samples pass within two steps of "
                f"network.dt={timing.dt:g}. Raise it, or leave it unset."
            )
        units = replace(preparation.units, sample_dt=sample_dt)
        observed = units.outputs.normalize(given[..., : ends[0]])
        counted: Array = ~np.asarray(np.isnan(observed).all(axis=2))
        if loop is not None:  # what is interpolated within a cycle is worth learning
            counted = (
                on_samples(recording, recording.trials.counted[..., None])[:, : seen.shape[1], 0]
                != 0
            )
        return Samples(
            np.concatenate(scaled, axis=2),
            replace(preparation, units=units),
            period * sample_dt,
            observed if recording.smooth or np.isnan(observed).any() else None,
            None if counted.all() else counted,
        )

    def _fitted(self, recording: Recording, seen: list[Array]) -> Preparation:
        """All but the time scale, from the target, the inputs and the hints that are seen."""
        _check_filled(recording, values := np.hstack(seen))
        ends = np.cumsum([0, *(each.shape[1] for each in seen)])
        whole = Scaling.fit(values, self.normalize)
        scalings = [whole.of(slice(*own)) for own in pairwise(ends)]
        sampling, kept = recording.sampling, self._kept
        if kept:  # where the numbers of channels differ, the model is refused with the cause
            hints = Scaling(*np.reshape(kept.hint_scales, (-1, 2)).T)
            pairs = zip((kept.units.outputs, kept.input_scaling, hints), scalings, strict=True)
            scalings = [old if len(old.scale) == len(new.scale) else new for old, new in pairs]
            if not sampling.clock:
                counted = Calendar(step=kept.units.sample_interval)
                sampling = Sampling(counted, clock=kept.time if kept.timed else None)
        return Preparation(
            Units(
                recording.names,
                scalings[0],
                scalings[1],
                math.nan,
                sampling.interval,
                sampling.start,
                sampling.calendar,
            ),
            input_names=recording.input_names,
            hint_scales=tuple(map(tuple, np.transpose(scalings[2]).tolist())),
            time="none" if self.time == "none" else sampling.clock or "auto",
            timed=sampling.clock is not None,
            smooth=recording.smooth,
            trained_on=kept.trained_on if kept else (),
            series=self.series if isinstance(self.series, str) else "auto",
            missing=self._codes(),
            fills_gaps=self.interpolate
            or bool(self._codes())
            or bool((recording.trials.counted != recording.trials.present).any()),
        )


def _telling(target: Array) -> list[int]:
    """Hashes of stretches that other data is unlikely to hold: varied ones that occur only once."""
    hashes = stretch_hashes(target, _STRETCH)
    values, counts = np.unique(hashes, return_counts=True)
    repeated = set(values[counts > 1].tolist())
    starts = np.unique(np.linspace(0, len(hashes) - 1, min(len(hashes), _STRETCHES), dtype=int))
    varied = (
        n for n in starts if len(set(stretch_hashes(target[n : n + _STRETCH], 1))) >= _STRETCH / 2
    )
    return [own for n in varied if (own := int(hashes[n])) not in repeated]


def _check_filled(recording: Recording, values: Array) -> None:
    if np.isnan(values).all(axis=0).any():
        raise recording.source.refusal("a column has no number in the part to train on.")


def _width(recording: Recording) -> float:
    if recording.smooth > (length := recording.values.shape[1]):
        raise InputError(f"target.smooth={recording.smooth:g} is more than all {length} samples.")
    return recording.smooth


def _interpolated(recording: Recording) -> Array:
    """With straight lines across the gaps. Only a cycle, which has no future, may be played so."""
    values, positions = recording.values[0], recording.sampling.positions
    if positions is None and not np.isnan(values).any():
        return recording.values
    positions = np.arange(len(values)) if positions is None else positions
    grid, known = np.arange(round(positions[-1]) + 1), ~np.isnan(values)
    _check_filled(recording, values)
    columns = zip(values.T, known.T, strict=True)
    return np.column_stack([np.interp(grid, positions[own], each[own]) for each, own in columns])[
        None
    ]


def _matched(
    recording: Recording,
    key: str,
    wanted: tuple[str, ...],
    read: tuple[str, ...],
    others: tuple[str, ...],
    chosen: tuple[int | str, ...],
) -> tuple[str, ...]:
    """The names that a model wants, if they are among those read or the others. Else those read."""
    if wanted and set(wanted) <= set(others) and not (chosen and set(read) != set(wanted)):
        return wanted
    if are_made_up(wanted) or are_made_up(read) or any(isinstance(name, str) for name in chosen):
        return read
    raise recording.source.refusal(
        f"the model's {key} are {listed(list(wanted))}, and it has {listed(list(read))}. Name "
        f"those that stand for them, in that order, with target.{key}=[...]."
    )


def _sample_dt(period: float, length: int, timing: Timing, *, driven: bool) -> float:
    """Stretch the signal's typical period to one that networks learn well."""
    sample_dt = _TYPICAL_PERIOD * timing.tau / period
    if driven:  # any slower, and the network forgets an input before the next sample
        sample_dt = min(sample_dt, timing.tau)
    steps = sample_dt / timing.dt
    # A whole number of steps to a sample, or failing that to all of them.
    return timing.dt * (round(steps) if steps >= 2 else max(2, round(steps * length)) / length)


def _check_horizon(horizon: int, cut: int, sample_dt: float, dt: float) -> None:
    if 2 * horizon > cut:
        raise InputError(
            f"target.horizon={horizon} is more than half of the {cut} samples to train on."
        )
    if sample_dt != dt:  # steps between samples would be interpolated from the future
        raise InputError(
            f"target.dt={sample_dt:g}: with target.horizon a sample lasts one step, "
            f"network.dt={dt:g}. Leave target.dt out, and set the time scale with network.tau."
        )


def _record_phases(timing: Timing, sample_dt: float, cut: int, length: int) -> Phases:
    """By default the training ends at the cut, and the test at the end of the record."""
    dt = timing.dt
    cut_step, end = (math.floor((n - 1) * sample_dt / dt + ROUNDING) + 1 for n in (cut, length))
    chosen = timing.phases(0.0, 0.0, 0.0)
    spare = max(0, cut_step - chosen.train.stop) * dt
    settle, train = (0.0, spare) if timing.train is None else (spare * (timing.test != 0), 0.0)
    test_start = timing.phases(settle, train, 0.0).test.start
    phases = timing.phases(settle, train, max(0, end - test_start) * dt)

    if phases.steps.stop > end or not phases.steps or (not phases.test and timing.test != 0):
        asked = [f"{name} {len(steps) * dt:g} s" for name, steps in phases._asdict().items()]
        remedy = "Shorten the durations, or change target.held_out, target.dt or target.mode."
        if timing.first_step:
            remedy = (
                f"The loaded model is {timing.first_step * dt:g} s into it. "
                "To run past its end, use rforce.load(path).generate(samples)."
            )
        raise InputError(
            f"The record in target.path is too short for {', '.join(asked)}. It lasts "
            f"{end * dt:g} s at target.dt={sample_dt:g}, of which {(end - cut_step) * dt:g} s "
            f"are held out. {remedy}"
        )
    if phases.test and phases.test.start < cut_step:
        raise InputError(
            f"The test would start at {phases.test.start * dt:g} s, within the first "
            f"{cut_step * dt:g} s of the record, on which the scaling is fitted. "
            "Leave duration.settle or duration.train unset, or raise target.held_out."
        )
    return phases
