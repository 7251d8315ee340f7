"""Released names that have since moved. Users' scripts, plug-ins and YAML files still use them."""

import importlib.util
import sys
from collections.abc import Callable
from functools import partial
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_MOVED = {
    "analysis": "simulation",
    "analysis.intervals": "results.statistics",
    "analysis.linearization": "probes.linearization",
    "analysis.probes": "probes",
    "experiments": "execution",
    "experiments.results": "results.results",
    "reports.papers": "papers",
    "reports.papers.beyond_": "papers.beyond.",
    "reports.papers.composite_": "papers.composite.",
    "reports.papers.full_force_": "papers.full_force.",
    "reports.papers.power_law_": "papers.power_law.",
    "reports.papers.rforce_": "papers.rforce.",
    "training": "simulation.loop",
}
"""How a module's name began, and how it begins now. The longest match counts."""

_RENAMED = {
    "rforce.targets.base": {"Judge": "TaskScorer", "Judgement": "TaskScores"},
    "rforce.probes.units": {"Units": "States"},
}

METHODS = {"judge": "task_scorer", "judgement": "task_scores"}
OPTION_KEYS = {"tunes": "trial_defaults", "tunes_on": "trial_defaults_on"}
STORED_ARRAYS = {"judge": "task"}


def renamed_in(module: str) -> Callable[[str], Any]:
    """A `__getattr__` for a module in which something was renamed."""

    def find(name: str) -> Any:
        if name not in _RENAMED[module]:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(sys.modules[module], _RENAMED[module][name])

    return find


class RenamedMethods:
    """A subclass may define a method under either of its names, and then has it under both."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for names in METHODS.items():
            for defined, other in (names, names[::-1]):
                if callable(vars(cls).get(defined)) and other not in vars(cls):
                    setattr(cls, other, vars(cls)[defined])


class _MovedModules:
    """Imports a module's old name as a view of the module that it became."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        starts = [old for old in _MOVED if name.startswith(f"rforce.{old}")]
        if not starts:
            return None
        old = max(starts, key=len)
        new = f"rforce.{_MOVED[old]}{name.removeprefix(f'rforce.{old}')}"
        if importlib.util.find_spec(new) is None:
            return None
        return ModuleSpec(name, self, loader_state=new)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        view, moved = ModuleType(spec.name), importlib.import_module(spec.loader_state)
        vars(view).update({k: v for k, v in vars(moved).items() if not k.startswith("__")})
        view.__path__ = []  # or the old names of its modules would import them a second time
        view.__getattr__ = partial(getattr, moved)  # type: ignore[method-assign]
        return view

    def exec_module(self, module: ModuleType) -> None:
        pass


def install() -> None:
    sys.meta_path.append(_MovedModules())
