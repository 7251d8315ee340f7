"""What the base classes promise to those who extend them."""

import copy
import importlib
import inspect

import numpy as np
import pytest

import rforce
from rforce.config.catalog import Catalog
from rforce.initializers import Gaussian, Structured
from rforce.learners import Force, Learner
from rforce.networks import Lif, Ports, Rate
from rforce.signals import Inputs, Phase
from rforce.simulation import Observer, assemble, simulate
from rforce.streams import Streams
from support import RELEASED, ArraySignal

CATALOG = Catalog()
PUBLIC = ("networks", "initializers", "learners", "targets", "probes", "simulation", "results")


def connected(network, initializer=None):
    wiring = (initializer or Gaussian()).wiring(network.size, 1.5, np.random.default_rng(0))
    network.connect(wiring, Ports(1), Streams(0))
    return network


def step(network):
    network.advance(Inputs.none(1), np.empty((1, 1)), 0, 1)


@pytest.mark.parametrize("name", sorted({*CATALOG.names("learner")} - {"data_constrained"}))
def test_asking_a_learner_changes_nothing(name):
    class Asking(Observer):
        def begin_block(self, phase, block):
            if phase != Phase.TEST:
                learner.stops(phase, block)
                learner.forcing(phase, block)
                learner.check(network, Gaussian())
                learner.cost_with(network, Gaussian())

    states = []
    for observers in ([], [Asking()]):
        learner = CATALOG.option("learner", name).kind(**{"updates": 3} if name == "bptt" else {})
        network, wave = Rate(size=20, noise=1e-3), np.sin(np.arange(5000)[:, None] / 30)
        signal = ArraySignal(wave, 4500, settle=100, inputs=wave**2)
        wiring = Gaussian().wiring(20, 1.5, np.random.default_rng(0))
        assemble(network, wiring, learner, signal, Streams(0))
        simulate(network, learner, signal, observers)
        states.append(network.snapshot() | learner.snapshot())
    np.testing.assert_equal(*states)


@pytest.mark.parametrize("initializer", [Gaussian(), Structured()])
def test_a_change_to_the_rates_reaches_the_next_step(initializer):
    network = connected(Rate(size=20), initializer)
    network.rates[:10] = 0
    expected = network.state + 0.1 * (network.recurrent() @ network.rates - network.state)
    step(network)
    np.testing.assert_allclose(network.state, expected, atol=1e-6)


def test_a_change_to_a_spiking_networks_rates_reaches_its_current_and_its_output():
    network = connected(Lif(size=20))
    network.readout[:] = 1
    for _ in range(100):
        step(network)
    network.rates[:10] += 5
    step(network)
    np.testing.assert_allclose(network.synaptic, network.recurrent() @ network.rates, atol=1e-4)
    assert network.output[0] == pytest.approx(network.rates.sum())


def test_teacher_forcing_feeds_back_what_it_is_given_and_records_the_networks_own_output():
    network = connected(Rate(size=20, precision="float64"))
    network.readout[:] = 0.1
    plain, fed_back, outputs = copy.deepcopy(network), np.array([[1.0], [-2.0]]), np.empty((4, 1))
    network.advance_forced(Inputs.none(4), outputs, 0, 4, fed_back)
    x, z = plain.state, 0.0
    for n in range(4):
        x = x + 0.1 * (plain.recurrent() @ np.tanh(x) + plain.feedback[0] * z - x)
        assert outputs[n, 0] == pytest.approx(0.1 * np.tanh(x).sum())
        z = fed_back[n, 0] if n < 2 else outputs[n, 0]


def test_a_new_attribute_is_no_part_of_the_model_format(monkeypatch, tmp_path):
    connect = Rate.connect

    def with_a_buffer(self, *arguments):
        connect(self, *arguments)
        self.buffer = np.zeros(3)

    monkeypatch.setattr(Rate, "connect", with_a_buffer)
    rforce.load(RELEASED / "models/rate.npz").save(tmp_path / "model.npz")
    assert "network.buffer" not in np.load(tmp_path / "model.npz")


def test_a_plug_in_saves_what_it_declares_or_else_its_public_arrays():
    class Silent(Force):
        def start(self, network, streams):
            super().start(network, streams)
            self.kept, self.scratch, self._private = np.zeros(2), np.zeros(2), np.zeros(2)

    class Declaring(Learner):
        saved_state = ("kept",)
        update = None

        def start(self, network, streams):
            super().start(network, streams)
            self.kept, self.scratch = np.zeros(2), np.zeros(2)

    for kind, expected in ((Silent, {"kept", "scratch"}), (Declaring, {"kept"})):
        learner = kind()
        learner.start(connected(Rate(size=5)), Streams(0))
        assert learner.snapshot().keys() & {"kept", "scratch", "_private"} == expected


@pytest.mark.parametrize("folder", ["", *(f".{name}" for name in PUBLIC)])
def test_all_that_is_exported_is_documented(folder):
    package = importlib.import_module(f"rforce{folder}")
    for name in package.__all__:
        found = getattr(package, name)
        assert found.__doc__, name
        for member, value in vars(found).items() if inspect.isclass(found) else ():
            if member[0] != "_" and (inspect.isfunction(value) or isinstance(value, property)):
                assert inspect.getdoc(getattr(found, member)), f"{name}.{member}"


@pytest.mark.parametrize("group", ["network", "initializer", "learner", "target", "probe"])
def test_every_options_class_is_exported(group):
    package = importlib.import_module(f"rforce.{group}s")
    for name in CATALOG.names(group):
        kind = CATALOG.option(group, name).kind
        assert getattr(package, kind.__name__) is kind
