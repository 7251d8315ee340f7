"""Small tools that many tests share."""

from pathlib import Path

import numpy as np
import pytest

from rforce.initializers.base import Wiring
from rforce.signals import Block, Inputs, Timing
from rforce.simulation.loop import Observer, assemble, simulate
from rforce.streams import Streams
from rforce.targets.base import Signal

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
RELEASED = ROOT / "tests" / "released"
MISSING_RECORDINGS = () if SHARED.exists() else ("uiprmd", "birdsong")


def shared_file(name):
    """A reference result or a recording, which the repository does not carry."""
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"{name} is outside data, and there is no copy in ../shared")
    return path


class ArraySignal(Signal):
    """A task given step by step. What follows `settle` and `train` steps is the test."""

    def __init__(self, target, train, *, settle=0, inputs=None, hints=None, dt=0.1):
        test = len(target) - settle - train
        super().__init__(dt, Timing(1.0).phases(settle, train, test), target.shape[1])
        nothing = np.empty((len(target), 0))
        self.target = target
        self.inputs = nothing if inputs is None else inputs
        self.hints = nothing if hints is None else hints
        self.input_count, self.hint_count = self.inputs.shape[1], self.hints.shape[1]

    def block(self, start, stop):
        inputs, hints = Inputs.dense(self.inputs[start:stop]), self.hints[start:stop]
        return Block(start, self.target[start:stop], inputs=inputs, hints=hints)


class Recorder(Observer):
    def __init__(self):
        self.blocks = []

    def observe(self, phase, block, outputs):
        self.blocks.append(outputs.copy())


def outputs_of(network, wiring, learner, signal, seed=0):
    """Run one trial from plain parts and return its output at every step."""
    wiring = wiring if isinstance(wiring, Wiring) else Wiring(wiring)
    assemble(network, wiring, learner, signal, Streams(seed))
    recorder = Recorder()
    simulate(network, learner, signal, [recorder])
    return np.concatenate(recorder.blocks)
