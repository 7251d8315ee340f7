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


def aligned_copy(matrix: Array, dtype: str) -> Array:
    """A C-ordered copy that starts on a cache line, which spares the kernels split loads."""
    buffer = np.empty(matrix.size * np.dtype(dtype).itemsize + 64, dtype=np.uint8)
    first = -buffer.ctypes.data % 64
    copy = buffer[first : first + buffer.size - 64].view(dtype).reshape(matrix.shape)
    copy[...] = matrix
    return copy
