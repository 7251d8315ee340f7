"""Eigenvalues on circles and arcs of your choosing, and the ablations of R-FORCE's Fig. 3."""

from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, ConfigDict, Field, with_config
from typing_extensions import TypedDict  # pydantic needs this one before Python 3.12

from rforce.arrays import Array
from rforce.initializers.spectral import Spectral, apportion, scatter_on_arcs
from rforce.part import Count, NonNegative, Positive

_UNEVEN_RADII = np.array([0.70, 0.81, 0.88, 1.2])
_ARCS = {
    "F": [(0, 45), (45, 90), (90, 135), (135, 180)],
    "G": [(0, 60), (60, 120), (120, 180), (60, 120)],
}


def _check_arc(arc: list[float]) -> list[float]:
    if len(arc) != 2 or not arc[0] <= arc[1] <= 180:
        raise ValueError("An arc should be [first, last] in degrees, rising from 0 to at most 180")
    return arc


@with_config(ConfigDict(extra="forbid", allow_inf_nan=False))
class Ring(TypedDict):
    radius: NonNegative
    share: Positive
    arc: Annotated[list[NonNegative], AfterValidator(_check_arc)]


class Rings(Spectral):
    """Eigenvalues at random angles on rings: your own list, or a panel of R-FORCE's Fig. 3."""

    preset: Literal["B", "C", "D", "E", "F", "G"] = "B"
    """B one circle; C even circles; D uneven ones; E with shares as 1/radius; F and G on arcs."""
    circles: Count = 4
    """How many circles preset C spaces evenly from 0.7·g to 1.2·g."""
    rings: Annotated[list[Ring], Field(min_length=1)] | None = None
    """A list of {radius, share, arc}: in units of g, relative, and [first, last] in degrees."""

    numerics_version = 1

    def idle_settings(self) -> dict[str, str]:
        if self.rings is not None:
            return dict.fromkeys(("preset", "circles"), "initializer.rings replaces the preset")
        return {} if self.preset == "C" else {"circles": "only initializer.preset=C uses it"}

    def upper_eigenvalues(self, count: int, g: float, rng: np.random.Generator) -> Array:
        radii, shares, arcs = self._layout()
        return scatter_on_arcs(g * radii, apportion(count, shares), arcs, rng)

    def _layout(self) -> tuple[Array, Array, Array]:
        if self.rings is not None:
            radii, shares = np.array([(ring["radius"], ring["share"]) for ring in self.rings]).T
            return radii, shares, np.array([ring["arc"] for ring in self.rings])
        even = {"B": np.ones(1), "C": np.linspace(0.7, 1.2, self.circles)}
        radii = even.get(self.preset, _UNEVEN_RADII)
        shares = np.ones(len(radii)) if self.preset in "BCD" else 1 / radii
        return radii, shares, np.array(_ARCS.get(self.preset, [(0, 180)] * len(radii)))
