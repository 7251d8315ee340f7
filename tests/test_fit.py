"""`rforce.fit` as a library: parts as objects, data in memory, and the command's own numbers."""

import copy
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import rforce
from rforce.initializers import Gaussian
from rforce.learners import Auto, Force, InverseCorrelation, Learner, Ridge
from rforce.networks import EchoState, Rate
from rforce.part import Positive
from rforce.targets import FunctionTarget, Sines
from running import compute, saved

TIME = np.arange(400)
CYCLE = np.sin(2 * np.pi * TIME[:40] / 40)
RECORD = np.sin(0.21 * TIME) + 0.5 * np.sin(0.083 * TIME)
SHORT = "duration.train=40"


class MyForce(Learner):
    alpha: Positive = 0.5

    def start(self, network, streams):
        super().start(network, streams)
        self.inverse = InverseCorrelation.of(network, self.alpha)

    def update(self, target):
        gain = self.inverse.update(self.network.readout_rates)
        self.network.readout -= np.outer(self.network.output - target, gain)


class Slow(Rate):
    tau: Positive = 2.0


class Wave(FunctionTarget):
    def values(self, time):
        return np.sin(time / 3)


@pytest.mark.parametrize(
    ("signal", "arguments", "overrides"),
    [
        (
            CYCLE,
            {"network": Rate(size=30), "learner": Force(alpha=0.5), "g": 1.2, "seed": 3},
            "network.size=30 learner.alpha=0.5 g=1.2 seed=3",
        ),
        (CYCLE, {"network": EchoState(size=30)}, "network=esn network.size=30"),
        (
            CYCLE,
            {"network": Slow(size=30), "initializer": Gaussian(density=0.5), "learner": "ridge"},
            "network.size=30 network.tau=2 initializer=gaussian initializer.density=0.5 "
            "learner=ridge",
        ),
        (
            CYCLE,
            {"network": Rate(size=30), "learner": MyForce()},
            "network.size=30 learner.alpha=0.5",
        ),
        (RECORD, {"network": Rate(size=30), "learner": Auto()}, "learner=auto network.size=30"),
        (  # named, though at its default, so `auto` must leave it alone
            RECORD,
            {"network": Rate(size=30, tau=1.0), "learner": Auto()},
            "learner=auto network.size=30 network.tau=1",
        ),
    ],
)
def test_objects_overrides_and_a_trial_give_the_same_model(tmp_path, signal, arguments, overrides):
    common = [SHORT] * (signal is CYCLE)
    np.savez(tmp_path / "a.npz", target=signal)
    from_file = ("target=file", f"target.path={tmp_path / 'a.npz'}", "duration.test=0")
    trial = compute(*from_file, *common, *overrides.split(), "save=[model]")
    expected = rforce.load(saved(trial, "model")).generate(30)
    assert np.abs(expected).max() > 0.01
    by_overrides = rforce.fit(signal, *common, *overrides.split())
    np.testing.assert_array_equal(by_overrides.generate(30), expected)
    by_objects = rforce.fit(signal, *common, **arguments)
    np.testing.assert_allclose(
        by_objects.generate(30), expected, rtol=0, atol=1e-6
    )  # MyForce rounds otherwise


def test_the_objects_given_are_left_as_they_were():
    parts = {"network": Rate(size=30), "initializer": Gaussian(), "learner": Auto()}
    before = {name: copy.deepcopy(vars(part)) for name, part in parts.items()}
    model = rforce.fit(RECORD, **parts)
    assert {name: vars(part) for name, part in parts.items()} == before
    assert model.network is not parts["network"]


def test_a_setting_changed_after_the_making_counts():
    network = Rate()
    network.size = 25
    assert rforce.fit(CYCLE, SHORT, network=network).network.size == 25


