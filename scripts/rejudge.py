"""Apply today's rules to a published trials.csv, so that no verdict needs its run's machine."""

from pathlib import Path
from typing import Any, NoReturn

import pandas as pd

import published
from rforce.errors import InputError
from rforce.execution.executor import Execution
from rforce.execution.store import Store
from rforce.planning.plan import Plan, Row
from rforce.reports.claims import COLUMNS, claim_record
from rforce.results.results import Results


class NeedsCacheError(Exception):
    """A rule reads a trial's arrays, which are not published."""


class PublishedResults(Results):
    def __init__(self, plan: Plan, folder: Path) -> None:
        self._records = published.read_trials(folder).groupby("trial").first().to_dict("index")
        super().__init__(plan, Store(folder), Execution())

    def _scores(self, row: Row) -> dict[str, Any]:
        return {k: v for k, v in self._records[row.id].items() if k not in row.columns}

    def _unpublished(self, *_: Any, **__: Any) -> NoReturn:
        raise NeedsCacheError

    has = arrays = units = _unpublished
    channels = property(_unpublished)


def claims_from_trials(folder: Path, plan: Plan) -> tuple[pd.DataFrame, list[str]]:
    """A current result's claims.csv, and the numbers of the claims that only the cache can judge.

    Those keep the rows that they have. One that has no row yet is refused.
    """
    results, records, kept = PublishedResults(plan, folder), [], []
    for claim in plan.experiment.claims:
        try:
            records.append(claim_record(results, claim))
        except NeedsCacheError:
            records.append(_published_record(folder, claim.number))
            kept.append(claim.number)
    return pd.DataFrame(records, columns=COLUMNS), kept


def _published_record(folder: Path, number: str) -> list[str]:
    for record in published.read_claims(folder).values.tolist():
        if record[0].startswith(f"{number}. "):
            return record
    raise InputError(
        f"{folder}: claim {number} is new, and its rule needs more than trials.csv. "
        "Delete the folder and run the experiment again."
    )
