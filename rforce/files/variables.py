"""The named arrays of a binary file. Only those that are used are loaded."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np
import scipy

from rforce.arrays import Array
from rforce.files.cells import field_table
from rforce.files.source import MOST_VALUES, Source, listed, shape_text
from rforce.files.table import Table


class Variable(NamedTuple):
    shape: tuple[int, ...]
    load: Callable[[], Any]
    """Gives an array, dense or sparse."""
    numeric: bool = True
    item_bytes: int = 8
    note: str = ""
    """How it came about, for the user. One with a note has time down its rows."""
    names: tuple[str, ...] = ()
    """Of its channels."""
    gaps: bool = False
    """Whether NaN stands for what the file says was not observed, and so is no flaw."""

    @property
    def size(self) -> int:
        return math.prod(map(int, self.shape))


class Unreadable(NamedTuple):
    what: str
    remedy: str


Variables = dict[str, Variable | Unreadable]


def held(values: Array, note: str = "", **more: Any) -> Variable:
    return Variable(values.shape, lambda: values, values.dtype.kind in "biufV", note=note, **more)


def choose_variable(
    source: Source, variables: Variables, usual: str, has_other_use: Callable[[str], bool]
) -> str:
    """The variable that the user named, or the `usual` one, or the only one without another use."""
    unreadable = {name: one for name, one in variables.items() if isinstance(one, Unreadable)}
    arrays = {n: one for n, one in variables.items() if isinstance(one, Variable) and one.numeric}
    wanted = usual if source.variable is None else source.variable
    if wanted in arrays or wanted in unreadable:
        return wanted
    offered = [name for name in arrays if not name.startswith(tuple(f"{n}." for n in unreadable))]
    offered = [name for name in offered if arrays[name].size > 1] or offered
    likely = [name for name in offered if not has_other_use(name)]
    if unreadable and not any(arrays[name].size > 1 for name in likely):
        found = listed([f"{name} ({one.what})" for name, one in unreadable.items()])
        remedies = " ".join(dict.fromkeys(one.remedy for one in unreadable.values()))
        raise source.refusal(f"its variables cannot be read: {found}. {remedies}")
    if not offered:
        raise source.refusal("it holds no array of numbers.")
    if source.variable is None and len({id(arrays[name]) for name in likely or offered}) == 1:
        return (likely or offered)[0]
    cause = f"no array of numbers {source.variable}" if source.variable else "several arrays"
    choices = listed([f"{name} ({shape_text(arrays[name].shape)})" for name in offered], 20)
    raise source.refusal(f"it holds {cause}. Set {source.group}.variable to one of: {choices}.")


def beside(variables: Variables, chosen: str) -> Variables:
    """All but `chosen`. The other fields of its struct or group also go by their short names."""
    prefix = chosen[: chosen.rfind(".") + 1]
    others = {name: variable for name, variable in variables.items() if name != chosen}
    return others | {
        name[len(prefix) :]: others[name] for name in others if name.startswith(prefix)
    }


def load(source: Source, variables: Variables, name: str) -> Array:
    variable = variables[name]
    if isinstance(variable, Unreadable):
        raise source.refusal(f"{name} ({variable.what}) cannot be read. {variable.remedy}")
    values = variable.size * max(1, variable.item_bytes // 8)
    source.limit(values, MOST_VALUES, f"values in {name}")
    with source.parsing(name):
        array = variable.load()
        if isinstance(array, np.ndarray) or not scipy.sparse.issparse(array):
            return np.asarray(array)
        source.limit(math.prod(array.shape), MOST_VALUES, f"values in {name}")
        if hasattr(array, "indptr"):  # SciPy follows wrong indices out of the array
            array.check_format()
            if (np.diff(array.indptr) < 0).any():
                raise ValueError("its sparse indices are out of order")
        return array.toarray()


def variable_table(source: Source, variables: Variables, name: str) -> Table:
    array = load(source, variables, name)
    description = f"{name}, {shape_text(array.shape)}"
    if array.size and array.size in array.shape:
        if array.dtype.names and (fields := _fields(array.ravel())):
            return field_table(source, fields, description)
        if array.dtype.kind in "mMUS":
            return field_table(source, {name: array.ravel()}, description)
    if array.dtype.kind not in "biuf" or array.ndim > 3 or not array.size:
        raise source.refusal(
            f"{name} is {shape_text(array.shape)} of type {array.dtype}. "
            "It must hold real numbers, in at most three dimensions."
        )
    values = np.asarray(array, dtype=np.float64)
    values = values.reshape(-1, 1) if values.ndim < 2 else values
    own = cast(Variable, variables[name])
    names = list(own.names) if len(own.names) == values.shape[-1] else None
    return Table(source, values, description, names, [own.note] if own.note else [], gaps=own.gaps)


def _fields(records: Array) -> dict[str, Array]:
    """A field that is itself a vector gives a column for each entry."""
    fields = {}
    for name in records.dtype.names or ():
        columns = records[name].reshape(len(records), -1).T
        for index, column in enumerate(columns, start=1):
            fields[name if len(columns) == 1 else f"{name}_{index}"] = column
    return fields
