"""Pointwise errors, gathered block by block so that memory does not grow with the duration."""

import math

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.learners.validation import stretches
from rforce.signals import Block, Phase
from rforce.simulation.loop import Observer
from rforce.state import Stateful
from rforce.targets.base import Sample, Signal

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
        self._uncounted = np.zeros((len(Phase), 1))
        self._counted = np.ones(len(self._target), dtype=bool)

    def observe(self, phase: Phase, block: Block, outputs: Array) -> None:
        error = outputs - block.clean
        if block.counted is not None:
            error[~block.counted] = 0
            self._uncounted[phase] += np.sum(~block.counted)
        self._absolute[phase] += np.abs(error).sum(axis=0)
        self._squared[phase] += np.square(error).sum(axis=0)
        if phase == Phase.TEST:
            elapsed = block.start - self._signal.phases.test.start
            kept = slice(-elapsed % self._stride, None, self._stride)
            first = math.ceil(elapsed / self._stride)
            rows = slice(first, first + len(outputs[kept]))
            self._target[rows], self._output[rows] = block.clean[kept], outputs[kept]
            self._counted[rows] = True if block.counted is None else block.counted[kept]

    def give_up(self, last_step: int) -> None:
        """Count the phases that a trial did not finish as infinitely wrong."""
        for phase, steps in zip(Phase, self._signal.phases, strict=True):
            if last_step < steps.stop:
                self._absolute[phase] = self._squared[phase] = np.inf
        self._uncounted[Phase.TEST] = 0
        for steps in stretches(self._signal.phases.test):  # the baseline still needs the target
            block = self._signal.block(steps.start, steps.stop)
            self.observe(Phase.TEST, block, np.full(block.clean.shape, np.inf))

    def test_sample(self) -> Sample:
        kept = self._counted if self._counted.any() else slice(None)
        return Sample(self._target[kept], self._output[kept], self._signal.dt * self._stride)

    def channels(self) -> Arrays:
        """Each score for each channel. A phase without steps has NaN."""
        steps = np.array([[len(phase)] for phase in self._signal.phases]) - self._uncounted
        steps[steps == 0] = np.nan
        mae, mse = self._absolute / steps, self._squared / steps
        target = self.test_sample().target
        target = target if len(target) else np.full((1, mae.shape[1]), np.nan)
        return {
            "train_mae": mae[Phase.TRAIN],
            "train_mse": mse[Phase.TRAIN],
            "test_mae": mae[Phase.TEST],
            "test_mse": mse[Phase.TEST],
            "baseline_mae": np.abs(target - np.median(target, axis=0)).mean(axis=0),
            "variance": target.var(axis=0),
        }


def over_channels(channels: Arrays) -> dict[str, float]:
    """A trial's scores from those of its channels."""
    scores = {name: float(values.mean()) for name, values in channels.items()}
    variance = scores["baseline_mse"] = scores.pop("variance")
    scores["test_nmse"] = scores["test_mse"] / variance if variance > 0 else math.nan
    return scores


def has_failed(error: float, baseline: float) -> bool:
    """The usual rule: an MAE above half that of the best constant."""
    return error > max(baseline / 2, 1e-9)
