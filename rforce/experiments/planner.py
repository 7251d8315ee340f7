"""From overrides to a checked list of trials. Nothing is simulated, and bad input stops here."""

from typing import Any

from rforce.errors import InputError
from rforce.experiments import extras, plugins, rules
from rforce.experiments.catalog import Catalog
from rforce.experiments.definition import Experiment, ProbeUse, Scale
from rforce.experiments.identity import digest
from rforce.experiments.layers import MOST_TRIALS, Cell, cells
from rforce.experiments.messages import shown, suggestion
from rforce.experiments.options import PARTS
from rforce.experiments.plan import Plan, Row, column_name
from rforce.experiments.recipes import Resolved, Resolver
from rforce.experiments.resuming import check_fits_model, settings_from_model
from rforce.experiments.settings import Running, fields_of, pick
from rforce.experiments.trial import Trial

_SPECTRA_DRAWN = 6
_LARGEST_SPECTRUM_DRAWN = 2000


def make_plan(overrides: dict[str, Any]) -> Plan:
    running = running_settings(overrides)
    catalog = Catalog(running.plugins)
    name = overrides.get("experiment")
    experiment = Experiment() if name in (None, "none") else catalog.experiment(name)
    if "scale" in overrides and not experiment.name:
        raise InputError(f"scale={running.scale} would have no effect: it needs an experiment=.")
    executor = _executor(catalog, overrides)
    command_line = {
        key: value
        for key, value in overrides.items()
        if key not in fields_of(Running)
        and key.split(".")[0] not in ("experiment", "executor", "probe")
    }
    model, first_step = None, 0
    if command_line.get("load") is not None:
        model, command_line, first_step = settings_from_model(catalog, experiment, command_line)

    scale = experiment.scales.get(running.scale, Scale())
    own_cells = list(cells(catalog, experiment, scale, {})) if experiment.name else []
    if own_cells:
        rules.check_experiment_keys(catalog, experiment, running.scale, own_cells)
    rules.check_distinct(experiment, command_line)
    all_cells = list(cells(catalog, experiment, scale, command_line))
    rules.check_known(catalog, command_line, all_cells)

    resolver = Resolver(running.plugins, *executor.memory_limit())
    resolved = [resolver.resolve(cell, first_step) for cell in all_cells]
    typed = {key: value for key, value in command_line.items() if key in overrides}
    rules.check_effective(typed, resolved)
    if model is not None:
        check_fits_model(model, resolved)

    changes = _changes(typed, own_cells, all_cells) if experiment.name else []
    swept = _swept_keys(experiment, all_cells)
    rows = _rows(all_cells, resolved, swept, _changed_groups(typed, own_cells, all_cells))
    probe_keys = {key: value for key, value in overrides.items() if key.startswith("probe.")}
    uses = experiment.probes | extras.asked_for(
        catalog, [*running.save, *running.probes], probe_keys
    )
    for probe, use in uses.items():
        extras.attach(catalog, probe, use, rows)
    if not experiment.figures and "spectrum" not in uses:
        extras.attach(catalog, "spectrum", ProbeUse(), _rows_with_spectra(rows))

    distinct_notes = dict.fromkeys(tuple(cell.signal.notes) for cell in resolved)
    notes = [note for group in distinct_notes for note in group]
    columns = [column_name(key) for key in swept]
    return Plan(experiment, running, executor, [row for row, _ in rows], columns, changes, notes)


def running_settings(overrides: dict[str, Any]) -> Running:
    lone = {key: [overrides[key]] for key in ("save", "probes") if type(overrides.get(key)) is str}
    running = pick(Running, "", overrides | lone)
    if running.plugins is not None:
        if not running.plugins.is_dir():
            raise InputError(f"plugins={overrides['plugins']}: there is no such folder.")
        plugins.activate(running.plugins)
    return running


def _executor(catalog: Catalog, overrides: dict[str, Any]) -> Any:
    option = catalog.option("executor", overrides.get("executor", "local"))
    for key in overrides:
        if key.startswith("experiment."):
            raise InputError(f"{key}: write the setting's own key, such as seeds=4 or g=1.5.")
        if key.startswith("executor.") and key not in option.keys:
            known = ", ".join(option.keys) or "none. Those of a cluster need executor=slurm"
            raise InputError(
                f"{key}: executor={option.name} has no such key.{suggestion(key, option.keys)}\n"
                f"Known keys: {known}."
            )
    return pick(option.kind, "executor.", overrides, option.defaults)


def _changes(typed: dict[str, Any], own: list[Cell], changed: list[Cell]) -> list[str]:
    """Overrides that only restate the experiment's own settings change nothing."""
    same = [cell.chosen for cell in own] == [cell.chosen for cell in changed]
    return [] if same else [f"{key}={shown(value)}" for key, value in typed.items()]


def _changed_groups(typed: dict[str, Any], own: list[Cell], changed: list[Cell]) -> list[str]:
    def names(group: str, among: list[Cell]) -> set[str]:
        return {cell.options[group].name for cell in among}

    groups = [group for group in ("initializer", "learner") if group in typed]
    return [group for group in groups if names(group, own) != names(group, changed)]


def _swept_keys(experiment: Experiment, all_cells: list[Cell]) -> list[str]:
    # Without an experiment, the method's name already tells its learner and initializer.
    named = ("seed",) if experiment.methods else ("seed", "initializer", "learner")
    keys = dict.fromkeys(key for cell in all_cells for key in cell.swept if key not in named)
    return [*(["grid"] if experiment.grids else []), *keys]


def _rows(
    all_cells: list[Cell], resolved: list[Resolved], swept: list[str], changed_groups: list[str]
) -> list[tuple[Row, Resolved]]:
    if sum(len(cell.seeds) * len(cell.channels or [0]) for cell in resolved) > MOST_TRIALS:
        raise InputError(f"With its seeds, this run has more than {MOST_TRIALS:,} trials.")
    trials: dict[str, Trial] = {}
    rows = {}
    for cell, made in zip(all_cells, resolved, strict=True):
        known = made.settings | {"grid": cell.grid}
        columns: dict[str, Any] = {"method": rules.method_label(cell, changed_groups)}
        columns |= {column_name(key): known[key] for key in (*PARTS, "network.size", "g")}
        others = {column_name(key): known.get(key) for key in swept}
        others = {key: shown(v) if isinstance(v, list | dict) else v for key, v in others.items()}
        for seed in made.seeds:
            own = []
            channels: list[Any] = made.channels or [None]
            for channel in channels:
                trial_id = digest(made.digest, seed, channel)
                own.append(trials.setdefault(trial_id, Trial(trial_id, made.recipe, seed, channel)))
            row = Row(columns | {"seed": seed} | others, made.settings, own)
            rows[columns["method"], cell.grid, row.id] = row, made
    return list(rows.values())


def _rows_with_spectra(rows: list[tuple[Row, Resolved]]) -> list[tuple[Row, Resolved]]:
    """A few trials with different matrices, spread over the sweep. Eigenvalues are not cheap."""
    by_matrix: dict[str, tuple[Row, Resolved]] = {}
    for row, made in rows:
        if (
            row.columns["size"] <= _LARGEST_SPECTRUM_DRAWN
            or not made.parts["initializer"].stores_matrix
        ):
            matrix = digest(made.recipe.parts["initializer"], row.columns["g"])
            by_matrix.setdefault(matrix, (row, made))
    found = list(by_matrix.values())
    if len(found) <= _SPECTRA_DRAWN:
        return found
    return [
        found[round(i * (len(found) - 1) / (_SPECTRA_DRAWN - 1))] for i in range(_SPECTRA_DRAWN)
    ]
