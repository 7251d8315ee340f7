"""The tables and files of a fit to recorded neurons."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rforce.arrays import Array, Arrays
from rforce.files.archive import write_archive
from rforce.reports.extras import by_trial, having
from rforce.results.results import Results
from rforce.streams import Streams
from rforce.targets.circuit import KnownCircuit, Truth

_OF_UNITS = ("held_out_r2", "own_past_r2", "shifted_r2", "explained_variance", "psth_correlation")


def region_names(arrays: Arrays) -> Array:
    return np.array(list(dict.fromkeys(arrays["regions"])))


def pathways(results: Results) -> pd.DataFrame | None:
    """Kept: it lowers the held-out error, by the share `gain`. An unseen common input can too."""

    def columns(trial: str, arrays: Arrays) -> dict[str, Any]:
        names = region_names(arrays)
        sources, targets = np.nonzero(~np.eye(len(names), dtype=bool))
        tested = {key: arrays[key][targets, sources] for key in ("kept", "gain", "p_value")}
        failed = results.trials.failed[results.trials.trial == trial].all()
        return {"source": names[sources], "target": names[targets], **tested, "fit_failed": failed}

    return by_trial(results, "gain", columns)


def passes(results: Results) -> pd.DataFrame | None:
    """The share of the variance that a free run explains after each pass, of what was fitted."""

    def columns(trial: str, arrays: Arrays) -> dict[str, Any]:
        shares = arrays["pass_explained_variance"]
        return {"pass": np.arange(len(shares)) + 1, "explained_variance": shares}

    return by_trial(results, "pass_explained_variance", columns)


def units(results: Results) -> pd.DataFrame | None:
    """Each unit's scores. Its own mean would score 0."""

    def columns(trial: str, arrays: Arrays) -> dict[str, Any]:
        regions = {"region": arrays["regions"]} if len(arrays.get("regions", ())) else {}
        scores = {name: arrays[f"unit_{name}"] for name in _OF_UNITS if f"unit_{name}" in arrays}
        return {"unit": results.units(trial).names, **regions, **scores}

    return by_trial(results, "recurrent", columns)


def between_regions(arrays: Arrays, tested: bool = True) -> Arrays:
    """The currents between a data-constrained network's regions (Perich and others 2020).

    `currents[b]` is J[:, B]·r_B, as samples × units, for the region B named `sources[b]`. If the
    pathways were `tested`, J is zero in those that were not kept.
    """
    regions, recurrent, sources = arrays["regions"], arrays["recurrent"], region_names(arrays)
    found: Arrays = {key: arrays[key] for key in ("sample", "trial") if key in arrays}
    rates = arrays["model"]
    if "scale" in arrays:  # a regression is of the recorded rates, and needs no free run
        data = arrays["data"]
        if "held_data" in arrays and "trial" not in arrays:
            data = np.concatenate([data, arrays["held_data"]])
            found["sample"] = np.concatenate([arrays["sample"], arrays["held_sample"]])
        rates = ((data - arrays["offset"]) / arrays["scale"]).astype(np.float32)
    if tested and "gain" in arrays:
        numbers = np.argmax(regions[:, None] == sources, axis=1)
        recurrent = recurrent * arrays["kept"][np.ix_(numbers, numbers)]
        found["kept"] = arrays["kept"]
    currents = [rates[:, regions == name] @ recurrent[:, regions == name].T for name in sources]
    return found | {
        "currents": np.array(currents),
        "sources": sources,
        "regions": regions,
        "rates": rates,
        "recurrent": recurrent,
    }


def write_currents(results: Results, folder: Path) -> None:
    for trial, arrays in having(results, "regions"):
        if "model" in arrays and results.settings(trial.trial).get("target.regions"):
            units, found = results.units(trial.trial), between_regions(arrays)
            found |= {"time": units.time_of(found.pop("sample")), "names": np.array(units.names)}
            write_archive(folder / "trials" / trial.trial / "currents.npz", found)


def against_truth(arrays: Arrays, truth: Truth) -> dict[str, float]:
    """How many pathways are false or missed, and the correlations with the true circuit."""
    found, names = between_regions(arrays, tested=False), region_names(arrays)
    rates = truth.rates[found["sample"]]
    real, sizes, agreements = np.zeros((len(names),) * 2, dtype=bool), {}, []
    between = ~np.eye(len(names), dtype=bool)
    for target, source in zip(*np.nonzero(between), strict=True):
        rows, columns = truth.regions == names[target], truth.regions == names[source]
        true, fitted = (
            (each - each.mean(axis=0)).ravel()
            for each in (
                rates[:, columns] @ truth.recurrent[np.ix_(rows, columns)].T,
                found["currents"][source][:, rows],
            )
        )
        real[target, source], sizes[target, source] = true.any(), fitted.std()
        if true.any():
            agreements.append(np.corrcoef(true, fitted)[0, 1] if fitted.any() else 0.0)
    kept, absent = arrays["kept"] & between, between & ~real
    weakest = min(size for place, size in sizes.items() if real[place])
    return {
        "false": int(np.sum(kept & absent)),
        "false_untested": sum(absent[p] and size > weakest / 2 for p, size in sizes.items()),
        "absent": int(absent.sum()),
        "missed": int(np.sum(real & ~kept)),
        "true": int(real.sum()),
        "weights_r": np.corrcoef(truth.recurrent.ravel(), arrays["recurrent"].ravel())[0, 1],
        "currents_r": float(np.mean(agreements)),
    }


def recovery(results: Results) -> pd.DataFrame | None:
    """Pathways summed over the seeds, and mean correlations with the true circuit."""
    records, keys = (
        [],
        ["method", *(["grid"] if "grid" in results.plan.swept else results.plan.swept)],
    )
    for trial, arrays in having(results, "gain"):
        target = results.rows[trial.name].trials[0].make_parts().target
        if isinstance(target, KnownCircuit) and "model" in arrays:
            found = against_truth(arrays, target.truth(Streams(trial.seed)))
            records.append(dict(trial[[*keys, "held_out_r2", "failed", "seconds"]]) | found)
    if not records:
        return None
    counts = ("false", "absent", "missed", "true", "false_untested", "failed")
    means = ("weights_r", "currents_r", "held_out_r2", "seconds")
    groups = pd.DataFrame(records).groupby(keys, sort=False, dropna=False)
    table = groups.agg(dict.fromkeys(counts, "sum") | dict.fromkeys(means, "mean"))
    return table.assign(lowest_weights_r=groups.weights_r.min()).reset_index()
