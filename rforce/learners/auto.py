"""Ridge regression on a network whose settings are chosen by validation, or a linear path."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, Literal, get_args

import numpy as np

from rforce.errors import InputError
from rforce.initializers.base import Wiring
from rforce.learners import denoising
from rforce.learners.base import Rehearsal
from rforce.learners.candidates import FILTERED, Result, Shape, Validation, refinements
from rforce.learners.ridge import Ridge
from rforce.learners.steadying import carry_over, steady
from rforce.learners.weighing import Weighing
from rforce.networks.base import Network, Ports
from rforce.networks.capabilities import RateDynamics
from rforce.networks.forecaster import MOST_CHANNELS, SteadiedLoop
from rforce.networks.linear_path import LinearPath
from rforce.part import Cost, Count
from rforce.signals import Block, Phase
from rforce.streams import Streams
from rforce.targets.base import Outline, Signal

Key = Literal[
    "g", "network.tau", "network.feedback_gain", "network.input_gain", "network.bias",
    "learner.alpha", "learner.washout", "learner.linear", "learner.filtered",
]  # fmt: skip
_FEWEST_STEPS = 4
_NEARLY_EXACT = 0.02
"""An error one step ahead, in standard deviations, under which a network is always refined."""
_AHEAD = 0.85
"""Otherwise its error must be under this share of the linear path's."""
CANDIDATES = 22
_STEADYING = 80_000
"""About how many steps that takes, with the trainings that give the intervals."""
_CHANNEL_SECONDS = 0.01
"""To fit a channel's linear path."""


