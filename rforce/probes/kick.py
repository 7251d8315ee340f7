"""Whether the trained loop finds its way back after a push."""

import copy
import math
from collections.abc import Mapping

import numpy as np
import scipy

from rforce.arrays import Array
from rforce.files.archive import Storable
from rforce.networks.base import Network
from rforce.networks.capabilities import RateDynamics, require
from rforce.networks.rollout import rollout
from rforce.part import Positive
from rforce.probes.base import Probe
from rforce.signals import Block, Phase, stretches
from rforce.simulation.loop import Setup
from rforce.targets.base import BLOCK

_POINTS = 600


class Kick(Probe):
    """Push a copy of the trained network, and time its return to the unperturbed output.

    Nothing restores the phase of a cycle that runs without inputs, so there the two outputs are
    compared after the shift that aligns their last period. The columns are `kick_recovery`
    (seconds; infinite if it did not return) and `kick_shift` (seconds ahead).
    """

    strength: Positive = 0.2
    """The length of the random push, as a share of the state's length."""
    duration: Positive | None = None
    """How long to follow it, in seconds. By default, and at most, the whole test phase."""
    tolerance: Positive = 0.1
    """It is back once the outputs differ by less than this share of their standard deviation."""

    numerics_version = 1
    needs = RateDynamics

    def start(self, setup: Setup) -> None:
        super().start(setup)
        self._rng = setup.streams.generator("kick")
        self._found: dict[str, Storable] = {
            "score.kick_recovery": math.nan,
            "score.kick_shift": math.nan,
        }

    def begin_block(self, phase: Phase, block: Block) -> None:
        if phase == Phase.TEST and block.start == self.signal.phases.test.start:
            self._measure()

    def _measure(self) -> None:
        signal = self.signal
        steps = len(signal.phases.test)
        if self.duration is not None:
            steps = min(steps, math.ceil(self.duration / signal.dt))
        cycles = signal.period is not None and not signal.input_count
        period = round((signal.period or 0) / signal.dt) if cycles else 0

        calm = self._follow(self._twin(0.0), steps + period)
        kicked = self._follow(self._twin(self.strength), steps)
        if not np.isfinite(calm).all():
            return
        shift = 0
        if period and np.isfinite(kicked).all():
            window = min(period, steps)
            shift = _best_shift(kicked[-window:], calm[steps - window :])
        distance = np.abs(kicked - calm[shift : shift + steps]).mean(axis=1)
        (apart,) = np.nonzero(~(distance <= self.tolerance * calm.std(axis=0).mean()))
        back = apart[-1] + 1 if len(apart) else 0
        # Two outputs also meet by chance, so they have to stay together for the last quarter.
        recovered = back <= 0.75 * steps
        ahead = shift - period if shift > period / 2 else shift
        starts = np.arange(0, steps, math.ceil(steps / _POINTS))
        self._found = {
            "score.kick_recovery": float(back * signal.dt) if recovered else math.inf,
            "score.kick_shift": ahead * signal.dt if recovered else math.nan,
            "time": starts * signal.dt,
            "distance": np.maximum.reduceat(distance, starts),
        }

    def _twin(self, strength: float) -> Network:
        twin = copy.deepcopy(self.network)
        push = self._rng.standard_normal(twin.size)
        push *= strength * np.linalg.norm(twin.state) / np.linalg.norm(push)
        require(twin, RateDynamics).set_state(twin.state + push)
        return twin

    def _follow(self, network: Network, steps: int) -> Array:
        signal, first = self.signal, self.signal.phases.test.start
        ahead = range(first, first + steps)
        # A task without inputs is followed past its end, where it need have no target.
        empty = (Block(own.start, np.empty((len(own), 0))) for own in stretches(ahead, BLOCK))
        run = rollout(network, signal.blocks(ahead) if signal.input_count else empty)
        return np.concatenate([each.outputs[:, : signal.output_count] for each in run])

    def result(self) -> Mapping[str, Storable]:
        return self._found


def _best_shift(piece: Array, longer: Array) -> int:
    """Where in `longer` the piece fits with the least squared error."""
    energy = np.concatenate([[0.0], np.cumsum(np.square(longer).sum(axis=1))])
    overlap = scipy.signal.correlate(longer, piece, mode="valid")[:, 0]
    return int(np.argmin(energy[len(piece) :] - energy[: -len(piece)] - 2 * overlap))
