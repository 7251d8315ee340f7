"""The contract of a learner: say at which steps to stop, and change the weights there."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, ClassVar, Protocol

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.errors import InputError
from rforce.initializers.base import Initializer, Wiring
from rforce.learners.rls import InverseCorrelation
from rforce.networks.base import BiasedNetwork, Network, Ports
from rforce.networks.capabilities import NetworkUser
from rforce.part import Cost, Count, Part
from rforce.signals import Block, Phase
from rforce.state import Names, Stateful
from rforce.streams import Streams
from rforce.targets.base import BLOCK, Outline, Signal, Split
from rforce.targets.replay import Recorded
from rforce.targets.trials import Batch


class Rehearsal(Protocol):
    """The train phase, for a learner that wants to try things out first. It holds nothing else."""

    steps: range
    period_steps: float | None
    """The steps after which the target repeats, if it does."""

    def split(self) -> Split:
        """The task's own split of the train phase, into steps to fit to and to validate on."""

    def outline(self) -> Outline | None:
        """A record's season and zero. None unless it is a record that runs free."""

    def block(self, steps: range) -> Block:
        """These steps of the train phase, as a learner sees them: with the target's noise."""

    def blocks(self, steps: range, length: int = BLOCK) -> Iterator[Block]:
        """The same in blocks of at most this length. A reset begins a new one."""

    def batch(self, rng: np.random.Generator, size: int) -> Batch:
        """For a task of `Trials`: so many to learn from, at random, and none of the test's."""

    def recorded(self) -> Recorded:
        """For a `Replay`: the samples that are fitted, with their regions and units."""

    def progress(self, share: float) -> None:
        """Tell how much is done of a learning that does not follow the steps."""

    def baselines(self, block: Block) -> dict[str, Array]:
        """By name, what can be predicted of a block with no network, other than a constant."""

    def run(self, network: Network, learner: "Learner | None", steps: range) -> Array:
        """Train a started learner on these steps, or run free with None, and return the outputs.

        Nothing is scored. If the network diverges, the remaining outputs are NaN.
        """


class Learner(Part, Stateful, NetworkUser, ABC):
    """A learning rule. The test phase never calls it.

    Most rules need only `start`, to allocate what they keep, and `update`.
    """

    every: Count = 2
    """The steps between updates."""
    readout_size: Count | None = None
    """Read out from at most this many units. By default, all."""

    outputs_hints: ClassVar[bool] = True
    """Whether the task's hints become extra outputs, which are fed back but not scored."""

    config_group = "learner"
    saved_state: ClassVar[Names] = ("steps_trained",)

    sets_feedback: ClassVar[bool] = False
    """Whether it replaces the feedback weights by its own."""

    def open_keys(self) -> tuple[str, ...]:
        """The dotted keys, of the network or its own, and `g`, that it will choose by itself."""
        return ()

    def leave_alone(self, keys: set[str]) -> None:
        """Told which keys the user has set, so that they are no longer open."""

    def choose_settings(
        self,
        network: Network,
        g: float,
        wire: Callable[[float], Wiring],
        ports: Ports,
        rehearsal: Rehearsal,
        streams: Streams,
    ) -> dict[str, float]:
        """Values for open keys. The network is not yet connected, and `wire` takes a g."""
        return {}

    def start(self, network: Network, streams: Streams) -> None:
        """Take on a connected network. An override calls this first, and then allocates its state.

        For a loaded model, the saved state is restored next.
        """
        self._network = network
        self.steps_trained = 0

    @property
    def network(self) -> Network:
        """The network being trained. Changes to its arrays act on the next step."""
        return self._network

    @abstractmethod
    def update(self, target: Array) -> None:
        """Learn from the step just taken, at which `network.output` should have been `target`.

        Both have shape (outputs,).
        """

    def begin_block(self, phase: Phase, block: Block) -> None:
        """Called before each block of settle and train. `steps_trained` does not count it yet."""

    def stops(self, phase: Phase, block: Block) -> Sequence[int]:
        """The steps of the coming block, counted from 0, after which to call `act`."""
        if phase != Phase.TRAIN:
            return ()
        return range(-(self.steps_trained + 1) % self.every, len(block), self.every)

    def forcing(self, phase: Phase, block: Block) -> Array | None:
        """For teacher forcing: what to feed back at the block's first steps, steps × outputs."""
        return None

    def act(self, block: Block, step: int) -> None:
        """Called at each stop. By default, `update` with that step's target."""
        target = block.taught[step]
        if block.held is not None:  # a channel that was not observed has no error
            target, held = target.copy(), np.flatnonzero(block.held[step])
            target[held] = self._network.output[held]
        self.update(target)

    def prepare(self, rehearsal: Rehearsal) -> None:
        """Called just before the train phase."""

    def finish(self) -> None:
        """Called just after the train phase."""

    def retrained(self, rehearsal: Rehearsal) -> Network:
        """For a rule with a `fixed_size`: another network, trained alike on a task's control."""
        raise NotImplementedError

    def train_errors(self) -> Arrays:
        """Each output's `train_mae` and `train_mse`, if the train phase's output is no guide."""
        return {}

    def scores(self) -> dict[str, float]:
        """Columns of trials.csv that describe the learning."""
        return {}

    def arrays(self) -> Arrays:
        """Small arrays for figures, stored with the task's."""
        return {}

    def fixed_size(self, signal: Signal) -> int | None:
        """The number of units, if the rule ties it to the task."""
        return None

    def needs_intercept(self, signal: Signal) -> bool:
        """Whether the readout is to have a constant term."""
        return False

    def keeps_signs(self) -> bool:
        """Whether it obeys Dale's law: each unit's outgoing weights keep its `network.signs`."""
        return False

    def check(self, network: Network, initializer: Initializer) -> None:
        """Raise `InputError` if this rule cannot train that network, and say what would work."""
        self.check_needs(network, initializer)
        if network.signs is not None and not self.keeps_signs():
            raise InputError(
                f"network.excitatory: {type(self).__name__} would break Dale's law. Use "
                "learner=bptt, or learner=data_constrained for recorded neurons."
            )

    def check_signal(self, signal: Signal) -> None:
        """Raise `InputError` if this rule cannot learn a task of that shape or length."""

    def cost(self, network: Network) -> Cost:
        """The memory held, and the time that learning adds to an average training step."""
        size = self._units_read(network)
        memory, update = InverseCorrelation.cost(size, network.dtype)
        return Cost(memory, update / self.every)

    def cost_with(self, network: Network, initializer: Initializer) -> Cost:
        """The same, for a rule whose cost depends on the recurrent matrix."""
        return self.cost(network)

    def training_cost(self, network: Network, signal: Signal) -> Cost:
        """What a rule adds that does its learning apart from the train phase's steps."""
        return Cost(0.0, 0.0)

    def _units_read(self, network: Network) -> int:
        return min(self.readout_size or network.size, network.size)


class ReadoutLearner(Learner):
    """A rule that learns `network.coefficients` from `network.regressors`."""

    intercept: bool = False
    """Give the readout a constant term."""

    added_settings: ClassVar[dict[str, Any]] = {"intercept": False}

    def needs_intercept(self, signal: Signal) -> bool:
        return self.intercept

    def check(self, network: Network, initializer: Initializer) -> None:
        super().check(network, initializer)
        if self.intercept and not isinstance(network, BiasedNetwork):
            raise InputError(
                "learner.intercept=true: this network's readout has no constant term. "
                "Use network=rate, power_law or esn."
            )
