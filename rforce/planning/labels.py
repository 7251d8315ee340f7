"""Name the methods."""

from rforce.planning.layers import Cell
from rforce.planning.protocol import Protocol


def method_labels(cells: list[Cell], protocol: Protocol) -> list[str]:
    """The experiment's name for each method, or else one made of its learner and initializer."""
    learners: dict[str, set[str]] = {}
    for cell in cells:
        learners.setdefault(_usual_name(cell), set()).add(cell.values["learner"])
    labels = []
    for cell in cells:
        label = cell.method or _usual_name(cell)
        if cell.method:
            spelled_out = protocol.changed_groups(cell)
        else:  # a copy of a learner's file has the same label, and must not share its rows
            spelled_out = ["learner"] if len(learners[label]) > 1 else []
        if spelled_out:
            label += f" [{', '.join(f'{group}={cell.values[group]}' for group in spelled_out)}]"
        for option in cell.options.values():
            if option.caveat not in label:
                label += f" ({option.caveat})"
        labels.append(label)
    return labels


def _usual_name(cell: Cell) -> str:
    learner, initializer = cell.options["learner"], cell.options["initializer"]
    label = learner.label or learner.name
    plain = label if initializer.implied else f"{label} [{initializer.name}]"
    return learner.label_with.get(initializer.name, plain)
