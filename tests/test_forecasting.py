"""Bias, intercept, ridge at tiny penalties, learner=auto, and a record's scores and forecasts."""

import shlex
import warnings

import numpy as np
import pandas as pd
import pytest
import scipy.integrate

import rforce
from rforce.config.choice import repeating_overrides
from rforce.errors import InputError
from rforce.files.archive import read_archive
from rforce.initializers import Gaussian
from rforce.learners import Composite, CompositeLms, Force, Ridge, Robust, TransferForce
from rforce.learners.least_squares import LeastSquares
from rforce.networks import EchoState, Ports, Rate
from rforce.reports.advice import advice
from rforce.reports.report import write_report
from rforce.signals import Inputs, Timing
from rforce.simulation import assemble, run_and_score
from rforce.streams import Streams
from rforce.targets import Narma
from rforce.targets.series import SYSTEMS, orbit
from running import compute, plan, saved
from support import ArraySignal, outputs_of

LORENZ = orbit("lorenz", (0.01, 0.0, 0.0), 1500)
AUTO = ("learner=auto", "network.size=40")
RIDGE = (
    "learner=ridge", "initializer=gaussian", "g=0.3", "network.size=60", "network.bias=1",
    "network.tau=0.1", "network.precision=float64", "learner.intercept=true", "learner.every=1",
    "learner.alpha=1e-12", "learner.washout=50", "target.dt=0.1",
)  # fmt: skip


def record(folder, values, name="record.npy"):
    np.save(folder / name, values)
    return "target=file", f"target.path={folder / name}"


@pytest.mark.parametrize("kind", [Rate, EchoState])
def test_bias_and_intercept_enter_as_the_equations_say(kind):
    network, rng = kind(size=20, bias=0.7, precision="float64"), np.random.default_rng(0)
    network.connect(Gaussian().wiring(20, 0.9, rng), Ports(2, intercept=True), Streams(0))
    network.coefficients = weights = rng.normal(0, 0.1, (2, 21))
    x, r, z, outputs = network.state.copy(), network.rates.copy(), np.zeros(2), np.empty((9, 2))
    network.advance(Inputs.none(9), outputs, 0, 9)
    assert 0.5 < np.abs(network.biases).max() <= 0.7
    for output in outputs:
        drive = z @ network.feedback + network.biases
        if kind is Rate:
            x = x + 0.1 * (network.recurrent() @ r + drive - x)
            r = np.tanh(x)
        else:
            x, r = np.tanh(network.recurrent() @ x + drive), 0.9 * r + 0.1 * x
        z = weights[:, :-1] @ r + weights[:, -1]
        np.testing.assert_allclose(output, z, atol=1e-12)


@pytest.mark.parametrize("kind", [Force, Composite, CompositeLms, TransferForce, Ridge, Robust])
def test_only_an_intercept_lets_a_silent_network_give_a_constant(kind):
    for intercept in (False, True):
        network = Rate(size=5, initial_spread=0, feedback_gain=0)
        signal = ArraySignal(np.full((8100, 1), 3.0), 8000)
        outputs = outputs_of(network, np.zeros((5, 5)), kind(intercept=intercept), signal)
        assert outputs[-1, 0] == pytest.approx(3.0 * intercept, abs=0.02)


@pytest.mark.parametrize("alpha", [1.0, 1e-22])
def test_least_squares_is_accurate_where_the_normal_equations_are_not(alpha):
    time = np.linspace(0, 1, 700)[:, None]
    rates, targets = time ** np.arange(1, 17), np.hstack([np.sin(6 * time), np.exp(time)])
    stacked = np.block([[rates, np.ones((700, 1))], [alpha**0.5 * np.eye(16, 17)]])
    expected = np.linalg.lstsq(stacked, np.pad(targets, ((0, 16), (0, 0))), rcond=0)[0]
    within, after = LeastSquares(16, 2, True, alpha), LeastSquares(16, 2, True)
    for rows in np.array_split(np.arange(700), 5):
        within.add(rates[rows], targets[rows])
        after.add(rates[rows], targets[rows])
    for found in (within.solve(), *after.solve_each(np.array([alpha]))):
        np.testing.assert_allclose(stacked[:700] @ found.T, stacked[:700] @ expected, atol=1e-11)


