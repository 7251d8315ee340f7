"""Sort the overrides by what they are for. Nothing after this sees the command line."""

from dataclasses import dataclass
from typing import Any

from rforce.config import plugins
from rforce.config.catalog import Catalog
from rforce.config.experiment import Experiment, ProbeUse
from rforce.config.interpolation import resolved
from rforce.config.overrides import Interval
from rforce.config.settings import Running, pick
from rforce.errors import InputError, suggestion
from rforce.part import fields_of
from rforce.planning.trial import MODEL, PartSpec

_OF_THE_RUN = (*fields_of(Running), "experiment", "executor")


@dataclass
class Request:
    catalog: Catalog
    running: Running
    experiment: Experiment
    executor: PartSpec
    saves: dict[str, ProbeUse]
    """The saves and probes that every trial is to carry."""
    settings: dict[str, Any]
    """The keys that say what to compute."""


def read_request(overrides: dict[str, Any]) -> Request:
    for key, value in overrides.items():
        if isinstance(value, Interval):
            raise InputError(f"{key}=interval(...): only rforce-run and rforce.run can search.")
    typed = resolved(overrides, early=True)
    own = {key: value for key, value in typed.items() if key.split(".")[0] in _OF_THE_RUN}
    for key in own:
        if "." in key and not key.startswith("executor."):
            raise InputError(f"{key}: write the setting's own key, such as seeds=4 or g=1.5.")
    own = resolved(
        {key: value for key, value in Catalog().defaults.items() if key in _OF_THE_RUN} | own
    )
    lone = {key: [own[key]] for key in ("save", "probes") if type(own[key]) is str}
    running = pick(Running, "", own | lone)
    catalog, experiment = Catalog.open(running.plugins), Experiment()
    with plugins.blamed_for_errors(running.plugins):
        if own["experiment"] not in (None, "none"):
            experiment = catalog.experiment(own["experiment"])
        elif "scale" in typed:
            raise InputError(f"scale={own['scale']} has no effect without an experiment=.")
        saves = _saves(catalog, [*running.save, *running.probes], typed)
        rest = {k: v for k, v in typed.items() if k not in own and k.split(".")[0] != "probe"}
        return Request(catalog, running, experiment, _executor(catalog, own), saves, rest)


def _executor(catalog: Catalog, values: dict[str, Any]) -> PartSpec:
    option = catalog.option("executor", values["executor"])
    for key in values:
        if key.startswith("executor.") and key not in option.keys:
            names = catalog.names("executor")
            owners = [name for name in names if key in catalog.option("executor", name).keys]
            raise InputError(
                f"{key}: executor={option.name} has no such key.{suggestion(key, option.keys)}"
                + "".join(f" It belongs to executor={name}." for name in owners)
                + f"\nKnown keys: {', '.join(option.keys) or 'none'}."
            )
    return PartSpec.of(option.name, pick(option.kind, "executor.", values, option.defaults))


def _saves(catalog: Catalog, names: list[str], typed: dict[str, Any]) -> dict[str, ProbeUse]:
    known = {
        f"probe.{name}.{field}": (name, field)
        for name in names
        if name != MODEL
        for field in fields_of(catalog.option("probe", name).kind)
    }
    settings: dict[str, dict[str, Any]] = {name: {} for name in names}
    for key, value in typed.items():
        if key in known:
            name, field = known[key]
            settings[name][field] = value
        elif key.split(".")[0] == "probe":
            raise InputError(
                f"{key}: no save or probe of this run has that key.{suggestion(key, known)} "
                "Ask for one with save=[...] or probes=[...]."
            )
    return {name: ProbeUse(**own) for name, own in settings.items()}
