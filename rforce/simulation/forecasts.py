"""Score a record by how long forecasts stay valid, from several starts in its test phase."""

import copy
import math

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.learners import validation
from rforce.networks.base import Network
from rforce.networks.forcing import checkpoint, drive
from rforce.signals import Block, Phase
from rforce.simulation.loop import Observer
from rforce.targets.base import TaskScores
from rforce.targets.record import FreeRecord

_STARTS = 5
_DRAWN = (1500, 3)
"""The most points and channels that are kept for a figure."""


class Forecasts(Observer):
    """Works on a copy of the network, so the trial's own test phase sees nothing of the target.

    The copy is fed the record up to a start, and nothing of what follows it.
    """

    def __init__(self, network: Network, signal: FreeRecord) -> None:
        self._original, self._signal = network, signal
        self._steps_a_sample = signal.units().sample_dt / signal.dt

    def begin_block(self, phase: Phase, block: Block) -> None:
        if phase == Phase.TEST and block.start == self._signal.phases.test.start:
            self._network = copy.deepcopy(self._original)

    def _block(self, steps: range) -> Block:
        return self._signal.block(steps.start, steps.stop)

    def task_scores(self) -> TaskScores:
        network, test = self._network, self._signal.phases.test
        before = range(test.start)[-(2**16) :] or test
        spread = validation.spread_of(self._block(before).target)
        moments, valid, holding = self._moments(), [], []
        for start, moment in moments.items():
            network.restore(moment)
            ahead = range(start, test.stop)
            valid.append(len(validation.errors_while_valid(network, self._block, ahead, spread)))
            holding.append(validation.holding_length(self._block, ahead, spread))
        to_end = [start + steps == test.stop for start, steps in zip(moments, valid, strict=True)]
        samples = float(np.mean(valid)) / self._steps_a_sample
        scores = {
            "valid_samples": samples,
            "baseline_samples": float(np.mean(holding)) / self._steps_a_sample,
            "valid_to_end": float(np.mean(to_end)),
        }
        if self._signal.lyapunov_time:
            scores["valid_lyapunov_times"] = samples / self._signal.lyapunov_time
        lasts = all(to_end) or validation.outlasts(samples, scores["baseline_samples"])
        # Noise can end a good forecast at once, so the usual rule may still pass the trial.
        failed = False if lasts and not self._signal.input_count else None
        reason = "" if self._signal.input_count else "lost the target at once"
        return TaskScores(scores, failed, reason, self._drawn(moments, max(valid), spread))

    def _moments(self) -> dict[int, Arrays]:
        """The network at each start. Without feedback, no context can bring it to a later one."""
        network, test = self._network, self._signal.phases.test
        moments, reached = {}, test.start
        for start in validation.starts(test, _STARTS if network.feedback.any() else 1, 0.5):
            if start > reached:  # just after a sample, or interpolation would give away the next
                sample = math.floor((start - 1) / self._steps_a_sample + 1e-6)
                start = max(reached, math.floor(sample * self._steps_a_sample + 1e-6) + 1)
            for block in validation.blocks(self._block, range(reached, start)):
                drive(network, block.inputs, block.target)
            moments[start], reached = checkpoint(network), start
        return moments

    def _drawn(self, moments: dict[int, Arrays], longest: int, spread: Array) -> Arrays:
        """Each forecast's error against lead time, and the first forecast beside the truth."""
        network, test = self._network, self._signal.phases.test
        length = max(round(1.5 * longest), round(100 * self._steps_a_sample))
        stride = math.ceil(min(length, len(test)) / _DRAWN[0])
        lead = np.arange(0, min(length, len(test)), stride)
        errors = np.full((len(lead), len(moments)), np.nan)
        arrays: Arrays = {}
        for place, (start, moment) in enumerate(moments.items()):
            network.restore(moment)
            ahead = range(start, test.stop)[:length]
            run = validation.free_run(network, self._block, ahead, stride * validation.BLOCK)
            kept = [(block.clean[::stride], outputs[::stride]) for block, outputs in run]
            truth, output = map(np.concatenate, zip(*kept, strict=True))
            errors[: len(truth), place] = validation.relative_errors(output, truth, spread)
            if not arrays:
                drawn = min(truth.shape[1], _DRAWN[1])
                arrays = {"forecast_truth": truth[:, :drawn], "forecast_output": output[:, :drawn]}
        return arrays | {"lead": (lead + 1) / self._steps_a_sample, "lead_errors": errors}
