"""Capture and restore what a network or a learner has come to hold while running."""

import json
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from rforce.arrays import Arrays, under

Names = tuple[str, ...]
_STORABLE = (np.ndarray, np.number, np.random.Generator, int, float)


class Stateful:
    """Something whose state is saved with a model.

    Each class names in `saved_state` the attributes that it adds: arrays, numbers, generators
    and other `Stateful` objects. One that is absent or None is left out. A plug-in that declares
    nothing has all of its public attributes of those types saved.
    """

    saved_state: ClassVar[Names] = ()

    def snapshot(self) -> Arrays:
        """The state by dotted name. The arrays may be the live ones, not copies."""
        arrays: Arrays = {}
        for name, value, _ in self._saved():
            if isinstance(value, Stateful):
                arrays |= {f"{name}.{key}": array for key, array in value.snapshot().items()}
            else:
                arrays[name] = _as_array(value)
        return arrays

    def restore(self, arrays: Arrays) -> None:
        """Take over the snapshot of an object that was set up in the same way.

        Raises KeyError if a declared array is missing, and ValueError if one has another shape.
        """
        for name, present, declared in self._saved():
            if isinstance(present, Stateful):
                present.restore(under(arrays, f"{name}."))
            elif not declared and name not in arrays:  # the plug-in has grown since
                continue
            elif isinstance(present, np.random.Generator):
                present.bit_generator.state = json.loads(str(arrays[name]))
            elif arrays[name].shape != np.shape(present):
                raise ValueError(f"{name} has shape {arrays[name].shape}, not {np.shape(present)}")
            elif isinstance(getattr(type(self), name, None), property):
                setattr(self, name, arrays[name])
            elif isinstance(present, np.ndarray):
                present[...] = arrays[name]
            else:
                setattr(self, name, arrays[name].item())

    def _saved(self) -> Iterator[tuple[str, Any, bool]]:
        """Each attribute's name and value, and whether it is declared."""
        kinds = [kind for kind in reversed(type(self).__mro__) if issubclass(kind, Stateful)]
        declared = [name for kind in kinds for name in vars(kind).get("saved_state", ())]
        found = []
        if any("saved_state" not in vars(k) and k.__module__[:7] != "rforce." for k in kinds):
            settings = getattr(self, "__dataclass_fields__", ())
            found = [name for name in vars(self) if name[0] != "_" and name not in settings]
        for name in dict.fromkeys(declared + found):
            if isinstance(value := getattr(self, name, None), (Stateful, *_STORABLE)):
                yield name, value, name in declared


def _as_array(value: Any) -> np.ndarray:
    if isinstance(value, np.random.Generator):
        return np.asarray(json.dumps(value.bit_generator.state))
    return np.asarray(value)
