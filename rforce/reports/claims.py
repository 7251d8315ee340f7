"""A paper's claims, each with a rule and a computed verdict."""

from typing import Any

import pandas as pd

from rforce.config.experiment import Call, Claim
from rforce.config.plugins import find
from rforce.results.results import Results
from rforce.results.statistics import (
    NOT_REPRODUCED,
    NOT_TESTABLE,
    NOTE,
    REPRODUCED,
    UNDECIDED,
    WITHHELD,
    Decision,
    Finding,
)

COLUMNS = [
    "claim", "published", "ours", "verdict", "rule", "cause", "rule_fixed", "reading", "awaits",
]  # fmt: skip
UNCONFIRMED = " (unconfirmed)"
"""Follows a verdict that awaits a run."""
RIVAL_PASSES = "The rival passes this rule too, so it decides nothing"
RULE_FIXED = {
    "before": "before its data",
    "midway": "after some of its data",
    "after": "after its data",
    None: "",
}


def reason_to_withhold(results: Results) -> str | None:
    if results.plan.changes:
        return "the protocol was modified"
    if results.partial:
        return "the run is partial"
    return "some trials hit an error" if (results.trials.status == "error").any() else None


def judge_claims(results: Results) -> pd.DataFrame:
    records = [claim_record(results, claim) for claim in results.plan.experiment.claims]
    return pd.DataFrame(records, columns=COLUMNS)


def claim_record(results: Results, claim: Claim) -> dict[str, str]:
    """A row of claims.csv."""
    verdict, ours, cause = _judge(results, claim)
    return described(claim, verdict) | {"ours": ours, "cause": cause}


def described(claim: Claim, verdict: str) -> dict[str, str]:
    """The columns of claims.csv that follow from the experiment's file and the verdict."""
    waits = claim.awaits and verdict in (REPRODUCED, NOT_REPRODUCED)
    return {
        "claim": f"{claim.number}. {claim.statement}",
        "published": claim.published,
        "verdict": verdict + UNCONFIRMED if waits else verdict,
        "rule": claim.rule,
        "rule_fixed": RULE_FIXED[claim.rule_fixed],
        "reading": claim.reading,
        "awaits": claim.awaits,
    }


def _judge(results: Results, claim: Claim) -> tuple[str, str, str]:
    if reason := reason_to_withhold(results):
        return WITHHELD, reason, ""
    finding = _call(results, claim.check)
    if claim.note:
        return NOTE, _figures(finding), claim.note
    if claim.not_testable:
        return NOT_TESTABLE, _figures(finding), claim.not_testable
    if results.plan.running.scale == "quick":  # a smoke test says nothing about a paper
        return UNDECIDED, _figures(finding), ""
    if finding.verdict == REPRODUCED and claim.rival:
        rival = _call(results, claim.check, **claim.rival)
        if rival.verdict == REPRODUCED:
            return UNDECIDED, f"{finding.ours}. {RIVAL_PASSES}: {rival.ours}", ""
    cause = claim.cause if finding.verdict == NOT_REPRODUCED else ""
    if cause and claim.cause_check:
        evidence = _call(results, claim.cause_check)
        cause = f"{cause} Evidence: {evidence.ours}." if evidence.verdict == REPRODUCED else ""
    return finding.verdict, finding.ours, cause


def _call(results: Results, check: Call, **changes: Any) -> Finding | Decision:
    return find(check.function, results.plan.running.plugins)(results, **check.arguments | changes)


def _figures(finding: Finding | Decision) -> str:
    """Without the count of seeds that would decide it, where none would."""
    return finding.figures if isinstance(finding, Decision) else finding.ours
