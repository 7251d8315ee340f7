"""Recorded neurons, played from their start again and again, for a network to be fitted to them."""

import copy
from collections.abc import Callable
from typing import Any, NamedTuple, Self, cast

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.files.recording import Recording
from rforce.networks.base import Network
from rforce.networks.rate import Rate
from rforce.preparation import stretch_hashes
from rforce.signals import Block, Phases, Timing, Units
from rforce.streams import Streams
from rforce.targets import prediction
from rforce.targets.base import DecidingScore, Sample, Signal, TaskScorer, TaskScores
from rforce.targets.conditions import Conditions, Design, held_out_conditions
from rforce.targets.prediction import Activity
from rforce.targets.sampled import Samples, on_samples, remembering

_STRETCH = 8
FEWEST_TO_PREDICT = 30
"""Samples, on either side of the split."""


def explained_variance(target: Array, output: Array) -> float:
    """1 − MSE/variance, both over all samples and channels together, as CURBD has it."""
    return float(1 - np.mean((output - target) ** 2) / (target.var() or np.nan))


class Recorded(NamedTuple):
    """All that a learner may know of a recording of neurons."""

    activity: Activity
    regions: list[str]
    units: Units
    is_checked: bool
    """Whether more is held out."""


class HeldOut(NamedTuple):
    """What of a recording is fitted, and what is held out."""

    lengths: Array
    """Of each condition."""
    held_out: list[int]
    """Conditions."""
    cut: int
    """Any samples from this one on are held out too."""

    @classmethod
    def of(cls, recording: Recording, design: Design) -> "HeldOut":
        """One long recording gives up its end, and conditions are held out whole."""
        present = on_samples(recording, recording.trials.present[..., None])[..., 0] == 1
        longest = present.shape[1]
        if len(present) > 1:
            held_out = held_out_conditions(recording, design)
            split = cls(longest - np.argmax(present[:, ::-1], axis=1), held_out, longest)
            held = int(split.lengths[held_out].sum())
        else:
            held = max(1, round(longest * cast(float, design.held_out))) if design.held_out else 0
            split = cls(np.array([longest]), [], longest - held)
        fitted = int(split.lengths.sum()) - held
        if held and (min(held, fitted) < FEWEST_TO_PREDICT or split.lengths.max() < 8):
            raise recording.source.refusal(
                f"target.held_out leaves {fitted} samples to fit and {held} to test on. Each "
                f"needs {FEWEST_TO_PREDICT}, in trials of at least 8. Give more data, hold out "
                "another share, or set target.held_out=null for a fit that nothing checks."
            )
        return split

    @property
    def is_empty(self) -> bool:
        return not self.held_out and self.cut >= self.lengths.max()

    def remembered(self, recording: Recording, samples: Samples) -> Samples:
        """With hashes of what is fitted, so that a loaded model is never tested on that."""
        values = on_samples(recording, recording.values)[..., : len(recording.names)]
        fitted, held = (
            stretch_hashes(values[rows], _STRETCH)
            for rows in (
                self.seen,
                ~self.seen & (np.arange(values.shape[1]) < self.lengths[:, None]),
            )
        )
        distinct, counts = np.unique(np.concatenate([fitted, held]), return_counts=True)
        telling = np.intersect1d(fitted[::_STRETCH], distinct[counts == 1])  # silence repeats
        return remembering(recording, samples, telling.tolist(), held)

    @property
    def seen(self) -> Array:
        """Conditions × samples."""
        seen = np.arange(max(self.cut, self.lengths.max())) < self.lengths[:, None]
        seen[self.held_out], seen[:, self.cut :] = False, False
        return seen


