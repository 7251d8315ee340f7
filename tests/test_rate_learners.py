"""Internal FORCE, Transfer-FORCE and ridge against plain statements of their equations."""

import copy

import numpy as np
import pytest

from rforce.errors import InputError
from rforce.initializers.base import Wiring
from rforce.initializers.gaussian import Gaussian
from rforce.initializers.rforce import RForce
from rforce.learners.internal_force import InternalForce
from rforce.learners.ridge import Ridge
from rforce.learners.rls import InverseCorrelation
from rforce.learners.transfer_force import TransferForce
from rforce.networks.rate import Rate
from rforce.simulation.loop import assemble, simulate
from rforce.streams import Streams
from support import ArraySignal, Recorder, outputs_of

SIZE, TRAIN, DT = 30, 600, 0.1
TARGET = np.sin(np.arange(700)[:, None] * [0.05, 0.11])


def wiring(density=1.0):
    rng = np.random.default_rng(1)
    recurrent = Gaussian(density=density).matrix(SIZE, 1.1, rng)
    return Wiring(recurrent, rng.uniform(-1, 1, (SIZE, 2)), rng.normal(0, 0.5, SIZE))


def rate(**settings):
    return Rate(size=SIZE, precision="float64", **settings)


def rls(p, r):
    k = p @ r
    gain = k / (1 + r @ k)
    p -= np.outer(gain, k)
    return gain


def plain_internal_force(start, per_unit, gain, alpha):
    j, x, w = start.recurrent.copy(), start.state.copy(), np.zeros((SIZE, 2))
    sources = [np.flatnonzero(row) for row in j]
    p, own = np.eye(SIZE) / alpha, [np.eye(len(s)) / alpha for s in sources]
    outputs = np.empty(TARGET.shape)
    for n, f in enumerate(TARGET):
        x += DT * (-x + j @ np.tanh(x))
        r = np.tanh(x)
        outputs[n] = z = r @ w
        if n < TRAIN and n % 2 == 1:
            change = -np.outer(rls(p, r), z - f)
            w += change
            for i, s in enumerate(sources):
                if per_unit:
                    j[i, s] -= gain * (z - f)[i % 2] * rls(own[i], r[s])
                else:
                    j[i] += gain * change[:, i % 2]
    return outputs, j


def test_all_to_all_equals_adding_the_readouts_change_to_every_row():
    network, start = rate(feedback_gain=0.7), wiring()
    outputs = outputs_of(network, start, InternalForce(alpha=0.5), ArraySignal(TARGET, TRAIN))
    expected, learned = plain_internal_force(start, False, 0.7, 0.5)
    np.testing.assert_allclose(outputs, expected, atol=1e-9)
    in_effect = network.recurrent() + network.feedback.T @ network.readout
    np.testing.assert_allclose(in_effect, learned, atol=1e-9)


@pytest.mark.parametrize("density", [0.04, 0.3])  # at 0.04 some units have no source at all
def test_per_unit_changes_existing_weights_only(density):
    network, start = rate(feedback_gain=0.7), wiring(density)
    learner = InternalForce(alpha=0.5, form="per_unit")
    outputs = outputs_of(network, start, learner, ArraySignal(TARGET, TRAIN))
    expected, learned = plain_internal_force(start, True, 0.7, 0.5)
    np.testing.assert_allclose(outputs, expected, atol=1e-8)
    np.testing.assert_allclose(network.recurrent(), learned, atol=1e-8)
    np.testing.assert_array_equal(network.recurrent() != 0, start.recurrent != 0)


def test_the_two_forms_agree_on_a_dense_matrix():
    all_to_all, per_unit = (
        outputs_of(rate(), wiring(), InternalForce(form=form), ArraySignal(TARGET, TRAIN))
        for form in ("all_to_all", "per_unit")
    )
    np.testing.assert_allclose(per_unit, all_to_all, atol=1e-8)


def test_per_unit_refuses_a_large_dense_matrix_and_takes_a_sparse_one():
    learner = InternalForce(form="per_unit")
    with pytest.raises(InputError, match=r"2\.0 GB.*initializer\.density=0\.1"):
        learner.check(Rate(), RForce())
    learner.check(Rate(), Gaussian(density=0.1))
    assert 2e7 < learner.cost_with(Rate(), Gaussian(density=0.1)).memory < 3e7


