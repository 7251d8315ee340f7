"""Slow points, and the labelled activity of trials."""

import tracemalloc

import numpy as np
import pytest
import xarray

import rforce
from rforce.initializers.base import Wiring
from rforce.networks import Ports, Rate
from rforce.probes.activity import write_netcdf
from rforce.simulation.fixed_points import slow_points, valley_floors
from rforce.streams import Streams
from running import compute, plan, saved

ARGUMENTS = (
    "learner=bptt", "learner.updates=30", "network.size=12", "network.excitatory=0.75",
    "network.dt=0.1", "target.dt=0.2", "target.train_episodes=3", "target.test_episodes=72",
)  # fmt: skip


def test_the_descent_stops_on_the_floor_of_a_valley_and_does_not_slide_along_it():
    def velocity(state):  # a ring at radius 1, along which it drifts slowly
        x, y = state
        return (1 - x * x - y * y) * state + 0.001 * np.array([-y, x])

    def jacobian(state):
        turn = np.array([[0, -0.001], [0.001, 0]])
        return (1 - state @ state) * np.eye(2) - 2 * np.outer(state, state) + turn

    directions = np.column_stack([np.cos(np.arange(6)), np.sin(np.arange(6))])
    np.testing.assert_allclose(
        valley_floors(velocity, jacobian, 1.4 * directions), directions, atol=0.01
    )


@pytest.mark.parametrize("rate", [0.0, -0.01])
def test_a_line_attractor_has_its_known_speed_eigenvalues_and_selection_vector(rate):
    # Where both units are active the network is linear. The line runs along (1, 1) through (5, 5).
    right = np.array([[1.0, 1.0], [1.0, 2.0]])
    jacobian = right @ np.diag([rate, -1.0]) @ np.linalg.inv(right)
    network = Rate(size=2, tau=0.5, excitatory=0.5, precision="float64")
    network.connect(Wiring(np.eye(2)), Ports(1, 1), Streams(0))
    network.outgoing = (jacobian + np.eye(2)).T
    network.input_weights[:], network.readout[:] = -jacobian @ [5, 5], [-1, 0]
    starts = np.array([[3.0, 3.5], [7, 6.5], [8, 9]])
    points = slow_points(network, np.ones(1), starts)
    assert len(points) == (4 if rate else 3)  # with a drift, the one true fixed point as well
    for point in points:
        assert point.state[0] == pytest.approx(point.state[1], abs=0.2)
        assert point.speed == pytest.approx(np.linalg.norm(jacobian @ (point.state - 5)) / 0.5)
        assert point.speed <= -rate * np.linalg.norm(point.state - 5) / 0.5 + 1e-8
        np.testing.assert_allclose(point.eigenvalues, [2 * rate, -2], atol=1e-9)
        np.testing.assert_allclose(point.selection, np.array([-2, 1]) / 5**0.5)
    assert np.ptp([point.state[0] for point in points]) > 4


def test_a_fast_network_has_no_slow_point_but_its_fixed_one():
    network = Rate(size=3)
    network.connect(Wiring(np.diag([0.1, 0.2, 0.3])), Ports(1), Streams(0))
    (point,) = slow_points(network, np.zeros(0), np.random.default_rng(0).normal(size=(5, 3)))
    assert point.speed < 1e-10


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RFORCE_CACHE_DIR", str(folder / "cache"))
        results = compute(*ARGUMENTS, "save=[activity,model]", "probes=[slow_points]")
    write_netcdf(saved(results, "activity"), folder / "activity.nc")
    model, trial = rforce.load(saved(results, "model")), results.trials.iloc[0]
    found = results.arrays(trial.trial, "slow_points")
    return trial, xarray.load_dataset(folder / "activity.nc"), model, found


def test_the_saved_activity_is_the_test_and_what_the_model_gives_for_its_inputs(run):
    trial, kept, model, _ = run
    assert kept.rates.sizes == {"trial": 72, "time": 50, "unit": 12}
    assert (kept.choice == kept.answer).mean() == pytest.approx(trial.accuracy)
    means = kept.inputs.sel(input="motion", time=slice(5, 34)).mean("time")
    assert abs(means - kept.motion).max() < 0.2  # so the labels are those of their trials
    assert kept.excitatory.sum() == 9
    again = model.simulate_trials(kept.inputs[..., ::-1].transpose("time", "input", "trial"))
    xarray.testing.assert_allclose(again, kept, atol=1e-5)


def test_trials_may_differ_in_length_and_get_noise_of_their_own(run):
    model, inputs = run[2], run[1].inputs.values[[0, 1, 0, 1]]
    inputs[3, 30:] = np.nan
    calm, noisy = model.simulate_trials(inputs), model.simulate_trials(inputs, noise=0.1)
    assert calm.condition.values.tolist() == [1, 2, 1, 3]
    np.testing.assert_allclose(calm.outputs[2], model.simulate(50, inputs[0]).outputs, atol=1e-5)
    np.testing.assert_allclose(calm.rates[3, :30], calm.rates[1, :30], atol=1e-5)
    assert calm.rates[3, 30:].isnull().all()
    assert abs(noisy.rates[0] - noisy.rates[2]).max() > 0.1
    with pytest.raises(rforce.InputError, match="trials × samples × 4"):
        model.simulate_trials(inputs[0])
    with pytest.raises(rforce.InputError, match=r"lacks.*color_cue"):
        model.simulate_trials(run[1].inputs[..., :3])


def test_each_contexts_points_are_slow_for_its_own_cue(run):
    _, _, model, found = run
    assert found["inputs"].tolist() == [[0, 0, 0, 1], [0, 0, 1, 0]]
    assert found["trajectory"].shape == (12, 50, 3)
    weights = model.weights
    for name, inputs in zip(found["contexts"], found["inputs"], strict=True):
        own = found["context"] == name
        states = found["state"][own]
        drive = weights.input @ inputs + model.network.biases
        speeds = np.linalg.norm(
            np.maximum(states, 0) @ weights.effective.T + drive - states, axis=1
        )
        assert own.any()
        np.testing.assert_allclose(found["speed"][own], speeds, atol=1e-6)
        assert model.slow_points(inputs, states)[0].speed <= speeds.min() + 1e-6


def test_a_task_without_trials_has_no_activity_file():
    with pytest.raises(rforce.InputError, match=r"Use save=\[rates\]"):
        plan("save=[activity]")


def test_simulate_takes_little_more_memory_than_its_result():
    model = rforce.fit(np.sin(np.arange(300) * 0.21), "network.size=200", "target.dt=0.13")
    tracemalloc.start()
    run = model.simulate(3000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.5 * (run.rates.nbytes + run.states.nbytes)
