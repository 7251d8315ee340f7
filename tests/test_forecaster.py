"""What learner=auto adds for a record: the linear path, the filter and the steadied loop."""

import contextlib
import io
import warnings

import numpy as np
import pandas as pd
import pytest
import scipy.signal

import rforce
from rforce import kernels
from rforce.errors import InputError
from rforce.files.archive import read_archive, write_archive
from rforce.networks.linear_path import LinearPath
from rforce.targets.seasons import find_season
from rforce.targets.series import orbit

LORENZ = orbit("lorenz", (0.01, 0.0, 0.0), 5000)[::2]
TIME = np.arange(400)


def fit(data, *overrides, **more):
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.filterwarnings("ignore", "Learning failed")
        return rforce.fit(data, "target.mode=record", *overrides, **more)


def continued(values, samples, season=1, zero=-np.inf):
    values, none = values[:, None], np.empty((len(values) + samples, 0))
    origin = np.array([values.max() + 1 if np.isinf(zero) else zero])
    path = LinearPath.fit(values, none[: len(values)], season, origin, np.array([zero], float))
    return path.predict(none, values)[len(values) :, 0]


def test_the_smoothing_kernel_is_damped_holt_winters_with_autoregressive_errors():
    rng, (a, b, c, phi) = np.random.default_rng(0), (0.3, 0.05, 0.2, 0.9)
    seen, season, lags = rng.normal(size=20), rng.normal(size=4), np.array([0.5, -0.2])
    found = np.empty((26, 1))
    kernels.smoothing_steps(
        np.array([[a, b, c, phi, np.inf, 0]]), lags[None], np.array([[1.0, 0.1, 0, 0]]),
        season[None].copy(), np.zeros((1, 2)), seen[:, None], 0, found,
    )  # fmt: skip
    level, slope, errors = 1.0, 0.1, [0.0, 0.0]
    for t in range(26):
        smoothed = level + phi * slope + season[t % 4]
        expected = smoothed + 0.5 * errors[-1] - 0.2 * errors[-2]
        assert found[t, 0] == pytest.approx(expected)
        errors.append((seen[t] if t < 20 else expected) - smoothed)
        level, slope = level + phi * slope + a * errors[-1], phi * slope + b * errors[-1]
        season[t % 4] += c * errors[-1]


@pytest.mark.parametrize("gaps", [False, True])
def test_the_filter_is_the_textbook_one_and_knows_its_derivatives(gaps):
    rng = np.random.default_rng(0)
    weights, feedback = rng.normal(0, 0.3, (2, 6)), rng.normal(size=(2, 5))
    biases, seen = rng.normal(size=5), rng.normal(0, 0.5, (8, 2))
    noise = np.array([[0.5, 0.3], [0.02, 0.01]])
    if gaps:
        seen[2, 0] = seen[4:6] = np.nan
    found = np.empty((7, 2, 14))
    kernels.filter_steps(weights, feedback, biases, noise, seen, found)

    def misses(weights, gains=None):
        """Whitened, and with the gains held if they are given, as Gauss-Newton has them."""
        x, p, rows, used = seen[0], np.diag(noise[0]), [], []
        for step, y in enumerate(seen[1:]):
            r = np.tanh(x @ feedback + biases)
            jacobian = weights[:, :5] * (1 - r**2) @ feedback.T
            x, p = weights @ np.append(r, 1), jacobian @ p @ jacobian.T + np.diag(noise[1])
            # A missing sample is one of endless noise.
            total = p + np.diag(np.where(np.isnan(y), 1e30, noise[0]))
            y = np.where(np.isnan(y), x, y)
            used.append(
                gains[step] if gains else (p @ np.linalg.inv(total), np.linalg.cholesky(total))
            )
            rows.append(np.linalg.solve(used[-1][1], y - x))
            x, p = x + used[-1][0] @ (y - x), p - used[-1][0] @ p
        return np.array(rows), used

    expected, gains = misses(weights)
    np.testing.assert_allclose(found[..., 12], expected, atol=1e-10)
    for place, change in enumerate(1e-6 * np.eye(12).reshape(12, 2, 6)):
        slope = (misses(weights - change, gains)[0] - misses(weights + change, gains)[0]) / 2e-6
        np.testing.assert_allclose(found[..., place], slope, atol=1e-6)


def test_a_lost_filter_starts_again_from_what_it_sees_and_knows_nothing_of_the_rest():
    noise, covariance = np.full((2, 2), 1e-4), 1e-4 * np.eye(2)
    estimate, found = np.array([-0.8, 0.6]), np.empty((2, 2))
    kernels.kalman_step(
        np.ones((2, 3)), np.ones((2, 3)), np.zeros(3), noise, covariance, estimate,
        np.array([0.9, np.nan]), np.empty((2, 0)), found,
    )  # fmt: skip
    assert estimate.tolist() == [0.9, 0]
    assert covariance.tolist() == [[1e-4, 0], [0, 1]]
    assert found[1].tolist() == [0, 1]  # the missing channel adds nothing to the likelihood


