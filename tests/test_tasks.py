"""Tasks of trials: their batches, choices, psychometric curves, folds and time scale."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
import scipy

import rforce
from rforce.errors import InputError
from rforce.reports.behaviour import psychometric
from rforce.reports.summary import summarize
from rforce.signals import Timing
from rforce.simulation.time_scale import best_time_scale
from rforce.streams import Streams
from rforce.targets.context_decision import ContextDecision
from running import compute, plan, saved
from support import ROOT

SMALL = ("network.size=30", "target.dt=0.1")
FEW = ("target=context_decision", "target.train_episodes=40", "target.test_episodes=72")


def opened(seed=0, **settings):
    settings = {"train_episodes": 10, "test_episodes": 144, "dt": 0.1} | settings
    return ContextDecision(**settings).signal(Timing(0.1), Streams(seed))


def judged(signal, respond):
    """The scores of `respond(block)` as the output. With resets, a block is a trial."""
    scorer = signal.task_scorer()
    for block in signal.blocks(signal.phases.test, 10**9):
        scorer.observe(block, respond(block) * np.ones_like(block.target))
    return scorer.task_scores(None)


def cued_sum(block):
    return (block.inputs.values[:, :2] * block.inputs.values[:, 2:]).sum()


def test_the_ideal_observer_has_the_accuracy_that_theory_gives():
    labels = opened().training_batch(np.random.default_rng(0), 7200).labels
    expected = scipy.stats.norm.cdf(np.array([0.05, 0.15, 0.5]) * np.sqrt(30) / 0.3).mean()
    assert np.mean(labels["ideal"] == labels["answer"]) == pytest.approx(expected, abs=0.008)
    assert set(np.bincount(labels["condition"])[1:]) == {100}


@pytest.mark.parametrize("dt", [0.1, 0.25, 0.3])
def test_integrating_the_cued_stream_is_ideal_and_ignoring_the_cue_fails(dt):
    signal = opened(dt=dt)
    ideal = judged(signal, cued_sum)
    assert ideal.scores["accuracy"] == pytest.approx(ideal.scores["ideal_accuracy"], abs=0.02)
    assert not ideal.failed
    blind = judged(signal, lambda block: block.inputs.values[:, :2].sum())
    assert blind.scores["accuracy"] > 0.65
    assert blind.failed
    assert "cue-blind observer" in blind.reason
    assert judged(signal, lambda block: 0).scores["accuracy"] == pytest.approx(0.5, abs=0.05)


def test_a_test_with_too_few_trials_names_the_key():
    assert "too few target.test_episodes" in judged(opened(test_episodes=6), cued_sum).reason


def test_only_the_response_is_read_as_a_choice():
    def wrong_until_asked(block):
        return np.where(np.arange(100)[:, None] < 80, -100, 1) * block.target[-1]

    assert judged(opened(dt=0.2), wrong_until_asked).scores["accuracy"] == 1


def test_no_trial_comes_twice_and_any_block_is_a_slice_of_the_whole():
    signal = opened(dt=0.2)
    whole = signal.block(0, signal.phases.test.stop).inputs.values
    np.testing.assert_array_equal(opened(dt=0.2).block(9050, 9333).inputs.values, whole[9050:9333])
    batch = signal.training_batch(Streams(0).generator("batches"), 144)
    assert len({*whole[20::100, 0], *batch.inputs[:, 20, 0]}) == 10 + 144 + 144
    assert {name: list(own) for name, own in signal.contexts().items()} == {
        "motion": [0, 0, 1, 0],
        "color": [0, 0, 0, 1],
    }


def test_the_test_is_the_same_however_long_the_training():
    short, long = opened(train_episodes=3), opened(train_episodes=100)
    tests = [each.block(each.phases.test.start, each.phases.test.stop) for each in (short, long)]
    np.testing.assert_array_equal(tests[0].inputs.values, tests[1].inputs.values)


def test_memory_does_not_follow_the_number_of_trials():
    tracemalloc.start()
    signal = opened(train_episodes=10_000)
    signal.block(signal.phases.test.start, signal.phases.test.start + 50)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e6  # their inputs alone are 16 MB


def test_the_psychometric_table_counts_each_seeds_choices_with_wilsons_interval():
    results = compute(*FEW, *SMALL, "seeds=2")
    table = psychometric(results).set_index(["seed", "stimulus", "context", "value"])
    assert len(table) == 2 * 2 * 2 * 6
    arrays = results.arrays(results.trials.trial[1], "task")
    own = (arrays["label.context"] == "color") & (arrays["label.motion"] == -0.15)
    row, chosen = table.loc[1, "distractor", "color", -0.15], arrays["label.choice"][own]
    interval = scipy.stats.binomtest(chosen.sum(), own.sum()).proportion_ci(0.99, "wilson")
    assert (row.trials, row.share) == (own.sum(), chosen.mean())
    assert (row.share_low, row.share_high) == pytest.approx(interval)


def test_each_point_of_a_sweep_has_its_own_curves_and_a_model_knows_its_choice():
    table = psychometric(compute(*FEW, *SMALL, "target.noise=[0,3]"))
    ideal = table.groupby("target.noise").ideal_accuracy.mean()
    assert ideal[0] == 1 > 0.8 > ideal[3]
    model = rforce.fit(ContextDecision(train_episodes=40, test_episodes=20), *SMALL)
    batch = opened().training_batch(np.random.default_rng(0), 8)
    expected = [int(model.generate(50, own)[40:].mean() > 0) for own in batch.inputs]
    assert model.simulate_trials(batch.inputs).choice.values.tolist() == expected


# A user's own trials


def decisions(count=60, seed=0):
    """Of unequal lengths. A pulse of some strength comes, and its sign is asked for at the end."""
    rng = np.random.default_rng(seed)
    strength = rng.choice([-2.0, -1, 1, 2], count)
    inputs, target = np.zeros((count, 12, 1)), np.full((count, 12, 1), np.nan)
    for trial, length in enumerate(rng.integers(9, 13, count)):
        inputs[trial, 2:5] = strength[trial] + 0.2 * rng.normal(size=(3, 1))
        target[trial, :length] = 0
        target[trial, length - 3 : length] = np.sign(strength[trial])
    return {"target": target, "inputs": inputs, "strength": strength}


@pytest.fixture
def file(tmp_path):
    def save(*overrides, **changed):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.npz"
        np.savez(path, **decisions() | changed)
        return "target=file", f"target.path={path}", *overrides

    return save


def task(*overrides):
    return plan(*overrides).trials[0].whole_task()


CHOICE = ("target.score=choice", "target.evidence=strength")
BRIEF = (*SMALL, "duration.train=120")


@pytest.mark.slow
def test_a_files_choices_are_learned_and_tested_on_trials_that_are_held_out(file, tmp_path):
    overrides = file(*CHOICE, *BRIEF, "save=[model]", choice=np.arange(60))
    tables = rforce.run(*overrides, "workers=1", f"hydra.run.dir={tmp_path}/run")
    assert (tables.summary.metric[0], tables.trials.accuracy[0]) == ("accuracy", 1)
    assert not tables.trials.failed[0]
    curve = pd.read_csv(tables.folder / "tables/psychometric.csv")
    assert curve.trials.sum() == 12
    assert (curve.share == (curve.value > 0)).all()
    trials = pd.read_csv(tables.folder / "tables/conditions.csv")
    assert (trials.given_choice == trials.condition - 1).all()
    assert (tables.folder / "figures/psychometric.png").exists()


@pytest.mark.parametrize("shape", ["sign", "one-hot", "bump", "go or not"])
def test_the_choice_is_found_in_any_shape_of_response(file, shape):
    target = decisions()["target"]
    last = np.array([own[~np.isnan(own)][-1] for own in target])
    if shape == "one-hot":
        target = np.concatenate([np.maximum(-target, 0), np.maximum(target, 0)], axis=2)
    elif shape == "bump":
        target = last[:, None, None] * np.sin(np.linspace(0, np.pi, 12))[:, None]
    elif shape == "go or not":
        target = np.maximum(target, 0)
    signal = task(*file(*CHOICE, *SMALL, target=target))
    scored = judged(signal, lambda block: block.target)
    assert scored.scores["accuracy"] == 1
    np.testing.assert_array_equal(scored.arrays["label.answer"], last[signal.held_out] > 0)
    # The same response in every trial earns nothing, however it is timed.
    same = judged(signal, lambda block: 1.0 * (np.arange(len(block)) >= len(block) - 3)[:, None])
    assert same.failed
    assert same.scores["accuracy"] <= same.scores["baseline_accuracy"]


def test_an_answer_that_no_training_trial_has_is_never_right(file):
    target = decisions()["target"]
    target[0] *= 3
    signal = task(*file(*CHOICE, *SMALL, "target.held_out=[1,2]", target=target))
    assert judged(signal, lambda block: block.target).scores["accuracy"] == 0.5


@pytest.mark.parametrize("dt", [0.1, 0.3])
def test_a_batch_has_only_taught_trials_as_the_network_meets_them(file, dt):
    signal = task(*file(*CHOICE, f"target.dt={dt}", "target.held_out=0.5"))
    batch = signal.training_batch(np.random.default_rng(0), 200)
    assert set(batch.labels["condition"] - 1) == set(signal.taught)
    for episode in list(signal.whole_episodes(signal.phases.train))[:30]:
        row = np.flatnonzero(batch.labels["condition"] == episode.number + 1)[0]
        block = signal.block(episode.steps.start, episode.steps.stop)
        assert batch.lengths[row] == batch.counted[row].sum() == len(block)
        np.testing.assert_allclose(batch.inputs[row, : len(block)], block.inputs.values, atol=1e-9)
        np.testing.assert_allclose(batch.target[row, : len(block)], block.target, atol=1e-9)


def test_a_list_names_conditions_and_a_list_of_shares_is_a_sweep(file):
    assert list(task(*file("target.held_out=[60,3]")).held_out) == [2, 59]
    for swept, counts in (("[0.1,0.2]", [6, 12]), ("[[1],[2,3]]", [1, 2])):
        trials = plan(*file(f"target.held_out={swept}")).trials
        assert [len(trial.whole_task().held_out) for trial in trials] == counts


def test_folds_test_every_trial_once_and_their_interval_has_the_folds_in_it(file):
    noisy = decisions()["inputs"] + np.random.default_rng(1).normal(size=(60, 12, 1))
    results = compute(*file(*CHOICE, *BRIEF, "target.folds=3", "seeds=2", inputs=noisy))
    trials, (row,) = results.trials, summarize(results).to_dict("records")
    tested = [results.arrays(each, "task")["condition"] for each in trials.trial[trials.seed == 1]]
    assert sorted(np.concatenate(tested)) == list(range(1, 61))
    table = trials.pivot_table("accuracy", "seed", "target.fold").to_numpy()
    folds = scipy.stats.t.ppf(0.995, 2) * np.sqrt((1 / 3 + 1 / 2) * table.mean(0).var(ddof=1))
    seeds = scipy.stats.t.ppf(0.995, 1) * scipy.stats.sem(table.mean(1))
    assert folds > 0
    assert (row["mean"], row["ci99"]) == pytest.approx((table.mean(), np.hypot(folds, seeds)))
    assert set(psychometric(results).groupby("seed").trials.sum()) == {60}


def test_folds_that_are_each_too_small_to_tell_are_judged_together(file):
    few = {name: own[:12] for name, own in decisions().items()}
    results = compute(*file(*CHOICE, *SMALL, "duration.train=60", "target.folds=12", **few))
    assert results.trials.accuracy.mean() == 1
    assert not results.trials.failed.any()
    assert results.trials.baseline_accuracy[0] == max(
        np.mean(few["strength"] > 0), np.mean(few["strength"] < 0)
    )


@pytest.mark.parametrize(
    ("overrides", "arrays", "message"),
    [
        ("target.held_out=1.5", {}, r"target.held_out=1.5: .*between 0 and 1"),
        ("target.held_out=[0,1]", {}, "numbered from 1"),
        ("target.held_out=[61]", {}, "names 61, and it has 60"),
        ("target.folds=61", {}, "more than its 60"),
        ("target.folds=1", {}, "target.folds=1"),
        ("target.folds=3 target.fold=4", {}, "target.fold=4 needs"),
        ("target.folds=3 target.held_out=0.2", {}, "Unset target.held_out"),
        ("target.score=choice target.evidence=coh", {}, "Those that are: strength"),
        ("target.evidence=strength", {}, "no effect"),
        ("target.score=choice", {"target": decisions()["inputs"]}, "one of a few responses"),
        (
            "target.score=choice channels.independent=true",
            {"target": np.tile(decisions()["target"], 2)},
            "all of its channels",
        ),
        *(
            (key, {"target": np.arange(50.0) % 7, "inputs": np.empty(0)}, "is for conditions")
            for key in ("target.score=choice", "target.folds=2", "target.held_out=[2]")
        ),
    ],
)
def test_bad_input_is_refused(file, overrides, arrays, message):
    with pytest.raises(InputError, match=message):
        plan(*file(*overrides.split(), **arrays))


def test_a_thousand_conditions_without_inputs_take_memory_in_proportion(file):
    overrides = file(target=np.random.default_rng(0).normal(size=(1000, 50, 1)), inputs=np.empty(0))
    plan(*file())  # so that imports do not count
    tracemalloc.start()
    plan(*overrides)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 * 1000 * 50 * 8


# The time scale


@pytest.mark.parametrize(
    ("losses", "tried", "best"),
    [
        ({0.1: 0.1}, [1.0, 0.5, 0.2, 0.1], 0.1),  # beyond a plateau
        ({1.0: 0.9, 2.0: 0.5, 4.0: 0.4}, [1.0, 0.5, 0.2, 0.1, 2.0, 4.0, 8.0], 4.0),
        ({1.0: np.nan, 0.5: 0.9}, [1.0, 0.5, 0.2, 0.1], 0.5),
    ],
)
def test_the_ladder_of_time_scales(losses, tried, best):
    asked = []
    assert best_time_scale(1.0, 0.1, lambda dt: asked.append(dt) or losses.get(dt, 1)) == best
    assert asked == tried


def test_the_time_scale_owes_nothing_to_the_test_and_is_kept_by_the_model(file, monkeypatch):
    recipe = plan(*file(*CHOICE, "network.size=30", "target.held_out=[1,2,3,4]")).trials[0].recipe()
    pilot = recipe.open_task().for_pilot()
    fitted, validated = ({e.number for e in pilot.episodes(steps)} for steps in pilot.phases[1:])
    assert not fitted & validated
    assert fitted | validated == set(range(4, 60))

    monkeypatch.setattr(type(recipe), "pilot_loss", lambda _, dt: abs(dt - 0.1))
    results = compute(*FEW, SMALL[0], "save=[model]")
    fixed = compute(*FEW, *SMALL).trials
    assert results.trials["chosen.target.dt"][0] == 0.1
    assert results.trials.test_mae[0] == fixed.test_mae[0]
    loaded = compute(f"load={saved(results, 'model')}", "duration.train=0")
    assert loaded.units(loaded.trials.trial[0]).sample_dt == 0.1


@pytest.mark.slow
def test_validation_finds_a_better_time_scale_for_a_delay_than_the_guess(file):
    rng = np.random.default_rng(0)
    signs, (inputs, target) = rng.choice([-1.0, 1.0], 100), np.zeros((2, 100, 40, 1))
    inputs[:, :3], target[:, -3:] = signs[:, None, None], signs[:, None, None]
    arrays = {"target": target, "inputs": inputs + 0.2 * rng.normal(size=inputs.shape)}
    overrides = file(CHOICE[0], "network.size=100", "target.held_out=0.4", **arrays)
    guessed, validated = (compute(*overrides, *dt).trials for dt in (["target.dt=1"], []))
    assert validated["chosen.target.dt"][0] < 1
    assert validated.test_mae[0] < 0.7 * guessed.test_mae[0]
    assert validated.accuracy[0] > 0.9


@pytest.mark.slow
def test_the_notebook_runs_and_its_learners_come_close_to_the_ideal_observer(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(ROOT / "examples" / "decisions.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path, timeout=600)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert sum("image/png" in output.get("data", ()) for output in outputs) == 4
    trials = pd.read_csv(tmp_path / "outputs/decisions/trials.csv", index_col="learner")
    assert trials.ideal_accuracy.nunique() == 1
    assert (trials.accuracy > trials.ideal_accuracy - 0.04).all()
    assert trials.selection_ratio.idxmax() == "bptt"
