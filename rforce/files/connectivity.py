"""A user's recurrent matrix, and the feedback weights and state that may come with it."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.files.formats import choose_variable, read, shape_text, variable_table
from rforce.files.source import Source
from rforce.files.table import Table


@dataclass
class Connectivity:
    recurrent: Array
    feedback: Array | None = None
    state: Array | None = None

    @cached_property
    def eigenvalues(self) -> Array:
        return np.linalg.eigvals(self.recurrent)


@lru_cache(maxsize=2)
def read_connectivity(source: Source) -> Connectivity:
    contents = read(source)
    if isinstance(contents, Table):
        return Connectivity(_square(contents))
    name = choose_variable(source, contents, "recurrent", {"feedback", "state"})
    recurrent = _square(variable_table(source, contents, name))
    feedback = _per_unit(source, contents, "feedback", len(recurrent))
    state = _per_unit(source, contents, "state", len(recurrent))
    if state is not None and state.shape[1] != 1:
        raise source.refusal(f"state is {shape_text(state.shape)}, but must be a vector.")
    return Connectivity(recurrent, feedback, None if state is None else state[:, 0])


def _numbers(table: Table, columns: list[int]) -> Array:
    table.require_readable(columns)
    table.require_finite(columns, f"Every entry of {table.description} needs a number, if only 0.")
    return table.values[..., columns]


def _square(table: Table) -> Array:
    columns = [column for column in range(table.width) if column not in table.labels]
    if table.names and not table.names[0] and len(columns) == len(table.values) + 1:
        columns = columns[1:]  # pandas' index
    matrix = _numbers(table, columns)
    if matrix.shape != (len(matrix), len(matrix)):
        raise table.source.refusal(
            f"its values are {shape_text(matrix.shape)}, but a recurrent matrix must be square."
        )
    return matrix


def _per_unit(source: Source, arrays: Arrays, name: str, size: int) -> Array | None:
    if name not in arrays:
        return None
    table = variable_table(source, arrays, name)
    values = _numbers(table, list(range(table.width)))
    values = values.T if values.shape == (1, size) else values
    if values.ndim != 2 or len(values) != size:
        raise source.refusal(
            f"{name} is {shape_text(arrays[name].shape)}, but needs a row for each of the "
            f"{size} units."
        )
    return values
