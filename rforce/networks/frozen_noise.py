"""An input that looks like noise, but is the same after every reset."""

import math

import numpy as np

from rforce.arrays import Array
from rforce.state import Stateful
from rforce.streams import Streams

_CHUNK = 256


class FrozenNoise(Stateful):
    """An Ornstein-Uhlenbeck process of unit variance for each unit, drawn a chunk at a time.

    Args:
        step: the network's step, as a share of the correlation time.
    """

    saved_state = ("position", "carried")

    def __init__(self, size: int, step: float, streams: Streams) -> None:
        self._decay, self._streams = math.exp(-step), streams
        self.position, self.carried = 0, np.zeros(size)
        self._drawn, self._values = -1, np.empty((0, size))

    def restart(self) -> None:
        self.position, self.carried[:] = 0, 0

    def take(self, steps: int) -> Array:
        """The next values, as steps × units."""
        pieces = [self._values[:0]]
        while steps:
            chunk, first = divmod(self.position, _CHUNK)
            pieces.append(self._chunk(chunk)[first : first + steps])
            self.position, steps = self.position + len(pieces[-1]), steps - len(pieces[-1])
            if self.position % _CHUNK == 0:
                self.carried[:] = self._values[-1]
        return np.concatenate(pieces)

    def _chunk(self, number: int) -> Array:
        if number != self._drawn:
            rng, before = self._streams.generator("frozen noise", number), self.carried
            values = rng.normal(0, math.sqrt(1 - self._decay**2), (_CHUNK, len(before)))
            for row in values:
                row += self._decay * before
                before = row
            self._drawn, self._values = number, values
        return self._values
