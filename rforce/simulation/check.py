"""Whether learning worked, when nothing was held out to test it on."""

import copy

import numpy as np

from rforce.learners import validation
from rforce.networks.forcing import drive, takes_context
from rforce.simulation.assembly import Setup
from rforce.simulation.outcome import run_and_score


def why_learning_failed(setup: Setup) -> str:
    """Test a copy of the trained network on what it was taught. Empty if it passes.

    A cycle goes on for a fifth of its training. A record's last fifth is played again.
    """
    network, signal = copy.deepcopy(setup.network), setup.signal
    if not np.isfinite(network.coefficients).all():
        return "its readout is not finite"
    if signal.replays:  # its learner fits, and does not predict
        return ""
    before, again = validation.split(signal.phases.train)
    if not signal.played_once:
        now = signal.phases.steps.stop
        again = range(now, now + len(again))
    elif takes_context(network):
        for steps in validation.stretches(before):
            block = signal.block(steps.start, steps.stop)
            drive(network, block.inputs, block.target)
    else:
        return ""
    replay = signal.for_validation(again[:0], again)
    replay.phases = replay.phases._replace(settle=again[:0])
    scores = run_and_score(network, setup.learner, replay).scores
    return f"on the signal that it was taught, it {scores['diagnosis']}" if scores["failed"] else ""