@pytest.mark.parametrize("block_length", [64, 4096])
def test_transfer_force_follows_its_equations(block_length, monkeypatch):
    monkeypatch.setattr("rforce.simulation.loop.block_length", lambda network: block_length)
    start, driven, eta = wiring(), 151, 3.0
    x, z, w, p = start.state.copy(), np.zeros(2), np.zeros((SIZE, 2)), np.eye(SIZE) / 0.5
    expected = np.empty(TARGET.shape)
    for n, f in enumerate(TARGET):
        x += DT * (-x + start.recurrent @ np.tanh(x) + start.feedback @ z)
        r = np.tanh(x)
        expected[n] = z = r @ w
        if n < driven:
            z = f
            if n % 2 == 1:
                rls(p, r)
        elif n < TRAIN and n % 2 == 1:
            w -= eta * np.outer(p @ r, z - f) / (1 + eta * r @ p @ r)
    learner = TransferForce(alpha=0.5, driven_steps=driven, eta=eta)
    outputs = outputs_of(rate(), start, learner, ArraySignal(TARGET, TRAIN))
    np.testing.assert_allclose(outputs, expected, atol=1e-9)


def test_transfer_force_refuses_a_train_phase_that_is_all_driven():
    with pytest.raises(InputError, match="driven_steps=600 covers the whole train phase"):
        TransferForce(driven_steps=600).check_signal(ArraySignal(TARGET, TRAIN))
    TransferForce(driven_steps=599).check_signal(ArraySignal(TARGET, TRAIN))


def teacher_forced_rates(start, steps, jitter=0.0):
    noise = Streams(0).generator("jitter")
    x, r, z, rates = start.state.copy(), np.tanh(start.state), np.zeros(2), []
    for f in TARGET[:steps]:
        x += DT * (-x + start.recurrent @ r + start.feedback @ z)
        r, z = np.tanh(x), f
        x += noise.normal(0, jitter, SIZE)
        rates.append(r)
    return np.array(rates)


@pytest.mark.parametrize("jitter", [0.0, 0.01])
def test_ridge_solves_the_normal_equations_after_its_washout(jitter):
    network, start = rate(), wiring()
    signal = ArraySignal(TARGET, TRAIN, settle=50)
    outputs_of(network, start, Ridge(alpha=0.1, jitter=jitter), signal)
    rates, targets = teacher_forced_rates(start, 650, jitter)[51::2], TARGET[51:650:2]
    expected = np.linalg.solve(0.1 * np.eye(SIZE) + rates.T @ rates, rates.T @ targets)
    np.testing.assert_allclose(network.readout.T, expected, atol=1e-9)


def test_ridge_equals_rls_on_the_same_rates():
    network, start = rate(), wiring()
    outputs_of(network, start, Ridge(alpha=0.1, every=1), ArraySignal(TARGET, TRAIN))
    inverse, w = InverseCorrelation(SIZE, 0.1), np.zeros((SIZE, 2))
    for r, f in zip(teacher_forced_rates(start, TRAIN), TARGET, strict=False):
        w -= np.outer(inverse.update(r), r @ w - f)
    np.testing.assert_allclose(network.readout.T, w, atol=1e-8)


def test_ridge_with_too_few_samples_for_its_alpha_stays_finite():
    outputs = outputs_of(rate(), wiring(), Ridge(alpha=1e-14), ArraySignal(TARGET, 6))
    assert np.isfinite(outputs).all()
    np.testing.assert_allclose(outputs[3:6:2], TARGET[3:6:2], atol=1e-8)


@pytest.mark.parametrize(
    "learner",
    [
        InternalForce(readout_size=20),
        InternalForce(form="per_unit"),
        TransferForce(driven_steps=100, readout_size=20),
        TransferForce(driven_steps=400),
        Ridge(jitter=0.01, readout_size=20),
    ],
    ids=["all_to_all", "per_unit", "transfer", "transfer while driven", "ridge"],
)
def test_a_restored_twin_and_a_copy_go_on_bit_for_bit(learner):
    network, later = Rate(size=SIZE), ArraySignal(TARGET[301:], 300)
    outputs_of(network, wiring(0.3), learner, ArraySignal(TARGET[:301], 301))
    twin = Rate(size=SIZE), type(learner)(**learner.settings())
    assemble(twin[0], Wiring(Gaussian().blank(SIZE)), twin[1], later, Streams(5))
    twin[0].restore(network.snapshot())
    twin[1].restore(learner.snapshot())
    outputs = []
    for pair in (twin, copy.deepcopy((network, learner)), (network, learner)):
        simulate(*pair, later, [recorder := Recorder()])
        outputs.append(np.concatenate(recorder.blocks))
    assert np.abs(outputs[2]).max() > 0.1
    np.testing.assert_array_equal(outputs[0], outputs[2])
    np.testing.assert_array_equal(outputs[1], outputs[2])
