"""The options of each config group: the package's own and those in the user's plug-in folder."""

import copy
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import hydra.version
import pydantic
import yaml
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path
from hydra.core.utils import setup_globals
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from rforce.config.experiment import Experiment
from rforce.config.messages import explain, shown, suggestion
from rforce.config.options import option_names
from rforce.config.plugins import find_class
from rforce.errors import InputError
from rforce.part import Part


@dataclass(frozen=True)
class Option:
    """One file of a group: a class, its settings, and what it asks of the other parts."""

    group: str
    name: str
    kind: type[Part]
    defaults: dict[str, Any]
    label: str = ""
    label_with: dict[str, str] = field(default_factory=dict)
    caveat: str = ""
    prefers: dict[str, str] = field(default_factory=dict)
    tunes: dict[str, Any] = field(default_factory=dict)
    tunes_on: dict[str, dict[str, Any]] = field(default_factory=dict)

    @property
    def keys(self) -> list[str]:
        return [f"{self.group}.{name}" for name in vars(self.kind)["__pydantic_fields__"]]


_NOT_SETTINGS = ("label", "label_with", "caveat", "prefers", "tunes", "tunes_on")


def config_loader(plugins: Path | None) -> ConfigLoaderImpl:
    """Hydra's loader, without its global instance, so that rforce can run inside a Hydra app."""
    if not hydra.version.base_at_least("1.2"):
        hydra.version.setbase("1.3")
    setup_globals()
    search_path = create_config_search_path("pkg://rforce.conf")
    if plugins:
        search_path.prepend("plugins", f"file://{plugins}")
    return ConfigLoaderImpl(search_path)


class Catalog:
    def __init__(self, plugins: Path | None = None) -> None:
        self.plugins = plugins
        self._options: dict[tuple[str, str], Option] = {}

    def names(self, group: str) -> list[str]:
        return option_names(group, self.plugins)

    def read(self, group: str, name: object) -> dict[str, Any]:
        """The file's content, composed by Hydra."""
        names = self.names(group)
        if name not in names:
            raise InputError(
                f"{group}={shown(name)}: there is no such {group}.{suggestion(str(name), names)}\n"
                f"Options: {', '.join(names)}."
            )
        own_file = self.plugins and self.plugins / group / f"{name}.yaml"
        if own_file and own_file.exists() and name in option_names(group):
            raise InputError(f"{own_file} has the name of one of rforce's own options. Rename it.")
        # The user's files may change between two runs in one notebook.
        compose = _compose if self.plugins else _compose_packaged
        return copy.deepcopy(compose(self.plugins, group, str(name)))

    def option(self, group: str, name: object) -> Option:
        if (group, str(name)) not in self._options:
            content = self.read(group, name)
            if not isinstance(content.get("_target_"), str):
                raise InputError(f"{group}/{name}.yaml needs a `_target_` that names its class.")
            kind = find_class(group, content.pop("_target_"), self.plugins)
            extras = {key: content.pop(key) for key in _NOT_SETTINGS if key in content}
            given = {key: value for key, value in extras.items() if value is not None}
            self._options[group, str(name)] = Option(group, str(name), kind, content, **given)
        return self._options[group, str(name)]

    def experiment(self, name: object) -> Experiment:
        try:
            return Experiment(**{"title": name, **self.read("experiment", name), "name": name})
        except pydantic.ValidationError as error:
            raise InputError(f"In experiment/{name}.yaml:\n{explain(error)}") from error


def _compose(plugins: Path | None, group: str, name: str) -> dict[str, Any]:
    try:
        config = config_loader(plugins).load_configuration(f"{group}/{name}", [], RunMode.RUN)
        # A file headed `# @package _global_` has its content at the top.
        content: Any = config.get(group) or OmegaConf.masked_copy(
            config, [str(key) for key in config if key not in ("hydra", group)]
        )
        resolved: Any = OmegaConf.to_container(content, resolve=True)
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError) as error:
        raise InputError(f"Cannot read {group}/{name}.yaml: {error}") from error
    return resolved


_compose_packaged = cache(_compose)
