"""Run an assembled trial and score it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rforce.analysis.diagnosis import align, explain_failure
from rforce.analysis.preview import Preview
from rforce.analysis.scores import Scorer, has_failed, over_channels
from rforce.arrays import Array, Arrays
from rforce.learners.base import Learner
from rforce.networks.base import Network
from rforce.signals import Block, Phase
from rforce.targets.base import Judgement, Sample, Signal
from rforce.training import Observer, simulate


@dataclass
class Outcome:
    scores: dict[str, Any]
    """Columns of trials.csv."""
    arrays: dict[str, Arrays]
    """Small arrays under `channels`, `preview` and `judge`."""


class _Referee(Observer):
    """Shows the test phase to the task's judge, and notes how far the trial came."""

    def __init__(self, signal: Signal) -> None:
        self.judge = signal.judge()
        self.last_step = 0

    def observe(self, phase: Phase, block: Block, outputs: Array) -> None:
        self.last_step = block.start + len(block) - 1
        if phase == Phase.TEST and np.isfinite(outputs).all():
            self.judge.observe(block, outputs)


def run_and_score(
    network: Network, learner: Learner, signal: Signal, observers: Sequence[Observer] = ()
) -> Outcome:
    scorer, preview, referee = Scorer(signal), Preview(signal), _Referee(signal)
    finite = simulate(network, learner, signal, [scorer, preview, referee, *observers])
    with np.errstate(all="ignore"):
        # An output whose square overflows has blown up as surely as one that is infinite.
        finite = finite and not np.isinf(scorer.channels()["test_mse"]).any()
        if not finite:
            scorer.give_up(referee.last_step)
        channels = scorer.channels()
        scores: dict[str, Any] = {"status": "ok", "failed": False, **over_channels(channels)}
        judgement = Judgement()
        if not finite:
            scores |= {"status": "diverged", "failed": True, "diagnosis": "blew up"}
        elif signal.phases.test:
            judgement = referee.judge.judgement(scorer.test_sample())
            scores |= judgement.scores | network.scores()
            scores |= _diagnose(network, signal, scorer.test_sample(), judgement, scores)
    arrays = {"channels": channels, "preview": preview.arrays(), "judge": judgement.arrays}
    return Outcome(scores | learner.scores(), arrays)


def _diagnose(
    network: Network, signal: Signal, sample: Sample, judgement: Judgement, scores: dict[str, Any]
) -> dict[str, Any]:
    baseline = scores["baseline_mae"]
    failed = judgement.failed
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
        found["diagnosis"] = explanation or judgement.reason or "missed the target"
    return found
