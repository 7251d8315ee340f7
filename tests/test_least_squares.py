"""A ridge solve survives a decomposition that does not converge."""

import tracemalloc
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pytest

from rforce.learners.least_squares import LeastSquares
from rforce.networks.forecaster import SteadiedLoop

RATES, TARGETS = np.split(np.random.default_rng(0).normal(size=(8, 14)), [12], axis=1)


def not_converging(library):
    error = np.linalg.LinAlgError("SVD did not converge")
    return mock.patch(f"{library}.linalg.svd", side_effect=error)


def solved(alpha):
    fit = LeastSquares(12, 2, intercept=False)
    fit.add(RATES, TARGETS)
    return fit.solve_each(np.array([alpha]))[0]


def test_another_driver_gives_the_solution():
    expected = np.linalg.solve(RATES.T @ RATES + 0.1 * np.eye(12), RATES.T @ TARGETS).T
    with not_converging("numpy"):
        np.testing.assert_allclose(solved(0.1), expected, atol=1e-10)


def test_without_any_the_readout_is_not_a_number():
    with not_converging("numpy"), not_converging("scipy"):
        readout = solved(0.1)
    assert readout.shape == (2, 12)
    assert np.isnan(readout).all()


def test_many_outputs_take_linear_memory_and_give_the_same_fit():
    rng = np.random.default_rng(0)
    rates, targets = rng.normal(size=(90, 40)), rng.normal(size=(90, 500))
    fit, other = LeastSquares(40, 500, True, 0.3), LeastSquares(40, 500, True)
    fit.add(rates[:20], targets[:20])
    other.add(rates[20:], targets[20:])
    fit.merge(other)
    assert fit.factor.shape == (41, 541)
    rows, penalty = np.column_stack([rates, np.ones(90)]), np.diag([0.3] * 40 + [0])
    expected = np.linalg.solve(rows.T @ rows + penalty, rows.T @ targets)
    np.testing.assert_allclose(fit.solve(), expected.T, atol=1e-10)
    squares = np.square(rows @ expected - targets)
    np.testing.assert_allclose(other.squared_errors(expected.T), squares[20:].sum(axis=0))
    penalised = squares.sum(axis=0) + 0.3 * np.square(expected[:40]).sum(axis=0)
    np.testing.assert_allclose(fit.squared_errors(expected.T), penalised)


@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize("outputs", [3, 2000])
def test_many_penalties_predict_as_the_normal_equations_do(outputs, intercept):
    rng, alphas = np.random.default_rng(1), np.geomspace(0.01, 100, 30)
    rates, targets = 1 + rng.normal(size=(60, 40)), 2 + rng.normal(size=(50, outputs))
    fit = LeastSquares(40, outputs, intercept)
    fit.add(rates[:50], targets)
    tracemalloc.start()
    found = np.vstack([z[..., -3:].copy() for z in fit.solve_each(alphas).predictions(rates[50:])])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e5 + 4 * fit.factor.nbytes
    rows = np.column_stack([rates, np.ones(60)])[:, : 40 + intercept]
    for alpha, each in zip(alphas, found, strict=True):
        gram = rows[:50].T @ rows[:50] + np.diag([alpha] * 40 + [0] * intercept)
        expected = rows[50:] @ np.linalg.solve(gram, rows[:50].T @ targets[:, -3:])
        np.testing.assert_allclose(each, expected, atol=1e-8)


def test_a_steadied_loop_grows_linearly_with_the_channels():
    network = SimpleNamespace(readout=np.zeros((2000, 10)), output=np.zeros(2000))
    loop = SteadiedLoop.around(network, np.eye(2, 2000), np.zeros(2000))
    restored = SteadiedLoop.restored(vars(loop), network)
    assert sum(array.size for array in vars(restored).values()) < 20 * 2000


@pytest.mark.parametrize("size", [2, 9])
def test_with_gaps_each_output_gets_the_fit_to_its_own_samples(size):
    rng = np.random.default_rng(0)
    rates, targets = rng.normal(size=(400, size)), rng.normal(size=(400, 5))
    held = np.zeros((400, 4), dtype=bool)
    held[:, 0], held[100:, 1], held[:220, 2] = rng.random(400) < 0.1, True, True
    fit = LeastSquares(size, 5, intercept=True, alpha=0.3)
    for rows in np.array_split(np.arange(400), 7):
        fit.add(rates[rows], targets[rows] + 50 * np.pad(held[rows], [(0, 0), (0, 1)]), held[rows])
    for output, real in enumerate([*~held.T, slice(None)]):
        own = np.pad(rates[real], [(0, 0), (0, 1)], constant_values=1)
        normal = own.T @ own + np.diag([0.3] * size + [0])
        expected = np.linalg.solve(normal, own.T @ targets[real, output])
        np.testing.assert_allclose(fit.solve()[output], expected, atol=1e-6)
