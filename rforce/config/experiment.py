"""What an experiment's YAML file may hold."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from rforce.config.options import PARTS

ScaleName = Literal["quick", "laptop", "reference", "paper"]

_NESTED = ("duration", "test", "forecast", "channels", "search")


def flatten(settings: Any) -> Any:
    """`network: {size: 400}` means `network.size: 400`."""
    if not isinstance(settings, dict):
        return settings or {}
    flat: dict[str, Any] = {}
    for key, value in settings.items():
        if isinstance(value, dict) and key in (*PARTS, *_NESTED):
            flat |= {f"{key}.{name}": item for name, item in value.items()}
        else:
            flat[key] = value
    return flat


Settings = Annotated[dict[str, Any], BeforeValidator(flatten)]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)


class Call(BaseModel):
    """A function of the results, and its keyword arguments."""

    model_config = ConfigDict(extra="allow")
    function: str = Field(alias="_target_")
    caption: str = ""

    @property
    def arguments(self) -> dict[str, Any]:
        return self.model_extra or {}


class Grid(_Strict):
    settings: Settings = {}
    methods: list[str] | None = None
    adds_to: str | None = None
    """The grid under whose name the summary pools these trials, such as further seeds."""


class Scale(_Strict):
    note: str = ""
    settings: Settings = {}
    grids: dict[str, Settings | None] = {}
    """Changes to single grids. None leaves a grid out."""


class ProbeUse(BaseModel):
    """Which trials carry a probe. Any other key is one of the probe's settings."""

    model_config = ConfigDict(extra="allow")
    probe: str | None = None
    """The option in conf/probe, if it differs from the name under which it is listed."""
    seeds: int | None = None
    where: dict[str, Any] = {}


class Published(_Strict):
    where: dict[str, Any]
    value: float
    ci: float | None = None
    source: str


class Claim(_Strict):
    number: str
    statement: str
    published: str = ""
    rule: str
    check: Call
    cause: str = ""
    """Printed if the claim is not reproduced, and `cause_check`, if there is one, holds."""
    cause_check: Call | None = None
    not_testable: str = ""
    """Why no run can decide the claim. Its check then only supplies the figures."""
    note: str = ""
    """Why the statement is not the paper's. It then gets figures, and is not counted."""
    reading: str = ""
    """The second reading of the paper under which it is judged. Those are counted apart."""
    rival: dict[str, Any] | None = None
    """Arguments of the check that put the rival in the method's place. It must then not pass."""
    rule_fixed: Literal["before", "midway", "after"] | None = None
    """When the rule was fixed: before any of the trials that it judges, some of them, or all."""
    awaits: str = ""
    """The experiment that is to confirm the verdict, with a claim of the same number."""


class Experiment(_Strict):
    name: str = ""
    title: str = "rforce run"
    paper: str = ""
    headline: bool = False
    """Among all papers' experiments, it runs first and its tables lead the index."""
    description: str = ""
    metric: str = "test_mae"
    higher_is_better: bool = False
    ci_over: Literal["seeds", "channels"] = "seeds"
    settings: Settings = {}
    methods: dict[str, Settings] = {}
    grids: dict[str, Grid] = {}
    scales: dict[ScaleName, Scale] = {}
    probes: dict[str, ProbeUse] = {}
    published: list[Published] = []
    tables: dict[str, Call] = {}
    figures: dict[str, Call] = {}
    claims: list[Claim] = []
