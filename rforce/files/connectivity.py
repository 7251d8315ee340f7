"""A user's recurrent matrix, and the feedback weights and state that may come with it."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from rforce.arrays import Array
from rforce.files.cells import sheet_table
from rforce.files.connectome import named_matrix
from rforce.files.formats import read_unparsed
from rforce.files.layout import Sheet, find_layout
from rforce.files.source import Source, listed, shape_text
from rforce.files.table import Table
from rforce.files.variables import Variables, beside, choose_variable, variable_table

_BY_ROWS = "Row i holds the weights onto unit i."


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
