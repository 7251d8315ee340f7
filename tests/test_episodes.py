import numpy as np
import psutil
import pytest
from hypothesis import given, strategies as st
from scipy.stats import beta

from rforce.errors import InputError
from rforce.initializers.base import Wiring
from rforce.initializers.gaussian import Gaussian
from rforce.learners.force import Force
from rforce.learners.full_force import FullForce
from rforce.networks.rate import Rate
from rforce.signals import Phase, Timing
from rforce.simulation.loop import Observer, assemble, simulate
from rforce.streams import Streams
from rforce.targets.delayed_comparison import DelayedComparison
from rforce.targets.interval_matching import IntervalMatching
from rforce.targets.oscillation import Oscillation
from support import outputs_of

DT = 0.001
FEW = {"settle_episodes": 1, "train_episodes": 2, "test_episodes": 8}
TASKS = [
    Oscillation(**FEW),
    IntervalMatching(**FEW),
    DelayedComparison(**FEW, extrapolation_episodes=6),
]
_, MATCHING, COMPARISON = TASKS


def opened(task, seed=0, dt=DT, **durations):
    return task.signal(Timing(dt, **durations), Streams(seed))


def whole(signal, steps=None):
    steps = steps or signal.phases.steps
    return signal.block(steps.start, steps.stop)


def spans(values):
    """The first step and the step after the last of each stretch that is not zero."""
    return np.flatnonzero(np.diff(values != 0, prepend=False, append=False)).reshape(-1, 2)


def judged(signal, respond, length=997):
    """The task scores for `respond(target)` as the output of the test phase."""
    judge, test = signal.task_scorer(), signal.phases.test
    outputs = respond(whole(signal, test).target)
    for start in range(test.start, test.stop, length):
        block = signal.block(start, min(start + length, test.stop))
        judge.observe(block, outputs[start - test.start :][:length])
    return judge.task_scores(None)


def test_the_oscillation_repeats_with_one_pulse_an_episode():
    signal = opened(Oscillation(**FEW))
    block = whole(signal)
    assert [len(phase) for phase in signal.phases] == [2000, 4000, 16000]
    assert spans(block.inputs.values[:, 0]).tolist() == [[n, n + 50] for n in range(0, 22000, 2000)]
    np.testing.assert_allclose(block.target[2000:], block.target[:-2000], atol=1e-12)


def test_the_two_waveforms():
    time = np.arange(2000) * DT
    hertz = np.interp(time + DT / 2, [0, 1, 2], [1.5, 4.5, 1.5])
    swept = np.sin(2 * np.pi * (np.cumsum(hertz) - hertz) * DT)
    np.testing.assert_allclose(Oscillation().wave(time), swept, atol=1e-9)

    half = time[:1001]
    described = np.sin(np.interp(half, [0, 1], [2 * np.pi, 6 * np.pi]) * half)
    mirrored = np.concatenate([described, -described[-2:0:-1]])
    np.testing.assert_allclose(Oscillation(waveform="paper").wave(time), mirrored, atol=1e-9)


def test_interval_matching_asks_for_the_gap_again():
    block = whole(opened(MATCHING))
    firsts, seconds = (spans(channel) for channel in block.inputs.values.T)
    bumps, ramps = spans(block.target[:, 0] + 0.5), spans(block.hints[:, 0] > 1e-9)
    assert len(firsts) == len(seconds) == len(bumps) == 11
    assert set(np.diff(firsts).flat) == set(np.diff(seconds).flat) == {50}
    gaps = seconds[:, 0] - firsts[:, 1]
    np.testing.assert_allclose(bumps[:, 0] - seconds[:, 1], gaps, atol=2)
    np.testing.assert_allclose(ramps, np.column_stack([firsts[:, 1], bumps[:, 0]]), atol=1)
    np.testing.assert_allclose(block.hints[seconds[:, 0] + 25, 0], (gaps + 25) * DT, atol=2 * DT)
    shape = -0.5 + 1.5 * beta.pdf(np.arange(500) / 500, 4, 4) / beta.pdf(0.5, 4, 4)
    np.testing.assert_allclose(block.target[bumps[0, 0] :][:500, 0], shape, atol=0.015)


def test_delayed_comparison_points_to_the_higher_pulse():
    block = whole(opened(COMPARISON))
    pulses = spans(block.inputs.values[:, 0])
    first, second = block.inputs.values[pulses[:, 0], 0].reshape(-1, 2).T
    peaks = block.target[pulses[1::2, 1] + 250, 0]
    np.testing.assert_allclose(peaks, np.where(first > second, 1.0, -2.0), atol=1e-3)
    held = spans(block.hints[:, 0])
    np.testing.assert_array_equal(held, np.column_stack([pulses[::2, 1], pulses[1::2, 0]]))
    np.testing.assert_array_equal(block.hints[held[:, 0], 0], first)


def test_gaps_and_waits_have_their_distributions():
    task = DelayedComparison(settle_episodes=0, train_episodes=0)
    signal = opened(task, dt=0.01)
    pulses = spans(whole(signal).inputs.values[:, 0]) * 0.01
    usual, wide = (pulses[1::2, 0] - pulses[::2, 1]).reshape(2, 500)
    np.testing.assert_allclose([usual.min(), usual.max()], [0.1, 1.0], atol=0.021)
    np.testing.assert_allclose([wide.min(), wide.max()], [0.02, 2.0], atol=0.021)
    waits = pulses[2::2, 0] - (pulses[1:-1:2, 1] + 0.5)
    assert waits.min() == pytest.approx(0.4, abs=0.021)
    assert waits.mean() == pytest.approx(2.4, abs=0.2)


