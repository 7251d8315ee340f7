"""Which samples of a series or of conditions exist and count, and each condition's labels."""

from typing import NamedTuple

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.files.cells import as_texts
from rforce.files.formats import read
from rforce.files.source import Source, shape_text
from rforce.files.table import Table
from rforce.files.variables import Variable, beside, load

_NO_LABELS = ("target", "names", "input_names", "regions", "time", "t", "mask", "inputs", "hints")


class Trials(NamedTuple):
    """Both are conditions × samples."""

    present: Array
    """False in the padding after a condition that is shorter than the longest."""
    counted: Array
    """False there too, and where the file's `mask` is 0."""


def read_trials(table: Table, mask: Array | None) -> Trials:
    """What was found goes into the table's notes."""
    counted = _counted(table, mask)
    if not counted.all():
        table.notes.append(
            f"By mask, {counted.mean():.0%} of the samples are learned from and scored."
        )
    if len(counted) == 1:
        if not counted.any():
            raise table.source.refusal("mask is 0 throughout, which leaves nothing to learn.")
        return Trials(np.ones_like(counted), counted)
    filled = np.asarray(~np.isnan(table.values).all(axis=2))
    present = np.logical_or.accumulate(filled[:, ::-1], axis=1)[:, ::-1]
    lengths = present.sum(axis=1)
    if lengths.min() < 2:
        raise table.source.refusal(f"condition {lengths.argmin() + 1} has under 2 samples.")
    if lengths.min() < present.shape[1]:
        table.notes.append(
            f"The conditions have {lengths.min()} to {lengths.max()} samples: rows of NaN at the "
            "end of one are padding."
        )
    counted &= present
    if not counted.any(axis=1).all():
        empty = counted.any(axis=1).argmin() + 1
        raise table.source.refusal(f"mask is 0 all through condition {empty}. Leave that one out.")
    return Trials(present, counted)


def trial_labels(source: Source, count: int) -> Arrays:
    """A number or a text for each of so many conditions, by name.

    They are the fields of the file's `trials`, or else all its vectors of that length.
    """
    contents = read(source)
    arrays = beside(contents, source.variable or "target") if isinstance(contents, dict) else {}
    fields = [name for name in arrays if name.startswith("trials.")]
    labels = {}
    for name in fields or arrays:
        short, own = name.rpartition(".")[2], arrays[name]
        is_vector = isinstance(own, Variable) and own.size == count and count in own.shape
        if is_vector and short not in _NO_LABELS:
            with source.parsing(name):
                values = load(source, arrays, name).ravel()
                values = values if values.dtype.kind in "biuf" else np.array(as_texts(values))
            labels[short] = values
    return {name: own for name, own in labels.items() if len(own) == count}  # a word is one value


def _counted(table: Table, mask: Array | None) -> Array:
    source, shape = table.source, (1, *table.values.shape)[-3:-1]
    if mask is None:
        return np.ones(shape, dtype=bool)
    given = mask.shape
    if mask.size == shape[1] and mask.size in given:  # one for all conditions
        mask = np.broadcast_to(mask.ravel(), shape)
    elif table.values.ndim == 2:
        mask = (mask.T if table.transposed else mask)[None]
    if mask.dtype.kind not in "biuf" or mask.ndim > 3 or mask.shape[:2] != shape:
        wanted = f"conditions × time, {shape_text(shape)}" if shape[0] > 1 else f"{shape[1]} values"
        raise source.refusal(
            f"mask is {shape_text(given)} of type {mask.dtype}, and should be numbers: {wanted}. "
            "If it is no mask of samples, rename it."
        )
    mask = np.nan_to_num(mask.reshape(*shape, -1).astype(float))
    counted = mask != 0
    if (counted != counted[..., :1]).any():
        raise source.refusal("mask differs between the channels. Give one for all of them.")
    if len(np.unique(mask[counted])) > 1 or (mask < 0).any():
        raise source.refusal(
            "mask holds weights or negative values. Use 1 where a sample counts, and else 0. "
            "If it is no mask of samples, rename it."
        )
    return counted[..., 0].copy()
