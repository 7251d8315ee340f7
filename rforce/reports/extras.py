"""The figures, tables and files that a run's options name in their YAML files."""

from collections.abc import Callable, Iterator
from typing import Any, Literal

import pandas as pd

from rforce.arrays import Arrays
from rforce.config.catalog import Catalog
from rforce.config.plugins import find
from rforce.results.results import Results


def extras(
    results: Results, kind: Literal["figures", "tables", "files"]
) -> Iterator[tuple[str, str, Callable[..., Any]]]:
    """The name, caption and function of each. One that does not apply to a run returns None."""
    plugins = results.plan.running.plugins
    finished = results.trials.index[results.trials.status != "error"]
    if finished.empty:
        return
    # A target's functions may take every trial for one of that target's.
    options = [results.rows[finished[0]].options["target"]]
    options += [row.options["learner"] for row in results.rows]
    options += [Catalog(plugins).option("probe", name) for name in results.plan.running.probes]
    for path in dict.fromkeys(path for option in options for path in getattr(option, kind)):
        function = find(path, plugins)
        yield path.rpartition(".")[2], (function.__doc__ or "").partition("\n")[0], function


def having(
    results: Results, key: str, name: str = "task", trials: pd.DataFrame | None = None
) -> Iterator[tuple[pd.Series, Arrays]]:
    """Those of the trials whose arrays under `name` hold something under `key`, with the arrays."""
    for _, trial in (results.trials if trials is None else trials).iterrows():
        arrays = results.arrays(trial.trial, name) if results.has(trial.trial, name) else {}
        if key in arrays and arrays[key].size:
            yield trial, arrays
