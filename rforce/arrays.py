"""Names for the array types in signatures, and what NumPy lacks for steps × channels."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Arrays = dict[str, Array]


def interpolate(wanted: Array, positions: Array, values: Array) -> Array:
    """Each channel of `values`, known at `positions`, linearly interpolated at `wanted`."""
    return np.column_stack([np.interp(wanted, positions, channel) for channel in values.T])


def under(arrays: Arrays, prefix: str) -> Arrays:
    """The arrays whose names start with `prefix`, by the rest of their names."""
    return {key.removeprefix(prefix): arrays[key] for key in arrays if key.startswith(prefix)}
