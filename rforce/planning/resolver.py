"""Give each checked point of a sweep its rows and its trials, with their ids."""

import dataclasses
from pathlib import Path
from typing import Any

from rforce.config.catalog import Catalog
from rforce.config.experiment import ProbeUse
from rforce.config.interpolation import is_pending, resolved
from rforce.config.layers import MOST_TRIALS, Point
from rforce.config.options import PARTS
from rforce.config.recipes import Checked
from rforce.errors import InputError
from rforce.files.digests import digest
from rforce.part import Cost, make
from rforce.planning.identity import fingerprint, settings_digest
from rforce.planning.plan import Row
from rforce.planning.trial import MODEL, Attachment, PartSpec, Trial
from rforce.targets.base import Signal


class Resolver:
    """Makes each distinct trial once."""

    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog
        self._fingerprints: dict[object, str] = {}
        self._trials: dict[str, Trial] = {}

    def rows(
        self, point: Point, checked: Checked, label: str, probes: dict[str, ProbeUse]
    ) -> list[Row]:
        """A row for each seed."""
        recipe, general, signal, settings = (
            checked.recipe,
            checked.general,
            checked.signal,
            checked.settings,
        )
        parts, timing, damage = recipe.parts, recipe.timing, recipe.damage
        if len(self._trials) + general.seeds * len(checked.channels) > MOST_TRIALS:
            raise InputError(f"With its seeds, this run has more than {MOST_TRIALS:,} trials.")
        specs = {
            group: PartSpec.of(recipe.options[group], getattr(parts, group)) for group in PARTS
        }
        read = (general, parts.target) if recipe.loaded else parts
        data = tuple(path for part in read for path in part.data_files())
        code = self._fingerprint(tuple(map(type, parts)), data)
        described = [settings_digest(part, data) for part in parts]
        key = digest(described, settings["g"], dataclasses.astuple(timing), code)
        key = digest(key, recipe.outlook) if recipe.outlook.samples else key
        plugins = self._catalog.plugins
        common = Trial(
            specs, general.g, timing, general.load, plugins, data, code, checked.cost, key
        )
        common.damage, common.outlook = damage, recipe.outlook
        if any(damage) or any(name.startswith("test.") for name in point.swept):
            common.training = key
        written = {key: value for key, value in point.values.items() if is_pending(value)}
        trained = signal if checked.channels == [None] else signal.channel(0)
        rows = [
            Row(
                {"method": label, "grid": point.grid, "size": parts.network.size, "seed": seed},
                settings,
                [self._trial(common, seed, channel) for channel in checked.channels],
                point.options,
                checked.implied,
                written,
                checked.advice,
                deciding_score=trained.deciding_score if signal.phases.test else None,
            )
            for seed in range(general.seed, general.seed + general.seeds)
        ]
        for name, use in probes.items():
            wanted = [row for row in rows[: use.seeds] if row.matches(use.where)]
            self.attach(name, use, wanted, signal)
        return rows

    def attach(self, name: str, use: ProbeUse, rows: list[Row], signal: Signal | None) -> None:
        """Have these rows of one point carry a probe or a model. The signal is for checking it."""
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