def test_folds_merge_and_score_each_other_without_their_samples():
    rng = np.random.default_rng(0)
    rates, targets = rng.normal(size=(3, 40, 5)), rng.normal(size=(3, 40, 2))
    folds = [LeastSquares(5, 2, True) for _ in range(3)]
    for fold, *samples in zip(folds, rates, targets, strict=True):
        fold.add(*samples)
    folds[0].merge(folds[1])
    ones = np.concatenate([rates, np.ones((3, 40, 1))], axis=2)
    weights = np.linalg.lstsq(ones[:2].reshape(80, 6), targets[:2].reshape(80, 2))[0]
    expected = np.square(ones[2] @ weights - targets[2]).sum(axis=0)
    np.testing.assert_allclose(folds[2].squared_errors(folds[0].solve()), expected)


def test_ridge_leaves_out_its_washout_and_reports_the_fitted_readouts_error():
    target = np.sin(np.arange(400)[:, None] / 9)
    network, learner = Rate(size=6, precision="float64"), Ridge(alpha=1e-3, every=1, washout=60)
    signal = ArraySignal(target, 400)
    assemble(
        network, Gaussian().wiring(6, 0.5, np.random.default_rng(0)), learner, signal, Streams(0)
    )
    x, z, rates = network.state.copy(), np.zeros(1), []
    for f in target:
        x, z = x + 0.1 * (network.recurrent() @ np.tanh(x) + z @ network.feedback - x), f
        rates.append(np.tanh(x))
    rates = np.array(rates[60:])
    weights = np.linalg.solve(rates.T @ rates + 1e-3 * np.eye(6), rates.T @ target[60:])
    scores = run_and_score(network, learner, signal).scores
    np.testing.assert_allclose(network.readout.T, weights, atol=1e-8)
    assert scores["train_mae"] == pytest.approx(np.abs(rates @ weights - target[60:]).mean())


@pytest.mark.parametrize("task", ["record", "horizon", "cycle"])
def test_autos_printed_choice_repeats_its_result_and_respects_what_was_set(task, tmp_path):
    values = np.sin(np.arange(25) * 2 * np.pi / 25) if task == "cycle" else LORENZ[:700]
    common = [*record(tmp_path, values), "network.bias=0.6", "seed=100"]
    common += {"horizon": ["target.horizon=3"], "cycle": ["duration.train=60"]}.get(task, [])
    auto = compute(*common, *AUTO)
    (scores,) = auto.trials.to_dict("records")
    assert not scores["failed"]
    assert "chosen.network.tau" in scores
    assert "chosen.network.bias" not in scores
    printed = " ".join(repeating_overrides(auto.rows[0].implied, scores))
    again = compute(*common, *shlex.split(printed)).trials.iloc[0]
    assert "candidates" not in again
    assert (again.train_mae, again.test_mae) == (scores["train_mae"], scores["test_mae"])


@pytest.mark.parametrize("more", [(), ("target.horizon=2",)])
def test_the_held_out_part_changes_no_model(more, tmp_path):
    changed = LORENZ[:500].copy()
    changed[400:] = 3 * changed[400:][::-1]
    models = []
    for name, values in (("a.npy", LORENZ[:500]), ("b.npy", changed)):
        results = compute(*record(tmp_path, values, name), *AUTO, *more, "save=[model]")
        models.append(rforce.load(saved(results, "model")))
    first, second = models
    assert first.scores == second.scores
    assert first.network.settings() == second.network.settings()
    # With a horizon the test is driven, so the state at its end has seen it.
    for name, array in first.network.snapshot().items():
        if not (more and name in ("state", "rates", "output", "current")):
            np.testing.assert_array_equal(array, second.network.snapshot()[name], name)


