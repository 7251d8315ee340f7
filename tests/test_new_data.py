"""A model reads new data as it read its training data, or refuses. Nothing sees the future."""

import copy
import re
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import rforce
from rforce.errors import InputError
from running import compute, plan

RNG = np.random.default_rng(0)
TIME = np.arange(360)
TABLE = pd.DataFrame(
    {
        "a": 20 + 5 * np.sin(0.21 * TIME),
        "b": np.cos(0.083 * TIME),
        "rain": RNG.normal(size=360),
        "wind": 5 + RNG.normal(size=360),
    },
    pd.date_range("2020", periods=360, name="date"),
)
TABLE["c"] = TABLE.rain.shift(fill_value=0) - 0.2 * TABLE.wind
CHANNELS, INPUTS = ["a", "b", "c"], ["wind", "rain"]
RIDGE = (
    "learner=ridge", "initializer=gaussian", "g=0.4", "network.size=40", "network.bias=1",
    "network.tau=0.1", "network.precision=float64", "network.feedback_gain=0.2",
    "network.input_gain=0.1", "learner.intercept=true", "learner.every=1", "learner.alpha=1e-6",
    "learner.washout=20", "target.dt=0.1", "target.mode=record",
)  # fmt: skip
FILL = "target.interpolate=true"


@cache
def fitted(*overrides, inputs=True):
    given = TABLE[INPUTS][:300] if inputs else None
    return rforce.fit(TABLE[CHANNELS[: 2 + inputs]][:300], *RIDGE, *overrides, inputs=given)


@given(st.permutations(list(TABLE)), st.permutations(list(TABLE)))
def test_the_order_of_named_columns_changes_no_answer(order, other_order):
    series, inputs = TABLE[order], TABLE[other_order]
    plain = TABLE[CHANNELS].to_numpy(), TABLE[INPUTS].to_numpy()
    free, ahead = fitted(), fitted("target.horizon=2")
    expected = free.forecast(plain[0][:300], 60, plain[1])
    np.testing.assert_array_equal(free.forecast(series[:300], 60, inputs), expected)
    np.testing.assert_array_equal(ahead.predict(series, inputs), ahead.predict(*plain))
    np.testing.assert_array_equal(
        copy.copy(free).generate(9, inputs[:9]), free.simulate(9, plain[1][:9]).outputs
    )


def test_columns_that_are_numbered_go_by_their_numbers():
    frame = pd.DataFrame(TABLE[["a", "b"]].to_numpy())
    model = rforce.fit(frame[:300], *RIDGE)
    np.testing.assert_allclose(model.forecast(frame[[1, 0]][:300], 20), frame[300:320], atol=0.05)


def test_other_names_are_refused_and_an_unnamed_model_goes_by_position():
    context = TABLE[["b", "a"]].rename(columns=str.upper)
    with pytest.raises(InputError, match=r"^context: it lacks a, b, and has B, A"):
        fitted(inputs=False).forecast(context, 3)
    with pytest.raises(InputError, match=r"^inputs: it lacks rain"):
        fitted().generate(3, TABLE[["wind", "a"]][:3])
    unnamed = rforce.fit(context.to_numpy(), *RIDGE)
    np.testing.assert_array_equal(
        unnamed.forecast(context, 3), unnamed.forecast(context.to_numpy(), 3)
    )


PREPARATIONS = [
    (), ("target.smooth=2",), (FILL,), (FILL, "target.smooth=2"), ("target.normalize=zscore",),
    ("target.normalize=none", "network.input_gain=0.01", "network.feedback_gain=0.01"),
]  # fmt: skip


def changed_from(row, seed, gaps):
    """Two tables that agree before this row. With `gaps`, values and whole rows are missing."""
    rng, table = np.random.default_rng(seed), TABLE[:150].copy()
    if gaps:
        table = table.mask((rng.random(table.shape) < 0.15) & (TIME[:150, None] > 0))
        table = table.drop(table.index[[7, 8, 61, 90]])
    other = table.copy()
    other.iloc[row:] += rng.normal(0, 3, other.iloc[row:].shape)
    if gaps:
        other.iloc[row] = np.nan
    return table, other


@given(st.sampled_from(PREPARATIONS), st.integers(40, 140), st.integers(0, 99))
def test_a_later_sample_changes_no_earlier_prediction(preparation, row, seed):
    model = fitted("target.horizon=2", *preparation)
    first, second = (model.predict(t, t) for t in changed_from(row, seed, FILL in preparation))
    np.testing.assert_array_equal(first[:row], second[:row])
    assert np.isfinite(first[30:]).all()
    assert (first[row:] != second[row:]).any()


