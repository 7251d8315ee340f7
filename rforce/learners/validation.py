"""Validation inside the train phase: which steps are held out, and how a free run is checked."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from rforce.arrays import Array
from rforce.networks.base import Network
from rforce.signals import Block
from rforce.targets.chaos import VALID_ERROR

Source = Callable[[range], Block]
"""Gives some steps of a task. A `Rehearsal`'s `block` gives none but the train phase's."""

BLOCK = 512
_SHORT_BLOCK = 64


def split(train: range) -> tuple[range, range]:
    """The steps to fit to, and the last fifth, to validate on."""
    cut = len(train) - math.ceil(len(train) / 5)
    return train[:cut], train[cut:]


def starts(steps: range, count: int, share: float) -> list[int]:
    """Where forecasts begin: spread evenly over this share of the steps, from the first on."""
    return sorted({steps.start + int(n) for n in np.linspace(0, share * len(steps), count)})


def stretches(steps: range, length: int = BLOCK) -> Iterator[range]:
    for start in steps[::length]:
        yield range(start, min(start + length, steps.stop))


def blocks(source: Source, steps: range, length: int = BLOCK) -> Iterator[Block]:
    return map(source, stretches(steps, length))


def free_run(
    network: Network, source: Source, steps: range, length: int = BLOCK
) -> Iterator[tuple[Block, Array]]:
    """Each block with the network's outputs. The network is given nothing but the inputs."""
    for block in blocks(source, steps, length):
        outputs = np.empty((len(block), len(network.output)))
        network.advance(block.inputs, outputs, 0, len(block))
        yield block, outputs


def relative_errors(outputs: Array, target: Array, spread: Array) -> Array:
    """At each step, the RMS over the target's channels of the error in standard deviations."""
    errors = (outputs[:, : target.shape[1]] - target) / spread[: target.shape[1]]
    return np.sqrt(np.mean(np.square(errors), axis=1))


def valid_length(errors: Array) -> int:
    """How many of these relative errors come before the first that is too large."""
    return int(np.argmin(np.append(errors <= VALID_ERROR, False)))


def outlasts(valid: float, holding: float) -> bool:
    """Whether forecasts were valid for three times as long as holding the last value was."""
    return valid > 3 * max(holding, 1)


def errors_while_valid(network: Network, source: Source, steps: range, spread: Array) -> Array:
    """The relative errors of a free run, which stops once it has lost the target."""
    found = []
    for block, outputs in free_run(network, source, steps, _SHORT_BLOCK):
        errors = relative_errors(outputs, block.clean, spread)
        found.append(errors[: valid_length(errors)])
        if len(found[-1]) < len(block):
            break
    return np.concatenate(found)


def holding_length(source: Source, steps: range, spread: Array) -> int:
    """For how many of these steps the value before them stays a valid forecast."""
    last = source(range(max(steps.start - 1, 0), max(steps.start, 1))).target
    held = 0
    for block in blocks(source, steps):
        length = valid_length(relative_errors(last, block.clean, spread))
        held += length
        if length < len(block):
            break
    return held


def spread_of(values: Array) -> Array:
    """Each channel's standard deviation, or 1 if it is constant."""
    spread = values.std(axis=0)
    return np.where(spread > 1e-12, spread, 1.0)
