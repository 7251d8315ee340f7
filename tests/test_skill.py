"""The one rule of passing for users' data, and the defaults that go with it."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import scipy.stats

import rforce
from records import NOTHING_TO_LEARN, SOMETHING_TO_LEARN, passes, scores_of
from rforce.errors import InputError
from rforce.files.archive import read_archive
from rforce.reports.advice import advice
from rforce.reports.extras import beside_the_metric
from rforce.reports.lead import lead
from rforce.targets.baselines import Autoregression, naive_forecasts
from rforce.targets.skill import judge
from running import compute, plan, saved

TIME = np.arange(500)
NOISE = np.random.default_rng(0).normal(size=500)
WAVES = np.sin(0.21 * TIME) + 0.5 * np.sin(0.0955 * TIME)


@pytest.fixture
def file(tmp_path):
    def write(target, name="a", **arrays):
        np.savez(tmp_path / f"{name}.npz", target=target, **arrays)
        return "target=file", f"target.path={tmp_path / name}.npz", "network.size=30"

    return write


def test_on_independent_trials_the_rule_is_students_paired_test():
    verdicts = []
    for seed in range(60):
        network, constant = np.random.default_rng(seed).normal([[9.3], [10]], 1, (2, 12))
        verdict = judge({"network": network, "constant": constant}, 11)
        p = scipy.stats.ttest_rel(network, constant, alternative="less").pvalue
        assert verdict.failed == (p >= 0.05)
        assert verdict.scores["skill"] == pytest.approx(1 - network.sum() / constant.sum())
        verdicts.append(verdict.failed)
    assert 10 < sum(verdicts) < 50


@pytest.mark.parametrize(
    ("network", "freedom", "reason"),
    [
        (1.0, 9, "did not beat persistence"),
        (0.999, 9, "did not beat persistence by more than chance"),
        (0.5, 0, "had a test too short to tell whether it beats persistence"),
        (0.5, 9, ""),
    ],
)
def test_a_tie_is_no_pass_and_a_short_test_says_so(network, freedom, reason):
    errors = {"network": network, "constant": 2.0, "persistence": 1.0}
    verdict = judge({name: np.full(40, value) for name, value in errors.items()}, freedom)
    assert (verdict.reason, verdict.failed) == (reason, bool(reason))
    assert verdict.scores["best_baseline"] == "persistence"


def test_the_naive_forecasts_are_what_their_names_say():
    series = (np.tile([0, 5, 1, 9, 2, 2, 7], 30) + 0.1 * NOISE[:210])[:, None]
    origins, samples = np.array([170, 170, 180]), np.array([171, 179, 183])
    found = naive_forecasts(series, 0, origins, samples, 7)
    np.testing.assert_allclose(found["persistence"], series[origins])
    np.testing.assert_allclose(found["constant"], np.median(series[samples]))
    lags = [np.flatnonzero(series[:, 0] == value)[0] for value in found["seasonal naive"][:, 0]]
    assert ((samples - lags) % 7 == 0).all()
    assert (lags <= origins).all()


def test_autoregression_of_many_channels_keeps_no_weight_for_each_pair():
    waves = np.sin(0.21 * TIME[:60, None] + np.arange(3000))
    tracemalloc.start()
    found = Autoregression(waves[:-1], waves[1:], 40).run_free(np.array([39]), 10)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_allclose(found[0], waves[41:51], atol=1e-8)
    assert peak < 10 * waves.nbytes


def test_autoregression_continues_two_sines_exactly():
    past = np.pad(WAVES[:-1, None], ((1, 0), (0, 0)))
    found = Autoregression(past, WAVES[:, None], 400).run_free(np.array([399, 420]), 30)
    np.testing.assert_allclose(found[..., 0], [WAVES[400:430], WAVES[421:451]], atol=1e-6)


@pytest.mark.parametrize("name", NOTHING_TO_LEARN)
def test_a_record_with_nothing_to_learn_fails(name):
    horizon = list(NOTHING_TO_LEARN).index(name) % 2
    assert passes(NOTHING_TO_LEARN[name], 1, horizon) == [False]


def test_an_outlier_or_dead_channels_make_no_forecast_valid(file):
    alone = compute(*file(NOISE)).trials.iloc[0]
    outlier = compute(*file(np.where(TIME == 100, -9876, NOISE), "b")).trials.iloc[0]
    dead = compute(*file(np.c_[NOISE, np.zeros((500, 63))], "c")).trials.iloc[0]
    for trial in (alone, outlier, dead):
        assert trial.failed
        assert max(trial.valid_samples, trial.baseline_samples) < 3
        assert trial.best_baseline == "constant"
    assert dead.baseline_mae == pytest.approx(alone.baseline_mae)


def test_filled_and_masked_samples_are_not_scored(file):
    gaps = TIME % 5 == 3
    noisy, ahead = WAVES + 0.1 * NOISE, ("target.horizon=1", "save=[trace]")
    results = compute(*file(np.where(gaps, np.nan, noisy)), "target.interpolate=true", *ahead)
    trace, trial = read_archive(saved(results, "trace")), results.trials.iloc[0]
    errors = np.abs(trace["output"] - trace["target"])[400:, 0]
    assert trial.test_mae == pytest.approx(errors[~gaps[400:]].mean())
    last_real = trace["target"][399:-1, 0]
    persistence = np.abs(last_real - trace["target"][400:, 0])[~gaps[400:]].mean()
    assert trial.persistence_mae == pytest.approx(persistence)
    np.testing.assert_array_equal(trace["target"][gaps], trace["target"][np.roll(gaps, -1)])
    masked = compute(*file(np.where(gaps, -999, noisy), "b", mask=~gaps), *ahead).trials.iloc[0]
    assert (masked.test_mae, masked.skill) == (trial.test_mae, trial.skill)
    column = pd.DataFrame({"y": np.where(gaps, -999, noisy), "mask": ~gaps})
    assert scores_of(column, "target.horizon=1")["skill"] == pytest.approx(trial.skill)


@pytest.mark.parametrize(
    "more",
    [
        *((f"learner={name}",) for name in ("force", "ridge", "robust", "auto")),
        ("learner=ridge", "channels.independent=true"),
    ],
)
def test_a_channel_is_not_learned_where_it_was_not_observed(file, more):
    whole = np.column_stack([np.sin(0.21 * TIME), np.cos(0.21 * TIME)])
    lost = np.where((TIME[:, None] // 200 == 1) & [False, True], np.nan, whole)
    settings = ("target.interpolate=true", "target.dt=0.5", "network.feedback_gain=0", "g=0.5")
    trial = compute(*file(lost, inputs=whole), *settings, *more).trials.iloc[0]
    assert trial.test_mae < 0.02


def test_smoothing_uses_only_real_counted_samples(file):
    mask = np.random.default_rng(0).random((3, 40)) < 0.7
    target = np.where(mask, [[1.0], [2.0], [4.0]], -999)[..., None]
    overrides = (*file(target, mask=mask), "target.smooth=3", "target.normalize=none")
    block = plan(*overrides, "target.dt=0.1").trials[0].whole_task().block(0, 120)
    assert set(block.target[block.counted].round(9).ravel()) == {1, 2, 4}


@pytest.mark.parametrize("more", [(), ("target.horizon=3",)])
def test_fit_gives_a_runs_verdict(file, more, capsys):
    noisy = WAVES + 0.03 * NOISE
    results = compute(*file(noisy), *more)
    trial, scores = results.trials.iloc[0], rforce.fit(noisy, "network.size=30", *more).scores
    assert trial.learner == "auto"
    assert not trial.failed
    assert [scores[key] for key in ("failed", "skill", "best_baseline")] == [
        False, trial.skill, trial.best_baseline,
    ]  # fmt: skip
    said = f"skill is {trial.skill:.3g}"
    assert said in capsys.readouterr().out
    assert "better than the naive baselines" in (text := lead(results))
    assert ("3 samples ahead, its mean error" if more else said) in text
    assert "autoregression" in text  # two sines are linear
    assert beside_the_metric(results).best_baseline.item() == trial.best_baseline


def test_a_nonlinear_map_beats_autoregression():
    series = [0.3]
    for _ in range(499):
        series.append(3.9 * series[-1] * (1 - series[-1]))
    scores = scores_of(np.array(series), "target.horizon=1")
    assert scores["skill"] > 0.99
    assert scores["autoregression_skill"] < 0.6


def test_a_signal_that_repeats_exactly_passes_only_if_it_is_matched():
    wave = np.sin(2 * np.pi * TIME / 25)
    assert not scores_of(wave)["failed"]
    rough = scores_of(wave, "learner.alpha=1e4", "target.horizon=6")
    assert (rough["failed"], rough["best_baseline"]) == (True, "seasonal naive")


def test_fit_says_when_the_test_is_too_short_to_tell():
    with pytest.warns(UserWarning, match="too short to tell.*more data"):
        rforce.fit(WAVES[:30], "network.size=30", "target.mode=record")
    with pytest.warns(UserWarning, match="too few new samples"):
        rforce.fit(NOISE[:4], "network.size=5", "target.mode=record")


@pytest.mark.parametrize("more", [(), ("target.horizon=2",)])
def test_independent_channels_keep_a_records_scores_and_its_horizon(file, more):
    overrides = ("channels.independent=true", "save=[model]", *more)
    results = compute(*file(np.c_[WAVES, WAVES[::-1], 0 * TIME]), *overrides)
    trial = results.trials.iloc[0]
    assert not trial.failed
    assert trial.skill > 0.9
    assert ("persistence_mae" if more else "valid_samples") in trial
    first = results.rows[0].trials[0]
    model = rforce.load(results.store.path(first.id, results.rows[0].files["model"]))
    found = model.predict(WAVES)[397:399] if more else model.forecast(WAVES[:399], 2)
    np.testing.assert_allclose(found[:, 0], WAVES[399:401], atol=1e-3)
    noise = compute(*file(np.c_[NOISE, NOISE[::-1]], "b"), *overrides).trials.iloc[0]
    assert (noise.failed, noise.best_baseline) == (True, "constant")


@pytest.mark.parametrize("learner", ["ridge", "force", "robust"])
def test_a_horizon_turns_the_feedback_off(file, learner):
    overrides = (*file(WAVES), "target.horizon=5", f"learner={learner}", "save=[model]")
    results = compute(*overrides, "network.feedback_gain=1")
    assert not rforce.load(saved(results, "model")).weights.feedback.any()
    assert "turns the feedback off" in results.plan.notes[-1]
    assert results.rows[0].id == plan(*overrides).rows[0].id


def test_only_a_record_without_a_named_learner_gets_auto(file):
    def learners(*overrides):
        return [row.columns["learner"] for row in plan(*overrides).rows]

    record, cycle = file(WAVES), file(np.sin(2 * np.pi * TIME[:50] / 50), "b")
    assert learners(*record, "g=[1,2]") == ["auto", "auto"]
    assert learners(*record, "learner=force") == learners(*cycle) == ["force"]
    assert learners(*record, "network=esn") == ["force"]
    assert learners(*record, "target.mode=[cycle,record]") == ["force", "auto"]
    assert plan(*record).rows[0].id == plan(*record, "learner=auto").rows[0].id


def reaches(count, learnable=True):
    """Each trial's output is a bump whose height is its input."""
    rng = np.random.default_rng(count)
    heights = rng.uniform(-1, 1, (count, 1))
    shown = heights if learnable else rng.uniform(-1, 1, (count, 1))
    target = (heights * np.sin(np.pi * np.arange(15) / 15))[..., None]
    return {"target": target, "inputs": np.repeat(shown[:, None], 15, axis=1)}


