"""How long a sample of a task of trials should last, found by validation on training trials."""

import math
from collections.abc import Callable

PILOT_SIZE = 256
"""The most units of a pilot network."""
_FASTER, _SLOWER = (2, 4, 8), (2, 4, 8, 16)


def best_time_scale(guess: float, dt: float, loss: Callable[[float], float]) -> float:
    """Of the guess and its multiples by powers of 2, the time for a sample with the least loss.

    All the faster ones are tried, since a task with a delay is at chance until it fits into the
    network's memory. Slower ones cost more, and are tried for as long as each is the best so far.

    Args:
        dt: the network's step. No sample is made shorter than that, unless the guess is.
    """
    steps = guess / dt
    faster = [max(1, round(steps / factor)) * dt for factor in _FASTER if steps > 1]
    losses: dict[float, float] = {}

    def is_best(sample_dt: float) -> bool:
        sample_dt = float(f"{sample_dt:.12g}")  # so that the printed value is the value
        if sample_dt not in losses:
            found = loss(sample_dt)
            losses[sample_dt] = math.inf if math.isnan(found) else found
        return min(losses, key=losses.__getitem__) == sample_dt

    for sample_dt in (guess, *faster):
        is_best(sample_dt)
    for factor in _SLOWER if is_best(guess) else ():
        if not is_best(guess * factor):
            break
    return min(losses, key=losses.__getitem__)
