"""target=neurogym. `make test-neurogym` installs the package and runs the tests that need it."""

import sys

import numpy as np
import pandas as pd
import pytest

import rforce
from rforce.errors import InputError
from rforce.signals import Timing
from rforce.streams import Streams
from rforce.targets.neurogym import NeuroGym
from running import compute, plan

needs_it = pytest.mark.neurogym
FEW = {"train_episodes": 40, "test_episodes": 40, "dt": 0.1}


def opened(task, seed=0, kind=NeuroGym, **settings):
    return kind(task=task, **FEW, **settings).signal(Timing(0.1), Streams(seed))


@pytest.mark.parametrize("package", ["neurogym", "torch"])
def test_a_missing_extra_is_named(monkeypatch, package):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(InputError, match=r"pip install '\.\[neurogym\]'"):
        plan("target=neurogym")


@needs_it
@pytest.mark.parametrize("task", ["DelayMatchSample-v0", "ContextDecisionMaking-v0"])
def test_the_trials_are_neurogyms_own(task):
    import neurogym

    signal, environment = opened(task), neurogym.make(task).unwrapped
    environment.seed(int(Streams(0).generator("task", 0).integers(2**32)))
    for episode in list(signal.whole_episodes(signal.phases.train))[:20]:
        trial, block = environment.new_trial(), signal.block(episode.steps[0], episode.steps.stop)
        np.testing.assert_array_equal(block.inputs.values, environment.ob)
        np.testing.assert_array_equal(block.target.argmax(axis=1), environment.gt)
        assert signal.labels(episode)["answer"] + 1 == trial["ground_truth"]


@needs_it
def test_every_supervised_task_opens_and_gives_the_same_trials_in_any_order():
    import neurogym

    names = neurogym.envs.registration.all_envs(tag="supervised")
    by_error = set()
    for task in [*sorted(set(names) - {"AnnubesEnv-v0"}), "yang19.dms-v0"]:
        one, other = opened(task), opened(task)
        test = one.phases.test
        whole, part = one.block(0, test.stop), other.block(test.start, test.stop)
        np.testing.assert_array_equal(whole.inputs.values[test.start :], part.inputs.values, task)
        by_error |= set() if one.preparation().choice else {task}
    timed = {"MotorTiming-v0", "OneTwoThreeGo-v0", "ReadySetGo-v0", "ReachingDelayResponse-v0"}
    assert by_error == timed


@needs_it
def test_a_strength_without_a_sign_takes_that_of_its_answer_and_a_frequency_does_not():
    rng = np.random.default_rng(0)
    labels = opened("PerceptualDecisionMaking-v0").training_batch(rng, 50).labels
    assert (labels["evidence"] == labels["coh"] * (2 * labels["answer"] - 1)).all()
    labels = opened("ProbabilisticReasoning-v0", evidence="log_odd").training_batch(rng, 50).labels
    assert (labels["evidence"] == labels["log_odd"]).all()


@needs_it
@pytest.mark.parametrize(("task", "right"), [("ContextDecisionMaking-v0", 1), ("GoNogo-v0", 0.5)])
def test_fixating_is_an_option_only_where_it_can_be_the_answer(task, right):
    signal = opened(task)
    scorer = signal.task_scorer()
    for block in signal.blocks(signal.phases.test):
        scorer.observe(block, 0.4 * block.target + 0.6 * np.eye(signal.output_count)[0])
    assert scorer.task_scores(None).scores["accuracy"] == pytest.approx(right, abs=0.2)


@needs_it
@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("target.task=GoNoGo-v0", "Did you mean GoNogo-v0"),
        ("target.task=Bandit-v0", "no trials with a right action"),
        ("target.evidence=strength", "They have: ground_truth, coh"),
    ],
)
def test_bad_input_is_refused(override, message):
    with pytest.raises(InputError, match=message):
        plan("target=neurogym", override)


@needs_it
def test_a_subclass_can_give_the_task_arguments():
    import neurogym

    class Slow(NeuroGym):
        def environment(self):
            return neurogym.make(self.task, timing={"delay": 2000})

    usual, slow = (opened("GoNogo-v0", kind=kind).phases.test for kind in (NeuroGym, Slow))
    assert (len(usual), len(slow)) == (40 * 15, 40 * 30)

    class Unseeded(NeuroGym):
        def environment(self):
            return neurogym.make(self.task, sigma=np.random.default_rng().random())

    with pytest.raises(InputError, match="other trials each time"):
        opened("PerceptualDecisionMaking-v0", kind=Unseeded)


@needs_it
def test_a_timing_task_is_judged_by_its_error():
    settings = (f"target.{key}={value}" for key, value in FEW.items())
    results = compute("target=neurogym", "target.task=ReadySetGo-v0", "network.size=20", *settings)
    assert "accuracy" not in results.trials
    assert results.trials.best_baseline[0] == "constant"


@needs_it
def test_a_run_learns_and_draws_its_curve(tmp_path):
    few = ("target.train_episodes=300", "target.test_episodes=400", "network.size=100")
    tables = rforce.run("target=neurogym", *few, "workers=1", f"hydra.run.dir={tmp_path}/run")
    assert not tables.trials.failed[0]
    curve = pd.read_csv(tables.folder / "tables/psychometric.csv").set_index("value")
    assert curve.share_high[-51.2] < 0.5 < curve.share_low[51.2]
    assert (tables.folder / "figures/psychometric.png").exists()