@given(
    st.sampled_from([0.1, 0.3, 0.25, 0.07]), st.booleans(), st.integers(62, 130), st.integers(0, 99)
)
def test_a_later_input_changes_no_earlier_forecast(sample_dt, gaps, row, seed):
    model = fitted(f"target.dt={sample_dt}", *[FILL, "target.smooth=2"] * gaps)
    tables = changed_from(row, seed, gaps)
    length = TABLE.index.get_loc(tables[0].index[row]) - 55
    context = TABLE[:55]
    first, second = (model.forecast(context, 90, table) for table in tables)
    np.testing.assert_array_equal(first[:length], second[:length])
    assert (first[length:] != second[length:]).any()
    if not gaps:
        first, second = (model.simulate(150, table).outputs for table in tables)
        np.testing.assert_array_equal(first[:row], second[:row])


@given(st.sampled_from(PREPARATIONS), st.booleans(), st.integers(125, 140), st.integers(0, 99))
def test_a_later_row_changes_no_earlier_sample_of_a_task(tmp_path, preparation, uneven, row, seed):
    """The rows that change are held out, so the scaling is the same."""
    found, gaps = [], FILL in preparation
    for place, table in enumerate(changed_from(row, seed, gaps)):
        days = (table.index - table.index[0]).days.to_numpy()
        jitter = np.random.default_rng(seed).uniform(-0.45, 0.45, len(days)) * (uneven and gaps)
        table.set_axis(pd.Index(days + jitter, name="time")).to_csv(
            path := tmp_path / f"{place}.csv"
        )
        overrides = ("target=file", f"target.path={path}", "target.inputs=[wind,rain]")
        task = plan(*overrides, *RIDGE, *preparation).trials[0].whole_task()
        # The last sample that lies wholly before the changed row.
        last = int((days + jitter - jitter[0])[row] / task.units().sample_interval - 0.5)
        block = task.block(0, last + 1)
        found.append(np.hstack([block.target, block.inputs.values]))
    np.testing.assert_array_equal(*found)


def as_text(table):
    return table.reset_index().astype({"date": str})


def at_one_hertz(table):
    return table.set_axis(pd.Timestamp("2020") + (table.index - TABLE.index[0]) / 86400)


def in_days(table):
    return table.assign(t=(table.index - TABLE.index[0]).days).reset_index(drop=True)


def as_series(table):
    return table["a"]


@pytest.mark.parametrize("form", [pd.DataFrame, as_text, at_one_hertz, in_days, as_series])
def test_a_context_out_of_step_is_refused(form):
    table = TABLE[["a", "b"]]
    model = rforce.fit(form(table[:300]), *RIDGE)
    expected = table[list(model.names)][300:305]
    np.testing.assert_allclose(model.forecast(form(table[100:300]), 5), expected, atol=0.05)
    np.testing.assert_allclose(model.forecast(form(table[100:300][::-1]), 5), expected, atol=0.05)
    slower = table.set_axis(
        pd.date_range("2020", periods=360, freq="1570min", name="date")
    )  # by 9%
    faults = [
        (table.iloc[[0, 2, 1, *range(3, 300)]], "row 3, .* is no later"),
        (table[2::3], "has steps of"),
        (table.drop(table.index[200:204]), "at row 201, .* the time moves on"),
        *[(slower, "has steps of")] * (form is not in_days),
    ]
    for context, message in faults:
        with pytest.raises(InputError, match=f"^context: .*{message}"):
            model.forecast(form(context), 5)


def test_months_of_any_length_are_in_step():
    monthly = TABLE[["a", "b"]].set_axis(pd.period_range("1990-01", periods=360, freq="M"))
    model = rforce.fit(monthly[:300], *RIDGE)
    for start in range(270, 282):
        np.testing.assert_allclose(
            model.forecast(monthly[start:300], 2), monthly[300:302], atol=0.05
        )


def test_inputs_are_matched_by_time():
    model, context = fitted(), TABLE[200:300]
    expected = model.forecast(context, 10, TABLE[INPUTS].to_numpy()[200:310])
    for inputs in (TABLE, TABLE[200:310], as_text(TABLE[150:])):
        np.testing.assert_array_equal(model.forecast(context, 10, inputs), expected)
    for inputs in (TABLE[:110], TABLE[201:311], TABLE.shift(12, freq="h")):
        with pytest.raises(InputError, match="inputs must cover the times"):
            model.forecast(context, 10, inputs)
    shuffled = rforce.fit(
        TABLE[CHANNELS][:300], *RIDGE, inputs=TABLE[INPUTS].sample(frac=1, random_state=0)
    )
    np.testing.assert_array_equal(shuffled.weights.readout, model.weights.readout)
    with pytest.raises(InputError, match="no row at the time of row 1"):
        rforce.fit(TABLE[CHANNELS][:300], *RIDGE, inputs=TABLE[INPUTS][60:])


