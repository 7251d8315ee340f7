"""A simulated recording of three regions whose weights are known, to see what a fit recovers."""

from collections.abc import Callable
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from rforce.arrays import Array
from rforce.intake import source_of
from rforce.part import Count, NonNegative, Positive, Share
from rforce.signals import Timing
from rforce.streams import Streams
from rforce.targets.base import Signal, Target
from rforce.targets.file import FromFile

_WIRINGS = ("AB", "AB BC", "AB AC", "AC BC", "AB BA")
"""Each pathway's source and target: one alone, a chain, a fork, a junction and a loop."""
_WITHIN, _BETWEEN = 2.2, 0.8
_TRANSIENT, _DRAWS = 300, 36
_AT_REST = 0.25
"""A mean standard deviation below which a region's chaos has died out."""
_TRANSFERS: dict[str, Callable[[Array], Array]] = {
    "tanh": np.tanh,
    "softsign": lambda x: x / (0.6 + np.abs(x)),
}


class Truth(NamedTuple):
    """Of the units that are seen."""

    rates: Array
    """Samples × units, before the noise of the measurement."""
    recurrent: Array
    regions: Array
    tau: float
    """In samples."""


class KnownCircuit(Target):
    """Three active regions with one or two of the six pathways, for `learner=data_constrained`.

    The seed decides the pathways, the weights and the time constant, of 6 to 12 samples. A region's
    own weights are drawn until it does not come to rest. Most are chaotic, and some cycle.
    """

    size: Count = 60
    """The units in each region."""
    samples: Count = 1600
    """The length of the recording."""
    noise: NonNegative = 0.0
    """The standard deviation of the measurement's noise. Rates lie between −1 and 1."""
    drive: NonNegative = 0.0
    """The standard deviation of the noise that each sample adds to each unit's state."""
    seen: Share = 1.0
    """The share of each region's units that are recorded."""
    transfer: Literal["tanh", "softsign"] = "tanh"
    """The units' nonlinearity. `softsign` is x/(0.6 + |x|)."""
    dt: Positive | None = None
    """As for `target=file`."""
    passes: Count = 1
    """As for `target=file`."""
    held_out: Share | None = None
    """As for `target=file`."""

    numerics_version = 1

    def truth(self, streams: Streams) -> Truth:
        """The circuit of a seed."""
        whole = _simulated(streams, self.size, self.samples, self.drive, self.transfer)
        seen = np.arange(len(whole.regions)) % self.size < self.seen * self.size
        recurrent = whole.recurrent[np.ix_(seen, seen)]
        return Truth(whole.rates[:, seen], recurrent, whole.regions[seen], whole.tau)

    def signal(self, timing: Timing, streams: Streams) -> Signal:
        truth = self.truth(streams)
        noise = self.noise * streams.generator("measurement").standard_normal(truth.rates.shape)
        settings = {name: getattr(self, name) for name in ("dt", "passes", "held_out")}
        regions = tuple(truth.regions.tolist())
        file = FromFile(normalize="peak", time_axis=0, time="none", regions=regions, **settings)
        return file.reading(source_of(truth.rates + noise)).signal(timing, streams)


@lru_cache(maxsize=2)
def _simulated(streams: Streams, size: int, samples: int, drive: float, transfer: str) -> Truth:
    rng, rate = streams.generator("circuit"), _TRANSFERS[transfer]
    regions, tau = np.repeat(list("ABC"), size), rng.uniform(6, 12)
    recurrent, rates = np.zeros((3 * size,) * 2), np.empty((_TRANSIENT + samples, 3 * size))
    for pathway in _WIRINGS[streams.seed % len(_WIRINGS)].split():
        block = np.ix_(regions == pathway[1], regions == pathway[0])
        recurrent[block] = _BETWEEN / np.sqrt(size) * rng.standard_normal((size, size))
    for three in _chaotic_first(rng, size, rate).reshape(-1, 3, size, size):
        for name, own in zip("ABC", three, strict=True):
            recurrent[np.ix_(regions == name, regions == name)] = own
        state = rng.standard_normal(3 * size)
        for row in rates:
            row[:] = rate(state)
            state += (recurrent @ row - state) / tau + drive * rng.standard_normal(len(state))
        if rates[-_TRANSIENT:].std(axis=0).reshape(3, size).mean(axis=1).min() > _AT_REST:
            break
    return Truth(rates[_TRANSIENT:], recurrent, regions, tau)


def _chaotic_first(rng: np.random.Generator, size: int, rate: Callable[[Array], Array]) -> Array:
    """Random matrices, led by those under which two states that hardly differ move apart."""
    matrices = (_WITHIN / np.sqrt(size) * rng.standard_normal((_DRAWS, size, size))).astype("f")
    states = rng.standard_normal((_DRAWS, size, 1)).astype("f").repeat(2, axis=2)
    for step in range(1500):
        states += 0.2 * (matrices @ rate(states) - states)
        if step == 1000:
            states[..., 1] = states[..., 0] + 1e-3
    apart = np.abs(np.diff(states)).mean(axis=(1, 2))
    return matrices[np.argsort(apart < 0.3, kind="stable")]
