"""The matrices whose spectra describe a network at one moment (R-FORCE, section 2.1)."""

import numpy as np

from rforce.arrays import Array
from rforce.networks.base import Network
from rforce.networks.capabilities import RateDynamics, require
from rforce.networks.weights import Weights


def extended_matrix(network: Network) -> Array:
    """[[J, W_f], [wᵀ, 0]]: the outputs counted as further units."""
    corner = np.zeros((len(network.output),) * 2)
    weights = Weights(network)
    return np.block([[weights.recurrent, weights.feedback], [weights.readout, corner]])


def jacobian(network: Network) -> Array:
    """∂ẋ/∂x = (−I + (J + W_f wᵀ)·diag(dr/dx))/τ at the present state."""
    loop = Weights(network).effective
    slopes = require(network, RateDynamics, "A Jacobian").slopes()
    return (loop * slopes - np.eye(network.size)) / network.time_constant()


def outside_euler_disc(eigenvalues: Array, dt: float) -> Array:
    """Which modes grow under forward Euler: those outside the disc of radius 1/dt about −1/dt."""
    return np.abs(1 + dt * eigenvalues) > 1
