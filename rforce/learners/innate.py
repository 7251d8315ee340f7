"""Innate training (Laje and Buonomano 2013): make a chaotic trajectory stable, then read it out."""

import copy
from typing import Annotated

import numpy as np
from pydantic import Field

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.initializers.base import Initializer
from rforce.learners.base import Rehearsal
from rforce.learners.internal_force import UnitForce
from rforce.networks.base import Network
from rforce.networks.capabilities import Noisy, Plastic, require
from rforce.networks.rollout import run_block
from rforce.part import Count, Positive, Share
from rforce.signals import Block, Phase
from rforce.streams import Streams
from rforce.targets.base import Signal


class Innate(UnitForce):
    """Units learn to keep, under noise, to the rates that the untrained network has without it.

    Each plastic unit applies RLS to its existing incoming weights, with its own innate rate as the
    target. Only then does RLS train the readout. There is no feedback.
    """

    every: Count = 10
    """The steps between updates."""
    plastic: Share = 0.6
    """The share of the units whose incoming weights learn."""
    recurrent_share: Annotated[Positive, Field(lt=1)] = 0.67
    """The share of the train phase in which they learn. The readout has the rest."""

    outputs_hints = False

    numerics_version = 1
    needs = Plastic
    saved_state = ("untrained",)

    def start(self, network: Network, streams: Streams) -> None:
        super().start(network, streams)
        is_plastic = np.arange(network.size) < round(self.plastic * network.size)
        self._wire((network.outgoing.T != 0) & is_plastic[:, None])
        self.untrained = copy.deepcopy(network)
        require(self.untrained, Noisy).add_noise(-network.settings()["noise"])
        self._readout_from = 0

    def prepare(self, rehearsal: Rehearsal) -> None:
        self._readout_from = rehearsal.steps.start + int(
            self.recurrent_share * len(rehearsal.steps)
        )

    def begin_block(self, phase: Phase, block: Block) -> None:
        untrained = self.untrained
        self._innate: dict[int, Array] = {}
        if block.start >= self._readout_from:
            return
        if block.follows_reset:
            # The order of J's sums goes by this count, and chaos would amplify their rounding.
            require(untrained, Plastic).steps_taken = 0
            untrained.restart()

        def note(step: int) -> None:
            if block.start + step < self._readout_from:
                self._innate[step] = untrained.rates.copy()

        run_block(untrained, block.inputs, stops=self.stops(phase, block), at_stop=note)

    def act(self, block: Block, step: int) -> None:
        if step in self._innate:
            self._correct_units(self._network.rates - self._innate[step])
        else:
            super().act(block, step)

    def check(self, network: Network, initializer: Initializer) -> None:
        super().check(network, initializer)
        self._check_units(network, initializer, "learner=innate", "learner=full_force")
        if not network.settings().get("noise"):
            raise InputError(
                "learner=innate needs network.noise above 0. Without it the rates are the innate "
                "ones already, and only the readout would learn."
            )
        if not round(self.plastic * network.size):
            raise InputError(
                f"learner.plastic={self.plastic:g} leaves none of the {network.size} units to "
                f"learn. Use at least {1 / network.size:.3g}."
            )

    def check_signal(self, signal: Signal) -> None:
        if not (signal.preparation().resets and signal.input_count):
            raise InputError(
                "learner=innate needs trials that start from a reset and a cue. Use "
                "target=timed_pulse, or a file's conditions with target.reset=true."
            )

    def _unit_bytes(self, network: Network, initializer: Initializer) -> float:
        return self.plastic * super()._unit_bytes(network, initializer)
