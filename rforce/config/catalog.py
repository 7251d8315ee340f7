"""The options of each config group: the package's own and those in the user's plug-in folder."""

import dataclasses
import re
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import pydantic
import yaml
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from rforce.config.experiment import Experiment, flatten
from rforce.config.hydra_app import compose_file
from rforce.config.interpolation import marked, resolved_within_file
from rforce.config.options import CONF, PARTS, default_options, option_names
from rforce.config.plugins import activate, find_class
from rforce.errors import InputError, explain, shown, suggestion
from rforce.part import Part, fields_of


@dataclass(frozen=True)
class Option:
    """One file of a group: a class, its settings, and the keys of docs/extending.md."""

    group: str
    name: str
    kind: type[Part]
    defaults: dict[str, Any]
    label: str = ""
    label_with: dict[str, str] = field(default_factory=dict)
    implied: bool = False
    caveat: str = ""
    colors: dict[str, str] = field(default_factory=dict)
    figures: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
    prefers: dict[str, str] = field(default_factory=dict)
    trial_defaults: dict[str, Any] = field(default_factory=dict)
    trial_defaults_on: dict[str, dict[str, Any]] = field(default_factory=dict)

    @property
    def keys(self) -> list[str]:
        return [f"{self.group}.{name}" for name in fields_of(self.kind)]


_NOT_SETTINGS = [entry.name for entry in dataclasses.fields(Option)[4:]]
_BASE_60 = re.compile(r"[1-9]\d*(:[0-5]?\d)+")


class Catalog:
    """Reads each file once. Make a new one for each run, since the user may edit the files."""

    def __init__(self, plugins: Path | None = None) -> None:
        self.plugins = plugins
        self._options: dict[tuple[str, str], Option] = {}

    @classmethod
    def open(cls, plugins: Path | None) -> "Catalog":
        """The catalog, with the plug-in folder's Python ready to be imported."""
        if plugins is not None:
            if not plugins.is_dir():
                raise InputError(f"plugins={plugins}: there is no such folder.")
            activate(plugins)
        return cls(plugins)

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """conf/config.yaml by dotted key, with each group's default option."""
        written: Any = OmegaConf.to_container(OmegaConf.load(CONF / "config.yaml"))
        del written["defaults"], written["hydra"]
        return default_options() | marked(flatten(written))

    def names(self, group: str) -> list[str]:
        return option_names(group, self.plugins)

    def read(self, group: str, name: object) -> dict[str, Any]:
        return resolved_within_file(self._node(group, name))

    def option(self, group: str, name: object) -> Option:
        if (group, str(name)) not in self._options:
            node = self._node(group, name)
            content = resolved_within_file(node)
            if not isinstance(content.get("_target_"), str):
                raise InputError(f"{group}/{name}.yaml needs a `_target_` that names its class.")
            kind = find_class(group, content.pop("_target_"), self.plugins)
            # A part's settings follow the keys that they name, wherever those are overridden.
            written = marked(OmegaConf.to_container(node)) if group in PARTS else content
            defaults, described = {}, {}
            for key, value in content.items():
                if key in fields_of(kind) or key not in _NOT_SETTINGS:
                    defaults[key] = written[key]
                elif value is not None:
                    described[key] = value
            self._options[group, str(name)] = Option(group, str(name), kind, defaults, **described)
        return self._options[group, str(name)]

    def adopt(self, kind: type[Part]) -> Option:
        """A class's option. One without a file follows that of its nearest base class, if any."""
        group = kind.config_group
        known = {
            option.kind: option for option in map(partial(self.option, group), self.names(group))
        }
        if kind in known:
            return known[kind]
        base = next(
            (known[each] for each in kind.__mro__ if each in known), Option(group, "", kind, {})
        )
        option = dataclasses.replace(base, name=_full_name(kind), kind=kind, defaults={})
        self._options[group, option.name] = option
        return option

    def saved_option(self, group: str, name: str) -> Option | None:
        """The option that a saved model names. A class counts only if it is already defined."""
        if name in self.names(group):
            return self.option(group, name)
        kinds: list[type[Part]] = [Part]
        for kind in kinds:
            kinds += kind.__subclasses__()
        named = [kind for kind in kinds if (kind.config_group, _full_name(kind)) == (group, name)]
        return self.adopt(named[-1]) if named else None

    def choose(self, named: dict[str, Any]) -> dict[str, Option]:
        """The four parts. Those not named are as the target, the learner or the network prefers."""
        names = dict(named)
        if "target" in names:
            names = self.option("target", names["target"]).prefers | names
        if "learner" in names:
            names = self.option("learner", names["learner"]).prefers | names
        network = self.option("network", (self.defaults | names)["network"])
        names = self.defaults | network.prefers | names
        return {group: self.option(group, names[group]) for group in PARTS}

    def experiment(self, name: object) -> Experiment:
        try:
            return Experiment(**{"title": name, **self.read("experiment", name), "name": name})
        except pydantic.ValidationError as error:
            raise InputError(f"In experiment/{name}.yaml:\n{explain(error)}") from error

    def _node(self, group: str, name: object) -> DictConfig:
        names = self.names(group)
        if name not in names:
            raise InputError(
                f"{group}={shown(name)}: there is no such {group}.{suggestion(str(name), names)}\n"
                f"Options: {', '.join(names)}."
            )
        path = CONF / group / f"{name}.yaml"
        if self.plugins and (own := self.plugins / group / path.name).exists():
            if path.exists():
                raise InputError(f"{own} has the name of one of rforce's own options. Rename it.")
            path = own
        try:
            content = OmegaConf.load(path)
            # Composing takes a tenth of a second, and only these files need it.
            is_composed = "defaults" in content or b"@package" in path.read_bytes()
            if self.plugins and path == own:
                for file in self.plugins.glob("*/*.yaml") if is_composed else [path]:
                    _check_base_60(file)
            if is_composed:
                return compose_file(group, str(name), self.plugins)
            return OmegaConf.create({group: dict(content.items_ex(resolve=False))})[group]  # type: ignore[union-attr]
        except (OmegaConfBaseException, yaml.YAMLError, ValueError, AttributeError) as error:
            raise InputError(f"Cannot read {group}/{name}.yaml: {error}") from error


def _check_base_60(path: Path) -> None:
    """YAML reads 12:00:00 as 43200, which as a job's time would be so many minutes."""
    text = path.read_text("utf-8", errors="replace")
    for token in yaml.scan(text) if _BASE_60.search(text) else ():
        if getattr(token, "plain", False) and _BASE_60.fullmatch(token.value):
            raise InputError(
                f"{path}, line {token.start_mark.line + 1}: YAML takes {token.value} for a number "
                f'in base 60. Put it in quotes: "{token.value}".'
            )


def _full_name(kind: type) -> str:
    return f"{kind.__module__}.{kind.__qualname__}"
