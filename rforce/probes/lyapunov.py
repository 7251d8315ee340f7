"""The largest Lyapunov exponent of the trained loop."""

import math
from collections.abc import Mapping, Sequence
from typing import cast

import numpy as np

from rforce.errors import InputError
from rforce.files.archive import Storable
from rforce.initializers.base import Initializer
from rforce.networks.base import Network
from rforce.networks.rate import Rate
from rforce.part import Share
from rforce.probes.base import Probe, Setup
from rforce.signals import Block, Phase
from rforce.targets.base import Signal


class Lyapunov(Probe):
    """The largest Lyapunov exponent in the test phase, per second, as the column `lyapunov`.

    A tangent vector follows the Jacobian of each Euler step along the trial's own trajectory.
    The exponent is positive for chaos, zero on a stable cycle and negative at a stable rest.
    """

    measured: Share = 0.75
    """The last share of the test phase that counts. Before it, the tangent vector only aligns."""

    def start(self, setup: Setup) -> None:
        super().start(setup)
        test = setup.signal.phases.test
        self._counted = test[len(test) - math.ceil(self.measured * len(test)) :]
        self._tangent = setup.streams.generator("tangent").standard_normal(setup.network.size)
        self._tangent /= np.linalg.norm(self._tangent)
        self._growth = 0.0
        self._steps = 0

    def stops(self, phase: Phase, block: Block) -> Sequence[int]:
        return range(len(block)) if phase == Phase.TEST else ()

    def sample(self, step: int) -> None:
        network, tangent = cast(Rate, self.network), self._tangent
        rates = network.slopes() * tangent
        if network.operator is None:
            drive = rates.astype(network.outgoing.dtype) @ network.outgoing
        else:
            drive = network.operator @ rates
        drive = drive + (network.readout @ rates[: network.readout.shape[1]]) @ network.feedback
        tangent += network.dt / network.tau * (drive - tangent)
        length = np.linalg.norm(tangent)
        tangent /= length or 1.0
        if step in self._counted:
            self._growth += np.log(length)
            self._steps += 1

    def result(self) -> Mapping[str, Storable]:
        finished = self._steps == len(self._counted) > 0
        exponent = self._growth / (self._steps * self.signal.dt) if finished else math.nan
        return {"score.lyapunov": float(exponent)}

    def check(self, network: Network, initializer: Initializer, signal: Signal) -> None:
        if not isinstance(network, Rate):
            raise InputError(
                "The lyapunov probe needs a network of continuous rates. "
                "Use network=rate or power_law, or leave the probe out."
            )
