"""The units' activity in the trials of a test: trial by trial, or averaged by condition."""

import math
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Self

import numpy as np
from numpy.lib import format as npy

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.files.archive import Spool, Storable
from rforce.initializers.base import Initializer
from rforce.model.activity import DIMENSIONS, as_dataset, coordinates
from rforce.networks.base import Network
from rforce.probes.base import Probe
from rforce.signals import Block, Phase
from rforce.simulation.loop import Setup
from rforce.targets.base import Signal
from rforce.targets.sampled import ROUNDING
from rforce.targets.trials import Episode, EpisodeScorer, Trials, as_columns

_AVERAGED_BY = ("evidence", "answer", "condition")
"""The first of these labels that a task has."""
_MOST_AVERAGES = 64


class _Timetable:
    """The steps at which the test's whole trials have their samples."""

    def __init__(self, signal: Trials) -> None:
        self._signal, self._pace = signal, max(1, signal.units().sample_dt / signal.dt)
        self.episodes = list(signal.whole_episodes(signal.phases.test))
        self.labels = as_columns([signal.labels(each) for each in self.episodes] or [{}])
        self.samples = max((len(self.offsets(each)) for each in self.episodes), default=0)
        self.interval = self._pace * signal.dt / signal.units().sample_dt
        """In the task's samples: more than 1 if the network steps over some."""
        self._trials = {each.steps.start: trial for trial, each in enumerate(self.episodes)}
        self.places: dict[int, tuple[int, int]] = {}
        """For each stop of the present block, the number of its trial and of its sample."""

    def offsets(self, episode: Episode) -> Array:
        """The last step at or before each sample, counted from the trial's first."""
        samples = np.arange(math.floor(len(episode.steps) / self._pace + ROUNDING) or 1)
        return (samples * self._pace + ROUNDING).astype(int)

    def stops(self, block: Block) -> list[int]:
        steps = range(block.start, block.start + len(block))
        self.places = {
            step: (self._trials[each.steps.start], sample)
            for each in self._signal.episodes(steps)
            if each.steps.start in self._trials
            for sample, step in enumerate((each.steps.start + self.offsets(each)).tolist())
            if step in steps
        }
        return [step - block.start for step in self.places]


class ConditionAverages(_Timetable):
    """Mean trajectories, one for each of the `contexts` and the `values` of one `label`."""

    def __init__(self, signal: Trials, size: int) -> None:
        super().__init__(signal)
        self.label = next((name for name in _AVERAGED_BY if name in self.labels), "")
        blank = np.full(len(self.episodes), "")
        contexts, values = (self.labels.get(name, blank) for name in ("context", self.label))
        if values.dtype.kind == "f" and len(np.unique(values)) > 12:  # a continuum, in eight bins
            bins = np.searchsorted(np.quantile(values, np.arange(1, 8) / 8), values)
            values = np.bincount(bins, values)[bins] / np.bincount(bins)[bins]
        pairs = np.rec.fromarrays([contexts.astype(str), values])
        distinct, self._groups = np.unique(pairs, return_inverse=True)
        kept = np.unique(np.linspace(0, len(distinct) - 1, _MOST_AVERAGES, dtype=int))
        kept = kept[: len(distinct)]
        self._rows = {group: row for row, group in enumerate(kept.tolist())}
        self.contexts, self.values = distinct["f0"][kept], distinct["f1"][kept]
        self._sums = np.zeros((len(kept), self.samples, size))
        self._counts = np.zeros((len(kept), self.samples, 1))

    @classmethod
    def of(cls, signal: Signal, size: int) -> Self | None:
        """None if the test has no labelled trials."""
        averages = cls(signal, size) if isinstance(signal, Trials) else None
        return averages if averages and averages.label else None

    def add(self, step: int, state: Array) -> None:
        trial, sample = self.places[step]
        if (row := self._rows.get(self._groups[trial])) is not None:
            self._sums[row, sample] += state
            self._counts[row, sample] += 1

    def means(self) -> Array:
        """Averages × samples × units, with NaN past the end of an average's longest trial."""
        return self._sums / np.where(self._counts, self._counts, np.nan)


