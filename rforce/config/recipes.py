"""From one point's settings to a `Recipe`. Bad input stops here, before anything is simulated."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rforce.config.interpolation import resolved
from rforce.config.layers import Point
from rforce.config.options import PARTS
from rforce.config.resuming import Resumption
from rforce.config.settings import Channels, Duration, Forecast, General, Testing, pick
from rforce.errors import InputError, shown
from rforce.files.digests import digest
from rforce.files.source import Source
from rforce.networks.capabilities import RateDynamics, offers
from rforce.part import Cost, TrialLayout, plain_settings
from rforce.signals import MOST_STEPS, Timing
from rforce.simulation.loop import ports_for
from rforce.simulation.preview import spread
from rforce.targets.base import Signal
from rforce.training import Damage, Outlook, Parts, Recipe

_WORKER_MEMORY = 300e6
"""Python with its libraries, a block of time and the test phase's sample."""
_PILOTS = 3e-4
"""The seconds that the choice of a time scale takes, for each step of training."""
_VALIDATED = (
    "Small pilot networks will choose the time scale on training trials (target.dt sets it)."
)


@dataclass
class Checked:
    """A point that can be run."""

    recipe: Recipe
    """At its first seed, and for all of its channels."""
    general: General
    signal: Signal
    channels: list[int | None]
    """Those that get a network each, or None for one network that learns them all."""
    cost: Cost
    settings: dict[str, Any]
    """Every dotted key. One that the learner will choose is NaN."""
    idle: dict[str, str]
    """Keys without effect, with the reason."""
    unused: dict[str, str]
    """The same, for those that a user may still set to one value."""
    implied: dict[str, Any]
    """What the learner's option has set, and must be spelled out to repeat a choice of its."""
    notes: list[str]
    advice: str
    """What to try if learning fails."""


