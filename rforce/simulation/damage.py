"""Noise and lesions, which befall a trained network as its test begins."""

from typing import NamedTuple

from rforce.errors import InputError
from rforce.networks.base import Network
from rforce.networks.capabilities import Noisy, require
from rforce.streams import Streams


class Damage(NamedTuple):
    noise: float = 0.0
    lesion: float = 0.0
    """The share of the units that are silenced."""

    def check(self, network: Network) -> None:
        if self.noise:
            require(network, Noisy, "test.noise")
        if self.lesion and not round(self.lesion * network.size):
            raise InputError(
                f"test.lesion={self.lesion:g} silences none of the {network.size} units. "
                f"Use 0, or at least {1 / network.size:.3g}."
            )

    def apply(self, network: Network, streams: Streams) -> None:
        if self.noise:
            require(network, Noisy).add_noise(self.noise)
        if self.lesion:  # one order for each seed, so a larger lesion contains a smaller one
            order = streams.generator("lesion").permutation(network.size)
            network.silence(order[: round(self.lesion * network.size)])
