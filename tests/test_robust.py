import copy

import numpy as np
import pytest

from rforce.errors import InputError
from rforce.initializers.gaussian import Gaussian
from rforce.initializers.rforce import RForce
from rforce.learners.cycle import find_cycle
from rforce.learners.force import Force
from rforce.learners.robust import Robust
from rforce.networks.esn import EchoState
from rforce.networks.rate import Rate
from rforce.signals import Timing
from rforce.simulation.loop import assemble, simulate
from rforce.streams import Streams
from rforce.targets import MackeyGlass
from rforce.targets.fourier import NoisySines, Sines
from support import ArraySignal, outputs_of

SIZE, TRAIN = 150, 2400
STEPS = np.arange(2 * TRAIN)
WAVE = (0.7 * np.sin(STEPS / 31) + 0.3 * np.sin(2 * STEPS / 31 + 1))[:, None]


def matrix(g=1.3, size=SIZE):
    return RForce().matrix(size, g, np.random.default_rng(0))


def error_of(learner, target=WAVE, *, clean=None, network=None, **task):
    signal = ArraySignal(target, TRAIN, **task)
    outputs = outputs_of(network or Rate(size=SIZE), matrix(), learner, signal)
    return np.abs(outputs - (target if clean is None else clean))[TRAIN:].mean()


def test_it_is_ten_times_as_accurate_as_force():
    assert error_of(Robust()) < error_of(Force()) / 10