class Checker:
    """Opens each distinct target once.

    Args:
        memory_limit: the bytes that one trial may use, and who sets that.
        data: what `rforce.fit` was given in place of a file.
    """

    def __init__(
        self, memory_limit: tuple[float, str], loaded: Resumption | None, data: Source | None = None
    ) -> None:
        self._memory_limit, self._loaded, self._data = memory_limit, loaded, data
        self._signals: dict[str, Signal] = {}

    def check(self, point: Point) -> Checked:
        values, parts = self._make_parts(point)
        network, initializer, learner, _ = parts
        general, channels = pick(General, "", values), pick(Channels, "channels.", values)
        timing = Timing(
            network.dt,
            network.time_constant(),
            first_step=self._loaded.first_step if self._loaded else 0,
            **pick(Duration, "duration.", values).settings(),
        )
        damage = Damage(**pick(Testing, "test.", values).settings())
        options = {group: values[group] for group in PARTS}
        model = self._loaded.model if self._loaded else None
        recipe = Recipe(parts, options, general.g, general.seed, timing, model, damage)
        outlook = Outlook(**pick(Forecast, "forecast.", values).settings())
        recipe = replace(recipe, outlook=outlook)
        if outlook.samples:
            _check_alone(recipe, channels)
        signal = self._open(recipe)
        if not self._loaded and (size := learner.fixed_size(signal)) not in (None, network.size):
            if "network.size" in point.chosen or initializer.fixed_size():
                raise InputError(
                    f"The network has {network.size} units, but learner={values['learner']} "
                    f"needs network.size={size} for this target."
                )
            return self.check(replace(point, values=point.values | {"network.size": size}))
        fixed = {} if self._loaded else signal.fixed_settings()
        if any(point.chosen.get(key) != value for key, (value, _) in fixed.items()):
            decided = {key: value for key, (value, _) in fixed.items()}
            checked = self.check(
                replace(point, values=point.values | decided, chosen=point.chosen | decided)
            )
            checked.unused |= {key: reason for key, (_, reason) in fixed.items()}
            return checked
        damage.check(network)
        if any(damage) and not signal.phases.test:
            raise InputError("test.noise and test.lesion need a test phase. Set duration.test.")
        split = _split_channels(channels, signal)
        trained = signal.channel(0) if channels.independent else signal
        learner.check_needs(network, initializer)  # first, since it may have set the network's keys
        network.check(initializer)
        learner.check(network, initializer)
        if network.signs is not None and signal.preparation().closes_loop:
            raise InputError(
                "network.excitatory: this target feeds the output back, which would break Dale's "
                "law. Leave it out, or predict at a target.horizon."
            )
        cost = self._checked_cost(parts, trained)
        if self._loaded:
            self._loaded.check_fits(parts, signal)
        else:
            _check_learnable(parts, trained)

        idle = self._idle_settings(parts, channels)
        settings = _flat_settings(recipe, general, channels, signal)
        if "g" in idle:
            settings["g"] = math.nan
        if signal.phases.train:
            settings |= dict.fromkeys(learner.open_keys(), math.nan)
        option = point.options["learner"]
        keys = [*option.prefers, *option.trial_defaults, "learner.every", "learner.intercept"]
        keys += signal.settings_from_tau()
        implied = {key: settings[key] for key in keys if key in settings and key not in idle}
        notes = signal.notes + point.notes + ([] if self._loaded else initializer.notes())
        if recipe.validates_time_scale(signal) and not channels.independent:
            notes.append(_VALIDATED)
            cost = cost._replace(
                seconds=cost.seconds + _PILOTS * min(len(signal.phases.train), 2e4)
            )
            phases = (name for name in ("train", "test") if getattr(timing, name) is None)
            settings |= {f"duration.{name}": math.nan for name in phases}
        unused = self._unused_settings(parts, trained, timing)
        if not outlook.samples:
            idle["forecast.level"] = "it needs forecast.samples"
        # A loaded model keeps its learner, and the one that tasks suggest needs continuous rates.
        can_change = not self._loaded and offers(network, RateDynamics)
        advice = signal.advice(values["learner"]) if can_change else ""
        return Checked(
            recipe, general, signal, split, cost, settings, idle, unused, implied, notes, advice
        )

    def _make_parts(self, point: Point) -> tuple[dict[str, Any], Parts]:
        values = resolved(point.values)
        if (
            not self._loaded
            and (size := point.make("initializer", values).fixed_size()) is not None
        ):
            if point.chosen.get("network.size", size) != size:
                raise InputError(
                    f"network.size={values['network.size']}, but the initializer's matrix has "
                    f"{size} units. Leave network.size out."
                )
            values = resolved(point.values | {"network.size": size})
        parts = Parts(*(point.make(group, values, self._data) for group in PARTS))
        fixed = {"g"} if parts.initializer.ignores_g() else set()
        parts.learner.leave_alone(fixed | point.chosen.keys())
        return values, parts

    def _idle_settings(self, parts: Parts, channels: Channels) -> dict[str, str]:
        idle = {
            f"{group}.{key}": reason
            for group, part in parts._asdict().items()
            for key, reason in part.idle_settings().items()
        }
        if not self._loaded and (reason := parts.initializer.ignores_g()):
            idle["g"] = reason
        if not parts.initializer.stores_matrix:
            idle["network.precision"] = "no matrix is stored; see the initializer's own keys"
        if not channels.independent:
            idle["channels.sample"] = "it needs channels.independent=true"
        return idle

    def _unused_settings(self, parts: Parts, signal: Signal, timing: Timing) -> dict[str, str]:
        given = {phase for phase in signal.phases._fields if getattr(timing, phase) is not None}
        if not self._loaded:
            given |= parts.initializer.also_fixes() - {"feedback" * parts.learner.sets_feedback}
        outputs = ports_for(signal, parts.learner).outputs
        trial = TrialLayout(outputs, signal.input_count, signal.hint_count, frozenset(given))
        unused = {
            f"{group}.{key}": reason
            for group, part in parts._asdict().items()
            for key, reason in part.unused_settings(trial).items()
        }
        if not signal.phases.train:
            steering = parts.learner.settings().keys() - {"readout_size"}
            unused |= {f"learner.{key}": "there is no train phase" for key in steering}
        return unused

    def _open(self, recipe: Recipe) -> Signal:
        timing, option = recipe.timing, recipe.options["target"]
        key = digest(option, plain_settings(recipe.parts.target), timing, recipe.outlook)
        if key not in self._signals:
            asked = sum(seconds or 0 for seconds in (timing.settle, timing.train, timing.test))
            _check_steps(asked / timing.dt, timing.dt)
            signal = recipe.open_task()
            steps = signal.phases.steps
            _check_steps(steps.stop - steps.start, timing.dt)
            if not (signal.phases.train or signal.phases.test):
                raise InputError("duration.train and duration.test are both 0: nothing would run.")
            sample = signal.block(steps.start, min(steps.stop, steps.start + 4096))
            if not np.isfinite(sample.taught).all():
                raise InputError(f"target={option} gives values that are NaN or infinite.")
            self._signals[key] = signal
        return self._signals[key]

    def _checked_cost(self, parts: Parts, signal: Signal) -> Cost:
        network, initializer, learner, _ = parts
        too_big = f"network.size={network.size} does not fit in memory"
        if network.size > 1e12:
            raise InputError(f"{too_big} on any machine.")
        stepping = network.cost(ports_for(signal, learner), initializer.stores_matrix)
        drawing = Cost(0, 0) if self._loaded else initializer.cost(network.size)
        learning = learner.cost_with(network, initializer)
        apart = learner.training_cost(network, signal)
        memory = _WORKER_MEMORY + stepping.memory + drawing.memory + learning.memory + apart.memory
        limit, whose = self._memory_limit
        if apart.memory > limit:
            wide = f"A target of {signal.output_count:,} channels"
            too_big = f"{'learner.batch' if 'batch' in learner.settings() else wide} at {too_big}"
        if memory > limit:
            raise InputError(
                f"{too_big}: a trial needs about {memory / 1e9:,.1f} GB, and {whose} "
                f"{limit / 1e9:,.1f} GB.\n{initializer.memory_advice}"
            )
        seconds = drawing.seconds + apart.seconds + len(signal.phases.steps) * stepping.seconds
        return Cost(memory, seconds + len(signal.phases.train) * learning.seconds)


