"""Ridge regression on a network whose settings are chosen by validation."""

import itertools
import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, Literal, get_args

import numpy as np

from rforce.errors import InputError
from rforce.initializers.base import Wiring
from rforce.learners.base import Rehearsal
from rforce.learners.candidates import Result, Shape, Validation, refinements
from rforce.learners.ridge import Ridge
from rforce.networks.base import Network, Ports
from rforce.networks.capabilities import RateDynamics
from rforce.part import Cost, Count
from rforce.streams import Streams
from rforce.targets.base import Signal

Key = Literal[
    "g", "network.tau", "network.feedback_gain", "network.input_gain", "network.bias",
    "learner.alpha", "learner.washout",
]  # fmt: skip
_FEWEST_STEPS = 4
CANDIDATES = 22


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

    numerics_version = 3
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
        validation = Validation(rehearsal, self)
        given: dict[str, Any] = {f"network.{k}": v for k, v in network.settings().items()}
        wire = lru_cache(2)(wire)
        tried: dict[tuple[float, ...], Result] = {}

        def attempt(shape: Shape) -> None:
            own = validation.settings(shape, network.dt)
            settings: dict[str, float] = {key: own[key] for key in own if key in self.choose}
            if (known := tuple(settings.values())) not in tried:
                values: dict[str, Any] = given | {"g": g} | settings
                twin = type(network)(**{k: values[f"network.{k}"] for k in network.settings()})
                twin.connect(wire(values["g"]), ports, streams)
                rival = min(tried.values(), default=None)
                tried[known] = Result(*validation.validate(twin, rival), shape, settings)

        with np.errstate(all="ignore"):  # a candidate may diverge
            for shape in itertools.chain(validation.first_shapes(), refinements(tried)):
                attempt(shape)
                if len(tried) >= CANDIDATES or validation.is_solved_by(min(tried.values())):
                    break
        best = min(tried.values())
        own = {
            "learner.alpha": validation.for_all_steps(best.alpha),
            "learner.washout": validation.washout,
        }
        chosen = best.settings | {key: own[key] for key in own if key in self.choose}
        self._scores = {"candidates": len(tried), **best.scores, **validation.baseline()}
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
        signal.check_rehearsal("auto")

    def cost(self, network: Network) -> Cost:
        memory, seconds = super().cost(network)
        return Cost(3 * memory, (CANDIDATES + 1) * 2 * seconds)
