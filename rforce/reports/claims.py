"""A paper's claims, each with a rule and a computed verdict."""

import pandas as pd

from rforce.config.experiment import Call, Claim
from rforce.config.plugins import find
from rforce.results.results import Results
from rforce.results.statistics import (
    NOT_REPRODUCED,
    NOT_TESTABLE,
    REPRODUCED,
    UNDECIDED,
    WITHHELD,
    Decision,
    Finding,
)

COLUMNS = ["claim", "published", "ours", "verdict", "rule", "cause"]


def reason_to_withhold(results: Results) -> str | None:
    if results.plan.changes:
        return "the protocol was modified"
    if results.partial:
        return "the run is partial"
    return "some trials hit an error" if (results.trials.status == "error").any() else None


def judge_claims(results: Results) -> pd.DataFrame:
    records = [claim_record(results, claim) for claim in results.plan.experiment.claims]
    return pd.DataFrame(records, columns=COLUMNS)


def claim_record(results: Results, claim: Claim) -> tuple[str, ...]:
    """A row of claims.csv."""
    verdict, ours, cause = _judge(results, claim)
    return f"{claim.number}. {claim.statement}", claim.published, ours, verdict, claim.rule, cause


def _judge(results: Results, claim: Claim) -> tuple[str, str, str]:
    if reason := reason_to_withhold(results):
        return WITHHELD, reason, ""
    finding = _call(results, claim.check)
    if claim.not_testable:
        return NOT_TESTABLE, _figures(finding), claim.not_testable
    if results.plan.running.scale == "quick":  # a smoke test says nothing about a paper
        return UNDECIDED, _figures(finding), ""
    cause = claim.cause if finding.verdict == NOT_REPRODUCED else ""
    if cause and claim.cause_check:
        evidence = _call(results, claim.cause_check)
        cause = f"{cause} Evidence: {evidence.ours}." if evidence.verdict == REPRODUCED else ""
    return finding.verdict, finding.ours, cause


def _call(results: Results, check: Call) -> Finding | Decision:
    return find(check.function, results.plan.running.plugins)(results, **check.arguments)


def _figures(finding: Finding | Decision) -> str:
    """Without the count of seeds that would decide it, where none would."""
    return finding.figures if isinstance(finding, Decision) else finding.ours
