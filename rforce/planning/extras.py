"""Attach probes and saves to the trials that are to carry them."""

from typing import Any

from rforce.config.catalog import Catalog
from rforce.config.experiment import ProbeUse
from rforce.config.messages import suggestion
from rforce.config.settings import fields_of, make
from rforce.errors import InputError
from rforce.planning.identity import digest, fingerprint
from rforce.planning.plan import Row
from rforce.planning.recipes import Resolved
from rforce.planning.trial import MODEL_FILES, Choice, Extra
from rforce.simulation.preview import spread

_SPECTRA_DRAWN = 6
_LARGEST_SPECTRUM_DRAWN = 2000


def asked_for(catalog: Catalog, names: list[str], overrides: dict[str, Any]) -> dict[str, ProbeUse]:
    """The command line's saves and probes, with their `probe.<name>.<key>` settings."""
    known = {
        f"probe.{name}.{field}": (name, field)
        for name in names
        if name != "model"
        for field in fields_of(catalog.option("probe", name).kind)
    }
    settings: dict[str, dict[str, Any]] = {name: {} for name in names}
    for key, value in overrides.items():
        if key in known:
            name, field = known[key]
            settings[name][field] = value
        elif key.split(".")[0] == "probe":
            raise InputError(
                f"{key}: no save or probe of this run has that key.{suggestion(key, known)} "
                "Ask for one with save=[...] or probes=[...]."
            )
    return {name: ProbeUse(**own) for name, own in settings.items()}


def attach(catalog: Catalog, name: str, use: ProbeUse, rows: list[tuple[Row, Resolved]]) -> None:
    probe: Any = None
    if name == "model":
        choice, code = None, fingerprint([MODEL_FILES], [], None)
    else:
        option = catalog.option("probe", use.probe or name)
        probe = make(option.kind, f"probe.{name}.", option.defaults | (use.model_extra or {}))
        choice = Choice.of(option.name, probe)
        code = fingerprint([choice.module], probe.data_files(), catalog.plugins)
    filename = f"{use.probe or name}-{digest(choice, code)}.npz"
    for row, cell in rows:
        if row.columns["seed"] in cell.seeds[: use.seeds] and row.matches(use.where):
            extra = Extra(filename, choice)
            if probe is not None:
                probe.check(cell.parts["network"], cell.parts["initializer"], cell.signal)
                extra = Extra(filename, choice, probe.cost(cell.parts["network"]))
            row.files[name] = filename
            for trial in row.trials:
                trial.extras[filename] = extra


def attach_a_few_spectra(catalog: Catalog, rows: list[tuple[Row, Resolved]]) -> None:
    """To trials with different matrices, spread over the sweep. Eigenvalues are not cheap."""
    by_matrix: dict[str, tuple[Row, Resolved]] = {}
    for row, cell in rows:
        small = row.columns["size"] <= _LARGEST_SPECTRUM_DRAWN
        if small or not cell.parts["initializer"].stores_matrix:
            matrix = digest(cell.recipe.parts["initializer"], row.columns["g"])
            by_matrix.setdefault(matrix, (row, cell))
    found = list(by_matrix.values())
    attach(catalog, "spectrum", ProbeUse(), [found[i] for i in spread(len(found), _SPECTRA_DRAWN)])
