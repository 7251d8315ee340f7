"""A user's own signal."""

import math
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import BeforeValidator, Field, StrictInt

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.files.recording import Choices, Recording, read_recording
from rforce.files.regions import read_regions
from rforce.files.source import Decimal, Name, Source
from rforce.files.table import FEWEST_SAMPLES
from rforce.part import Count, Index, NonNegative, Positive
from rforce.signals import Phases, Scaling, Timing, Units
from rforce.streams import Streams
from rforce.targets import rhythm
from rforce.targets.base import Signal, Target
from rforce.targets.conditions import open_conditions
from rforce.targets.record import FreeRecord, RecordAhead
from rforce.targets.replay import Replay
from rforce.targets.rhythm import sample_dt_for_pulses
from rforce.targets.sampled import Cycle, Samples


def _as_list(value: object) -> object:
    return [value] if isinstance(value, int | str) else value or []


def _absolute_if_a_file(value: object) -> object:
    if isinstance(value, str | Path) and Path(value).expanduser().is_file():
        return str(Path(value).expanduser().absolute())
    return value


Regions = Annotated[tuple[Name, ...] | str | None, BeforeValidator(_absolute_if_a_file)]
Columns = Annotated[tuple[StrictInt | str, ...], BeforeValidator(_as_list)]

# In time constants of the network.
_TYPICAL_PERIOD = 40
_TRAINING = 1440

_CYCLES = 12
"""As for R-FORCE's own targets: the length of a test, and the least that is trained on."""
_HELD_OUT = 0.2
_OF_A_RECORD = ("held_out", "horizon", "lyapunov_time")


