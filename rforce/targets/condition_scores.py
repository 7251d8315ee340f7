"""The test error of each of a user's conditions."""

from collections.abc import Callable

import numpy as np

from rforce.arrays import Array
from rforce.signals import Block
from rforce.targets.base import Sample, TaskScorer, TaskScores
from rforce.targets.sampled import Samples

_CONDITIONS_SHOWN, _CHANNELS_SHOWN, _INPUTS_SHOWN = 6, 3, 8


class ConditionScorer(TaskScorer):
    """Sums the errors by condition, and keeps the last playing of a few, chosen beforehand."""

    def __init__(
        self,
        locate: Callable[[range], tuple[Array, Array, Array]],
        samples: Samples,
        lengths: Array,
        held_out: Array,
    ) -> None:
        self._locate, self._samples, self._lengths = locate, samples, lengths
        self._held_out = bool(len(held_out))
        tested = held_out if self._held_out else np.arange(len(lengths))
        self._shown = tested[
            np.unique(np.linspace(0, len(tested) - 1, _CONDITIONS_SHOWN, dtype=int))
        ]
        self._channels = min(len(samples.units.names), _CHANNELS_SHOWN)
        self._outputs = np.full((len(self._shown), lengths.max(), self._channels), np.nan)
        self._counted = np.ones(self._outputs.shape[:2], dtype=bool)
        self._steps, self._absolute, self._squared = np.zeros((3, len(lengths)))
        self._last = np.full((1, 2), -1)

    def observe(self, block: Block, outputs: Array) -> None:
        places = self._locate(range(block.start, block.start + len(block)))[0]
        conditions, samples = places.T
        counted = np.ones(len(block), dtype=bool) if block.counted is None else block.counted
        error = (outputs - block.clean)[counted]
        np.add.at(self._steps, conditions[counted], 1)
        np.add.at(self._absolute, conditions[counted], np.abs(error).mean(axis=1))
        np.add.at(self._squared, conditions[counted], np.square(error).mean(axis=1))
        begins_sample = np.diff(places, axis=0, prepend=self._last).any(axis=1)
        self._last = places[-1:]
        for row, condition in enumerate(self._shown):
            own = begins_sample & (conditions == condition)
            self._outputs[row, samples[own]] = outputs[own, : self._channels]
            self._counted[row, samples[own]] = counted[own]

    def task_scores(self, sample: Sample) -> TaskScores:
        played, units = np.flatnonzero(self._steps), self._samples.units
        if not len(played):
            return TaskScores()
        mae = self._absolute[played] / self._steps[played]
        values = self._samples.values[self._shown, : self._lengths.max()]
        values[np.arange(values.shape[1]) >= self._lengths[self._shown, None]] = np.nan
        inputs = values[..., len(units.names) :][..., : min(len(units.inputs.scale), _INPUTS_SHOWN)]
        arrays = {
            "condition": played + 1,
            "condition_mae": mae,
            "condition_mse": self._squared[played] / self._steps[played],
            "held_out": np.array(self._held_out),
            "shown": self._shown + 1,
            "inputs": inputs,
            "target": values[..., : self._channels],
            "output": self._outputs,
            "counted": self._counted,
        }
        return TaskScores({"worst_condition_mae": float(mae.max())}, arrays=arrays)
