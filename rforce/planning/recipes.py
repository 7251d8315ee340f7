"""Check one cell of a sweep from end to end, and fix all that its trials will do."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rforce.config.options import PARTS
from rforce.config.settings import Channels, Duration, General, pick
from rforce.errors import InputError
from rforce.part import Cost
from rforce.planning.identity import digest, fingerprint
from rforce.planning.layers import Cell
from rforce.planning.trial import Choice, Recipe, modules_of
from rforce.signals import Timing
from rforce.simulation.assembly import open_signal
from rforce.simulation.loop import ports_for
from rforce.simulation.preview import spread
from rforce.targets.base import Signal

MOST_STEPS = 2_000_000_000
_WORKER_MEMORY = 300e6
"""Python with its libraries, a block of time and the test phase's sample."""


@dataclass
class Resolved:
    """A cell with its parts made and checked."""

    recipe: Recipe
    parts: dict[str, Any]
    signal: Signal
    settings: dict[str, Any]
    """Every dotted key with its value."""
    seeds: range
    channels: list[int] | None
    """The channels that get a network each, in independent mode."""
    idle: dict[str, str]
    """Keys without effect, with the reason."""
    digest: str


class Resolver:
    """Opens each distinct target once, however many cells share it."""

    def __init__(self, plugins: Path | None, memory_limit: float, limit_source: str) -> None:
        self._plugins = plugins
        self._memory_limit, self._limit_source = memory_limit, limit_source
        self._signals: dict[str, Signal] = {}
        self._fingerprints: dict[object, str] = {}

    def resolve(self, cell: Cell, first_step: int = 0) -> Resolved:
        values = cell.values()
        general = pick(General, "", values)
        duration, channels = (
            pick(Duration, "duration.", values),
            pick(Channels, "channels.", values),
        )
        parts = self._make_parts(cell, values, loaded=general.load is not None)
        network, initializer, learner, target = (parts[group] for group in PARTS)
        choices = {group: Choice.of(cell.options[group].name, parts[group]) for group in PARTS}

        timing = Timing(
            network.dt, network.time_constant(), first_step=first_step, **duration.settings()
        )
        signal = self._open(target, choices["target"], timing, general.seed)
        split = _split_channels(channels, signal)
        trained = signal if split is None else open_signal(target, timing, general.seed, 0)
        network.check(initializer)
        learner.check(network, initializer)
        cost = self._checked_cost(parts, trained, loaded=general.load is not None)
        if general.load is None:
            learner.check_signal(trained)
            initializer.check(network.size, ports_for(trained, learner).outputs)

        read = [target] if general.load else parts.values()
        data = (*general.data_files(), *(path for part in read for path in part.data_files()))
        modules = modules_of(choices, general.load)
        if (modules, data) not in self._fingerprints:
            self._fingerprints[modules, data] = fingerprint(modules, data, self._plugins)
        code = self._fingerprints[modules, data]
        recipe = Recipe(choices, general.g, timing, general.load, self._plugins, code, data, cost)

        idle = {f"{g}.{key}": why for g in PARTS for key, why in parts[g].idle_settings().items()}
        settings = _flat_settings(choices, general, channels, signal)
        if general.load is None and (reason := initializer.ignores_g()):
            idle["g"], settings["g"] = reason, float("nan")
        if not initializer.stores_matrix:
            idle["network.precision"] = "no matrix is stored; see the initializer's own keys"
        if split is None:
            idle["channels.sample"] = "it needs channels.independent=true"
        identity = [(choice.path, choice.settings) for choice in choices.values()]
        key = digest(identity, settings["g"], dataclasses.astuple(timing), code)
        seeds = range(general.seed, general.seed + general.seeds)
        return Resolved(recipe, parts, signal, settings, seeds, split, idle, key)

    def _make_parts(self, cell: Cell, values: dict[str, Any], loaded: bool) -> dict[str, Any]:
        def make(group: str) -> Any:
            option = cell.options[group]
            return pick(option.kind, f"{group}.", values, option.defaults)

        initializer = make("initializer")
        if not loaded and (size := initializer.fixed_size()) is not None:
            if cell.chosen.get("network.size", size) != size:
                raise InputError(
                    f"network.size={values['network.size']}, but the initializer's matrix has "
                    f"{size} units. Leave network.size out."
                )
            values["network.size"] = size
        return {group: initializer if group == "initializer" else make(group) for group in PARTS}

    def _open(self, target: Any, choice: Choice, timing: Timing, seed: int) -> Signal:
        key = digest(choice, timing)
        if key not in self._signals:
            asked = sum(seconds or 0 for seconds in (timing.settle, timing.train, timing.test))
            _check_steps(asked / timing.dt, timing.dt)
            signal = open_signal(target, timing, seed)
            steps = signal.phases.steps
            _check_steps(steps.stop - steps.start, timing.dt)
            if not (signal.phases.train or signal.phases.test):
                raise InputError("duration.train and duration.test are both 0: nothing would run.")
            sample = signal.block(steps.start, min(steps.stop, steps.start + 4096))
            if not np.isfinite(sample.taught).all():
                raise InputError(f"target={choice.option} gives values that are NaN or infinite.")
            self._signals[key] = signal
        return self._signals[key]

    def _checked_cost(self, parts: dict[str, Any], signal: Signal, loaded: bool) -> Cost:
        network, initializer, learner, _ = (parts[group] for group in PARTS)
        too_big = f"network.size={network.size} does not fit in memory"
        if network.size > 1e12:
            raise InputError(f"{too_big} on any machine.")
        stepping = network.cost(ports_for(signal, learner), initializer.stores_matrix)
        drawing = Cost(0, 0) if loaded else initializer.cost(network.size)
        learning = learner.cost(network)
        memory = _WORKER_MEMORY + stepping.memory + drawing.memory + learning.memory
        if memory > self._memory_limit:
            raise InputError(
                f"{too_big}: a trial needs about {memory / 1e9:,.1f} GB, and {self._limit_source} "
                f"{self._memory_limit / 1e9:,.1f} GB.\nUse fewer units, or initializer=structured "
                "with learner.readout_size=1000, which stores no matrix."
            )
        seconds = drawing.seconds + len(signal.phases.steps) * stepping.seconds
        return Cost(memory, seconds + len(signal.phases.train) * learning.seconds)


def _check_steps(steps: float, dt: float) -> None:
    if steps > MOST_STEPS:
        raise InputError(
            f"At network.dt={dt:g} a trial would take {steps:.3g} steps, and the limit is "
            f"{MOST_STEPS:,}. Shorten duration.train and duration.test, or take a longer step."
        )


def _split_channels(channels: Channels, signal: Signal) -> list[int] | None:
    if not channels.independent:
        return None
    if signal.output_count == 1:
        raise InputError("channels.independent=true has no effect: the target has one channel.")
    return spread(signal.output_count, channels.sample or signal.output_count).tolist()


def _flat_settings(
    choices: dict[str, Choice], general: General, channels: Channels, signal: Signal
) -> dict[str, Any]:
    flat: dict[str, Any] = {"g": general.g, "load": general.load and str(general.load)}
    for group, choice in choices.items():
        flat[group] = choice.option
        flat |= {f"{group}.{name}": value for name, value in choice.settings.items()}
    for name, steps in signal.phases._asdict().items():
        flat[f"duration.{name}"] = float(f"{len(steps) * signal.dt:.12g}")
    return flat | {f"channels.{name}": value for name, value in channels.settings().items()}
