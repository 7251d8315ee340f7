"""A plug-in of each base class in docs/extending.md, as a reader of 8d71acc's docs could write it.

It runs on that commit. Keep it as it is: a change that breaks it breaks users' plug-ins too.
"""

from collections import namedtuple

import numpy as np

from rforce import InputError
from rforce.initializers import Initializer, Spectral, Wiring
from rforce.learners import InverseCorrelation, Learner
from rforce.networks import Network, RateDynamics
from rforce.part import Count, Positive
from rforce.probes import Probe
from rforce.signals import Block
from rforce.targets import FunctionTarget, Signal, Target, TaskScorer, TaskScores

TRAIN, TEST = 1, 2  # docs/outputs.md numbers the phases
Deciding = namedtuple("Deciding", "name higher_is_better beside")  # rforce exports no such type


class Ring(Initializer):
    """Each unit drives the next, and all get the same feedback."""

    def matrix(self, size, g, rng):
        return g * np.roll(np.eye(size), 1, axis=0)

    def wiring(self, size, g, rng):
        return Wiring(self.matrix(size, g, rng), feedback=np.full((size, 1), 0.25))

    def also_fixes(self):
        return frozenset({"feedback"})

    def check(self, size, output_count):
        if output_count != 1:
            raise InputError("A ring has one output.")

    def fixed_size(self):
        return 9

    def notes(self):
        return ["The units form a ring."]

    def ignores_g(self):
        return None

    def blank(self, size):
        return np.zeros((size, size))

    def cost(self, size):
        return super().cost(size)


class Arc(Spectral):
    """Eigenvalues of modulus g."""

    def upper_eigenvalues(self, count, g, rng):
        return g * np.exp(1j * rng.uniform(0.1, 1.0, count))


class Linear(Network):
    """r ← r + leak·(J r + W_f z + b − r)."""

    leak: Positive = 0.5

    def connect(self, wiring, ports, streams):
        super().connect(wiring, ports, streams)
        self.offsets = streams.generator("offsets").normal(size=self.size)
        self.restarts = self.tests = 0

    def advance(self, inputs, outputs, start, stop):
        for step in range(start, stop):
            drive = self.apply_recurrent(self.rates) + self.output @ self.feedback + self.offsets
            self.rates += self.leak * (drive - self.rates)
            self.output[:] = outputs[step] = self.readout @ self.readout_rates

    def restart(self):
        self.rates[:] = 0
        self.restarts += 1

    def begin_test(self):
        self.tests += 1

    def time_constant(self):
        return self.dt / self.leak

    def scores(self):
        return {"restarts": self.restarts, "tests": self.tests}

    def condition(self):
        return "stayed linear"

    def check(self, initializer):
        if self.leak > 1:
            raise InputError("A leak over 1 overshoots.")

    def unused_settings(self, trial):
        return super().unused_settings(trial)

    def cost(self, ports, stored):
        return super().cost(ports, stored)


class Tutored(Learner):
    """RLS at every fifth step, with the target fed back. It chooses g unless the user does."""

    alpha: Positive = 1.0
    choose: tuple[str, ...] = ("g",)

    needs = RateDynamics
    needs_stored_matrix = True
    saved_state = ("inverse", "updates")

    def open_keys(self):
        return self.choose

    def leave_alone(self, keys):
        self.choose = tuple(key for key in self.choose if key not in keys)

    def choose_settings(self, network, g, wire, ports, rehearsal, streams):
        return dict.fromkeys(self.choose, 0.625)

    def check(self, network, initializer):
        super().check(network, initializer)
        if self.alpha > 100:
            raise InputError("Such a penalty learns nothing.")

    def check_signal(self, signal):
        if signal.output_count > 2:
            raise InputError("It tutors two channels at most.")

    def fixed_size(self, signal):
        return None

    def cost(self, network):
        return InverseCorrelation.cost(network.size)

    def cost_with(self, network, initializer):
        return self.cost(network)

    def start(self, network, streams):
        super().start(network, streams)
        self.inverse = InverseCorrelation.of(network, self.alpha)
        self.updates = 0
        self._counts = {"steps_seen": 0, "rehearsed": 0, "finished": 0}

    def prepare(self, rehearsal):
        self._counts["rehearsed"] = len(rehearsal.block(rehearsal.steps))

    def begin_block(self, phase, block):
        self._counts["steps_seen"] += len(block)

    def forcing(self, phase, block):
        return block.target

    def stops(self, phase, block):
        return range(-block.start % 5, len(block), 5) if phase == TRAIN else ()

    def act(self, block, step):
        self.update(block.target[step])

    def update(self, target):
        self.updates += 1
        gain = self.inverse.update(self.network.readout_rates)
        error = self.network.readout @ self.network.readout_rates - target
        self.network.readout -= np.outer(error, gain)

    def finish(self):
        self._counts["finished"] += 1

    def train_errors(self):
        return {"train_mae": np.array([0.5]), "train_mse": np.array([0.25])}

    def scores(self):
        return self._counts | {"updates": self.updates}

    def arrays(self):
        return {"last_readout": self.network.readout.copy()}


class Wave(FunctionTarget):
    durations = (1.0, 12.0, 6.0)

    def values(self, time):
        return np.sin(2 * np.pi * time / 3)

    def repeats_after(self):
        return 3.0


class LastSteps(TaskScorer):
    def __init__(self):
        self.errors = []

    def observe(self, block, outputs):
        self.errors.extend(np.abs(outputs - block.target)[block.counted, 0])

    def task_scores(self, sample):
        scores = {"counted": len(self.errors), "worst": max(self.errors)}
        return TaskScores(scores, True, "", {"errors": np.array(self.errors)})


class RampSignal(Signal):
    """Ramps of ten steps, each after a reset. Only the last four steps of each count."""

    deciding_score = Deciding("worst", False, ())

    def block(self, start, stop):
        within = np.arange(start, stop) % 10
        return Block(start, np.tile(within[:, None] / 10, self.output_count), counted=within >= 6)

    def resets(self, steps):
        return [step for step in steps if step % 10 == 0]

    def task_scorer(self):
        return LastSteps()

    def is_scored_as_a_whole(self):
        return True

    def resolution(self):
        return self.dt

    def units(self):
        return super().units()


class Ramps(Target):
    count: Count = 6
    width: Count = 1

    def signal(self, timing, streams):
        ramp = 10 * timing.dt
        return RampSignal(timing.dt, timing.phases(0, self.count * ramp, 3 * ramp), self.width)


class Tally(Probe):
    """The steps of each phase, and the first unit's rate once a second."""

    needs = RateDynamics

    def check(self, network, initializer, signal):
        self.check_needs(network, initializer)

    def cost(self, network):
        return super().cost(network)

    def start(self, setup):
        super().start(setup)
        self.begun, self.observed, self.sampled, self.rates = 0, 0, [], []

    def begin_block(self, phase, block):
        self.begun += len(block)

    def stops(self, phase, block):
        return self.stops_every(1.0, block)

    def sample(self, step):
        self.sampled.append(step)
        self.rates.append(self.network.rates[0])

    def observe(self, phase, block, outputs):
        self.observed += len(outputs) * (phase == TEST)

    def result(self):
        arrays = {"sampled": np.array(self.sampled), "rates": np.array(self.rates)}
        return arrays | {"score.begun": self.begun, "score.observed": self.observed}
