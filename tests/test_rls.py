"""RLS on Bierman's factors against the regressions that it stands for."""

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.signal import lfilter

from rforce.initializers import Gaussian, Wiring
from rforce.learners import Composite, Force, InverseCorrelation
from rforce.model.migrations import _from_format_1
from rforce.networks import Rate
from support import ArraySignal, outputs_of

PRECISIONS = [("float64", 1e-9), ("float32", 1e-4)]


def trained(inverse, rates, target, start=0.0):
    weights = start + np.zeros(rates.shape[1])
    for row, wanted in zip(rates, target, strict=True):
        weights -= inverse.update(row) * (weights @ row - wanted)
    return weights


def ridge(rates, target, alpha):
    """By least squares on the stacked system, which stays accurate at any α."""
    size = rates.shape[1]
    stacked = np.vstack([rates, np.sqrt(alpha) * np.eye(size)])
    return np.linalg.lstsq(stacked, np.append(target, np.zeros(size)))[0]


def driven_rates(steps, size):
    rng = np.random.default_rng(0)
    matrix, feedback = Gaussian().matrix(size, 1.5, rng), rng.uniform(-1, 1, size)
    target = np.sin(np.arange(steps) / 20) + 0.5 * np.sin(np.arange(steps) / 7)
    x, rates = rng.normal(0, 0.5, size), np.empty((steps, size))
    for n in range(steps):
        x += 0.1 * (-x + matrix @ np.tanh(x) + feedback * target[n - 1])
        rates[n] = np.tanh(x)
    return rates, target


def filtered_spikes(steps, size):
    rng, target = np.random.default_rng(0), np.sin(np.arange(steps) / 20)
    chance = 0.03 * (1 + np.outer(target, rng.uniform(-1, 1, size)))
    chance[:, :5] = 0  # some neurons never fire
    return lfilter([50.0], [1, -1.6, 0.63], rng.random((steps, size)) < chance, axis=0), target


@given(
    size=st.integers(1, 40),
    count=st.integers(1, 100),
    alpha=st.floats(0.01, 100),
    precision=st.sampled_from(PRECISIONS),
)
def test_the_factors_are_those_of_the_exact_inverse(size, count, alpha, precision):
    rates = np.random.default_rng(count).standard_normal((count, size))
    inverse = InverseCorrelation(size, alpha, precision=precision[0])
    for row in rates:
        gain = inverse.update(row)
    expected = np.linalg.inv(alpha * np.eye(size) + rates.T @ rates)
    tolerance = precision[1] * max(1, np.abs(expected).max())
    np.testing.assert_allclose(gain, expected @ rates[-1], atol=tolerance)
    np.testing.assert_allclose([inverse @ unit for unit in np.eye(size)], expected, atol=tolerance)
    factor = np.eye(size)
    factor.T[np.tri(size, k=-1, dtype=bool)] = inverse.upper
    np.testing.assert_allclose(factor * inverse.diagonal @ factor.T, expected, atol=tolerance)


@pytest.mark.parametrize("alpha", [1e-9, 1e-6, 1e-3, 1, 1e2, 1e5])
@pytest.mark.parametrize("activity", [driven_rates, filtered_spikes])
@pytest.mark.parametrize(("precision", "tolerance"), [("float64", 1e-8), ("float32", 1e-4)])
def test_rls_equals_ridge_regression(alpha, activity, precision, tolerance):
    rates, target = activity(2000, 101)
    found = trained(InverseCorrelation(101, alpha, precision=precision), rates, target)
    expected = ridge(rates, target, alpha)
    if (precision, activity, alpha) == ("float32", filtered_spikes, 1e-9):
        tolerance = 1e-2  # r²/α is 1e13, and the first fits pass through huge weights
    assert np.linalg.norm(found - expected) < tolerance * np.linalg.norm(expected)


@pytest.mark.parametrize(("precision", "tolerance"), PRECISIONS)
def test_forgetting_gives_exponentially_weighted_least_squares(precision, tolerance):
    rng = np.random.default_rng(0)
    rates, target = rng.standard_normal((1500, 13)), rng.standard_normal(1500)
    found = trained(InverseCorrelation(13, 1.0, 0.98, precision), rates, target)
    root = np.sqrt(0.98 ** np.arange(1500))[::-1]
    np.testing.assert_allclose(
        found, ridge(rates * root[:, None], target * root, 0), atol=tolerance
    )


def test_forgetting_stays_finite_on_a_cycle_where_the_textbook_form_blows_up():
    angle = 2 * np.pi * np.arange(50)[:, None] / 50
    rates = np.tanh(np.sin(angle + np.random.default_rng(0).uniform(0, 6, 40)) + 0.3)
    rates[:, -1] = 0
    p = np.eye(40)
    with np.errstate(all="ignore"):
        for row in np.tile(rates, (2000, 1)):
            k = p @ row
            p = (p - np.outer(k, k) / (0.99 + row @ k)) / 0.99
    assert not np.isfinite(p).all()

    inverse, target = InverseCorrelation(40, 1.0, 0.99, "float32"), np.sin(angle[:, 0])
    cycles = np.tile(rates, (40, 1)), np.tile(target, 40)
    weights = trained(inverse, *cycles)
    for _ in range(40_000):  # two million updates
        for row in rates:
            inverse.update(row)
    assert np.abs(inverse.upper).max() < 1e3
    weights = trained(inverse, *cycles, weights)
    assert np.abs(rates @ weights - target).max() < 1e-3


@pytest.mark.parametrize("kind", [Force, Composite])
def test_a_learner_that_forgets_follows_a_target_that_changes(kind):
    time = np.arange(6000)[:, None]
    inputs = np.sin(time / 9) + np.sin(time / 23)
    signal = ArraySignal(np.where(time < 3000, inputs, -inputs) / 2, 5000, inputs=inputs)
    wiring = Wiring(Gaussian().matrix(40, 0.5, np.random.default_rng(0)), np.zeros((40, 1)))

    def error(forgetting):
        outputs = outputs_of(Rate(size=40, dt=0.5), wiring, kind(forgetting=forgetting), signal)
        return np.abs(outputs - signal.target)[5000:].mean()

    assert error(0.99) < error(1.0) / 5


@pytest.mark.parametrize("flaw", [0.0, -1e-12, np.nan])
def test_an_old_inverse_is_factored_even_if_rounding_had_spoiled_it(flaw):
    rotation = np.linalg.qr(np.random.default_rng(0).standard_normal((6, 6))).Q
    p = rotation * [1, 0.5, 0.1, 1e-3, 1e-6, flaw or 1e-9] @ rotation.T
    waiting = np.vstack([np.full(6, 0.1), np.full(6, 99.0)])
    old = {"p.lower": np.tril(p + 0.01), "p.deferred": waiting, "p.deferred_count": np.array(1)}
    inverse = InverseCorrelation(6, 1.0)
    inverse.restore({key[2:]: value for key, value in _from_format_1(old, {})[0].items()})
    np.testing.assert_allclose([inverse @ unit for unit in np.eye(6)], p, atol=1e-10)
