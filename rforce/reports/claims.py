"""A paper's claims, each with a rule and a computed verdict."""

from typing import NamedTuple

import pandas as pd

from rforce.experiments.plugins import find
from rforce.experiments.results import Results

REPRODUCED = "reproduced"
NOT_REPRODUCED = "not reproduced"
UNDECIDED = "undecided at this scale"
WITHHELD = "withheld"


class Finding(NamedTuple):
    verdict: str
    ours: str
    """The figures on which the verdict rests."""

    @classmethod
    def of(cls, holds: bool | None, ours: str) -> "Finding":
        """None means that the data cannot tell."""
        return cls(UNDECIDED if holds is None else REPRODUCED if holds else NOT_REPRODUCED, ours)


def reason_to_withhold(results: Results) -> str | None:
    if results.plan.changes:
        return "the protocol was modified"
    if results.partial:
        return "the run is partial"
    return "some trials hit an error" if (results.trials.status == "error").any() else None


def judge_claims(results: Results) -> pd.DataFrame:
    plan, reason = results.plan, reason_to_withhold(results)
    records = []
    for claim in plan.experiment.claims:
        if reason:
            finding = Finding(WITHHELD, reason)
        else:
            finding = find(claim.check.function, plan.running.plugins)(
                results, **claim.check.arguments
            )
            if plan.running.scale == "quick":  # a smoke test says nothing about a paper
                finding = Finding(UNDECIDED, finding.ours)
        cause = (
            claim.cause
            if finding.verdict != REPRODUCED and not reason and plan.running.scale != "quick"
            else ""
        )
        statement = f"{claim.number}. {claim.statement}"
        records.append(
            (statement, claim.published, finding.ours, finding.verdict, claim.rule, cause)
        )
    return pd.DataFrame(records, columns=["claim", "published", "ours", "verdict", "rule", "cause"])
