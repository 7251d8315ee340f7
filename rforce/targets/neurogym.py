"""The supervised tasks of NeuroGym, which is an extra."""

import math
import warnings
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from rforce.arrays import Array
from rforce.errors import InputError, suggestion
from rforce.preparation import Choice
from rforce.streams import Streams
from rforce.targets.behaviour import find_choice, foreign_labels
from rforce.targets.drawn import DrawnTarget, Layout
from rforce.targets.trials import Batch

_SURVEYED = 256
"""The trials, of no seed's training or test, from which a task's layout is taken."""


class NeuroGym(DrawnTarget):
    """A task of NeuroGym. The inputs are its observations, and the target is its right action.

    Discrete actions have an output each, which is 1 while that action is right and else 0.
    """

    task: str = "PerceptualDecisionMaking-v0"
    """Its name in NeuroGym."""
    evidence: str | None = None
    """The field of its trials that holds the stimulus's strength. By default `coh`, if any."""

    numerics_version = 2

    def environment(self) -> Any:
        """A fresh one. Override this to give it arguments, or to use a task of your own."""
        import neurogym

        names = neurogym.envs.registration.all_envs(collections=True)
        if self.task not in names:
            raise InputError(
                f"target.task={self.task}: NeuroGym has no such task."
                f"{suggestion(self.task, names)}\nTasks: {', '.join(names)}."
            )
        return neurogym.make(self.task)

    def data_files(self) -> list[Path]:
        """The file with NeuroGym's version, since another may draw other trials."""
        found = {name: find_spec(name) for name in ("neurogym", "torch")}
        if not (found["neurogym"] and found["torch"]):  # it imports torch, but does not require it
            raise InputError("target=neurogym needs its extra: pip install '.[neurogym]'.")
        return [Path(str(found["neurogym"].origin))]

    def _make(self) -> Any:
        with warnings.catch_warnings(action="ignore"):  # Gymnasium's, about NeuroGym's metadata
            return self.environment()

    def _trials(self, rng: np.random.Generator, count: int) -> Batch:
        """From a fresh environment, since some carry a schedule from one trial to the next."""
        trials, fields = [], []
        with warnings.catch_warnings(action="ignore"):  # of Gymnasium's, about NeuroGym's wrappers
            environment = self._make()
            environment.seed(int(rng.integers(2**32)))
            if hasattr(environment.unwrapped, "new_block"):  # its first was drawn before the seed
                environment.unwrapped.new_block()
            new_trial, actions = environment.new_trial, getattr(environment.action_space, "n", None)
            for _ in range(count):
                fields.append({k: v for k, v in (new_trial() or {}).items() if np.isscalar(v)})
                seen, right = environment.unwrapped.ob, environment.unwrapped.gt
                target = np.eye(actions)[right] if actions else _rows(right)
                trials.append((_rows(seen), target, np.ones(len(seen), dtype=bool)))
        batch = Batch.of(trials, fields)
        return batch._replace(labels=foreign_labels(batch.labels))

    @cached_property
    def _survey(self) -> Batch:
        self.data_files()
        try:
            survey, again = (
                self._trials(Streams(0).generator("survey"), count)
                for count in (_SURVEYED, self.drawn_at_once)
            )
        except (AttributeError, TypeError, IndexError) as error:
            raise InputError(
                f"target.task={self.task} gives no trials with a right action at each step, which "
                f"supervised learning needs ({type(error).__name__}: {error})."
            ) from error
        if not np.array_equal(survey.take(np.arange(self.drawn_at_once)).inputs, again.inputs):
            raise InputError(
                f"target.task={self.task} gives other trials each time, even after its seed is "
                "set. Draw everything from its `rng`."
            )
        return survey

    @cached_property
    def _choice(self) -> Choice | None:
        """The response with which trials end. A timing task has none."""
        _, target, counted, lengths, _ = self._survey
        found = find_choice(target, counted, lengths)
        if not (found and found.window[1] == 1 and hasattr(self._make().action_space, "n")):
            return None
        # A task may hold its answer from the start, before any network could know it.
        first = min(found.window[0], math.ceil(lengths.min() / 4))
        # Without a go cue it is best to fixate to the end, so that counts only where it is right.
        may_fixate = any(option[0] for option in found.options)
        options = np.eye(target.shape[2])[0 if may_fixate else 1 :]
        return Choice(tuple(map(tuple, options.tolist())), (first, 1))

    @cached_property
    def _strength(self) -> tuple[str | None, int | None]:
        """The field with the evidence and, if that has no sign, the answer that counts as +."""
        survey, choice = self._survey, self._choice
        numeric = [name for name, own in survey.labels.items() if own.dtype.kind in "iuf"]
        if self.evidence and self.evidence not in numeric:
            raise InputError(
                f"target.evidence={self.evidence}: the trials of {self.task} have no such number. "
                f"They have: {', '.join(numeric) or 'none'}."
            )
        name = self.evidence or "coh"
        if not choice or name not in numeric:
            return None, None
        answers = choice.made(survey.target, survey.lengths)
        # A frequency or an angle is never negative either, but there its value tells the answer.
        sides = [survey.labels[name][answers == each] for each in np.unique(answers)]
        is_unsigned = len(sides) == 2 and min(map(np.min, sides)) >= 0 and _overlap(*sides)
        return name, int(answers.max()) if is_unsigned else None

    def layout(self) -> Layout:
        inputs, target, *_ = self._survey
        self._strength  # noqa: B018  (refuses a field that is not there)
        names = tuple(f"action_{index}" for index in range(target.shape[2]))
        input_names = tuple(f"inputs_{index + 1}" for index in range(inputs.shape[2]))
        return Layout(names, input_names, self._choice, self._make().unwrapped.dt / 1000)

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        batch, (name, positive) = self._trials(rng, count), self._strength
        batch.labels["condition"] = np.ones(count, dtype=int)
        if self._choice:
            answers = self._choice.made(batch.target, batch.lengths)
            batch.labels.update(answer=answers, condition=answers + 1)
            if name:
                signs = 1 if positive is None else np.where(answers == positive, 1, -1)
                batch.labels["evidence"] = signs * batch.labels[name] + 0.0  # never −0
        return batch


def _rows(values: Array) -> Array:
    return values.reshape(len(values), -1).astype(np.float64)


def _overlap(one: Array, other: Array) -> bool:
    """Whether each one's median lies inside the other's range."""
    return all(a.min() < np.median(b) < a.max() for a, b in ((one, other), (other, one)))
