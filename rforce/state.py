"""Capture and restore what a network or a learner has come to hold while running."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from rforce.arrays import Arrays


class Stateful:
    """Its public arrays, numbers, generators and Stateful members are its state.

    Their names are the keys of a saved model, so renaming one needs a migration there.
    Attributes that start with an underscore are scratch space or references, and are left out.
    """

    def snapshot(self) -> Arrays:
        """The state by dotted name. The arrays are the live ones, not copies."""
        return {key: _as_array(getattr(owner, name)) for key, owner, name in self._slots("")}

    def restore(self, arrays: Arrays) -> None:
        """Take over the snapshot of an object that was set up in the same way."""
        for key, owner, name in self._slots(""):
            present, stored = getattr(owner, name), arrays[key]
            if isinstance(present, np.random.Generator):
                present.bit_generator.state = json.loads(str(stored))
            elif stored.shape != np.shape(present):
                raise ValueError(f"{key} has shape {stored.shape}, not {np.shape(present)}")
            elif isinstance(present, np.ndarray):
                present[...] = stored
            else:
                setattr(owner, name, stored.item())

    def _slots(self, prefix: str) -> Iterator[tuple[str, "Stateful", str]]:
        settings = getattr(self, "__dataclass_fields__", ())
        for name, value in vars(self).items():
            if name.startswith("_") or name in settings:
                continue
            if isinstance(value, Stateful):
                yield from value._slots(f"{prefix}{name}.")
            elif isinstance(value, np.ndarray | np.number | np.random.Generator | int | float):
                yield prefix + name, self, name


def _as_array(value: Any) -> np.ndarray:
    if isinstance(value, np.random.Generator):
        return np.asarray(json.dumps(value.bit_generator.state))
    return np.asarray(value)