class Activity(Probe):
    """The inputs, outputs and rates of each trial of the test, with its labels and its choice.

    A run gives it as activity.nc. Only one trial is in memory at a time.
    """

    numerics_version = 1
    watches_training = False

    def check(self, network: Network, initializer: Initializer, signal: Signal) -> None:
        super().check(network, initializer, signal)
        if not (isinstance(signal, Trials) and any(signal.whole_episodes(signal.phases.test))):
            raise InputError(
                "save=[activity] needs a test with whole trials, such as that of "
                "target=context_decision or of a file's conditions. Use save=[rates]."
            )

    def start(self, setup: Setup) -> None:
        super().start(setup)
        assert isinstance(self.signal, Trials)
        self._writer = _TrialWriter(self.signal, self.network.size)

    def stops(self, phase: Phase, block: Block) -> Sequence[int]:
        return self._writer.timetable.stops(block) if phase == Phase.TEST else ()

    def sample(self, step: int) -> None:
        self._writer.rates.append(self.network.sent_rates())

    def observe(self, phase: Phase, block: Block, outputs: Array) -> None:
        if phase == Phase.TEST:
            self._writer.observe(block, outputs)

    def result(self) -> Mapping[str, Storable]:
        writer, table, preparation = self._writer, self._writer.timetable, self.signal.preparation()
        labels = {name: own[: writer.written] for name, own in table.labels.items()}
        if preparation.choice:
            labels["choice"] = np.array(writer.choices, dtype=int)
        samples = np.arange(table.samples) * table.interval
        return writer.spools | coordinates(
            self.network, preparation, writer.written, samples, labels
        )


class _TrialWriter(EpisodeScorer):
    def __init__(self, signal: Trials, size: int) -> None:
        super().__init__(signal)
        self._signal, self.timetable = signal, _Timetable(signal)
        self._given = len(signal.preparation().input_scaling.scale)
        widths = {"inputs": self._given, "outputs": signal.output_count, "rates": size}
        self.spools = {
            name: Spool((self.timetable.samples, width), np.float32 if name == "rates" else float)
            for name, width in widths.items()
        }
        self.rates: list[Array] = []
        """At the samples that have not been written yet."""
        self.choices: list[int] = []
        self.written = 0

    def mark(self, episode: Episode, outputs: Array) -> None:
        signal, rows = self._signal, self.timetable.offsets(episode)
        preparation = signal.preparation()
        inputs = signal.block(episode.steps.start, episode.steps.stop).inputs
        given = inputs.table(signal.input_count)[rows, signal.input_count - self._given :]
        trial = {
            "inputs": preparation.input_scaling.to_user(given),
            "outputs": preparation.units.outputs.to_user(outputs[rows]),
            "rates": np.array(self.rates[: len(rows)]),
        }
        padding = (0, self.timetable.samples - len(rows)), (0, 0)
        for name, values in trial.items():
            self.spools[name].extend(np.pad(values, padding, constant_values=np.nan)[None])
        del self.rates[: len(rows)]
        self.written += 1
        if preparation.choice:
            pace = preparation.units.sample_dt / signal.dt
            self.choices.append(int(preparation.choice.made(outputs, pace=pace)))


def write_netcdf(archive: Path, path: Path) -> None:
    """Turn what `Activity` has stored into a NetCDF file, with the rates a trial at a time."""
    import h5netcdf  # here, as workers do without it

    with np.load(archive) as stored:
        small = {name: stored[name] for name in stored if name != "rates"}
    as_dataset(small).to_netcdf(path, engine="h5netcdf")
    with (
        h5netcdf.File(path, "a") as file,
        zipfile.ZipFile(archive) as members,
        members.open("rates.npy") as member,
    ):
        npy.read_magic(member)
        (trials, *shape), _, dtype = npy.read_array_header_1_0(member)
        rates = file.create_variable("rates", DIMENSIONS["rates"], dtype)
        for trial in range(trials):
            values = member.read(math.prod(shape) * dtype.itemsize)
            rates[trial] = np.frombuffer(values, dtype).reshape(shape)
