"""Plug-ins that follow the docs of 8d71acc keep working, and each of their hooks has its effect."""

import ast
import sys

import numpy as np
import pandas as pd
import pytest

import rforce
from running import compute, plan, saved
from support import RELEASED

FOLDER = RELEASED / "documented"
PLUGINS = f"plugins={FOLDER}"
TUTORED = (PLUGINS, "learner=tutored", "target=wave")
RAMPS = (PLUGINS, "target=ramps")
INDEPENDENT = "target=ramps target.width=2 initializer=arc channels.independent=true"


def only_trial(results):
    assert not results.execution.errors, results.execution.errors
    (trial,) = results.trials.itertuples()
    return trial


def test_a_learner_and_a_probe_see_each_phase():
    results = compute(*TUTORED, "g=0.5", "probes=[tally]", "save=[model]")
    trial = only_trial(results)
    # The wave settles for 10 steps, trains for 120 and is tested for 60.
    assert (trial.steps_seen, trial.rehearsed, trial.updates, trial.finished) == (130, 120, 24, 1)
    assert (trial.begun, trial.observed) == (190, 60)
    assert (trial.method, trial.size, trial.train_mae) == ("Tutored", 10, 0.5)
    assert "drift" in results.trials  # which takes a period
    assert list(results.arrays(trial.trial, "tally")["sampled"]) == list(range(0, 190, 10))

    model = rforce.load(saved(results, "model"), plugins=FOLDER)
    readout = results.arrays(trial.trial, "task")["last_readout"]
    np.testing.assert_array_equal(model.network.readout, readout)
    again = compute(PLUGINS, f"load={saved(results, 'model')}")
    assert only_trial(again).updates == 48


@pytest.mark.parametrize(("overrides", "radius"), [((), 0.625), (("g=0.5",), 0.5)])
def test_a_learner_chooses_only_what_the_user_left_open(overrides, radius):
    path = saved(compute(*TUTORED, *overrides, "save=[model]"), "model")
    eigenvalues = np.linalg.eigvals(rforce.load(path, plugins=FOLDER).network.recurrent())
    np.testing.assert_allclose(np.abs(eigenvalues), radius, rtol=1e-5)


def test_a_task_resets_masks_and_scores_a_network_of_ones_own(tmp_path, capsys):
    tables = rforce.run(*RAMPS, "save=[model,trace]", "workers=1", f"hydra.run.dir={tmp_path}")
    (trial,) = tables.trials.itertuples()
    assert "The units form a ring." in capsys.readouterr().out
    assert (trial.restarts, trial.tests, trial.counted) == (9, 1, 12)
    assert trial.failed
    assert "stayed linear" in trial.diagnosis
    assert list(tables.summary.metric) == ["worst"]
    trace = pd.read_csv(next(tmp_path.glob("trials/*/trace.csv"))).tail(30)
    errors = np.abs(trace.iloc[:, -1] - trace.iloc[:, -2]).to_numpy().reshape(3, 10)
    assert trial.worst == pytest.approx(errors[:, 6:].max(), abs=1e-4)
    assert trial.test_mae == pytest.approx(errors[:, 6:].mean(), abs=1e-4)

    network = rforce.load(next(tmp_path.glob("trials/*/model.npz")), plugins=FOLDER).network
    np.testing.assert_array_equal(network.recurrent(), 0.5 * np.roll(np.eye(9), 1, axis=0))
    np.testing.assert_array_equal(network.feedback, np.full((1, 9), 0.25))


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ("initializer=ring target=lorenz", "A ring has one output"),
        ("network=linear network.leak=2", "overshoots"),
        ("learner=tutored learner.alpha=200", "learns nothing"),
        ("learner=tutored target=lorenz", "two channels at most"),
        ("learner=tutored network=lif", "needs"),
        ("learner=tutored initializer=structured", "needs a stored"),
        ("network=linear probes=[tally]", "needs"),
        (INDEPENDENT, "from one network"),
    ],
)
def test_a_check_refuses_before_any_work(overrides, words):
    with pytest.raises(rforce.InputError, match=words):
        plan(PLUGINS, *overrides.split())


def test_every_hook_is_still_called():
    source = FOLDER / "documented_parts.py"
    kinds = [node for node in ast.parse(source.read_text("utf-8")).body if hasattr(node, "name")]
    unused = {f"{k.name}.{node.name}" for k in kinds for node in k.body if hasattr(node, "name")}

    def note(frame, event, _):
        if event == "call" and frame.f_globals.get("__name__") == source.stem:
            unused.discard(frame.f_code.co_qualname)

    sys.setprofile(note)
    try:
        compute(*TUTORED, "probes=[tally]")
        compute(PLUGINS, f"load={saved(compute(*RAMPS, 'save=[model]'), 'model')}")
        with pytest.raises(rforce.InputError):
            plan(PLUGINS, *INDEPENDENT.split())
    finally:
        sys.setprofile(None)
    assert not unused
