"""The delayed comparison task of the full-FORCE paper."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from rforce.arrays import Array
from rforce.part import Index
from rforce.targets.episodes import PULSE, during
from rforce.targets.pulse_pairs import PulsePairTarget, Question

_HEIGHTS = 0.125, 1.875
_GAPS = 0.1, 1.0
_EXTRAPOLATION_GAPS = 0.02, 2.0
_EXAMPLE_DIFFERENCES = 1.0, -0.15, -1.0


class DelayedComparison(PulsePairTarget):
    """Respond upward if the first of two pulses was the higher, and else downward.

    The hint holds the first pulse's height until the second pulse.
    """

    extrapolation_episodes: Index = 500
    """Further test episodes, scored apart, with gaps of 0.02 to 2 s in place of 0.1 to 1 s."""

    input_count: ClassVar[int] = 1
    two_choices: ClassVar[bool] = True

    numerics_version = 1

    def extrapolation_count(self) -> int:
        return self.extrapolation_episodes

    def question(self, rng: np.random.Generator, extrapolating: bool) -> Question:
        gap = rng.uniform(*(_EXTRAPOLATION_GAPS if extrapolating else _GAPS))
        first, second = rng.uniform(*_HEIGHTS), rng.uniform(*_HEIGHTS)
        return Question(gap, (first, second), sign=1.0 if first > second else -1.0)

    def inputs(self, question: Question, time: Array) -> Array:
        return question.pulses(time).sum(axis=1, keepdims=True)

    def hint(self, question: Question, time: Array) -> Array:
        return question.heights[0] * during(time, PULSE, question.gap)

    def examples(self, questions: Sequence[Question]) -> list[int]:
        differences = np.array([q.heights[0] - q.heights[1] for q in questions])
        return [int(np.abs(differences - wanted).argmin()) for wanted in _EXAMPLE_DIFFERENCES]
