"""The spiking networks of Nicola and Clopath (2017): what they share, and three neuron models.

Each model has the defaults at which they teach it a sine.
"""

import math
from abc import abstractmethod
from dataclasses import replace
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from rforce import kernels
from rforce.arrays import Array, Arrays, aligned_copy
from rforce.errors import InputError
from rforce.initializers.base import Initializer, Wiring
from rforce.kernels.codes import IZHIKEVICH, LIF, THETA
from rforce.networks.base import Network, Ports
from rforce.networks.dale import DaleNetwork
from rforce.networks.rollout import run_block
from rforce.part import Cost, Count, NonNegative, Number, Positive, streaming_seconds
from rforce.signals import Inputs
from rforce.state import Names
from rforce.streams import Streams

# A Gaussian matrix of this density at this g becomes Nicola and Clopath's G·N(0, 1)/(p·√N).
_REFERENCE_G = 1.5
_REFERENCE_DENSITY = 0.1

_SILENT_HZ = 0.01
_RUNAWAY_HZ = 250.0
_NO_CURRENTS = np.empty((0, 0))


class Membrane(NamedTuple):
    """A neuron model, as the kernel takes it."""

    model: int
    peak: float
    reset: float
    jump: float = 0.0
    """What a spike adds to `recovery`."""
    constants: tuple[float, ...] = ()


