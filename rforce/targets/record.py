"""A record is played once. It is forecast running free, or predicted a fixed way ahead."""

import copy
import math
from dataclasses import replace
from typing import Any, Self

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.networks.base import Network
from rforce.networks.rollout import checkpoint, drive, rollout
from rforce.signals import Block, Phases, Scaling
from rforce.targets.base import DecidingScore, Sample, Signal, Split, TaskScorer, TaskScores
from rforce.targets.baselines import Autoregression, naive_forecasts
from rforce.targets.forecasts import ValidTime, spread_of
from rforce.targets.sampled import ROUNDING, Record, Samples, last_steps, outputs_at
from rforce.targets.skill import AUTOREGRESSION, NETWORK, PERSISTENCE, judge

_FOLDS = 4
_MOST_FORECASTS = 400
_APART = 20
"""The forecasts that should fit into a test without overlapping."""
_FEWEST_SAMPLES = 8
_DRAWN = (600, 3)
"""The samples and the channels that are kept for a figure."""
_SKILL = ("skill", "best_baseline", "autoregression_skill")


class FreeRecord(Record):
    """A record that the network continues by itself.

    Args:
        lyapunov_time: in samples, if it is known.
        clean: samples × channels, the target without its noise.
    """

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
        self._clean = None
        if clean is not None:
            self._clean = Record(dt, phases, samples._replace(values=clean[None]))
        beside = ("valid_lyapunov_times", "baseline_samples", "valid_to_end", *_SKILL)
        self.deciding_score = DecidingScore("valid_samples", True, beside)
        if self.input_count:
            self.deciding_score = DecidingScore("test_mae", False, _SKILL)

    def block(self, start: int, stop: int) -> Block:
        block = super().block(start, stop)
        if self._clean is not None:
            block.clean = self._clean.block(start, stop).target
        return block

    def channel(self, index: int) -> Signal:
        clean = None if self._clean is None else self._clean.samples.values[0, :, index, None]
        return FreeRecord(
            self.dt, self.phases, self.samples.channel(index), self.lyapunov_time, clean
        )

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


class _HeldOut:
    """A record's held-out samples, on which forecasts are set against the baselines."""

    def __init__(self, record: Record) -> None:
        test, samples = record.phases.test, record.samples
        first = math.ceil((test.start - 1) / record.steps_a_sample - ROUNDING) + 1
        stop = math.floor((test.stop - 1) / record.steps_a_sample + ROUNDING) + 1
        self.numbers = np.arange(max(first, 1), stop)
        self.cut = max(first, 1)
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

    def judge(self, origins: Array, samples: Array, forecasts: Arrays) -> TaskScores:
        """`samples` is origins × leads, and each forecast is that × channels."""
        pairs = np.repeat(origins, samples.shape[1]), samples.ravel()
        scored, truth = self.scored(samples), self.target[samples]
        forecasts = forecasts | naive_forecasts(self._observed, self._smooth, *pairs)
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
        start = checkpoint(self._network)
        verdict = self._verdict(held_out)
        self._network.restore(start)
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

    def _verdict(self, held_out: _HeldOut) -> TaskScores:
        """Each forecast runs for a quarter of a typical period, if the test has room for enough."""
        record, count = self._record, len(held_out.numbers)
        period = record.samples.typical_period / record.samples.units.sample_dt
        length = max(1, min(round(period / 4), count // _APART))
        stride = max(math.ceil(length / 4), math.ceil(count / _MOST_FORECASTS))
        origins = held_out.numbers[: count - length + 1 : stride] - 1
        samples = origins[:, None] + np.arange(1, length + 1)
        past = np.hstack([_delayed(held_out.target, 1), held_out.inputs])
        linear = Autoregression(past, held_out.target, held_out.cut).run_free(origins, length)
        forecasts = {NETWORK: self._forecasts(origins, samples), AUTOREGRESSION: linear}
        verdict = held_out.judge(origins, samples, forecasts)
        verdict.scores["skill_samples"] = length
        return verdict

    def _forecasts(self, origins: Array, samples: Array) -> Array:
        network, record, found = self._network, self._record, []
        reached, driven = record.phases.test.start, bool(record.input_count)
        for origin, positions in zip(origins, samples * record.steps_a_sample, strict=True):
            start = max(reached, math.floor(origin * record.steps_a_sample + ROUNDING) + 1)
            drive(network, record.blocks(range(reached, start)))
            moment, reached = checkpoint(network), start
            run = rollout(
                network,
                record.blocks(range(start, max(start, last_steps(positions, driven)[-1] + 1))),
            )
            outputs, _ = outputs_at(positions, run, np.array([network.output] * 2), start, driven)
            found.append(outputs[:, : record.output_count])
            network.restore(moment)
        return np.nan_to_num(found, nan=math.inf)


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
