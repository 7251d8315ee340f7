"""Named random streams, so that two methods at one seed share the parts they have in common."""

import zlib
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Streams:
    """All the randomness of one trial."""

    seed: int

    def generator(self, name: str, *index: int) -> np.random.Generator:
        """A fresh generator at the start of the stream `name` (or of its part `index`)."""
        key = (zlib.crc32(name.encode()), *index)
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))