def _check_alone(recipe: Recipe, channels: Channels) -> None:
    """A forecast takes one whole, undamaged network through the whole record."""
    timing = recipe.timing
    others = {
        "load": recipe.loaded,
        "duration.*": (timing.settle, timing.train, timing.test) != (None,) * 3,
        "test.*": any(recipe.damage),
        "channels.independent": channels.independent,
    }
    for key in filter(others.get, others):
        raise InputError(
            f"forecast.samples tests on the record's end, and then trains on all of it, so it "
            f"cannot go with {key}. Leave that out, or use model.forecast_table."
        )


def _check_steps(steps: float, dt: float) -> None:
    if steps > MOST_STEPS:
        raise InputError(
            f"At network.dt={dt:g} a trial would take {steps:.3g} steps, and the limit is "
            f"{MOST_STEPS:,}. Shorten duration.train and duration.test, or take a longer step."
        )


def _check_learnable(parts: Parts, signal: Signal) -> None:
    network, initializer, learner, _ = parts
    learner.check_signal(signal)
    if signal.needs_a_unit_a_channel() and learner.fixed_size(signal) is None:
        raise InputError(
            "In passes, only learner=data_constrained can be tested on what is held out, or on "
            "PSTHs. Use it, or leave target.held_out and target.score unset."
        )
    if 0 < len(signal.phases.train) < learner.every:
        raise InputError(
            f"learner.every={learner.every} is more than the {len(signal.phases.train)} "
            "steps of the train phase, so nothing would be learned."
        )
    initializer.check(network.size, ports_for(signal, learner).outputs)


def _split_channels(channels: Channels, signal: Signal) -> list[int | None]:
    if not channels.independent:
        return [None]
    if signal.output_count == 1:
        raise InputError("channels.independent=true has no effect: the target has one channel.")
    if signal.is_scored_as_a_whole():
        raise InputError(
            "channels.independent=true cannot be used with this target, whose scores and rule of "
            "failure need all of its channels from one network."
        )
    return spread(signal.output_count, channels.sample or signal.output_count).tolist()


def _flat_settings(
    recipe: Recipe, general: General, channels: Channels, signal: Signal
) -> dict[str, Any]:
    flat = plain_settings(general)
    for group, part in recipe.parts._asdict().items():
        flat[group] = recipe.options[group]
        flat |= {f"{group}.{name}": value for name, value in plain_settings(part).items()}
    for name, steps in signal.phases._asdict().items():
        flat[f"duration.{name}"] = float(f"{len(steps) * signal.dt:.12g}")
    flat |= {f"channels.{name}": value for name, value in channels.settings().items()}
    flat |= {f"forecast.{name}": value for name, value in recipe.outlook._asdict().items()}
    return flat | {f"test.{name}": value for name, value in recipe.damage._asdict().items()}


def check_effective(typed: dict[str, Any], swept: list[str], checked: list[Checked]) -> list[str]:
    """Refuse the keys that would do nothing, or return a warning for those that are let pass."""
    warnings = []
    for key in dict.fromkeys([*typed, *swept]):
        value = typed.get(key)
        set_key = "g" if key == "sweep" and value != "none" else key
        having = [each for each in checked if set_key in each.settings]
        reasons = [each.idle.get(set_key) or each.unused.get(set_key) for each in having]
        if not (having and all(reasons)):
            continue
        values = list(
            {repr(each.settings[set_key]): each.settings[set_key] for each in having}.values()
        )
        is_swept = key in swept and len(values) > 1
        message = (
            f"{key}={shown(values if value is None else value)} would have no effect: {reasons[0]}."
        )
        if is_swept or (key in typed and all(set_key in each.idle for each in having)):
            raise InputError(message)
        if key in typed:
            warnings.append(f"Warning: {message.replace('would have', 'has', 1)}")
    return warnings
