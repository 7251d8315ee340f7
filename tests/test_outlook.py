"""`forecast.samples`, MASE and the intervals."""

import numpy as np
import pandas as pd
import pytest

import rforce
from rforce.errors import InputError
from rforce.reports.report import write_report
from rforce.targets.intervals import Backtest, Intervals
from running import compute, plan, saved

MONTHS = pd.period_range("2016-01", periods=100, freq="M", name="month")
SMALL = "network.size=20"


def visitors(folder, change=lambda table: table):
    time, rng = np.arange(100), np.random.default_rng(1)
    values = (400 + 4 * time) * (1 + 0.25 * np.sin(time * np.pi / 6)) + rng.normal(0, 10, 100)
    table = change(pd.DataFrame({"visitors": values}, MONTHS))
    table.to_csv(folder / "visitors.csv")
    return table, ("target=file", f"target.path={folder / 'visitors.csv'}")


def walks(rng, count, leads):
    return Backtest(
        np.zeros((count, leads, 1)), rng.normal(size=(count, leads, 1)).cumsum(1), 10**6
    )


@pytest.mark.parametrize(("level", "quantile"), [(0.5, 0.674), (0.9, 1.645)])
def test_a_random_walks_intervals_are_the_textbooks_also_past_the_leads_seen(level, quantile):
    rng = np.random.default_rng(0)
    intervals = Intervals.fit([walks(rng, 4000, 10)], np.array([-np.inf]))
    _, low, high = intervals.around(np.zeros((40, 1)), level)
    np.testing.assert_allclose(high[:, 0], quantile * np.arange(1, 41) ** 0.5, rtol=0.07)
    np.testing.assert_array_equal(low, -high)
    assert intervals.coverage(walks(rng, 4000, 10), 10, level) == pytest.approx(level, abs=0.02)


def test_errors_that_grow_with_the_values_give_intervals_that_do():
    rng = np.random.default_rng(0)
    forecasts = np.geomspace(1, 100, 2000).reshape(-1, 1, 1)
    truth = forecasts * rng.lognormal(0, 0.1, forecasts.shape)
    intervals = Intervals.fit([Backtest(forecasts, truth, 2000)], np.zeros(1))
    for value in (2.0, 500.0):
        assert intervals.around(np.array([[value]]), 0.9)[2] == pytest.approx(
            1.18 * value, rel=0.02
        )


def test_a_gap_does_not_inflate_the_scale_of_mase(tmp_path):
    def rising(table):  # by the same in every year
        values = np.arange(100) + 30 * np.sin(np.arange(100) * np.pi / 6)
        return table.assign(visitors=np.where(np.arange(100) // 10 == 3, np.nan, values))

    source = visitors(tmp_path, rising)[1]
    trials = compute(*source, "target.interpolate=true", "learner.linear=true").trials
    assert trials.seasonal_naive_mase.item() == pytest.approx(1)


def test_one_command_tests_and_then_forecasts_what_fit_does(tmp_path):
    table, source = visitors(tmp_path)
    results = compute(*source, SMALL, "forecast.samples=12", "forecast.level=0.8", "save=[model]")
    report = write_report(results, tmp_path / "out", "rforce-run")
    assert not report.problems
    assert report.media[0].name == "future"
    assert "The linear path won" in "".join(report.advice)
    written = pd.read_csv(tmp_path / "out" / "forecast.csv", index_col=0)
    assert (written.index.name, written.index[0], written.index[-1]) == (
        "month",
        "2024-05",
        "2025-04",
    )
    expected = rforce.fit(table, SMALL).forecast_table(table, 12, level=0.8)
    assert list(written) == list(expected)
    np.testing.assert_allclose(written, expected)

    values, scores = table.visitors.to_numpy(), results.trials.iloc[0]
    pairs = [(origin, sample) for origin in range(80, 100) for sample in range(origin, 100)[:12]]
    scale = np.abs(values[12:80] - values[:68]).mean()
    naive = np.mean([abs(values[sample] - values[sample - 12]) for _, sample in pairs])
    assert scores.seasonal_naive_mase == pytest.approx(naive / scale)
    model = rforce.load(saved(results, "model"))
    runs = {origin: model.forecast(values[:origin], 12)[:, 0] for origin in range(80, 100)}
    ours = np.mean(
        [abs(runs[origin][sample - origin] - values[sample]) for origin, sample in pairs]
    )
    assert scores.mase == pytest.approx(ours / scale, rel=0.02)
    assert (scores.season, report.summary.metric[0]) == (12, "mase")


def test_coverage_is_that_of_intervals_which_knew_nothing_of_the_test(tmp_path):
    def noisier(table):
        return table + (np.arange(100) >= 80)[:, None] * np.random.default_rng(0).normal(
            0, 200, (100, 1)
        )

    calm, rough = (
        compute(*visitors(tmp_path, change)[1], "learner.linear=true").trials.coverage[0]
        for change in (lambda table: table, noisier)
    )
    assert rough < 0.5 < 0.8 < calm


def test_rows_with_an_empty_target_give_the_inputs_of_the_future(tmp_path):
    def with_offers(table):
        offer = np.random.default_rng(0).random(100) < 0.4
        sales = np.where(np.arange(100) < 94, 50 + 30 * offer + table.visitors % 1, np.nan)
        return pd.DataFrame({"sales": sales, "offer": offer * 1}, MONTHS)

    table, source = visitors(tmp_path, with_offers)
    common = (*source, "target.inputs=[offer]", SMALL)
    report = write_report(compute(*common, "forecast.samples=6", "seeds=2"), tmp_path / "out", "")
    assert not report.problems
    files = list((tmp_path / "out").glob("trials/*/forecast.csv"))
    assert len(files) == 2
    np.testing.assert_allclose(pd.read_csv(files[0]).sales, 50.5 + 30 * table.offer[94:], atol=1)
    with pytest.raises(InputError, match="the file has 6"):
        plan(*common, "forecast.samples=7")


def test_any_learner_gets_a_forecast_with_intervals(tmp_path):
    source = visitors(tmp_path)[1]
    results = compute(*source, "learner=ridge", SMALL, "target.dt=0.25", "forecast.samples=5")
    forecast, low, high = results.arrays(results.trials.trial[0], "task")["future"]
    assert forecast.shape == (5, 1)
    assert ((low < forecast) & (forecast < high)).all()
    assert 0 <= results.trials.coverage[0] <= 1


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("forecast.samples=0", "forecast.samples"),
        ("forecast.samples=2000000", "forecast.samples"),
        ("forecast.samples=3 forecast.level=90", "forecast.level"),
        ("forecast.level=0.5", "needs forecast.samples"),
        ("forecast.samples=3 target.horizon=2", "without target.horizon"),
        ("forecast.samples=3 duration.test=0", "cannot go with duration"),
        ("target.season=41", "twice"),
        ("target.horizon=2 learner.linear=true", "runs free"),
        ("learner.linear=true learner.filtered=true", "Set one"),
    ],
)
def test_bad_settings_are_refused(overrides, message, tmp_path):
    with pytest.raises(InputError, match=message):
        plan(*visitors(tmp_path)[1], *overrides.split())
