"""Check one cell of a sweep from end to end, and make its rows and their trials."""

import dataclasses
from pathlib import Path
from typing import Any

import numpy as np

from rforce.config.catalog import Catalog
from rforce.config.experiment import ProbeUse
from rforce.config.interpolation import is_pending, resolved
from rforce.config.options import PARTS
from rforce.config.settings import Channels, Duration, General, Testing, make, pick
from rforce.errors import InputError
from rforce.part import Circumstances, Cost
from rforce.planning.identity import digest, file_digest, fingerprint, settings_digest
from rforce.planning.layers import MOST_TRIALS, Cell
from rforce.planning.plan import Row
from rforce.planning.resuming import Resumption
from rforce.planning.trial import MODEL, Attachment, Parts, PartSpec, Trial
from rforce.signals import MOST_STEPS, Timing
from rforce.simulation.assembly import open_signal
from rforce.simulation.damage import Damage
from rforce.simulation.loop import ports_for
from rforce.simulation.preview import spread
from rforce.targets.base import Signal, Target

_WORKER_MEMORY = 300e6
"""Python with its libraries, a block of time and the test phase's sample."""


class Resolver:
    """Opens each distinct target once, and makes each distinct trial once."""

    def __init__(
        self, catalog: Catalog, memory_limit: tuple[float, str], loaded: Resumption | None
    ) -> None:
        self._catalog, self._memory_limit, self._loaded = catalog, memory_limit, loaded
        self._signals: dict[str, Signal] = {}
        self._fingerprints: dict[object, str] = {}
        self._trials: dict[str, Trial] = {}

    def rows(self, cell: Cell, label: str, probes: dict[str, ProbeUse]) -> list[Row]:
        """A row for each seed."""
        values, parts = self._make_parts(cell)
        network, initializer, learner, target = parts
        general, channels = pick(General, "", values), pick(Channels, "channels.", values)
        timing = Timing(
            network.dt,
            network.time_constant(),
            first_step=self._loaded.first_step if self._loaded else 0,
            **pick(Duration, "duration.", values).settings(),
        )
        specs = {group: PartSpec.of(values[group], getattr(parts, group)) for group in PARTS}
        signal = self._open(target, specs["target"], timing, general.seed)
        if not self._loaded and (size := learner.fixed_size(signal)) not in (None, network.size):
            if "network.size" in cell.chosen or initializer.fixed_size():
                raise InputError(
                    f"The network has {network.size} units, but learner={values['learner']} "
                    f"needs network.size={size} for this target."
                )
            resized = dataclasses.replace(cell, values=cell.values | {"network.size": size})
            return self.rows(resized, label, probes)
        if signal.has_mask_or_resets and signal.phases.train and not learner.follows_trials:
            raise InputError(
                f"learner={values['learner']} cannot follow a mask or resets. Use learner=force."
            )
        damage = Damage(**pick(Testing, "test.", values).settings())
        damage.check(network)
        split = _split_channels(channels, signal)
        trained = open_signal(target, timing, general.seed, 0) if channels.independent else signal
        network.check(initializer)
        learner.check(network, initializer)
        cost = self._checked_cost(parts, trained)
        if self._loaded:
            self._loaded.check_fits(parts, signal)
        else:
            learner.check_signal(trained)
            if 0 < len(signal.phases.train) < learner.every:
                raise InputError(
                    f"learner.every={learner.every} is more than the {len(signal.phases.train)} "
                    "steps of the train phase, so nothing would be learned."
                )
            initializer.check(network.size, ports_for(trained, learner).outputs)
        if len(self._trials) + general.seeds * len(split) > MOST_TRIALS:
            raise InputError(f"With its seeds, this run has more than {MOST_TRIALS:,} trials.")

        idle = self._idle_settings(parts, channels)
        unused = self._unused_settings(parts, trained, timing)
        settings = _flat_settings(specs, general, channels, signal)
        settings |= {f"test.{name}": value for name, value in damage._asdict().items()}
        if not signal.phases.test and any(damage):
            raise InputError("test.noise and test.lesion need a test phase. Set duration.test.")
        if "g" in idle:
            settings["g"] = float("nan")
        if signal.phases.train:
            settings |= dict.fromkeys(learner.open_keys(), float("nan"))
        read = (general, target) if self._loaded else parts
        data = tuple(path for part in read for path in part.data_files())
        code = self._fingerprint(tuple(map(type, parts)), data)
        described = [settings_digest(part, data) for part in parts]
        key = digest(described, settings["g"], dataclasses.astuple(timing), code)
        plugins = self._catalog.plugins
        common = Trial(specs, general.g, timing, general.load, plugins, data, code, cost, key)
        common.damage = damage
        if any(damage) or any(name.startswith("test.") for name in cell.swept):
            common.training = key
        if path := specs["target"].settings.get(Target.data_setting):
            common.target_digest = file_digest(Path(path))
        written = {key: value for key, value in cell.values.items() if is_pending(value)}
        rows = [
            Row(
                {"method": label, "grid": cell.grid, "size": network.size, "seed": seed},
                settings,
                [self._trial(common, seed, channel) for channel in split],
                cell.options,
                idle,
                unused,
                signal.notes + ([] if self._loaded else initializer.notes()),
                written,
                deciding_score=trained.deciding_score if signal.phases.test else None,
                played_once=signal.played_once,
            )
            for seed in range(general.seed, general.seed + general.seeds)
        ]
        for name, use in probes.items():
            wanted = [row for row in rows[: use.seeds] if row.matches(use.where)]
            self.attach(name, use, wanted, signal)
        return rows

    def attach(self, name: str, use: ProbeUse, rows: list[Row], signal: Signal | None) -> None:
        """Have these rows of one cell carry a probe or a model. The signal is for checking it."""
        if not rows:
            return
        first = rows[0].trials[0]
        if name == MODEL:  # its header names the options and the paths, which the id does not
            attachment, described = Attachment(None, Cost(0.0, 0.0)), digest(first.parts)
        else:
            option = self._catalog.option("probe", use.probe or name)
            own = option.defaults | (use.model_extra or {})
            values = resolved(rows[0].settings | {f"probe.{name}.{k}": own[k] for k in own})
            probe: Any = make(
                option.kind, f"probe.{name}.", {k: values[f"probe.{name}.{k}"] for k in own}
            )
            parts, data = first.make_parts(), tuple(probe.data_files())
            if signal is not None:
                probe.check(parts.network, parts.initializer, signal)
            attachment = Attachment(PartSpec.of(option.name, probe), probe.cost(parts.network))
            described = digest(
                settings_digest(probe, data), self._fingerprint((option.kind,), data)
            )
        filename = f"{use.probe or name}-{described}.npz"
        for row in rows:
            row.files[name] = filename
            for trial in row.trials:
                trial.attachments[filename] = attachment

    def _trial(self, common: Trial, seed: int, channel: int | None) -> Trial:
        intact = digest(common.id, seed, channel)
        own = digest(intact, common.damage) if any(common.damage) else intact
        trial = dataclasses.replace(common, id=own, seed=seed, channel=channel, attachments={})
        trial.training = common.training and intact
        return self._trials.setdefault(own, trial)

    def _fingerprint(self, kinds: tuple[Any, ...], data: tuple[Path, ...]) -> str:
        if (kinds, data) not in self._fingerprints:
            self._fingerprints[kinds, data] = fingerprint(kinds, data, self._catalog.plugins)
        return self._fingerprints[kinds, data]

    def _make_parts(self, cell: Cell) -> tuple[dict[str, Any], Parts]:
        def made(group: str) -> Any:
            prefix = f"{group}."
            own = {k.removeprefix(prefix): v for k, v in values.items() if k.startswith(prefix)}
            return make(cell.options[group].kind, prefix, own)

        values = resolved(cell.values)
        if not self._loaded and (size := made("initializer").fixed_size()) is not None:
            if cell.chosen.get("network.size", size) != size:
                raise InputError(
                    f"network.size={values['network.size']}, but the initializer's matrix has "
                    f"{size} units. Leave network.size out."
                )
            values = resolved(cell.values | {"network.size": size})
        parts = Parts(*map(made, PARTS))
        fixed = {"g"} if parts.initializer.ignores_g() else set()
        parts.learner.leave_alone(fixed | cell.chosen.keys())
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
        trial = Circumstances(outputs, signal.input_count, signal.hint_count, frozenset(given))
        unused = {
            f"{group}.{key}": reason
            for group, part in parts._asdict().items()
            for key, reason in part.unused_settings(trial).items()
        }
        if not signal.phases.train:
            steering = parts.learner.settings().keys() - {"readout_size"}
            unused |= {f"learner.{key}": "there is no train phase" for key in steering}
        return unused

    def _open(self, target: Target, spec: PartSpec, timing: Timing, seed: int) -> Signal:
        key = digest(spec, timing)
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
                raise InputError(f"target={spec.option} gives values that are NaN or infinite.")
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
        memory = _WORKER_MEMORY + stepping.memory + drawing.memory + learning.memory
        limit, whose = self._memory_limit
        if memory > limit:
            raise InputError(
                f"{too_big}: a trial needs about {memory / 1e9:,.1f} GB, and {whose} "
                f"{limit / 1e9:,.1f} GB.\n{initializer.memory_advice}"
            )
        seconds = drawing.seconds + len(signal.phases.steps) * stepping.seconds
        return Cost(memory, seconds + len(signal.phases.train) * learning.seconds)


def _check_steps(steps: float, dt: float) -> None:
    if steps > MOST_STEPS:
        raise InputError(
            f"At network.dt={dt:g} a trial would take {steps:.3g} steps, and the limit is "
            f"{MOST_STEPS:,}. Shorten duration.train and duration.test, or take a longer step."
        )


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
    specs: dict[str, PartSpec], general: General, channels: Channels, signal: Signal
) -> dict[str, Any]:
    flat = PartSpec.of("", general).settings
    for group, spec in specs.items():
        flat[group] = spec.option
        flat |= {f"{group}.{name}": value for name, value in spec.settings.items()}
    for name, steps in signal.phases._asdict().items():
        flat[f"duration.{name}"] = float(f"{len(steps) * signal.dt:.12g}")
    return flat | {f"channels.{name}": value for name, value in channels.settings().items()}
