"""The networks that `learner=auto` tries, and how each is scored inside the train phase."""

import copy
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.learners.base import Rehearsal
from rforce.learners.denoising import fit_through_filter, is_a_map
from rforce.learners.least_squares import LeastSquares, predictions
from rforce.learners.ridge import Ridge
from rforce.networks.base import Network
from rforce.networks.forecaster import MOST_CHANNELS, SteadiedLoop
from rforce.networks.rollout import checkpoint, drive, rollout, taught
from rforce.signals import Block, stretches
from rforce.targets import forecasts, rhythm
from rforce.targets.chaos import VALID_ERROR


class Shape(NamedTuple):
    """A candidate, in terms that do not depend on the task's units."""

    leak: float
    """dt/τ."""
    g: float
    gain: float
    """On the inputs or, without any, on the feedback, for a signal of unit variance."""
    bias: float
    feedback: float = 0.0
    """The gain on the feedback, for a task with inputs."""


# Without recurrence, a network is best when the whole state is seen and is clean. Noisy or
# partial observations need memory.
_MEMORYLESS = (Shape(1, 0, 0.15, 1), Shape(1, 0, 0.5, 1), Shape(1, 0, 1.3, 1.2))
FILTERED = _MEMORYLESS[2]
"""The shape that is fitted through a Kalman filter."""
_WITH_MEMORY = (
    Shape(1, 0.4, 0.3, 1),
    Shape(1, 0.9, 0.15, 0.5),
    Shape(1, 0.25, 1.3, 1),
    Shape(0.4, 0.5, 0.4, 1),
    Shape(0.6, 0.9, 0.8, 1),
    Shape(0.25, 1.0, 1.0, 1),
)
_MOVES = {"gain": 2.0, "g": 1.35, "leak": 1.6, "bias": 1.7, "feedback": 2.5}
"""The factors by which the best candidate so far is varied."""
_USUAL_PERIOD = 60
"""In steps. On a slower signal, the candidates with memory are slowed to match."""
_PENALTIES = 10.0 ** np.arange(-26, 4)
_EXACT = 1e-9
"""A free run's error, in standard deviations, at which the search stops."""
_RISK = 1.2
_NOISY = VALID_ERROR / 2
"""With a larger error one step ahead, it is the noise that ends a forecast, and at random."""
_WORTH_FILTERING = (0.003, 0.4)
"""The errors one step ahead between which there is both noise and something under it."""
_FEWEST_TO_FILTER = 300


Found = tuple[float, float, float, dict[str, float]]
"""The first fields of a `Result`."""


class Result(NamedTuple):
    loss: float
    error: float
    """The RMS relative error on the validation steps: of the free run, or of one step ahead."""
    alpha: float
    scores: dict[str, float]
    shape: Shape
    settings: dict[str, float]

    def __lt__(self, other: tuple) -> bool:
        return self[:2] < other[:2]


def refinements(tried: dict[tuple[float, ...], Result]) -> Iterator[Shape]:
    """Vary one number of the best shape at a time, and go on in a direction while that helps."""
    for power in (1, 0.5):
        for name, move in _MOVES.items():
            before = min(tried.values())
            for factor in (move**power, move**-power):
                while True:
                    best = min(tried.values())
                    value = getattr(best.shape, name) * factor
                    yield best.shape._replace(**{name: min(value, 1) if name == "leak" else value})
                    if min(tried.values()) is best:
                        break
                if best is not before:
                    break