@pytest.mark.parametrize(
    ("shape", "dated", "season"),
    [
        (np.sin(2 * np.pi * np.arange(400) / 12) + np.arange(400) / 50, (), 12),
        (np.arange(400) % 9 == 0, (12,), 9),
        (
            np.sin(np.arange(1400) * np.pi / 12) * (1 + (np.arange(1400) % 168 < 120)),
            (24, 168),
            168,
        ),
        (np.sin(np.arange(1400) * np.pi / 12), (24, 168), 24),
        (np.zeros(400), (), 1),
    ],
)
def test_the_season_is_found(shape, dated, season):
    noisy = shape + np.random.default_rng(0).normal(0, 0.2, len(shape))
    assert find_season(noisy[:, None], dated) == season


def test_the_path_is_near_the_best_forecast_of_an_autoregression():
    values = scipy.signal.lfilter([1], [1, -1.4, 0.7], np.random.default_rng(0).normal(size=3000))
    best = list(values[-2:])
    for _ in range(10):
        best.append(1.4 * best[-1] - 0.7 * best[-2])
    np.testing.assert_allclose(continued(values, 10), best[2:], atol=0.15 * values.std())


@pytest.mark.parametrize("seed", range(6))
def test_without_a_trend_the_path_stays_near_its_range_for_any_length(seed):
    rng = np.random.default_rng(seed)
    noise = rng.normal(size=150)
    for values in (np.convolve(noise, np.hanning(25), "valid"), np.exp(noise), noise.cumsum()):
        forecast = continued(values, 20_000, zero=0 if values.min() > 0 else -np.inf)
        assert np.abs(forecast - values.mean()).max() < 3 * np.ptp(values)


@pytest.mark.parametrize("noise", [0.001, 0.05])
def test_a_trend_goes_on_no_faster_than_the_datas(noise):
    line = 20.0 + TIME[:100]
    records = line * np.exp(np.random.default_rng(0).normal(0, noise, (8, 100)))
    forecasts = np.array([continued(values, 5000, zero=0) for values in records])
    assert forecasts[:, 11].mean() > line[-1] + 3
    assert (forecasts < 1.1 * line[-1] + 1.3 * np.arange(1, 5001)).all()
    assert forecasts.max() < 4 * line[-1]


@pytest.fixture(scope="module")
def monthly():
    """Twelve years and a bit, with a season, a trend and an input; and a model of the first ten."""
    rng, time = np.random.default_rng(0), TIME[:150]
    offer = rng.random(150) < 0.3
    clean = 100 + 0.5 * time + 20 * np.sin(time * np.pi / 6) + 15 * offer
    months = pd.period_range("2010-01", periods=150, freq="M", name="month")
    table = pd.DataFrame({"sales": clean + rng.normal(0, 2, 150), "offer": offer * 1.0}, months)
    return table, clean, fit(table[:120], "target.inputs=[offer]", "network.size=30")


def test_a_dated_record_gets_its_season_trend_and_inputs_from_any_context(monthly, tmp_path):
    table, clean, model = monthly
    assert model.scores["chosen.learner.linear"] == 1
    model.save(tmp_path / "model.npz")
    loaded = rforce.load(tmp_path / "model.npz")
    for first, stop in ((0, 120), (77, 125), (31, 138)):
        context = table[first : stop + 12].copy()
        context.loc[context.index[-12:], "sales"] = np.nan
        found = loaded.forecast_table(context, 12)
        assert list(found) == ["sales", "sales_lower", "sales_upper"]
        assert found.index.equals(table.index[stop : stop + 12])
        assert np.abs(found.sales - clean[stop : stop + 12]).mean() < 4  # last year's: 6
        assert (found.sales_upper - found.sales).between(2, 12).all()
    future = table.offer[120:132]
    np.testing.assert_allclose(
        loaded.generate(12, future), model.forecast(table[:120], 12, table.offer[:132])
    )


@pytest.mark.parametrize("gap", [slice(50, 68), slice(108, 119), slice(3, None, 3)])
def test_a_gap_does_not_flatten_the_season(gap):
    truth = 100 + 0.3 * TIME[:132] + 20 * np.sin(np.pi * TIME[:132] / 6)
    seen = truth[:120] + np.random.default_rng(0).normal(0, 1, 120)
    seen[gap] = np.nan
    record = pd.Series(seen, pd.period_range("2000-01", periods=120, freq="M"))
    model = fit(record, "target.interpolate=true", "learner=auto", "learner.linear=true")
    assert np.abs(model.forecast(record, 12).ravel() - truth[120:]).mean() < 2


@pytest.mark.parametrize("gap", [np.s_[200:210], np.s_[200:210, 1]])
def test_a_short_gap_does_not_spoil_an_exact_fit(gap):
    seen = LORENZ[:1000].copy()
    seen[gap] = np.nan
    model = fit(seen, "target.interpolate=true", "network.size=60", "g=0", "duration.test=0")
    np.testing.assert_allclose(model.forecast(seen, 20), LORENZ[1000:1020], atol=1e-3)


