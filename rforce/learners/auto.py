"""Ridge regression on a network whose settings are chosen by validation."""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.errors import InputError
from rforce.initializers.base import Wiring
from rforce.learners import validation
from rforce.learners.base import Rehearsal
from rforce.learners.least_squares import LeastSquares, predictions
from rforce.learners.ridge import Ridge
from rforce.networks.base import Network, Ports
from rforce.networks.capabilities import RateDynamics
from rforce.networks.forcing import checkpoint, drive
from rforce.part import Cost, Count
from rforce.streams import Streams
from rforce.targets import rhythm
from rforce.targets.base import Signal
from rforce.targets.chaos import VALID_ERROR

Key = Literal[
    "g", "network.tau", "network.feedback_gain", "network.input_gain", "network.bias",
    "learner.alpha", "learner.washout",
]  # fmt: skip


class _Shape(NamedTuple):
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
_MEMORYLESS = (_Shape(1, 0, 0.15, 1), _Shape(1, 0, 0.5, 1), _Shape(1, 0, 1.3, 1.2))
_WITH_MEMORY = (
    _Shape(1, 0.4, 0.3, 1),
    _Shape(1, 0.9, 0.15, 0.5),
    _Shape(1, 0.25, 1.3, 1),
    _Shape(0.4, 0.5, 0.4, 1),
    _Shape(0.6, 0.9, 0.8, 1),
    _Shape(0.25, 1.0, 1.0, 1),
)
_MOVES = {"gain": 2.0, "g": 1.35, "leak": 1.6, "bias": 1.7, "feedback": 2.5}
"""The factors by which the best candidate so far is varied."""
_USUAL_PERIOD = 60
"""In steps. On a slower signal, the candidates with memory are slowed to match."""
_PENALTIES = 10.0 ** np.arange(-26, 4)
_EXACT = 1e-9
"""A free run's error, in standard deviations, at which the search stops."""
_FEWEST_STEPS = 20
CANDIDATES = 22
_STARTS = 12


class Auto(Ridge):
    """Ridge regression, with the settings that you leave open chosen by validation.

    Each candidate is fitted to the first four fifths of the train phase and runs free on the
    last fifth. The best is then trained on all of it, exactly as `learner=ridge` would be.
    """

    every: Count = 1
    """The steps between the samples that the readout is fitted to."""
    intercept: bool = True
    """Give the readout a constant term."""
    choose: tuple[Key, ...] = get_args(Key)
    """The keys to choose. Any that you set are taken off this list."""

    numerics_version = 1
    needs = RateDynamics

    def open_keys(self) -> tuple[str, ...]:
        return self.choose

    def leave_alone(self, keys: set[str]) -> None:
        self.choose = tuple(key for key in self.choose if key not in keys)

    def choose_settings(
        self,
        network: Network,
        g: float,
        wire: Callable[[float], Wiring],
        ports: Ports,
        rehearsal: Rehearsal,
        streams: Streams,
    ) -> dict[str, float]:
        task = _Task(rehearsal, self)
        given: dict[str, Any] = {f"network.{k}": v for k, v in network.settings().items()}
        wire = lru_cache(2)(wire)
        tried: dict[tuple[float, ...], _Result] = {}

        def attempt(shape: _Shape) -> None:
            own = task.settings(shape, network.dt)
            settings: dict[str, float] = {key: own[key] for key in own if key in self.choose}
            if (known := tuple(settings.values())) not in tried:
                values = given | {"g": g} | settings
                twin = type(network)(**{k: values[f"network.{k}"] for k in network.settings()})
                twin.connect(wire(values["g"]), ports, streams)
                rival = min(tried.values(), default=None)
                tried[known] = _Result(*task.validate(twin, rival), shape, settings)

        with np.errstate(all="ignore"):  # a candidate may diverge
            for shape in itertools.chain(task.first_shapes(), _refinements(tried)):
                attempt(shape)
                if len(tried) >= CANDIDATES or task.is_solved_by(min(tried.values())):
                    break
        best = min(tried.values())
        own = {"learner.alpha": task.for_all_steps(best.alpha), "learner.washout": task.washout}
        chosen = best.settings | {key: own[key] for key in own if key in self.choose}
        self._scores = {"candidates": len(tried), **best.scores, **task.baseline()}
        return chosen

    def scores(self) -> dict[str, float]:
        return getattr(self, "_scores", {})

    def check_signal(self, signal: Signal) -> None:
        steps = len(signal.phases.train)
        fewest = math.ceil(_FEWEST_STEPS * self.every + 1.25 * self.washout)
        if 0 < steps < fewest:
            raise InputError(
                f"learner=auto needs {fewest} steps of training to fit and validate, and has "
                f"{steps}. Use a longer record or duration.train, or a shorter learner.washout."
            )
        if signal.closes_loop:
            raise InputError(
                "learner=auto cannot validate a task whose input is replaced by the output in the "
                "test phase. Use target.mode=driven, or target=chaotic target.system=mackey_glass."
            )

    def cost(self, network: Network) -> Cost:
        memory, seconds = super().cost(network)
        return Cost(3 * memory, (CANDIDATES + 1) * 2 * seconds)


class _Result(NamedTuple):
    loss: float
    error: float
    """The RMS relative error on the validation steps: of the free run, or of one step ahead."""
    alpha: float
    scores: dict[str, float]
    shape: _Shape
    settings: dict[str, float]

    def __lt__(self, other: tuple) -> bool:
        return self[:2] < other[:2]


def _refinements(tried: dict[tuple[float, ...], _Result]) -> Iterator[_Shape]:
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


