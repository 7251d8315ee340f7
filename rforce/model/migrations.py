"""Bring a model of an older format up to the present one, a version at a time."""

from typing import Any

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.learners.least_squares import factor_rows

Header = dict[str, Any]


def _factors(inverse: Array) -> tuple[Array, Array]:
    """U's entries above the diagonal, and D, for P = U D Uᵀ. Only P's lower triangle counts."""
    flipped = (np.tril(inverse) + np.tril(inverse, -1).T)[::-1, ::-1]
    try:
        root = np.linalg.cholesky(flipped)
    except np.linalg.LinAlgError:  # rounding has cost P its definiteness, or it is not finite
        root = np.full(flipped.shape, np.nan)
        if np.isfinite(flipped).all():
            values, vectors = np.linalg.eigh(flipped)
            values = np.maximum(np.abs(values), 1e-16 * np.abs(values).max())
            root = np.linalg.qr((vectors * np.sqrt(values)).T).R.T
    root = root[::-1, ::-1]
    return (root / np.diag(root)).T[np.tri(len(root), k=-1, dtype=bool)], np.diag(root) ** 2


def _qr_factor(correlation: Array, projection: Array) -> Array:
    """The factor that `LeastSquares` holds, from ridge's normal equations."""
    size, outputs = projection.shape
    factor = np.zeros((size + outputs, size + outputs))
    if np.isfinite(correlation).all():
        values, vectors = np.linalg.eigh(correlation)
        roots = np.sqrt(np.maximum(values, 1e-16 * values.max()))[:, None]
        rows = np.hstack([roots * vectors.T, vectors.T @ projection / roots])
        factor[:size] = np.linalg.qr(rows, mode="r")
    else:
        factor[:] = np.nan
    return factor


def _from_format_1(stored: Arrays, header: Header) -> tuple[Arrays, Header]:
    """It held each P itself, and the updates of P and of J that were still to be made."""
    arrays = dict(stored)
    for key in [key for key in stored if key.endswith(".deferred_count")]:
        owner = key.removesuffix("deferred_count")
        if f"{owner}lower" in arrays:
            waiting = arrays.pop(f"{owner}deferred")[: int(arrays.pop(key))]
            inverse = arrays.pop(f"{owner}lower") - waiting.T @ waiting
            arrays[f"{owner}upper"], arrays[f"{owner}diagonal"] = _factors(inverse)
        elif f"{owner}outgoing" in arrays:
            post, pre = arrays.pop(f"{owner}deferred")[:, : int(arrays.pop(key))]
            arrays[f"{owner}outgoing"] = arrays[f"{owner}outgoing"] + pre.T @ post
    if "learner.unit_inverses" in arrays:
        counts = arrays["learner.connected"].sum(axis=1)
        ends, units = np.cumsum(counts * (counts + 1) // 2), []
        for count, packed in zip(
            counts, np.split(arrays.pop("learner.unit_inverses"), ends), strict=False
        ):
            lower = np.zeros((count, count))
            lower[np.tril_indices(count)] = packed
            units.append(_factors(lower))
        upper, diagonal = map(np.concatenate, zip(*units, strict=True))
        arrays |= {"learner.unit_inverses.upper": upper, "learner.unit_inverses.diagonal": diagonal}
    if "learner.batch_count" in arrays:
        count = int(arrays.pop("learner.batch_count"))
        rates, targets = (arrays.pop(f"learner.batch_{n}")[:count] for n in ("rates", "targets"))
        arrays["learner.samples.factor"] = _qr_factor(
            arrays.pop("learner.correlation") + rates.T @ rates,
            arrays.pop("learner.projection") + rates.T @ targets,
        )
    if "network.followed_readout" in arrays:
        readout = arrays["network.readout"]
        changed = (arrays.pop("network.followed_readout") != readout).any(axis=1)
        for end in ("", "_rise"):
            anew = readout @ arrays[f"network.rates{end}"][: readout.shape[1]]
            arrays[f"network.decoded{end}"] = np.where(
                changed, anew, arrays[f"network.decoded{end}"]
            )
    return arrays, header


def _from_format_2(arrays: Arrays, header: Header) -> tuple[Arrays, Header]:
    """Of its preparation it held only the units. The rest follows from its target's settings.

    Ridge's factor was square, however many outputs there were.
    """
    if (factor := arrays.get("learner.samples.factor")) is not None:
        rows = factor_rows(len(factor), len(arrays["network.readout"]))
        arrays = arrays | {"learner.samples.factor": factor[:rows]}
    target = header["parts"]["target"]
    settings = target["settings"] if target["option"] == "file" else {}
    count = len(arrays["units.input_scale"]) - len(header["names"]) * bool(header.get("horizon"))
    inputs, time = settings.get("inputs", []), settings.get("time")
    smooth = settings.get("smooth")
    is_binned = settings.get("bin") or (
        settings
        and header["names"][0].startswith("unit_")
        and str(settings["path"]).endswith(".nwb")
    )
    return arrays, header | {
        "input_names": inputs
        if len(inputs) == count and all(type(n) is str for n in inputs)
        else [],
        "hint_scales": [],
        "time": time if isinstance(time, str) else "auto",
        "timed": header["sample_interval"] != 1,
        "smooth": 3.0 * bool(is_binned) if smooth is None else smooth,
        "fills_gaps": settings.get("interpolate", False),
        "trained_on": [],
        "causal": False,
        "resets": settings.get("reset", False),
    }


_STEPS = {1: _from_format_1, 2: _from_format_2}
"""For each older version, what turns its arrays and its header into those of the next."""

VERSION = len(_STEPS) + 1


def migrated(arrays: Arrays, header: Header) -> tuple[Arrays, Header]:
    with np.errstate(all="ignore"):  # a model that diverged opens too
        for older in range(header["version"], VERSION):
            arrays, header = _STEPS[older](arrays, header)
    return arrays, header | {"version": VERSION}