class Spiking(Network):
    """Neurons driven by I = J r + W_f z + W_in u + bias, where r is their filtered spikes.

    `state` is the membrane variable, and `recovery` a model's second one. Each filtered
    quantity x has a partner h, `x_rise`: x ← x·e^(−dt/τ_r) + h·dt, h ← h·e^(−dt/τ_d) + S/(τ_r·τ_d).
    """

    size: Count = 2000
    """The number of neurons, N."""
    feedback_scaling: Literal["sqrt", "none"] = "none"
    """`sqrt` divides the feedback weights by √m, where m is the number of outputs."""
    coupling: NonNegative = 1.0
    """The gain G. The recurrent weights are the initializer's times G/(1.5·√0.1)."""
    balanced: bool = True
    """Shift the recurrent weights onto each neuron, those that exist, so that they sum to zero."""
    bias: Number = 0.0
    """The constant current into every neuron."""
    tau_rise: Positive = 0.002
    """The synapses' rise time τ_r, in seconds."""
    tau_decay: Positive = 0.02
    """The synapses' decay time τ_d, in seconds."""

    time_unit: ClassVar[float] = 1.0
    """The unit of time in the model's equations, in seconds. `rates` are spikes per this unit."""

    saved_state: ClassVar[Names] = (
        "recovery", "rates_rise", "synaptic", "synaptic_rise", "decoded", "decoded_rise",
        "spikes_counted", "steps_counted",
    )  # fmt: skip

    @abstractmethod
    def membrane(self) -> Membrane:
        """The neuron model and its constants."""

    @abstractmethod
    def initial_range(self) -> tuple[float, float]:
        """The membrane variable starts uniform between these."""

    def connect(self, wiring: Wiring, ports: Ports, streams: Streams) -> None:
        weights = self._weights(np.asarray(wiring.recurrent))
        super().connect(replace(wiring, recurrent=weights), ports, streams)
        self.feedback = aligned_copy(self.feedback, "float64")
        (
            self.state, self.recovery, self.rates, self.rates_rise,
            self.synaptic, self.synaptic_rise,
        ) = (aligned_copy(np.zeros(self.size), "float64") for _ in range(6))  # fmt: skip
        drawn = streams.generator("state").uniform(*self.initial_range(), self.size)
        self.state[:] = drawn if wiring.state is None else wiring.state
        # wᵀr is kept apart from `output`, which a learner may overwrite.
        self.decoded, self.decoded_rise = np.zeros(ports.outputs), np.zeros(ports.outputs)
        self._readout_applied = self.readout.copy()
        self._rates_applied = self.rates.copy()  # those of which `synaptic` is J r
        self.spikes_counted = 0
        self.steps_counted = 0

        self._model, peak, reset, jump, own = self.membrane()
        times = np.array([self.dt, self.tau_rise, self.tau_decay]) / self.time_unit
        self._constants = np.array([*times, self.bias, peak, reset, jump, *own])
        self.record_spikes(0)

    def _weights(self, matrix: Array) -> Array:
        weights = matrix * (self.coupling / (_REFERENCE_G * math.sqrt(_REFERENCE_DENSITY)))
        if self.balanced:
            present = weights != 0
            means = weights.sum(axis=1) / np.maximum(present.sum(axis=1), 1)
            np.subtract(weights, means[:, None], out=weights, where=present)
        return weights

    def snapshot(self) -> Arrays:
        self._follow_changes()
        return super().snapshot()

    def restore(self, arrays: Arrays) -> None:
        super().restore(arrays)
        self._rates_applied[:], self._readout_applied[:] = self.rates, self.readout

    def _follow_changes(self) -> None:
        """J r and wᵀr are filtered by themselves, and miss what a learner does to r and w."""
        if self.rates.tobytes() != self._rates_applied.tobytes():
            self.synaptic += self.apply_recurrent(self.rates - self._rates_applied)
            self.decoded[:] = self.readout @ self.readout_rates
            self._rates_applied[:] = self.rates
        kernels.follow_readout(
            self.readout, self._readout_applied, self.rates, self.rates_rise,
            self.decoded, self.decoded_rise,
        )  # fmt: skip

    def advance(self, inputs: Inputs, outputs: Array, start: int, stop: int) -> None:
        self._follow_changes()
        self.spikes_counted += kernels.spiking_steps(
            kernels.team(), self._model, self._constants,
            self.outgoing, self.feedback, self.input_weights, self.readout,
            self.state, self.recovery, self.rates, self.rates_rise,
            self.synaptic, self.synaptic_rise, self.decoded, self.decoded_rise, self.output,
            inputs.values, inputs.channels, self._currents(start, stop),
            outputs, self._raster, start, stop,
        )  # fmt: skip
        self.steps_counted += stop - start
        self._rates_applied[:] = self.rates

    def _currents(self, start: int, stop: int) -> Array:
        """Any further current into each neuron, with a row for each of these steps."""
        return _NO_CURRENTS

    def trace_area(self) -> float:
        """The integral of one spike's trace in `rates`. It tends to 1 as the step shrinks."""
        steps = self.dt / np.array([self.tau_rise, self.tau_decay])
        return float(np.prod(steps / -np.expm1(-steps)))

    def restart(self) -> None:
        super().restart()
        self.state[:] = np.linspace(*self.initial_range(), self.size, endpoint=False)
        self.recovery[:] = self.rates_rise[:] = self.synaptic[:] = self.synaptic_rise[:] = 0
        self.decoded[:] = self.decoded_rise[:] = self._rates_applied[:] = 0

    def silence(self, units: Array) -> None:
        self._follow_changes()
        super().silence(units)
        self.synaptic[:] = self.apply_recurrent(self.rates)
        self.synaptic_rise[:] = self.apply_recurrent(self.rates_rise)

    def record_spikes(self, steps: int) -> Array:
        """A raster, steps × N, in which the spikes of the coming block's steps will be marked."""
        self._raster = np.zeros((steps, self.size), dtype=np.bool_)
        return self._raster

    @property
    def fixed_once_connected(self) -> Names:  # type: ignore[override]
        return tuple(self.settings())

    def time_constant(self) -> float:
        return self.tau_decay

    def begin_test(self) -> None:
        self.spikes_counted = self.steps_counted = 0

    def firing_rate(self) -> float:
        """The mean over neurons, in Hz, since the test began (or before that, since the start)."""
        seconds = self.steps_counted * self.dt
        return self.spikes_counted / (self.size * seconds) if seconds else math.nan

    def scores(self) -> dict[str, float]:
        return {"firing_rate": self.firing_rate()}

    def condition(self) -> str | None:
        if self.firing_rate() > _RUNAWAY_HZ:
            return "runaway firing"
        # Even the most active neuron's trace has died away: a lone spike's takes about 9 τ_d.
        return "fell silent" if self.rates.max() / self.time_unit < _SILENT_HZ else None

    def check(self, initializer: Initializer) -> None:
        super().check(initializer)
        shortest = min(self.tau_rise, self.tau_decay)
        if self.dt > shortest / 2:
            raise InputError(
                f"network.dt={self.dt:g} is too coarse for synapses with a time constant of "
                f"{shortest:g} s. Use at most {shortest / 2:g}: all times are in seconds."
            )
        _, peak, reset, *_ = self.membrane()
        if reset >= peak:
            raise InputError(
                f"network.reset={reset:g} is not below the potential at which a neuron fires, "
                f"{peak:g}, so it would fire at every step. Use a lower value."
            )

    def cost(self, ports: Ports, stored: bool) -> Cost:
        feedback = streaming_seconds(8.0 * self.size * ports.outputs)
        return Cost(super().cost(ports, stored).memory, 2e-7 + 2e-9 * self.size + feedback)


class Theta(Spiking):
    """Theta neurons: θ′ = 1 − cos θ + π²(1 + cos θ)·I, which fire at θ = π."""

    dt: Positive = 1e-5
    """The step, in seconds."""
    feedback_gain: NonNegative = 1e4
    """Feedback weights are uniform between minus and plus this, Q."""
    input_gain: NonNegative = 1e4
    """Input weights are uniform between minus and plus this."""
    coupling: NonNegative = 10.0
    """The gain G. The recurrent weights are the initializer's times G/(1.5·√0.1)."""

    numerics_version = 2

    def membrane(self) -> Membrane:
        return Membrane(THETA, peak=math.pi, reset=-math.pi)

    def initial_range(self) -> tuple[float, float]:
        return -math.pi, math.pi


