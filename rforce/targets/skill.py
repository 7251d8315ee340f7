"""The one rule of passing for users' data: beat the best naive baseline by more than chance.

Errors are absolute, on held-out samples that are real, in channels that are not constant there.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy

from rforce.arrays import Array, Arrays
from rforce.targets.base import TaskScores

NETWORK, AUTOREGRESSION = "network", "autoregression"
CONSTANT, PERSISTENCE, SEASONAL = "constant", "persistence", "seasonal naive"

_LEVEL = 0.05
"""How often a network that is just as good as a baseline may seem to beat it."""
_LEAST_SKILL = 0.01
"""Any less is a tie, however steady."""
_WORTH_KNOWING = 0.1
"""A test that cannot rule out this much skill is too short to tell."""
_TOO_SHORT = "too short to tell"
_EXACT, _CLOSE = 1e-3, 0.05
"""Shares of the constant's error."""


def judge(errors: Arrays, freedom: int) -> TaskScores:
    """The verdict, `skill` and `best_baseline`.

    Args:
        errors: for the network and each rival by name, the summed error of each forecast or trial,
            in their order.
        freedom: how many independent pieces of evidence those are, less one.
    """
    arrays = {f"errors.{name}": own for name, own in errors.items()} | {
        "freedom": np.array(freedom)
    }
    totals = {name: float(own.sum()) for name, own in errors.items()}
    if not totals[CONSTANT] > 0:
        return TaskScores({}, True, "had no held-out samples that vary, to be tested on", arrays)
    rivals = [name for name in errors if name not in (NETWORK, AUTOREGRESSION)]
    # A series that repeats exactly is its own seasonal copy, which can only be matched.
    repeats = totals.get(SEASONAL, math.inf) < _EXACT * totals[CONSTANT]
    if repeats and totals[NETWORK] < _CLOSE * totals[CONSTANT]:
        rivals.remove(SEASONAL)
    best = min(rivals, key=totals.__getitem__)
    floor = max(totals[best], 1e-12 * totals[CONSTANT])
    skill = 1 - totals[NETWORK] / floor
    margins = {name: _margin(errors[name] - errors[NETWORK], freedom) for name in errors}
    beaten = {name for name in errors if totals[name] - totals[NETWORK] > margins[name]}
    scores: dict[str, Any] = {"skill": skill, "best_baseline": best}
    if AUTOREGRESSION in errors:
        scores["autoregression_skill"] = 1 - totals[AUTOREGRESSION] / floor
        scores["beats_autoregression"] = AUTOREGRESSION in beaten
    reason = ""
    if not (skill >= _LEAST_SKILL and beaten >= set(rivals)):
        doubtful = min(set(rivals) - beaten or {best}, key=totals.__getitem__)
        reason = f"did not beat {in_words(doubtful)}{' by more than chance' * (skill > 0)}"
        if freedom < 1 or (skill > 0 and skill + margins[doubtful] / floor > _WORTH_KNOWING):
            reason = f"had a test {_TOO_SHORT} whether it beats {in_words(doubtful)}"
    return TaskScores(scores, bool(reason), reason, arrays)


def judge_together(each: list[Arrays]) -> TaskScores | None:
    """The same for networks that share a task's channels, from the arrays of their own verdicts."""
    if "freedom" not in each[0]:
        return None
    keys = [key for key in each[0] if key.startswith("errors.")]
    errors = {key.removeprefix("errors."): np.sum([one[key] for one in each], 0) for key in keys}
    return judge(errors, int(max(one["freedom"] for one in each)))


def _margin(gains: Array, freedom: int) -> float:
    """How large their sum may be by chance, by the Diebold-Mariano test.

    Neighbours are correlated, so the variance is taken from the slowest cosines (Lazarus, Lewis,
    Stock and Watson 2018). With all of them, this is Student's paired test.
    """
    if freedom < 1:
        return math.inf
    variance = np.square(scipy.fft.dct(gains, norm="ortho")[1 : freedom + 1]).mean()
    return float(scipy.special.stdtrit(freedom, 1 - _LEVEL) * math.sqrt(len(gains) * variance))


def in_words(baseline: str) -> str:
    return baseline if baseline in (PERSISTENCE, SEASONAL) else f"the {baseline}"


def remark(scores: Mapping[str, Any]) -> str:
    """A trial's skill in a sentence or two. Empty if it has none."""
    if math.isnan(skill := scores.get("skill", math.nan)):
        return ""
    text = f"On held-out data its skill is {skill:.3g} against {in_words(scores['best_baseline'])}"
    lead = scores.get("skill_samples", math.nan)
    text += "." if math.isnan(lead) else f", up to {lead:.0f} sample{'s' * (lead != 1)} ahead."
    linear = scores.get("autoregression_skill", math.nan)
    if linear >= _LEAST_SKILL and not scores["beats_autoregression"]:
        how = "better" if linear > skill + _WORTH_KNOWING else "as well"
        text += f" Plain autoregression does {how}, with a skill of {linear:.3g}."
    return text


def is_undecided(diagnosis: str) -> bool:
    """Whether a trial failed only for want of a longer test."""
    return _TOO_SHORT in diagnosis


def remedy(diagnosis: str, otherwise: str) -> str:
    """What to try after a failure. No other setting helps a test that is too short."""
    return (
        "To tell, give it more data, or raise target.held_out."
        if is_undecided(diagnosis)
        else otherwise
    )
