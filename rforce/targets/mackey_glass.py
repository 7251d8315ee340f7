"""The Mackey-Glass series of the composite FORCE paper."""

import math
from typing import Literal

import numpy as np

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.kernels.orbits import continue_mackey_glass
from rforce.part import Positive
from rforce.preparation import Preparation
from rforce.signals import Block, Inputs, Timing
from rforce.streams import Streams
from rforce.targets.base import DecidingScore, Sample, Signal, Target, TaskScorer, TaskScores
from rforce.targets.chaos import ChaosScorer, Orbit
from rforce.targets.skill import in_words

_STEP = 0.1
_DELAY_STEPS = 170
_HISTORY = 1.2


class MackeyGlass(Target):
    """The Mackey-Glass series with a delay of 17. While training, it is also the input."""

    mode: Literal["driven", "free"] = "driven"
    """The input in the test phase: the true series (`driven`) or the last output (`free`)."""
    speed: Positive = 1.0
    """The system's time units that pass in a second. The default durations follow it."""
    must_beat: Literal["persistence", "constant"] = "persistence"
    """When driven: the better of persistence and a constant, or half the best constant's MAE."""
    delayed_input: bool = False
    """The input is the series one step late, as the last output is in a free test."""

    numerics_version = 2
    added_settings = {"must_beat": "constant", "delayed_input": False}

    def signal(self, timing: Timing, streams: Streams) -> Signal:
        return _MackeyGlassSignal(self, timing)


def _extend(rows: Array, known: int) -> None:
    continue_mackey_glass(rows, known, _STEP, _DELAY_STEPS)


class _MackeyGlassSignal(Signal):
    input_count = 1

    def __init__(self, target: MackeyGlass, timing: Timing) -> None:
        super().__init__(timing.dt, timing.phases(0, 600 / target.speed, 600 / target.speed), 1)
        self._is_free = target.mode == "free"
        self._is_papers_rule = target.must_beat == "constant"
        self._is_delayed = target.delayed_input
        self._step = _STEP / target.speed
        self._history = np.full((_DELAY_STEPS + 1, 1), _HISTORY)
        self._orbit = Orbit(self._history, _extend, self._step)
        if self._is_free:
            self.deciding_score = DecidingScore("valid_time", True)
        elif not self._is_papers_rule:
            self.deciding_score = DecidingScore("test_mae", False, ("skill", "best_baseline"))

    def block(self, start: int, stop: int) -> Block:
        steps = np.arange(start, stop)
        values = self._orbit.at(np.arange(start - 1, stop).clip(0) * self.dt)
        series, given = values[1:], values[:-1] if self._is_delayed else values[1:]
        withheld = self._is_free & (steps >= self.phases.test.start)
        return Block(start, series, inputs=Inputs.dense(np.where(withheld[:, None], 0.0, given)))

    def task_scorer(self) -> TaskScorer:
        spacing, lag = 5 * self._step, _DELAY_STEPS * self._step
        orbit = Orbit(self._history, _extend, self._step, transient=30 * lag)
        attractor = orbit.at(np.arange(20_000) * spacing)
        if self._is_free:
            return ChaosScorer(self.dt, attractor, spacing, lag)
        before_test = max(self.phases.test.start - 1, 0)
        last_input = self.block(before_test, before_test + 1).target
        return _DrivenScorer(self.dt, attractor, spacing, lag, last_input, self._is_papers_rule)

    def preparation(self) -> Preparation:
        return Preparation(self.units(), closes_loop=self._is_free)

    def check_rehearsal(self, learner: str) -> None:
        if self._is_free:
            raise InputError(
                f"learner={learner} cannot validate a task whose input is replaced by the output "
                "in the test phase. Use target.mode=driven, learner=force, or target=chaotic "
                "target.system=mackey_glass."
            )

    def resolution(self) -> float:
        return 5 * self._step


class _DrivenScorer(ChaosScorer):
    """The baseline repeats the last input. Under the paper's rule, it need not be beaten."""

    def __init__(
        self,
        dt: float,
        attractor: Array,
        attractor_dt: float,
        lag: float,
        last_input: Array,
        is_papers_rule: bool,
    ) -> None:
        super().__init__(dt, attractor, attractor_dt, lag)
        self._last_input, self._is_papers_rule = last_input, is_papers_rule
        self._steps, self._absolute, self._squared, self._error = 0, 0.0, 0.0, 0.0

    def observe(self, block: Block, outputs: Array) -> None:
        super().observe(block, outputs)
        changes = np.diff(block.target, axis=0, prepend=self._last_input)
        self._last_input = block.target[-1:]
        self._steps += len(block)
        self._error += float(np.abs(outputs - block.target).sum())
        self._absolute += float(np.abs(changes).sum())
        self._squared += float(np.square(changes).sum())

    def task_scores(self, sample: Sample) -> TaskScores:
        scored = super().task_scores(sample)
        persistence = self._absolute / self._steps
        scored.scores["baseline_mae"] = persistence
        scored.scores["baseline_mse"] = self._squared / self._steps
        constant = float(np.abs(sample.target - np.median(sample.target)).mean())
        error = self._error / self._steps
        if self._is_papers_rule:
            scored.failed = bool(np.abs(sample.output - sample.target).mean() > constant / 2)
            scored.reason = "did not follow its input" if scored.failed else ""
            return scored
        best = "constant" if constant < persistence else "persistence"
        lowest = min(constant, persistence)
        scored.scores |= {
            "skill": 1 - error / lowest if lowest else math.nan,
            "best_baseline": best,
        }
        scored.failed = error >= lowest
        scored.reason = f"did not beat {in_words(best)}" if scored.failed else ""
        return scored
