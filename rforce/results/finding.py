"""What a claim's check returns."""

from typing import NamedTuple

REPRODUCED = "reproduced"
NOT_REPRODUCED = "not reproduced"
UNDECIDED = "undecided at this scale"
WITHHELD = "withheld"


class Finding(NamedTuple):
    """A verdict on a claim."""

    verdict: str
    ours: str
    """The figures on which the verdict rests."""

    @classmethod
    def of(cls, holds: bool | None, ours: str) -> "Finding":
        """The finding for a claim that holds, does not, or (None) that the data cannot decide."""
        return cls(UNDECIDED if holds is None else REPRODUCED if holds else NOT_REPRODUCED, ours)