def test_the_readout_is_the_ridge_solution_on_the_teacher_forced_rates():
    network, learner = Rate(size=40, precision="float64"), Robust(jitter=0, tolerance=1e9, every=3)
    recurrent, signal = matrix(size=40), ArraySignal(WAVE[:TRAIN], TRAIN)
    assemble(
        network, RForce().wiring(40, 1.3, np.random.default_rng(0)), learner, signal, Streams(0)
    )
    x, z, rates = network.state.copy(), np.zeros(1), []
    simulate(network, learner, signal)
    for n in range(TRAIN):
        x += 0.1 * (-x + recurrent @ np.tanh(x) + z @ network.feedback)
        z = WAVE[n]
        rates.append(np.tanh(x))
    fitted = slice(TRAIN // 6, 3 * TRAIN // 4, 3)
    samples = np.array(rates)[fitted]
    penalty = np.sqrt(1e-10 * np.square(samples).sum() / 40) * np.eye(40)
    wanted = np.vstack([WAVE[fitted], np.zeros((40, 1))])
    readout = np.linalg.lstsq(np.vstack([samples, penalty]), wanted)[0]
    np.testing.assert_allclose(network.readout.T, readout, atol=1e-3 * np.abs(readout).max())
    np.testing.assert_allclose(network.state, x, atol=1e-9)


def test_it_strengthens_feedback_that_is_too_weak_and_leaves_the_matrix_alone():
    def weak():
        return Rate(size=SIZE, feedback_gain=0.05)

    network, once, learner = weak(), Robust(attempts=1), Robust(feedback_step=2.5)
    assert error_of(learner, network=network) < 0.01 < error_of(once, network=weak())
    scores = learner.scores()
    assert scores["feedback_scale"] > 1
    assert scores["attempts"] > 1
    assert scores["rehearsal_cost"] > once.scores()["rehearsal_cost"]
    np.testing.assert_array_equal(network.recurrent(), matrix().astype(np.float32))


def test_its_cost_counts_every_step_that_it_rehearses():
    network, learner, taken = Rate(size=SIZE), Robust(attempts=2, tolerance=0), []
    advance = network.advance
    network.advance = lambda *call: (taken.append(call[3] - call[2]), advance(*call))
    error_of(learner, network=network)
    assert sum(taken) - len(WAVE) == pytest.approx(learner.scores()["rehearsal_cost"] * TRAIN)


def test_the_test_phases_target_does_not_reach_it():
    other = WAVE.copy()
    other[TRAIN:] = 5
    first, second = (
        outputs_of(Rate(size=SIZE), matrix(), Robust(), ArraySignal(target, TRAIN))
        for target in (WAVE, other)
    )
    np.testing.assert_array_equal(first, second)


def test_it_learns_the_cycle_under_noise():
    noisy = WAVE + 0.2 * np.random.default_rng(1).standard_normal(WAVE.shape)
    error = error_of(Robust(), noisy, clean=WAVE)
    assert error < 0.04
    assert error < error_of(Robust(denoise=False, attempts=2), noisy, clean=WAVE)


def test_it_takes_inputs_hints_and_a_partial_readout():
    inputs = np.sin(STEPS / 17)[:, None] * np.cos(STEPS / 73.3)[:, None]
    target = np.hstack([np.roll(inputs, 10), 0.5 * inputs])
    learner = Robust(readout_size=100, attempts=2)
    assert error_of(learner, target, inputs=inputs, hints=-inputs) < 0.02
    assert learner.network.readout.shape == (3, 100)


def test_it_answers_pulses_that_come_at_random_times():
    onsets = np.append(0, np.cumsum(np.random.default_rng(0).uniform(150, 300, 40)))
    since = (STEPS - onsets[np.searchsorted(onsets, STEPS, side="right") - 1])[:, None]
    bump, pulse = np.exp(-(((since - 80) / 30) ** 2)), 1.0 * (since < 20)
    once = error_of(Robust(attempts=1), bump, inputs=pulse)
    assert error_of(Robust(), bump, inputs=pulse) < once / 5


def test_a_silent_network_keeps_a_zero_readout():
    network, learner = Rate(size=SIZE, feedback_gain=0, initial_spread=0), Robust(attempts=2)
    error_of(learner, network=network)
    assert not network.readout.any()
    assert learner.scores()["validation_mae"] == np.inf


def test_a_restored_or_copied_twin_trains_on_identically():
    signal = ArraySignal(WAVE[:600], 480)
    pairs = [(Rate(size=30, noise=1e-6), Robust(attempts=3)) for _ in range(2)]
    for seed, (network, learner) in enumerate(pairs):
        wiring = RForce().wiring(30, 1.3, np.random.default_rng(seed))
        assemble(network, wiring, learner, signal, Streams(seed))
    simulate(*pairs[0], signal)
    for original, twin in zip(*pairs, strict=True):
        twin.restore(original.snapshot())
    pairs.append(copy.deepcopy(pairs[0]))
    for pair in pairs:
        simulate(*pair, signal)
    for network, learner in pairs[1:]:
        np.testing.assert_array_equal(network.state, pairs[0][0].state)
        assert learner.scores() == pairs[0][1].scores()


def test_what_it_cannot_check_is_refused():
    with pytest.raises(InputError, match="network=rate"):
        Robust().check(EchoState(), Gaussian())
    with pytest.raises(InputError, match=r"duration\.train=0\.5"):
        Robust().check_signal(ArraySignal(WAVE, 5))
    signal = MackeyGlass(mode="free").signal(Timing(0.1), Streams(0))
    with pytest.raises(InputError, match="learner=force"):
        Robust().check_signal(signal)


def test_the_shortest_train_phase_runs():
    signal = ArraySignal(WAVE[:20], 12)
    assert np.isfinite(outputs_of(Rate(size=SIZE), matrix(), Robust(), signal)).all()


@pytest.mark.parametrize("stride", [1, 3])
def test_a_cycle_is_found_when_its_strongest_line_is_a_harmonic(stride):
    steps = 500 + stride * np.arange(4000)
    angle = 2 * np.pi * steps / 411.7
    clean = np.column_stack([0.3 * np.sin(angle) + np.cos(3 * angle), 2 + 0.4 * np.sin(2 * angle)])
    cycle = find_cycle(steps, clean + 0.2 * np.random.default_rng(0).standard_normal(clean.shape))
    assert 1 / cycle.frequencies[0] == pytest.approx(411.7, rel=1e-3)
    assert np.abs(cycle.at(steps) - clean).mean() < 0.02


def test_clean_or_aperiodic_signals_are_left_as_they_are():
    rng = np.random.default_rng(0)
    noise = 0.1 * rng.standard_normal(len(STEPS))
    two_tones = np.sin(STEPS / 20) + np.sin(STEPS / 20 * 2 / (1 + 5**0.5)) + np.sin(STEPS / 7.3)
    chirp = np.sin(STEPS / 30 + (STEPS / 700) ** 2)
    sawtooth = STEPS % 400 / 400
    for values in (WAVE[:, 0], np.ones(len(STEPS)), sawtooth, two_tones + noise, chirp + noise):
        assert find_cycle(STEPS, values[:, None]) is None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("initializer", "g", "target", "limit"),
    [
        (RForce(), 1.7, Sines(), 0.0038),
        (Gaussian(), 1.8, Sines(), 0.02),
        (RForce(), 1.0, NoisySines(), 0.02),
    ],
)
def test_hard_cases_at_full_size(initializer, g, target, limit):
    streams = Streams(0)
    signal = target.signal(Timing(0.1), streams)
    wiring = initializer.wiring(1000, g, streams.generator("recurrent"))
    test = signal.phases.test
    outputs = outputs_of(Rate(), wiring, Robust(), signal)[test.start :]
    assert np.abs(outputs - signal.block(test.start, test.stop).clean).mean() < limit
