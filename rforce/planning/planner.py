"""From overrides to a checked list of trials. Nothing is simulated, and bad input stops here."""

from typing import Any

from rforce.config import plugins
from rforce.config.catalog import Catalog
from rforce.config.experiment import Experiment
from rforce.config.messages import suggestion
from rforce.config.settings import Running, fields_of, pick
from rforce.errors import InputError
from rforce.planning import extras, rules
from rforce.planning.layers import cells
from rforce.planning.plan import Plan, column_name
from rforce.planning.protocol import Protocol
from rforce.planning.recipes import Resolver
from rforce.planning.resuming import Resumption
from rforce.planning.rows import make_rows, swept_keys

_NOT_OF_A_TRIAL = (*fields_of(Running), "experiment", "executor", "probe")


def make_plan(overrides: dict[str, Any]) -> Plan:
    running = running_settings(overrides)
    with plugins.blamed_for_errors(running.plugins):
        return _plan(overrides, running, Catalog(running.plugins))


def running_settings(overrides: dict[str, Any]) -> Running:
    lone = {key: [overrides[key]] for key in ("save", "probes") if type(overrides.get(key)) is str}
    running = pick(Running, "", overrides | lone)
    if running.plugins is not None:
        if not running.plugins.is_dir():
            raise InputError(f"plugins={overrides['plugins']}: there is no such folder.")
        plugins.activate(running.plugins)
    return running


def _plan(overrides: dict[str, Any], running: Running, catalog: Catalog) -> Plan:
    experiment, executor = _experiment(catalog, overrides), _executor(catalog, overrides)
    typed = {k: value for k, value in overrides.items() if k.split(".")[0] not in _NOT_OF_A_TRIAL}
    protocol = Protocol(catalog, experiment, running.scale)
    protocol.check_overridable(typed)
    loaded = Resumption(catalog, experiment, typed) if typed.get("load") is not None else None

    settings = loaded.settings if loaded else typed
    planned = list(cells(catalog, experiment, protocol.scale, settings))
    rules.check_known(catalog, settings, planned)
    resolver = Resolver(running.plugins, *executor.memory_limit())
    resolved = [resolver.resolve(cell, loaded.first_step if loaded else 0) for cell in planned]
    rules.check_effective(typed, resolved)
    if loaded:
        loaded.check_fits(resolved)

    rows = make_rows(planned, resolved, protocol)
    uses = experiment.probes | extras.asked_for(
        catalog, [*running.save, *running.probes], overrides
    )
    for name, use in uses.items():
        extras.attach(catalog, name, use, rows)
    if not experiment.figures and "spectrum" not in uses:
        extras.attach_a_few_spectra(catalog, rows)

    distinct_notes = dict.fromkeys(tuple(cell.signal.notes) for cell in resolved)
    return Plan(
        experiment,
        running,
        executor,
        rows=[row for row, _ in rows],
        swept=[column_name(key) for key in swept_keys(planned)],
        changes=protocol.changes(typed, planned),
        notes=[
            note for group in (*distinct_notes, loaded.notes if loaded else ()) for note in group
        ],
    )


def _experiment(catalog: Catalog, overrides: dict[str, Any]) -> Experiment:
    for key in overrides:
        if "." in key and key.split(".")[0] in ("experiment", *fields_of(Running)):
            raise InputError(f"{key}: write the setting's own key, such as seeds=4 or g=1.5.")
    if overrides.get("experiment") not in (None, "none"):
        return catalog.experiment(overrides["experiment"])
    if "scale" in overrides:
        raise InputError(f"scale={overrides['scale']} has no effect without an experiment=.")
    return Experiment()


def _executor(catalog: Catalog, overrides: dict[str, Any]) -> Any:
    option = catalog.option("executor", overrides.get("executor", "local"))
    for key in overrides:
        if key.startswith("executor.") and key not in option.keys:
            known = ", ".join(option.keys) or "none. Those of a cluster need executor=slurm"
            raise InputError(
                f"{key}: executor={option.name} has no such key.{suggestion(key, option.keys)}\n"
                f"Known keys: {known}."
            )
    return pick(option.kind, "executor.", overrides, option.defaults)
