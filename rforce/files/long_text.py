"""A long and regular text table, by pandas' C parser. It gives what the cell-wise reader would."""

import io

import numpy as np

from rforce.arrays import Array
from rforce.files import numerals
from rforce.files.cells import Columns, column_table
from rforce.files.layout import Layout, find_layout
from rforce.files.source import Source
from rforce.files.table import Table
from rforce.files.text import Text

_END_LINES = 1000
"""So many lines at either end settle the header and the decimal mark."""
_MISSING = ["", "NA", "NaN", "nan", "#N/A"]


def long_table(source: Source, text: Text) -> Table | None:
    """None if the text is short, or has anything that calls for a look at each cell."""
    lines, separator = text.lines, text.separator
    between = len(lines) - 2 * _END_LINES
    if between < _END_LINES:
        return None
    ends = text._replace(lines=[*lines[:_END_LINES], *[""] * between, *lines[-_END_LINES:]])
    try:
        sheet = ends.sheet(source)
        layout = find_layout(source, sheet)
        first, last = layout.numbers[0], layout.numbers[-1]
        if first > _END_LINES or last <= _END_LINES:
            return None
        numbers = [n for n in range(first, last + 1) if lines[n - 1].strip(separator + " ")]
        columns = _columns(source, [lines[n - 1] for n in numbers], separator, layout)
    except ValueError:  # the cell-wise reader says what is wrong, and where
        return None
    if columns is None:
        return None
    return column_table(source, sheet, layout._replace(numbers=numbers), columns)


def _columns(source: Source, lines: list[str], separator: str, layout: Layout) -> Columns | None:
    import pandas as pd  # slow to import

    width, mark = len(layout.rows[0]), _decimal_mark(source, separator, layout)
    ragged = separator != " " and {line.count(separator) for line in lines} != {width - 1}
    if ragged or mark in (None, separator):
        return None
    rounds_last_digit = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
    frame = pd.read_csv(
        io.BytesIO("\n".join(lines).encode()),
        sep=r"\s+" if separator == " " else separator,
        decimal=mark,
        header=None,
        skipinitialspace=True,
        keep_default_na=False,
        na_values=_MISSING,
        low_memory=False,
        **({"float_precision": "round_trip"} if rounds_last_digit else {}),
    )
    if frame.shape != (len(lines), width):
        return None
    columns: Columns = []
    for _, column in frame.items():
        if column.dtype.kind in "biuf":
            values: Array = column.to_numpy(dtype=np.float64)
            columns.append([""] * len(values) if np.isnan(values).all() else values)
        else:
            columns.append([str(cell).strip() for cell in column.fillna("").tolist()])
    texts = [cells for cells in columns if isinstance(cells, list)]
    if separator == " " and (texts or frame.isna().any(axis=None)):  # perhaps a short row
        return None
    spellings = (spelling for cells in texts for spelling in numerals.spellings(cells))
    return None if any(map(numerals.is_number, spellings)) else columns


def _decimal_mark(source: Source, separator: str, layout: Layout) -> str | None:
    if source.decimal != "auto":
        return "," if source.decimal == "comma" else "."
    shown = numerals.decimal_marks(numerals.spellings([c for row in layout.rows for c in row]))
    if len(shown) == 1:
        return shown.pop()
    return None if shown or separator == ";" else "."