class Auto(Ridge):
    """Ridge regression, with the settings that you leave open chosen by validation.

    Each candidate is fitted to the first four fifths of the train phase and runs free on the
    last fifth. The best is then trained on all of it. For a record that runs free, two more kinds
    compete: a network that is fitted through a Kalman filter, and a linear path.
    """

    every: Count = 1
    """The steps between the samples that the readout is fitted to."""
    intercept: bool = True
    """Give the readout a constant term."""
    linear: bool = False
    """Forecast a record by its season, trend and autoregression, in the network's place."""
    filtered: bool = False
    """Fit to, and start from, a Kalman filter's estimate of a noisy record's whole state."""
    choose: tuple[Key, ...] = get_args(Key)
    """The keys to choose. Any that you set are taken off this list."""

    numerics_version = 6
    added_settings = {"linear": False, "filtered": False}
    saved_state = ("information",)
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
        if self.linear:
            return {}
        validation, outline = Validation(rehearsal, self), rehearsal.outline()
        given: dict[str, Any] = {f"network.{k}": v for k, v in network.settings().items()}
        wire = lru_cache(2)(wire)
        tried: dict[tuple[float, ...], Result] = {}

        def own_settings(shape: Shape) -> dict[str, float]:
            return self._open(validation.settings(shape, network.dt))

        def made(settings: dict[str, float]) -> Network:
            values: dict[str, Any] = given | {"g": g} | settings
            twin = type(network)(**{k: values[f"network.{k}"] for k in network.settings()})
            wiring = wire(values["g"])
            if isinstance(wiring.recurrent, np.ndarray) and not wiring.recurrent.any():
                wiring = replace(wiring, recurrent=np.empty((0, 0)))  # so that no step reads it
            twin.connect(wiring, ports, streams)
            return twin

        def attempt(shapes: Iterable[Shape]) -> Result:
            for shape in shapes:
                settings, rival = own_settings(shape), min(tried.values(), default=None)
                if rival and (len(tried) >= CANDIDATES or validation.is_solved_by(rival)):
                    break
                if (known := tuple(settings.values())) not in tried:
                    found = validation.validate(made(settings), rival)
                    tried[known] = Result(*found, shape, settings)
            return min(tried.values())

        with np.errstate(all="ignore"):  # a candidate may diverge
            best, weighing, winner = attempt(validation.first_shapes()), None, None
            if outline and "learner.linear" in self.choose and not self.filtered:
                weighing = Weighing(rehearsal, outline, made(own_settings(FILTERED)))
            is_behind = weighing and best.error > max(_AHEAD * weighing.error, _NEARLY_EXACT)
            may_filter = outline and "learner.filtered" in self.choose
            if self.filtered or (may_filter and validation.is_worth_filtering(tried.values())):
                twin = made(settings := own_settings(FILTERED))
                found = validation.validate_filtered(twin)
                if found and (self.filtered or found[:2] < best[:2]):
                    best, winner = Result(*found, FILTERED, settings), twin
            if not (winner or is_behind):
                best = attempt(refinements(tried))
            is_linear = weighing and not weighing.prefers(
                winner or validation.refitted(made(best.settings), best.alpha)
            )
        self._scores = {"candidates": len(tried), **(weighing.scores if weighing else {})}
        if is_linear:
            return {"learner.linear": 1}
        self._scores |= best.scores | validation.baseline()
        own: dict[str, float] = {"learner.washout": validation.washout}
        if not winner:
            own["learner.alpha"] = validation.for_all_steps(best.alpha)
        if outline:
            own |= {"learner.linear": 0, "learner.filtered": int(bool(winner))}
        return best.settings | self._open(own)

    def _open(self, settings: dict[str, float]) -> dict[str, float]:
        return {key: settings[key] for key in settings if key in self.choose}

    def start(self, network: Network, streams: Streams) -> None:
        super().start(network, streams)
        self._streams, self._is_fresh = streams, False
        if self.filtered:
            self.information = np.zeros((denoising.weight_count(network),) * 2)

    def prepare(self, rehearsal: Rehearsal) -> None:
        network, outline = self.network, rehearsal.outline()
        if not outline or (self.steps_trained and not network.forecaster):
            super().prepare(rehearsal)
            return
        block = rehearsal.block(rehearsal.steps)
        # What was learned from more samples is not replaced by what fewer can tell.
        self._is_fresh = len(block) >= self.steps_trained
        if not self.linear:
            network.forecaster = self._fitted_loop(rehearsal, block, outline)
        elif self._is_fresh:
            network.forecaster = LinearPath.fit(block.observed, block.inputs.values, *outline)

    def _fitted_loop(self, rehearsal: Rehearsal, block: Block, outline: Outline) -> SteadiedLoop:
        network, before = self.network, self.network.coefficients.copy()
        earlier, network.forecaster = network.forecaster, None
        earlier = earlier if isinstance(earlier, SteadiedLoop) else None
        seen = np.vstack([block.target, earlier.extremes]) if earlier else block.target
        loop = SteadiedLoop.around(network, seen, outline.floor)
        if self.filtered:
            known = (earlier.noise, self.information) if earlier else None
            loop.noise, self.information = denoising.fit_through_filter(network, block, known)
        else:
            super().prepare(rehearsal)
            network.coefficients = self.samples.solve()
        if not (block.inputs.values.size or block.hints.size):
            if earlier and not self._is_fresh:
                carry_over(network, loop, block.target, earlier, before)
            else:
                rng = self._streams.generator("steadying")
                steady(network, loop, block.target, self.washout, rng)
        return loop

    def begin_block(self, phase: Phase, block: Block) -> None:
        super().begin_block(phase, block)
        if not (block.start or self._is_fresh) and self.network.forecaster:  # on a new record
            self.network.forecaster.start(block.observed, block.inputs.values)

    def stops(self, phase: Phase, block: Block) -> Sequence[int]:
        return () if self.linear or self.filtered else super().stops(phase, block)

    def finish(self) -> None:
        if not (self.linear or self.filtered):
            super().finish()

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
        signal.check_rehearsal("auto")
        if self.linear and self.filtered:
            raise InputError(
                "learner.linear and learner.filtered are two ways to forecast. Set one."
            )
        if (self.linear or self.filtered) and not signal.outline():
            key = "linear" if self.linear else "filtered"
            raise InputError(f"learner.{key} is for a record that runs free, without a horizon.")
        if self.filtered and (
            signal.input_count or signal.hint_count or signal.output_count > MOST_CHANNELS
        ):
            raise InputError(
                f"learner.filtered takes up to {MOST_CHANNELS} channels, and no inputs or hints."
            )

    def cost(self, network: Network) -> Cost:
        memory, seconds = super().cost(network)
        return Cost(3 * memory, (CANDIDATES + 1) * 2 * seconds)

    def training_cost(self, network: Network, signal: Signal) -> Cost:
        """Steadying takes long runs, however short the record."""
        memory, seconds = self._outputs_cost(network, signal)
        choosing = (CANDIDATES + 1) * len(signal.phases.train) * seconds
        forecasting = _STEADYING * seconds + _CHANNEL_SECONDS * signal.output_count
        return Cost(9 * memory, choosing + forecasting * bool(signal.outline()))
