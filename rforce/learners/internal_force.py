"""FORCE inside the network, with no feedback loop (Sussillo and Abbott 2009): R-FORCE's RankN."""

from typing import ClassVar, Literal

import numpy as np

from rforce import kernels
from rforce.arrays import Array, Arrays
from rforce.errors import InputError
from rforce.initializers.base import Initializer
from rforce.learners.force import Force
from rforce.learners.rls import Factors, InverseCorrelation
from rforce.networks.base import Network
from rforce.networks.capabilities import Plastic, require
from rforce.part import Cost, streaming_seconds
from rforce.state import Names
from rforce.streams import Streams

_MOST_BYTES = 2e9


class UnitForce(Force):
    """FORCE, and an RLS of each unit's own over its presynaptic rates, for its existing weights."""

    sets_feedback = True
    saved_state: ClassVar[Names] = ("connected", "unit_inverses")

    def start(self, network: Network, streams: Streams) -> None:
        super().start(network, streams)
        network.feedback[:] = 0

    def _wire(self, connected: Array) -> None:
        """List each unit's plastic sources, and give it a P over them."""
        self._plastic = require(self._network, Plastic)
        self.connected = np.ascontiguousarray(connected)
        self._sources = np.nonzero(self.connected)[1].copy()
        counts = self.connected.sum(axis=1)
        self.unit_inverses = Factors(counts, self.alpha, self.forgetting, self._network.dtype)

    def restore(self, arrays: Arrays) -> None:
        # A saved model is restored into a blank J, which says nothing of the connections.
        if hasattr(self, "connected") and arrays["connected"].shape == self.connected.shape:
            self._wire(arrays["connected"].astype(bool))
        super().restore(arrays)

    def _correct_units(self, errors: Array) -> None:
        network, each = self._network, self.unit_inverses
        kernels.correct_units(
            kernels.team(), each.blocks, each.diagonal, each.sizes, each.alpha, each.forgetting,
            self._sources, network.rates, errors, network.outgoing, self._plastic.current,
        )  # fmt: skip

    def _check_units(
        self, network: Network, initializer: Initializer, key: str, other: str
    ) -> None:
        """`key` is the setting that asked for this, and `other` another way out."""
        advice = (
            "Use network=rate initializer=gaussian initializer.density=0.1 network.size=1000, "
            f"or {other}."
        )
        require(network, Plastic, key)
        if not initializer.stores_matrix or network.precision == "bfloat16":
            raise InputError(f"{key} changes a stored float32 matrix. {advice}")
        if (held := self._unit_bytes(network, initializer)) >= _MOST_BYTES:
            raise InputError(
                f"{key} keeps a matrix for each unit, which takes {held / 1e9:.1f} GB at "
                f"network.size={network.size} and this density. The limit is "
                f"{_MOST_BYTES / 1e9:g} GB. {advice}"
            )

    def _unit_bytes(self, network: Network, initializer: Initializer) -> float:
        size = initializer.fixed_size() or min(network.size, 200)
        density = np.mean(initializer.matrix(size, 1.0, np.random.default_rng(0)) != 0)
        each = InverseCorrelation.cost(round(density * network.size), network.dtype)
        return network.size * each.memory

    def cost_with(self, network: Network, initializer: Initializer) -> Cost:
        (memory, seconds), held = self.cost(network), self._unit_bytes(network, initializer)
        return Cost(memory + held, seconds + 4 * streaming_seconds(held) / self.every)


class InternalForce(UnitForce):
    """FORCE on the recurrent weights as well as the readout, with no feedback loop (RankN).

    Unit i serves output i mod m, and learns from that output's error times `network.feedback_gain`.

    `all_to_all` adds the readout's change to the unit's row of J. The sum of those changes is the
    readout itself, so the sum is applied instead: the updated output enters through equal weights.
    `per_unit` gives each unit its own P over its presynaptic rates, and changes existing weights.
    """

    form: Literal["all_to_all", "per_unit"] = "all_to_all"
    """`all_to_all` shares one P and fills J in. `per_unit` keeps a sparse J sparse."""

    numerics_version = 1

    def start(self, network: Network, streams: Streams) -> None:
        super().start(network, streams)
        units = np.arange(network.size)
        self._served = units % len(network.output)
        if self.form == "all_to_all":
            network.feedback[self._served, units] = network.feedback_gain
        else:
            self._wire(network.outgoing.T != 0)

    def update(self, target: Array) -> None:
        network = self._network
        super().update(target)
        if self.form == "all_to_all":
            np.dot(network.coefficients, network.regressors, out=network.output)
        else:
            self._correct_units(network.feedback_gain * (network.output - target)[self._served])

    def check(self, network: Network, initializer: Initializer) -> None:
        super().check(network, initializer)
        if self.form == "per_unit":
            self._check_units(
                network, initializer, "learner.form=per_unit", "learner.form=all_to_all"
            )

    def _unit_bytes(self, network: Network, initializer: Initializer) -> float:
        return super()._unit_bytes(network, initializer) if self.form == "per_unit" else 0.0
