"""A user's recurrent matrix: plain, with labels, or as an edge list."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice

import numpy as np

from rforce.arrays import Array
from rforce.files.cells import is_value
from rforce.files.formats import read_unparsed
from rforce.files.layout import Cells, Layout, Sheet, find_layout, rectangular, sheet_table
from rforce.files.source import MOST_VALUES, Source, listed, shape_text
from rforce.files.table import Table
from rforce.files.variables import Variables, beside, choose_variable, variable_table

_BY_ROWS = "Row i holds the weights onto unit i."

_SENDER = re.compile(r"(?i)(.*[ _])?(from|source|src|origin|send(er|ing)|pre(.?syn\w*)?)([\W_].*)?")
_RECEIVER = re.compile(
    r"(?i)(.*[ _])?(to|target|dst|dest(ination)?|receiv(er|ing)|post(.?syn\w*)?)([\W_].*)?"
)
_WEIGHT = re.compile(r"(?i)w|weights?|strength|(n_?)?synapses|(syn_?)?count")
_HEADER_ROWS = 20


@dataclass
class Connectivity:
    recurrent: Array
    note: str
    """Which way the file's connections were read."""
    feedback: Array | None = None
    state: Array | None = None

    @cached_property
    def eigenvalues(self) -> Array:
        return np.linalg.eigvals(self.recurrent)


@lru_cache(maxsize=2)
@np.errstate(all="ignore")  # values that are not finite get a message of their own
def read_connectivity(source: Source) -> Connectivity:
    contents = read_unparsed(source)
    if isinstance(contents, Sheet):
        if named := named_matrix(source, contents):
            return Connectivity(*named)
        table = sheet_table(source, contents, find_layout(source, contents))
        return Connectivity(_square(table), _BY_ROWS)
    name = choose_variable(
        source, contents, "recurrent", lambda name: name.split(".")[-1] in ("feedback", "state")
    )
    recurrent = _square(variable_table(source, contents, name))
    others = beside(contents, name)
    feedback = _per_unit(source, others, "feedback", len(recurrent))
    state = _per_unit(source, others, "state", len(recurrent))
    if state is not None and state.shape[1] != 1:
        raise source.refusal(f"state is {shape_text(state.shape)}, but must be a vector.")
    return Connectivity(recurrent, _BY_ROWS, feedback, None if state is None else state[:, 0])


def _numbers(table: Table, columns: list[int]) -> Array:
    return table.numbers(columns, f"Every entry needs a number, if only 0 ({table.description}).")


def _square(table: Table) -> Array:
    columns = [column for column in range(table.width) if column not in table.labels]
    if table.names and not table.names[0] and len(columns) == len(table.values) + 1:
        columns = columns[1:]  # pandas' index
    senders, receivers = {table.name(c) for c in columns}, set(table.labels.get(0, []))
    if senders & receivers and senders != receivers:
        odd = listed(sorted(senders ^ receivers))
        raise table.source.refusal(
            f"its rows and its columns name different units: {odd}. "
            "Give each unit one row and one column."
        )
    shape = (*table.values.shape[:-1], len(columns))
    if shape != (len(columns), len(columns)):
        raise table.source.refusal(
            f"its values are {shape_text(shape)}, but a recurrent matrix must be square. "
            "An edge list must be text or a sheet with a header such as from,to,weight."
        )
    return _numbers(table, columns)


def _per_unit(source: Source, variables: Variables, name: str, size: int) -> Array | None:
    if name not in variables:
        return None
    table = variable_table(source, variables, name)
    values = _numbers(table, list(range(table.width)))
    values = values.T if values.shape == (1, size) else values
    if values.ndim != 2 or len(values) != size:
        raise source.refusal(
            f"{name} is {shape_text(table.values.shape)}, but needs a row for each of the "
            f"{size} units."
        )
    return values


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
