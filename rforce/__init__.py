"""Train recurrent networks with FORCE.

The parts can be imported by themselves from `rforce.networks`, `rforce.initializers`,
`rforce.learners` and `rforce.targets`.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rforce.api import InputError, Model, fit, load
    from rforce.invocation import Tables, run

__all__ = ["InputError", "Model", "Tables", "fit", "load", "run"]


def __getattr__(name: str) -> Any:
    # On first use, so that `rforce-run --help` and the workers need not load all of the API.
    if name in __all__:
        module = "invocation" if name in ("Tables", "run") else "api"
        return getattr(importlib.import_module(f"rforce.{module}"), name)
    raise AttributeError(f"module 'rforce' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
