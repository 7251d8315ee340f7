"""The target and the output, over the whole trial or a window of it."""

from typing import Literal

import numpy as np

from rforce.arrays import Array
from rforce.files.archive import Spool, Storable
from rforce.part import Positive
from rforce.probes.base import Probe
from rforce.signals import Block, Phase
from rforce.simulation.loop import Setup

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
        for name, values in recorded.items():
            self._spools[name].extend(values)

    def result(self) -> dict[str, Storable]:
        return dict(self._spools)
