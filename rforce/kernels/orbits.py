"""Chaotic systems. Each kernel continues an orbit, of which the first `known` rows are given.

Chaos turns one differently rounded bit into another orbit, so these use unfused +, −, × and ÷.
"""

from rforce.arrays import Array
from rforce.kernels.compiler import exact_kernel

ROSSLER, LORENZ = 0, 1


@exact_kernel
def _velocity(system: int, x: float, y: float, z: float) -> tuple[float, float, float]:
    if system == ROSSLER:
        return -y - z, x + 0.2 * y, 0.2 + z * (x - 5.7)
    return 10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z


@exact_kernel
def continue_flow(orbit: Array, known: int, step: float, system: int) -> None:
    """Classical Runge-Kutta steps of the Rössler or the Lorenz system."""
    half = step / 2
    for n in range(known, len(orbit)):
        x, y, z = orbit[n - 1, 0], orbit[n - 1, 1], orbit[n - 1, 2]
        a = _velocity(system, x, y, z)
        b = _velocity(system, x + half * a[0], y + half * a[1], z + half * a[2])
        c = _velocity(system, x + half * b[0], y + half * b[1], z + half * b[2])
        d = _velocity(system, x + step * c[0], y + step * c[1], z + step * c[2])
        for i in range(3):
            orbit[n, i] = orbit[n - 1, i] + step / 6 * (a[i] + 2 * b[i] + 2 * c[i] + d[i])


@exact_kernel
def continue_mackey_glass(orbit: Array, known: int, step: float, delay: int) -> None:
    """Euler steps of f′ = 0.2·f(t − D)/(1 + f(t − D)¹⁰) − 0.1·f, with D = delay·step."""
    for n in range(known, len(orbit)):
        present, past = orbit[n - 1, 0], orbit[n - 1 - delay, 0]
        square = past * past
        fourth = square * square
        tenth = fourth * fourth * square
        orbit[n, 0] = present + step * (0.2 * past / (1 + tenth) - 0.1 * present)
