"""The classical firing-rate network, and the frozen noise that can drive it."""

import math
from typing import ClassVar

import numpy as np

from rforce import kernels
from rforce.arrays import Array, Arrays
from rforce.initializers.base import Wiring
from rforce.kernels.codes import TANH
from rforce.networks.base import BiasedNetwork, Ports
from rforce.networks.dale import DaleNetwork
from rforce.networks.matrix import Matrix
from rforce.part import Cost, NonNegative, Positive, streaming_seconds
from rforce.signals import Inputs
from rforce.state import Stateful
from rforce.streams import Streams

_CACHE_BYTES = 600_000
"""A smaller J stays in the CPU's cache, so that reading half of it at a step gains nothing."""
_NO_NOISE = np.empty((0, 0))
_NOISE_STEPS = 256
"""Frozen noise is drawn for this many steps at a time."""


class Rate(BiasedNetwork, DaleNetwork):
    """x ← x + (dt/τ)(−x + J r + W_f z + W_in u + b) + √(2D·dt)·ξ, with r = tanh x.

    Under Dale's law r = max(x, 0). `current` holds J r for the present rates. A learner may
    overwrite it to replace the recurrent input of the next step.
    """

    tau: Positive = 1.0
    """The time constant τ, in seconds."""
    noise: NonNegative = 0.0
    """State noise: twice the diffusion coefficient, 2D, per second."""
    frozen_noise: NonNegative = 0.0
    """The standard deviation of a random input to each unit, which repeats after each reset."""
    initial_spread: NonNegative = 0.5
    """The standard deviation of the initial state."""

    accepts_operator: ClassVar[bool] = True
    needs_current = False
    _is_half = False  # whether only `_half` of J r is there yet

    numerics_version = 3
    added_settings = {"frozen_noise": 0.0}
    saved_state = ("current", "steps_taken", "noise_stream", "reset_state", "frozen")
    reset_state = None  # zero, unless a learner sets it

    def connect(self, wiring: Wiring, ports: Ports, streams: Streams) -> None:
        super().connect(wiring, ports, streams)
        self._current = np.zeros(self.size)
        is_large = self._matrix.rows.nbytes > _CACHE_BYTES
        self._half = np.zeros(self.size if is_large else 0, self.dtype)
        self._rates_applied = np.zeros(self.size)  # those of which `current` is J r
        self.steps_taken = 0
        self.noise_stream = streams.generator("noise")
        self.frozen = (
            FrozenNoise(self.size, self.dt / self.tau, streams) if self.frozen_noise else None
        )
        drawn = self.initial_spread * streams.generator("state").standard_normal(self.size)
        self.set_state(drawn if wiring.state is None else wiring.state)

    @property
    def current(self) -> Array:
        """J r, which the next step takes in."""
        self._complete()
        return self._current

    @current.setter
    def current(self, values: Array) -> None:
        self._current[:], self._is_half = values, False

    def _complete(self) -> None:
        if self._is_half:
            backwards, self._is_half = self.steps_taken % 2 == 0, False
            layouts = self._matrix.rows, self._matrix.strips
            kernels.complete(*layouts, self._half, self._rates_applied, backwards, self._current)

    @property
    def outgoing(self) -> Array:
        """The present Jᵀ. In bfloat16 it cannot be changed in place, only replaced."""
        self._complete()  # before J can change
        return self._matrix.lend()

    @outgoing.setter
    def outgoing(self, matrix: Array) -> None:
        self._complete()
        if not hasattr(self, "_matrix") or matrix is not self._matrix.rows:  # -= keeps it
            self._matrix: Matrix = Matrix(matrix, self.dtype, packed=self.precision == "bfloat16")

    def recurrent(self) -> Array:
        if self.operator is not None:
            return super().recurrent()
        return self._matrix.by_rows().T.astype(np.float64)

    def transfer(self) -> tuple[float, float]:
        """The kernel's `power` and `refractory`."""
        return TANH if self.excitatory is None else 1.0, 0.0

    def slopes(self) -> Array:
        """dr/dx at the present state."""
        return self.slopes_at(self.state, self.rates)

    def rates_at(self, states: Array) -> Array:
        """r at these states, of any shape and precision."""
        power, refractory = self.transfer()
        if power == TANH:
            return np.tanh(states)
        rates = np.maximum(states, 0) ** power
        return rates / (refractory * rates + 1) if refractory else rates

    def slopes_at(self, states: Array, rates: Array) -> Array:
        """dr/dx at these states, of any shape, which have these rates."""
        power, refractory = self.transfer()
        if power == TANH:
            return 1 - rates**2
        if power == 1 and not refractory:
            return (states > 0).astype(rates.dtype)
        # df/dx = k·f/x and dr/df = (r/f)², with r/f = 1 − τ_ref·r.
        rise = power * rates * (1 - refractory * rates)
        return rise / np.where(states > 0, states, 1)

    def set_state(self, state: Array) -> None:
        """Move to this x. Call it with the present state after changing `outgoing`, too."""
        self.state[:], self._is_half = state, False
        kernels.activate(self.state, *self.transfer(), self.rates)
        self._rates_applied[:] = self.rates
        if self.operator is not None:
            self.current[:] = self.operator @ self.rates
        else:
            self._matrix.apply(self.rates, self.current)

    def state_for(self, rates: Array) -> Array:
        """The x whose rates are nearest to these."""
        power, refractory = self.transfer()
        if power == TANH:
            return np.arctanh(np.clip(rates, -0.999, 0.999))
        rates = np.maximum(rates, 0)
        return (rates / np.maximum(1 - refractory * rates, 0.001)) ** (1 / power)

    def restart(self) -> None:
        self.set_state(np.zeros(self.size) if self.reset_state is None else self.reset_state)
        self.output[:] = self.coefficients @ self.regressors
        if self.frozen:
            self.frozen.restart()

    def silence(self, units: Array) -> None:
        super().silence(units)
        self.set_state(self.state)

    def add_noise(self, noise: float) -> None:
        """From now on, this much state noise comes on top of the network's own."""
        self.noise += noise

    def restore(self, arrays: Arrays) -> None:
        super().restore(arrays)
        self._rates_applied[:] = self.rates

    def advance(self, inputs: Inputs, outputs: Array, start: int, stop: int) -> None:
        if self.operator is None:
            self._steps(inputs, outputs, start, stop)
            return
        if not np.array_equal(self.rates, self._rates_applied):
            self.current[:] = self.operator @ self.rates
        for step in range(start, stop):
            self._steps(inputs, outputs, step, step + 1)
            self.current[:] = self.operator @ self.rates

    def _steps(self, inputs: Inputs, outputs: Array, start: int, stop: int) -> None:
        noise = _NO_NOISE
        if self.noise:
            spread = math.sqrt(self.noise * self.dt)
            noise = self.noise_stream.normal(0, spread, (stop - start, self.size))
        if self.frozen and self.frozen_noise:
            frozen = self.frozen.take(stop - start) * (self.frozen_noise * self.dt / self.tau)
            noise = noise + frozen if self.noise else frozen
        power, refractory = self.transfer()
        matrix, half, (biases, intercept) = self._matrix, self._half, self._constants()
        if half.size and (self.needs_current or matrix.words.size or matrix.change.size):
            self._complete()
            half = half[:0]
        # Strips are faster, unless the rows of silent units can be skipped.
        matrix.lay_out(self.needs_current or (power == TANH and self._half.size > 0))
        change = matrix.take_change() if stop > start else matrix.change
        self._is_half = kernels.rate_steps(
            kernels.team(), matrix.rows, matrix.words, matrix.strips, change, half,
            self._is_half, self.feedback, self.input_weights, self.readout, biases, intercept,
            self.state, self.rates, self._rates_applied, self._current, self.output,
            inputs.values, inputs.channels, noise, outputs, start, stop,
            self.steps_taken, self.dt / self.tau, power, refractory,
        )  # fmt: skip
        self.steps_taken += stop - start

    def change_recurrent(self, post: Array, pre: Array) -> None:
        """J ← J + post·preᵀ."""
        self._complete()
        self._matrix.add(post, pre)
        self._current += pre.dot(self.rates) * post

    def begin_test(self) -> None:
        self.needs_current = False

    def time_constant(self) -> float:
        return self.tau

    def cost(self, ports: Ports, stored: bool) -> Cost:
        memory, step = super().cost(ports, stored)
        matrix = np.dtype(self.dtype).itemsize * self.size**2 * stored
        saved = streaming_seconds(matrix) * 0.4 * (matrix > _CACHE_BYTES)  # by halves or in 16 bits
        return Cost(memory + matrix / 2 * (self.precision == "bfloat16"), step - saved)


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
            chunk, first = divmod(self.position, _NOISE_STEPS)
            pieces.append(self._chunk(chunk)[first : first + steps])
            self.position, steps = self.position + len(pieces[-1]), steps - len(pieces[-1])
            if self.position % _NOISE_STEPS == 0:
                self.carried[:] = self._values[-1]
        return np.concatenate(pieces)

    def _chunk(self, number: int) -> Array:
        if number != self._drawn:
            rng, before = self._streams.generator("frozen noise", number), self.carried
            values = rng.normal(0, math.sqrt(1 - self._decay**2), (_NOISE_STEPS, len(before)))
            for row in values:
                row += self._decay * before
                before = row
            self._drawn, self._values = number, values
        return self._values
