"""The base of everything that a config selects: typed, bounded settings."""

import dataclasses
import functools
from pathlib import Path
from typing import Annotated, Any, ClassVar, NamedTuple, TypeVar, dataclass_transform

import pydantic
import pydantic_core
from pydantic import BeforeValidator, Field

from rforce.errors import explain


def _refuse_bool(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("Input should be a number")
    return value


Number = Annotated[float, BeforeValidator(_refuse_bool)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(_refuse_bool)]
NonNegative = Annotated[float, Field(ge=0), BeforeValidator(_refuse_bool)]
Share = Annotated[float, Field(gt=0, le=1), BeforeValidator(_refuse_bool)]
Count = Annotated[int, Field(gt=0), BeforeValidator(_refuse_bool)]
Index = Annotated[int, Field(ge=0), BeforeValidator(_refuse_bool)]

_RULES = pydantic.ConfigDict(extra="forbid", allow_inf_nan=False)


class TrialLayout(NamedTuple):
    """What a trial's parts are together, as far as that can leave a setting without effect."""

    outputs: int
    inputs: int
    hints: int
    given: frozenset[str]
    """Of `feedback`, `state`, `settle`, `train` and `test`: those that something else fixes."""


@dataclass_transform(kw_only_default=True, eq_default=False)
class Part:
    """A subclass's annotated attributes are its settings, checked when it is made.

    The string under a setting is its entry in the configuration reference.
    """

    config_group: ClassVar[str] = ""
    """The folder of conf/ whose files may name this class."""
    numerics_version: ClassVar[int]
    """Part of each trial's id. Raise it whenever a change to this class changes a result."""
    added_settings: ClassVar[dict[str, Any]] = {}
    """This class's settings that were added after it, each with the value that changes nothing.

    At that value a setting is no part of an id, and older models are taken to have it.
    """

    _named = frozenset[str]()

    def __init_subclass__(cls) -> None:
        pydantic.dataclasses.dataclass(cls, kw_only=True, eq=False, config=_RULES)
        checked = cls.__init__

        @functools.wraps(checked)
        def noting_what_is_named(part: Part, *arguments: Any, **settings: Any) -> None:
            checked(part, *arguments, **settings)
            part._named = frozenset(settings)

        cls.__init__ = noting_what_is_named  # type: ignore[method-assign, assignment]

    def settings(self) -> dict[str, Any]:
        """The settings by name: `type(part)(**part.settings())` is a fresh twin."""
        fields = dataclasses.fields(self)  # type: ignore[arg-type]
        return {field.name: getattr(self, field.name) for field in fields}

    @classmethod
    def numerics_versions(cls) -> dict[str, int]:
        """The versions that this class and its bases declare, by class name."""
        bases = (kind for kind in cls.__mro__ if "numerics_version" in vars(kind))
        return {kind.__name__: vars(kind)["numerics_version"] for kind in bases}

    @classmethod
    def neutral_settings(cls) -> dict[str, Any]:
        """The `added_settings` of this class and its bases."""
        declared = (vars(kind).get("added_settings", {}) for kind in reversed(cls.__mro__))
        return {name: value for settings in declared for name, value in settings.items()}

    def data_files(self) -> list[Path]:
        """The files whose content the result depends on, downloaded first if need be."""
        groups = (v if isinstance(v, list | tuple) else [v] for v in self.settings().values())
        return [item for group in groups for item in group if isinstance(item, Path)]

    def idle_settings(self) -> dict[str, str]:
        """Settings that the others leave without effect, with the reason. Users cannot set them."""
        return {}

    def unused_settings(self, trial: TrialLayout) -> dict[str, str]:
        """Those that have no effect in such a trial. Setting one warns, and it cannot be swept."""
        return {}


P = TypeVar("P", bound=Part)


def fields_of(kind: type[Part]) -> dict[str, Any]:
    return vars(kind)["__pydantic_fields__"]


def make(kind: type[P], prefix: str, values: dict[str, Any]) -> P:
    """A part with checked settings and absolute paths. Errors name the keys in full."""
    for name, value in values.items():
        if isinstance(value, str) and "Path" in str(
            getattr(fields_of(kind).get(name), "annotation", "")
        ):
            values = values | {name: Path(value).expanduser().absolute()}
    try:
        return kind(**values)
    except pydantic.ValidationError as error:
        raise explain(error, prefix) from error


def set_by_hand(part: Part) -> dict[str, Any]:
    """The settings that were named when a part was made, or have been changed since."""
    fields = fields_of(type(part))
    return {
        name: value
        for name, value in part.settings().items()
        if name in part._named or value != fields[name].get_default(call_default_factory=True)
    }


def plain_settings(part: Part) -> dict[str, Any]:
    """The settings in JSON's types. One that has none, such as a function, is described."""
    return pydantic_core.to_jsonable_python(part.settings(), fallback=repr)


class Cost(NamedTuple):
    """A rough estimate in bytes and seconds, for `dry_run` and for fitting workers into memory."""

    memory: float
    seconds: float


def streaming_seconds(byte_count: float) -> float:
    """About how long one core takes to read a matrix, from the CPU's cache if it fits there."""
    return byte_count / (60e9 if byte_count < 24e6 else 18e9)
