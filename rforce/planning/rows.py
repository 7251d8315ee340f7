"""Name the methods, and turn checked cells into the rows of trials.csv."""

from typing import Any

from rforce.config.messages import shown
from rforce.config.options import PARTS
from rforce.errors import InputError
from rforce.planning.identity import digest
from rforce.planning.layers import MOST_TRIALS, Cell
from rforce.planning.plan import Row, column_name
from rforce.planning.protocol import Protocol
from rforce.planning.recipes import Resolved
from rforce.planning.trial import Trial


def swept_keys(cells: list[Cell]) -> list[str]:
    # Without an experiment, the method's name already tells its learner and initializer.
    named = ("seed",) if cells[0].method else ("seed", "initializer", "learner")
    keys = dict.fromkeys(key for cell in cells for key in cell.swept if key not in named)
    return [*(["grid"] if cells[0].grid else []), *keys]


def make_rows(
    cells: list[Cell], resolved: list[Resolved], protocol: Protocol
) -> list[tuple[Row, Resolved]]:
    if sum(len(cell.seeds) * len(cell.channels or [0]) for cell in resolved) > MOST_TRIALS:
        raise InputError(f"With its seeds, this run has more than {MOST_TRIALS:,} trials.")
    keys = [*PARTS, "network.size", "g", "seed", *swept_keys(cells)]
    trials: dict[str, Trial] = {}
    rows = {}
    for cell, made, label in zip(cells, resolved, _labels(cells, protocol), strict=True):
        known = made.settings | {"grid": cell.grid}
        columns = {"method": label} | {column_name(key): _scalar(known.get(key)) for key in keys}
        channels: list[Any] = made.channels or [None]
        is_own = protocol.has(cell)
        for seed in made.seeds:
            own = [Trial(digest(made.digest, seed, c), made.recipe, seed, c) for c in channels]
            shared = [trials.setdefault(trial.id, trial) for trial in own]
            row = Row(columns | {"seed": seed}, made.settings, shared, is_own)
            rows[label, cell.grid, row.id] = row, made
    return list(rows.values())


def _scalar(value: Any) -> Any:
    return shown(value) if isinstance(value, list | dict) else value


def _labels(cells: list[Cell], protocol: Protocol) -> list[str]:
    """The experiment's name for each method, or else one made of its learner and initializer."""
    learners: dict[str, set[str]] = {}
    for cell in cells:
        learners.setdefault(_usual_name(cell), set()).add(cell.value("learner"))
    labels = []
    for cell in cells:
        label = cell.method or _usual_name(cell)
        if cell.method:
            spelled_out = protocol.changed_groups(cell)
        else:  # a copy of a learner's file has the same label, and must not share its rows
            spelled_out = ["learner"] if len(learners[label]) > 1 else []
        if spelled_out:
            label += f" [{', '.join(f'{group}={cell.value(group)}' for group in spelled_out)}]"
        for option in cell.options.values():
            if option.caveat not in label:
                label += f" ({option.caveat})"
        labels.append(label)
    return labels


def _usual_name(cell: Cell) -> str:
    learner, initializer = cell.options["learner"], cell.value("initializer")
    label = learner.label or learner.name
    plain = label if initializer == "gaussian" else f"{label} [{initializer}]"
    return learner.label_with.get(initializer, plain)
