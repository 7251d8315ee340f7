"""The interval matching task of the full-FORCE paper."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from rforce.arrays import Array
from rforce.targets.episodes import PULSE
from rforce.targets.pulse_pairs import PulsePairTarget, Question

_GAPS = 0.1, 2.1


class IntervalMatching(PulsePairTarget):
    """Respond as long after the second pulse as that came after the first.

    The hint is a ramp that climbs between the pulses and is back at zero when the response is due.
    """

    input_count: ClassVar[int] = 2

    numerics_version = 1

    def question(self, rng: np.random.Generator, extrapolating: bool) -> Question:
        gap = rng.uniform(*_GAPS)
        return Question(gap, delay=gap)

    def inputs(self, question: Question, time: Array) -> Array:
        return question.pulses(time)

    def hint(self, question: Question, time: Array) -> Array:
        return np.maximum(np.minimum(time - PULSE, question.onset - time), 0)

    def examples(self, questions: Sequence[Question]) -> list[int]:
        gaps = np.array([question.gap for question in questions])
        return [int(np.abs(gaps - wanted).argmin()) for wanted in np.linspace(*_GAPS, 5)]
