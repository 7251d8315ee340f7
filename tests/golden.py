"""Short trials whose numbers are on record, so that no arithmetic changes without a new version.

`make golden` runs this file, which records the trials that are new or have a new id.
"""

import json
import os
import sys
import tempfile

import numpy as np

from rforce.files.archive import read_archive
from running import compute, plan
from support import ROOT, SHARED

RECORD = ROOT / "tests" / "golden.json"
_EXACT = "network.precision=float64"
_LIVELY = f"{_EXACT} initializer=gaussian g=1.8"
_EPISODES = "target.settle_episodes=0 target.train_episodes=1 target.test_episodes=1"
CASES = [
    "initializer=gaussian g=1.8",
    "initializer=gaussian g=1.8 learner=full_force",
    "network=lif",
    f"{_EXACT} initializer=gaussian network.size=300",
    "initializer=gaussian g=1.8 network.precision=bfloat16",
    f"{_LIVELY} learner.forgetting=0.98",
    f"{_LIVELY} network.noise=0.01 probes=[entries,kick,learned_spectrum,lyapunov,outputs,rates]",
    f"{_LIVELY} learner.readout_size=9 probes=[spectra,spectrum,teacher,units,weights]",
    f"{_EXACT} network=power_law probes=[rescaling]",
    f"{_EXACT} network=power_law network.power=0.7 network.refractory=0.5",
    f"{_EXACT} network=esn",
    f"{_EXACT} network=esn target.mode=free",
    f"{_EXACT} network=theta network.bias=300",
    f"{_EXACT} network=izhikevich",
    f"{_EXACT} network=lif probes=[spikes]",
    *(f"{_LIVELY} learner={name}" for name in ("composite", "composite_lms", "full_force")),
    *(f"{_LIVELY} learner={name}" for name in ("depasquale_force", "internal_force", "robust")),
    f"{_LIVELY} learner=internal_force learner.form=per_unit initializer.density=0.4",
    f"{_LIVELY} learner=ridge learner.jitter=0.01",
    f"{_LIVELY} network.bias=0.5 learner.intercept=true",
    "learner=auto target=narma learner.alpha=0.001",
    f"{_LIVELY} target=chaotic target.noise=0.01",
    f"{_LIVELY} learner=transfer_force learner.driven_steps=50",
    *(f"{_EXACT} learner.alpha=0.01 initializer.variant={v}" for v in ("authors", "journal")),
    *(f"{_EXACT} learner.alpha=0.01 initializer={name}" for name in ("antisymmetric", "rings")),
    "learner.alpha=0.01 initializer=structured initializer.precision=float64",
    f"{_EXACT} initializer=file initializer.path={ROOT / 'tests/golden_matrix.csv'}",
    *(f"{_LIVELY} target={name}" for name in ("five_sines", "noisy_sines", "square", "triangle")),
    *(f"{_LIVELY} target={name}" for name in ("lorenz", "rossler", "oscillators", "oscillation")),
    f"{_LIVELY} target=oscillation target.waveform=paper network.dt=0.005",
    *(f"{_LIVELY} network=rate target={name}" for name in ("birdsong", "uiprmd", "sine")),
    *(
        f"{_LIVELY} target={name} {_EPISODES}"
        for name in ("interval_matching", "delayed_comparison")
    ),
    f"{_LIVELY} target=file target.path={ROOT / 'examples/gait.csv'}",
    f"{_LIVELY} target=flipflop target.pulse=0.5 target.interval=2 test.lesion=0.2 test.noise=0.01",
    f"{_LIVELY} target=context_decision target.dt=0.1",
    f"{_EXACT} g=0.5 network.feedback_gain=0 target=context_decision target.dt=0.1 "
    "probes=[activity,slow_points]",
    "network.precision=float64 learner=bptt learner.updates=5 network.excitatory=0.8",
    "network.precision=float64 target=timed_pulse target.delay=0.01 target.width=0.002 "
    "initializer.density=0.5 learner.every=1",
    f"{_EXACT} g=0.5 target=flipflop target.interval=9 probes=[fixed_points]",
    "learner=data_constrained target=known_circuit target.size=4 target.samples=200 "
    "target.noise=0.05 network.size=12 network.precision=float64",
    f"{_EXACT} learner=data_constrained learner.method=force target.held_out=null "
    "target=file target.time_axis=0 target.dt=0.3 "
    f"target.time=none target.path={ROOT / 'tests/golden_matrix.csv'}",
]


def name_of(case):
    return case.replace(f"{ROOT}{os.sep}", "").replace(os.sep, "/")


def needs_recordings(case):
    return "birdsong" in case or "uiprmd" in case


def measure(case):
    """The trial's id with its probes' file names, and a few of each of its numbers."""
    arguments = ["network.size=16", *case.split()]
    defaults = plan(*arguments).rows[0].settings
    steps = 3000 if "network.coupling" in defaults or "episodes" in case else 150
    length = steps * defaults["network.dt"]
    durations = [f"duration.{phase}={length}" for phase in ("train", "test")]
    results = compute(*arguments, "duration.settle=0", *durations, "save=[trace]")
    assert not results.execution.errors, results.execution.errors
    (row,) = results.rows
    found = results.trials.select_dtypes("number").drop(columns=["seconds", "peak_memory_mb"])
    found = dict(found.iloc[0]) | {k: v for k, v in defaults.items() if k.startswith("duration")}
    files = {name: file for name, file in row.files.items() if name in ("trace", *_probes(case))}
    for name, file in files.items():
        for key, values in read_archive(results.store.path(row.id, file)).items():
            if values.size and values.dtype.kind != "U":
                flat = np.sort(np.abs(values), axis=None) if np.iscomplexobj(values) else values
                picks = np.linspace(0, values.size - 1, 6).astype(int)[1 : values.size + 1]
                found[f"{name}.{key}"] = np.ravel(flat)[picks]
    numbers = {key: [float(f"{x:.10g}") for x in np.ravel(each)] for key, each in found.items()}
    return {"id": " ".join([row.id, *files.values()]), "numbers": numbers}


def _probes(case):
    return case.partition("probes=[")[2].rstrip("]").split(",")


def differences(case, recorded, measured):
    """The numbers that differ by more than another processor's rounding explains."""
    tolerance = 1e-6 if "float64" in case else 1e-3
    return [
        key
        for key, values in recorded["numbers"].items()
        if np.shape(measured["numbers"].get(key)) != np.shape(values)
        or not np.allclose(measured["numbers"][key], values, tolerance, tolerance, equal_nan=True)
    ]


def record():
    before = json.loads(RECORD.read_text("utf-8")) if RECORD.exists() else {}
    after = {}
    for case in CASES:
        known = before.get(name_of(case))
        measured = known if needs_recordings(case) and not SHARED.exists() else measure(case)
        if known and known["id"] == measured["id"]:
            if changed := differences(case, known, measured):
                sys.exit(f"{case}: {changed} changed under the same id. Raise a numerics version.")
            measured = known
        after[name_of(case)] = measured
    lines = (f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in after.items())
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["RFORCE_CACHE_DIR"]:
        record()
