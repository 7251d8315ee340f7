"""The one loop: settle, train, test."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rforce.arrays import Array
from rforce.initializers.base import Wiring
from rforce.learners.base import Learner
from rforce.networks.base import Network, Ports
from rforce.networks.rollout import run_block
from rforce.signals import Block, Phase
from rforce.simulation.pacing import Pacer
from rforce.streams import Streams
from rforce.targets.base import BLOCK, Signal
from rforce.targets.replay import Recorded, Replay
from rforce.targets.trials import Batch, Trials

NUMERICS_VERSION = 1
"""Part of every trial's id. Raise it when the loop, the scoring or the streams change a result."""


class Observer:
    """Watches a trial without changing it."""

    def begin_block(self, phase: Phase, block: Block) -> None:
        """Called before each block."""

    def stops(self, phase: Phase, block: Block) -> Sequence[int]:
        """The steps of the coming block, counted from 0, after which to call `sample`."""
        return ()

    def sample(self, step: int) -> None:
        """Look at the network after this step, counted from the start of the signal."""

    def observe(self, phase: Phase, block: Block, outputs: Array) -> None:
        """See a finished block, with the outputs (steps × the target's channels)."""

    def learning(self, share: float) -> None:
        """Hear how much is done of a learning that does not follow the steps."""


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


def ports_for(signal: Signal, learner: Learner) -> Ports:
    """The outputs and inputs that a network needs to learn this signal by this rule."""
    outputs = signal.output_count + learner.outputs_hints * signal.hint_count
    return Ports(outputs, signal.input_count, learner.readout_size, learner.needs_intercept(signal))


def assemble(
    network: Network, wiring: Wiring, learner: Learner, signal: Signal, streams: Streams
) -> None:
    """Wire the network for this task and hand it to the learner.

    Args:
        network, learner: fresh ones, which this changes.
        wiring: from `Initializer.wiring`, for the network's size.
        signal: from `Target.signal`, at the network's step.
        streams: the trial's randomness.
    """
    network.connect(wiring, ports_for(signal, learner), streams)
    learner.start(network, streams)


def simulate(
    network: Network,
    learner: Learner,
    signal: Signal,
    observers: Sequence[Observer] = (),
    phases: Sequence[Phase] = tuple(Phase),
) -> bool:
    """Run the phases as one unbroken simulation. Return False if it diverged."""
    with np.errstate(all="ignore"):  # divergence is a result, found by looking at the values
        for phase, steps in zip(Phase, signal.phases, strict=True):
            if not steps or phase not in phases:
                continue
            network.set_loop_closed(phase == Phase.TEST and signal.preparation().closes_loop)
            if phase == Phase.TRAIN:
                learner.prepare(TrainPhase(signal, observers))
            if phase == Phase.TEST:
                network.begin_test()
            teaching = None if phase == Phase.TEST else learner
            if not _run(network, teaching, signal, phase, steps, observers):
                return False
            if phase == Phase.TRAIN:
                learner.finish()
    return True


def block_length(network: Network) -> int:
    """Long enough to hide Python's overhead, short enough to keep a block's noise small."""
    return int(np.clip(2**21 // network.size, 16, 4096))


def _run(
    network: Network,
    learner: Learner | None,
    signal: Signal,
    phase: Phase,
    steps: range,
    observers: Sequence[Observer],
) -> bool:
    pacer = Pacer()
    for block in signal.blocks(steps, block_length(network)):
        if block.follows_reset:
            network.restart()
        with pacer.block(len(block)):
            outputs = _run_block(network, learner, phase, block, observers)
        for observer in observers:
            observer.observe(phase, block, outputs[:, : signal.output_count])
        if not (np.isfinite(outputs).all() and np.isfinite(network.state).all()):
            return False
    return True


def _run_block(
    network: Network,
    learner: Learner | None,
    phase: Phase,
    block: Block,
    observers: Sequence[Observer],
) -> Array:
    learning, fed_back = set(), None
    if learner:
        trained = learner.steps_trained + (len(block) if phase == Phase.TRAIN else 0)
        learner.begin_block(phase, block)
        learning, fed_back = set(learner.stops(phase, block)), learner.forcing(phase, block)
        learner.steps_trained = trained
        if network.forecaster and fed_back is not None:
            fed_back = network.forecaster.fed(block, fed_back)
        if phase == Phase.TRAIN and block.counted is not None:
            learning = {step for step in learning if block.counted[step]}
    sampling = defaultdict(list)
    for observer in observers:
        observer.begin_block(phase, block)
        for stop in observer.stops(phase, block):
            sampling[stop].append(observer)

    def at_stop(step: int) -> None:
        if learner and step in learning:
            learner.act(block, step)
        for observer in sampling.get(step, ()):
            observer.sample(block.start + step)

    # Without a learner, as in the test, the network is handed nothing of the task but its inputs.
    stops = sorted(learning.union(sampling))
    return run_block(network, block.inputs, fed_back, stops=stops, at_stop=at_stop)


class TrainPhase:
    """A signal's `Rehearsal`."""

    def __init__(self, signal: Signal, observers: Sequence[Observer] = ()) -> None:
        self._signal, self._observers = signal, observers
        self.steps = signal.phases.train
        self.period_steps = signal.period and signal.period / signal.dt
        self.split, self.baselines, self.outline = signal.split, signal.baselines, signal.outline

    def block(self, steps: range) -> Block:
        self._check(steps)
        return _as_taught(self._signal.block(steps.start, steps.stop))

    def blocks(self, steps: range, length: int = BLOCK) -> Iterator[Block]:
        self._check(steps)
        return map(_as_taught, self._signal.blocks(steps, length))

    def batch(self, rng: np.random.Generator, size: int) -> Batch:
        assert isinstance(self._signal, Trials)
        return self._signal.training_batch(rng, size)

    def recorded(self) -> Recorded:
        assert isinstance(self._signal, Replay)
        return self._signal.recorded()

    def progress(self, share: float) -> None:
        for observer in self._observers:
            observer.learning(share)

    def run(self, network: Network, learner: Learner | None, steps: range) -> Array:
        self._check(steps)
        recorder = _Outputs(steps, self._signal.output_count)
        _run(network, learner, self._signal, Phase.TRAIN, steps, [recorder])
        return recorder.outputs

    def _check(self, steps: range) -> None:
        if steps.start < self.steps.start or steps.stop > self.steps.stop:
            raise ValueError(f"A rehearsal covers the train phase, {self.steps}, not {steps}.")


def _as_taught(block: Block) -> Block:
    block.clean = block.target  # a learner never sees the target without its noise
    return block


class _Outputs(Observer):
    def __init__(self, steps: range, channels: int) -> None:
        self._first = steps.start
        self.outputs = np.full((len(steps), channels), np.nan)

    def observe(self, phase: Phase, block: Block, outputs: Array) -> None:
        self.outputs[block.start - self._first :][: len(block)] = outputs
