"""The contract of a probe: an observer with settings, whose arrays are stored with the trial."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar

from rforce.files.archive import Storable
from rforce.initializers.base import Initializer
from rforce.networks.base import Network
from rforce.networks.capabilities import NetworkUser
from rforce.part import Cost, Part
from rforce.signals import Block
from rforce.simulation.loop import Observer, Setup
from rforce.targets.base import Signal


class Probe(Part, Observer, NetworkUser, ABC):
    """A measurement. It must leave the trial's own network as it is: experiment on a deep copy."""

    config_group = "probe"
    watches_training: ClassVar[bool] = True
    """False lets a sweep of `test.*` skip a training that another of its trials has done."""

    def start(self, setup: Setup) -> None:
        """Called before the first step."""
        self.network = setup.network
        self.signal = setup.signal

    @abstractmethod
    def result(self) -> Mapping[str, Storable]:
        """Called after the last step, even of a trial that diverged.

        A single number whose name starts with `score.` becomes a column of trials.csv.
        """

    def check(self, network: Network, initializer: Initializer, signal: Signal) -> None:
        """Raise `InputError` if this cannot be measured in such a trial."""
        self.check_needs(network, initializer)

    def cost(self, network: Network) -> Cost:
        """The memory and the time that it adds to a trial."""
        return Cost(0.0, 0.0)

    def stops_every(self, interval: float, block: Block) -> range:
        """The steps of a block that lie on a grid with this spacing in seconds."""
        stride = max(1, round(interval / self.signal.dt))
        return range(-block.start % stride, len(block), stride)
