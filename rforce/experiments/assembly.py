"""Build a fresh trial from its parts. This is numerical code: a trial's id covers it."""

import numpy as np

from rforce.analysis.probes.base import Setup
from rforce.initializers.base import Initializer
from rforce.learners.base import Learner
from rforce.networks.base import Network
from rforce.signals import Timing
from rforce.streams import Streams
from rforce.targets.base import Signal, Target
from rforce.targets.one_channel import OneChannel
from rforce.training import assemble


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
