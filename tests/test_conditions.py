"""A user's conditions: lengths, masks, resets, held-out trials, and the pace of pulses."""

import numpy as np
import pandas as pd
import pytest

import rforce
from rforce.errors import InputError
from rforce.files.archive import read_archive
from running import compute, plan, saved
from support import shared_file

RNG = np.random.default_rng(0)
TARGET = RNG.normal(size=(4, 10, 1)).cumsum(axis=1)
INPUTS = np.repeat(np.eye(4)[:, None], 10, axis=1)
MASK = np.tile(np.arange(10) >= 6, (4, 1))


@pytest.fixture
def arguments(tmp_path):
    def save(*overrides, **arrays):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.npz"
        np.savez(path, **{"target": TARGET, "inputs": INPUTS} | arrays)
        small = ("network.size=20", "target.dt=0.1", "duration.train=24", "duration.test=8")
        return ("target=file", f"target.path={path}", *small, *overrides)

    return save


def traced(overrides):
    results = compute(*overrides, "save=[trace]")
    return results, read_archive(saved(results, "trace"))


def test_conditions_of_unequal_lengths_are_played_without_their_padding(arguments):
    lengths, target = [10, 4, 7, 9], TARGET.copy()
    for condition, length in enumerate(lengths):
        target[condition, length:] = np.nan
    _, trace = traced(arguments("target.normalize=none", target=target))
    step = 0
    while step < 300:
        condition = trace["inputs"][step].argmax()
        length = lengths[condition]
        assert np.array_equal(trace["target"][step : step + length], TARGET[condition, :length])
        step += length


def test_fit_takes_a_list_of_conditions(capsys):
    pieces = [[one[0], one[1, :6]] for one in (TARGET, INPUTS)]
    rforce.fit(pieces[0], "network.size=10", "duration.train=5", inputs=pieces[1])
    assert "6 to 10 samples" in capsys.readouterr().out


@pytest.mark.parametrize("learner", ["force", "ridge", "full_force"])
def test_the_target_at_masked_steps_has_no_effect(arguments, learner):
    runs = [
        traced(arguments(f"learner={learner}", "target.dt=0.25", target=target, mask=MASK))
        for target in (TARGET, np.where(MASK[..., None], TARGET, [[np.nan], [99]] * 5))
    ]
    assert np.array_equal(runs[0][1]["output"], runs[1][1]["output"])


def test_only_counted_steps_are_learned_from_and_scored_by_condition(arguments):
    results, trace = traced(arguments(mask=MASK))
    assert not trace["output"][:8].any()  # the first update follows step 7
    counted = (np.arange(320) % 10 >= 6) & (trace["phase"] == 2)
    errors, target = np.abs(trace["output"] - trace["target"])[counted, 0], trace["target"][counted]
    trial = results.trials.iloc[0]
    assert trial.test_mae == pytest.approx(errors.mean())
    assert trial.baseline_mae == pytest.approx(np.abs(target - np.median(target)).mean())
    expected = pd.Series(errors).groupby(trace["inputs"][counted].argmax(axis=1)).mean()
    np.testing.assert_allclose(results.arrays(trial.trial, "task")["condition_mae"], expected)


@pytest.mark.parametrize("other", ["learner=force", "learner=full_force", "network=esn"])
def test_after_a_reset_a_condition_owes_nothing_to_the_one_before(arguments, other):
    def spread(reset):
        _, trace = traced(
            arguments(f"target.reset={reset}", "target.dt=0.2", "duration.test=32", other)
        )
        outputs, which = trace["output"][240:].reshape(16, 20), trace["inputs"][240::20].argmax(1)
        return max(np.ptp(outputs[which == condition], axis=0).max() for condition in range(4))

    assert spread(True) < 1e-5 < 1e-3 < spread(False)


def test_held_out_conditions_reach_neither_the_training_nor_the_scaling(arguments):
    results, trace = traced(arguments("target.held_out=0.25", "target.dt=0.2"))
    (held,) = results.arrays(results.trials.trial[0], "task")["condition"] - 1
    assert set(trace["inputs"][240:, held]) == {1}
    assert set(trace["inputs"][:240, held]) == {0}
    changed = TARGET.copy()
    changed[held] = 50
    _, other = traced(arguments("target.held_out=0.25", "target.dt=0.2", target=changed))
    assert np.array_equal(other["output"], trace["output"])


@pytest.mark.parametrize(
    ("overrides", "arrays", "message"),
    [
        ("target.held_out=0.95", {}, "leaves none"),
        ("target.held_out=0.5", {"inputs": np.empty(0)}, "without inputs"),
        ("seed=0", {"mask": MASK * [[1], [0], [1], [1]]}, "all through condition 2"),
        ("seed=0", {"mask": np.stack([MASK, ~MASK], axis=2)}, "differs between the channels"),
        ("seed=0", {"mask": np.ones(3)}, "mask is 3 of type"),
        ("seed=0", {"mask": MASK.T}, "mask is 10 × 4 .* conditions × time, 4 × 10"),
        ("seed=0", {"mask": MASK * np.arange(1, 11)}, "mask holds weights"),
        ("target.reset=true", {"target": TARGET[0], "inputs": INPUTS[0]}, "is for conditions"),
    ],
)
def test_what_cannot_be_played_is_refused(arguments, overrides, arrays, message):
    with pytest.raises(InputError, match=message):
        plan(*arguments(overrides, **arrays))


def test_the_report_has_the_conditions_table_and_figure(arguments, tmp_path):
    tables = rforce.run(*arguments(mask=MASK), "workers=1", f"hydra.run.dir={tmp_path}/run")
    assert list(pd.read_csv(tables.folder / "tables/conditions.csv").condition) == [1, 2, 3, 4]
    assert (tables.folder / "figures/conditions.png").exists()


@pytest.mark.parametrize(("width", "expected"), [(1, 1), (3, 1), (6, 0.5)])
def test_the_guessed_pace_lets_a_pulse_last_three_time_constants(arguments, width, expected):
    time = np.arange(4000)[:, None]
    pulses = (time % 100 < width) + 0.01 * RNG.normal(size=time.shape)
    overrides = arguments(target=np.sin(time / 200), inputs=pulses)[:2]
    assert f"(target.dt={expected})" in plan(*overrides, "learner=force").notes[-1]


@pytest.mark.slow
def test_a_flip_flop_in_a_file_is_learned_with_only_its_inputs_named():
    path = shared_file("faults/flipflop.csv")
    overrides = ("target=file", f"target.path={path}", "target.inputs=[u1,u2,u3]")
    trials = compute(*overrides, "learner=force").trials
    assert trials.test_mae[0] < 0.1 * trials.baseline_mae[0]
    assert not compute(*overrides).trials.failed[0]


def test_a_reset_leaves_the_output_at_the_intercept():
    target = np.linspace([1, 3], [2, 5], 20).T[..., None]
    model = rforce.fit(target, "network.size=10", "learner.intercept=true", "duration.train=50")
    model.network.restart()
    assert model.network.intercept.all()
    np.testing.assert_array_equal(model.network.output, model.network.intercept)
