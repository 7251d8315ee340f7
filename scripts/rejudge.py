"""Apply today's rules to a published trials.csv, so that no verdict needs its run's machine."""

from pathlib import Path
from typing import Any, NoReturn

import pandas as pd

import published
from rforce.config.experiment import Claim
from rforce.errors import InputError
from rforce.execution.executor import Execution
from rforce.execution.store import Store
from rforce.planning.plan import Plan, Row
from rforce.reports.claims import COLUMNS, UNCONFIRMED, claim_record, described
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

    Those keep their figures and verdicts. One that is new, or has a new rule, is refused.
    """
    results, records, kept = PublishedResults(plan, folder), [], []
    for claim in plan.experiment.claims:
        try:
            records.append(claim_record(results, claim))
        except NeedsCacheError:
            records.append(_published_record(folder, claim))
            kept.append(claim.number)
    return pd.DataFrame(records, columns=COLUMNS), kept


def _published_record(folder: Path, claim: Claim) -> dict[str, str]:
    for record in published.read_claims(folder).to_dict("records"):
        if record["claim"].startswith(f"{claim.number}. ") and record["rule"] == claim.rule:
            return record | described(claim, record["verdict"].removesuffix(UNCONFIRMED))
    raise InputError(
        f"{folder}: claim {claim.number} is new or has a new rule, which needs more than "
        "trials.csv. Delete the folder and run the experiment again."
    )


def gather_trials(folder: Path, plan: Plan) -> None:
    """Write the folder's trials.csv, if other experiments have published all of its trials."""
    records: dict[str, dict] = {}
    for file in sorted(folder.parent.glob("*/trials.csv")):
        trials = pd.read_csv(file, dtype=str, keep_default_na=False).set_index("trial")
        records = trials.loc[~trials.index.duplicated(), "status":].to_dict("index") | records
    if not all(row.id in records for row in plan.rows):
        return
    folder.mkdir()
    rows = pd.DataFrame({"trial": row.id, **row.columns, **records[row.id]} for row in plan.rows)
    rows.to_csv(folder / "trials.csv", index=False)
