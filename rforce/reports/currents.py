"""The currents between the regions of a data-constrained network (Perich and others 2020)."""

from pathlib import Path

import numpy as np

from rforce.arrays import Arrays
from rforce.files.archive import write_archive
from rforce.reports.extras import having
from rforce.results.results import Results


def between_regions(arrays: Arrays) -> Arrays:
    """`currents[b]` is J[:, B]·r_B, as samples × units, for the region B named `sources[b]`."""
    regions, rates, recurrent = arrays["regions"], arrays["model"], arrays["recurrent"]
    sources = np.array(list(dict.fromkeys(regions)))
    currents = [rates[:, regions == name] @ recurrent[:, regions == name].T for name in sources]
    return {
        "currents": np.array(currents),
        "sources": sources,
        "regions": regions,
        "rates": rates,
        "recurrent": recurrent,
    }


def write_currents(results: Results, folder: Path) -> None:
    for trial, arrays in having(results, "regions"):
        units = results.units(trial.trial)
        named = {"time": units.time_of(arrays["sample"]), "names": np.array(units.names)}
        path = folder / "trials" / trial.trial / "currents.npz"
        write_archive(path, between_regions(arrays) | named)
