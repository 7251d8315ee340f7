"""From overrides to a checked list of trials. Nothing is simulated, and bad input stops here."""

from typing import Any

from rforce.config import plugins
from rforce.config.experiment import Experiment, ProbeUse
from rforce.config.layers import FOLD, Point, check_known, experiment_points
from rforce.config.options import PARTS
from rforce.config.recipes import Checker, check_effective
from rforce.config.resuming import Resumption
from rforce.errors import InputError, shown
from rforce.files.digests import digest
from rforce.planning.plan import Plan, Row, column_name
from rforce.planning.protocol import Protocol, method_labels
from rforce.planning.request import Request, read_request
from rforce.planning.resolver import Resolver
from rforce.simulation.preview import spread

_SPECTRA_DRAWN = 6
_LARGEST_SPECTRUM_DRAWN = 2000


def make_plan(overrides: dict[str, Any]) -> Plan:
    request = read_request(overrides)
    with plugins.blamed_for_errors(request.running.plugins):
        return _plan(request)


def _plan(request: Request) -> Plan:
    catalog, experiment, typed = request.catalog, request.experiment, request.settings
    protocol = Protocol(catalog, experiment, request.running.scale)
    protocol.check_overridable(typed)
    loaded = None
    if typed.get("load") is not None:
        if experiment.name:
            raise InputError("load= cannot be combined with an experiment.")
        loaded = Resumption(catalog, typed)
    settings = loaded.settings if loaded else typed
    planned = list(experiment_points(catalog, experiment, protocol.scale, settings))
    check_known(catalog, settings, planned)

    checker = Checker(request.executor.make().memory_limit(), loaded)
    checked, resolver = list(map(checker.check, planned)), Resolver(catalog)
    probes, swept = experiment.probes | request.saves, _swept_keys(planned)
    folds = [FOLD] if any(point.values.get(FOLD) for point in planned) else []
    distinct: dict[object, Row] = {}
    for point, own, label in zip(planned, checked, method_labels(planned, protocol), strict=True):
        in_protocol = protocol.has(point)
        for row in resolver.rows(point, own, label, probes):
            known = row.settings | row.columns
            keys = ["method", *PARTS, "network.size", "g", "seed", *folds, *swept]
            row.columns = {column_name(key): _scalar(known.get(key)) for key in keys}
            row.in_protocol = in_protocol
            distinct.setdefault((label, point.grid, row.id), row).files.update(row.files)
    rows = list(distinct.values())
    warnings = check_effective(typed, swept, checked)
    # The spectrum bears on learning a signal without a task's own score, and on choosing a matrix.
    has_bearing = (
        not rows[0].deciding_score or len({r.options["initializer"].name for r in rows}) > 1
    )
    if has_bearing and not experiment.figures and "spectrum" not in probes:
        _attach_a_few_spectra(resolver, rows)

    notes = [note for own in dict.fromkeys(tuple(each.notes) for each in checked) for note in own]
    return Plan(
        _led_by_deciding_score(experiment, rows),
        request.running,
        request.executor,
        rows,
        swept=[column_name(key) for key in swept],
        changes=protocol.changes(typed, planned),
        notes=notes + warnings + (loaded.notes if loaded else []),
    )


def _led_by_deciding_score(experiment: Experiment, rows: list[Row]) -> Experiment:
    """Without an experiment, the metric is the one by which all the targets are judged."""
    (score, *others) = {row.deciding_score for row in rows}
    if experiment.name or others or score is None:
        return experiment
    return experiment.model_copy(
        update={"metric": score.name, "higher_is_better": score.higher_is_better}
    )


def _swept_keys(points: list[Point]) -> list[str]:
    # Without an experiment, the method's name already tells its learner and initializer.
    named = ("seed",) if points[0].method else ("seed", "initializer", "learner")
    keys = dict.fromkeys(key for point in points for key in point.swept if key not in named)
    return [*(["grid"] if points[0].grid else []), *keys]


def _scalar(value: Any) -> Any:
    return shown(value) if isinstance(value, list | dict) else value


def _attach_a_few_spectra(resolver: Resolver, rows: list[Row]) -> None:
    """To each initializer's matrix, at the same few values of g. Eigenvalues are not cheap."""
    matrices: dict[str, dict[str, Row]] = {}
    for row in rows:
        kind: Any = row.options["initializer"].kind
        if row.columns["size"] <= _LARGEST_SPECTRUM_DRAWN or not kind.stores_matrix:
            own = matrices.setdefault(repr(row.columns["g"]), {})
            own.setdefault(digest(row.trials[0].parts["initializer"]), row)
    by_g = [list(own.values())[:_SPECTRA_DRAWN] for own in matrices.values()]
    for place in spread(len(by_g), _SPECTRA_DRAWN // max(map(len, by_g), default=1)):
        for row in by_g[place]:
            resolver.attach("spectrum", ProbeUse(), [row], None)
