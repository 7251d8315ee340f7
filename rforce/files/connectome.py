"""A matrix from a table that names its units: an edge list, or a matrix with labels."""

import re
from itertools import islice

import numpy as np

from rforce.arrays import Array
from rforce.files.cells import sheet_table
from rforce.files.header import Cells
from rforce.files.layout import Layout, Sheet, find_layout, is_value, rectangular
from rforce.files.source import MOST_VALUES, Source, listed

_SENDER = re.compile(r"(?i)(.*[ _])?(from|source|src|origin|send(er|ing)|pre(.?syn\w*)?)([\W_].*)?")
_RECEIVER = re.compile(
    r"(?i)(.*[ _])?(to|target|dst|dest(ination)?|receiv(er|ing)|post(.?syn\w*)?)([\W_].*)?"
)
_WEIGHT = re.compile(r"(?i)w|weights?|strength|(n_?)?synapses|(syn_?)?count")
_HEADER_ROWS = 20


def named_matrix(source: Source, sheet: Sheet) -> tuple[Array, str] | None:
    """The matrix, with a row for each receiver, and how it was read. None for a plain matrix."""
    numbers, rows = list(sheet.rows), list(sheet.rows.values())
    for index, header in enumerate(islice(rows, min(_HEADER_ROWS, max(0, len(rows) - 1)))):
        below = Layout(numbers[index + 1 :], rows[index + 1 :], list(header), [])
        if labelled := _with_labels(header, below):
            return _labelled(source, sheet, labelled)
        sender, receiver = (_column(header, role) for role in (_SENDER, _RECEIVER))
        if sender is not None and receiver is not None and sender != receiver:
            layout = rectangular(source, below, max(sender, receiver) + 1, len(header))
            return _edges(source, sheet, layout, sender, receiver)
    if rows and [is_value(cell) for cell in rows[-1] if cell] == [False, False, True]:
        return _edges(source, sheet, find_layout(source, sheet), 0, 1)
    return None


def _column(header: Cells, role: re.Pattern[str]) -> int | None:
    return next((column for column, name in enumerate(header) if role.fullmatch(name)), None)


def _with_labels(header: Cells, below: Layout) -> Layout | None:
    """The layout, if the header names the units that the rows start with, in any order."""
    units, given = sorted(row[0] for row in below.rows), [name for name in header[1:] if name]
    if is_value(header[0]) or len(set(units)) < max(2, len(units)):
        return None
    if sorted(given) == units:
        return below
    if sorted([header[0], *given]) == units:  # R leaves the corner out
        return below._replace(names=["", *header])
    return None


def _labelled(source: Source, sheet: Sheet, layout: Layout) -> tuple[Array, str]:
    names = layout.names or []
    layout = rectangular(source, layout, 1, len(names))
    units = [row[0] for row in layout.rows]
    zeros = [tuple(cell or "0" for cell in row) for row in layout.rows]
    table = sheet_table(source, sheet, layout._replace(rows=zeros))
    matrix = table.numbers([names.index(unit, 1) for unit in units], "Give it a number.")
    rows_send = bool(_SENDER.fullmatch(re.split(r"[\\/]", names[0])[0].strip()))
    way = f"from its unit, as '{names[0]}' says" if rows_send else "onto its unit"
    note = f"Each row holds the weights {way}, and an empty cell is 0. Units: {listed(units)}."
    return matrix.T if rows_send else matrix, note


def _edges(
    source: Source, sheet: Sheet, layout: Layout, sender: int, receiver: int
) -> tuple[Array, str]:
    table = sheet_table(source, sheet, layout)
    spare = [column for column in range(table.width) if column not in (sender, receiver)]
    numeric = [c for c in spare if c not in table.labels and (not table.names or table.names[c])]
    others = [column for column in spare if _WEIGHT.fullmatch(table.name(column))] or numeric
    if len(others) > 1:
        raise source.refusal(
            f"the weights of its edges could be any of {listed([table.name(c) for c in others])}. "
            "Name one of these columns 'weight'."
        )
    weights = table.numbers(others, "Every edge needs its weight.")[:, 0] if others else 1.0
    edges = [(row[receiver], row[sender]) for row in layout.rows]
    for number, edge in zip(layout.numbers, edges, strict=True):
        if not all(edge):
            raise source.refusal(f"row {number} lacks a unit. An edge needs both of its ends.")
    units = sorted({unit for edge in edges for unit in edge}, key=_natural_order)
    source.limit(len(units) ** 2, MOST_VALUES, f"weights among its {len(units):,} units")
    place = {unit: index for index, unit in enumerate(units)}
    matrix = np.zeros((len(units), len(units)))
    np.add.at(
        matrix, tuple(np.array([[place[unit] for unit in edge] for edge in edges]).T), weights
    )
    note = (
        f"Its {len(edges)} edges run from the unit in column '{table.name(sender)}' onto the unit "
        f"in column '{table.name(receiver)}'. "
        + (f"Their weights are in '{table.name(others[0])}'. " if others else "Each weighs 1. ")
        + "Edges that repeat are added up. " * (len(set(edges)) < len(edges))
    )
    return matrix, f"{note}Units: {listed(units)}."


def _natural_order(unit: str) -> tuple[str, str]:
    """N2 comes before N10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), unit), unit
