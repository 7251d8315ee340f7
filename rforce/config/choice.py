"""Put into words what a learner chose by itself."""

import math
from collections.abc import Mapping
from typing import Any

from rforce.errors import shown

_PREFIX = "chosen."


def chosen_settings(scores: Mapping[str, Any]) -> dict[str, float]:
    found = {k.removeprefix(_PREFIX): v for k, v in scores.items() if k.startswith(_PREFIX)}
    return {key: value for key, value in found.items() if not math.isnan(value)}


def repeating_overrides(implied: dict[str, Any], scores: Mapping[str, Any]) -> list[str]:
    """What, in place of `learner=auto`, gives the same result with no choosing."""
    written = implied | chosen_settings(scores)
    is_record = "learner.linear" in written or "learner.filtered" in written
    learner = ["learner=auto", "'learner.choose=[]'"] if is_record else ["learner=ridge"]
    return [*learner, *(f"{key}={_written(value)}" for key, value in written.items())]


def _written(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else shown(value)


def choice_notes(implied: dict[str, Any], scores: Mapping[str, Any]) -> list[str]:
    chosen = chosen_settings(scores)
    if chosen.keys() <= {"target.dt"}:
        return [f"Validation chose {key}={_written(value)}." for key, value in chosen.items()]
    if chosen.get("learner.linear"):
        return [
            f"The linear path won: none of {scores['candidates']:.0f} networks forecast clearly "
            "better than the record's season, trend and autoregression. No network takes part in "
            "the forecast (learner.linear=false overrules this)."
        ]
    notes = [
        f"learner=auto tried {scores['candidates']:.0f} candidates. To repeat its choice, put this "
        f"in its place:\n  {' '.join(repeating_overrides(implied, scores))}"
    ]
    if chosen.get("g") == 0:
        notes.append("It chose g=0: the network has no recurrent connections.")
    if chosen.get("learner.filtered"):
        notes.append("It took the record for a whole state with noise, which a filter estimates.")
    return notes
