"""The one way to run a network through time: free, or with the target fed back."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.networks.base import Network
from rforce.signals import Block, Inputs


class Stretch(NamedTuple):
    """What a network did during one block."""

    block: Block
    outputs: Array
    """Steps × outputs."""
    rates: Array | None
    """Steps × the units that the readout sees, if they were asked for."""


def rollout(
    network: Network,
    blocks: Iterable[Block],
    fed_back: Callable[[Block], Array] | None = None,
    keep_rates: bool = False,
    stops: Sequence[int] = (),
    at_stop: Callable[[int], None] = lambda step: None,
) -> Iterator[Stretch]:
    """Run through the blocks with the weights frozen, for as long as the caller goes on asking.

    Args:
        fed_back: for teacher forcing, gives what takes the place of the output in a block. Without
            it, the network is handed nothing but the inputs.
        keep_rates: whether to keep the readout's rates at each step of teacher forcing.
        stops: the ascending numbers of the steps after which to call `at_stop`.
    """
    for block in blocks:
        if block.follows_reset:
            network.restart()
        rates = np.empty((len(block), network.readout.shape[1])) if keep_rates else None
        forced = fed_back(block) if fed_back else None
        if network.forecaster and forced is not None:
            forced = network.forecaster.fed(block, forced)
        first, last = (bisect_left(stops, block.start + end) for end in (0, len(block)))
        own = [step - block.start for step in stops[first:last]]
        yield Stretch(block, run_block(network, block.inputs, forced, rates, own, at_stop), rates)


def run_block(
    network: Network,
    inputs: Inputs,
    fed_back: Array | None = None,
    rates: Array | None = None,
    stops: Iterable[int] = (),
    at_stop: Callable[[int], None] = lambda step: None,
) -> Array:
    """Take a step for each row of the inputs, and return the outputs.

    The network runs in compiled code but for the ascending `stops`, after each of which `at_stop`
    is called. `fed_back` and `rates` are those of `Network.advance_forced`.
    """
    outputs, done = np.empty((len(inputs.values), len(network.output))), 0

    def advance(stop: int) -> None:
        if network.forecaster:
            seen = outputs[:0] if fed_back is None else fed_back
            network.forecaster.advance(network, inputs, outputs, range(done, stop), seen, rates)
        elif fed_back is None:
            network.advance(inputs, outputs, done, stop)
        else:
            network.advance_forced(inputs, outputs, done, stop, fed_back, rates)

    for step in stops:
        advance(step + 1)
        done = step + 1
        at_stop(step)
    if done < len(outputs):
        advance(len(outputs))
    return outputs


def taught(block: Block) -> Array:
    """The usual thing to feed back: the target, and any hints."""
    return block.taught


def drive(network: Network, blocks: Iterable[Block]) -> None:
    """Bring the network to the end of these blocks with their target fed back."""
    for _ in rollout(network, blocks, lambda block: block.target):
        pass


def checkpoint(network: Network) -> Arrays:
    """What `network.restore` needs to come back here, as long as J does not change."""
    snapshot = network.snapshot()
    return {name: array if name == "outgoing" else array.copy() for name, array in snapshot.items()}
