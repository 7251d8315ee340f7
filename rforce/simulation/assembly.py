"""Build a fresh trial from its parts."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rforce.initializers.base import Initializer, Wiring
from rforce.learners.base import Learner
from rforce.networks.base import Network
from rforce.signals import Timing
from rforce.simulation.loop import assemble
from rforce.streams import Streams
from rforce.targets.base import Signal, Target
from rforce.targets.one_channel import OneChannel


@dataclass
class Setup:
    """A trial that is assembled and about to run."""

    network: Network
    learner: Learner
    signal: Signal
    g: float
    streams: Streams
    wiring: Wiring | None
    """What the initializer gave, or None for a loaded model. Probes see it in `start` only."""
    intact: Any = None
    """After a test with damage, the model as it was just before."""


def open_signal(target: Target, timing: Timing, seed: int, channel: int | None = None) -> Signal:
    signal = target.signal(timing, Streams(seed))
    return signal if channel is None else OneChannel(signal, channel)


def build(
    network: Network,
    initializer: Initializer,
    learner: Learner,
    signal: Signal,
    g: float,
    seed: int,
) -> Setup:
    streams = Streams(seed)
    wiring = initializer.wiring(network.size, g, streams.generator("recurrent"))
    if isinstance(wiring.recurrent, np.ndarray) and wiring.recurrent.shape != (network.size,) * 2:
        shape = wiring.recurrent.shape
        raise ValueError(f"The initializer gave a {shape} matrix for {network.size} units.")
    assemble(network, wiring, learner, signal, streams)
    return Setup(network, learner, signal, g, streams, wiring)
