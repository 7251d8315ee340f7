"""`simulate`, `weights`, and going on from a saved model with new arrays."""

import numpy as np
import pandas as pd
import pytest

import rforce
from running import compute, saved

TIME = np.arange(120)[:, None]
INPUTS = 5 + np.sin(TIME / 3)
TARGET = np.hstack([20 + 4 * np.sin(TIME / 3 - 1), np.cos(TIME / 5)])
SMALL = ("learner=force", "network.size=30", "network.precision=float64")


def fitted(*overrides):
    return rforce.fit(TARGET, *SMALL, *overrides, inputs=INPUTS)


def by_hand(model, inputs, x, silent=()):
    """The rate equations, a step to a sample, with `inputs` scaled as the model scales them."""
    w, states = model.weights, []
    for u in (inputs - (INPUTS.max() + INPUTS.min()) / 2) / (np.ptp(INPUTS) / 2):
        r = np.tanh(x)
        r[list(silent)] = 0
        x = x + 0.1 * (-x + w.effective @ r + w.input @ u)
        states.append(x)
    return np.array(states)


@pytest.mark.parametrize("dt", [0.1, 0.3, 0.25, 0.04])
def test_simulate_gives_what_generate_would_and_leaves_the_model_as_it_was(dt):
    model = fitted(f"target.dt={dt}", "network.noise=0.01", "target.normalize=none")
    model.generate(3, INPUTS[:3])
    model.simulate(9, INPUTS[:9], noise=0.1, silence=[1], state=np.ones(30))
    run = model.simulate(40, INPUTS[:40])
    assert np.array_equal(run.outputs, model.generate(40, INPUTS[:40]))
    np.testing.assert_allclose(run.outputs[3:], run.rates[3:] @ model.weights.readout.T, atol=1e-5)
    assert run.states.shape == (40, 30)
    assert np.array_equal(np.diff(run.time), np.ones(39))


@pytest.mark.parametrize("arguments", ["learner.readout_size=20", "initializer=structured"])
def test_a_run_from_a_state_with_silenced_units_follows_the_equations(arguments):
    model = rforce.fit(TARGET, *SMALL[:2], "target.dt=0.1", arguments, inputs=INPUTS)
    start, silent = np.linspace(-1, 1, 30), [0, 7, 25]
    run = model.simulate(30, INPUTS[:30], state=start, silence=silent)
    np.testing.assert_allclose(run.states, by_hand(model, INPUTS[:30], start, silent), atol=1e-4)
    assert not run.rates[:, silent].any()


@pytest.mark.parametrize("network", ["esn", "lif"])
def test_a_silenced_unit_reaches_nothing(network):
    model = rforce.fit(np.sin(TIME / 3), f"network={network}", "network.size=30")
    before = model.simulate(20, silence=[3])
    assert not np.allclose(before.outputs, model.simulate(20).outputs)
    model.network.state[3] += 0.5
    assert np.array_equal(model.simulate(20, silence=[3]).outputs, before.outputs)


def test_a_spiking_networks_current_loses_the_silenced_units_at_once():
    network = rforce.fit(np.sin(TIME / 3), "network=lif", "network.size=30").network
    recurrent, kept = network.recurrent(), np.arange(30) >= 10
    np.testing.assert_allclose(network.synaptic_rise, recurrent @ network.rates_rise, atol=1e-2)
    network.silence(np.arange(10))
    np.testing.assert_allclose(network.synaptic, recurrent @ (network.rates * kept), atol=1e-4)


def test_noise_has_the_variance_of_the_networks_own():
    model = fitted("target.dt=0.1", "network.size=400")
    quiet, noisy = (model.simulate(1, INPUTS[:1], noise=noise).states for noise in (0, 0.4))
    assert np.var(noisy - quiet) == pytest.approx(0.4 * 0.1, rel=0.25)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"state": np.zeros(3)}, r"state has shape \(3,\)"),
        ({"state": np.full(30, np.nan)}, r"state\[0\] is nan"),
        ({"noise": -1}, "noise=-1"),
        ({"silence": [30]}, "from 0 to 29"),
        ({"silence": 0.1}, "numbers of units"),
        ({"samples": 2.5}, "whole number"),
        ({"inputs": None}, "needs inputs"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(rforce.InputError, match=message):
        fitted("target.dt=0.1").simulate(**{"samples": 4, "inputs": INPUTS[:4]} | arguments)


def test_fit_goes_on_from_a_model_of_a_file_with_named_columns(tmp_path):
    table = pd.DataFrame(np.hstack([TARGET, INPUTS]), columns=["a", "b", "push"])
    table.to_csv(tmp_path / "old.csv", index=False)
    old = ("target=file", f"target.path={tmp_path}/old.csv", "target.inputs=[push]")
    path = saved(compute(*old, "target.columns=[a,b]", *SMALL, "save=[model]"), "model")
    before = rforce.load(path).weights
    for model in (
        rforce.fit(TARGET[::-1], f"load={path}", inputs=INPUTS[::-1]),
        rforce.fit(table[::-1], f"load={path}"),
    ):
        assert np.array_equal(model.weights.recurrent, before.recurrent)
        assert not np.allclose(model.weights.readout, before.readout)
        assert model.generate(5, INPUTS[:5]).shape == (5, 2)