TRIALS = ("target.reset=true", "target.held_out=0.3", "duration.train=120", "duration.test=20")


@pytest.mark.parametrize("learner", ["auto", "robust"])
def test_the_learners_that_rehearse_take_masks_and_resets(file, learner):
    arrays, mask = reaches(24), np.arange(15) % 4 > 0
    arrays["target"][:, ~mask] = -999
    overrides = (*file(**arrays, mask=mask), *TRIALS, "target.dt=0.1", f"learner={learner}")
    trial = compute(*overrides, "network.feedback_gain=0", "network.bias=1").trials.iloc[0]
    assert not trial.failed
    assert trial.skill > 0.8


def test_held_out_conditions_with_nothing_to_learn_fail_and_the_advice_runs(file):
    overrides = (*file(**reaches(24, learnable=False)), *TRIALS[:3], "duration.test=105")
    overrides += ("target.dt=1",)
    results = compute(*overrides)
    assert results.trials.failed[0]
    assert "Try learner=auto" in advice(results)[-1]
    assert compute(*overrides, "learner=auto").trials.status[0] == "ok"


def test_the_average_trial_passes_over_padding(file):
    target = np.tile(np.sin(np.arange(60) / 5)[:, None], (30, 1, 1))
    target[np.arange(60) >= np.arange(31, 61)[:, None]] = np.nan
    overrides = (*file(target, inputs=NOISE[:30, None]), *TRIALS[:2], "target.dt=0.1")
    task = plan(*overrides).trials[0].whole_task()
    block = task.block(task.phases.test.start, task.phases.test.start + 300)
    errors = np.abs(task.baselines(block)["average trial"] - block.target)
    assert np.mean(errors < 1e-12) > 0.98  # but for moments that no taught trial reaches


