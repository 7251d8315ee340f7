"""What must hold for every option of every group, including any that is added later."""

import json

import numpy as np
import pytest

from rforce.config.catalog import Catalog
from rforce.config.options import PARTS
from rforce.errors import InputError
from rforce.files.archive import read_archive
from rforce.initializers.gaussian import Gaussian
from rforce.part import fields_of
from rforce.planning.trial import PartSpec
from running import compute, plan, saved
from support import MISSING_RECORDINGS, RELEASED, ArraySignal, outputs_of

CATALOG = Catalog()
NETWORKS, LEARNERS = CATALOG.names("network"), CATALOG.names("learner")
PROBES = CATALOG.names("probe")
TARGETS = [
    name
    for name in CATALOG.names("target")
    if name not in ("file", "known_circuit", "neurogym", *MISSING_RECORDINGS)
]
INITIALIZERS = [name for name in CATALOG.names("initializer") if name != "file"]


def steps(arguments, train, test):
    """Overrides for a small trial with so many steps, whatever the network's dt."""
    small = [*arguments, "network.size=24"]
    if "learner=transfer_force" in arguments:
        small.append("learner.driven_steps=50")
    if "learner=bptt" in arguments:
        small += ["learner.updates=2", "learner.batch=2"]
    dt = plan(*small).rows[0].settings["network.dt"]
    return [
        *small,
        "duration.settle=0",
        f"duration.train={train * dt}",
        f"duration.test={test * dt}",
    ]


REFUSED = json.loads((RELEASED / "refused.json").read_text("utf-8"))
"""For an option, the partners that it refuses. Every other pair runs."""
REFUSED["learner=auto"] = REFUSED["learner=robust"]
for partners in REFUSED.values():
    partners += ["learner=auto"] * ("learner=robust" in partners)
for _name in ("network=esn", "network=izhikevich", "network=lif", "network=theta"):
    REFUSED[_name] += [
        "probes=fixed_points",
        "probes=slow_points",
        "learner=bptt",
        "learner=innate",
        "target=timed_pulse",  # which brings that learner
    ]
REFUSED["initializer=structured"] += ["probes=fixed_points", "probes=slow_points"]
for _name in ("initializer=structured", *(f"network={name}" for name in NETWORKS)):
    REFUSED[_name].append("probes=activity")  # their own targets have no trials
_WITH_RESETS = ("context_decision", "neurogym", "timed_pulse")
_WITH_INPUTS = (
    *_WITH_RESETS, "delayed_comparison", "flipflop", "interval_matching", "mackey_glass", "narma",
    "oscillation",
)  # fmt: skip
for _name, _taken in (("bptt", _WITH_INPUTS), ("innate", _WITH_RESETS)):
    REFUSED[f"learner={_name}"] = [f"target={name}" for name in TARGETS if name not in _taken]
    REFUSED[f"learner={_name}"].append("initializer=structured")
NEEDS_A_FILE = "learner=data_constrained"


def runs_unless_listed(option, partner):
    if partner in REFUSED.get(option, ()) or NEEDS_A_FILE in (option, partner):
        with pytest.raises(InputError, match="="):  # a refusal names settings that work
            plan(*steps((option, partner), 400, 100))
    else:
        results = compute(*steps((option, partner), 400, 100))
        assert not results.execution.errors, results.execution.errors
        assert len(results.trials) == 1


@pytest.mark.parametrize("group", [*PARTS, "executor", "probe"])
def test_each_file_lists_its_classes_settings_with_the_same_defaults(group):
    for name in CATALOG.names(group):
        option = CATALOG.option(group, name)
        assert option.defaults.keys() == fields_of(option.kind).keys(), name
        assert PartSpec.of(name, option.kind(**option.defaults)) == PartSpec.of(name, option.kind())


@pytest.mark.parametrize("network", NETWORKS)
def test_every_partner_runs_or_is_refused_before_any_work(network):
    groups = {"initializer": INITIALIZERS, "learner": LEARNERS, "target": TARGETS, "probes": PROBES}
    for group, names in groups.items():
        for name in names:
            runs_unless_listed(f"network={network}", f"{group}={name}")


