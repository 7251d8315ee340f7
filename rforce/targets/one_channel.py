"""One channel of a target, for training a separate network on each."""

import dataclasses
from collections.abc import Sequence

from rforce.signals import Block, Scaling, Units
from rforce.targets.base import Signal


class OneChannel(Signal):
    def __init__(self, whole: Signal, channel: int) -> None:
        super().__init__(whole.dt, whole.phases, 1)
        self._whole = whole
        self._column = slice(channel, channel + 1)
        self.input_count, self.hint_count = whole.input_count, whole.hint_count
        self.period, self.clock = whole.period, whole.clock
        self.played_once = whole.played_once
        self.has_mask_or_resets = whole.has_mask_or_resets

    def block(self, start: int, stop: int) -> Block:
        whole = self._whole.block(start, stop)
        target, clean = whole.target[:, self._column], whole.clean[:, self._column]
        inputs, hints, counted = whole.inputs, whole.hints, whole.counted
        return Block(start, target, inputs=inputs, hints=hints, clean=clean, counted=counted)

    def resets(self, steps: range) -> Sequence[int]:
        return self._whole.resets(steps)

    def resolution(self) -> float:
        return self._whole.resolution()

    def units(self) -> Units:
        units = self._whole.units()
        outputs = Scaling(units.outputs.offset[self._column], units.outputs.scale[self._column])
        return dataclasses.replace(units, names=units.names[self._column], outputs=outputs)
