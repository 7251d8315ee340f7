"""The classical firing-rate network."""

import math
from typing import ClassVar

import numpy as np
from scipy.linalg import get_blas_funcs

from rforce.arrays import Array, Arrays
from rforce.initializers.base import Wiring
from rforce.kernels.rate import TANH, activate, rate_steps
from rforce.kernels.vectors import apply_matrix
from rforce.networks.base import Network, Ports
from rforce.part import NonNegative, Positive
from rforce.signals import Inputs
from rforce.streams import Streams

_DEFERRED_CHANGES = 16
_NO_NOISE = np.empty((0, 0))


class Rate(Network):
    """x ← x + (dt/τ)(−x + J r + W_f z + W_in u) + √(2D·dt)·ξ, with r = tanh x.

    `current` holds J r for the present rates. A learner may overwrite it to replace the
    recurrent input of the next step.
    """

    tau: Positive = 1.0
    """The time constant τ, in seconds."""
    noise: NonNegative = 0.0
    """State noise: twice the diffusion coefficient, 2D, per second."""
    initial_spread: NonNegative = 0.5
    """The standard deviation of the initial state."""

    accepts_operator: ClassVar[bool] = True

    numerics_version = 1
    saved_state = ("current", "deferred", "deferred_count", "steps_taken", "noise_stream")

    def connect(self, wiring: Wiring, ports: Ports, streams: Streams) -> None:
        super().connect(wiring, ports, streams)
        self.current = np.zeros(self.size)
        self._rates_applied = np.zeros(self.size)  # those of which `current` is J r
        self.deferred = np.zeros((2, _DEFERRED_CHANGES, len(self.outgoing)), dtype=self.precision)
        self.deferred_count = 0
        self.steps_taken = 0
        self.noise_stream = streams.generator("noise")
        drawn = self.initial_spread * streams.generator("state").standard_normal(self.size)
        self.set_state(drawn if wiring.state is None else wiring.state)

    def transfer(self) -> tuple[float, float]:
        """The kernel's `power` and `refractory`."""
        return TANH, 0.0

    def slopes(self) -> Array:
        """dr/dx at the present state."""
        return 1 - self.rates**2

    def set_state(self, state: Array) -> None:
        """Move to this x. Call it with the present state after changing `outgoing`, too."""
        self.state[:] = state
        activate(self.state, *self.transfer(), self.rates)
        self._apply_to_rates()

    def restore(self, arrays: Arrays) -> None:
        super().restore(arrays)
        self._rates_applied[:] = self.rates

    def _apply_to_rates(self) -> None:
        self._rates_applied[:] = self.rates
        if self.operator is not None:
            self.current[:] = self.operator @ self.rates
        else:
            self._fold_deferred()
            apply_matrix(self.outgoing, self.rates, False, self.current)

    def advance(self, inputs: Inputs, outputs: Array, start: int, stop: int) -> None:
        if self.operator is not None and stop - start > 1:
            for step in range(start, stop):
                self.advance(inputs, outputs, step, step + 1)
            return
        if self.rates.tobytes() != self._rates_applied.tobytes():  # a learner has changed them
            self._apply_to_rates()
        noise = _NO_NOISE
        if self.noise:
            spread = math.sqrt(self.noise * self.dt)
            noise = self.noise_stream.normal(0, spread, (stop - start, self.size))
        power, refractory = self.transfer()
        rate_steps(
            self.outgoing, self.deferred, self.deferred_count,
            self.feedback, self.input_weights, self.readout,
            self.state, self.rates, self.current, self.output,
            inputs.values, inputs.channels, noise, outputs, start, stop,
            self.steps_taken, self.dt / self.tau, power, refractory,
        )  # fmt: skip
        self.steps_taken += stop - start
        if self.operator is not None:
            self._apply_to_rates()
        self._rates_applied[:] = self.rates

    def change_recurrent(self, post: Array, pre: Array) -> None:
        """J ← J + post·preᵀ. Changes are kept aside and folded in several at a time."""
        self.deferred[0, self.deferred_count] = post
        self.deferred[1, self.deferred_count] = pre
        self.deferred_count += 1
        self.current += pre.dot(self.rates) * post
        if self.deferred_count == _DEFERRED_CHANGES:
            self._fold_deferred()

    def _fold_deferred(self) -> None:
        if self.deferred_count:
            post, pre = self.deferred[:, : self.deferred_count]
            gemm = get_blas_funcs("gemm", (self.outgoing,))
            gemm(1.0, post.T, pre.T, beta=1.0, c=self.outgoing.T, trans_b=True, overwrite_c=True)
            self.deferred_count = 0

    def begin_test(self) -> None:
        self._fold_deferred()

    def recurrent(self) -> Array:
        matrix = super().recurrent()
        if self.deferred_count:
            post, pre = self.deferred[:, : self.deferred_count]
            matrix += post.T.astype(np.float64) @ pre
        return matrix

    def time_constant(self) -> float:
        return self.tau