def test_every_probe_runs_or_is_refused_without_a_stored_matrix():
    for name in PROBES:
        runs_unless_listed("initializer=structured", f"probes={name}")


@pytest.mark.parametrize("learner", LEARNERS)
def test_every_learner_runs_or_is_refused_on_every_task(learner):
    for other in (*(f"target={n}" for n in TARGETS), *(f"initializer={n}" for n in INITIALIZERS)):
        runs_unless_listed(f"learner={learner}", other)


# What a fit to neurons must not see is held out of its recording: test_neurons.py changes that.
@pytest.mark.parametrize("name", [name for name in LEARNERS if f"learner={name}" != NEEDS_A_FILE])
def test_nothing_of_the_test_phases_target_or_hint_reaches_the_output(name):
    def output(changed):
        rng, time = np.random.default_rng(0), np.arange(3400)[:, None]
        target, hints, inputs = np.sin(time / 30), np.cos(time / 30), np.sin(time / 11)
        target[changed], hints[changed] = 5.0, -5.0
        signal = ArraySignal(target, 3000, settle=100, inputs=inputs, hints=hints)
        network, learner = (
            CATALOG.option("network", "rate").kind(size=30),
            CATALOG.option("learner", name).kind(**{"updates": 3} if name == "bptt" else {}),
        )
        return outputs_of(network, Gaussian().matrix(30, 1.2, rng), learner, signal)

    untouched = output(slice(0))
    assert np.isfinite(untouched).all()
    assert np.array_equal(output(slice(3100, None)), untouched)
    assert not np.array_equal(output(slice(3000, None)), untouched)


RESUMABLE = [
    *(f"network={name}" for name in NETWORKS),
    *sorted({f"learner={name}" for name in LEARNERS} - {NEEDS_A_FILE, "learner=bptt"}),
    "learner=bptt target=flipflop",  # each test of its own task begins with the same new trial
    "network.frozen_noise=0.01 target=flipflop",
    "initializer=structured",
    "network.precision=bfloat16 learner.forgetting=0.99",
    "network.precision=bfloat16 learner=full_force",
    "network.noise=0.01 target=noisy_sines",
    "learner=internal_force learner.form=per_unit initializer=gaussian initializer.density=0.3",
    "learner=full_force target=interval_matching",
]
OFFLINE = ("learner=auto", "learner=ridge", "learner=robust", "learner=bptt", "learner=innate")
"""These fit once a train phase, so two short phases are not one long one."""


@pytest.mark.parametrize("arguments", RESUMABLE)
def test_a_loaded_model_goes_on_exactly_where_it_stopped(arguments):
    def run(*overrides):
        results = compute(*overrides, "save=[trace,model]")
        return read_archive(saved(results, "trace"))["output"], saved(results, "model")

    def resumed(model, train, test):
        return run(f"load={model}", *steps(arguments.split(), train, test)[-2:])

    whole, _ = run(*steps(arguments.split(), 1003, 200))
    first_train = 1003 if arguments.split()[0] in OFFLINE else 701
    first, model = run(*steps(arguments.split(), first_train, 0))
    second, model = resumed(model, 1003 - first_train, 77)
    third, _ = resumed(model, 0, 123)
    assert np.array_equal(np.concatenate([first, second, third]), whole)


@pytest.mark.parametrize("name", CATALOG.names("experiment"))
def test_every_experiment_has_four_scales_with_notes(name):
    scales = CATALOG.experiment(name).scales
    assert scales.keys() == {"quick", "laptop", "reference", "paper"}
    assert all(scale.note for scale in scales.values())


@pytest.mark.slow
@pytest.mark.skipif(
    bool(MISSING_RECORDINGS), reason="some experiments need recordings, and ../shared is absent"
)
@pytest.mark.parametrize("scale", ["laptop", "reference", "paper"])
def test_every_experiment_can_be_planned(scale):
    for name in CATALOG.names("experiment"):
        assert plan(
            f"experiment={name}", f"scale={scale}", "executor=slurm", "executor.memory=32G"
        ).rows