@pytest.mark.parametrize("tau", [0.1, 0.4])
def test_a_context_that_is_too_short_is_refused_with_a_length_that_works(tau):
    model = fitted(f"network.tau={tau}", "g=0.8", inputs=False)
    with pytest.raises(InputError, match="context has 2 rows") as refusal:
        model.forecast(TABLE[328:330], 5)
    rows = int(re.search(r"at least (\d+)", str(refusal.value))[1])
    found = model.forecast(TABLE[330 - rows : 330], 5)
    np.testing.assert_allclose(found, model.forecast(TABLE[:330], 5), atol=0.05)


def test_a_forecast_that_runs_away_is_refused():
    model = copy.copy(fitted(inputs=False))
    model.network.feedback *= 1e-9  # so that it still forgets how it started
    model.network.intercept += 1e3
    with pytest.raises(InputError, match="at sample 1 the forecast runs away"):
        model.forecast(TABLE, 50)


def test_a_model_smooths_what_it_is_given():
    noisy = np.sin(0.21 * TIME) + 0.5 * np.random.default_rng(1).normal(size=360)
    weights = np.exp(-0.5 * (np.arange(13) / 4) ** 2)
    smooth = np.convolve(np.pad(noisy, (12, 0), "edge"), weights / weights.sum(), "valid")
    for call, more in (("predict", ["target.horizon=1"]), ("forecast", [])):
        found, expected = (
            getattr(rforce.fit(series[:300], *RIDGE, *more, *own), call)(series, *[5] * (not more))
            for series, own in ((noisy, ["target.smooth=4"]), (smooth, []))
        )
        np.testing.assert_allclose(found, expected, atol=1e-6)


def day(amplitude, seed):
    u = np.convolve(np.random.default_rng(seed).normal(size=430), np.hanning(31), "valid")
    u *= amplitude / np.abs(u).max()
    return pd.DataFrame({"t": 0.5 * np.arange(400), "u": u, "y": u**3 + 0.2 * u, "z": -u})


def test_further_training_keeps_the_scaling_the_time_scale_and_the_columns(tmp_path):
    model = rforce.fit(day(1, 0), "target.inputs=[u]", "network.size=40")
    model.save(path := tmp_path / "day1.npz")
    quiet, new = day(0.4, 1)[["z", "t", "y", "u"]], day(1, 2)
    quiet.to_csv(tmp_path / "day2.csv", index=False)
    for data in (quiet, tmp_path / "day2.csv"):
        later = rforce.fit(data, f"load={path}")
        assert later.names == ("y", "z")
        assert np.abs(later.generate(400, new) - new[["y", "z"]])[100:].mean(axis=None) < 1e-4
    only_tested = compute(f"load={path}", f"target.path={tmp_path}/day2.csv", "duration.train=0")
    assert only_tested.trials.test_mae[0] < 1e-4
    for data, overrides, message in (
        (quiet.assign(t=quiet.t / 2), [], "steps of 0.25.*target.dt=0.05"),
        (quiet.rename(columns={"y": "w"}), [], "the model's columns are y, z"),
        (quiet, ["target.normalize=zscore"], "prepares all data as it did"),
    ):
        with pytest.raises(InputError, match=message):
            rforce.fit(data, f"load={path}", *overrides)


def test_a_loaded_model_is_not_tested_on_a_record_that_it_was_trained_on(tmp_path):
    table, path = TABLE[["a", "b"]], tmp_path / "m.npz"
    fitted(inputs=False).save(path)
    rforce.fit(table[300:330] + 0.01, f"load={path}").save(path)  # it remembers the first too
    loading = (f"load={path}", f"target.path={tmp_path}/a.csv", "duration.train=0")
    for rows in (slice(None), slice(1, 300), slice(299), slice(100, 200)):
        table[rows].to_csv(tmp_path / "a.csv")
        with pytest.raises(InputError, match="trained on some of what is held out"):
            plan(*loading)
    table.to_csv(tmp_path / "a.csv")
    assert plan(*loading, "target.held_out=0.15").trials


