"""Numbers that the parts and the kernels agree on. Importing them does not load numba."""

TANH = 0.0
"""The value of `power` that selects r = tanh x."""
THETA, IZHIKEVICH, LIF = range(3)
PANEL = 64
"""The receivers whose bfloat16 weights are stored side by side."""
STRIPS = 4
"""The strips of J that are read together. Their number is a multiple of it."""
