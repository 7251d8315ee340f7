"""Whether a record's linear path or a network forecasts the end of its train phase better."""

import math
from collections.abc import Iterable

import numpy as np

from rforce.arrays import Array
from rforce.learners.base import Rehearsal
from rforce.networks.base import Network
from rforce.networks.forecaster import SteadiedLoop
from rforce.networks.linear_path import LinearPath
from rforce.networks.rollout import Stretch, drive, rollout
from rforce.targets import rhythm
from rforce.targets.base import Outline, evenly_spaced
from rforce.targets.forecasts import relative_errors, rolling, spread_of

_MOST_LEADS = 100
_ORIGINS = 24
_DETERMINISTIC = 5.0
_LUCK = 4.0
"""By how many standard errors of a log ratio the best of many candidates may lead by chance."""


class Weighing:
    """Fits the path to the steps that the candidates are fitted to, and scores it on the rest."""

    def __init__(self, rehearsal: Rehearsal, outline: Outline, blank: Network) -> None:
        """`blank` is any network for the task, which the path takes over."""
        self._rehearsal, self._floor = rehearsal, outline.floor
        fit, self._held_out, *_ = rehearsal.split()
        block = rehearsal.block(fit)
        self._values, self._spread = block.target, spread_of(block.target, math.inf)
        period = rhythm.typical_period(block.target[-(2**15) :], looped=False)
        self._leads = max(
            1, min(round(max(period, outline.season)), len(self._held_out) // 2, _MOST_LEADS)
        )
        blank.forecaster = LinearPath.fit(block.observed, block.inputs.values, *outline)
        drive(blank, [block])
        self._next, self._far = self._errors(blank)
        self.error = float(np.sqrt(np.mean(self._next**2)))
        """The path's, one step ahead, in standard deviations."""
        self.scores = {"validation_linear_error": float(self._far.mean())}

    def prefers(self, network: Network) -> bool:
        """Whether this network, which stands at the held-out steps, wins.

        It was picked from many on these very steps, which no test of significance allows for. So
        its leads, at the next step and over all, must add up to more than luck gives. Over all it
        must not be behind, unless it has clearly found the dynamics and only lacks steadying.
        """
        network.forecaster = network.forecaster or SteadiedLoop.around(
            network, self._values, self._floor
        )
        following, far = self._errors(network)
        self.scores["validation_network_error"] = float(far.mean())
        ratios = np.array([self._next.sum() / following.sum(), self._far.sum() / far.sum()])
        lead = np.log(np.maximum(ratios, 1)) @ np.sqrt(len(following) / np.array([1, self._leads]))
        return bool(lead > _LUCK and (ratios[1] > 1 or ratios[0] > _DETERMINISTIC))

    def _errors(self, network: Network) -> tuple[Array, Array]:
        """One step ahead at each held-out step, and the mean over the leads from each origin."""
        blocks, steps = self._rehearsal.blocks, self._held_out
        starts = evenly_spaced(steps[: len(steps) - self._leads + 1], _ORIGINS, 0.999)
        runs = rolling(network, blocks, steps.start, (range(s, s + self._leads) for s in starts))
        far = np.array([self._relative(run).mean() for run in runs])
        return self._relative(rollout(network, blocks(steps), lambda block: block.target)), far

    def _relative(self, run: Iterable[Stretch]) -> Array:
        errors = [relative_errors(outputs, block, self._spread) for block, outputs, _ in run]
        return np.nan_to_num(np.concatenate(errors), nan=math.inf)
