"""A record is played once. It is forecast running free, or predicted a fixed way ahead."""

import copy
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Self

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.errors import InputError
from rforce.networks.base import Network
from rforce.signals import Block, Phases, Scaling
from rforce.targets.base import (
    DecidingScore,
    Outline,
    Sample,
    Signal,
    Split,
    TaskScorer,
    TaskScores,
)
from rforce.targets.baselines import Autoregression, naive_forecasts
from rforce.targets.forecasts import ValidTime, rolling, spread_of
from rforce.targets.intervals import Backtest
from rforce.targets.sampled import ROUNDING, Record, Samples, last_steps, outputs_at
from rforce.targets.seasons import find_season
from rforce.targets.skill import AUTOREGRESSION, NETWORK, PERSISTENCE, SEASONAL, judge

_FOLDS = 4
_MOST_FORECASTS = 400
_APART = 20
"""The forecasts that should fit into a test without overlapping."""
_FEWEST_SAMPLES = 8
_LONGEST_LEAD = 400
"""Of the forecasts whose errors give the intervals, unless a longer one is asked for."""
_BACKTEST_SAMPLES = 4000
_ORIGINS = (16, 48)
_ENOUGH_HELD_OUT = 100
_SURVEYED = 2**15
_DRAWN = (600, 3)
"""The samples and the channels that are kept for a figure."""
_SKILL = ("skill", "best_baseline", "autoregression_skill")
_MASE = ("mase", "seasonal_naive_mase", "autoregression_mase", "coverage")


class FreeRecord(Record):
    """A record that the network continues by itself.

    Args:
        lyapunov_time: in samples, if it is known.
        clean: samples × channels, the target without its noise.
    """

    given_season: int | None = None
    """In samples, if the user has said."""
    future: Array = np.empty(0)
    """For a user's record: samples × inputs past its end, in their units."""
    ahead: int | None = None
    """The samples that are to be forecast past its end, if any are."""

    def __init__(
        self,
        dt: float,
        phases: Phases,
        samples: Samples,
        lyapunov_time: float | None = None,
        clean: Array | None = None,
    ) -> None:
        super().__init__(dt, phases, samples)
        self.lyapunov_time = lyapunov_time
        self._clean: Signal | None = None
        if clean is not None:
            self._clean = Record(dt, phases, samples._replace(values=clean[None]))
        beside = ("valid_lyapunov_times", "baseline_samples", "valid_to_end", *_SKILL, *_MASE)
        self.deciding_score = DecidingScore("valid_samples", True, beside)
        if self.input_count:
            self.deciding_score = DecidingScore("test_mae", False, (*_SKILL, *_MASE))

    def block(self, start: int, stop: int) -> Block:
        block = super().block(start, stop)
        if self._clean is not None:
            block.clean = self._clean.block(start, stop).target
        return block

    def channel(self, index: int) -> Signal:
        twin = copy.copy(self)
        twin._play(self.samples.channel(index))
        twin._clean = self._clean and self._clean.channel(index)
        return twin

    def folds(self) -> Iterator[Self]:
        """Its train phase with the last fifth held out and, if that is short, earlier parts."""
        train, held_out = self.phases.train, 0.0
        for share, later in ((0.8, 1.0), (0.65, 0.8), (0.5, 0.65)):
            cut, stop = (math.floor(each * len(train)) for each in (share, later))
            if held_out < _ENOUGH_HELD_OUT and min(cut, stop - cut) >= max(self.steps_a_sample, 1):
                yield self.for_validation(train[:cut], train[cut:stop])
            held_out += (stop - cut) / self.steps_a_sample

    def recent(self, ahead: int) -> Array:
        """Enough of the last samples before the test to draw with so many more. Gaps are NaN."""
        cut = _cut(self)
        numbers = np.arange(max(cut - max(4 * ahead, 3 * self.season(), 40), 0), cut)
        return self.units().outputs.to_user(self.target_at(numbers))

    def known(self) -> Array:
        """The samples before the test, in the user's units."""
        return self.units().outputs.to_user(
            self.samples.values[0, : _cut(self), : self.output_count]
        )

    def floor(self) -> Array:
        """In the user's units: zero for each channel that is never negative before the test."""
        rounding = 1e-12 * self.units().outputs.scale
        return np.where(self.known().min(axis=0) > -rounding, 0, -np.inf)

    def season(self) -> int:
        """In samples, from the dates and what comes before the test. 1 if there is none."""
        dated = self.samples.preparation.calendar.seasons()
        return self.given_season or find_season(self.known()[-_SURVEYED:], dated)

    def outline(self) -> Outline:
        steps, scaling = self.season() * self.steps_a_sample, self.units().outputs
        season = round(steps) if steps > 1 and abs(steps - round(steps)) < ROUNDING else 1
        zero = scaling.normalize(np.zeros(self.output_count))
        # Just above zero, which rounding must not turn into a negative value.
        return Outline(season, zero, scaling.normalize(self.floor()) + 4 * np.spacing(abs(zero)))

    def backtest(self, network: Network) -> Backtest:
        """The forecasts of the test by a network that stands at its start."""
        held_out = _HeldOut(self)
        return held_out.in_users_units(*_far_forecasts(self, network, held_out))

    def for_validation(self, fit: range, held_out: range) -> Self:
        twin = super().for_validation(fit, held_out)
        twin._clean = None  # a choice may rest only on what a learner sees
        return twin

    def task_scorer(self) -> TaskScorer:
        return _FreeScorer(self)

    def advice(self, learner: str) -> str:
        ahead = "A noisy record may still be predicted a fixed way ahead: try target.horizon=1."
        can_look_ahead = self.steps_a_sample == 1 and not self.input_count
        return super().advice(learner) or ahead * can_look_ahead


