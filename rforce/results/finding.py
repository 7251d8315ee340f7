"""What a claim's check returns, and how several findings make one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

REPRODUCED = "reproduced"
NOT_REPRODUCED = "not reproduced"
UNDECIDED = "undecided at this scale"
NOT_TESTABLE = "not testable"
WITHHELD = "withheld"

CONFIDENCE = 0.95
"""Of the two-sided intervals from which verdicts come."""

_SEED_COUNTS = (
    *range(3, 21),
    *(25, 30, 40, 50, 60, 80),
    *(step * scale for scale in (10, 100, 1000) for step in (10, 15, 20, 30, 50, 70)),
    100_000,
)


class Finding(NamedTuple):
    """A verdict on a claim."""

    verdict: str
    ours: str
    """The figures on which the verdict rests."""

    @classmethod
    def of(cls, holds: bool | None, ours: str) -> "Finding":
        """The finding for a claim that holds, does not, or (None) that the data cannot decide."""
        return cls(UNDECIDED if holds is None else REPRODUCED if holds else NOT_REPRODUCED, ours)


@dataclass(frozen=True)
class Decision:
    """A finding that can be taken again at another confidence, or as if there were more seeds."""

    holds: Callable[[float, int], bool | None]
    """Takes the confidence, and the count of seeds to which a smaller sample is stretched."""
    seeds: int = 0
    """How many it rests on. 0 if more would not change it."""
    figures: str = ""

    @classmethod
    def fixed(cls, holds: bool | None, figures: str = "") -> "Decision":
        """For what involves no sampling, such as an identity that one counterexample refutes."""
        return cls(lambda *_: holds, 0, figures)

    def saying(self, figures: str) -> "Decision":
        return replace(self, figures=figures)

    @property
    def verdict(self) -> str:
        return Finding.of(self.holds(CONFIDENCE, 0), "").verdict

    @property
    def ours(self) -> str:
        if self.verdict != UNDECIDED or not self.seeds:
            return self.figures
        enough = (n for n in _SEED_COUNTS if self.holds(CONFIDENCE, n) is not None)
        count = next((f"About {n:,}" for n in enough), f"Only more than {_SEED_COUNTS[-1]:,}")
        return f"{self.figures}. {count} seeds like these would decide it."


def every(parts: Iterable[Decision]) -> Decision:
    """All parts hold. As any one can refute that, they share the chance of doing so wrongly."""
    return _joined(list(parts), decisive=False)


def some(parts: Iterable[Decision]) -> Decision:
    """At least one part holds. They share the chance of confirming that wrongly."""
    return _joined(list(parts), decisive=True)


def _joined(parts: list[Decision], decisive: bool) -> Decision:
    if not parts:
        return Decision.fixed(None, "this run has no trials for it")
    sampled = [part.seeds for part in parts if part.seeds]

    def holds(confidence: float, seeds: int) -> bool | None:
        stricter = 1 - (1 - confidence) / max(len(sampled), 1)  # Bonferroni
        if any(part.holds(stricter, seeds) is decisive for part in parts):
            return decisive
        others = all(part.holds(confidence, seeds) is (not decisive) for part in parts)
        return (not decisive) if others else None

    figures = "; ".join(part.figures for part in parts if part.figures)
    return Decision(holds, min(sampled, default=0), figures)
