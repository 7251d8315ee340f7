import copy
import math

import numpy as np
import pytest
import yaml

from oracles_spiking import Judging, plain_spiking
from rforce.errors import InputError
from rforce.files.archive import read_archive, write_archive
from rforce.initializers.base import Wiring
from rforce.initializers.gaussian import Gaussian
from rforce.initializers.rforce import RForce
from rforce.learners.force import Force
from rforce.networks.base import Ports
from rforce.networks.neurons import Izhikevich, Lif, Theta
from rforce.networks.rate import Rate
from rforce.probes.base import Setup
from rforce.probes.units import Spikes
from rforce.signals import Inputs, Timing
from rforce.simulation.loop import assemble, simulate
from rforce.streams import Streams
from rforce.targets.sine import Sine
from support import ROOT, ArraySignal, Recorder

MODELS = pytest.mark.parametrize("model", [Theta, Izhikevich, Lif])
STREAMS = Streams(100)


def tuned_force(model, **changes):
    conf = ROOT / "conf" / "network" / f"{model.__name__.lower()}.yaml"
    defaults = yaml.safe_load(conf.read_text())["trial_defaults"]
    return Force(
        **{"alpha": defaults["learner.alpha"], "every": defaults["learner.every"]} | changes
    )


def small_trial(model, readout_size=None, **settings):
    """Two outputs and two inputs, on 61 neurons: an odd number leaves a vector loop a tail."""
    network = model(size=61, **settings)
    time = np.arange(4000)[:, None] * network.dt
    target, inputs = np.sin(time * [60, 95]), np.cos(time * [40, 70])
    signal = ArraySignal(target, 2000, settle=1000, inputs=inputs, dt=network.dt)
    learner = tuned_force(model, readout_size=readout_size)
    wiring = Gaussian(density=0.3).wiring(61, 1.5, STREAMS.generator("recurrent"))
    assemble(network, wiring, learner, signal, STREAMS)
    return network, learner, signal


def spikes_of(network, learner, signal, folder, observers=(), **settings):
    probe = Spikes(**settings)
    probe.start(Setup(network, learner, signal, 1.5, STREAMS, None))
    simulate(network, learner, signal, [probe, *observers])
    write_archive(folder / "spikes.npz", probe.result())
    return read_archive(folder / "spikes.npz")


def lone_neuron(network, state):
    network.connect(Wiring(np.zeros((1, 1)), state=np.array([state])), Ports(1), STREAMS)
    return network


def run_free(network, steps, inputs=None):
    outputs = np.empty((steps, len(network.output)))
    network.advance(inputs or Inputs.none(steps), outputs, 0, steps)
    return outputs


def spike_times(network, seconds):
    steps = round(seconds / network.dt)
    raster = network.record_spikes(steps)
    run_free(network, steps)
    return np.flatnonzero(raster) * network.dt


@pytest.mark.parametrize("current", [25.0, 400.0, 6400.0])
def test_a_theta_neuron_fires_at_the_root_of_its_current(current):
    times = spike_times(lone_neuron(Theta(size=1, bias=current), -math.pi), 1.0)
    assert 1 / np.diff(times).mean() == pytest.approx(math.sqrt(current), rel=2e-3)


@pytest.mark.parametrize("current", [-39.0, -30.0, 20.0])
def test_a_lif_neuron_fires_at_its_analytic_rate(current):
    times = spike_times(lone_neuron(Lif(size=1, bias=current, dt=1e-5), -65.0), 0.5)
    interval = 0.002 + 0.01 * math.log((current + 65) / (current + 40))
    assert np.diff(times).mean() == pytest.approx(interval, rel=2e-3)


@pytest.mark.parametrize(("threshold", "resonance"), [(-19.2, -2.0), (-40.0, 0.0)])
def test_an_izhikevich_neuron_starts_firing_at_its_rheobase(threshold, resonance):
    rheobase = (2.5 * (threshold + 60) + resonance) ** 2 / (4 * 2.5)

    def spikes(current):
        network = Izhikevich(size=1, bias=current, threshold=threshold, resonance=resonance)
        return len(spike_times(lone_neuron(network, -60.0), 3.0))

    assert spikes(0.995 * rheobase) == 0
    assert spikes(1.005 * rheobase) > 2


@MODELS
def test_the_kernel_matches_plain_numpy_spike_for_spike(model, tmp_path):
    network, learner, signal = small_trial(model)
    outputs, fired = zip(*plain_spiking(network, signal, learner.alpha, learner.every), strict=True)
    recorder = Recorder()
    spikes = spikes_of(network, learner, signal, tmp_path, [recorder])

    steps = np.repeat(np.arange(len(fired)), [len(units) for units in fired])
    assert len(steps) > 61
    np.testing.assert_array_equal(spikes["unit"], np.concatenate(fired))
    np.testing.assert_allclose(spikes["time"], steps * network.dt)
    assert np.abs(outputs).max() > 0.01
    np.testing.assert_allclose(np.concatenate(recorder.blocks), outputs, atol=1e-7)
    in_test = np.count_nonzero(steps >= 3000)
    assert network.scores()["firing_rate"] == pytest.approx(in_test / (61 * 1000 * network.dt))


