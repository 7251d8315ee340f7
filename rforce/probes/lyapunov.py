"""The largest Lyapunov exponent of the trained loop."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from rforce.files.archive import Storable
from rforce.networks.capabilities import RateDynamics, require
from rforce.part import Share
from rforce.probes.base import Probe
from rforce.signals import Block, Phase
from rforce.simulation.assembly import Setup


class Lyapunov(Probe):
    """The largest Lyapunov exponent in the test phase, per second, as the column `lyapunov`.

    A tangent vector follows the Jacobian of each Euler step along the trial's own trajectory.
    The exponent is positive for chaos, zero on a stable cycle and negative at a stable rest.
    """

    measured: Share = 0.75
    """The last share of the test phase that counts. Before it, the tangent vector only aligns."""

    numerics_version = 1
    needs = RateDynamics

    def start(self, setup: Setup) -> None:
        super().start(setup)
        test = setup.signal.phases.test
        self._counted = test[len(test) - math.ceil(self.measured * len(test)) :]
        self._tangent = setup.streams.generator("tangent").standard_normal(setup.network.size)
        self._tangent /= np.linalg.norm(self._tangent)
        self._slopes = require(setup.network, RateDynamics).slopes
        self._growth = 0.0
        self._steps = 0

    def stops(self, phase: Phase, block: Block) -> Sequence[int]:
        return range(len(block)) if phase == Phase.TEST else ()

    def sample(self, step: int) -> None:
        network, tangent = self.network, self._tangent
        rates = self._slopes() * tangent
        drive = network.apply_recurrent(rates)
        drive = drive + (network.readout @ rates[: network.readout.shape[1]]) @ network.feedback
        tangent += network.dt / network.time_constant() * (drive - tangent)
        length = np.linalg.norm(tangent)
        tangent /= length or 1.0
        if step in self._counted:
            self._growth += np.log(length)
            self._steps += 1

    def result(self) -> Mapping[str, Storable]:
        finished = self._steps == len(self._counted) > 0
        exponent = self._growth / (self._steps * self.signal.dt) if finished else math.nan
        return {"score.lyapunov": float(exponent)}