class Replay(Conditions):
    """Each pass begins with a reset. The test is one more, or one through held-out conditions.

    What is held out is scored by forecasts, for which `prediction` runs the network by itself.
    """

    def __init__(
        self,
        timing: Timing,
        samples: Samples,
        streams: Streams,
        split: HeldOut,
        passes: int,
        regions: list[str],
    ) -> None:
        self._whole, self._cut, self._passes, self.regions = samples, split.cut, passes, regions
        fitted = (None if each is None else each[:, : split.cut] for each in samples[3:5])
        samples = Samples(samples.values[:, : split.cut], *samples[1:3], *fitted)  # type: ignore[arg-type]
        lengths, pace = np.minimum(split.lengths, split.cut), samples.units.sample_dt
        tested = int(lengths[split.held_out].sum())
        self._seconds = (int(lengths.sum()) - tested) * pace
        phases = timing.phases(0.0, passes * self._seconds, tested * pace or self._seconds)
        cued = len(lengths) > 1 and not (split.held_out or len(samples.units.inputs.scale))
        super().__init__(timing.dt, phases, samples, streams, lengths, split.held_out, True, cued)
        self.is_checked = not split.is_empty
        """Whether anything is held out."""
        self._describe()
        if cued:
            self.notes.append(
                f"With no inputs given, input i is 1 in condition i, of {len(lengths)}."
            )
        if regions:
            sizes = (f"{name} ({regions.count(name)})" for name in dict.fromkeys(regions))
            self.notes.append(f"Regions: {', '.join(sizes)}.")

    def _describe(self) -> None:
        if not self.is_checked:
            self.deciding_score = DecidingScore("explained_variance", True)
            self.notes = [
                "Nothing is held out (see target.held_out). The test is one more pass, which "
                "measures the fit and is no prediction."
            ]
            return
        self.deciding_score = DecidingScore("held_out_r2", True, ("own_past_r2", "shifted_r2"))
        held = f"{len(self.held_out)} of the {len(self.lengths)} conditions"
        if len(self.lengths) == 1:
            held = f"the last {self._whole.values.shape[1] - self._cut} samples"
        self.notes = [f"Held out: {held}. A second fit, to units shifted in time, is the control."]

    def _activity(self, conditions: Array, samples: slice) -> Activity:
        whole, units = self._whole, self.output_count
        values = whole.values[conditions, samples]
        lengths = self.lengths[conditions] if len(self.lengths) > 1 else np.array([values.shape[1]])
        real = np.repeat((np.arange(values.shape[1]) < lengths[:, None])[..., None], units, axis=2)
        if whole.observed is not None:
            real &= ~np.isnan(whole.observed[conditions, samples])
        inputs = values[..., self._columns[1]]
        if self._cued:
            inputs = np.repeat(np.eye(self.input_count)[conditions, None], values.shape[1], axis=1)
        return Activity(values[..., :units], real, inputs, lengths).part()

    def fitted(self) -> Activity:
        return self._activity(self.taught, slice(self._cut))

    def held(self) -> Activity:
        if len(self.held_out):
            return self._activity(self.held_out, slice(None))
        return self._activity(self.taught, slice(self._cut, None))

    def recorded(self) -> Recorded:
        return Recorded(self.fitted(), self.regions, self.units(), self.is_checked)

    def shifted(self) -> Self:
        """The control: the same training, with each unit at its own place in each trial."""
        fitted, twin = self.fitted(), copy.copy(self)
        moved = fitted.shifted(fitted.shifts(self._streams.generator("shifts")))
        own = self.taught, slice(moved.values.shape[1]), slice(self.output_count)
        values = self.samples.values.copy()
        observed = np.full(values[..., : self.output_count].shape, np.nan)
        values[own], observed[own] = moved.values, np.where(moved.real, moved.values, np.nan)
        twin._whole = self.samples._replace(values=values, observed=observed, counted=None)
        twin._play(twin._whole)
        steps = range(len(self.phases.train) or round(self._passes * self._seconds / self.dt))
        twin.phases = Phases(range(0), steps, steps[len(steps) :])
        twin._share_out(self.taught, np.arange(0), steps.stop)
        return twin

    def task_scorer(self) -> TaskScorer:
        return _FitScorer(self)

    def is_scored_as_a_whole(self) -> bool:
        return True

    def needs_a_unit_a_channel(self) -> bool:
        return self.is_checked

    def for_choosing(self) -> Self:
        return self

    def advice(self, learner: str) -> str:
        return (
            "Remove any slow drift, such as bleaching, leave the activity unsmoothed, and give "
            "stimuli and behaviour as target.inputs."
        ) * self.is_checked


class _FitScorer(TaskScorer):
    """Compares each sample with the output at its first step, and not what is interpolated."""

    def __init__(self, signal: Replay) -> None:
        self._signal = signal
        self._output = np.full((*signal.samples.values.shape[:2], signal.output_count), np.nan)
        self._last = np.full((1, 2), -1)
        self._forecasts: TaskScores | None = None

    def check_against(self, network: Network, retrain: Callable[[Signal], Network]) -> None:
        signal = self._signal
        if signal.is_checked:
            shifted, held = signal.shifted(), signal.held()
            control = prediction.Control(cast(Rate, retrain(shifted)), shifted.fitted())
            shifts = held.shifts(signal._streams.generator("held-out shifts"))
            self._forecasts = prediction.score(
                cast(Rate, network), control, signal.fitted(), held, shifts, signal.steps_a_sample
            )

    def observe(self, block: Block, outputs: Array) -> None:
        places = self._signal.locate(range(block.start, block.start + len(block)))[0]
        first = np.diff(places, axis=0, prepend=self._last).any(axis=1) & block.counts
        self._output[tuple(places[first].T)] = np.where(block.scored, outputs, np.nan)[first]
        self._last = places[-1:]

    def task_scores(self, sample: Sample) -> TaskScores:
        signal, replayed = self._signal, self._replayed()
        replayed.arrays["regions"] = np.array(signal.regions, dtype=str)
        if self._forecasts is None:
            return replayed
        held, found = signal.held(), self._forecasts
        conditions, samples = np.nonzero(held.present)
        if len(signal.held_out):  # the replay was of those, from a start that is not their own
            replayed.scores.clear()
            replayed.arrays.pop("unit_explained_variance", None)
            found.arrays["held_trial"] = signal.held_out[conditions] + 1
        found.arrays["held_sample"] = samples + signal._cut * (not len(signal.held_out))
        found.scores |= replayed.scores
        found.arrays |= replayed.arrays
        return found

    def _replayed(self) -> TaskScores:
        conditions, played = np.nonzero(np.isfinite(self._output).any(axis=2))
        if not len(played):
            return TaskScores(failed=True, reason="had no sample outside a gap to be scored on")
        output = np.ma.masked_invalid(self._output[conditions, played])
        given = self._signal.samples.values[conditions, played, : self._signal.output_count]
        data: Any = np.ma.masked_array(given, output.mask)
        baseline = explained_variance(data, data.mean(axis=0))
        scores = {
            "explained_variance": explained_variance(data, output),
            "baseline_explained_variance": baseline,
        }
        variances = np.ma.masked_where(np.ma.ptp(data, axis=0) == 0, data.var(axis=0))
        unexplained = np.ma.filled(np.mean((output - data) ** 2, axis=0) / variances, np.nan)
        arrays: Arrays = {
            "sample": played,
            "data": given.astype(np.float32),
            "model": output.filled(np.nan).astype(np.float32),
            "unit_explained_variance": 1 - unexplained,
        }
        if len(self._signal.lengths) > 1:
            arrays["trial"] = conditions + 1
        failed = not scores["explained_variance"] > (1 + baseline) / 2
        reason = "explained under half of what each unit's mean leaves"
        return TaskScores(scores, failed, reason, arrays)
