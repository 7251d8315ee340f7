"""The target and the output, over the whole trial or a window of it."""

from typing import Literal

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.files.archive import Spool, Storable
from rforce.part import Positive
from rforce.probes.base import Probe
from rforce.signals import Block, Phase
from rforce.simulation.loop import Setup
from rforce.targets.sampled import ROUNDING, Record, SampledSignal

_MOST_INPUTS_KEPT = 64
"""A clock's hundreds of channels would dwarf the rest."""


class Trace(Probe):
    """The target and the output, written to disk as the trial runs."""

    interval: Positive | None = None
    """Seconds between samples. By default, every step."""
    phase: Literal["all", "settle", "train", "test"] = "all"
    """The phase to record."""
    duration: Positive | None = None
    """Only this many seconds of it."""
    at: Literal["start", "end"] = "start"
    """Whether those seconds are its first or its last."""

    numerics_version = 1

    def start(self, setup: Setup) -> None:
        super().start(setup)
        signal = self.signal
        steps = getattr(signal.phases, "steps" if self.phase == "all" else self.phase)
        if self.duration is not None:
            count = max(1, round(self.duration / signal.dt))
            steps = steps[:count] if self.at == "start" else steps[-count:]
        self._steps = steps[:: max(1, round((self.interval or 0) / signal.dt))]
        self._inputs = signal.input_count if signal.input_count <= _MOST_INPUTS_KEPT else 0
        widths = dict.fromkeys(("target", "output"), signal.output_count)
        widths |= {"inputs": self._inputs, "hints": signal.hint_count}
        self._spools = {"time": Spool((), np.float64), "phase": Spool((), np.int8)}
        self._spools |= {name: Spool((width,), np.float64) for name, width in widths.items()}
        self._last: Array | None = None
        self._has_samples = isinstance(signal, SampledSignal) and signal.units().own_calendar
        if self._has_samples:
            self._spools |= {"sample": Spool((), np.int64), "sample_phase": Spool((), np.int8)}
            for name in ("sample_target", "sample_output"):
                self._spools[name] = Spool((signal.output_count,), np.float64)

    def observe(self, phase: Phase, block: Block, outputs: Array) -> None:
        steps = np.arange(block.start, block.start + len(block))
        first, stop, stride = self._steps.start, self._steps.stop, self._steps.step
        kept = (steps >= first) & (steps < stop) & ((steps - first) % stride == 0)
        inputs = np.zeros((kept.sum(), self._inputs))
        if self._inputs:
            rows = np.arange(len(inputs))[:, None]
            np.add.at(inputs, (rows, block.inputs.channels[kept]), block.inputs.values[kept])
        recorded = {
            "time": steps[kept] * self.signal.dt,
            "phase": np.full(len(inputs), phase),
            "target": block.clean[kept],
            "output": outputs[kept],
            "inputs": inputs,
            "hints": block.hints[kept],
        }
        if self._has_samples and isinstance(self.signal, SampledSignal) and len(block):
            recorded |= self._at_samples(self.signal, phase, block, outputs)
        for name, values in recorded.items():
            self._spools[name].extend(values)

    def _at_samples(
        self, signal: SampledSignal, phase: Phase, block: Block, outputs: Array
    ) -> Arrays:
        """A sample between two steps is extended from the two before, which know no later input."""
        pace, window = signal.steps_a_sample, self._steps
        ends = max(block.start, window.start), min(block.start + len(block), window.stop)
        numbers = signal.samples_in(range(*ends))
        numbers = numbers[numbers % max(1, round((self.interval or 0) / signal.dt / pace)) == 0]
        rows = (np.floor(numbers * pace + ROUNDING).astype(int) - block.start).clip(
            0, len(block) - 1
        )
        beyond = (numbers * pace - block.start - rows)[:, None]
        both = np.stack([block.clean, outputs])
        slopes = np.diff(both, axis=1, prepend=both[:, :1] if self._last is None else self._last)
        target, output = both[:, rows] + np.where(beyond > ROUNDING, beyond * slopes[:, rows], 0)
        self._last = both[:, -1:]
        if isinstance(signal, Record):
            target = signal.target_at(numbers)
        return {
            "sample": numbers,
            "sample_phase": np.full(len(numbers), phase),
            "sample_target": target,
            "sample_output": output,
        }

    def result(self) -> dict[str, Storable]:
        return dict(self._spools)
