"""Measurements that a trial takes on request. `Probe` is their contract."""

from lazy_loader import attach_stub

__getattr__, __dir__, __all__ = attach_stub(__name__, __file__)  # the list is in __init__.pyi
