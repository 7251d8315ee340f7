"""Attach probes and saves to the trials that are to carry them."""

from typing import Any

from rforce.errors import InputError
from rforce.experiments.catalog import Catalog
from rforce.experiments.definition import ProbeUse
from rforce.experiments.identity import digest, fingerprint
from rforce.experiments.messages import suggestion
from rforce.experiments.plan import Row
from rforce.experiments.recipes import Resolved
from rforce.experiments.settings import make
from rforce.experiments.trial import MODEL_FILES, Choice, Extra


def asked_for(catalog: Catalog, names: list[str], settings: dict[str, Any]) -> dict[str, ProbeUse]:
    """The command line's saves and probes, with their `probe.<name>.<key>` settings."""
    probes = [name for name in names if name != "model"]
    known = {
        f"probe.{name}.{key.split('.')[1]}"
        for name in probes
        for key in catalog.option("probe", name).keys
    }
    for key in settings.keys() - known:
        raise InputError(
            f"{key}: no save or probe of this run has that key.{suggestion(key, known)} "
            "Ask for one with save=[...] or probes=[...]."
        )
    return {
        name: ProbeUse(
            **{
                key.split(".")[2]: value
                for key, value in settings.items()
                if key.split(".")[1] == name
            }
        )
        for name in names
    }


def attach(catalog: Catalog, name: str, use: ProbeUse, rows: list[tuple[Row, Resolved]]) -> None:
    if name == "model":
        probe, choice, code = None, None, fingerprint([MODEL_FILES], [], None)
    else:
        option = catalog.option("probe", use.probe or name)
        probe = make(option.kind, f"probe.{name}.", option.defaults | (use.model_extra or {}))
        choice = Choice.of(option.name, probe)
        code = fingerprint([choice.module], probe.data_files(), catalog.plugins)
    filename = f"{use.probe or name}-{digest(choice, code)}.npz"
    for row, cell in rows:
        among_seeds = use.seeds is None or row.columns["seed"] in cell.seeds[: use.seeds]
        if among_seeds and row.matches(use.where):
            extra = (
                Extra(filename, choice)
                if probe is None
                else _checked(filename, choice, probe, cell)
            )
            row.files[name] = filename
            for trial in row.trials:
                trial.extras[filename] = extra


def _checked(filename: str, choice: Choice | None, probe: Any, cell: Resolved) -> Extra:
    probe.check(cell.parts["network"], cell.parts["initializer"], cell.signal)
    return Extra(filename, choice, probe.cost(cell.parts["network"]))
