import copy

import numpy as np
import pytest

from oracles_full_force import textbook_full_force
from rforce.errors import InputError
from rforce.initializers.base import Wiring
from rforce.initializers.gaussian import Gaussian
from rforce.learners.depasquale_force import DePasqualeForce
from rforce.learners.force import Force
from rforce.learners.full_force import FullForce
from rforce.networks.base import Network
from rforce.networks.rate import Rate
from rforce.probes.base import Setup
from rforce.probes.spectra import LearnedSpectrum
from rforce.probes.units import TeacherUnits
from rforce.signals import Block, Clock, Phases
from rforce.simulation.loop import assemble, simulate
from rforce.streams import Streams
from support import ArraySignal, Recorder, outputs_of

SIZE, SETTLE, TRAIN, TEST = 37, 30, 400, 60
STEPS = SETTLE + TRAIN + TEST
MATRIX = Gaussian().matrix(SIZE, 1.5, np.random.default_rng(0))


def waves(*periods):
    return np.sin(2 * np.pi * np.arange(STEPS)[:, None] / np.array(periods))


def task():
    return ArraySignal(waves(50, 80), TRAIN, settle=SETTLE, inputs=waves(31, 9), hints=waves(120))


def rate(**settings):
    return Rate(**{"size": SIZE, "feedback_scaling": "none", **settings})


def expected(signal, *, every=2, alpha=1.0, noise=0.0):
    """The plain statement, on the weights and the state that FORCE has at the same seed."""
    force, streams = rate(), Streams(0)
    assemble(force, Wiring(MATRIX), Force(), signal, streams)
    return textbook_full_force(
        MATRIX,
        force.feedback.T,
        force.state,
        signal.target,
        streams.generator("update times").random(TRAIN) < 1 / every,
        settle=SETTLE,
        hints=signal.hints,
        external=signal.inputs @ force.input_weights,
        noise=np.sqrt(noise * 0.1) * streams.generator("noise").standard_normal((STEPS, SIZE)),
        alpha=alpha,
    )


def run(network, learner, signal, settle, train, test):
    signal.phases = Phases(settle, train, test)
    recorder = Recorder()
    assert simulate(network, learner, signal, [recorder])
    return np.concatenate(recorder.blocks)


def assembled(signal, seed=0, matrix=MATRIX, **settings):
    network, learner = rate(**settings), FullForce()
    assemble(network, Wiring(matrix), learner, signal, Streams(seed))
    return network, learner


@pytest.mark.parametrize(
    ("precision", "every", "alpha", "noise", "tolerance"),
    [("float64", 1, 1.0, 0.0, 1e-9), ("float64", 3, 0.3, 0.01, 1e-9), ("float32", 2, 1.0, 0, 1e-4)],
)
def test_agrees_with_the_plain_statement(precision, every, alpha, noise, tolerance):
    network, learner = rate(precision=precision, noise=noise), FullForce(every=every, alpha=alpha)
    outputs = outputs_of(network, MATRIX, learner, task())
    plain, recurrent, readout = expected(task(), every=every, alpha=alpha, noise=noise)
    np.testing.assert_allclose(outputs, plain, atol=tolerance)
    np.testing.assert_allclose(network.recurrent(), recurrent, atol=tolerance)
    np.testing.assert_allclose(network.readout.T, readout, atol=tolerance)


def test_a_clock_acts_as_its_dense_inputs():
    ticks = Clock(channels=5, period=7.0).inputs(0, STEPS, 0.1)
    dense = np.zeros((STEPS, 5))
    np.put_along_axis(dense, ticks.channels, ticks.values, axis=1)

    class Clocked(ArraySignal):
        def block(self, start, stop):
            inputs = Clock(channels=5, period=7.0).inputs(start, stop, 0.1)
            return Block(start, self.target[start:stop], inputs=inputs)

    signal = Clocked(waves(70), TRAIN, settle=SETTLE, inputs=dense)
    outputs = outputs_of(rate(precision="float64"), MATRIX, FullForce(), signal)
    np.testing.assert_allclose(outputs, expected(signal)[0], atol=1e-9)


@pytest.mark.parametrize("pause", [SETTLE + 1, SETTLE + 77, SETTLE + 200])
@pytest.mark.parametrize("how", ["snapshot", "deepcopy"])
def test_resumes_bit_for_bit(pause, how):
    signal, end = task(), SETTLE + TRAIN
    unbroken = outputs_of(rate(noise=0.01), MATRIX, FullForce(), signal)
    first = assembled(signal, noise=0.01)
    run(*first, signal, range(SETTLE), range(SETTLE, pause), range(0))
    if how == "deepcopy":
        second = copy.deepcopy(first)
    else:
        second = assembled(signal, seed=5, matrix=np.zeros_like(MATRIX), noise=0.01)
        for fresh, paused in zip(second, first, strict=True):
            fresh.restore(paused.snapshot())
    resumed = run(*second, signal, range(0), range(pause, end), range(end, STEPS))
    np.testing.assert_array_equal(resumed, unbroken[pause:])


