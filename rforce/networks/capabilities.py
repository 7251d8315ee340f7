"""What some learners and probes need of a network, beyond what every network has."""

from typing import Any, ClassVar, Protocol, TypeVar

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.initializers.base import Initializer


class RateDynamics(Protocol):
    """Continuous rates that are a differentiable function of the state."""

    def set_state(self, state: Array) -> None:
        """Move to this x, of shape (N,)."""

    def slopes(self) -> Array:
        """dr/dx at the present state, of shape (N,)."""


class Plastic(Protocol):
    """A recurrent matrix that can be changed, and a recurrent input that can be replaced."""

    current: Array
    """J r, which the next step takes in."""
    needs_current: bool
    """Set it for a training that reads `current` at most steps, which then costs no more."""
    steps_taken: int

    def set_state(self, state: Array) -> None:
        """Move to this x, of shape (N,)."""

    def change_recurrent(self, post: Array, pre: Array) -> None:
        """J ← J + post·preᵀ, both of shape (N,)."""


class Resettable(Protocol):
    """A plastic network whose trials can start from given rates."""

    reset_state: Any
    """The x to which `restart` goes, or None for zero."""

    def state_for(self, rates: Array) -> Array:
        """The x whose rates are nearest to these."""

    def change_recurrent(self, post: Array, pre: Array) -> None:
        """J ← J + post·preᵀ, both of shape (N,)."""


class Noisy(Protocol):
    """A state that can be given noise."""

    def add_noise(self, noise: float) -> None:
        """From now on, this much state noise comes on top of the network's own."""


class SpikeTrains(Protocol):
    """Neurons whose spikes can be recorded."""

    def record_spikes(self, steps: int) -> Array:
        """A raster, steps × N, in which the coming block's spikes will be marked."""


class Rescalable(Protocol):
    """Dynamics in which the coupling strength only sets the scale."""

    def state_scale(self, from_g: float, to_g: float) -> float:
        """The factor between the states at two couplings."""

    def rescaled(self, from_g: float, to_g: float, refractory: float | None = None) -> Any:
        """A copy with coupling `to_g` and the same output, unless `refractory` is given."""


_ADVICE: dict[type, str] = {
    RateDynamics: "a network of continuous rates. Use network=rate or power_law",
    Plastic: "a rate network, whose recurrent matrix it changes. Use network=rate or power_law",
    Resettable: "a network of continuous rates. Use network=rate",
    Noisy: "a network with state noise. Use network=rate or power_law",
    SpikeTrains: "a spiking network. Use network=theta, izhikevich or lif",
    Rescalable: "a network that can be rescaled. Use network=power_law",
}
Capability = TypeVar("Capability")


def offers(network: object, capability: type) -> bool:
    """Whether a network, or its class, has all methods of this capability."""
    return all(hasattr(network, name) for name in vars(capability) if name[0] != "_")


def require(network: object, capability: type[Capability], needed_by: str = "This") -> Capability:
    """The network, as one with this capability. Raises `InputError` if it lacks a method of it."""
    if not offers(network, capability):
        raise InputError(f"{needed_by} needs {_ADVICE[capability]}.")
    return network  # type: ignore[return-value]


class NetworkUser:
    """A learner or a probe, which declares what it needs of the network."""

    needs: ClassVar[type | None] = None
    """One of this module's protocols."""
    needs_stored_matrix: ClassVar[bool] = False

    def check_needs(self, network: object, initializer: Initializer) -> None:
        """Raise `InputError` if the network or its matrix lacks what this needs."""
        name = type(self).__name__
        if self.needs:
            require(network, self.needs, name)
        if self.needs_stored_matrix and not initializer.stores_matrix:
            raise InputError(f"{name} needs a stored recurrent matrix. Use initializer=gaussian.")