class FromFile(Target):
    """Your own signal, from CSV, TSV, text, XLSX, NPY, NPZ, MAT, HDF5, NWB, WAV or FLAC."""

    path: Path | None = None
    """The file, with time along its rows, or an array of conditions × time × channels."""
    normalize: Literal["minmax", "zscore", "peak", "none"] = "minmax"
    """How each channel is scaled. The scaling is fitted on the training part alone."""
    dt: Positive | None = None
    """The simulated time between two samples. By default it follows the signal's frequencies."""
    mode: Literal["auto", "cycle", "record"] = "auto"
    """A `cycle` is looped. A `record` is played once, and its end is held out for the test."""
    held_out: Annotated[Positive, Field(lt=1)] | None = None
    """The share held out: of a record, by default 0.2, or of conditions. It rules out a cycle."""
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
    bin: Positive | None = None
    """Seconds a bin, which turns spike times into rates. An NWB file gets up to 2,000 bins."""
    smooth: NonNegative | None = None
    """Smooth each channel over about this many past samples. By default 3 for spikes, else 0."""
    reset: bool = False
    """Reset the network before each condition."""
    passes: Count | None = None
    """Train on the whole recording this many times, each after a reset, and test on one more."""
    regions: Regions = None
    """For `learner=data_constrained`: each channel's region, as a list, a file or an array."""

    numerics_version = 4
    added_settings = {
        "bin": None,
        "smooth": None,
        "reset": False,
        "passes": None,
        "regions": None,
        "horizon": None,
        "lyapunov_time": None,
    }

    data: ClassVar[Source | None] = None
    """What `rforce.fit` was given in place of a file."""

    def data_files(self) -> list[Path]:
        regions = [Path(self.regions)] if isinstance(self.regions, str) else []
        return [self._source().path, *(path for path in regions if path.is_absolute())]

    def data_digest(self) -> str | None:
        return self._source().digest()

    def idle_settings(self) -> dict[str, str]:
        if self.passes:
            return dict.fromkeys((*_OF_A_RECORD, "mode", "reset"), "each pass plays the whole file")
        idle = {"regions": "it is for learner=data_constrained"}
        if self.mode == "cycle":
            return idle | dict.fromkeys(_OF_A_RECORD, "a cycle is looped whole")
        return idle | (
            {"lyapunov_time": "with a horizon, nothing runs free"} if self.horizon else {}
        )

    def _must_be_a_record(self) -> bool:
        return any(getattr(self, name) for name in _OF_A_RECORD)

    def signal(self, timing: Timing, streams: Streams) -> Signal:
        choices = Choices(
            self.columns, self.inputs, self.hints, self.time, self.time_axis, self.interpolate
        )
        recording = read_recording(self._source(), choices)
        if len(recording.values) > 1:
            signal = self._conditions(recording, timing, streams)
        elif self.passes:
            signal = self._replay(recording, timing, self.passes)
        elif self.reset:
            raise recording.source.refusal("target.reset is for conditions × time × channels.")
        elif self._is_cycle(recording):
            signal = self._cycle(recording, timing)
        else:
            signal = self._record(recording, timing)
        sample_dt = signal.units().sample_dt
        origin = (
            ""
            if self.dt or self.horizon
            else ", chosen from the signal's frequencies and any pulses"
        )
        steps = f"{sample_dt / timing.dt:.3g}"
        pace = f"A sample lasts target.dt={sample_dt:g} s, or {steps} step{'s' * (steps != '1')}"
        signal.notes = [*recording.notes, *signal.notes, f"{pace}{origin}."]
        return signal

    def _source(self) -> Source:
        source = self.data or Source.open("target", self.path)
        names = ("variable", "skip_rows", "decimal", "bin", "smooth")
        return replace(source, **{name: getattr(self, name) for name in names})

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
        samples = self._scaled(recording, timing, values, values, looped=True)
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
        values = recording.samples(cut)
        samples = self._scaled(recording, timing, values, values[:, :cut])
        phases = _record_phases(timing, samples.units.sample_dt, cut, length)
        signal: Signal = FreeRecord(timing.dt, phases, samples, self.lyapunov_time)
        if self.horizon:
            _check_horizon(self.horizon, cut, samples.units.sample_dt, timing.dt)
            signal = RecordAhead(timing.dt, phases, samples, self.horizon)
        use = f"its last {length - cut} samples held out" if phases.test else "no test"
        signal.notes = [f"Taken as a record, played once, with {use} (target.mode=cycle loops it)."]
        return signal

    def _conditions(self, recording: Recording, timing: Timing, streams: Streams) -> Signal:
        if self.mode == "record" or self.passes or self.horizon or self.lyapunov_time:
            raise recording.source.refusal(
                "it holds conditions, and target.mode=record, target.horizon, "
                "target.lyapunov_time and target.passes (which learner=data_constrained sets) are "
                "for one recording, as time × channels."
            )
        scaled = partial(self._scaled, recording, timing)
        return open_conditions(recording, timing, streams, scaled, self.held_out, self.reset)

    def _replay(self, recording: Recording, timing: Timing, passes: int) -> Signal:
        values, given = recording.samples(), self.regions
        samples = self._scaled(recording, timing, values, values)
        regions = read_regions(given, recording.source, recording.names) if given else []
        return Replay(timing, samples, passes, regions)

    def _scaled(
        self, recording: Recording, timing: Timing, values: Array, seen: Array, looped: bool = False
    ) -> Samples:
        """Scale the values and the time, looking only at `seen`, the part that is trained on."""
        cut, outputs = seen.shape[1], len(recording.names)
        scaling = Scaling.fit(seen.reshape(-1, seen.shape[2]), self.normalize)
        periods = [rhythm.typical_period(one[:, :outputs], looped=looped) for one in seen]
        period = float(np.exp(np.mean(np.log(periods))))
        driven = recording.input_count > 0
        inputs = slice(outputs, outputs + recording.input_count)
        sample_dt = self.dt or max(
            _sample_dt(period, cut, timing, driven=driven),
            sample_dt_for_pulses(seen[..., inputs], timing),
        )
        if self.horizon and not self.dt:
            sample_dt = timing.dt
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
