"""The plug-ins with which models/plugin.npz was trained, and an experiment with every key."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from rforce.learners import InverseCorrelation, Learner
from rforce.networks import Network
from rforce.part import Positive
from rforce.probes import Probe
from rforce.results import Finding, Results
from rforce.signals import Block, Phase
from rforce.targets import Signal, Target, TaskScorer, TaskScores


class Leaky(Network):
    leak: Positive = 0.2

    def connect(self, wiring, ports, streams):
        super().connect(wiring, ports, streams)
        self.offsets = streams.generator("offsets").normal(size=self.size)

    def advance(self, inputs, outputs, start, stop):
        for step in range(start, stop):
            drive = self.rates @ self.outgoing + self.output @ self.feedback + self.offsets
            self.state += self.leak * (drive - self.state)
            self.rates[:] = np.tanh(self.state)
            self.output[:] = outputs[step] = self.readout @ self.readout_rates

    def scores(self):
        return {"mean_rate": float(self.rates.mean())}


class Noisy(Learner):
    """RLS on a schedule of its own, with an array, a number and a generator to save."""

    def start(self, network, streams):
        super().start(network, streams)
        self.p = InverseCorrelation(len(network.readout_rates), 1.0)
        self.rng = streams.generator("dither")
        self.total = np.zeros(len(network.output))
        self.updates = 0
        self._rehearsed = 0

    def prepare(self, rehearsal):
        self._rehearsed = len(rehearsal.block(rehearsal.steps[:7]))

    def stops(self, phase, block):
        if phase != Phase.TRAIN:
            return ()
        first = -self.steps_trained % 3
        self.steps_trained += len(block)
        return range(first, len(block), 3)

    def act(self, block, step):
        self.update(block.taught[step] + self.rng.normal(0, 0.01))

    def update(self, target):
        error = self.network.output - target
        self.total += error
        self.updates += 1
        self.network.readout -= np.outer(error, self.p.update(self.network.readout_rates))

    def scores(self):
        return {
            "updates": self.updates,
            "total": float(self.total[0]),
            "rehearsed": self._rehearsed,
            "trained": self.steps_trained,
        }


class Peaks(TaskScorer):
    def __init__(self):
        self.scores = []

    def observe(self, block, outputs):
        self.scores.append(outputs.max())

    def task_scores(self, sample):
        peak = float(max(self.scores))
        return TaskScores({"peak": peak}, True, "too low", {"peaks": np.array(self.scores)})


class Ripple(Signal):
    def block(self, start, stop):
        return Block(start, np.sin(np.arange(start, stop)[:, None] * self.dt))

    def task_scorer(self):
        return Peaks()


class Ripples(Target):
    def signal(self, timing, streams):
        return Ripple(timing.dt, timing.phases(1, 20, 5), 1)


class Energy(Probe):
    def start(self, setup):
        super().start(setup)
        self.energies = []

    def stops(self, phase, block):
        return range(0, len(block), 10)

    def sample(self, step):
        self.energies.append(self.network.rates @ self.network.rates)

    def result(self):
        return {"energies": np.array(self.energies), "score.energy": np.mean(self.energies)}


def peaks(results: Results, column):
    trials = results.select(method="Mine")
    stored = [results.arrays(trial, "task")["peaks"].max() for trial in trials.trial]
    return pd.DataFrame({"stored": stored, column: trials[column].to_numpy()})


def energies(results):
    figure = Figure()
    figure.subplots().plot(results.arrays(results.trials.trial[0], "energy")["energies"])
    return figure


def is_low(results):
    return Finding.of(bool((results.trials.peak < 100).all()), "low")
