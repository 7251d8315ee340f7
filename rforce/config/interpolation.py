"""`${...}` in values. One that names another key is resolved in each point of a sweep."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, ListConfig, OmegaConf
from omegaconf.errors import InterpolationKeyError, OmegaConfBaseException

from rforce.config.options import GROUPS
from rforce.errors import InputError


class Interpolation(str):
    """Text that is still to be resolved. In any other string, `${` is just text."""


def _mapped(value: Any, change: Any) -> Any:
    if isinstance(value, dict):
        return {key: _mapped(item, change) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_mapped(item, change) for item in value]
    return change(value) if isinstance(value, str) and "${" in value else value


def marked(value: Any) -> Any:
    """The value as the user wrote it, with its interpolations marked."""
    return _mapped(value, Interpolation)


def for_omegaconf(value: Any) -> Any:
    """The value as OmegaConf must be given it, so that it resolves only what is marked."""

    def written(text: str) -> str:
        if isinstance(text, Interpolation):  # Hydra's own resolver works only inside a job
            return text.replace("${hydra:", "${hydra.")
        return re.sub(r"(\\*)\$\{", r"\1\1\\${", text)

    return _mapped(value, written)


def is_pending(value: Any) -> bool:
    items = value.values() if isinstance(value, dict) else value if type(value) is list else ()
    return isinstance(value, Interpolation) or any(map(is_pending, items))


def nested(flat: Mapping[str, Any]) -> dict[str, Any]:
    """Dotted keys as a tree. A group's own value becomes its `option`."""
    tree: dict[str, Any] = {}
    for key, value in flat.items():
        *path, last = f"{key}.option".split(".") if key in GROUPS else key.split(".")
        branch = tree
        for name in path:
            branch = branch.setdefault(name, {})
        branch[last] = value
    return tree


def resolved(values: dict[str, Any], *, early: bool = False) -> dict[str, Any]:
    """These dotted keys with their interpolations resolved against each other.

    `early` resolves only those that name no other key, such as `${oc.env:HOME}`.
    """
    pending = [key for key, value in values.items() if is_pending(value)]
    if not pending:
        return values
    from hydra.core.utils import setup_globals

    setup_globals()  # ${now:...}
    choices = {} if early else {group: values[group] for group in GROUPS if group in values}
    hydra = {"hydra.runtime.cwd": str(Path.cwd()), "hydra.runtime.choices": choices}
    found = dict(values)
    for key in pending:
        known = {"value": values[key]} if early else values
        try:
            config = OmegaConf.create(for_omegaconf(nested(known | hydra)))
            value = OmegaConf.select(config, "value" if early else key)
            is_node = OmegaConf.is_config(value)
            found[key] = OmegaConf.to_container(value, resolve=True) if is_node else value
        except (OmegaConfBaseException, TypeError) as error:
            if not (early and isinstance(error, InterpolationKeyError)):
                cause = str(error).splitlines()[0]
                raise InputError(f"{key}={values[key]} cannot be resolved: {cause}.") from error
    return found


def resolved_within_file(node: Any) -> Any:
    """A file's content as plain data. What names a key outside the file stays marked."""
    if not isinstance(node, DictConfig | ListConfig):
        return node
    content: Any = OmegaConf.to_container(node)
    for key in content if isinstance(content, dict) else range(len(content)):
        try:
            content[key] = resolved_within_file(node[key])
        except OmegaConfBaseException:
            content[key] = marked(content[key])
    return content
