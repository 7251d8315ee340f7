"""The one loop, and the scores that every trial gets."""

from lazy_loader import attach_stub

__getattr__, __dir__, __all__ = attach_stub(__name__, __file__)  # the list is in __init__.pyi