def forecasting(signal: Signal, samples: int) -> FreeRecord:
    """The same task, scored over as many samples as are to be forecast past its end."""
    if not isinstance(signal, FreeRecord) or signal.future.ndim < 2:
        raise InputError(
            "forecast.samples is for a record from a file, without target.horizon. If yours was "
            "taken for a cycle, add target.mode=record."
        )
    if signal.input_count and len(signal.future) < samples:
        raise InputError(
            f"forecast.samples={samples} needs the inputs of those samples, and the file has "
            f"{len(signal.future)}. Add rows at its end that have the inputs and an empty target."
        )
    signal.ahead = samples
    signal.deciding_score = DecidingScore("mase", False, (*_MASE[1:], *_SKILL[:2]))
    return signal


class RecordAhead(Record):
    """A record whose inputs are its own true values, `horizon` samples earlier. A sample a step."""

    deciding_score = DecidingScore(
        "test_mae", False, ("persistence_mae", "autoregression_mae", "test_nrmse", *_SKILL[:2])
    )

    def __init__(self, dt: float, phases: Phases, samples: Samples, horizon: int) -> None:
        self.horizon, self._given = horizon, samples
        units, values = samples.units, samples.values[0]
        outputs, seen = len(units.names), len(units.names) + len(units.inputs.scale)
        past = _delayed(values[:, :seen], horizon)
        inputs = Scaling(*map(np.concatenate, zip(units.outputs, units.inputs, strict=True)))
        arranged = np.hstack([values[:, :outputs], past, values[:, seen:]])[None]
        preparation = replace(
            samples.preparation, units=replace(units, inputs=inputs), horizon=horizon
        )
        super().__init__(dt, phases, samples._replace(values=arranged, preparation=preparation))

    def channel(self, index: int) -> Signal:
        return RecordAhead(self.dt, self.phases, self._given.channel(index), self.horizon)

    def fixed_settings(self) -> dict[str, tuple[Any, str]]:
        # In training, feedback would carry the last answer, which the test cannot give.
        return {"network.feedback_gain": (0.0, "target.horizon turns the feedback off")}

    def split(self) -> Split:
        return super().split()._replace(folds=_FOLDS)

    def baselines(self, block: Block) -> dict[str, Array]:
        return {PERSISTENCE: block.inputs.values[:, : self.output_count]}

    def task_scorer(self) -> TaskScorer:
        return _AheadScorer(self)


def _delayed(values: Array, samples: int) -> Array:
    return np.pad(values, ((samples, 0), (0, 0)))[: len(values)]


def _cut(record: Record) -> int:
    """The first sample of the test."""
    return max(math.ceil((record.phases.test.start - 1) / record.steps_a_sample - ROUNDING) + 1, 1)


