import math

import numpy as np
import pytest

from rforce.errors import InputError
from rforce.initializers.base import Wiring
from rforce.initializers.gaussian import Gaussian
from rforce.initializers.structured import Structured
from rforce.learners.force import Force
from rforce.networks.esn import EchoState
from rforce.networks.power_law import PowerLaw
from rforce.networks.rate import Rate
from rforce.probes.base import Setup
from rforce.probes.kick import Kick
from rforce.probes.stability import Lyapunov
from rforce.simulation.loop import assemble, simulate
from rforce.streams import Streams
from support import ArraySignal, Recorder


def measure(probe, network, wiring, signal, readout=None):
    learner, streams, recorder = Force(), Streams(0), Recorder()
    assemble(network, wiring, learner, signal, streams)
    if readout is not None:
        network.readout[:] = readout
    probes = [] if probe is None else [probe]
    for each in probes:
        each.start(Setup(network, learner, signal, 1.0, streams, wiring))
    simulate(network, learner, signal, [*probes, recorder])
    return np.concatenate(recorder.blocks) if probe is None else probe.result()


def untrained(steps, **task):
    return ArraySignal(np.zeros((steps, 1)), 0, **task)


def sine():
    signal = ArraySignal(np.sin(2 * np.pi * np.arange(6000) / 200)[:, None], 2000)
    signal.period = 20.0
    return signal


def gaussian(size, g):
    return Wiring(Gaussian().matrix(size, g, np.random.default_rng(0)))


def test_the_logistic_map_has_the_exponent_ln_2():
    # With dt = τ and two units of opposite sign, a step is x ← 2 − x², Ulam's form of the map.
    network = PowerLaw(size=2, dt=1, power=2, precision="float64")
    network.draw_weights = lambda rng, sources: np.tile([1.0, -1.0], (sources, 1))
    wiring = Wiring(np.array([[-1.0, -1.0], [1.0, 1.0]]), state=np.array([0.3, -0.3]))
    signal = untrained(4000, inputs=np.full((4000, 1), 2.0), dt=1.0)
    found = measure(Lyapunov(), network, wiring, signal)
    assert found["score.lyapunov"] == pytest.approx(math.log(2), abs=0.005)


@pytest.mark.parametrize("initializer", [Gaussian(), Structured()])
def test_at_rest_the_exponent_is_that_of_the_loops_leading_eigenvalue(initializer):
    network = Rate(size=20, tau=0.5, initial_spread=0)
    wiring = initializer.wiring(20, 0.4, np.random.default_rng(0))
    wiring.feedback = np.ones((20, 1))
    found = measure(Lyapunov(), network, wiring, untrained(2000), readout=0.03)
    step = np.eye(20) + 0.2 * (network.recurrent() + 0.03 - np.eye(20))
    exact = np.log(np.abs(np.linalg.eigvals(step)).max()) / 0.1
    assert found["score.lyapunov"] == pytest.approx(exact, abs=0.005)


def test_a_learned_cycle_has_a_zero_exponent_and_chaos_a_positive_one():
    cycle = measure(Lyapunov(), Rate(size=200), gaussian(200, 1.2), sine())
    chaos = measure(Lyapunov(), Rate(size=200), gaussian(200, 3.0), untrained(3000))
    assert abs(cycle["score.lyapunov"]) < 0.002
    assert chaos["score.lyapunov"] > 0.05


def test_a_kick_to_one_leaky_unit_decays_in_the_expected_time():
    drive = np.sin(np.arange(2000) / 10)[:, None]
    signal = untrained(2000, inputs=drive)

    def run(probe):
        network = Rate(size=1, feedback_gain=0, input_gain=1e-3)
        return measure(probe, network, Wiring(np.zeros((1, 1)), state=[1e-3]), signal, readout=1.0)

    steps = math.log(0.1 * run(None).std() / 5e-3) / math.log(0.9)
    found = run(Kick(strength=5))
    assert found["score.kick_recovery"] == pytest.approx(0.1 * steps, abs=0.1)
    assert found["score.kick_shift"] == 0


def test_a_cycle_recovers_with_a_shift_and_chaos_does_not():
    cycle = measure(Kick(strength=2), Rate(size=200), gaussian(200, 1.2), sine())
    assert 0 < cycle["score.kick_recovery"] < 100
    assert 0 < abs(cycle["score.kick_shift"]) <= 10
    chaos = measure(Kick(), Rate(size=200), gaussian(200, 3.0), untrained(2000), readout=0.01)
    assert chaos["score.kick_recovery"] == math.inf


@pytest.mark.parametrize("probe", [Lyapunov, Kick])
def test_the_trial_is_left_as_it_is(probe):
    networks = [Rate(size=30, noise=1e-4) for _ in range(2)]
    measure(probe(), networks[0], gaussian(30, 1.5), sine())
    measure(None, networks[1], gaussian(30, 1.5), sine())
    np.testing.assert_array_equal(networks[0].state, networks[1].state)


@pytest.mark.parametrize("probe", [Lyapunov, Kick])
def test_a_diverged_trial_has_no_value(probe):
    wiring = Wiring(np.full((2, 2), 5.0), state=np.ones(2))
    found = measure(probe(), PowerLaw(size=2, power=2), wiring, untrained(5000))
    assert all(math.isnan(value) for value in found.values())


@pytest.mark.parametrize("probe", [Lyapunov, Kick])
def test_other_networks_are_refused(probe):
    with pytest.raises(InputError, match="network=rate"):
        probe().check(EchoState(), Gaussian(), sine())