@given(task=st.sampled_from(TASKS), start=st.integers(0, 19_000), length=st.integers(1, 3000))
def test_any_block_is_a_slice_of_the_whole(task, start, length):
    signal = opened(task)
    block, everything = signal.block(start, start + length), signal.block(0, 22_000)
    rows = slice(start, start + length)
    np.testing.assert_array_equal(block.taught, everything.taught[rows])
    np.testing.assert_array_equal(block.inputs.values, everything.inputs.values[rows])


@pytest.mark.parametrize("task", TASKS)
def test_durations_move_the_phases_and_not_the_episodes(task):
    signal = opened(task, settle=0.0, train=3.3, test=40.0, first_step=1234)
    assert signal.phases == (range(1234, 1234), range(1234, 4534), range(4534, 44534))
    steps = range(1234, 20_000)
    np.testing.assert_array_equal(whole(signal, steps).taught, whole(opened(task), steps).taught)


@pytest.mark.parametrize("task", TASKS)
def test_a_step_longer_than_a_pulse_is_refused(task):
    with pytest.raises(InputError, match=r"network\.dt=0\.1"):
        opened(task, dt=0.1)


@pytest.mark.parametrize(
    ("shift", "height", "correct"),
    [(0, 1, 1), (245, 1, 1), (-245, 1, 1), (340, 1, 0), (-340, 1, 0), (0, 0.51, 1), (0, 0.49, 0)],
)
def test_a_response_may_be_a_little_late_or_low(shift, height, correct):
    scored = judged(opened(MATCHING), lambda f: height * (np.roll(f, shift) + 0.5) - 0.5)
    assert scored.scores == {"correct": correct}
    assert scored.failed == (not correct)


def test_the_peak_is_timed_from_the_second_pulse():
    arrays = judged(opened(MATCHING), lambda f: np.roll(f, 100)).arrays
    assert len(arrays["gap"]) == 8
    np.testing.assert_allclose(arrays["peak"], arrays["gap"] + 0.25 + 0.1, atol=DT)


def test_comparisons_are_correct_wrong_or_undetermined():
    def respond(target):
        bumps, output = spans(target[:, 0] + 0.5), target.copy()
        for episode, factor in {0: -1, 1: 0, 2: 0, 8: -1, 9: -1, 10: -1}.items():
            rows = slice(*bumps[episode])
            output[rows] = factor * (target[rows] + 0.5) - 0.5
        return output

    assert judged(opened(COMPARISON), respond).scores == pytest.approx(
        {
            "correct": 5 / 8,
            "undetermined": 2 / 8,
            "accuracy": 5 / 6,
            "extrapolation_correct": 3 / 6,
            "extrapolation_undetermined": 0,
            "extrapolation_accuracy": 3 / 6,
        }
    )


def test_one_answer_to_every_comparison_has_failed():
    signal = opened(COMPARISON, test=200.0)
    up, down = (judged(signal, lambda f, s=sign: s * abs(f + 0.5) - 0.5) for sign in (1, -1))
    assert max(up.scores["correct"], down.scores["correct"]) >= 0.5
    assert (up.failed, down.failed) == (True, True)


def test_an_output_that_matches_both_bumps_is_no_answer():
    def both(target):
        return np.roll(target, 240) - np.roll(target + 0.5, -240)

    assert judged(opened(COMPARISON), both).scores["undetermined"] == 1


@pytest.mark.parametrize("dt", [0.05, 0.007, 0.0002])
def test_the_target_itself_is_correct_at_any_step_and_with_cut_episodes(dt):
    signal = opened(COMPARISON, dt=dt, train=5.0, test=40.0)
    scores = judged(signal, lambda f: f).scores
    assert scores["correct"] == scores["extrapolation_correct"] == 1


def test_a_test_phase_without_a_whole_episode_is_left_to_the_usual_rule():
    scored = judged(opened(MATCHING, test=0.5), lambda f: f)
    assert (scored.scores, scored.failed) == ({}, None)


@pytest.mark.parametrize(("learner", "outputs"), [(Force, 2), (FullForce, 1)])
def test_a_hint_changes_learning_and_is_not_scored(learner, outputs):
    matrix = Gaussian().matrix(20, 1.5, np.random.default_rng(0))
    results = []
    for hints in (False, True):
        network = Rate(size=20, tau=0.05, dt=0.01, feedback_scaling="none")
        signal = opened(IntervalMatching(**FEW, hints=hints), dt=0.01)
        results.append(outputs_of(network, matrix, learner(), signal))
    assert len(network.output) == outputs
    assert results[0].shape == results[1].shape == (len(signal.phases.steps), 1)
    assert np.abs(results[0] - results[1]).max() > 0.01


def test_memory_stays_flat_over_five_million_steps():
    signal = opened(IntervalMatching(settle_episodes=0, train_episodes=500, test_episodes=500))
    judge, process, resident = signal.task_scorer(), psutil.Process(), []

    class Watcher(Observer):
        def observe(self, phase, block, outputs):
            if phase == Phase.TEST:
                judge.observe(block, outputs)
            resident.append(process.memory_info().rss)

    network, learner = Rate(size=4, tau=0.01, dt=DT), FullForce(every=200)
    assemble(network, Wiring(np.eye(4)), learner, signal, Streams(0))
    assert simulate(network, learner, signal, [Watcher()])
    assert network.steps_taken > 5_000_000
    assert max(resident) - resident[10] < 10e6  # one float64 a step would be 40 MB
