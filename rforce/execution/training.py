"""Trials that differ only in the damage of their test share one training, kept in the store."""

import copy
import json
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import filelock
import numpy as np

from rforce.arrays import Arrays, under
from rforce.files.archive import is_intact
from rforce.learners.base import Learner
from rforce.model.file import SavedModel
from rforce.networks.base import Network
from rforce.planning.trial import Trial
from rforce.signals import Phase
from rforce.simulation.loop import Observer, simulate
from rforce.simulation.outcome import Outcome
from rforce.state import Stateful
from rforce.streams import Streams
from rforce.targets.base import Signal

TRAINED = "trained.npz"


class SharedTraining:
    """Takes the place of `simulate`: it trains or takes over a training, damages, and tests.

    Args:
        trial: one with a `training` id.
        path: where the training is kept, or None to keep nothing.
        capture: gives the trial's model as it is now.
        clock: gives the trial's processor time so far.
        is_watched: whether a probe must see the training, which then cannot be skipped.
    """

    def __init__(
        self,
        trial: Trial,
        path: Path | None,
        capture: Callable[[], SavedModel],
        clock: Callable[[], float],
        is_watched: bool,
    ) -> None:
        self._trial, self._path, self._is_watched = trial, path, is_watched
        self._capture, self._clock = capture, clock
        self._taken_over: Arrays = {}
        self.intact: SavedModel | None = None
        """The model just before any damage."""

    def __call__(
        self, network: Network, learner: Learner, signal: Signal, observers: Sequence[Observer]
    ) -> bool:
        path = self._path if signal.phases.train else None
        scoring: list[Stateful] = [each for each in observers if isinstance(each, Stateful)]
        # Other workers wait here for the one that trains.
        with filelock.FileLock(f"{path}.lock") if path else nullcontext():
            if path and not self._is_watched and is_intact(path):
                self._take_over(SavedModel.read(path), network, learner, scoring)
            elif not simulate(network, learner, signal, observers, (Phase.SETTLE, Phase.TRAIN)):
                return False
            elif path:
                self._keep(path, learner, scoring, signal.output_count)
        if any(self._trial.damage):
            self.intact = copy.deepcopy(self._capture())
            self.intact.header.step = signal.phases.test.start
            self._trial.damage.apply(network, Streams(self._trial.seed))
        return simulate(network, learner, signal, observers, (Phase.TEST,))

    def complete(self, outcome: Outcome) -> None:
        """Add what a training that was taken over had found, and the time that it took."""
        if kept := self._taken_over:
            scores: dict[str, Any] = json.loads(str(kept["scores"]))
            outcome.scores = scores | outcome.scores
            errors = under(kept, "errors.")
            outcome.arrays["channels"] |= errors
            outcome.scores |= {name: float(each.mean()) for name, each in errors.items()}
            outcome.scores["seconds"] += float(kept["seconds"])
            outcome.arrays["task"] = under(kept, "arrays.") | outcome.arrays["task"]

    def _keep(self, path: Path, learner: Learner, scoring: list[Stateful], channels: int) -> None:
        scores = json.dumps(learner.scores(), default=float)
        kept = {"scores": np.asarray(scores), "seconds": np.asarray(self._clock())}
        kept |= {f"arrays.{key}": value for key, value in learner.arrays().items()}
        kept |= {f"errors.{key}": value[:channels] for key, value in learner.train_errors().items()}
        for place, observer in enumerate(scoring):
            kept |= {f"{place}.{key}": value for key, value in observer.snapshot().items()}
        model = self._capture()
        model.arrays |= {f"training.{key}": value for key, value in kept.items()}
        model.write(path)

    def _take_over(
        self, model: SavedModel, network: Network, learner: Learner, scoring: Sequence[Stateful]
    ) -> None:
        model.restore(network, self._trial.make_parts().initializer.blank(network.size), learner)
        self._taken_over = under(model.arrays, "training.")
        for place, observer in enumerate(scoring):
            observer.restore(under(self._taken_over, f"{place}."))