def test_valid_samples_are_those_of_the_models_own_forecasts(tmp_path):
    overrides = (*record(tmp_path, LORENZ), *RIDGE, "target.held_out=0.4", "save=[model]")
    results = compute(*overrides, "target.lyapunov_time=55")
    model, scores = rforce.load(saved(results, "model")), results.trials.iloc[0]
    valid = []
    for start in (900, 975, 1050, 1125, 1200):
        errors = (model.forecast(LORENZ[:start], 1500 - start) - LORENZ[start:]) / LORENZ[:900].std(
            0
        )
        valid.append(np.argmax(np.append(np.sqrt((errors**2).mean(axis=1)) > 0.4, True)))
    assert scores.valid_samples == pytest.approx(np.mean(valid), abs=1)
    assert scores.valid_lyapunov_times == pytest.approx(scores.valid_samples / 55)
    assert scores.valid_samples > 100
    assert not scores.failed
    report = write_report(results, tmp_path / "out", "rforce-run")
    assert list(report.summary.metric) == ["valid_samples"]
    assert not report.problems
    assert {"forecast", "lead_time"} <= {medium.name for medium in report.media}


def test_a_horizon_is_scored_beside_persistence_and_autoregression(tmp_path):
    rng, series = np.random.default_rng(0), np.zeros(3000)
    for t in range(1, 3000):
        series[t] = 0.9 * series[t - 1] + rng.normal()
    overrides = (*record(tmp_path, series), *RIDGE, "target.normalize=none", "target.horizon=4")
    results = compute(
        *overrides, "network.feedback_gain=0", "learner.alpha=1", "save=[model,trace]"
    )
    scores, past, later = results.trials.iloc[0], series[2396:-4], series[2400:]
    assert scores.persistence_mae == pytest.approx(np.abs(later - past).mean())
    best = np.abs(later - 0.9**4 * past).mean()
    assert scores.autoregression_mae == pytest.approx(best, rel=0.02)
    assert scores.test_mae > 0.97 * best  # any better, and it would have seen the future
    model = rforce.load(saved(results, "model"))
    predicted = model.predict(series)
    assert np.abs(predicted[2396:-4, 0] - later).mean() == pytest.approx(scores.test_mae)
    np.testing.assert_array_equal(model.predict(series[:100]), predicted[:100])
    assert np.isnan(predicted[0, 0])
    assert np.isfinite(predicted[100:]).all()
    assert read_archive(saved(results, "trace"))["output"].size
    assert not write_report(results, tmp_path / "out", "rforce-run").problems
    with pytest.raises(InputError, match=r"model\.predict"):
        model.forecast(series, 3)


@pytest.mark.parametrize("sample_dt", [0.1, 0.3])
def test_a_forecast_is_in_the_users_units_and_leaves_the_model_as_it_was(sample_dt, tmp_path):
    table = pd.DataFrame(LORENZ, columns=["a", "b", "c"])
    model = rforce.fit(table[:1200], *RIDGE, f"target.dt={sample_dt}", "target.mode=record")
    model.save(tmp_path / "model.npz")
    loaded = rforce.load(tmp_path / "model.npz")
    forecast = model.forecast(table[:1200][["c", "b", "a"]], 10)
    np.testing.assert_allclose(forecast, loaded.generate(10), atol=1e-3)
    np.testing.assert_array_equal(forecast, loaded.forecast(LORENZ[:1200], 10))
    np.testing.assert_allclose(forecast, model.generate(10), atol=1e-3)
    assert loaded.scores == model.scores
    if sample_dt == 0.1:
        np.testing.assert_allclose(
            model.forecast(LORENZ[1300:1400], 20), LORENZ[1400:1420], atol=0.5
        )
    for context, message in ((LORENZ[:9, :2], "samples × 3"), (np.full((9, 3), np.nan), "finite")):
        with pytest.raises(InputError, match=message):
            model.forecast(context, 3)
    with pytest.raises(InputError, match="no horizon"):
        model.predict(LORENZ)