class _HeldOut:
    """A record's held-out samples, on which forecasts are set against the baselines."""

    def __init__(self, record: Record) -> None:
        samples, self._scaling = record.samples, record.units().outputs
        stop = math.floor((record.phases.test.stop - 1) / record.steps_a_sample + ROUNDING) + 1
        self.cut = _cut(record)
        self.numbers = np.arange(self.cut, stop)
        self.season = record.season() if isinstance(record, FreeRecord) else 1
        self.target, self.inputs, _ = np.split(
            samples.values[0, :stop], np.cumsum([record.output_count, record.input_count]), axis=1
        )
        self._observed = self.target if samples.observed is None else samples.observed[0, :stop]
        self._smooth = samples.preparation.smooth
        held_out = self._observed[self.numbers]
        low, high = (each.reduce(held_out, initial=np.nan) for each in (np.fmin, np.fmax))
        self.channels = high - low > 1e-12
        """Those that are not constant here."""

    def scored(self, samples: Array) -> Array:
        return ~np.isnan(self._observed[samples]) & self.channels

    def truth(self, samples: Array) -> Array:
        """NaN where there is none to score, as past the end."""
        inside = np.minimum(samples, len(self.target) - 1)
        is_real = ~np.isnan(self._observed[inside]) & (samples == inside)[..., None]
        return np.where(is_real, self.target[inside], np.nan)

    def in_users_units(self, samples: Array, forecasts: Array) -> Backtest:
        to_user = self._scaling.to_user
        return Backtest(to_user(forecasts), to_user(self.truth(samples)), len(self.numbers))

    def autoregression(self) -> Autoregression:
        """One that can run free."""
        return Autoregression(
            np.hstack([_delayed(self.target, 1), self.inputs]), self.target, self.cut
        )

    def mase(self, samples: Array, forecasts: Arrays) -> dict[str, float]:
        """Each forecast's error over that of the value a season before, in the training part."""
        past, lag = self.truth(np.arange(self.cut)), self.season if self.season < self.cut else 1
        changes = np.abs(past[lag:] - past[:-lag])
        scale = np.nansum(changes, axis=0) / np.maximum((~np.isnan(changes)).sum(axis=0), 1)
        origins, inside = samples[:, :1] - 1, np.minimum(samples, len(self.target) - 1)
        naive = self.target[inside + lag * ((origins - inside) // lag)]
        truth = self.truth(samples)
        counted = ~np.isnan(truth) & self.channels & (scale > 1e-12)
        scaled = {
            name: (np.abs(each - truth) / np.maximum(scale, 1e-12))[counted]
            for name, each in (forecasts | {SEASONAL: naive}).items()
        }
        names = zip(_MASE, (NETWORK, SEASONAL, AUTOREGRESSION), strict=False)
        return {key: float(scaled[name].mean()) for key, name in names if counted.any()}

    def judge(self, origins: Array, samples: Array, forecasts: Arrays) -> TaskScores:
        """`samples` is origins × leads, and each forecast is that × channels."""
        pairs = np.repeat(origins, samples.shape[1]), samples.ravel()
        scored, truth = self.scored(samples), self.target[samples]
        forecasts = forecasts | naive_forecasts(self._observed, self._smooth, *pairs, self.season)
        errors = {
            name: np.where(scored, np.abs(each.reshape(truth.shape) - truth), 0).sum(axis=(1, 2))
            for name, each in forecasts.items()
        }
        # Forecasts that overlap share their surprises, and a gap holds no evidence.
        count = int(self.scored(self.numbers).any(axis=1).sum())
        apart = len(self.numbers) / (2 * (samples[0, -1] - origins[0]))
        freedom = min(count ** (2 / 3), apart, len(origins) - 1)
        verdict = judge(errors, int(freedom) if count >= _FEWEST_SAMPLES else 0)
        verdict.channels = self.channels if self.channels.any() else None
        return verdict


class _FreeScorer(TaskScorer):
    """A copy of the network forecasts from many origins, with the record fed back up to each."""

    def __init__(self, record: FreeRecord) -> None:
        self._record = record

    def begin_test(self, network: Network) -> None:
        self._network = copy.deepcopy(network)

    def task_scores(self, sample: Sample) -> TaskScores:
        record, held_out = self._record, _HeldOut(self._record)
        if not len(held_out.numbers):
            return TaskScores(failed=True, reason="had a test too short to hold a sample")
        linear = held_out.autoregression()
        verdict = self._verdict(held_out, linear)
        samples, far = _far_forecasts(record, self._network, held_out)
        verdict.backtest = held_out.in_users_units(samples, far)
        near = samples[:, : record.ahead or max(held_out.season, verdict.scores["skill_samples"])]
        leads = near.shape[1]
        rivals = {NETWORK: far[:, :leads], AUTOREGRESSION: linear.run_free(near[:, 0] - 1, leads)}
        verdict.scores |= held_out.mase(near, rivals)
        verdict.scores |= {"mase_samples": leads, "season": held_out.season}
        # An outlier or a transient in training must not make every forecast valid.
        before, during = (
            held_out.target[: held_out.cut][-(2**16) :],
            held_out.target[held_out.numbers],
        )
        spread = np.minimum(spread_of(before, math.inf), 2 * spread_of(during))
        spread = np.where(held_out.channels, spread, math.inf)
        scores, arrays = ValidTime(self._network, record, spread).scores()
        if record.lyapunov_time:
            scores["valid_lyapunov_times"] = scores["valid_samples"] / record.lyapunov_time
        verdict.scores |= scores
        verdict.arrays |= arrays
        return verdict

    def _verdict(self, held_out: _HeldOut, linear: Autoregression) -> TaskScores:
        """Each forecast runs for a quarter of a typical period, if the test has room for enough."""
        record, count = self._record, len(held_out.numbers)
        period = record.samples.typical_period / record.samples.units.sample_dt
        length = max(1, min(round(period / 4), count // _APART))
        stride = max(math.ceil(length / 4), math.ceil(count / _MOST_FORECASTS))
        origins = held_out.numbers[: count - length + 1 : stride] - 1
        samples = origins[:, None] + np.arange(1, length + 1)
        forecasts = {
            NETWORK: _forecasts(record, self._network, samples, len(held_out.target)),
            AUTOREGRESSION: linear.run_free(origins, length),
        }
        verdict = held_out.judge(origins, samples, forecasts)
        verdict.scores["skill_samples"] = length
        return verdict


def _far_forecasts(record: FreeRecord, network: Network, held_out: _HeldOut) -> tuple[Array, Array]:
    """The numbers of the samples, as origins × leads, and their forecasts."""
    count, period = len(held_out.numbers), record.samples.typical_period / record.units().sample_dt
    reach = max(min(round(10 * period), _LONGEST_LEAD), 24, 2 * held_out.season, record.ahead or 0)
    leads = min(reach, count)
    origins = int(np.clip(_BACKTEST_SAMPLES / leads, *_ORIGINS))
    last = count - 1 - (leads // 2 if count > 2 * leads else 0)
    firsts = held_out.numbers[np.unique(np.linspace(0, last, origins).round().astype(int))]
    samples = firsts[:, None] + np.arange(leads)
    return samples, _forecasts(record, network, samples, len(held_out.target))


def _forecasts(record: FreeRecord, network: Network, samples: Array, stop: int) -> Array:
    """Of each row of samples, from all before its first. Those from `stop` on are NaN."""
    pace, driven, first = record.steps_a_sample, bool(record.input_count), record.phases.test.start
    found = np.full((*samples.shape, record.output_count), np.nan)
    positions = [row[row < stop] * pace for row in samples]
    starts = np.maximum(np.floor((samples[:, 0] - 1) * pace + ROUNDING).astype(int) + 1, first)
    runs = [
        range(start, max(start, last_steps(own, driven)[-1] + 1))
        for start, own in zip(starts, positions, strict=True)
    ]
    for place, run in enumerate(rolling(network, record.blocks, first, runs)):
        before = np.array([network.output] * 2)
        outputs, _ = outputs_at(positions[place], run, before, runs[place].start, driven)
        found[place, : len(outputs)] = np.nan_to_num(
            outputs[:, : record.output_count], nan=math.inf
        )
    return found


class _AheadScorer(TaskScorer):
    def __init__(self, record: RecordAhead) -> None:
        self._record = record
        self._outputs: list[Array] = []

    def observe(self, block: Block, outputs: Array) -> None:
        self._outputs.append(outputs.copy())

    def task_scores(self, sample: Sample) -> TaskScores:
        held_out = _HeldOut(self._record)
        samples, horizon = held_out.numbers, self._record.horizon
        target, scored = held_out.target[samples], held_out.scored(samples)
        forecasts = {
            NETWORK: np.concatenate(self._outputs)[-len(samples) :],
            AUTOREGRESSION: Autoregression(held_out.inputs, held_out.target, held_out.cut).predict(
                samples
            ),
        }
        verdict = held_out.judge(np.maximum(samples - horizon, 0), samples[:, None], forecasts)
        if scored.any():
            for name in (PERSISTENCE, AUTOREGRESSION):
                verdict.scores[f"{name}_mae"] = (
                    verdict.arrays[f"errors.{name}"].sum() / scored.sum()
                )
            values = np.ma.masked_array(target, ~scored)
            squared = np.square(forecasts[NETWORK] - values).mean()
            verdict.scores["test_nrmse"] = math.sqrt(squared / values.var(axis=0).mean())
        drawn = {
            "truth": target,
            "test": forecasts[NETWORK],
            AUTOREGRESSION: forecasts[AUTOREGRESSION],
        }
        drawn[PERSISTENCE] = held_out.inputs[samples, : target.shape[1]]
        verdict.arrays |= {
            f"ahead_{name}": own[: _DRAWN[0], : _DRAWN[1]] for name, own in drawn.items()
        }
        verdict.arrays["first"] = samples[0]
        return verdict
