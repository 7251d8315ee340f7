"""An experiment's protocol: whether its file is sound, how overrides change it, and its methods."""

from typing import Any

from rforce.config.catalog import Catalog
from rforce.config.experiment import Experiment, Scale
from rforce.config.layers import Point, check_known, experiment_points
from rforce.config.plugins import find
from rforce.errors import InputError, shown
from rforce.planning.plan import column_name


class Protocol:
    """An experiment at one scale, before any override. A run without one has no points."""

    def __init__(self, catalog: Catalog, experiment: Experiment, scale_name: Any) -> None:
        self._experiment = experiment
        self.scale = experiment.scales.get(scale_name, Scale())
        self._points = (
            list(experiment_points(catalog, experiment, self.scale, {})) if experiment.name else []
        )
        self._settings = {_apart_from_seeds(point) for point in self._points}
        if self._points:
            self._check_file(catalog)

    def _check_file(self, catalog: Catalog) -> None:
        experiment, origin = self._experiment, f"In experiment/{self._experiment.name}.yaml, "
        check_known(catalog, [*experiment.settings, *self.scale.settings], self._points, origin)
        layers = [("method", name, settings) for name, settings in experiment.methods.items()]
        layers += [("grid", name, grid.settings) for name, grid in experiment.grids.items()]
        for kind, name, settings in layers:
            if own := [point for point in self._points if getattr(point, kind) == name]:
                check_known(catalog, settings, own, origin)
        for name in self.scale.grids.keys() - experiment.grids.keys():
            raise InputError(f"{origin}a scale changes the grid {name}, which is not listed.")
        whole = [name for name, grid in experiment.grids.items() if grid.adds_to is None]
        for name, grid in experiment.grids.items():
            if grid.adds_to not in (None, *whole):
                raise InputError(
                    f"{origin}the grid {name} has adds_to: {grid.adds_to}, which must name "
                    "another grid that has no adds_to."
                )
        columns = ("method", "grid", column_name("network.size"))
        uses: list[Any] = [*experiment.published, *experiment.probes.values()]
        for use in uses:
            check_known(catalog, use.where.keys() - columns, self._points, origin)
        for key in self.scale.settings:
            if len({shown(own[key]) for own in experiment.methods.values() if key in own}) > 1:
                raise InputError(f"{origin}a scale sets {key}, in which the methods differ.")
        if catalog.plugins:  # the package's own functions are covered by its tests
            checks = [claim.check for claim in experiment.claims]
            for call in (*experiment.tables.values(), *experiment.figures.values(), *checks):
                find(call.function, catalog.plugins)

    def check_overridable(self, command_line: dict[str, Any]) -> None:
        """What tells the methods apart cannot be overridden."""
        for key, value in command_line.items():
            set_key = "g" if key == "sweep" else key
            if not any(set_key in settings for settings in self._experiment.methods.values()):
                continue
            by_method: dict[object, set[str]] = {}
            for point in self._points:
                if set_key in point.values:
                    by_method.setdefault(point.method, set()).add(shown(point.values[set_key]))
            if len(set(map(frozenset, by_method.values()))) > 1:
                raise InputError(
                    f"{key}={shown(value)}: the methods of {self._experiment.name} differ in "
                    f"{set_key}, so their rows would be mislabelled. Leave it out, or run "
                    "without experiment=."
                )

    def changes(self, command_line: dict[str, Any], planned: list[Point]) -> list[str]:
        """Overrides that only restate the experiment's own settings change nothing."""
        if not self._points or [c.chosen for c in self._points] == [c.chosen for c in planned]:
            return []
        return [f"{key}={shown(value)}" for key, value in command_line.items()]

    def has(self, point: Point) -> bool:
        """Whether this is one of its own points, at whatever seeds."""
        return _apart_from_seeds(point) in self._settings

    def changed_groups(self, point: Point) -> list[str]:
        """Those of the groups that make a method in which this point departs from it."""
        own = [other for other in self._points if other.method == point.method]
        return [
            group
            for group in ("initializer", "learner")
            if all(other.values[group] != point.values[group] for other in own)
        ]


def _apart_from_seeds(point: Point) -> str:
    settings = {key: value for key, value in point.chosen.items() if key not in ("seed", "seeds")}
    # g=1 on the command line is the file's 1.0.
    return repr(sorted((k, float(v) if type(v) is int else v) for k, v in settings.items()))


def method_labels(points: list[Point], protocol: Protocol) -> list[str]:
    """The experiment's name for each method, or else one made of its learner and initializer."""
    learners: dict[str, set[str]] = {}
    for point in points:
        learners.setdefault(_usual_name(point), set()).add(point.values["learner"])
    labels = []
    for point in points:
        label = point.method or _usual_name(point)
        if point.method:
            spelled_out = protocol.changed_groups(point)
        else:  # a copy of a learner's file has the same label, and must not share its rows
            spelled_out = ["learner"] if len(learners[label]) > 1 else []
        if spelled_out:
            label += f" [{', '.join(f'{group}={point.values[group]}' for group in spelled_out)}]"
        for option in point.options.values():
            if option.caveat not in label:
                label += f" ({option.caveat})"
        labels.append(label)
    return labels


def _usual_name(point: Point) -> str:
    learner, initializer = point.options["learner"], point.options["initializer"]
    label = learner.label or learner.name
    plain = label if initializer.implied else f"{label} [{initializer.name}]"
    return learner.label_with.get(initializer.name, plain)
