"""Data-constrained networks (Rajan, Harvey and Tank 2016; CURBD, Perich and others 2020)."""

import copy
from typing import ClassVar

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.errors import InputError
from rforce.learners.base import Learner, Rehearsal
from rforce.learners.rls import InverseCorrelation
from rforce.networks.base import Network, Ports
from rforce.networks.capabilities import Resettable, require
from rforce.part import Cost, Positive
from rforce.signals import Block, Phase
from rforce.streams import Streams
from rforce.targets.base import Signal
from rforce.targets.replay import Replay, explained_variance


class DataConstrained(Learner):
    """One unit for each channel, whose rate learns to follow it: J ← J − (r − a)(c·k)ᵀ.

    The outputs are the rates themselves, and nothing is fed back. Each pass through the recording
    starts from the state whose rates are its first sample. P carries over between the passes.
    """

    alpha: Positive = 1.0
    """The regularisation α. P starts as I/α, so a smaller α learns faster."""

    outputs_hints: ClassVar[bool] = False
    sets_feedback = True

    numerics_version = 1
    needs = Resettable
    needs_stored_matrix = True
    saved_state = ("inverse",)

    def start(self, network: Network, streams: Streams) -> None:
        super().start(network, streams)
        self._dynamics = require(network, Resettable)
        self._dynamics.reset_state = network.state.copy()
        network.feedback[:] = 0
        network.readout[:] = np.eye(*network.readout.shape)
        self.inverse = InverseCorrelation.of(network, self.alpha)
        self._pass_start: int | None = None
        self._explained: list[float] = []

    def prepare(self, rehearsal: Rehearsal) -> None:
        self._rehearsal = rehearsal

    def begin_block(self, phase: Phase, block: Block) -> None:
        if block.follows_reset:
            self._dynamics.reset_state[:] = self._dynamics.state_for(block.target[0])
            self._network.restart()
            if phase == Phase.TRAIN:
                self._run_free(block.start)

    def update(self, target: Array) -> None:
        network = self._network
        correction = np.zeros(network.size)
        correction[: len(target)] = target - network.output
        self._dynamics.change_recurrent(correction, self.inverse.update(network.rates))

    def finish(self) -> None:
        self._run_free(self._rehearsal.steps.stop)

    def _run_free(self, pass_end: int) -> None:
        """Score a copy of the network, without learning, on the pass that has just ended."""
        if self._pass_start is not None:
            steps = range(self._pass_start, pass_end)
            outputs = self._rehearsal.run(copy.deepcopy(self._network), None, steps)
            self._explained.append(explained_variance(self._rehearsal.block(steps).target, outputs))
        self._pass_start = pass_end

    def scores(self) -> dict[str, float]:
        return {"explained_variance": self._explained[-1]} if self._explained else {}

    def arrays(self) -> Arrays:
        return {
            "pass_explained_variance": np.array(self._explained),
            "recurrent": self._network.recurrent().astype(np.float32),
        }

    def fixed_size(self, signal: Signal) -> int | None:
        return signal.output_count if isinstance(signal, Replay) else None

    def check_signal(self, signal: Signal) -> None:
        if not isinstance(signal, Replay):
            raise InputError(
                "learner=data_constrained fits one recording, played whole in passes. "
                "Use target=file target.path=FILE, and leave target.passes at its default."
            )
        if self.readout_size:
            raise InputError(
                "learner=data_constrained uses every unit: unset learner.readout_size."
            )
        first = signal.block(0, min(signal.phases.steps.stop, 4096)).target
        if np.abs(first).max() > 1 + 1e-9:
            raise InputError(
                "learner=data_constrained needs values between −1 and 1, as rates are. "
                "Use target.normalize=peak or minmax."
            )

    def cost(self, network: Network) -> Cost:
        inverse, free_run = super().cost(network), network.cost(Ports(network.size), stored=True)
        change = 1e-5 + 2e-11 * network.size**2
        return Cost(
            inverse.memory + free_run.memory,
            inverse.seconds + free_run.seconds + change / self.every,
        )
