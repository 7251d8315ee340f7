"""Learning that checks itself."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import scipy

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.learners.base import ReadoutLearner, Rehearsal
from rforce.learners.cycle import find_cycle
from rforce.learners.gaps import Gaps
from rforce.networks.base import Network, Ports
from rforce.networks.capabilities import RateDynamics
from rforce.networks.rollout import checkpoint, rollout
from rforce.part import Cost, Count, NonNegative, Positive
from rforce.signals import Block, Phase
from rforce.streams import Streams
from rforce.targets.base import BLOCK, Signal

_PARTS = 12
"""The train phase is cut into this many: two to forget the start, seven to fit, three held out."""
_FIT = slice(2, 9)
_PENALTIES = (1e-10, 1e-7, 1e-4)
"""α for each sample, relative to the mean squared rate."""
_SURVEY = 2**15
"""The most steps of the target that are held at once, to find its spread and its cycle."""


class Robust(ReadoutLearner):
    """Fit the readout offline, check it by running free, and rescale the feedback until it holds.

    An attempt feeds the target back in place of z, with a little jitter, and solves
    w = (Σ r rᵀ + αI)⁻¹ Σ r fᵀ for several α. Each w then runs the train phase with the loop
    closed. Feedback that is too weak does not entrain the network, and feedback that is too
    strong makes the closed loop unstable, so further attempts scale it up and down.
    """

    every: Count = 2
    """The steps between the samples that the readout is fitted to."""
    attempts: Count = 8
    """The most feedback strengths to try."""
    tolerance: NonNegative = 0.005
    """Stop once the free run's error stays below this share of the target's standard deviation."""
    jitter: NonNegative = 0.002
    """Noise on the fed-back target while fitting, as a share of its standard deviation."""
    feedback_step: Positive = 1.35
    """The ratio between neighbouring feedback strengths."""
    denoise: bool = True
    """If the target is a cycle plus noise, learn the cycle."""

    numerics_version = 1
    needs = RateDynamics
    saved_state = (
        "jitter_stream", "attempts_made", "steps_rehearsed", "feedback_scale", "validation_error",
    )  # fmt: skip

    def start(self, network: Network, streams: Streams) -> None:
        super().start(network, streams)
        self.jitter_stream = streams.generator("jitter")
        self.attempts_made = 0
        self.steps_rehearsed = 0
        self.feedback_scale = 1.0
        self.validation_error = math.inf

    def prepare(self, rehearsal: Rehearsal) -> None:
        self._survey(rehearsal)
        network = self._network
        start = checkpoint(network)
        readout = network.coefficients.copy()
        self.feedback_scale, self.validation_error = 1.0, math.inf
        for attempt in range(self.attempts):
            self.attempts_made += 1
            scale = self.feedback_step ** _rung(attempt)
            network.feedback *= scale
            if self._attempt(rehearsal, readout):
                self.feedback_scale = scale
            network.restore(start)
            if self._satisfied():
                break
        network.feedback *= self.feedback_scale
        network.coefficients = readout

    def stops(self, phase: Phase, block: Block) -> Sequence[int]:
        return ()

    def forcing(self, phase: Phase, block: Block) -> Array | None:
        return self._teacher(block) if phase == Phase.TRAIN else None

    def update(self, target: Array) -> None:
        """The weights are already chosen: the train phase only keeps the network in step."""

    def _survey(self, rehearsal: Rehearsal) -> None:
        steps = rehearsal.steps
        stride = math.ceil(len(steps) / _SURVEY)
        values = np.concatenate(
            [
                block.taught[(steps.start - block.start) % stride :: stride].copy()
                for block in rehearsal.blocks(steps)
            ]
        )
        times = np.array(steps[::stride])
        autonomous = len(self._network.input_weights) == 0
        self._cycle = find_cycle(times, values) if self.denoise and autonomous else None
        self._spread = (values if self._cycle is None else self._cycle.at(times)).std(axis=0)

    def _teacher(self, block: Block) -> Array:
        if self._cycle is None:
            return block.taught
        return self._cycle.at(block.start + np.arange(len(block)))

    def _satisfied(self) -> bool:
        return bool(self.validation_error <= self.tolerance * self._spread.mean())

    def _jitter_share(self) -> float:
        # With inputs the fit is seldom exact, and a readout fitted to nearly clean feedback learns
        # to copy it. So it is shown errors as large as those that it has been making.
        if len(self._network.input_weights) and self.validation_error < self._spread.mean():
            return max(self.jitter, self.validation_error / self._spread.mean())
        return self.jitter

    def _attempt(self, rehearsal: Rehearsal, best: Array) -> bool:
        """Try the present feedback. If a readout beats all before it, write it to `best`."""
        network, steps = self._network, rehearsal.steps
        edges = [steps.start + math.ceil(len(steps) * part / _PARTS) for part in range(_PARTS + 1)]
        warm_up = rehearsal.blocks(range(steps.start, edges[_FIT.start]))
        self.steps_rehearsed += sum(len(s.block) for s in rollout(network, warm_up, self._teacher))
        entrained = checkpoint(network)
        checked = [range(*ends) for ends in pairwise(edges[_FIT.start :]) if ends[0] < ends[1]]
        improved = False
        for readout in self._fit(rehearsal, range(edges[_FIT.start], edges[_FIT.stop])):
            network.restore(entrained)
            network.coefficients = readout
            error = self._run_free(rehearsal, checked)
            if error < self.validation_error:
                best[:], self.validation_error, improved = readout, error, True
            if self._satisfied():
                break
        return improved

    def _fit(self, rehearsal: Rehearsal, steps: range) -> Iterator[Array]:
        """Ridge readouts for these steps, from the least penalised to the most.

        The normal equations hold these penalties, and cost far less than `LeastSquares`.
        """
        channels, size = self._network.coefficients.shape
        gram, overlap = np.zeros((size, size), order="F"), np.zeros((size, channels))
        jitter, gaps = self._jitter_share() * self._spread, Gaps()

        def jittered(block: Block) -> Array:
            teacher = self._teacher(block)
            return teacher + jitter * self.jitter_stream.standard_normal(teacher.shape)

        for block, _, read in rollout(self._network, rehearsal.blocks(steps), jittered, True):
            self.steps_rehearsed += len(block)
            elapsed = block.start - steps.start + np.arange(len(block))
            used = (elapsed % self.every == 0) & block.counts
            rates = np.ones((used.sum(), size))  # any last column is the intercept's
            rates[:, : self._network.readout.shape[1]] = np.asarray(read)[used]
            if len(rates):
                gram = scipy.linalg.blas.dsyrk(1.0, rates.T, beta=1.0, c=gram, overwrite_c=True)
                overlap += rates.T @ (targets := self._teacher(block)[used])
                if block.held is not None:
                    gaps.add(rates, targets, block.held[used])
        for penalty in _PENALTIES:
            penalised = gram.copy(order="F")
            penalised[np.diag_indices(size)] += penalty * gram.trace() / size
            try:
                factor = scipy.linalg.cho_factor(penalised, overwrite_a=True, check_finite=False)
            except np.linalg.LinAlgError:  # a silent or diverged network, or too small an α
                continue
            weights = scipy.linalg.cho_solve(factor, overlap, check_finite=False)
            if gaps:
                square = np.triu(factor[0])
                projection = gaps.bridged(square, square @ weights)
                weights = scipy.linalg.solve_triangular(square, projection, check_finite=False)
            yield weights.T

    def _run_free(self, rehearsal: Rehearsal, parts: list[range]) -> float:
        """The MAE of the worst part, or infinity as soon as that cannot be the best so far."""
        worst = 0.0
        for part in parts:
            error = 0.0
            for block, outputs, _ in rollout(self._network, rehearsal.blocks(part)):
                self.steps_rehearsed += len(block)
                errors = np.abs(outputs - self._teacher(block))
                if block.held is not None:
                    errors[:, : block.held.shape[1]][block.held] = 0
                errors = errors[block.counts]
                error += float(errors.mean(axis=1).sum()) / len(part)
                if not error < self.validation_error:
                    return math.inf
            worst = max(worst, error)
        return worst

    def scores(self) -> dict[str, float]:
        return {
            "attempts": self.attempts_made,
            "feedback_scale": self.feedback_scale,
            "validation_mae": self.validation_error,
            "rehearsal_cost": self.steps_rehearsed / max(self.steps_trained, 1),
        }

    def check_signal(self, signal: Signal) -> None:
        if 0 < len(signal.phases.train) < _PARTS:
            raise InputError(
                f"duration.train={len(signal.phases.train) * signal.dt:g} is too short for "
                f"learner=robust to fit and check. Use at least {_PARTS * signal.dt:g}."
            )
        signal.check_rehearsal("robust")

    def cost(self, network: Network) -> Cost:
        size = self._units_read(network)
        held, step = network.cost(Ports(1), stored=size == network.size)
        return Cost(2 * held + 8.0 * size * (3 * size + 2 * BLOCK), 3 * step)


def _rung(attempt: int) -> int:
    """0, 1, −1, 2, −2, and then only upwards, since strong chaos takes strong feedback."""
    return (0, 1, -1, 2, -2)[attempt] if attempt < 5 else attempt - 2
