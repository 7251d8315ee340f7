"""Whether something holds on most seeds."""

from collections.abc import Iterable

from scipy.stats import binom

_LEVEL = 0.05


def mostly(outcomes: Iterable[bool]) -> bool | None:
    """True or False if a one-sided sign test at 5% says so, and None if neither way does."""
    each = list(outcomes)
    for verdict in (True, False):
        if binom.sf(each.count(verdict) - 1, len(each), 0.5) <= _LEVEL:
            return verdict
    return None
