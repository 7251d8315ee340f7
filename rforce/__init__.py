"""Train recurrent networks with FORCE.

The parts can be imported by themselves from `rforce.networks`, `rforce.initializers`,
`rforce.learners` and `rforce.targets`.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rforce.api import InputError, Model, Tables, fit, load, run

__all__ = ["InputError", "Model", "Tables", "fit", "load", "run"]


def __getattr__(name: str) -> Any:
    # On first use, so that `rforce-run --help` and the workers need not load all of the API.
    if name in __all__:
        return getattr(importlib.import_module("rforce.api"), name)
    raise AttributeError(f"module 'rforce' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
