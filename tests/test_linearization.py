"""The Jacobian, the extended matrix, and the probes of spectra and entries."""

import copy

import numpy as np
import pytest

from rforce.initializers.base import Wiring
from rforce.initializers.gaussian import Gaussian
from rforce.learners.force import Force
from rforce.networks.rate import Rate
from rforce.probes.base import Setup
from rforce.probes.spectra import Spectra, extended_matrix, jacobian, outside_euler_disc
from rforce.probes.weights import Entries
from rforce.signals import Inputs
from rforce.simulation.loop import assemble, simulate
from rforce.streams import Streams
from support import ArraySignal

TARGET = np.sin(np.arange(300)[:, None] * [0.05, 0.11])
MATRIX = Gaussian().matrix(20, 1.5, np.random.default_rng(0))


def trained(signal, probes=(), matrix=MATRIX, **settings):
    network = Rate(size=len(matrix), precision="float64", **settings)
    learner, wiring = Force(readout_size=15), Wiring(matrix)
    assemble(network, wiring, learner, signal, Streams(0))
    for probe in probes:
        probe.start(Setup(network, learner, signal, 1.5, Streams(0), wiring))
    simulate(network, learner, signal, probes)
    return network


def velocity(network, state):
    network = copy.deepcopy(network)
    network.set_state(state)
    network.output[:] = network.readout @ network.readout_rates
    network.advance(Inputs.none(1), np.empty((1, 2)), 0, 1)
    return (network.state - state) / network.dt


def test_the_jacobian_matches_finite_differences_of_a_step():
    network = trained(ArraySignal(TARGET, 200), tau=0.7)
    columns = [
        (velocity(network, network.state + nudge) - velocity(network, network.state - nudge)) / 2e-5
        for nudge in 1e-5 * np.eye(20)
    ]
    np.testing.assert_allclose(jacobian(network), np.transpose(columns), atol=1e-7)


def test_the_extended_matrix_maps_rates_and_outputs_to_drive_and_readout():
    network = trained(ArraySignal(TARGET, 200))
    drive = MATRIX @ network.rates + network.output @ network.feedback
    mapped = extended_matrix(network) @ np.append(network.rates, network.output)
    np.testing.assert_allclose(mapped, np.append(drive, network.output), atol=1e-12)


def test_eulers_disc():
    eigenvalues = np.array([0.01, -0.01, 1j, -10 + 9.9j, -20.1])
    assert outside_euler_disc(eigenvalues, 0.1).tolist() == [True, False, True, False, True]


def test_spectra_are_taken_at_the_chosen_moments():
    probe = Spectra(matrices=["extended", "jacobian"], settle=[1], train=[0.5, 1], test=[0.01])
    trained(ArraySignal(TARGET, 200, settle=50), [probe])
    result = probe.result()
    np.testing.assert_allclose(result["time"], [4.9, 14.9, 24.9, 25.0])
    assert result["phase"].tolist() == [0, 1, 1, 2]
    assert result["extended"].shape == (4, 22)
    expected = np.linalg.eigvals(jacobian(trained(ArraySignal(TARGET[:250], 200, settle=50))))
    np.testing.assert_allclose(result["jacobian"][2], expected, atol=1e-6)


def test_spectra_of_a_diverged_trial_are_not_numbers():
    probe = Spectra(settle=[1])
    trained(ArraySignal(TARGET, 300), [probe], tau=1e-4)
    assert probe.result()["jacobian"].shape == (1, 20)
    assert np.isnan(probe.result()["jacobian"]).all()


def test_entries_tell_the_diagonal_from_the_rest():
    matrix = np.random.default_rng(0).normal(0, 0.1, (200, 200))
    np.fill_diagonal(matrix, -2)
    trained(ArraySignal(TARGET[:2], 1), [probe := Entries()], matrix)
    result = probe.result()
    assert (result["diagonal_counts"][0], result["other_counts"].sum()) == (200, 200 * 199)
    assert result["quantiles"][result["scores"] < -2.7] == pytest.approx(-2)
    bulk = np.abs(result["scores"]) < 3
    assert result["other_quantiles"][bulk] == pytest.approx(0.1 * result["scores"][bulk], abs=0.01)
