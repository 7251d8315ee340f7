"""The region of each channel: from a list, from an array of the target's file, or from a file."""

from pathlib import Path

import numpy as np

from rforce.errors import InputError
from rforce.files.cells import as_texts
from rforce.files.formats import read, read_unparsed
from rforce.files.layout import Sheet
from rforce.files.source import Source, listed
from rforce.files.variables import load

_MOST_REGIONS = 30
_HEADERS = ("region", "area", "location")


def read_regions(given: str | tuple[str, ...], source: Source, names: tuple[str, ...]) -> list[str]:
    """A label for each of the named channels of the target in `source`."""
    if not isinstance(given, str):
        labels = list(given)
    elif Path(given).is_absolute():
        labels = _from_file(Path(given), names)
    elif isinstance(arrays := read(source), dict) and given in arrays:
        labels = _labels(load(source, arrays, given))
        every = _labels(load(source, arrays, "names")) if "names" in arrays else []
        if len(every) == len(labels) and set(names) <= set(every):  # target.columns chose some
            labels = list(map(dict(zip(every, labels, strict=True)).__getitem__, names))
    else:
        known = f" Its arrays: {listed(list(arrays), 20)}." if isinstance(arrays, dict) else ""
        raise InputError(
            f"target.regions={given} is neither a file nor an array of {source.path.name}.{known}"
        )
    if not all(labels):
        raise InputError(f"target.regions: label {labels.index('') + 1} is empty.")
    if len(labels) != len(names):
        raise InputError(
            f"target.regions has {len(labels)} labels, and there are {len(names)} "
            "channels to learn. Give one for each, in their order."
        )
    source.limit(len(set(labels)), _MOST_REGIONS, "regions", "Join some in target.regions.")
    return labels


def _from_file(path: Path, names: tuple[str, ...]) -> list[str]:
    if not path.is_file():
        raise InputError(f"target.regions={path} is not a file.")
    source = Source.open("target", path)
    contents = read_unparsed(source)
    if not isinstance(contents, Sheet):
        if len(contents) != 1 and "regions" not in contents:
            raise source.refusal("for target.regions, it should hold one array, or `regions`.")
        return _labels(load(source, contents, "regions" if len(contents) > 1 else min(contents)))
    rows = [[" ".join(str(c).split()) for c in row if c] for row in contents.rows.values()]
    rows = [row for row in rows if row]
    if len(rows) == 1:
        return rows[0]
    columns = list(zip(*(row for row in rows if len(row) == len(rows[-1])), strict=True))
    keys = [column for column in columns if set(column) >= set(names)]
    others = [column for column in columns if column not in keys]
    others = [column for column in others if column[0].lower() in _HEADERS] or others
    if keys and len(others) == 1:
        return [others[0][keys[0].index(name)] for name in names]
    if contents.separator in (None, " "):  # a label may have spaces in it
        rows = [[" ".join(row)] for row in rows]
    if any(len(row) > 1 for row in rows):
        raise source.refusal(
            "for target.regions, it should hold one column of labels, or a column `region` beside "
            f"one with the channels' names, which are {listed(list(names))}."
        )
    labels = [row[0] for row in rows]
    has_header = len(labels) == len(names) + 1 and labels[0] not in labels[1:]
    return labels[has_header:]


def _labels(values: np.ndarray) -> list[str]:
    if values.dtype.kind == "f":
        return [f"{value:g}" if np.isfinite(value) else "" for value in values.ravel()]
    return as_texts(values)
