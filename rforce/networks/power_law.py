"""Threshold power-law networks (Nicola), in which the coupling strength only sets the scale."""

import copy
import math
from typing import Literal, Self

import numpy as np

from rforce.errors import InputError
from rforce.networks.base import Network, Ports
from rforce.networks.capabilities import Rescalable, require
from rforce.networks.rate import Rate
from rforce.part import Cost, Count, NonNegative, Positive


class PowerLaw(Rate):
    """The rate network with r = max(x, 0)ᵏ, or r = f/(τ_ref·f + 1) where f is that power."""

    size: Count = 2000
    """The number of units, N."""
    dt: Positive = 0.01
    """The step, in seconds."""
    feedback_scaling: Literal["sqrt", "none"] = "none"
    """`sqrt` divides the feedback weights by √m, where m is the number of outputs."""
    power: Positive = 0.5
    """The power k. From 1 on, the activity may blow up or die out."""
    refractory: NonNegative = 0.0
    """The refractory period τ_ref. No rate exceeds its inverse."""

    numerics_version = 1

    def transfer(self) -> tuple[float, float]:
        return self.power, self.refractory

    def condition(self) -> str | None:
        if self.power < 1:  # a small g gives tiny rates, which are no less alive
            return None if self.rates.any() else "fell silent"
        return "blew up" if self.rates.max() > 1e9 else super().condition()

    def cost(self, ports: Ports, stored: bool) -> Cost:
        memory, step = super().cost(ports, stored)
        # About half of the units are silent, and each of the others takes a call of pow.
        return Cost(memory, (step / 2 if stored else step) + 1e-8 * self.size)

    def state_scale(self, from_g: float, to_g: float) -> float:
        """The factor s = (from_g/to_g)^(1/(k−1)) between the states at two couplings (Lemma 1)."""
        if self.power == 1:
            raise InputError(
                "At network.power=1, g changes the dynamics and not their scale, so the network "
                "cannot be rescaled. Use any other power."
            )
        if not (0 < from_g < math.inf and 0 < to_g < math.inf):
            raise InputError(
                f"Cannot rescale from g={from_g:g} to g={to_g:g}. Both must be positive."
            )
        exponent = (math.log(from_g) - math.log(to_g)) / (self.power - 1)
        # Half of the type's range is left for the spread of the values themselves.
        if abs(exponent) * max(1, self.power) > math.log(np.finfo(self.dtype).max) / 2:
            raise InputError(
                f"Rescaling from g={from_g:g} to g={to_g:g} at network.power={self.power:g} "
                f"multiplies the state by 1e{exponent / math.log(10):.0f}, which is too much for "
                f"network.precision={self.precision}. Use a nearer g or a power further from 1."
            )
        return math.exp(exponent)

    def rescaled(self, from_g: float, to_g: float, refractory: float | None = None) -> Self:
        """A copy of this network, at coupling `to_g` in place of `from_g`, with the same output.

        This is Theorem 1: x and all that drives it grow by s, the rates by sᵏ, and the readout
        shrinks to match (eq. 15). Chaos amplifies rounding, so compare the two in float64.
        A `refractory` that is given takes the place of the rescaled one.
        """
        scale = self.state_scale(from_g, to_g)
        if self.operator is not None:
            raise InputError("Rescaling needs a stored recurrent matrix. Use initializer=gaussian.")
        clone = copy.deepcopy(self)
        clone.outgoing = self.recurrent().T * (to_g / from_g)
        clone.feedback *= scale
        clone.input_weights *= scale
        clone.bias *= scale
        if clone.biases is not None:
            clone.biases *= scale
        clone.noise *= scale**2
        clone.frozen_noise *= scale
        clone.readout /= scale**clone.power
        clone.refractory = self.refractory / scale**self.power if refractory is None else refractory
        clone.set_state(scale * self.state)
        return clone


def rescaled(network: Network, from_g: float, to_g: float) -> PowerLaw:
    """A copy of a power-law network with the same output, at coupling `to_g` for `from_g`."""
    return require(network, Rescalable, "Rescaling").rescaled(from_g, to_g)
