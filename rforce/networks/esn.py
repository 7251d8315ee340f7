"""The echo state network of the composite FORCE paper (Li, Hu, Nakajima and Pan 2022)."""

from typing import Literal

from rforce import kernels
from rforce.arrays import Array
from rforce.initializers.base import Wiring
from rforce.networks.base import BiasedNetwork, Ports
from rforce.part import Count, NonNegative, Share
from rforce.signals import Inputs
from rforce.streams import Streams


class EchoState(BiasedNetwork):
    """A map in discrete time, read out through a leaky filter.

    x[n] = tanh(W_in u[n] + J x[n−1] + W_f z[n−1]) and r[n] = (1 − a)·r[n−1] + a·x[n−1]
    (eqs. 1 and 2). `dt` only says how much of the target passes in a step.
    """

    size: Count = 100
    """The number of units, N."""
    leak: Share = 0.1
    """The leak rate a of the filter between the state and the readout."""
    initial_spread: NonNegative | None = None
    """The standard deviation of the initial state. By default 0, or 0.5 if there is no input."""
    recurrence: Literal["state", "rates"] = "state"
    """What J reads. With `rates`, the usual leaky network, it is r[n−1], and r[n] takes in x[n]."""

    numerics_version = 2
    added_settings = {"recurrence": "state"}
    saved_state = ("steps_taken",)

    def connect(self, wiring: Wiring, ports: Ports, streams: Streams) -> None:
        super().connect(wiring, ports, streams)
        self.steps_taken = 0
        spread = self.initial_spread
        if spread is None:
            spread = 0.0 if ports.inputs else 0.5  # without input, x = 0 would last for ever
        drawn = spread * streams.generator("state").standard_normal(self.size)
        self.state[:] = drawn if wiring.state is None else wiring.state

    def advance(self, inputs: Inputs, outputs: Array, start: int, stop: int) -> None:
        kernels.esn_steps(
            kernels.team(),
            self.outgoing, self.feedback, self.input_weights, self.readout, *self._constants(),
            self.state, self.rates, self.output,
            inputs.values, inputs.channels, outputs, start, stop, self.steps_taken, self.leak,
            self.recurrence == "rates",
        )  # fmt: skip
        self.steps_taken += stop - start

    def time_constant(self) -> float:
        return self.dt / self.leak
