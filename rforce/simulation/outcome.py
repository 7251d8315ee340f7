"""Run an assembled trial and score it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.learners.base import Learner
from rforce.networks.base import Network
from rforce.signals import Block, Phase
from rforce.simulation.diagnosis import align, explain_failure
from rforce.simulation.forecasts import Forecasts
from rforce.simulation.loop import Observer, simulate
from rforce.simulation.preview import Preview
from rforce.simulation.scores import Scorer, has_failed, over_channels
from rforce.targets.base import Sample, Signal, TaskScores
from rforce.targets.record import FreeRecord


@dataclass
class Outcome:
    scores: dict[str, Any]
    """Columns of trials.csv."""
    arrays: dict[str, Arrays]
    """Small arrays under `channels`, `preview`, `task` and `units`."""
    learner_scores: dict[str, float]
    """Those that the learner gave, before any test."""


class Learned(NamedTuple):
    """What a learner has to say about its training."""

    scores: dict[str, float]
    arrays: Arrays
    errors: Arrays

    @classmethod
    def by(cls, learner: Learner) -> "Learned":
        with np.errstate(all="ignore"):
            return cls(learner.scores(), learner.arrays(), learner.train_errors())


Course = Callable[[Network, Learner, Signal, Sequence[Observer]], tuple[bool, Learned]]
"""Takes a trial through its phases. Gives whether it stayed finite, and what was learned."""


def _straight_through(
    network: Network, learner: Learner, signal: Signal, observers: Sequence[Observer]
) -> tuple[bool, Learned]:
    return simulate(network, learner, signal, observers), Learned.by(learner)


class _TestWatcher(Observer):
    """Shows the test phase to the task's scorer, and notes how far the trial came."""

    def __init__(self, signal: Signal) -> None:
        self.task_scorer = signal.task_scorer()
        self.last_step = 0

    def observe(self, phase: Phase, block: Block, outputs: Array) -> None:
        self.last_step = block.start + len(block) - 1
        if phase == Phase.TEST and np.isfinite(outputs).all():
            self.task_scorer.observe(block, outputs)


def run_and_score(
    network: Network,
    learner: Learner,
    signal: Signal,
    observers: Sequence[Observer] = (),
    run: Course | None = None,
) -> Outcome:
    """Run an assembled trial through its three phases.

    Args:
        network, learner, signal: as `assemble` has joined them.
        observers: further watchers, such as started probes.
        run: what takes it through the phases, if not `simulate`.

    Returns:
        Its `scores`, which are columns of trials.csv, and small `arrays` for figures.
    """
    scorer, preview, watcher = Scorer(signal), Preview(signal), _TestWatcher(signal)
    forecasts = [Forecasts(network, signal)] if isinstance(signal, FreeRecord) else []
    finite, learned = (run or _straight_through)(
        network, learner, signal, [scorer, preview, watcher, *forecasts, *observers]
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
            if forecasts:
                scored = forecasts[0].task_scores()
            scores |= scored.scores | network.scores()
            scores |= _diagnose(network, signal, scorer.test_sample(), scored, scores)
    task = learned.arrays | scored.arrays
    arrays = {"channels": channels, "preview": preview.arrays(), "task": task}
    scores |= learned.scores | scored.scores
    return Outcome(scores, arrays | {"units": signal.units().arrays()}, learned.scores)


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
        found["diagnosis"] = explanation or scored.reason or "missed the target"
    return found