class Validation:
    """The train phase, as a test of candidates."""

    def __init__(self, rehearsal: Rehearsal, learner: Ridge) -> None:
        self._rehearsal, self._learner = rehearsal, learner
        steps, period = rehearsal.steps, rehearsal.period_steps
        self._fit, self._held_out, starts, self._folds = rehearsal.split()
        if period:  # more repeats add nothing to a fit, but an instability takes many to show
            self._fit = self._fit[: max(3000, math.ceil(4 * period), 2 * learner.washout)]
            self._held_out = steps[len(self._fit) :][: max(3000, math.ceil(8 * period))]
        self._steps = steps
        self._forecasts, self._starts = bool(starts), starts or (self._held_out.start,)
        survey = rehearsal.block(steps[: 2**15])
        self._spread = forecasts.spread_of(survey.taught)
        self._scored_spread = forecasts.spread_of(survey.taught, math.inf)  # constants earn nothing
        self._constant = np.median(survey.target[: len(self._fit)], axis=0)
        self._driven = survey.inputs.values.shape[1] > 0
        self._input_spread = forecasts.spread_of(survey.inputs.values)
        self._pace = min(1, _USUAL_PERIOD / rhythm.typical_period(survey.target, looped=False))
        self.washout = learner.washout
        if "learner.washout" in learner.open_keys():
            self.washout = min(round(200 / self._pace), len(self._fit) // 8)

    def for_all_steps(self, alpha: float) -> float:
        """The penalty that weighs as much against the whole train phase as against the fit."""
        ratio = (len(self._steps) - self.washout) / (len(self._fit) - self.washout)
        return float(f"{alpha * ratio:.2g}")

    def is_solved_by(self, result: Result) -> bool:
        return not self._forecasts and result.error < _EXACT

    def first_shapes(self) -> Iterator[Shape]:
        slowed = [shape._replace(leak=shape.leak * self._pace) for shape in _WITH_MEMORY]
        if self._driven:
            yield from (_MEMORYLESS[1], *_WITH_MEMORY)
            if not self._folds:  # with the true past as an input, feedback has nothing to add
                yield from (shape._replace(feedback=shape.gain) for shape in slowed[2:])
        else:
            yield from (*_MEMORYLESS, *_WITH_MEMORY[:3])
        yield from slowed[3:]

    def settings(self, shape: Shape, dt: float) -> dict[str, float]:
        feedback = shape.feedback if self._driven else shape.gain
        values = {
            "g": shape.g,
            "network.feedback_gain": feedback / np.sqrt(np.mean(self._spread**2)),
            "network.bias": shape.bias,
        }
        if self._driven:
            values["network.input_gain"] = shape.gain / np.linalg.norm(self._input_spread)
        # Two digits are enough, and make overrides that are easy to read.
        tau = float(f"{dt * float(f'{1 / shape.leak:.2g}'):.12g}")
        return {key: float(f"{value:.2g}") for key, value in values.items()} | {"network.tau": tau}

    def is_worth_filtering(self, tried: Iterable[Result]) -> bool:
        """Whether the record looks like a system's whole state with noise: memory helps little."""
        errors = {result.shape: result.error for result in tried}
        least = min(errors.values())
        without = min(errors.get(shape, math.inf) for shape in _MEMORYLESS)
        is_small = len(self._spread) == len(self._constant) <= MOST_CHANNELS
        is_noisy = _WORTH_FILTERING[0] < least < _WORTH_FILTERING[1] and without < 2.5 * least
        return is_small and is_noisy and len(self._fit) >= _FEWEST_TO_FILTER

    def validate_filtered(self, network: Network) -> Found | None:
        """Fit it through the Kalman filter, if it can be, and leave it at the held-out steps."""
        if not is_a_map(network):
            return None
        block = self._rehearsal.block(self._fit)
        loop = SteadiedLoop.around(network, block.target, np.full(len(self._constant), -np.inf))
        loop.noise = fit_through_filter(network, block)[0]
        network.forecaster, readout = loop, network.coefficients
        drive(network, self._rehearsal.blocks(self._fit[-_FEWEST_TO_FILTER:]))
        (error,), moments = self._one_step_errors(
            network, lambda rates: [predictions(readout, rates)[None]]
        )
        loss, scores = self._forecast(network, readout, moments)
        network.restore(moments[self._held_out.start])
        return loss * (error <= _NOISY), float(error), self._learner.alpha, scores

    def refitted(self, network: Network, alpha: float) -> Network:
        """A candidate with its readout for this penalty, at the held-out steps."""
        network.coefficients = self._samples(network, self._fit).solve_each(np.array([alpha]))[0]
        return network

    def validate(self, network: Network, rival: Result | None) -> Found:
        """The loss, the error, the penalty and the scores of this network's best readout."""
        learner = self._learner
        alphas = _PENALTIES if "learner.alpha" in learner.open_keys() else np.array([learner.alpha])
        if self._folds and not network.feedback.any():
            return self._cross_validate(network, alphas)
        samples = self._samples(network, self._fit)
        readouts = samples.solve_each(alphas)
        errors, moments = self._one_step_errors(network, readouts.predictions)
        least = int(np.argmin(errors))
        best = (math.inf, math.inf, float(alphas[least]), {"validation_error": math.inf})
        if (
            rival
            and rival.scores.get("validation_to_end", 0) > 0.8
            and errors[least] > 5 * rival.error
        ):
            return best  # long runs are dear, and these cannot be the best
        if self._forecasts and _NOISY < errors[least] < math.inf:
            is_best = not rival or (0, errors[least]) < rival[:2]
            scores = self._forecast(network, readouts[least], moments)[1] if is_best else {}
            return 0.0, float(errors[least]), float(alphas[least]), scores
        # A heavier penalty than is best for one step often makes the loop more stable.
        heavier = (0, 2, 4, 7) if self._forecasts else (0, 2, 4, 7, 10, 14, 18)
        for place in (least + n for n in heavier[: None if network.feedback.any() else 1]):
            if place >= len(alphas):
                break
            if self._forecasts:
                loss, scores = self._forecast(network, readouts[place], moments)
                error = errors[place]
            else:
                bound = min(best[0], rival.loss if rival else math.inf)
                loss = error = self._follow(network, readouts[place], moments, bound)
                scores = {"validation_error": error}
            if (loss, error) < best[:2]:
                best = (loss, error, float(alphas[place]), scores)
            elif self._forecasts and place > least + 2:
                break
            if scores.get("validation_to_end", 0) > 0.8:
                break
        return best

    def _samples(self, network: Network, steps: range) -> LeastSquares:
        samples = LeastSquares(*network.readout.shape[::-1], self._learner.intercept)
        for block, rates in self._driven_rates(network, steps):
            elapsed = block.start - self._fit.start + np.arange(len(block))
            used = (elapsed >= self.washout) & ((elapsed + 1) % self._learner.every == 0)
            used &= block.counts
            samples.add(rates[used], block.taught[used])
        return samples

    def _cross_validate(self, network: Network, alphas: Array) -> Found:
        """Without a loop, each part of the train phase can be held out in turn.

        That shows how a readout copes with extremes that it has not seen, which one part may not.
        """
        self._samples(network, self._steps[: self.washout])  # only to drive it
        steps = self._steps[self.washout :]
        parts = stretches(steps, math.ceil(len(steps) / self._folds))
        folds, squares = [self._samples(network, part) for part in parts], np.zeros(len(alphas))
        channels = len(self._constant)
        for held_out in folds:
            others, *rest = (fold for fold in folds if fold is not held_out)
            others = copy.deepcopy(others)
            for fold in rest:
                others.merge(fold)
            each = np.array([held_out.squared_errors(w) for w in others.solve_each(alphas)])
            squares += (each / self._spread**2)[:, :channels].mean(axis=1)
        errors = np.nan_to_num(np.sqrt(squares * self._learner.every / len(steps)), nan=math.inf)
        # A penalty under the residual variance allows weights far above 1, which can blow up on a
        # value beyond the range of the training. So it has to be clearly better.
        safe = alphas >= np.minimum(errors**2 * np.mean(self._spread**2), alphas[-1])
        losses = np.where(safe, errors, _RISK * errors)
        # Of the penalties that are about as good as the best, the heaviest is the safest.
        place = np.flatnonzero(losses <= 1.005 * losses.min())[-1]
        loss, error = float(losses[place]), float(errors[place])
        return loss, error, float(alphas[place]), {"validation_error": error}

    def _driven_rates(self, network: Network, steps: range) -> Iterator[tuple]:
        for block, _, rates in rollout(network, self._rehearsal.blocks(steps), taught, True):
            yield block, rates

    def _one_step_errors(
        self, network: Network, predict: Callable[[Array], Iterable[Array]]
    ) -> tuple[Array, dict[int, Arrays]]:
        """Each readout's error with the target fed back, and the network at each start."""
        squares, moments = np.zeros(1), {}
        edges = [*self._starts, self._held_out.stop]
        for start, stop in itertools.pairwise(edges):
            moments[start] = checkpoint(network)
            for block, rates in self._driven_rates(network, range(start, stop)):
                squares = squares + np.hstack([self._squares(z, block) for z in predict(rates)])
        return np.nan_to_num(np.sqrt(squares / len(self._held_out)), nan=math.inf), moments

    def _squares(self, outputs: Array, block: Block) -> Array:
        errors = forecasts.relative_errors(outputs, block, self._scored_spread)
        return np.square(errors).sum(axis=-1)

    def _forecast(
        self, network: Network, readout: Array, moments: dict[int, Arrays]
    ) -> tuple[float, dict[str, float]]:
        """The loss sums the logarithm of the error while it is valid.

        That grows with the valid time, and still tells apart the runs that last to the end.
        """
        loss, lengths, to_end = 0.0, [], []
        for start, moment in moments.items():
            network.restore(moment)
            network.coefficients = readout
            blocks = self._rehearsal.blocks(self._ahead_of(start), forecasts.SHORT_BLOCK)
            errors, lasted = forecasts.valid_errors(network, blocks, self._scored_spread)
            to_end.append(lasted)
            loss += float(np.log(np.maximum(errors, 1e-16) / VALID_ERROR).sum())
            lengths.append(len(errors))
        scores = {"validation_steps": np.mean(lengths), "validation_to_end": np.mean(to_end)}
        return loss, {name: float(value) for name, value in scores.items()}

    def _ahead_of(self, start: int) -> range:
        return range(start, self._held_out.stop)[: math.ceil(len(self._held_out) / 2)]

    def _follow(
        self, network: Network, readout: Array, moments: dict[int, Arrays], bound: float
    ) -> float:
        """The RMS error of one free run, or infinity as soon as that must pass the bound."""
        network.restore(moments[self._held_out.start])
        network.coefficients = readout
        square = 0.0
        for block, outputs, _ in rollout(network, self._rehearsal.blocks(self._held_out, 128)):
            square += float(self._squares(outputs, block)) / len(self._held_out)
            if not math.sqrt(square) <= bound:
                return math.inf
        return math.sqrt(square)

    def baseline(self) -> dict[str, float]:
        """The same validation score for persistence, or for the task's best baseline."""
        rehearsal = self._rehearsal
        if self._forecasts:
            lengths = []
            for start in self._starts:
                last = rehearsal.block(range(start - 1, start)).target
                blocks = rehearsal.blocks(self._ahead_of(start))
                lengths.append(forecasts.persistence_length(last, blocks, self._scored_spread))
            return {"validation_baseline_steps": float(np.mean(lengths))}
        steps = self._steps[self.washout :] if self._folds else self._held_out
        squares = [
            [
                self._squares(guess, block)
                for guess in (self._constant[None], *rehearsal.baselines(block).values())
            ]
            for block in rehearsal.blocks(steps)
        ]
        return {"validation_baseline_error": math.sqrt(np.sum(squares, axis=0).min() / len(steps))}
