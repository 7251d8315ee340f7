"""Compiled inner loops: arrays in, arrays out.

Call them as `kernels.name(...)`, so that numba is loaded only once something is simulated.
"""

from typing import Any

from lazy_loader import attach_stub

_load, __dir__, __all__ = attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    return globals().setdefault(name, _load(name))
