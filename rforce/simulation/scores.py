"""Run an assembled trial and score it, block by block, so that memory does not grow with it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.learners.base import Learner
from rforce.networks.base import Network
from rforce.signals import Block, Phase
from rforce.simulation.diagnosis import align, explain_failure, has_failed
from rforce.simulation.loop import Observer, TrainPhase, simulate
from rforce.simulation.preview import Preview
from rforce.state import Stateful
from rforce.targets.base import Sample, Signal, TaskScores
from rforce.targets.intervals import Backtest

_SAMPLE_VALUES = 2_000_000
"""A longer test phase is thinned for the baseline, the variance and the diagnosis."""


class Scorer(Observer, Stateful):
    """Sums the errors of each channel, and keeps a bounded sample of the test phase."""

    saved_state = ("_absolute", "_squared", "_uncounted")  # all that it has before the test

    def __init__(self, signal: Signal) -> None:
        self._signal = signal
        channels, test = signal.output_count, signal.phases.test
        self._absolute = np.zeros((len(Phase), channels))
        self._squared = np.zeros((len(Phase), channels))
        self._stride = max(1, math.ceil(len(test) * channels / _SAMPLE_VALUES))
        self._target = np.full((len(test[:: self._stride]), channels), np.nan)
        self._output = self._target.copy()
        self._uncounted = np.zeros((len(Phase), channels))
        self._counted = np.ones(self._target.shape, dtype=bool)

    def observe(self, phase: Phase, block: Block, outputs: Array) -> None:
        error = outputs - block.clean
        if block.counted is not None or block.real is not None:
            error[~block.scored] = 0
            self._uncounted[phase] += np.sum(~block.scored, axis=0)
        self._absolute[phase] += np.abs(error).sum(axis=0)
        self._squared[phase] += np.square(error).sum(axis=0)
        if phase == Phase.TEST:
            elapsed = block.start - self._signal.phases.test.start
            kept = slice(-elapsed % self._stride, None, self._stride)
            first = math.ceil(elapsed / self._stride)
            rows = slice(first, first + len(outputs[kept]))
            self._target[rows], self._output[rows] = block.clean[kept], outputs[kept]
            self._counted[rows] = block.scored[kept]

    def give_up(self, last_step: int) -> None:
        """Count the phases that a trial did not finish as infinitely wrong."""
        for phase, steps in zip(Phase, self._signal.phases, strict=True):
            if last_step < steps.stop:
                self._absolute[phase] = self._squared[phase] = np.inf
        self._uncounted[Phase.TEST] = 0
        for block in self._signal.blocks(self._signal.phases.test):  # for the baseline
            self.observe(Phase.TEST, block, np.full(block.clean.shape, np.inf))

    def test_sample(self) -> Sample:
        kept = self._counted.any(axis=1) if self._counted.any() else slice(None)
        return Sample(self._target[kept], self._output[kept], self._signal.dt * self._stride)

    def channels(self) -> Arrays:
        """Each score for each channel. A phase without steps has NaN."""
        steps = np.array([[len(phase)] for phase in self._signal.phases]) - self._uncounted
        steps[steps == 0] = np.nan
        mae, mse = self._absolute / steps, self._squared / steps
        target = np.ma.masked_array(self._target, ~self._counted)
        if not len(target):
            target = np.ma.masked_all((1, mae.shape[1]))
        return {
            "train_mae": mae[Phase.TRAIN],
            "train_mse": mse[Phase.TRAIN],
            "test_mae": mae[Phase.TEST],
            "test_mse": mse[Phase.TEST],
            "baseline_mae": np.abs(target - np.ma.median(target, axis=0))
            .mean(axis=0)
            .filled(np.nan),
            "variance": target.var(axis=0).filled(np.nan),
        }


def over_channels(channels: Arrays, counted: Array | None = None) -> dict[str, float]:
    """A trial's scores from those of its channels, or of those that count."""
    kept = slice(None) if counted is None else counted
    scores = {name: float(values[kept].mean()) for name, values in channels.items()}
    variance = scores["baseline_mse"] = scores.pop("variance")
    scores["test_nmse"] = scores["test_mse"] / variance if variance > 0 else math.nan
    return scores


@dataclass
class Outcome:
    scores: dict[str, Any]
    """Columns of trials.csv."""
    arrays: dict[str, Arrays]
    """Small arrays under `channels`, `preview`, `task` and `units`."""
    learner_scores: dict[str, float]
    """Those that the learner gave, before any test."""
    backtest: Backtest | None = None