def test_auto_is_not_suggested_for_a_network_that_cannot_take_it(file):
    results = compute(*file(NOISE), "network=esn")
    assert results.trials.failed[0]
    assert not any("learner=auto" in line for line in advice(results))


def test_a_search_validates_on_other_conditions(file):
    trial = plan(*file(**reaches(20)), *TRIALS[:2]).trials[0]
    whole, signal = trial.whole_task(), replace(trial, validating=True).recipe().open_task()
    fitted, validated = (set(signal.locate(steps)[0][:, 0]) for steps in signal.phases[1:])
    assert (len(fitted), len(validated)) == (11, 3)
    assert fitted | validated == set(whole.taught)
    with pytest.raises(InputError, match="conditions that it did not train on"):
        rforce.run(*file(reaches(5)["target"], "b"), "g=interval(1,2)", "dry_run=true")


def test_a_search_judges_its_candidates_by_the_same_rule(file, tmp_path, capsys):
    search = ("learner=ridge", "g=interval(0.1,1)", "search.trials=3", "workers=1")
    tables = rforce.run(*file(NOISE), *search, f"hydra.run.dir={tmp_path}/run")
    assert pd.read_csv(tables.folder / "search.csv").failed.all()
    assert "none passed" in capsys.readouterr().out


DRAWS = 40


@pytest.mark.slow
@pytest.mark.parametrize("horizon", [False, True], ids=["free", "horizon"])
@pytest.mark.parametrize("name", NOTHING_TO_LEARN)
def test_at_most_one_in_twenty_records_with_nothing_to_learn_passes(name, horizon, record_property):
    passed = sum(passes(NOTHING_TO_LEARN[name], DRAWS, horizon))
    record_property("passed", passed)
    assert scipy.stats.binomtest(passed, DRAWS, 0.05, "greater").pvalue > 0.04  # 5 at the most


@pytest.mark.slow
def test_nineteen_in_twenty_noisy_records_with_something_to_learn_pass(record_property):
    passed = {
        (name, horizon): sum(passes(kind, 20, horizon))
        for name, kind in SOMETHING_TO_LEARN.items()
        for horizon in (False, True)
    }
    record_property("passed", passed)
    assert sum(passed.values()) >= 0.95 * 20 * len(passed), passed
