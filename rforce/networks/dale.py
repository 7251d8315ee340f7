"""Dale's law: each unit excites all of its targets, or inhibits all of them."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.initializers.base import Initializer, Wiring
from rforce.networks.base import Network, Ports
from rforce.part import Positive, TrialLayout
from rforce.streams import Streams


class DaleNetwork(Network):
    """A network that can obey Dale's law. Its rates must then never be negative.

    It has no feedback then, since W_f wᵀ would give a unit's outgoing weights both signs.
    """

    excitatory: Annotated[Positive, Field(lt=1)] | None = None
    """Dale's law: the share of excitatory units, which come first. The others are inhibitory."""

    added_settings = {"excitatory": None}

    @property
    def signs(self) -> Array | None:
        if self.excitatory is None:
            return None
        return np.where(np.arange(self.size) < round(self.excitatory * self.size), 1.0, -1.0)

    def connect(self, wiring: Wiring, ports: Ports, streams: Streams) -> None:
        if (signs := self.signs) is not None:
            recurrent = balanced(np.asarray(wiring.recurrent), signs)
            feedback = np.zeros((self.size, ports.outputs))
            wiring = replace(wiring, recurrent=recurrent, feedback=feedback)
        super().connect(wiring, ports, streams)

    def unused_settings(self, trial: TrialLayout) -> dict[str, str]:
        unused = () if self.excitatory is None else ("feedback_gain", "feedback_scaling")
        return super().unused_settings(trial) | dict.fromkeys(unused, "Dale's law has no feedback")

    def check(self, initializer: Initializer) -> None:
        super().check(initializer)
        if self.excitatory is None:
            return
        if not initializer.stores_matrix:
            raise InputError("network.excitatory needs a stored matrix. Use initializer=gaussian.")
        if round(self.excitatory * self.size) in (0, self.size):
            raise InputError(
                f"network.excitatory={self.excitatory:g} makes all {self.size} units of one kind. "
                "Use a share nearer to a half, or a larger network.size."
            )


def balanced(matrix: Array, signs: Array) -> Array:
    """The matrix's magnitudes with each sender's sign, and with the same sum of squares.

    Each unit's inhibition is scaled to cancel its excitation, if it receives both.
    """
    weights, inhibitory = np.abs(matrix, dtype=float), signs < 0
    inhibition = weights @ inhibitory
    excitation = weights @ ~inhibitory
    has_both = (inhibition > 0) & (excitation > 0)
    ratio = np.divide(excitation, inhibition, out=np.ones(len(signs)), where=has_both)
    weights[:, inhibitory] *= -ratio[:, None]
    weights *= np.linalg.norm(matrix) / (np.linalg.norm(weights) or 1.0)
    return weights
