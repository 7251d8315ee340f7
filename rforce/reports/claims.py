"""A paper's claims, each with a rule and a computed verdict."""

import pandas as pd

from rforce.config.plugins import find
from rforce.results.finding import REPRODUCED, UNDECIDED, WITHHELD, Finding
from rforce.results.results import Results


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
