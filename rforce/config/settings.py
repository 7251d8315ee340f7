"""The keys that belong to no group. Their defaults are in conf/config.yaml."""

from pathlib import Path
from typing import Annotated, Any, Literal

import pydantic

from rforce.config.experiment import ScaleName
from rforce.part import Count, Index, NonNegative, P, Part, Positive, fields_of, make


class General(Part):
    """Settings of a trial."""

    g: NonNegative
    """The coupling strength. Some networks have their own default."""
    seed: Index
    """The first seed."""
    seeds: Count
    """How many seeds, counting up from `seed`. A count, never swept."""
    load: Path | None
    """A saved model to go on from. With `duration.train=0` it only generates."""


class Duration(Part):
    """The phases' lengths in seconds. By default the target gives them."""

    settle: NonNegative | None
    """Before training, without learning."""
    train: NonNegative | None
    """With learning."""
    test: NonNegative | None
    """With the weights frozen."""


class Testing(Part):
    """Damage in the test phase alone. A sweep of these keys trains once."""

    noise: NonNegative
    """State noise, in the units of `network.noise` and on top of it."""
    lesion: Annotated[NonNegative, pydantic.Field(le=1)]
    """The share of the units that are silenced, chosen at random."""


class Forecast(Part):
    """After a record's test, train on all of it, and forecast what follows."""

    samples: Annotated[Count, pydantic.Field(le=1_000_000)] | None
    """How many samples to forecast past a time series' end, up to a million."""
    level: Annotated[Positive, pydantic.Field(lt=1)]
    """The share of the true values that the intervals are to hold."""


class Channels(Part):
    """How a target with several channels is shared out."""

    independent: bool
    """Train a separate network on each channel, and gather them into one result."""
    sample: Count | None
    """With `independent`, only this many evenly spaced channels."""


class Searching(Part):
    """A search, over the keys that are given as `interval(low,high)`."""

    trials: Annotated[Count, pydantic.Field(le=10_000)]
    """How many candidates to try, up to 10,000."""


class Running(Part):
    """Settings of a run, which change no trial's result."""

    scale: ScaleName
    """An experiment's size."""
    workers: Count | None
    """Trials at once. By default as many as cores and memory allow."""
    threads: Count | None
    """The most cores for one trial. By default those that the workers leave idle."""
    save: tuple[Literal["trace", "model", "rates", "spikes", "activity"], ...]
    """What to keep of each trial, under trials/<id>/."""
    probes: tuple[str, ...]
    """Further measurements of each trial. Set them, and saves, as `probe.<name>.<key>`."""
    cache: bool
    """Reuse finished trials."""
    plugins: Path | None
    """A folder with your own YAML and Python."""
    dry_run: bool
    """Print the number of trials, how many are cached, and the estimated time and memory."""


UNGROUPED: dict[str, type[Part]] = {
    "": General,
    "duration.": Duration,
    "test.": Testing,
    "forecast.": Forecast,
    "channels.": Channels,
}


def pick(
    kind: type[P], prefix: str, flat: dict[str, Any], defaults: dict[str, Any] | None = None
) -> P:
    """Make a part from those of the dotted keys that are its own."""
    own = {name: flat[prefix + name] for name in fields_of(kind) if prefix + name in flat}
    return make(kind, prefix, (defaults or {}) | own)
