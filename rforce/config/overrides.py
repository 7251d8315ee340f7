"""Read `key=value` arguments with Hydra's grammar, and take paths as the shell passes them."""

import math
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any, NamedTuple

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException

from rforce.config.interpolation import for_omegaconf, marked
from rforce.config.options import GROUPS
from rforce.errors import InputError

_PATH_KEY = re.compile(r"load|plugins|.*[._](path|folder|file|dir)")
_LONGEST_SWEEP = 100_000
_DEEPEST = 20
"""Brackets within brackets. Hydra's parser and ours recurse into each."""


class Interval(NamedTuple):
    """A key to search, from Hydra's `interval(low,high)` or `tag(log,interval(low,high))`."""

    low: float
    high: float
    log: bool


@dataclass
class Overrides:
    values: dict[str, Any] = field(default_factory=dict)
    """Ours, by dotted key. A multirun's sweep is a list here, like any other sweep."""
    multirun: dict[str, list[Any]] = field(default_factory=dict)
    """The keys that Hydra's sweeper is to launch a job for each value of."""
    hydra: list[str] = field(default_factory=list)
    """Those of Hydra's own config."""

    def for_hydra(self) -> list[str]:
        """The same in Hydra's grammar, with `++`, since only the planner knows a part's keys."""
        written = []
        for key, value in self.values.items():
            sweep = self.multirun.get(key, [value])
            prefix = "" if key in GROUPS or key.startswith("hydra.") else "++"
            written.append(f"{prefix}{key}={','.join(_written(item) for item in sweep)}")
        return [*written, *self.hydra]


def parse(arguments: Iterable[str], multirun: bool = False) -> Overrides:
    overrides = Overrides()
    for argument in arguments:
        if not isinstance(argument, str):
            raise InputError(
                f'An override is text, such as "g=1.5", and got a {type(argument).__name__}. '
                "Pass anything else by name, as in inputs=u."
            )
        written_key, equals, text = argument.partition("=")
        key = written_key.lstrip("+")
        if _depth(text) > _DEEPEST:
            raise InputError(f"{key}: brackets may be nested at most {_DEEPEST} deep.")
        if re.match(r"~?hydra[./]", key):
            overrides.hydra.append(_hydra_argument(written_key, text) if equals else argument)
            continue
        if not equals or not re.fullmatch(r"[\w.]+", key):
            raise InputError(f"{argument!r} is not of the form key=value. See rforce-run --help.")
        value, is_sweep = _path_value(text) if _PATH_KEY.fullmatch(key) else _value(key, text)
        overrides.multirun.pop(key, None)
        if is_sweep and not re.match(r"\w+\(", text):
            _check_commas(key, text, multirun)
        if is_sweep and multirun:
            overrides.multirun[key] = value
        overrides.values.pop(key, None)
        overrides.values[key] = value
    return overrides


def _depth(text: str) -> int:
    unquoted = re.sub(r"""(['"]).*?\1""", "", text)
    return max(accumulate((c in "[{(") - (c in "]})") for c in unquoted), default=0)


def _value(key: str, text: str) -> tuple[Any, bool]:
    """The value, and whether it is one of Hydra's sweeps."""
    try:
        override = OverridesParser.create().parse_override(f"key={text}")
    except HydraException:  # text that Hydra wants quoted, such as a name with an accent
        if text.startswith("[") and text.endswith("]"):
            return [_value(key, item.strip())[0] for item in text[1:-1].split(",")], False
        return marked(text), False
    if not override.is_sweep_override():
        return marked(override.value()), False
    if override.is_interval_sweep():
        return _interval(f"{key}={text}", override.value()), False
    if not (override.is_choice_sweep() or override.is_range_sweep()) or "glob(" in text:
        raise InputError(f"{key}={text}: only lists and range() can be swept.")
    if override.is_range_sweep() and getattr(override.value(), "step", 1) == 0:
        raise InputError(f"{key}={text}: the step must not be 0.")
    values = []
    for item in override.sweep_iterator():
        values.append(_plain(item))
        if len(values) > _LONGEST_SWEEP:
            raise InputError(f"{key}={text}: a sweep may have at most {_LONGEST_SWEEP:,} values.")
    if override.is_range_sweep():  # Hydra lets rounding carry range(1.0,1.3,0.1) to its end
        span: Any = override.value()
        values = [value for value in values if abs(value - span.stop) > 1e-9 * abs(span.step)]
    return marked(values), True


def _interval(argument: str, span: Any) -> Interval:
    if span.tags - {"log"}:
        raise InputError(f"{argument}: the only tag is log.")
    if not -math.inf < span.start < span.end < math.inf:
        raise InputError(f"{argument}: an interval runs from a lower number to a higher one.")
    if span.tags and span.start <= 0:
        raise InputError(f"{argument}: a logarithmic interval must start above 0.")
    return Interval(span.start, span.end, bool(span.tags))


def _plain(item: Any) -> Any:
    if isinstance(item, list):
        return [_plain(inner) for inner in item]
    if isinstance(item, float):  # range(1.0, 2.0, 0.1) yields 1.9000000000000001
        return float(f"{item:.14g}")
    return item.text if isinstance(item, QuotedString) else item


def _path_value(text: str) -> tuple[Any, bool]:
    if os.path.lexists(os.path.expanduser(text)):  # noqa: PTH111  (never raises, unlike pathlib)
        return text, False
    if text == "null" or re.fullmatch(r"""\[?(['"]).*\1\]?""", text):
        return _value("path", text)
    if text.startswith("[") and text.endswith("]"):
        return [_path_value(item.strip())[0] for item in text[1:-1].split(",")], False
    if "," in text and all(os.path.lexists(item) for item in text.split(",")):
        return text.split(","), True
    return marked(text), False


def _check_commas(key: str, text: str, multirun: bool) -> None:
    decimal = re.fullmatch(r"(\d+),(\d+)", text)
    as_number = f" For one number, write {key}={decimal[1]}.{decimal[2]}." if decimal else ""
    if not multirun:
        raise InputError(f"{key}={text}: to sweep, write {key}=[{text}] or add -m.{as_number}")
    if decimal and key == "g" and int(decimal[2]) > 2:
        sweep = f"g={decimal[1]}.0,{decimal[2]}.0"
        raise InputError(f"g={text} looks like a decimal comma.{as_number} To sweep, {sweep}.")


def _hydra_argument(key: str, text: str) -> str:
    if key.endswith("dir") and not text.startswith(("'", '"')):
        text = QuotedString(text, Quote.single).with_quotes()
    return f"{key}={text}"


def _written(value: Any) -> str:
    if isinstance(value, list):
        return f"[{','.join(_written(item) for item in value)}]"
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}:{_written(item)}" for key, item in value.items()) + "}"
    if isinstance(value, str) and not re.fullmatch(r"[A-Za-z_]\w*", value, re.ASCII):
        return QuotedString(for_omegaconf(value), Quote.single).with_quotes()
    return "null" if value is None else str(value)
