"""What `learner=auto` adds to a network that forecasts a record: a steadied loop or a linear path.

Either takes over the network's steps in `rollout`, so every test, probe and forecast has it.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Self

import numpy as np

from rforce import kernels
from rforce.arrays import Array, Arrays
from rforce.signals import Block, Inputs

if TYPE_CHECKING:
    from rforce.networks.base import Network

MARGIN = 0.4
"""The share of the record's range by which an output may leave it."""
MOST_CHANNELS = 6
"""Of a Kalman filter, whose work grows with their cube."""


@dataclass
class Forecaster(ABC):
    """All of its fields are arrays, which a model saves."""

    limits: Array
    """The lowest and the highest output of each channel."""
    extremes: Array
    """Those of the training data."""

    @abstractmethod
    def advance(
        self, network: "Network", inputs: Inputs, outputs: Array, steps: range, fed_back: Array,
        rates: Array | None,
    ) -> None:  # fmt: skip
        """As `Network.advance_forced`. Past the end of `fed_back` it runs free."""

    def fed(self, block: Block, fed_back: Array) -> Array:
        """What it takes in of a block whose target is fed back. It predicts through a gap."""
        return block.observed[: len(fed_back)]

    @abstractmethod
    def start(self, values: Array, inputs: Array) -> None:
        """Forget what it has seen, before it is fed these samples."""

    @abstractmethod
    def shapes(self, network: "Network") -> list[tuple[int, ...]]:
        """Those of its own fields, on which the kernels rely."""

    @classmethod
    def restored(cls, arrays: Arrays, network: "Network") -> Self:
        """From its `vars`, which are copied. Raises KeyError or ValueError for wrong ones."""
        made = cls(**{field.name: arrays[field.name].copy() for field in fields(cls)})
        ends = (2, min(made.limits.size // 2, len(network.output)))
        if [array.shape for array in vars(made).values()] != [ends, ends, *made.shapes(network)]:
            raise ValueError("the forecaster's arrays do not fit the network")
        return made


@dataclass
class SteadiedLoop(Forecaster):
    """The network's own feedback loop, with z = sat(w·r + dead(v·r)).

    v is the difference from w of a readout that was trained with noise, and `dead` is zero within
    the `leeway`. So on states like those of the training z is w·r, and elsewhere it is nearly that
    of the readout which leads back to them.
    """

    restoring: Array
    """v, and then a column for its constant."""
    leeway: Array
    noise: Array
    """For a network without memory that is fed an estimate of the state in place of each sample:
    the variances of each channel's noise, and of the network's error in it. Otherwise zeros."""
    covariance: Array
    """Of that estimate. Empty with too many channels for a filter."""

    @classmethod
    def around(cls, network: "Network", values: Array, floor: Array) -> Self:
        """One that saturates a little beyond these samples, and does nothing else as yet."""
        extremes, channels = np.array([values.min(axis=0), values.max(axis=0)]), len(floor)
        limits = extremes + MARGIN * np.outer([-1, 1], np.ptp(values, axis=0))
        floor = np.where(extremes[0] > floor - 1e-9, floor, -np.inf)
        restoring = np.zeros((channels, network.readout.shape[1] + 1))
        leeway, unknown = np.zeros(channels), np.full(_covariance_shape(channels), np.nan)
        return cls(np.maximum(limits, floor), extremes, restoring, leeway, 0 * limits, unknown)

    def fed(self, block: Block, fed_back: Array) -> Array:
        """Without a filter, the network needs a value at every step."""
        return super().fed(block, fed_back) if self.noise.any() else fed_back

    def advance(
        self, network: "Network", inputs: Inputs, outputs: Array, steps: range, fed_back: Array,
        rates: Array | None,
    ) -> None:  # fmt: skip
        forced, channels = steps[: max(len(fed_back) - steps.start, 0)], len(self.leeway)
        if self.noise.any():
            slopes, found = np.empty((channels, 0)), np.empty((channels, 2))
            for step in forced:
                network.advance_forced(inputs, outputs, step, step + 1, fed_back[:, :0], rates)
                kernels.kalman_step(
                    network.readout, network.feedback, network.readout_rates, self.noise,
                    self.covariance, network.output, fed_back[step], slopes, found,
                )  # fmt: skip
        elif forced:
            network.advance_forced(inputs, outputs, forced.start, forced.stop, fed_back, rates)
        for step in steps[len(forced) :]:
            network.advance(inputs, outputs, step, step + 1)
            sent = network.sent_rates() if network.silenced.size else network.rates
            kernels.restore_output(self.restoring, self.leeway, self.limits, sent, network.output)
            outputs[step] = network.output

    def start(self, values: Array, inputs: Array) -> None:
        self.covariance[:] = np.nan

    def shapes(self, network: "Network") -> list[tuple[int, ...]]:
        channels, size = self.limits.shape[-1], network.readout.shape[1]
        return [(channels, size + 1), (channels,), (2, channels), _covariance_shape(channels)]


def _covariance_shape(channels: int) -> tuple[int, int]:
    return (channels, channels) if channels <= MOST_CHANNELS else (0, 0)
