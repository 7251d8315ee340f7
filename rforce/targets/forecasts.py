"""How long a forecast stays valid, for a record's test and for validation."""

import copy
import math
from collections.abc import Iterable

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.networks.base import Network
from rforce.networks.rollout import checkpoint, drive, rollout
from rforce.signals import Block
from rforce.targets.base import BLOCK, Sample, Signal, TaskScorer, TaskScores, evenly_spaced
from rforce.targets.chaos import VALID_ERROR

SHORT_BLOCK = 64
"""For a run that is stopped once it has lost the target."""
_STARTS = 5
_DRAWN = (1500, 3)
"""The most points and channels that are kept for a figure."""


def spread_of(values: Array) -> Array:
    """Each channel's standard deviation, or 1 if it is constant."""
    spread = values.std(axis=0)
    return np.where(spread > 1e-12, spread, 1.0)


def relative_errors(outputs: Array, target: Array, spread: Array) -> Array:
    """At each step, the RMS over the target's channels of the error in standard deviations."""
    errors = (outputs[:, : target.shape[1]] - target) / spread[: target.shape[1]]
    return np.sqrt(np.mean(np.square(errors), axis=1))


def errors_while_valid(forecast: Iterable[tuple[Block, Array]], spread: Array) -> Array:
    """The relative errors before the first that is too large. No further block is asked for."""
    found = []
    for block, outputs in forecast:
        errors = relative_errors(outputs, block.clean, spread)
        found.append(errors[: np.argmin(np.append(errors <= VALID_ERROR, False))])
        if len(found[-1]) < len(block):
            break
    return np.concatenate(found)


def valid_errors(network: Network, blocks: Iterable[Block], spread: Array) -> Array:
    """`errors_while_valid` of a free run."""
    return errors_while_valid((stretch[:2] for stretch in rollout(network, blocks)), spread)


def persistence_length(last: Array, blocks: Iterable[Block], spread: Array) -> int:
    """For how many steps this last value stays a valid forecast."""
    return len(errors_while_valid(((block, last) for block in blocks), spread))


def outlasts(valid: float, persistence: float) -> bool:
    """Whether forecasts were valid for three times as long as persistence was."""
    return valid > 3 * max(persistence, 1)


class ForecastScorer(TaskScorer):
    """Forecasts from several starts in the test phase, by a copy of the network.

    The copy is fed the record up to a start, and nothing of what follows it.
    """

    def __init__(self, signal: Signal, lyapunov_time: float | None) -> None:
        self._signal, self._lyapunov_time = signal, lyapunov_time
        self._steps_a_sample = signal.units().sample_dt / signal.dt

    def begin_test(self, network: Network) -> None:
        self._network = copy.deepcopy(network)

    def task_scores(self, sample: Sample) -> TaskScores:
        network, signal, test = self._network, self._signal, self._signal.phases.test
        before = range(test.start)[-(2**16) :] or test
        spread = spread_of(signal.block(before.start, before.stop).target)
        moments, valid, held = self._moments(), [], []
        for start, moment in moments.items():
            network.restore(moment)
            ahead = range(start, test.stop)
            valid.append(len(valid_errors(network, signal.blocks(ahead, SHORT_BLOCK), spread)))
            last = signal.block(max(start - 1, 0), max(start, 1)).target
            held.append(persistence_length(last, signal.blocks(ahead), spread))
        to_end = [start + steps == test.stop for start, steps in zip(moments, valid, strict=True)]
        samples = float(np.mean(valid)) / self._steps_a_sample
        scores = {
            "valid_samples": samples,
            "baseline_samples": float(np.mean(held)) / self._steps_a_sample,
            "valid_to_end": float(np.mean(to_end)),
        }
        if self._lyapunov_time:
            scores["valid_lyapunov_times"] = samples / self._lyapunov_time
        lasts = all(to_end) or outlasts(samples, scores["baseline_samples"])
        # Noise can end a good forecast at once, so the usual rule may still pass the trial.
        failed = False if lasts and not signal.input_count else None
        reason = "" if signal.input_count else "lost the target at once"
        return TaskScores(scores, failed, reason, self._drawn(moments, max(valid), spread))

    def _moments(self) -> dict[int, Arrays]:
        """The network at each start. Without feedback, no context can bring it to a later one."""
        network, test = self._network, self._signal.phases.test
        moments, reached = {}, test.start
        for start in evenly_spaced(test, _STARTS if network.feedback.any() else 1, 0.5):
            if start > reached:  # just after a sample, or interpolation would give away the next
                sample = math.floor((start - 1) / self._steps_a_sample + 1e-6)
                start = max(reached, math.floor(sample * self._steps_a_sample + 1e-6) + 1)
            drive(network, self._signal.blocks(range(reached, start)))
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
            run = rollout(
                network, self._signal.blocks(range(start, test.stop)[:length], stride * BLOCK)
            )
            kept = [(block.clean[::stride], outputs[::stride]) for block, outputs, _ in run]
            truth, output = map(np.concatenate, zip(*kept, strict=True))
            errors[: len(truth), place] = relative_errors(output, truth, spread)
            if not arrays:
                drawn = min(truth.shape[1], _DRAWN[1])
                arrays = {"forecast_truth": truth[:, :drawn], "forecast_output": output[:, :drawn]}
        return arrays | {"lead": (lead + 1) / self._steps_a_sample, "lead_errors": errors}
