import numpy as np
import pytest
from hypothesis import example, given, strategies as st

from oracles_power_law import textbook_power_law
from rforce.errors import InputError
from rforce.initializers.base import Wiring
from rforce.initializers.gaussian import Gaussian
from rforce.initializers.uniform import Uniform
from rforce.learners.force import Force
from rforce.networks.power_law import PowerLaw, rescaled
from rforce.networks.rate import Rate
from rforce.probes.base import Setup
from rforce.probes.rescaling import Rescaling
from rforce.signals import Inputs, Timing
from rforce.simulation.loop import assemble, simulate
from rforce.streams import Streams
from rforce.targets.oscillators import Oscillators
from support import ArraySignal, Recorder, outputs_of


def gaussian(size, g, seed=0):
    return Gaussian().matrix(size, g, np.random.default_rng(seed))


def two_cosines(steps):
    return np.cos(np.arange(steps)[:, None] / [70.0, 110.0])


def run_on(network, inputs):
    outputs = np.empty((len(inputs), len(network.output)))
    network.advance(Inputs.dense(inputs), outputs, 0, len(inputs))
    return outputs


@pytest.mark.parametrize(("power", "refractory"), [(0.5, 0), (0.8, 0), (1, 0), (0.5, 1), (2, 0.7)])
def test_a_trial_follows_the_plain_equations(power, refractory):
    target, matrix = two_cosines(400), gaussian(37, 1.2)
    signal, learner = ArraySignal(target, 250, settle=50), Force(every=3)
    network = PowerLaw(size=37, precision="float64", power=power, refractory=refractory)
    assemble(network, Wiring(matrix), learner, signal, Streams(0))
    expected, readout = textbook_power_law(
        matrix, network.feedback.T, network.state, target, 50, 250, power, refractory
    )
    simulate(network, learner, signal, [recorder := Recorder()])
    np.testing.assert_allclose(np.concatenate(recorder.blocks), expected, atol=1e-8)
    np.testing.assert_allclose(network.readout.T, readout, atol=1e-8)


def test_the_weights_of_silent_units_are_never_read():
    network, state = PowerLaw(size=20), np.where(np.arange(20) % 2, 1.0, -50.0)
    matrix = np.where(state > 0, gaussian(20, 1.0), np.nan)
    signal = ArraySignal(two_cosines(30), 20)
    assert np.isfinite(outputs_of(network, Wiring(matrix, state=state), Force(), signal)).all()
    assert np.isfinite(network.state).all()


@pytest.mark.parametrize(("power", "refractory"), [(0.5, 0), (0.3, 2), (2, 0.5)])
def test_slopes_are_the_transfer_functions_derivative(power, refractory):
    network = PowerLaw(size=8, power=power, refractory=refractory)
    assemble(network, Wiring(np.eye(8)), Force(), ArraySignal(two_cosines(2), 1), Streams(0))
    state, rates = np.linspace(-1, 3, 8), []
    for shift in (-1e-6, 1e-6, 0):
        network.set_state(state + shift)
        rates.append(network.rates.copy())
    np.testing.assert_allclose(network.slopes(), (rates[1] - rates[0]) / 2e-6, atol=1e-7)


@given(
    power=st.floats(0.3, 0.9) | st.floats(1.2, 2.5),
    trained_g=st.floats(0.3, 1.6),
    g=st.floats(1e-3, 1e3),
    refractory=st.sampled_from([0.0, 0.4]),
    noise=st.sampled_from([0.0, 0.01]),
    seed=st.integers(0, 1000),
)
@example(power=0.5, trained_g=1.1, g=1.9, refractory=0.0, noise=0.0, seed=0)
def test_a_rescaled_network_gives_the_same_output(power, trained_g, g, refractory, noise, seed):
    if power > 1:
        refractory += 0.5  # or it might blow up, and leave nothing to compare
    network = PowerLaw(
        size=40, precision="float64", power=power, refractory=refractory, noise=noise
    )
    inputs, matrix = two_cosines(300)[:, :1], gaussian(40, trained_g, seed)
    outputs_of(network, matrix, Force(), ArraySignal(two_cosines(300), 300, inputs=inputs), seed)
    twin = rescaled(network, trained_g, g)
    np.testing.assert_allclose(twin.recurrent(), gaussian(40, g, seed), rtol=1e-12)
    expected = run_on(network, inputs)
    assert np.ptp(expected) > 0.01
    np.testing.assert_allclose(run_on(twin, inputs), expected, atol=1e-9)


