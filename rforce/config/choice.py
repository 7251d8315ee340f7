"""Put into words what a learner chose by itself, and how its choice fared in validation."""

import math
from collections.abc import Mapping
from typing import Any

from rforce.errors import shown
from rforce.targets.forecasts import outlasts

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
    if not chosen:
        return []
    notes = [
        f"learner=auto tried {scores['candidates']:.0f} candidates. To repeat its choice, put this "
        f"in its place:\n  {' '.join(repeating_overrides(implied, scores))}"
    ]
    if chosen.get("g") == 0:
        notes.append("It chose g=0: the network has no recurrent connections.")
    return notes


def validation_shortfall(scores: Mapping[str, Any]) -> str:
    """Empty unless the learner's own validation found it no better than the baseline."""
    steps, held = (scores.get(f"validation_{k}steps", math.nan) for k in ("", "baseline_"))
    if steps >= 0 and not (outlasts(steps, held) or scores["validation_to_end"] == 1):
        return (
            "in validation it did not beat the baseline by a clear margin: its forecasts were "
            f"valid for {steps:.3g} steps, and persistence for {held:.3g}"
        )
    error, level = (scores.get(f"validation_{k}error", math.nan) for k in ("", "baseline_"))
    if error >= max(level, 1e-9) and not math.isnan(level):
        return (
            f"in validation it did not beat the baseline: its RMS error was {error:.3g} standard "
            f"deviations, against {level:.3g} without a network"
        )
    return ""
