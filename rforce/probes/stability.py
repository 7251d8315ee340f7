"""The stability of the trained network: its largest Lyapunov exponent and its fixed points."""

import math
from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.files.archive import Storable
from rforce.initializers.base import Initializer
from rforce.networks.base import Network
from rforce.networks.capabilities import RateDynamics, require
from rforce.part import Cost, Count, Number, Share
from rforce.probes.base import Probe
from rforce.signals import Block, Phase
from rforce.simulation.fixed_points import STARTS, fixed_points
from rforce.simulation.loop import Setup
from rforce.targets.base import Signal

_MOST_STATES = 4000
_COMPONENTS = 3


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


class FixedPoints(Probe):
    """The fixed points for constant inputs, sought from the states of the test phase."""

    starts: Count = STARTS
    """The number of states to search from."""
    inputs: tuple[Number, ...] = ()
    """The constant inputs, in your units. By default, zero."""

    numerics_version = 1
    needs = RateDynamics
    needs_stored_matrix = True
    watches_training: ClassVar[bool] = False

    def check(self, network: Network, initializer: Initializer, signal: Signal) -> None:
        super().check(network, initializer, signal)
        if not signal.phases.test:
            raise InputError("probes=[fixed_points] searches from the test. Set duration.test.")
        if self.inputs and len(self.inputs) != signal.input_count:
            raise InputError(
                f"probe.fixed_points.inputs has {len(self.inputs)} values, and the target has "
                f"{signal.input_count} inputs."
            )

    def start(self, setup: Setup) -> None:
        super().start(setup)
        self._visited: list[Array] = []
        test = len(self.signal.phases.test) * self.signal.dt
        self._interval = max(self.signal.dt, test / _MOST_STATES)

    def stops(self, phase: Phase, block: Block) -> Sequence[int]:
        return self.stops_every(self._interval, block) if phase == Phase.TEST else ()

    def sample(self, step: int) -> None:
        self._visited.append(self.network.state.copy())

    def result(self) -> Mapping[str, Storable]:
        visited, signal, units = np.array(self._visited), self.signal, self.signal.units()
        if not (visited.size and (np.abs(visited) < 1e100).all()):  # it diverged
            return {}
        inputs = units.inputs.normalize(np.array(self.inputs or [0.0] * signal.input_count))
        if signal.preparation().closes_loop:
            inputs[:] = 0
        points = fixed_points(self.network, inputs, visited, self.starts)
        size, channels = self.network.size, signal.output_count
        states = np.reshape([point.state for point in points], (-1, size))
        outputs = np.reshape([point.output[:channels] for point in points], (-1, channels))
        mean = visited.mean(axis=0)
        variances, axes = np.linalg.eigh((visited - mean).T @ (visited - mean))
        leading = axes[:, ::-1][:, :_COMPONENTS]
        return {
            "state": states,
            "output": units.outputs.to_user(outputs),
            "eigenvalues": np.reshape([point.eigenvalues for point in points], (-1, size)),
            "stable": np.array([point.stable for point in points], dtype=bool),
            "residual": np.array([point.residual for point in points]),
            "projected": (states - mean) @ leading,
            "trajectory": (visited - mean) @ leading,
            "variance_share": variances[::-1][:_COMPONENTS] / (variances.sum() or 1.0),
            "score.fixed_points": len(points),
            "score.stable_points": sum(point.stable for point in points),
        }

    def cost(self, network: Network) -> Cost:
        size = network.size
        return Cost(48.0 * size**2 + 32.0 * _MOST_STATES * size, 5e-10 * self.starts * size**3)