def test_the_teacher_restarts_from_the_network_after_a_test_phase():
    signal = ArraySignal(waves(50), TRAIN)
    network, learner = assembled(signal, precision="float64")
    run(network, learner, signal, range(0), range(300), range(300, 333))
    feedback = Streams(0).generator("feedback").uniform(-1, 1, SIZE)
    drive = MATRIX @ network.rates + feedback * network.output
    state = network.state + 0.1 * (drive - network.state)
    run(network, learner, signal, range(0), range(333, 334), range(0))
    np.testing.assert_allclose(learner.teacher.twin.state, state, atol=1e-12)


def test_the_test_phase_sees_neither_target_nor_hint():
    altered = task()
    altered.target[-TEST:] = altered.hints[-TEST:] = 9.0
    outputs = [outputs_of(rate(), MATRIX, FullForce(), signal) for signal in (task(), altered)]
    np.testing.assert_array_equal(*outputs)


def test_only_the_units_that_are_read_out_gain_outgoing_weights():
    network = rate()
    outputs_of(network, MATRIX, FullForce(readout_size=20), task())
    assert network.recurrent()[:, :20].all()
    assert not network.recurrent()[:, 20:].any()


def test_refuses_what_it_cannot_train():
    class Other(Network):
        def advance(self, inputs, outputs, start, stop):
            raise NotImplementedError

    class Unstored(Gaussian):
        stores_matrix = False

    with pytest.raises(InputError, match="network=rate"):
        FullForce().check(Other(), Gaussian())
    with pytest.raises(InputError, match="initializer=gaussian"):
        FullForce().check(Rate(), Unstored())


def probed(probe, learner):
    network, signal, wiring = rate(precision="float64"), task(), Wiring(MATRIX)
    assemble(network, wiring, learner, signal, Streams(0))
    probe.start(Setup(network, learner, signal, 1.5, Streams(0), wiring))
    recorder = Recorder()
    simulate(network, learner, signal, [probe, recorder])
    return probe.result(), network, np.concatenate(recorder.blocks)


@pytest.mark.parametrize("learner", [Force, FullForce])
def test_the_teacher_probe_follows_the_target_driven_network(learner):
    found, network, outputs = probed(TeacherUnits(count=3, duration=2.0, interval=0.1), learner())
    signal, untrained = task(), rate()
    assemble(untrained, Wiring(MATRIX), Force(), signal, Streams(0))
    x, fed_back, rates = untrained.state, np.zeros(SIZE), []
    for u, taught in zip(signal.inputs, signal.block(0, STEPS).taught, strict=True):
        x = x + 0.1 * (-x + MATRIX @ np.tanh(x) + fed_back + u @ untrained.input_weights)
        fed_back = taught @ untrained.feedback
        rates.append(np.tanh(x[:3]))
    np.testing.assert_allclose(found["teacher_rates"], rates[-20:], atol=1e-9)
    np.testing.assert_array_equal(found["rates"][-1], network.rates[:3])
    np.testing.assert_array_equal(found["output"], outputs[-20:])
    np.testing.assert_array_equal(found["target"], signal.target[-20:])


def test_the_learned_spectrum_includes_the_feedback_loop():
    found, _, _ = probed(LearnedSpectrum(), FullForce())
    plain = np.linalg.eigvals(expected(task())[1])
    np.testing.assert_allclose(np.sort(abs(found["eigenvalues"])), np.sort(abs(plain)), atol=1e-6)

    found, network, _ = probed(LearnedSpectrum(), Force())
    trace = np.trace(MATRIX) + np.sum(network.feedback * network.readout)
    assert found["eigenvalues"].sum() == pytest.approx(trace)


def test_the_papers_force_settles_driven_and_updates_when_full_force_does():
    signal, network = ArraySignal(waves(50), TRAIN, settle=SETTLE), rate(precision="float64")
    learner, recorder = DePasqualeForce(), Recorder()
    assemble(network, Wiring(MATRIX), learner, signal, Streams(0))
    x, feedback = network.state.copy(), network.feedback[0].copy()
    assert simulate(network, learner, signal, [recorder])

    due = Streams(0).generator("update times").random(TRAIN) < 0.5
    w, inverse, z = np.zeros(SIZE), np.eye(SIZE), 0.0
    for n, (f,) in enumerate(signal.target):
        x += 0.1 * (-x + MATRIX @ np.tanh(x) + feedback * z)
        r = np.tanh(x)
        z = f if n < SETTLE else w @ r
        if SETTLE <= n < SETTLE + TRAIN and due[n - SETTLE]:
            gain = inverse @ r / (1 + r @ inverse @ r)
            inverse -= np.outer(gain, inverse @ r)
            w -= gain * (z - f)
    np.testing.assert_allclose(network.readout[0], w, atol=1e-4)
