"""R-FORCE (Zheng and Shlizerman): eigenvalues on four arcs that move with g."""

from typing import Literal

import numpy as np

from rforce.arrays import Array
from rforce.initializers.spectral import Spectral, apportion, scatter_on_arcs

_BEST_RADIUS = 1.15
_THIN_BEYOND = 1.55
"""An outer ring beyond this radius gets just 1% of the eigenvalues."""


class RForce(Spectral):
    """The R-FORCE spectrum, in any of its three published forms."""

    variant: Literal["authors", "journal", "arxiv"] = "authors"
    """Whose spectrum: the authors' released code, the later text, or the arXiv text."""

    numerics_version = 1

    def upper_eigenvalues(self, count: int, g: float, rng: np.random.Generator) -> Array:
        # The rules switch at g = 1.4 and 1.8, which 1.7999999999999998 must not miss.
        g = float(f"{g:.12g}")
        if self.variant == "authors":
            return _released_spectrum(count, g)
        radii = np.array([0.7, 0.72, 0.9, 1.2]) * g
        if radii[3] > _THIN_BEYOND:
            shares = np.append(0.99 * _closeness(radii[:3], 1), 0.01)
        else:
            shares = _closeness(radii, 1)
        return scatter_on_arcs(radii, apportion(count, shares), self._printed_arcs(g), rng)

    def _printed_arcs(self, g: float) -> Array:
        if g >= 1.8:
            arcs = [(72, 144), (0, 72), (144, 180)]
        elif self.variant == "arxiv":
            arcs = [(60, 120), (120, 180), (0, 60)]
        else:
            arcs = [(72, 144), (144, 180), (0, 72)]
        return np.array([*arcs, arcs[2] if g < 1.4 else arcs[0]])


def _closeness(radii: Array, power: float) -> Array:
    """Shares that go as |r − 1.15|^(−power). A ring right on 1.15 takes them all."""
    distances = np.abs(radii - _BEST_RADIUS)
    nearest = distances.min()
    weights = (distances == 0) * 1.0 if nearest == 0 else (nearest / distances) ** power
    return weights / weights.sum()


def _released_counts(total: int, radii: Array, g: float) -> list[int]:
    if radii[3] <= _THIN_BEYOND:
        weights = 1 + np.tanh(-2 * np.abs(radii - _BEST_RADIUS))
        inner = [int(share * total) for share in weights[:3] / weights.sum()]
        return [*inner, total - sum(inner)]
    outer = min(total, max(1, int(0.01 * total + 0.5)))
    counts = [max(int(share * total), total // 10) for share in _closeness(radii[:3], 2 * g)[:2]]
    rest = total - outer - sum(counts)
    if rest < 0:  # near g = 1.3, where the released code breaks
        counts[int(np.argmax(counts))] += rest
    return [*counts, max(rest, 0), outer]


def _released_spectrum(total: int, g: float) -> Array:
    radii = np.array([0.9, 0.7, 0.72, 1.2]) * g
    pi = np.pi
    if g < 1.8:
        arcs = [(0.02, pi / 3), (pi / 3, 2 * pi / 3), (2 * pi / 3, pi - 0.02)]
    else:
        arcs = [(0.8 * pi, pi - 0.02), (0.4 * pi, 0.8 * pi), (0.02, 0.4 * pi)]
    arcs.append((0.0, 0.4 * pi / max(g**2, 1e-12)) if g < 1.4 else (0.4 * pi, 0.6 * pi))
    rings = zip(radii, _released_counts(total, radii, g), arcs, strict=True)
    # Spaced from the upper end, where a lone eigenvalue sits.
    return np.concatenate([r * np.exp(1j * np.linspace(b, a, n)) for r, n, (a, b) in rings])