class Learned(NamedTuple):
    """What a learner has to say about its training."""

    scores: dict[str, float]
    arrays: Arrays
    errors: Arrays

    @classmethod
    def by(cls, learner: Learner) -> "Learned":
        with np.errstate(all="ignore"):
            return cls(learner.scores(), learner.arrays(), learner.train_errors())


RunPhases = Callable[[Network, Learner, Signal, Sequence[Observer]], tuple[bool, Learned]]
"""Takes a trial through its phases. Gives whether it stayed finite, and what was learned."""


def _straight_through(
    network: Network, learner: Learner, signal: Signal, observers: Sequence[Observer]
) -> tuple[bool, Learned]:
    return simulate(network, learner, signal, observers), Learned.by(learner)


class _TestWatcher(Observer):
    """Shows the test phase to the task's scorer, and notes how far the trial came."""

    def __init__(
        self, network: Network, signal: Signal, retrain: Callable[[Signal], Network]
    ) -> None:
        self._network, self._test, self._retrain = network, signal.phases.test, retrain
        self.task_scorer = signal.task_scorer()
        self.last_step = 0

    def begin_block(self, phase: Phase, block: Block) -> None:
        if phase == Phase.TEST and block.start == self._test.start:
            self.task_scorer.begin_test(self._network)
            self.task_scorer.check_against(self._network, self._retrain)

    def observe(self, phase: Phase, block: Block, outputs: Array) -> None:
        self.last_step = block.start + len(block) - 1
        if phase == Phase.TEST and np.isfinite(outputs).all():
            self.task_scorer.observe(block, outputs)


def run_and_score(
    network: Network,
    learner: Learner,
    signal: Signal,
    observers: Sequence[Observer] = (),
    run: RunPhases | None = None,
) -> Outcome:
    """Run an assembled trial through its three phases.

    Args:
        network, learner, signal: as `assemble` has joined them.
        observers: further watchers, such as started probes.
        run: what takes it through the phases, if not `simulate`.

    Returns:
        Its `scores`, which are columns of trials.csv, and small `arrays` for figures.
    """
    scorer, preview = Scorer(signal), Preview(signal)
    watcher = _TestWatcher(
        network, signal, lambda control: learner.retrained(TrainPhase(control, observers))
    )
    finite, learned = (run or _straight_through)(
        network, learner, signal, [scorer, preview, watcher, *observers]
    )
    with np.errstate(all="ignore"):
        # An output whose square overflows has blown up as surely as one that is infinite.
        finite = finite and not np.isinf(scorer.channels()["test_mse"]).any()
        if not finite:
            scorer.give_up(watcher.last_step)
        channels = scorer.channels()
        for name, errors in learned.errors.items() if finite else ():
            channels[name] = errors[: signal.output_count]
        scores: dict[str, Any] = {"status": "ok", "failed": False, **over_channels(channels)}
        scored = TaskScores()
        if not finite:
            scores |= {"status": "diverged", "failed": True, "diagnosis": "blew up"}
        elif signal.phases.test:
            scored = watcher.task_scorer.task_scores(scorer.test_sample())
            scores |= over_channels(channels, scored.channels) | scored.scores | network.scores()
            scores |= _diagnose(network, signal, scorer.test_sample(), scored, scores)
    task = learned.arrays | scored.arrays
    arrays = {"channels": channels, "preview": preview.arrays(), "task": task}
    scores |= learned.scores | scored.scores
    return Outcome(
        scores, arrays | {"units": signal.units().arrays()}, learned.scores, scored.backtest
    )


def _diagnose(
    network: Network, signal: Signal, sample: Sample, scored: TaskScores, scores: dict[str, Any]
) -> dict[str, Any]:
    baseline = scores["baseline_mae"]
    failed = scored.failed
    if failed is None:
        failed = has_failed(scores["test_mae"], baseline)
    found: dict[str, Any] = {"failed": bool(failed), "diagnosis": network.condition() or ""}
    alignment = align(sample, signal.period) if signal.period else None
    if alignment is not None:
        # An output that does not resemble the target has no period to compare.
        drift = math.nan if has_failed(alignment.shape, baseline) else alignment.drift
        found |= {"drift": drift, "shape_mae": alignment.shape}
    if failed and not found["diagnosis"]:
        explanation = explain_failure(sample, alignment, baseline)
        if "freedom" in scored.arrays and explanation != "blew up":
            explanation = (
                None  # a flat output is the right one for noise, and the verdict says more
            )
        found["diagnosis"] = explanation or scored.reason or "missed the target"
    return found
