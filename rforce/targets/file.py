"""A user's own signal."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field, StrictInt

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.files.orientation import FEWEST_SAMPLES
from rforce.files.recording import Choices, Recording, read_recording
from rforce.files.source import MOST_VALUES, Decimal, Name, Source
from rforce.part import Count, Index, Positive
from rforce.signals import Phases, Scaling, Timing, Units
from rforce.streams import Streams
from rforce.targets import rhythm
from rforce.targets.base import Signal, Target
from rforce.targets.record import FreeRecord, RecordAhead
from rforce.targets.sampled import Conditions, Cycle, Samples


def _as_list(value: object) -> object:
    return [value] if isinstance(value, int | str) else value or []


Columns = Annotated[tuple[StrictInt | str, ...], BeforeValidator(_as_list)]

# In time constants of the network.
_TYPICAL_PERIOD = 40
_TRAINING = 1440

_CYCLES = 12
"""As for R-FORCE's own targets: the length of a test, and the least that is trained on."""
_HELD_OUT = 0.2
_OF_A_RECORD = ("held_out", "horizon", "lyapunov_time")


class FromFile(Target):
    """Your own signal, from CSV, TSV, text, XLSX, NPY, NPZ, MAT, HDF5, WAV or FLAC."""

    path: Path | None = None
    """The file, with time along its rows, or an array of conditions × time × channels."""
    normalize: Literal["minmax", "zscore", "none"] = "minmax"
    """How each channel is scaled. The scaling is fitted on the training part alone."""
    dt: Positive | None = None
    """The simulated time between two samples. By default it follows the signal's frequencies."""
    mode: Literal["auto", "cycle", "record"] = "auto"
    """A `cycle` is looped. A `record` is played once, and its end is held out for the test."""
    held_out: Annotated[Positive, Field(lt=1)] | None = None
    """The share of a record that is held out, by default 0.2. It implies `mode=record`."""
    horizon: Count | None = None
    """Predict a record this many samples ahead from its true past, in place of running free."""
    lyapunov_time: Positive | None = None
    """A record's Lyapunov time, in samples. Its valid time is then also given in these units."""
    columns: Columns = ()
    """The columns to learn, by name or by number from 1. By default, all that have no other use."""
    inputs: Columns = ()
    """Columns or variables that the network is given, in the test too."""
    hints: Columns = ()
    """Columns or variables that guide the training. The test neither gives nor scores them."""
    time: StrictInt | str = "auto"
    """The column or variable that holds the time, or `none`."""
    time_axis: Annotated[Index, Field(le=2)] | None = None
    """The axis along which time runs, counted from 0, for an array that leaves it in doubt."""
    variable: Name | None = None
    """The array or sheet to read, if the file has several."""
    interpolate: bool = False
    """Fill gaps and even out the sampling, linearly. Otherwise both are refused."""
    skip_rows: Index = 0
    """Rows to leave out at the top of a text file or sheet. Titles are found without it."""
    decimal: Decimal = "auto"
    """The decimal mark, `point` or `comma`, for a file that leaves it in doubt."""

    numerics_version = 3
    added_settings = {"horizon": None, "lyapunov_time": None}

    def data_files(self) -> list[Path]:
        return [self._source().path]

    def idle_settings(self) -> dict[str, str]:
        if self.mode == "cycle":
            return dict.fromkeys(_OF_A_RECORD, "a cycle is looped whole")
        return {"lyapunov_time": "with a horizon, nothing runs free"} if self.horizon else {}

    def _must_be_a_record(self) -> bool:
        return any(getattr(self, name) for name in _OF_A_RECORD)

    def signal(self, timing: Timing, streams: Streams) -> Signal:
        choices = Choices(
            self.columns, self.inputs, self.hints, self.time, self.time_axis, self.interpolate
        )
        recording = read_recording(self._source(), choices)
        if len(recording.values) > 1:
            signal = self._conditions(recording, timing, streams)
        elif self._is_cycle(recording):
            signal = self._cycle(recording, timing)
        else:
            signal = self._record(recording, timing)
        sample_dt = signal.units().sample_dt
        origin = "" if self.dt or self.horizon else ", chosen from the signal's frequencies"
        pace = f"A sample lasts target.dt={sample_dt:g} s, or {sample_dt / timing.dt:.3g} steps"
        signal.notes = [*recording.notes, *signal.notes, f"{pace}{origin}."]
        return signal

    def _source(self) -> Source:
        return Source.open("target", self.path, self.variable, self.skip_rows, self.decimal)

    def _is_cycle(self, recording: Recording) -> bool:
        if self.mode != "auto" or self._must_be_a_record():
            return self.mode == "cycle"
        samples = recording.samples()[0]
        samples = samples[:-1] if rhythm.repeats_first_sample(samples) else samples
        return rhythm.is_cycle(samples, strict=recording.input_count > 0)

    def _cycle(self, recording: Recording, timing: Timing) -> Signal:
        values = recording.samples()
        notes = ["Taken as one cycle, and looped (target.mode=record holds out its end instead)."]
        if rhythm.repeats_first_sample(values[0]):
            values = values[:, :-1]
            notes.append("The last sample repeats the first, and is left out of the loop.")
        elif not rhythm.is_cycle(values[0], strict=True):
            jump = rhythm.seam_jump(values[0])
            notes.append(f"From its end to its start it jumps by {jump:.0%} of its range.")
        samples = self._scaled(recording, values, values.shape[1], timing, looped=True)
        period = values.shape[1] * samples.units.sample_dt
        cycles = max(_CYCLES, round(_TRAINING * timing.tau / period))
        signal = Cycle(timing.dt, timing.phases(0.0, cycles * period, _CYCLES * period), samples)
        signal.notes = notes
        return signal

    def _record(self, recording: Recording, timing: Timing) -> Signal:
        # The cut does not move with the durations, so a loaded model meets the same scaling.
        whole = timing.test == 0 and timing.train is None and timing.first_step == 0
        length = recording.length
        cut = length if whole else length - max(1, round(length * (self.held_out or _HELD_OUT)))
        if cut < FEWEST_SAMPLES:
            raise recording.source.refusal(
                f"holding out its end leaves {cut} of {length} samples to train on. "
                "Lower target.held_out, or set target.mode=cycle."
            )
        samples = self._scaled(recording, recording.samples(cut), cut, timing, looped=False)
        phases = _record_phases(timing, samples.units.sample_dt, cut, length)
        signal: Signal = FreeRecord(timing.dt, phases, samples, self.lyapunov_time)
        if self.horizon:
            _check_horizon(self.horizon, cut, samples.units.sample_dt, timing.dt)
            signal = RecordAhead(timing.dt, phases, samples, self.horizon)
        use = f"its last {length - cut} samples held out" if phases.test else "no test"
        signal.notes = [f"Taken as a record, played once, with {use} (target.mode=cycle loops it)."]
        return signal

    def _conditions(self, recording: Recording, timing: Timing, streams: Streams) -> Signal:
        if self.mode == "record" or self._must_be_a_record():
            raise recording.source.refusal(
                "conditions are played over and over, so nothing can be held out. "
                "Leave target.mode, target.held_out, target.horizon and target.lyapunov_time unset."
            )
        values = recording.samples()
        count, length, _ = values.shape
        outputs = len(recording.names)
        notes = ["The conditions follow one another in random order, with no reset."]
        samples = self._scaled(recording, values, length, timing, looped=False)
        if recording.input_count:
            _check_told_apart(recording, values)
        else:
            recording.source.limit(count * length * count, MOST_VALUES, "values with its cues")
            cues = np.broadcast_to(np.eye(count)[:, None], (count, length, count))
            target, hints = np.split(samples.values, [outputs], axis=2)
            units = replace(samples.units, inputs=Scaling.identity(count))
            cued = np.concatenate([target, cues, hints], axis=2)
            samples = samples._replace(values=cued, units=units)
            notes.append(f"With no inputs given, {count} are added: input i is 1 in condition i.")
        one_round = count * length * samples.units.sample_dt
        rounds = max(_CYCLES, round(2 * _TRAINING * timing.tau / one_round))
        phases = timing.phases(0.0, rounds * one_round, math.ceil(rounds / 4) * one_round)
        signal = Conditions(timing.dt, phases, samples, streams)
        signal.notes = notes
        return signal

    def _scaled(
        self, recording: Recording, values: Array, cut: int, timing: Timing, *, looped: bool
    ) -> Samples:
        """Scale the values and the time, looking only at the samples before `cut`."""
        seen, outputs = values[:, :cut], len(recording.names)
        scaling = Scaling.fit(seen.reshape(-1, seen.shape[2]), self.normalize)
        periods = [rhythm.typical_period(one[:, :outputs], looped=looped) for one in seen]
        period = float(np.exp(np.mean(np.log(periods))))
        driven = recording.input_count > 0
        sample_dt = self.dt or _sample_dt(period, cut, timing, driven=driven)
        if self.horizon and not self.dt:
            sample_dt = timing.dt
        inputs = slice(outputs, outputs + recording.input_count)
        units = Units(
            recording.names,
            Scaling(scaling.offset[:outputs], scaling.scale[:outputs]),
            Scaling(scaling.offset[inputs], scaling.scale[inputs]),
            sample_dt,
            recording.sampling.interval,
            recording.sampling.start,
        )
        if cut * sample_dt < 2 * timing.dt:
            raise InputError(
                f"target.dt={sample_dt:g} makes all {cut} samples pass within two steps of "
                f"network.dt={timing.dt:g}. Raise it, or leave it unset."
            )
        return Samples(scaling.normalize(values), units, period * sample_dt)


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
    cut_step, end = (math.floor((n - 1) * sample_dt / dt + 1e-6) + 1 for n in (cut, length))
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


def _check_told_apart(recording: Recording, values: Array) -> None:
    target, inputs, _ = np.split(
        values, np.cumsum([len(recording.names), recording.input_count]), 2
    )
    if (inputs == inputs[0]).all() and (target != target[0]).any():
        raise recording.source.refusal(
            f"all {len(values)} conditions have the same inputs, so nothing tells them apart. "
            "Add an input that does, or give none to have one added."
        )
