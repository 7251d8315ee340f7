"""Context-dependent decisions, after Mante, Sussillo, Shenoy and Newsome (2013)."""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from rforce.part import NonNegative, Positive
from rforce.preparation import Choice
from rforce.targets.drawn import DrawnTarget, Layout
from rforce.targets.trials import Batch

_STREAMS = ("motion", "color")
_SAMPLES, _STIMULUS, _RESPONSE = 50, slice(5, 35), slice(40, 50)


class ContextDecision(DrawnTarget):
    """Two noisy streams come in, and a cue says which one's sign to report after a delay.

    A trial has 5 samples of rest, 30 of stimulus, 5 of delay and 10 of response. The target is 0
    in the first and ±1 in the last, and the samples between them do not count.
    """

    coherences: Annotated[tuple[Positive, ...], Field(min_length=1, max_length=50)] = (
        0.05,
        0.15,
        0.5,
    )
    """The means that a stream can have, each with either sign."""
    noise: NonNegative = 0.3
    """The standard deviation of each sample of a stream."""

    drawn_at_once: ClassVar[int] = 72

    numerics_version = 2

    def layout(self) -> Layout:
        cues = (f"{stream}_cue" for stream in _STREAMS)
        window = (_SAMPLES - _RESPONSE.start, 1)
        return Layout(("choice",), (*_STREAMS, *cues), Choice(((-1.0,), (1.0,)), window))

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        levels = np.unique([*self.coherences, *np.negative(self.coherences)])
        shape, trials = (2, len(levels), len(levels)), np.arange(count)
        # No condition comes again before all the others have come.
        total = int(np.prod(shape))
        conditions = np.concatenate([rng.permutation(total) for _ in range(0, count, total)])[
            :count
        ]
        context, *places = np.unravel_index(conditions, shape)
        means = levels[np.column_stack(places)]
        answer = means[trials, context] > 0

        inputs, target = np.zeros((count, _SAMPLES, 4)), np.zeros((count, _SAMPLES, 1))
        streams = inputs[:, _STIMULUS, :2]
        streams[:] = rng.normal(means[:, None], self.noise, streams.shape)
        inputs[trials, :, 2 + context] = 1
        target[:, _RESPONSE] = np.where(answer, 1.0, -1.0)[:, None, None]
        counted = np.ones((count, _SAMPLES), dtype=bool)
        counted[:, _STIMULUS.start : _RESPONSE.start] = False

        sums = streams.sum(axis=1)
        labels = {
            "condition": conditions + 1,
            "context": np.array(_STREAMS)[context],
            **dict(zip(_STREAMS, means.T, strict=True)),
            "evidence": means[trials, context],
            "distractor": means[trials, 1 - context],
            "answer": answer.astype(int),
            # With Gaussian noise and means of either sign, no rule beats the sign of the sum.
            "ideal": (sums[trials, context] > 0).astype(int),
            "cue_blind": (sums.sum(axis=1) > 0).astype(int),
        }
        return Batch(inputs, target, counted, np.full(count, _SAMPLES), labels)
