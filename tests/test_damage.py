"""`test.noise` and `test.lesion`."""

import numpy as np
import pytest

import rforce
from rforce.errors import InputError
from rforce.execution.training import TRAINED
from rforce.files.archive import read_archive
from rforce.learners import Auto, Force
from running import TINY, compute, numbers, plan, saved

SWEEP = ("test.lesion=[0,0.1,0.5]", "test.noise=[0,0.01]")


def test_without_damage_a_trial_is_what_it_was(tmp_path, monkeypatch):
    plain = numbers(compute(*TINY).trials)
    monkeypatch.setenv("RFORCE_CACHE_DIR", str(tmp_path / "other"))
    swept = compute(*TINY, "test.lesion=[0.5,0]").trials
    assert numbers(swept[1:]) == plain
    assert swept.train_mae[0] == swept.train_mae[1]
    assert swept.test_mae[0] != swept.test_mae[1]


@pytest.mark.parametrize("learner", ["force", "full_force", "ridge", "auto"])
def test_a_shared_training_gives_the_numbers_of_a_separate_one(learner, tmp_path, monkeypatch):
    shared = compute(*TINY, *SWEEP, f"learner={learner}")
    monkeypatch.setenv("RFORCE_CACHE_DIR", str(tmp_path / "other"))
    alone = compute(*TINY, "test.lesion=0.5", "test.noise=0.01", f"learner={learner}")
    assert numbers(shared.trials[-1:]) == numbers(alone.trials)
    np.testing.assert_equal(*(r.arrays(alone.trials.trial[0], "preview") for r in (shared, alone)))


def test_a_sweep_trains_once_and_again_if_what_it_kept_is_damaged(monkeypatch):
    trainings = []
    monkeypatch.setattr(Force, "finish", lambda learner: trainings.append(learner))
    results = compute(*TINY, *SWEEP, "seeds=2")
    assert results.trials.test_mae.nunique() == 12
    assert len(trainings) == 2
    results.store.path(results.trials.trial[0], TRAINED).write_bytes(b"cut short")
    assert list(compute(*TINY, "test.lesion=0.2").trials.status) == ["ok"]
    assert len(trainings) == 3


def test_a_sweep_chooses_its_settings_once(monkeypatch):
    choices, choose = [], Auto.choose_settings
    monkeypatch.setattr(Auto, "choose_settings", lambda *given: choices.append(1) or choose(*given))
    trials = compute(*TINY, *SWEEP, "learner=auto").trials
    assert len(choices) == 1
    assert trials[["chosen.g", "candidates"]].notna().all(axis=None)


def test_a_training_that_is_taken_over_keeps_its_passes(tmp_path):
    np.save(path := tmp_path / "units.npy", np.sin(np.arange(60)[:, None] / 5 + np.arange(8)))
    fitted = ("target=file", f"target.path={path}", "learner=data_constrained", "target.passes=3")
    results = compute(
        *fitted, "learner.method=force", "target.held_out=null", "test.lesion=[0,0.25]"
    )
    own, taken_over = (results.arrays(trial, "task") for trial in results.trials.trial)
    assert len(taken_over["pass_explained_variance"]) == 3
    for name in ("pass_explained_variance", "recurrent"):
        np.testing.assert_equal(taken_over[name], own[name])


def test_lesions_are_nested_last_the_whole_test_and_leave_the_saved_model_intact():
    results = compute(*TINY, "test.lesion=[0.1,0.5]", "save=[rates,model]")
    silent = []
    for row in range(2):
        found = read_archive(saved(results, "rates", row))
        assert found["rates"][found["phase"] == 1].any(axis=0).all()
        silent.append(set(np.flatnonzero(~found["rates"][found["phase"] == 2].any(axis=0))))
        assert rforce.load(saved(results, "model", row)).weights.readout.all()
    assert list(map(len, silent)) == [3, 15]
    assert silent[0] < silent[1]


def test_a_loaded_model_takes_the_same_damage():
    model = saved(compute(*TINY, "duration.test=0", "save=[model]"), "model")
    loaded = compute(f"load={model}", "duration.train=0", "duration.test=10", *SWEEP)
    assert list(loaded.trials.test_mae) == list(compute(*TINY, *SWEEP).trials.test_mae)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("test.lesion=1.5", "test.lesion"),
        ("test.lesion=0.0001", "silences none"),
        ("test.noise=0.1 network=lif", "test.noise needs"),
        ("test.noise=0.1 duration.test=0", "need a test phase"),
    ],
)
def test_damage_that_cannot_be_done_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        plan(*arguments.split())


def test_a_lesion_reaches_every_forecast_and_auto_trains_alike_for_each():
    small = ("target=chaotic", "network.size=40", "duration.train=60", "duration.test=40")
    whole, cut = compute(*small, "learner=auto", "test.lesion=[0,0.5]").trials.itertuples()
    assert whole.valid_samples > 10 > 1 > cut.valid_samples
    assert (whole.train_mae, whole.validation_steps) == (cut.train_mae, cut.validation_steps)