def test_a_target_can_be_an_object():
    by_object = rforce.fit(Sines(), SHORT, network=Rate(size=30))
    trial = compute("network.size=30", SHORT, "duration.test=0", "save=[model]")
    np.testing.assert_array_equal(
        by_object.generate(9), rforce.load(saved(trial, "model")).generate(9)
    )
    model = rforce.fit(
        Wave(), "duration.train=400", network=Rate(size=200), learner=Ridge(alpha=1e-4), g=0.9
    )
    np.testing.assert_allclose(
        model.generate(100)[:, 0], np.sin((400 + TIME[:100] / 10) / 3), atol=0.05
    )


def test_a_model_of_ones_own_classes_opens_where_they_are_defined(tmp_path):
    model = rforce.fit(CYCLE, SHORT, network=Slow(size=30), learner=MyForce())
    model.save(path := tmp_path / "mine.npz")
    assert type(rforce.load(path).network) is Slow
    np.testing.assert_array_equal(rforce.load(path).generate(9), model.generate(9))
    whole = rforce.fit(CYCLE, "duration.train=80", network=Slow(size=30), learner=MyForce())
    np.testing.assert_allclose(
        rforce.fit(CYCLE, f"load={path}", SHORT).generate(9), whole.generate(9)
    )
    elsewhere = subprocess.run(
        [sys.executable, "-c", f"import rforce; rforce.load({str(path)!r})"],
        capture_output=True,
        text=True,
    )
    assert "test_fit.Slow, which is not known here" in elsewhere.stderr


def test_it_writes_nothing_and_plans_nothing(tmp_path):
    program = (
        "import sys, numpy, rforce\n"
        "rforce.fit(numpy.sin(numpy.arange(200) / 5), 'network.size=20', 'cache=false')\n"
        "print([m for m in sys.modules if m.startswith(('rforce.plan', 'rforce.execution'))])"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.splitlines()[-1] == "[]", done.stderr
    assert list(tmp_path.iterdir()) == []  # the cache would be here too


def test_a_run_asks_for_the_data_of_a_model_that_was_fitted_to_an_array(tmp_path):
    rforce.fit(CYCLE, SHORT, "network.size=30").save(path := tmp_path / "m.npz")
    with pytest.raises(rforce.InputError, match=r"data from Python.*target\.path="):
        rforce.run(f"load={path}")
    np.save(tmp_path / "a.npy", CYCLE)
    assert compute(f"load={path}", f"target.path={tmp_path / 'a.npy'}").trials.status[0] == "ok"
    assert compute(f"load={path}", "target=sines", SHORT).trials.status[0] == "ok"


GAP = np.where(TIME == 7, np.nan, RECORD)


@pytest.mark.parametrize(
    ("given", "named", "message"),
    [
        ([GAP], {}, "^target: row 8"),
        ([RECORD], {"inputs": GAP}, "^inputs: row 8"),
        ([pd.DataFrame({"x": GAP})], {}, r"^target: row 8, column 1 \(x\)"),
        ([RECORD], {"inputs": RECORD[:9]}, "inputs is 9 × 1"),
        ([RECORD, RECORD], {}, "inputs=u"),
        ([[RECORD, RECORD]], {}, "^target is a list of vectors"),
        ([RECORD, ["learner=auto"]], {}, "An override is text"),
        ([RECORD], {"g": -1}, "^g=-1"),
        ([RECORD], {"seed": 0.5}, "^seed=0.5"),
        ([RECORD], {"network": Force()}, "^network should be"),
        ([RECORD], {"learner": Force}, "^learner should be"),
        ([RECORD, "g=1"], {"g": 2}, "^g is given twice"),
        ([RECORD, "network.size=9"], {"network": Rate(size=8)}, "^network.size is given twice"),
        ([RECORD], {"g": [1, 2]}, "one network, not 2"),
        ([RECORD, "seeds=3"], {}, "one network, not 3"),
        ([RECORD, "network.sise=9"], {}, "Did you mean network.size"),
        ([RECORD, "workers=2"], {}, "Use rforce.run"),
    ],
)
def test_an_error_names_the_argument(given, named, message):
    with pytest.raises(rforce.InputError, match=message):
        rforce.fit(*given, **named)
