"""The synthetic targets, the scores and the diagnosis."""

import numpy as np
import pytest
from scipy import stats

from rforce.files.archive import read_archive
from rforce.results.statistics import half_width
from rforce.signals import Timing
from rforce.simulation import scores
from rforce.simulation.diagnosis import align, explain_failure
from rforce.streams import Streams
from rforce.targets import fourier
from rforce.targets.base import Sample
from running import TINY, compute, saved

TIME = np.arange(14400) * 0.1
ANGLE = np.pi * TIME / 60


def four_sines(angle):
    return np.sin(angle) + np.sin(2 * angle) / 2 + np.sin(3 * angle) / 6 + np.sin(4 * angle) / 3


def sample_of(output):
    return Sample(four_sines(ANGLE)[:, None], output[:, None], 0.1)


@pytest.mark.parametrize(
    ("kind", "formula"),
    [
        (fourier.Sines, four_sines(ANGLE)),
        (fourier.FiveSines, four_sines(ANGLE) + np.sin(5 * ANGLE) / 4),
        (fourier.Square, np.sin(ANGLE) + np.sin(3 * ANGLE) / 3 + np.sin(5 * ANGLE) / 5),
    ],
)
def test_targets_follow_their_formulas(kind, formula):
    np.testing.assert_allclose(kind().values(TIME), formula / formula.max(), atol=1e-10)


def test_the_triangle_is_close_to_its_closed_form():
    exact = 0.9 * np.pi / 4 * np.arcsin(np.sin(2 * ANGLE))
    np.testing.assert_allclose(fourier.Triangle().values(TIME), exact, atol=0.012)


def test_target_noise_does_not_depend_on_the_blocks():
    signal = fourier.NoisySines().signal(Timing(0.1), Streams(0))
    whole = signal.block(0, 9000)
    assert np.array_equal(whole.target[4000:8500], signal.block(4000, 8500).target)
    assert (whole.target - whole.clean).std() == pytest.approx(0.2, rel=0.03)


def test_scores_equal_those_of_the_saved_trace():
    results = compute(*TINY, "target=rossler", "network=rate", "duration.test=900", "save=[trace]")
    trace, (row,) = read_archive(saved(results, "trace")), results.trials.itertuples()
    error, phase = trace["output"] - trace["target"], trace["phase"]
    target = trace["target"][phase == 2]
    assert row.train_mae == pytest.approx(np.abs(error[phase == 1]).mean())
    assert row.test_mae == pytest.approx(np.abs(error[phase == 2]).mean())
    assert row.test_mse == pytest.approx(np.square(error[phase == 2]).mean())
    assert row.test_nmse == pytest.approx(row.test_mse / target.var(axis=0).mean())
    assert row.baseline_mae == pytest.approx(np.abs(target - np.median(target, axis=0)).mean())
    np.testing.assert_allclose(results.channels.test_mae, np.abs(error[phase == 2]).mean(axis=0))


def test_a_long_test_phase_is_thinned_evenly(monkeypatch):
    monkeypatch.setattr(scores, "_SAMPLE_VALUES", 1500)
    signal = fourier.Sines().signal(Timing(0.1, train=0.3, test=1000), Streams(0))
    scorer = scores.Scorer(signal)
    for start in range(3, 10003, 1000):
        block = signal.block(start, start + 1000)
        scorer.observe(2, block, block.target)
    assert np.array_equal(scorer.test_sample().target, signal.block(3, 10003).target[::7])


def test_the_interval_is_students_t_at_99_per_cent():
    values = [0.3, 0.1, 0.7, 0.2]
    low, high = stats.t.interval(0.99, 3, scale=stats.sem(values))
    assert half_width(values) == pytest.approx((high - low) / 2)
    assert np.isnan(half_width([1.0]))


@pytest.mark.parametrize("drift", [0.0, 0.001, -0.03, 0.04])
def test_drift_and_shape_are_told_apart(drift):
    alignment = align(sample_of(four_sines(ANGLE / (1 + drift) + 0.4) + 0.05), 120)
    assert alignment.drift == pytest.approx(drift, rel=0.03, abs=1e-5)
    assert alignment.shape == pytest.approx(0.05, abs=0.01)


@pytest.mark.parametrize(
    ("output", "words"),
    [
        (0.4 + np.exp(-TIME / 50), "fell silent"),
        (four_sines(ANGLE * 1.05), "drifted in phase"),
        (np.sin(ANGLE * 2.7), "settled on another cycle"),
        (
            np.convolve(np.random.default_rng(0).normal(size=14400), np.hanning(200), "same") / 8,
            "stayed chaotic",
        ),
        (np.exp(TIME / 100), "blew up"),
    ],
)
def test_failures_get_the_right_words(output, words):
    sample = sample_of(output)
    assert explain_failure(sample, align(sample, 120), baseline=0.7) == words


def test_a_gain_gives_the_target_of_sussillo_and_abbotts_all_to_all_script():
    lowered = fourier.Sines(gain=0.66205).values(ANGLE * 60 / np.pi)
    np.testing.assert_allclose(lowered, 0.7 / 1.5 * four_sines(ANGLE), atol=1e-5)
