"""Signed permutations, which lie between the transforms of a structured matrix."""

import numpy as np

from rforce.arrays import Array
from rforce.kernels.compiler import kernel


@kernel
def gather(vector: Array, order: Array, signs: Array) -> Array:
    """vector[order] · signs, in the type of the signs."""
    result = np.empty_like(signs)
    for i in range(signs.size):
        result[i] = vector[order[i]] * signs[i]
    return result


@kernel
def scatter(vector: Array, order: Array, signs: Array) -> Array:
    """The inverse of `gather`."""
    result = np.empty_like(signs)
    for i in range(signs.size):
        result[order[i]] = vector[i] * signs[i]
    return result