def test_fit_warns_when_learning_failed_and_only_then():
    cycle = np.sin(np.arange(100) * 2 * np.pi / 100)
    with pytest.warns(UserWarning, match="Learning failed.*learner=auto"):
        rforce.fit(cycle, "initializer=gaussian", "g=3", "network.size=100")
    with pytest.warns(UserWarning, match="did not beat the constant"):
        rforce.fit(np.random.default_rng(0).normal(size=400), *AUTO, "network.feedback_gain=0")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        rforce.fit(cycle, "network.size=300")


def test_a_failed_run_on_a_file_suggests_auto_and_channels_may_be_independent(tmp_path):
    overrides = (*record(tmp_path, LORENZ[:300]), "network.size=10", "channels.independent=true")
    report = write_report(compute(*overrides, "learner=force"), tmp_path / "out", "rforce-run")
    assert list(report.summary.metric) == ["valid_samples"]
    assert "learner=auto" in report.advice[-1]


def test_auto_is_not_suggested_where_it_cannot_help(tmp_path):
    cycle = record(tmp_path, np.sin(np.arange(100) * 2 * np.pi / 100))
    lesioned = compute(*cycle, "target.mode=cycle", "network.size=300", "test.lesion=[0,1]")
    replayed = ("learner=data_constrained", "target.held_out=null")
    fitted = compute(*record(tmp_path, LORENZ[:300]), *replayed)
    assert [*lesioned.trials.failed, *fitted.trials.failed] == [False, True, True]
    assert advice(lesioned) == advice(fitted) == []


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("target.horizon=200", "more than half"),
        ("target.horizon=2 target.dt=0.5", "one step"),
        ("target.horizon=2 target.mode=cycle", "no effect"),
        ("learner=ridge learner.washout=100000", "learner.washout"),
        ("learner=auto duration.train=0.3", "needs 4 steps"),
        ("network=lif learner.intercept=true", "learner.intercept"),
    ],
)
def test_bad_settings_are_refused(overrides, message, tmp_path):
    with pytest.raises(InputError, match=message):
        plan(*record(tmp_path, LORENZ[:300]), *overrides.split())


@pytest.mark.parametrize("name", [name for name in SYSTEMS if SYSTEMS[name].velocity])
def test_each_flow_follows_an_independent_integrator(name):
    system, points = SYSTEMS[name], orbit(name, (0.0, 0.0, 0.0), 11)
    solved = scipy.integrate.solve_ivp(
        lambda _, point: system.velocity(*point), (0, 10 * system.interval), points[0], rtol=1e-10
    )
    np.testing.assert_allclose(points[-1], solved.y[:, -1], atol=5e-3)


def test_narma_obeys_its_equation():
    signal = Narma().signal(Timing(0.1), Streams(0))
    block, units = signal.block(0, 300), signal.units()
    y, u = (
        units.outputs.to_user(block.target)[:, 0],
        units.inputs.to_user(block.inputs.values)[:, 0],
    )
    for n in range(10, 300):
        expected = y[n - 1] * (0.3 + 0.05 * y[n - 10 : n].sum()) + 1.5 * u[n - 9] * u[n] + 0.1
        assert y[n] == pytest.approx(expected)


@pytest.mark.slow
def test_auto_forecasts_lorenz_and_learns_the_oscillators():
    assert compute("learner=auto", "target=chaotic", "seed=100").trials.valid_lyapunov_times[0] > 18
    assert compute("learner=auto", "target=oscillators", "seed=100").trials.test_mae[0] < 1e-3
