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
    """What, in place of `learner=auto`, gives the same network and the same result."""
    written = implied | chosen_settings(scores)
    return ["learner=ridge", *(f"{key}={_written(value)}" for key, value in written.items())]


def _written(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else shown(value)


def choice_notes(implied: dict[str, Any], scores: Mapping[str, Any]) -> list[str]:
    chosen = chosen_settings(scores)
    if chosen.keys() <= {"target.dt"}:
        return [f"Validation chose {key}={_written(value)}." for key, value in chosen.items()]
    notes = [
        f"learner=auto tried {scores['candidates']:.0f} candidates. To repeat its choice, put this "
        f"in its place:\n  {' '.join(repeating_overrides(implied, scores))}"
    ]
    if chosen.get("g") == 0:
        notes.append("It chose g=0: the network has no recurrent connections.")
    return notes
