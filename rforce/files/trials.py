"""Which samples of a file's conditions exist, and which of them count."""

from typing import NamedTuple

import numpy as np

from rforce.arrays import Array
from rforce.files.source import shape_text
from rforce.files.table import Table
from rforce.files.variables import Variables, load


class Trials(NamedTuple):
    """Both are conditions × samples."""

    present: Array
    """False in the padding after a condition that is shorter than the longest."""
    counted: Array
    """False there too, and where the file's `mask` is 0."""


def read_trials(table: Table, arrays: Variables) -> Trials | None:
    """None for a table that is one stretch of time. What was found goes into its notes."""
    if table.values.ndim < 3 or len(table.values) < 2:
        if "mask" in arrays:
            table.notes.append("Warning: mask is not used. It is for conditions × time × channels.")
        return None
    counted = _mask(table, arrays)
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
    if (counted != present).any():
        share = counted.sum() / present.sum()
        table.notes.append(f"By mask, {share:.0%} of the samples are learned from and scored.")
    return Trials(present, counted)


def _mask(table: Table, arrays: Variables) -> Array:
    source, shape = table.source, table.values.shape[:2]
    if "mask" not in arrays:
        return np.ones(shape, dtype=bool)
    mask = load(source, arrays, "mask")
    fits = mask.dtype.kind in "biuf" and mask.ndim <= 3
    if fits and mask.size == shape[1] and mask.size in mask.shape:  # one for all conditions
        mask = np.broadcast_to(mask.ravel(), shape)
    if not fits or mask.shape[:2] != shape:
        table.notes.append(
            f"Warning: mask is not used. It is {shape_text(mask.shape)}, and should be numbers, "
            f"as conditions × time ({shape_text(shape)})."
        )
        return np.ones(shape, dtype=bool)
    mask = np.nan_to_num(mask.reshape(*shape, -1).astype(float))
    if (mask < 0).any():
        raise source.refusal("mask has negative values. Use 1 where a sample counts, and else 0.")
    counted = mask > 0
    if (counted != counted[..., :1]).any():
        raise source.refusal(
            "mask differs between the channels, which are learned together. Give one mask for "
            "all of them, as conditions × time."
        )
    if np.ptp(mask[counted]) if counted.any() else False:
        table.notes.append("Warning: mask holds weights, but all that are above 0 count equally.")
    return counted[..., 0].copy()