class _Task:
    """The train phase, as a test of candidates."""

    def __init__(self, rehearsal: Rehearsal, learner: Auto) -> None:
        self._source, self._learner = rehearsal.block, learner
        steps, period = rehearsal.steps, rehearsal.period_steps
        self._fit, self._held_out = validation.split(steps)
        if period:  # more repeats add nothing to a fit, but an instability takes many to show
            self._fit = self._fit[: max(3000, math.ceil(4 * period), 2 * learner.washout)]
            self._held_out = steps[len(self._fit) :][: max(3000, math.ceil(8 * period))]
        self._steps = steps
        survey = rehearsal.block(steps[: 2**15])
        self._spread = validation.spread_of(survey.taught)
        self._constant = np.median(survey.target[: len(self._fit)], axis=0)
        self._driven = survey.inputs.values.shape[1] > 0
        self._ahead = rehearsal.horizon is not None
        self._input_spread = validation.spread_of(survey.inputs.values)
        # Any forecast of a record is lost sooner or later. A cycle or a response must last.
        self._forecasts = not (period or self._driven)
        self._starts = validation.starts(self._held_out, _STARTS if self._forecasts else 1, 0.8)
        self._pace = min(1, _USUAL_PERIOD / rhythm.typical_period(survey.target, looped=False))
        self.washout = learner.washout
        if "learner.washout" in learner.choose:
            self.washout = min(round(200 / self._pace), len(self._fit) // 8)

    def for_all_steps(self, alpha: float) -> float:
        """The penalty that weighs as much against the whole train phase as against the fit."""
        ratio = (len(self._steps) - self.washout) / (len(self._fit) - self.washout)
        return float(f"{alpha * ratio:.2g}")

    def is_solved_by(self, result: _Result) -> bool:
        return not self._forecasts and result.error < _EXACT

    def first_shapes(self) -> Iterator[_Shape]:
        slowed = [shape._replace(leak=shape.leak * self._pace) for shape in _WITH_MEMORY]
        if self._driven:
            yield from (_MEMORYLESS[1], *_WITH_MEMORY)
            yield from (shape._replace(feedback=shape.gain) for shape in slowed[2:])
        else:
            yield from (*_MEMORYLESS, *_WITH_MEMORY[:3])
        yield from slowed[3:]

    def settings(self, shape: _Shape, dt: float) -> dict[str, float]:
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

    def validate(
        self, network: Network, rival: _Result | None
    ) -> tuple[float, float, float, dict[str, float]]:
        """The loss, the error, the penalty and the scores of this network's best readout."""
        learner = self._learner
        alphas = _PENALTIES if "learner.alpha" in learner.choose else np.array([learner.alpha])
        samples = LeastSquares(*network.readout.shape[::-1], learner.intercept)
        for block, rates in self._driven_rates(network, self._fit):
            elapsed = block.start - self._fit.start + np.arange(len(block))
            used = (elapsed >= self.washout) & ((elapsed + 1) % learner.every == 0)
            samples.add(rates[used], block.taught[used])
        readouts = samples.solve_each(alphas)
        errors, moments = self._one_step_errors(network, readouts)
        least = int(np.argmin(errors))
        best = (math.inf, math.inf, float(alphas[least]), {"validation_error": math.inf})
        if (
            rival
            and rival.scores.get("validation_to_end", 0) > 0.8
            and errors[least] > 5 * rival.error
        ):
            return best  # long runs are dear, and these cannot be the best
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

    def _driven_rates(self, network: Network, steps: range) -> Iterator[tuple]:
        for block in validation.blocks(self._source, steps):
            rates = np.empty((len(block), network.readout.shape[1]))
            drive(network, block.inputs, block.taught, rates)
            yield block, rates

    def _one_step_errors(
        self, network: Network, readouts: list[Array]
    ) -> tuple[Array, dict[int, Arrays]]:
        """Each readout's error with the target fed back, and the network at each start."""
        squares, moments = np.zeros(len(readouts)), {}
        stacked = np.concatenate(readouts)
        edges = [*self._starts, self._held_out.stop]
        for start, stop in itertools.pairwise(edges):
            moments[start] = checkpoint(network)
            for block, rates in self._driven_rates(network, range(start, stop)):
                each = np.split(predictions(stacked, rates), len(readouts), axis=1)
                squares += [
                    np.square(self._errors(outputs, block.target)).sum() for outputs in each
                ]
        return np.nan_to_num(np.sqrt(squares / len(self._held_out)), nan=math.inf), moments

    def _errors(self, outputs: Array, target: Array) -> Array:
        return validation.relative_errors(outputs, target, self._spread)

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
            errors = validation.errors_while_valid(
                network, self._source, self._ahead_of(start), self._spread
            )
            to_end.append(len(errors) == len(self._ahead_of(start)))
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
        for block, outputs in validation.free_run(network, self._source, self._held_out, 128):
            square += np.square(self._errors(outputs, block.target)).sum() / len(self._held_out)
            if not math.sqrt(square) <= bound:
                return math.inf
        return math.sqrt(square)

    def baseline(self) -> dict[str, float]:
        """The same validation score for holding the last value, or for the best constant."""
        if not self._forecasts:
            squares = np.zeros(2)
            for block in validation.blocks(self._source, self._held_out):
                guesses = self._constant[None], block.inputs.values
                for place, guess in enumerate(guesses[: 1 + self._ahead]):
                    squares[place] += np.square(self._errors(guess, block.target)).sum()
            square = squares[: 1 + self._ahead].min() / len(self._held_out)
            return {"validation_baseline_error": math.sqrt(square)}
        lengths = []
        for start in self._starts:
            target = self._source(range(start - 1, self._ahead_of(start).stop)).target
            lengths.append(validation.valid_length(self._errors(target[:1], target[1:])))
        return {"validation_baseline_steps": float(np.mean(lengths))}