def test_a_loaded_model_is_not_tested_on_conditions_that_it_was_taught(tmp_path):
    target, inputs = np.random.default_rng(0).normal(size=(2, 45, 8, 1))
    short = ("target.held_out=0.2", "duration.train=9")
    model = rforce.fit(target[:20], "network.size=9", *short, inputs=inputs[:20])
    model.save(tmp_path / "m.npz")
    loading = (f"load={tmp_path}/m.npz", f"target.path={tmp_path}/a.npz")
    for rows in (slice(20), slice(20, 45)):
        np.savez(tmp_path / "a.npz", target=target[rows], inputs=inputs[rows])
        assert plan(*loading).trials
    np.savez(tmp_path / "a.npz", target=target[:25], inputs=inputs[:25])
    with pytest.raises(InputError, match="trained on some of what is held out"):
        plan(*loading)


def test_conditions_in_a_list_of_tables_go_by_name():
    trials, short = (
        [TABLE[["a", "b"]][n : n + 20] for n in (0, 20)],
        ("network.size=9", "duration.train=9"),
    )
    model, swapped = (
        rforce.fit([trials[0], t], *short) for t in (trials[1], trials[1][["b", "a"]])
    )
    assert swapped.names == ("a", "b")
    np.testing.assert_array_equal(model.weights.readout, swapped.weights.readout)
    with pytest.raises(InputError, match="condition 2 has other columns"):
        rforce.fit([trials[0], TABLE[["a", "c"]][:20]], *short)


def test_no_column_of_the_inputs_is_dropped():
    series, inputs = TABLE.a.to_numpy(), pd.DataFrame({"t": TIME % 7, "u": TIME % 3})
    assert rforce.fit(series, *RIDGE, inputs=inputs).weights.input.shape[1] == 2
    with pytest.raises(InputError, match=r"^inputs: kind holds no numbers"):
        rforce.fit(series, *RIDGE, inputs=inputs.assign(kind="left"))


def test_inputs_at_another_rate_than_the_series_are_refused():
    model = rforce.fit(TABLE.a.to_numpy(), *RIDGE, inputs=TABLE.rain.to_numpy())
    hourly = TABLE.rain.set_axis(pd.date_range("2020", periods=360, freq="h"))
    with pytest.raises(InputError, match=r"^inputs: its time has steps of 3600"):
        model.forecast(TABLE.a[:100], 5, hourly)


def test_a_mask_hides_the_target_and_not_the_inputs():
    table = TABLE[["c", "rain"]].assign(Mask=TIME % 4 != 1)
    model = rforce.fit(table, *RIDGE, "target.inputs=[rain]", "target.horizon=1")
    expected = model.predict(table.c.where(table.Mask).to_numpy(), table.rain.to_numpy())
    np.testing.assert_array_equal(model.predict(table, table), expected)


def test_a_cycle_is_smoothed_round_its_join(tmp_path):
    np.save(tmp_path / "a.npy", np.sin(2 * np.pi * TIME[:100] / 100))
    overrides = ("target=file", f"target.path={tmp_path}/a.npy", "target.smooth=5", "target.dt=0.1")
    target = plan(*overrides).trials[0].whole_task().block(0, 200).target
    assert np.abs(np.diff(target, axis=0)).max() == pytest.approx(2 * np.pi / 100, rel=0.01)


def test_a_loaded_cycle_keeps_its_time_scale(tmp_path):
    angle = np.linspace(0, 2 * np.pi, 60, endpoint=False)
    rforce.fit(np.sin(angle), "network.size=20", "duration.train=9").save(tmp_path / "m.npz")
    np.save(tmp_path / "faster.npy", 0.1 * np.sin(2 * angle))
    task = (
        plan(f"load={tmp_path}/m.npz", f"target.path={tmp_path}/faster.npy").trials[0].whole_task()
    )
    assert task.units().sample_dt == pytest.approx(0.7)
    assert np.abs(task.block(0, 420).target).max() == pytest.approx(0.1, abs=0.001)


def test_each_call_of_a_model_with_resets_is_a_trial(tmp_path):
    heights = np.linspace(-1, 1, 6)[:, None, None]
    target, inputs = heights * np.sin(np.arange(15) / 5)[:, None], heights * np.ones((15, 1))
    overrides = ("learner=auto", "network.size=30", "target.reset=true", "duration.train=90")
    rforce.fit(target, *overrides, inputs=inputs).save(tmp_path / "m.npz")
    model = rforce.load(tmp_path / "m.npz")
    for trial in (5, 0, 0, 3):
        np.testing.assert_allclose(model.generate(15, inputs[trial]), target[trial], atol=0.03)
        np.testing.assert_allclose(model.simulate(15, inputs[2]).outputs, target[2], atol=0.03)


def test_a_copy_has_a_state_of_its_own():
    model = copy.copy(fitted(inputs=False))
    expected = copy.deepcopy(model).generate(50)
    copy.copy(model).generate(37)
    np.testing.assert_array_equal(model.generate(50), expected)