def test_rescaling_keeps_what_was_learned_inside_the_matrix():
    network, rng = PowerLaw(size=30, precision="float64"), np.random.default_rng(0)
    outputs_of(network, gaussian(30, 1.5), Force(), ArraySignal(two_cosines(99), 99))
    network.change_recurrent(*rng.normal(0, 0.2, (2, 30)))
    twin, nothing = rescaled(network, 1.5, 0.2), np.empty((100, 0))
    np.testing.assert_allclose(run_on(twin, nothing), run_on(network, nothing), atol=1e-10)


@pytest.mark.parametrize(
    ("network", "g", "message"),
    [
        (PowerLaw(power=1), 2.0, "network.power=1"),
        (Rate(), 2.0, "network=power_law"),
        (PowerLaw(), 0.0, "positive"),
        (PowerLaw(), np.nan, "positive"),
        (PowerLaw(power=0.99), 10.0, "network.precision=float32"),
    ],
)
def test_impossible_rescalings_are_refused(network, g, message):
    with pytest.raises(InputError, match=message):
        rescaled(network, 1.5, g)


@pytest.mark.parametrize(
    ("power", "g", "finite", "condition"),
    [(2, 5.0, False, None), (1, 3.0, True, "blew up"), (2, 0.1, True, "fell silent")],
)
def test_blowing_up_and_falling_silent_are_results(power, g, finite, condition):
    network, learner = PowerLaw(size=60, power=power, dt=0.1), Force()
    signal = ArraySignal(two_cosines(500), 0)
    assemble(network, Wiring(gaussian(60, g, seed=1)), learner, signal, Streams(0))
    assert simulate(network, learner, signal) == finite
    assert not finite or network.condition() == condition


def test_tiny_rates_at_a_weak_coupling_are_not_silence():
    network = PowerLaw(size=60, dt=0.1, initial_spread=1e-22)
    outputs_of(network, gaussian(60, 1e-11), Force(), ArraySignal(two_cosines(200), 0))
    assert 0 < network.rates.max() < 1e-9
    assert network.condition() is None


def probed(probe, train):
    signal, streams = ArraySignal(two_cosines(500), train, dt=0.01), Streams(0)
    network, learner = PowerLaw(size=50, precision="float64"), Force()
    assemble(network, Wiring(gaussian(50, 1.1)), learner, signal, streams)
    probe.start(Setup(network, learner, signal, 1.1, streams, wiring=None))
    simulate(network, learner, signal, [probe, recorder := Recorder()])
    return probe.result(), np.concatenate(recorder.blocks)[train:]


def test_the_rescaling_probe_runs_copies_beside_the_network():
    result, outputs = probed(Rescaling(couplings=(2.2, 0.11)), train=300)
    np.testing.assert_allclose(result["scale"], [1, 4, 0.01])
    np.testing.assert_allclose(result["output"], [outputs[::10]] * 3, atol=1e-10)
    np.testing.assert_allclose(result["rates"][1], 2 * result["rates"][0], atol=1e-10)
    np.testing.assert_allclose(result["mse"], np.mean((outputs - two_cosines(500)[300:]) ** 2))
    assert result["state_gap"].max() < 1e-10


def test_a_refractory_period_matters_in_proportion_to_g():
    result, _ = probed(Rescaling(couplings=(1e-5, 1e-7), refractory=1.0), train=0)
    _, stronger, weaker = result["state_gap"][:, 10]
    assert stronger / weaker == pytest.approx(100, rel=0.05)


def test_the_rescaling_probe_refuses_a_matrix_that_g_does_not_scale():
    with pytest.raises(InputError, match="initializer=gaussian"):
        Rescaling().check(PowerLaw(), Uniform(radius=1.0), ArraySignal(two_cosines(2), 1))


@pytest.mark.slow
def test_most_large_networks_learn_the_oscillators_with_the_longer_training():
    errors = []
    for seed in range(3):
        signal = Oscillators().signal(Timing(0.01, train=400), Streams(seed))
        network, matrix = PowerLaw(size=1000, power=0.8), gaussian(1000, 1.5, seed)
        outputs = outputs_of(network, matrix, Force(every=3), signal, seed)
        target = signal.block(45_000, 50_000).target
        errors.append(np.mean((outputs[45_000:] - target) ** 2) / target.var())
    assert np.median(errors) < 0.25
