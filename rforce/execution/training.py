"""Trials that differ only in the damage of their test share one training, kept in the store."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from rforce.arrays import under
from rforce.execution.store import taking_turns
from rforce.files.archive import as_json, is_intact, read_archive
from rforce.model.file import SavedModel
from rforce.simulation.loop import Observer
from rforce.simulation.scores import Learned
from rforce.state import Stateful
from rforce.training import Training

TRAINED = "trained.npz"


def kept_choice(path: Path) -> dict[str, float] | None:
    """The settings that the learner chose for a kept training, so as not to choose them again."""
    found = read_archive(path, "training.chosen.") if is_intact(path) else {}
    return {key: value.item() for key, value in found.items()} or None


class SharedTraining:
    """Stands in for `Training.learn`: trains and keeps the result, or takes over a kept one.

    Args:
        path: where the training is kept.
        clock: gives the trial's processor time so far.
        is_watched: whether a probe must see the training, which then cannot be skipped.
    """

    def __init__(
        self, training: Training, path: Path, clock: Callable[[], float], is_watched: bool
    ) -> None:
        self._training, self._path, self._clock, self._is_watched = (
            training,
            path,
            clock,
            is_watched,
        )
        self.seconds_saved = 0.0
        """The time that a training which was taken over had taken."""

    def __call__(self, observers: Sequence[Observer]) -> tuple[bool, Learned]:
        scoring: list[Stateful] = [each for each in observers if isinstance(each, Stateful)]
        with taking_turns(Path(f"{self._path}.lock")):  # other workers wait for the one that trains
            if not self._is_watched and is_intact(self._path):
                return True, self._take_over(SavedModel.read(self._path), scoring)
            finite, learned = self._training.learn(observers)
            if finite:
                self._keep(learned, scoring)
            return finite, learned

    def _keep(self, learned: Learned, scoring: list[Stateful]) -> None:
        groups: dict[str, dict[str, Any]] = {
            "": {"scores": as_json(learned.scores), "seconds": self._clock()},
            "arrays.": learned.arrays,
            "errors.": learned.errors,
            "chosen.": self._training.chosen,
        }
        groups |= {f"{place}.": observer.snapshot() for place, observer in enumerate(scoring)}
        model = self._training.model()
        for prefix, group in groups.items():
            model.arrays |= {f"training.{prefix}{key}": np.asarray(group[key]) for key in group}
        model.write(self._path)

    def _take_over(self, model: SavedModel, scoring: Sequence[Stateful]) -> Learned:
        setup, initializer = self._training.setup, self._training.recipe.parts.initializer
        model.restore(setup.network, initializer.blank(setup.network.size), setup.learner)
        kept = under(model.arrays, "training.")
        for place, observer in enumerate(scoring):
            observer.restore(under(kept, f"{place}."))
        self.seconds_saved = float(kept["seconds"])
        scores = json.loads(str(kept["scores"]))
        return Learned(scores, under(kept, "arrays."), under(kept, "errors."))
