"""The stability of the trained network: its Lyapunov exponent, fixed points and slow points."""

import math
from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.errors import InputError
from rforce.files.archive import Storable
from rforce.initializers.base import Initializer
from rforce.networks.base import Network
from rforce.networks.capabilities import RateDynamics, require
from rforce.part import Cost, Count, Number, Share
from rforce.probes.activity import ConditionAverages
from rforce.probes.base import Probe
from rforce.signals import Block, Phase
from rforce.simulation.fixed_points import (
    SLOW_STARTS,
    STARTS,
    FixedPoint,
    fixed_points,
    slow_points,
)
from rforce.simulation.loop import Setup
from rforce.targets.base import Signal
from rforce.targets.trials import Trials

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
    _name: ClassVar[str] = "fixed_points"

    def check(self, network: Network, initializer: Initializer, signal: Signal) -> None:
        super().check(network, initializer, signal)
        if not signal.phases.test:
            raise InputError(f"probes=[{self._name}] searches from the test. Set duration.test.")
        if self.inputs and len(self.inputs) != signal.input_count:
            raise InputError(
                f"probe.{self._name}.inputs has {len(self.inputs)} values, and the target has "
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
        visited = np.array(self._visited)
        if _has_diverged(visited):
            return {}
        points = fixed_points(self.network, self._constant_inputs(), visited, self.starts)
        found, (mean, axes, shares) = self._as_arrays(points), _components(visited)
        return found | {
            "projected": (found["state"] - mean) @ axes,
            "trajectory": (visited - mean) @ axes,
            "variance_share": shares,
            "score.fixed_points": len(points),
            "score.stable_points": sum(point.stable for point in points),
        }

    def _constant_inputs(self) -> Array:
        signal = self.signal
        if signal.preparation().closes_loop:
            return np.zeros(signal.input_count)
        return signal.units().inputs.normalize(np.array(self.inputs or [0.0] * signal.input_count))

    def _as_arrays(self, points: list[FixedPoint]) -> Arrays:
        size, channels = self.network.size, self.signal.output_count
        outputs = np.reshape([point.output[:channels] for point in points], (-1, channels))
        return {
            "state": np.reshape([point.state for point in points], (-1, size)),
            "output": self.signal.units().outputs.to_user(outputs),
            "eigenvalues": np.reshape([point.eigenvalues for point in points], (-1, size)),
            "stable": np.array([point.stable for point in points], dtype=bool),
            "residual": np.array([point.residual for point in points]),
        }

    def cost(self, network: Network) -> Cost:
        size = network.size
        return Cost(48.0 * size**2 + 32.0 * _MOST_STATES * size, 5e-10 * self.starts * size**3)


class SlowPoints(FixedPoints):
    """The slow points of each context, sought from the test's condition-averaged trajectories.

    If the contexts are named after inputs, the column `selection_ratio` says how many times more
    the selection vectors take of the cued input than of another's, in the worst context.
    """

    starts: Count = SLOW_STARTS
    """The number of states to search from, in each context."""
    inputs: tuple[Number, ...] = ()
    """The constant inputs, in your units. By default each context's own, or else zero."""

    numerics_version = 1
    _name: ClassVar[str] = "slow_points"

    def start(self, setup: Setup) -> None:
        super().start(setup)
        self._averages = ConditionAverages.of(self.signal, self.network.size)

    def stops(self, phase: Phase, block: Block) -> Sequence[int]:
        if self._averages and phase == Phase.TEST:
            return self._averages.stops(block)
        return super().stops(phase, block)

    def sample(self, step: int) -> None:
        if self._averages:
            self._averages.add(step, self.network.state)
        else:
            super().sample(step)

    def result(self) -> Mapping[str, Storable]:
        signal, averages = self.signal, self._averages
        paths = averages.means() if averages else np.array([self._visited])
        if not paths.size or _has_diverged(paths[~np.isnan(paths[..., 0])]):
            return {}
        of_paths = averages.contexts if averages else np.array([""])
        contexts = signal.contexts() if isinstance(signal, Trials) and not self.inputs else {}
        contexts = {name: own for name, own in contexts.items() if name in of_paths}
        if not contexts:
            contexts, of_paths = {"": self._constant_inputs()}, np.full(len(paths), "")
        trajectories = np.empty((*paths.shape[:2], min(_COMPONENTS, self.network.size)))
        each = []
        for name, inputs in contexts.items():
            own = paths[of_paths == name]
            visited = own[~np.isnan(own[..., 0])]
            mean, axes, shares = _components(visited)
            trajectories[of_paths == name] = (own - mean) @ axes
            points = slow_points(self.network, inputs, visited, self.starts)
            arrays = self._as_arrays(points)
            each.append(
                arrays
                | {
                    "speed": np.array([point.speed for point in points]),
                    "selection": np.reshape([p.selection for p in points], arrays["state"].shape),
                    "context": np.full(len(points), name),
                    "projected": (arrays["state"] - mean) @ axes,
                    "contexts": np.array([name]),
                    "inputs": signal.units().inputs.to_user(inputs)[None],
                    "components": axes.T[None],
                    "variance_share": shares[None],
                }
            )
        found = {key: np.concatenate([own[key] for own in each]) for key in each[0]}
        found["input_overlap"] = found["selection"] @ self.network.input_weights.T
        names = signal.preparation().input_names
        return found | {
            "input_names": np.array(names, dtype=str),
            "trajectory": trajectories,
            "trajectory_context": of_paths,
            "trajectory_label": averages.values if averages else np.zeros(1),
            "label": averages.label if averages else "",
            "score.slow_points": len(found["state"]),
            **_selection_ratio(found, names),
        }

    def cost(self, network: Network) -> Cost:
        memory, seconds = super().cost(network)
        return Cost(memory, 10 * seconds)


def _has_diverged(states: Array) -> bool:
    return not (states.size and (np.abs(states) < 1e100).all())


def _components(states: Array) -> tuple[Array, Array, Array]:
    """The mean, the leading principal axes as columns, and their shares of the variance."""
    mean = states.mean(axis=0)
    variances, axes = np.linalg.eigh((states - mean).T @ (states - mean))
    shares = variances[::-1][:_COMPONENTS] / (variances.sum() or 1.0)
    return mean, axes[:, ::-1][:, :_COMPONENTS], shares


def _selection_ratio(found: Arrays, names: Sequence[str]) -> dict[str, float]:
    contexts = found["contexts"].tolist()
    if len(contexts) < 2 or not set(contexts) <= set(names):
        return {}
    overlaps = np.abs(found["input_overlap"][:, [names.index(name) for name in contexts]])
    sums = np.array([overlaps[found["context"] == name].sum(axis=0) for name in contexts])
    others = np.where(np.eye(len(contexts)), 0, sums).max(axis=1)
    with np.errstate(all="ignore"):  # NaN, if a context has no slow point
        return {"score.selection_ratio": float(np.min(sums.diagonal() / others))}
