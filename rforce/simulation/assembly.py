"""Build a fresh trial from its parts."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rforce.initializers.base import Initializer, Wiring
from rforce.learners import validation
from rforce.learners.base import Learner
from rforce.networks.base import Network
from rforce.signals import Timing
from rforce.simulation.loop import TrainPhase, assemble, ports_for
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
    chosen: dict[str, float] = field(default_factory=dict)
    """The settings that the learner chose, by dotted key."""
    training_scores: dict[str, float] = field(default_factory=dict)
    """Once the trial has run, the scores that a saved model keeps."""
    intact: Any = None
    """After a test with damage, the model as it was just before."""


def open_signal(
    target: Target, timing: Timing, seed: int, channel: int | None = None, validating: bool = False
) -> Signal:
    """If `validating`, the end of the train phase takes the place of the test phase."""
    signal = target.signal(timing, Streams(seed))
    if validating:
        signal = signal.for_validation(*validation.split(signal.phases.train))
    return signal if channel is None else OneChannel(signal, channel)


def build(
    network: Network,
    initializer: Initializer,
    learner: Learner,
    signal: Signal,
    g: float,
    seed: int,
    chosen: dict[str, float] | None = None,
) -> Setup:
    """`chosen` stands for the learner's choice of its open settings, if that is already known."""
    streams = Streams(seed)

    def wire(g: float) -> Wiring:
        return initializer.wiring(network.size, g, streams.generator("recurrent"))

    chosen = chosen or {}
    if not chosen and learner.open_keys() and signal.phases.train:
        ports = ports_for(signal, learner)
        chosen = learner.choose_settings(network, g, wire, ports, TrainPhase(signal), streams)
    g = chosen.get("g", g)
    for key in chosen.keys() - {"g"}:
        group, name = key.split(".")
        setattr(network if group == "network" else learner, name, chosen[key])
    wiring = wire(g)
    if isinstance(wiring.recurrent, np.ndarray) and wiring.recurrent.shape != (network.size,) * 2:
        shape = wiring.recurrent.shape
        raise ValueError(f"The initializer gave a {shape} matrix for {network.size} units.")
    assemble(network, wiring, learner, signal, streams)
    return Setup(network, learner, signal, g, streams, wiring, chosen)
