"""A record is played once. It is forecast running free, or predicted a fixed way ahead."""

import math
from dataclasses import replace
from typing import Self

import numpy as np

from rforce.arrays import Array
from rforce.preparation import Preparation
from rforce.signals import Block, Phases, Scaling
from rforce.targets.base import DecidingScore, Sample, Split, TaskScorer, TaskScores
from rforce.targets.forecasts import ForecastScorer
from rforce.targets.sampled import Record, Samples

_FOLDS = 4
_MOST_LAGS = 32
_MOST_REGRESSORS = 256
_MOST_ROWS = 20_000
_DRAWN = (600, 3)
"""The samples and the channels that are kept for a figure."""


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
        if not self.input_count:
            beside = ("validlyapunov_times", "baseline_samples", "valid_to_end")
            self.deciding_score = DecidingScore("valid_samples", True, beside)

    def block(self, start: int, stop: int) -> Block:
        block = super().block(start, stop)
        if self._clean is not None:
            block.clean = self._clean.block(start, stop).target
        return block

    def for_validation(self, fit: range, held_out: range) -> Self:
        twin = super().for_validation(fit, held_out)
        twin._clean = None  # a choice may rest only on what a learner sees
        return twin

    def task_scorer(self) -> TaskScorer:
        return ForecastScorer(self, self.lyapunov_time)

    def is_scored_as_a_whole(self) -> bool:
        return False

    def advice(self, learner: str) -> str:
        ahead = "A noisy record may still be predicted a fixed way ahead: try target.horizon=1."
        return super().advice(learner) or ("" if self.input_count else ahead)


class RecordAhead(Record):
    """A record whose inputs are its own true values, `horizon` samples earlier. A sample a step."""

    deciding_score = DecidingScore(
        "test_mae", False, ("persistence_mae", "autoregression_mae", "test_nrmse")
    )

    def __init__(self, dt: float, phases: Phases, samples: Samples, horizon: int) -> None:
        self._horizon = horizon
        units, values = samples.units, samples.values[0]
        outputs, seen = len(units.names), len(units.names) + len(units.inputs.scale)
        past = values[np.maximum(np.arange(len(values)) - horizon, 0), :seen]
        inputs = Scaling(*map(np.concatenate, zip(units.outputs, units.inputs, strict=True)))
        arranged = np.hstack([values[:, :outputs], past, values[:, seen:]])[None]
        units = replace(units, inputs=inputs)
        super().__init__(dt, phases, samples._replace(values=arranged, units=units))

    def preparation(self) -> Preparation:
        return Preparation(self.units(), horizon=self._horizon)

    def split(self) -> Split:
        return super().split()._replace(folds=_FOLDS)

    def baselines(self, block: Block) -> dict[str, Array]:
        return {"persistence": block.inputs.values[:, : self.output_count]}

    def task_scorer(self) -> TaskScorer:
        return _AheadScorer(self)

    def is_scored_as_a_whole(self) -> bool:
        return False


class _AheadScorer(TaskScorer):
    """The prediction has failed unless it beats both the best constant and persistence."""

    def __init__(self, signal: RecordAhead) -> None:
        self._signal = signal
        self._outputs: list[Array] = []

    def observe(self, block: Block, outputs: Array) -> None:
        self._outputs.append(outputs.copy())

    def task_scores(self, sample: Sample) -> TaskScores:
        phases = self._signal.phases
        whole = self._signal.block(0, phases.test.stop)
        target, past = whole.target[phases.test.start :], whole.inputs.values
        predicted = {
            "test": np.concatenate(self._outputs),
            "persistence": self._signal.baselines(whole)["persistence"][phases.test.start :],
            "autoregression": autoregression(past, whole.target, phases.test.start),
        }
        mae = {name: float(np.abs(own - target).mean()) for name, own in predicted.items()}
        constant = np.abs(target - np.median(target, axis=0)).mean()
        variance, reason = target.var(axis=0).mean(), ""
        if mae["test"] > max(min(constant, mae["persistence"]), 1e-9):
            reason = (
                f"did not beat {'a constant' if constant < mae['persistence'] else 'persistence'}"
            )
        scores = {f"{name}_mae": mae[name] for name in ("persistence", "autoregression")}
        squared = np.square(predicted["test"] - target).mean()
        scores["test_nrmse"] = math.sqrt(squared / variance) if variance else math.nan
        drawn = predicted | {"truth": target}
        arrays = {f"ahead_{name}": own[: _DRAWN[0], : _DRAWN[1]] for name, own in drawn.items()}
        return TaskScores(
            scores, bool(reason), reason, arrays | {"first": np.array(phases.test[0])}
        )


def autoregression(past: Array, target: Array, cut: int) -> Array:
    """A linear prediction of the target from `cut` on, from the latest rows of `past`.

    It is fitted before the cut, with the number of lags that Akaike's criterion prefers.
    """
    width = past.shape[1]
    most = max(1, min(_MOST_LAGS, _MOST_REGRESSORS // width, cut // (4 * width)))

    def lagged(rows: Array, lags: int) -> Array:
        columns = (past[np.maximum(rows - lag, 0)] for lag in range(lags))
        return np.hstack([np.ones((len(rows), 1)), *columns])

    rows = np.arange(min(most, cut - 1), cut)[-_MOST_ROWS:]
    fits = []
    for lags in sorted({min(2**power, most) for power in range(_MOST_LAGS.bit_length())}):
        regressors = lagged(rows, lags)
        weights = np.linalg.lstsq(regressors, target[rows])[0]
        squared = np.square(regressors @ weights - target[rows]).mean()
        fits.append((len(rows) * math.log(squared + 1e-300) + 2 * len(weights), lags, weights))
    _, lags, weights = min(fits, key=lambda fit: fit[0])
    later = np.arange(cut, len(target))
    parts = np.array_split(later, math.ceil(len(later) / _MOST_ROWS))
    return np.concatenate([lagged(part, lags) @ weights for part in parts])
