"""Weights in 16 bits: float32 with 8 bits of precision in place of 24."""

import numpy as np

from rforce.arrays import Array, aligned_copy
from rforce.kernels.codes import PANEL


def rounded(matrix: Array) -> Array:
    """The nearest values that bfloat16 holds, as float32."""
    bits = matrix.astype(np.float32).view(np.uint32)
    bits += 0x7FFF + ((bits >> 16) & 1)  # a tie goes to the even neighbour
    bits &= 0xFFFF0000
    return bits.view(np.float32)


def packed(outgoing: Array) -> Array | None:
    """Panels × sources × words, for `apply_packed`. None if that would change a weight.

    Of every 16 receivers, the first 8 are in the words' low halves and the rest in the high.
    """
    bits = outgoing.view(np.uint32)
    if (bits & 0xFFFF).any():
        return None
    sources, panels = len(bits), -(-bits.shape[1] // PANEL)
    words = aligned_copy(np.broadcast_to(0, (panels, sources, PANEL // 2)), "uint32")
    for panel in range(panels):
        own = bits[:, panel * PANEL : (panel + 1) * PANEL]
        pairs = np.pad(own, ((0, 0), (0, PANEL - own.shape[1]))).reshape(sources, -1, 2, 8)
        words[panel] = (pairs[:, :, 0] >> 16 | pairs[:, :, 1]).reshape(sources, -1)
    return words
