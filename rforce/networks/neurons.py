"""Three neuron models, each with the defaults at which Nicola and Clopath teach it a sine."""

import math
from typing import ClassVar

from rforce.kernels.codes import IZHIKEVICH, LIF, THETA
from rforce.networks.spiking import Membrane, Spiking
from rforce.part import NonNegative, Number, Positive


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


class Lif(Spiking):
    """Leaky integrate-and-fire neurons: τ_m·v′ = −v + I, held at the reset after each spike."""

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

    numerics_version = 2

    def membrane(self) -> Membrane:
        held_steps = round(self.refractory / self.dt)
        return Membrane(LIF, self.threshold, self.reset, held_steps, (self.tau_membrane,))

    def initial_range(self) -> tuple[float, float]:
        # Most start above the threshold: with the bias at it, their spikes start the activity.
        return self.reset, self.threshold + 70