def test_a_context_that_is_short_or_foreign_is_refused(monthly):
    table, _, model = monthly
    with pytest.raises(InputError, match="Give it at least 25"):
        model.forecast(table[100:120], 3, table.offer)
    with pytest.raises(InputError, match=r"sample 120 of sales is 5000.*between"):
        model.forecast(np.append(table.sales[:119], 5000), 3, table.offer.to_numpy()[:123])
    with pytest.raises(InputError, match="between 0 and 1"):
        model.forecast_table(table[:120], 3, table.offer, level=90)


def test_a_forecaster_of_the_wrong_shape_is_a_damaged_model(monthly, tmp_path):
    monthly[2].save(path := tmp_path / "model.npz")
    arrays = read_archive(path)
    write_archive(path, arrays | {"network.forecaster.season": np.zeros((1, 12))})
    with pytest.raises(InputError, match="damaged"):
        rforce.load(path)


def test_a_record_that_is_never_negative_gets_no_negative_forecast():
    rng = np.random.default_rng(0)
    falling = np.maximum(60.0 - TIME[:64] + rng.normal(0, 2, 64), 0)
    waves = np.maximum(np.sin(TIME[:200] / 3), 0)
    for values, linear in ((falling, "true"), (waves, "false")):
        model = fit(values, f"learner.linear={linear}", "network.size=30")
        assert model.forecast(values, 300).min() >= 0
        assert model.forecast_table(values, 300).min(axis=None) >= 0
    assert fit(falling - 1, "learner.linear=true").forecast(falling - 1, 30).min() < -3


@pytest.mark.parametrize("seed", range(4))
def test_no_network_wins_a_short_random_walk_by_luck(seed):
    values = 100 + np.random.default_rng(seed).normal(size=70).cumsum()
    assert fit(values, "network.size=30").scores["chosen.learner.linear"] == 1


def test_a_network_wins_a_short_record_of_a_nonlinear_map():
    values = [0.3]
    for _ in range(70):
        values.append(3.9 * values[-1] * (1 - values[-1]))
    assert fit(np.array(values), "network.size=30").scores["chosen.learner.linear"] == 0


def test_a_network_that_would_run_away_is_steadied_and_loses_nothing():
    values = LORENZ[:500, 0]
    settings = ("network.size=60", "g=0.4", "network.tau=0.1", "network.bias=1")
    settings += ("learner.washout=50", "network.feedback_gain=0.3", "learner.alpha=1e-20")
    model = fit(values, *settings, "learner.linear=false")
    steadied = model.forecast(values, 2000)[:, 0]
    assert np.abs(steadied).max() < 1.8 * np.abs(values).max()
    assert steadied[1000:].std() == pytest.approx(values.std(), rel=0.3)
    model.network.forecaster = None
    plain = model.generate(2000)[:, 0]
    np.testing.assert_allclose(steadied[:10], plain[:10], atol=1e-3)
    assert np.abs(plain).max() > 10 * np.abs(values).max()


@pytest.mark.slow
def test_through_the_filter_a_noisy_record_is_forecast_for_longer(tmp_path):
    noisy = LORENZ + np.random.default_rng(0).normal(0, 0.05 * LORENZ.std(axis=0), LORENZ.shape)

    def error(model):
        runs = [
            model.forecast(noisy[:s][-200:], 20) - LORENZ[s:][:20] for s in range(2000, 2480, 20)
        ]
        return np.median(np.abs(runs))

    assert fit(noisy[:1600], "network.size=100").scores["chosen.learner.filtered"] == 1
    chosen, plain = (
        fit(noisy[:2000], "network.size=100", f"learner.filtered={way}") for way in (True, False)
    )
    assert error(chosen) < 0.85 * error(plain)
    chosen.save(tmp_path / "model.npz")
    further = fit(noisy[1900:2000] + 1e-3, f"load={tmp_path / 'model.npz'}")
    assert error(further) < 1.2 * error(chosen)

    gappy = np.where(np.random.default_rng(1).random((2000, 3)) < 0.05, np.nan, noisy[:2000])
    gappy[300:400] = gappy[900:1200, 1] = np.nan
    bridged = fit(gappy, "network.size=100", "learner.filtered=true", "target.interpolate=true")
    assert error(bridged) < 1.3 * error(chosen)


def test_further_training_on_a_little_more_keeps_the_path_and_its_place_in_the_season(tmp_path):
    rng = np.random.default_rng(0)
    clean = 10 + np.tile(rng.normal(size=7), 40)
    values = clean + rng.normal(0, 0.1, 280)
    fit(values[:200], "learner.linear=true").save(path := tmp_path / "model.npz")
    further = fit(values[223:270], f"load={path}")
    np.testing.assert_allclose(further.generate(10)[:, 0], clean[270:], atol=0.2)
