"""Run a power-law network beside copies of it that are rescaled to other couplings."""

from collections.abc import Sequence

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.errors import InputError
from rforce.initializers.base import Initializer
from rforce.networks.base import Network, Ports
from rforce.networks.capabilities import Rescalable, require
from rforce.networks.rollout import run_block
from rforce.part import Cost, Count, NonNegative, Positive
from rforce.probes.base import Probe
from rforce.signals import Block, Inputs, Phase
from rforce.simulation.loop import Setup
from rforce.targets.base import Signal


class Rescaling(Probe):
    """The test phase of the network and of its rescaled copies, which run on from its start.

    Every array has the network first, then the copies: `g`, `scale` (of the state), `mse`, and
    over `time` the `output`, some units' `state` and `rates`, and `state_gap`, the distance from
    the network's whole state to the copy's scaled back, relative to the former's length.
    """

    couplings: tuple[Positive, ...] = (1.0,)
    """The values of g to rescale to."""
    refractory: NonNegative | None = None
    """Give the copies this refractory period, in place of the rescaled one."""
    count: Count = 5
    """How many units to record."""
    interval: Positive = 0.1
    """The time between samples, in seconds."""

    numerics_version = 1

    def check(self, network: Network, initializer: Initializer, signal: Signal) -> None:
        require(network, Rescalable, "The rescaling probe").state_scale(1.0, 1.0)
        if initializer.ignores_g() or not initializer.stores_matrix:
            raise InputError(
                "The rescaling probe needs a stored recurrent matrix whose scale is g, and this "
                "initializer gives none. Use initializer=gaussian."
            )

    def cost(self, network: Network) -> Cost:
        memory, _ = network.cost(Ports(1), stored=True)
        return Cost((len(self.couplings) + 2) * memory, 0.0)

    def start(self, setup: Setup) -> None:
        super().start(setup)
        self._g = np.array([setup.g, *self.couplings])
        self._original = require(setup.network, Rescalable)
        self._scales = np.array([self._original.state_scale(setup.g, g) for g in self._g])
        self._copies: list[Network] = []
        self._squared_errors = np.zeros(len(self._g))
        self._steps_scored = 0
        self._time: list[float] = []
        self._samples: dict[str, list[Array]] = {
            name: [] for name in ("output", "state", "rates", "state_gap")
        }

    def begin_block(self, phase: Phase, block: Block) -> None:
        if block.start == self.signal.phases.test.start:
            self._copies = [
                self._original.rescaled(self._g[0], g, self.refractory) for g in self.couplings
            ]
        self._block, self._done = block, 0
        self._outputs = np.empty((len(self._copies), len(block), len(self.network.output)))

    def stops(self, phase: Phase, block: Block) -> Sequence[int]:
        return self.stops_every(self.interval, block) if phase == Phase.TEST else ()

    def sample(self, step: int) -> None:
        self._advance_copies(step + 1 - self._block.start)
        networks = [self.network, *self._copies]
        states = np.array([network.state for network in networks])
        gaps = np.linalg.norm(states / self._scales[:, None] - states[0], axis=1)
        self._time.append((step - self.signal.phases.test.start) * self.signal.dt)
        self._samples["output"].append(np.array([network.output for network in networks]))
        self._samples["state"].append(states[:, : self.count].copy())
        self._samples["rates"].append(np.array([each.rates[: self.count] for each in networks]))
        self._samples["state_gap"].append(gaps / np.linalg.norm(states[0]))

    def observe(self, phase: Phase, block: Block, outputs: Array) -> None:
        if phase == Phase.TEST:
            self._advance_copies(len(block))
            together = np.array([outputs, *self._outputs[:, :, : outputs.shape[1]]])
            self._squared_errors += ((together - block.clean) ** 2).mean(axis=2).sum(axis=1)
            self._steps_scored += len(block)

    def result(self) -> Arrays:
        if not self._time:  # it diverged before the test phase
            return {}
        return {
            "g": self._g,
            "scale": self._scales,
            "mse": self._squared_errors / self._steps_scored,
            "time": np.array(self._time),
            **{name: np.stack(rows, axis=1) for name, rows in self._samples.items()},
        }

    def _advance_copies(self, stop: int) -> None:
        inputs = Inputs(*(rows[self._done : stop] for rows in self._block.inputs))
        for copy, outputs in zip(self._copies, self._outputs, strict=True):
            outputs[self._done : stop] = run_block(copy, inputs)
        self._done = stop