@MODELS
def test_split_restored_and_copied_networks_go_on_bit_for_bit(model):
    network, learner, signal = small_trial(model, readout_size=40)
    simulate(network, learner, signal)
    restored, clone = small_trial(model, readout_size=40)[0], copy.deepcopy(network)
    restored.restore(network.snapshot())
    inputs = signal.block(0, 500).inputs

    whole, pieces = run_free(network, 500, inputs), np.empty((500, 2))
    for start in range(0, 500, 7):
        restored.advance(inputs, pieces, start, min(start + 7, 500))
    np.testing.assert_array_equal(pieces, whole)
    np.testing.assert_array_equal(run_free(clone, 500, inputs), whole)
    np.testing.assert_allclose(whole[-1], network.readout @ network.readout_rates, atol=1e-10)


def test_an_overwritten_output_is_fed_back_but_leaves_the_readout_true():
    network, learner, signal = small_trial(Lif)
    simulate(network, learner, signal)
    untouched = copy.deepcopy(network)
    network.output[:] = 5.0
    outputs = run_free(network, 1)
    run_free(untouched, 1)
    assert not np.allclose(network.state, untouched.state)
    np.testing.assert_allclose(outputs[0], network.readout @ network.rates, atol=1e-10)


def test_the_default_g_gives_nicola_and_clopaths_weights():
    network = Izhikevich(size=400)
    wiring = Gaussian(density=0.1).wiring(400, 1.5, STREAMS.generator("recurrent"))
    network.connect(wiring, Ports(4), STREAMS)
    weights = network.recurrent()
    assert weights[weights != 0].std() == pytest.approx(5e3 / (0.1 * 20), rel=0.03)
    assert np.abs(network.feedback).max() == pytest.approx(5e3, rel=0.01)


@pytest.mark.parametrize("initializer", [Gaussian(density=0.1), RForce()])
def test_balancing_zeroes_each_neurons_sum_and_adds_no_connection(initializer):
    network = Theta(size=100, precision="float64")
    wiring = initializer.wiring(100, 1.5, STREAMS.generator("recurrent"))
    before = wiring.recurrent.copy()
    network.connect(wiring, Ports(1), STREAMS)
    np.testing.assert_allclose(network.recurrent().sum(axis=1), 0, atol=1e-10)
    np.testing.assert_array_equal(network.recurrent() != 0, before != 0)
    np.testing.assert_array_equal(wiring.recurrent, before)


@pytest.mark.parametrize(
    ("bias", "condition"), [(-50.0, "fell silent"), (-39.0, None), (500.0, "runaway firing")]
)
def test_abnormal_activity_is_named(bias, condition):
    network = lone_neuron(Lif(size=1, bias=bias), 0.0)
    assert len(spike_times(network, 0.5)) > 0
    assert network.condition() == condition


def test_the_probe_keeps_its_window_and_its_neurons(tmp_path):
    every = spikes_of(*small_trial(Lif), tmp_path)
    some = spikes_of(*small_trial(Lif), tmp_path, count=20, begin=0.03, end=0.16)
    kept = (every["unit"] < 20) & (every["time"] > 0.02999) & (every["time"] < 0.15999)
    assert 0 < kept.sum() < len(kept)
    np.testing.assert_array_equal(some["time"], every["time"][kept])
    np.testing.assert_array_equal(some["unit"], every["unit"][kept])


def test_bad_settings_are_refused():
    network, _, signal = small_trial(Lif)
    with pytest.raises(InputError, match="needs a spiking network"):
        Spikes().check(Rate(), Gaussian(), signal)
    with pytest.raises(InputError, match="begin=9"):
        Spikes(begin=9).check(network, Gaussian(), signal)
    with pytest.raises(InputError, match=r"network\.dt=0\.04 .* seconds"):
        Izhikevich(dt=0.04).check(Gaussian())
    with pytest.raises(InputError, match=r"network\.reset=-30"):
        Lif(reset=-30).check(Gaussian())


@pytest.mark.slow
@MODELS
def test_each_model_learns_a_5_hz_sine(model):
    network, learner = model(), tuned_force(model)
    signal = Sine().signal(Timing(network.dt), STREAMS)
    wiring = Gaussian(density=0.1).wiring(network.size, 1.5, STREAMS.generator("recurrent"))
    assemble(network, wiring, learner, signal, STREAMS)
    judging = Judging(signal)
    assert simulate(network, learner, signal, [judging])
    scores = judging.task_scores().scores
    assert scores["frequency_error"] < 0.02
    assert scores["first_second_mae"] < 1 / np.pi  # half a constant's error; the phase drifts
    assert network.condition() is None
