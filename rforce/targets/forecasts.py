"""How long a forecast stays valid, for a record's test and for validation."""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.networks.base import Network
from rforce.networks.rollout import Stretch, checkpoint, drive, rollout
from rforce.signals import Block
from rforce.targets.base import BLOCK, evenly_spaced
from rforce.targets.chaos import VALID_ERROR
from rforce.targets.sampled import ROUNDING, SampledSignal

SHORT_BLOCK = 64
"""For a run that is stopped once it has lost the target."""
_STARTS = 5
_DRAWN = (1500, 3)
"""The most points and channels that are kept for a figure."""


def spread_of(values: Array, constant: float = 1.0) -> Array:
    """Each channel's standard deviation, or `constant` if it has none."""
    spread = values.std(axis=0)
    return np.where(spread > 1e-12, spread, constant)


def relative_errors(outputs: Array, block: Block, spread: Array) -> Array:
    """At each step, the RMS over the channels of the error in standard deviations.

    `outputs` is steps × outputs, or a stack of those. A value that only fills a gap is left out, as
    is a channel whose spread is infinite. A step with nothing left has 0.
    """
    scored = _scored(block, spread)
    channels = scored.shape[1]
    errors = np.where(scored, (outputs[..., :channels] - block.clean) / spread[:channels], 0)
    return np.sqrt(np.square(errors).sum(axis=-1) / np.maximum(scored.sum(axis=1), 1))


def _scored(block: Block, spread: Array) -> Array:
    return block.scored & np.isfinite(spread[: block.clean.shape[1]])


def errors_while_valid(
    forecast: Iterable[tuple[Block, Array]], spread: Array
) -> tuple[Array, bool]:
    """The relative errors of the scored steps until one is too large, and whether none was.

    No further block is asked for.
    """
    found = []
    for block, outputs in forecast:
        errors = relative_errors(outputs, block, spread)[_scored(block, spread).any(axis=1)]
        found.append(errors[: np.argmin(np.append(errors <= VALID_ERROR, False))])
        if len(found[-1]) < len(errors):
            return np.concatenate(found), False
    return np.concatenate(found), True


def valid_errors(network: Network, blocks: Iterable[Block], spread: Array) -> tuple[Array, bool]:
    """`errors_while_valid` of a free run."""
    return errors_while_valid((stretch[:2] for stretch in rollout(network, blocks)), spread)


def persistence_length(last: Array, blocks: Iterable[Block], spread: Array) -> int:
    """For how many steps this last value stays a valid forecast."""
    return len(errors_while_valid(((block, last) for block in blocks), spread)[0])


def rolling(
    network: Network, blocks: Callable[[range], Iterable[Block]], first: int, runs: Iterable[range]
) -> Iterator[Iterator[Stretch]]:
    """A free run through each of these, with the target fed back from step `first` up to it.

    Their starts must ascend. The network is left as it was.
    """
    before = checkpoint(network)
    for run in runs:
        drive(network, blocks(range(first, run.start)))
        moment, first = checkpoint(network), run.start
        yield rollout(network, blocks(run))
        network.restore(moment)
    network.restore(before)


class ValidTime:
    """Forecasts from several starts in the test phase, which change the network that is given.

    It is fed the record up to a start, and nothing of what follows it.

    Args:
        spread: of each channel, by which its errors are divided.
    """

    def __init__(self, network: Network, signal: SampledSignal, spread: Array) -> None:
        self._network, self._signal, self._spread = network, signal, spread
        self._moments = self._checkpoints()

    def _checkpoints(self) -> dict[int, Arrays]:
        """The network at each start. Without feedback, no context can bring it to a later one."""
        network, test, pace = self._network, self._signal.phases.test, self._signal.steps_a_sample
        moments, reached = {}, test.start
        for start in evenly_spaced(test, _STARTS if network.feedback.any() else 1, 0.5):
            if start > reached:  # just after a sample, or interpolation would give away the next
                sample = math.floor((start - 1) / pace + ROUNDING)
                start = max(reached, math.floor(sample * pace + ROUNDING) + 1)
            drive(network, self._signal.blocks(range(reached, start)))
            moments[start], reached = checkpoint(network), start
        return moments

    def scores(self) -> tuple[dict[str, float], Arrays]:
        """Columns of trials.csv, and arrays for figures."""
        signal, found = self._signal, []
        for start, moment in self._moments.items():
            self._network.restore(moment)
            ahead = range(start, signal.phases.test.stop)
            errors, to_end = valid_errors(
                self._network, signal.blocks(ahead, SHORT_BLOCK), self._spread
            )
            last = signal.block(max(start - 1, 0), max(start, 1)).target
            found.append(
                (len(errors), persistence_length(last, signal.blocks(ahead), self._spread), to_end)
            )
        means = np.mean(found, axis=0) / [signal.steps_a_sample, signal.steps_a_sample, 1]
        names = ("valid_samples", "baseline_samples", "valid_to_end")
        return dict(zip(names, means.tolist(), strict=True)), self._drawn(max(found)[0])

    def _drawn(self, longest: int) -> Arrays:
        """Each forecast's error against lead time, and the first forecast beside the truth."""
        signal, test = self._signal, self._signal.phases.test
        length = max(round(1.5 * longest), round(100 * signal.steps_a_sample))
        stride = math.ceil(min(length, len(test)) / _DRAWN[0])
        lead = np.arange(0, min(length, len(test)), stride)
        errors = np.full((len(lead), len(self._moments)), np.nan)
        arrays: Arrays = {}
        for place, (start, moment) in enumerate(self._moments.items()):
            self._network.restore(moment)
            blocks = signal.blocks(range(start, test.stop)[:length], stride * BLOCK)
            kept = [
                [
                    each[::stride]
                    for each in (
                        block.clean,
                        outputs,
                        relative_errors(outputs, block, self._spread),
                    )
                ]
                for block, outputs, _ in rollout(self._network, blocks)
            ]
            truth, output, relative = map(np.concatenate, zip(*kept, strict=True))
            errors[: len(truth), place] = relative
            if not arrays:
                drawn = min(truth.shape[1], _DRAWN[1])
                arrays = {"forecast_truth": truth[:, :drawn], "forecast_output": output[:, :drawn]}
        return arrays | {"lead": (lead + 1) / signal.steps_a_sample, "lead_errors": errors}
