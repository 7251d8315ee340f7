"""Trials that differ only in the damage of their test share one training, kept in the store."""

import copy
import json
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import filelock
import numpy as np

from rforce.arrays import under
from rforce.files.archive import as_json, is_intact, read_archive
from rforce.learners.base import Learner
from rforce.model.file import SavedModel
from rforce.networks.base import Network
from rforce.planning.trial import Trial
from rforce.signals import Phase
from rforce.simulation.loop import Observer, simulate
from rforce.simulation.outcome import Learned
from rforce.state import Stateful
from rforce.streams import Streams
from rforce.targets.base import Signal

TRAINED = "trained.npz"


def kept_choice(path: Path) -> dict[str, float] | None:
    """The settings that the learner chose for a kept training, so as not to choose them again."""
    found = read_archive(path, "training.chosen.") if is_intact(path) else {}
    return {key: value.item() for key, value in found.items()} or None


class SharedTraining:
    """A `Course` that trains or takes over a training, damages, and tests.

    Args:
        trial: one with a `training` id.
        path: where the training is kept, or None to keep nothing.
        capture: gives the trial's model as it is now.
        clock: gives the trial's processor time so far.
        is_watched: whether a probe must see the training, which then cannot be skipped.
        chosen: the settings that the learner chose.
    """

    def __init__(
        self,
        trial: Trial,
        path: Path | None,
        capture: Callable[[], SavedModel],
        clock: Callable[[], float],
        is_watched: bool,
        chosen: dict[str, float],
    ) -> None:
        self._trial, self._path, self._is_watched = trial, path, is_watched
        self._capture, self._clock, self._chosen = capture, clock, chosen
        self.seconds_saved = 0.0
        """The time that a training which was taken over had taken."""
        self.intact: SavedModel | None = None
        """The model just before any damage."""

    def __call__(
        self, network: Network, learner: Learner, signal: Signal, observers: Sequence[Observer]
    ) -> tuple[bool, Learned]:
        path = self._path if signal.phases.train else None
        scoring: list[Stateful] = [each for each in observers if isinstance(each, Stateful)]
        # Other workers wait here for the one that trains.
        with filelock.FileLock(f"{path}.lock") if path else nullcontext():
            if path and not self._is_watched and is_intact(path):
                learned = self._take_over(SavedModel.read(path), network, learner, scoring)
            else:
                finite = simulate(network, learner, signal, observers, (Phase.SETTLE, Phase.TRAIN))
                learned = Learned.by(learner)
                if not finite:
                    return False, learned
                if path:
                    self._keep(path, learned, scoring)
        if any(self._trial.damage):
            self.intact = copy.deepcopy(self._capture())
            self.intact.header.step = signal.phases.test.start
            self._trial.damage.apply(network, Streams(self._trial.seed))
        return simulate(network, learner, signal, observers, (Phase.TEST,)), learned

    def _keep(self, path: Path, learned: Learned, scoring: list[Stateful]) -> None:
        groups: dict[str, dict[str, Any]] = {
            "": {"scores": as_json(learned.scores), "seconds": self._clock()},
            "arrays.": learned.arrays,
            "errors.": learned.errors,
            "chosen.": self._chosen,
        }
        groups |= {f"{place}.": observer.snapshot() for place, observer in enumerate(scoring)}
        model = self._capture()
        for prefix, group in groups.items():
            model.arrays |= {f"training.{prefix}{key}": np.asarray(group[key]) for key in group}
        model.write(path)

    def _take_over(
        self, model: SavedModel, network: Network, learner: Learner, scoring: Sequence[Stateful]
    ) -> Learned:
        model.restore(network, self._trial.make_parts().initializer.blank(network.size), learner)
        kept = under(model.arrays, "training.")
        for place, observer in enumerate(scoring):
            observer.restore(under(kept, f"{place}."))
        self.seconds_saved = float(kept["seconds"])
        scores = json.loads(str(kept["scores"]))
        return Learned(scores, under(kept, "arrays."), under(kept, "errors."))