class Izhikevich(Spiking):
    """Izhikevich neurons: C·v′ = k(v − v_r)(v − v_t) − u + I and u′ = a(b(v − v_r) − u).

    The equations run in milliseconds, so that G, Q and α have their published values.
    """

    dt: Positive = 4e-5
    """The step, in seconds."""
    feedback_gain: NonNegative = 5e3
    """Feedback weights are uniform between minus and plus this, Q."""
    input_gain: NonNegative = 5e3
    """Input weights are uniform between minus and plus this."""
    coupling: NonNegative = 5e3
    """The gain G. The recurrent weights are the initializer's times G/(1.5·√0.1)."""
    balanced: bool = False
    """Shift the recurrent weights onto each neuron, those that exist, so that they sum to zero."""
    bias: Number = 1000.0
    """The constant current into every neuron, in pA."""
    capacitance: Positive = 250.0
    """C, in pF."""
    steepness: Positive = 2.5
    """k, in nS/mV."""
    rest: Number = -60.0
    """The resting potential v_r, in mV."""
    threshold: Number = -19.2
    """The threshold potential v_t, in mV."""
    peak: Number = 30.0
    """The potential at which a spike is counted, in mV."""
    reset: Number = -65.0
    """The potential after a spike, in mV."""
    tau_adaptation: Positive = 0.1
    """The time constant of the adaptation current u, 1/a, in seconds."""
    resonance: Number = -2.0
    """b, in nS."""
    adaptation_jump: Number = 200.0
    """What a spike adds to u, d, in pA."""

    time_unit: ClassVar[float] = 1e-3

    numerics_version = 2

    def membrane(self) -> Membrane:
        voltage = (self.capacitance, self.steepness, self.rest, self.threshold)
        adaptation = (self.time_unit / self.tau_adaptation, self.resonance)
        return Membrane(
            IZHIKEVICH, self.peak, self.reset, self.adaptation_jump, voltage + adaptation
        )

    def initial_range(self) -> tuple[float, float]:
        return min(self.rest, self.peak), self.peak


class Lif(Spiking, DaleNetwork):
    """Leaky integrate-and-fire neurons: τ_m·v′ = −v + I, held at the reset after each spike.

    A fit to PSTHs gives each neuron a constant current of its own too, in `biases`.
    """

    dt: Positive = 5e-5
    """The step, in seconds."""
    feedback_gain: NonNegative = 10.0
    """Feedback weights are uniform between minus and plus this, Q."""
    input_gain: NonNegative = 10.0
    """Input weights are uniform between minus and plus this."""
    coupling: NonNegative = 0.04
    """The gain G. The recurrent weights are the initializer's times G/(1.5·√0.1)."""
    bias: Number = -40.0
    """The constant input to every neuron, in mV."""
    tau_membrane: Positive = 0.01
    """The membrane's time constant τ_m, in seconds."""
    refractory: NonNegative = 0.002
    """How long a neuron is held after a spike, in seconds."""
    threshold: Number = -40.0
    """The potential at which a neuron fires, in mV."""
    reset: Number = -65.0
    """The potential after a spike, in mV."""
    noise: NonNegative = 0.0
    """White noise in I: the standard deviation that it gives a potential far from firing, in mV."""

    numerics_version = 2
    added_settings = {"noise": 0.0}
    saved_state = ("biases", "noise_stream")

    def connect(self, wiring: Wiring, ports: Ports, streams: Streams) -> None:
        super().connect(wiring, ports, streams)
        self.noise_stream = streams.generator("noise") if self.noise else None
        self.biases: Array | None = None
        self._imposed: Array | None = None

    def restore(self, arrays: Arrays) -> None:
        self.biases = np.zeros(self.size) if "biases" in arrays else None
        super().restore(arrays)

    def _currents(self, start: int, stop: int) -> Array:
        if self.noise_stream is None and self.biases is None and self._imposed is None:
            return _NO_CURRENTS
        currents = np.zeros((stop - start, self.size))
        if self.noise_stream is not None:
            self.noise_stream.standard_normal(out=currents)
            currents *= self.noise * math.sqrt(max(2 * self.tau_membrane / self.dt - 1, 0))
        if self.biases is not None:
            currents += self.biases
        if self._imposed is not None:
            currents += self._imposed[start:stop]
        return currents

    def restart(self) -> None:
        super().restart()
        if self.noise_stream is not None:  # noise starts the activity, with no burst
            self.state[:] = self.noise_stream.uniform(self.reset, self.threshold, self.size)

    def run_trial(self, inputs: Array, imposed: Array | None = None) -> tuple[Array, Array]:
        """From a reset: the outputs and the spikes. `imposed` is a further current, steps × N."""
        self.restart()
        self._imposed, spikes = imposed, self.record_spikes(len(inputs))
        outputs = run_block(self, Inputs.dense(inputs))
        self._imposed = None
        self.record_spikes(0)
        return outputs, spikes

    def membrane(self) -> Membrane:
        held_steps = round(self.refractory / self.dt)
        return Membrane(LIF, self.threshold, self.reset, held_steps, (self.tau_membrane,))

    def initial_range(self) -> tuple[float, float]:
        # Most start above the threshold: with the bias at it, their spikes start the activity.
        return self.reset, self.threshold + 70
