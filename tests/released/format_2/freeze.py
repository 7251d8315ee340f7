"""How commit 8d71acc wrote this folder, ../format_2.json and ../results. All data is made up.

It ran in an empty folder, /data/rforce, with tests/ on the path. Never run it again for these
files: copy it when there is a new format to freeze.
"""

import json
import os
import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import soundfile

import rforce
from rforce.files.spike_trains import smoothed
from running import compute, plan, saved
from stored_models import from_context, generated, read_record, trained_on

HERE = Path("format_2").absolute()
SMALL = "network.size=12 initializer=gaussian g=0.8"
RECORD = f"{SMALL} target=file target.path=format_2/record.csv target.dt=0.5"
HORIZON = f"{SMALL} target=file target.path=format_2/record.csv target.horizon=3"
BOTH = {"data": "record.csv", "context": ["north", "south"]}
WEATHER = {"context_inputs": ["rain", "wind"]}
# Each has its overrides, the steps that it trains, and what the calls on it need.
MODELS = {
    **{
        f"learner_{name}": (f"{SMALL} learner={name}", 200, {})
        for name in (
            *("force", "composite", "composite_lms", "depasquale_force", "full_force"),
            *("internal_force", "ridge"),
        )
    },
    "learner_transfer_force": (f"{SMALL} learner=transfer_force learner.driven_steps=10", 200, {}),
    "learner_robust": (f"{SMALL} learner=robust learner.attempts=2", 200, {}),
    "learner_auto": (
        "network.size=12 learner=auto target=file target.path=format_2/record.csv "
        "target.columns=[north,south] g=0.5",
        None,
        BOTH,
    ),
    "learner_data_constrained": (
        "learner=data_constrained target=file target.path=format_2/neurons.npy target.dt=0.3 "
        "target.passes=2",
        None,
        {"data": "neurons.npy"},
    ),
    "network_rate": ("network.size=12 network.bias=0.5 network.noise=0.001", 200, {}),
    "network_power_law": ("network=power_law network.size=12", 200, {}),
    "network_esn": ("network=esn network.size=12", 200, {"inputs": 1}),
    "network_lif": ("network=lif network.size=12", 3000, {}),
    "network_theta": ("network=theta network.size=12 network.bias=300", 3000, {}),
    "network_izhikevich": ("network=izhikevich network.size=12", 3000, {}),
    "cycle": (f"{SMALL} target=file target.path=format_2/cycle.csv", 200, {"data": "cycle.csv"}),
    "dates": (f"{RECORD} target.columns=[north,south]", None, BOTH),
    "named_inputs": (f"{RECORD} target.inputs=[rain,wind]", None, BOTH | WEATHER | {"inputs": 2}),
    "horizon": (
        f"{HORIZON} target.columns=[north,south]",
        None,
        BOTH | {"horizon": True, "inputs": 2},
    ),
    "horizon_with_inputs": (
        f"{HORIZON} target.inputs=[rain,wind]",
        None,
        BOTH | WEATHER | {"horizon": True, "inputs": 4},
    ),
    "smooth": (f"{RECORD} target.columns=[north,south] target.smooth=2", None, BOTH),
    "conditions": (
        f"{SMALL} target=file target.path=format_2/reaches.npz target.reset=true target.dt=0.2",
        240,
        {"data": "reaches.npz", "inputs": 1, "restart": True},
    ),
    "clock": (
        f"{SMALL} network=rate target=birdsong target.path=format_2/song.wav target.bands=3",
        200,
        {"data": "song.wav"},
    ),
    "closed_loop": ("network=esn network.size=12 target.mode=free", 200, {}),
    "structured": ("network.size=16 initializer=structured", 200, {}),
}


def write_data():
    rng, day = np.random.default_rng(0), np.arange(240)
    rain, wind = 5 + 4 * np.sin(day / 5.3), 20 + 9 * np.cos(day / 2.9)
    north = 100 + 30 * np.sin(day / 2.1) + 2 * rain + rng.normal(size=240)
    south = -3 + np.cos(day / 3.3) + wind / 20 + rng.normal(0, 0.05, 240)
    dates = pd.date_range("2001-03-01", periods=240, name="date")
    record = pd.DataFrame({"north": north, "south": south, "rain": rain, "wind": wind}, dates)
    record.round(3).to_csv(HERE / "record.csv")

    angle = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    cycle = {"time": np.arange(40) / 50, "hip": 20 + 5 * np.sin(angle), "knee": np.cos(2 * angle)}
    pd.DataFrame(cycle).round(8).to_csv(HERE / "cycle.csv", index=False)

    heights, time = np.array([-1.0, 0.5, 2.0]), np.linspace(0, np.pi, 20)
    np.savez(
        HERE / "reaches.npz",
        target=3 + heights[:, None, None] * np.column_stack([np.sin(time), time]),
        inputs=heights[:, None],
        mask=np.tile(np.arange(20) >= 4, (3, 1)),
    )
    phases = rng.uniform(0, 6, 6)
    np.save(HERE / "neurons.npy", 2 + np.sin(np.arange(70)[:, None] / (4 + phases) + phases))
    seconds = np.arange(800) / 8000
    soundfile.write(HERE / "song.wav", np.sin(2e3 * np.pi * (seconds + 12 * seconds**2)) / 2, 8000)
    return np.column_stack([cycle["hip"], cycle["knee"]])


def rounded(values):
    assert np.isfinite(values).all()
    assert np.ptp(values, axis=0).all()
    return [[float(f"{value:.9g}") for value in row] for row in values]


def described(name, needs, steps):
    """Everything that a stored model gives, with what a test needs to ask it again."""
    path, record = HERE / f"{name}.npz", read_record(HERE)
    model = rforce.load(path)
    dt, stride = model.network.dt, steps // 10
    durations = [f"duration.train={0.7 * steps * dt:.9g}", f"duration.test={0.3 * steps * dt:.9g}"]
    case = {"overrides": ["duration.settle=0", *durations], "stride": stride, "inputs": 0} | needs
    if count := case["inputs"]:
        case["inputs"] = (1 + np.sin(np.arange(10)[:, None] + np.arange(count))).round(2).tolist()
    case |= {"names": model.names, "scores": model.scores}
    if "context" in case:
        # 8d71acc forgot to smooth a context, so the right answer needs it done beforehand.
        if name == "smooth":
            record[:] = smoothed(record.to_numpy(), 2)
        case["from_context"] = rounded(from_context(model, case, record))
    return case | {
        "generated": rounded(generated(model, case)),
        "output": rounded(trained_on(path, case)),
    }


def freeze():
    HERE.mkdir()
    cycle, cases = write_data(), {}
    for name, (overrides, steps, needs) in MODELS.items():
        arguments = [*overrides.split(), "duration.test=0"]
        if steps:
            dt = plan(*arguments).rows[0].settings["network.dt"]
            arguments += ["duration.settle=0", f"duration.train={steps * dt}"]
        elif "record.csv" in overrides:
            # Four fifths, which leaves some to train on with.
            arguments += [f"duration.train={96 if 'target.dt=0.5' in overrides else 19.2}"]
        shutil.copy(saved(compute(*arguments, "save=[model]"), "model"), HERE / f"{name}.npz")
        cases[name] = described(name, needs, 1600 if steps == 3000 else 40)

    record = read_record(HERE)[["north", "south"]]
    fits = {
        "fit_array": (cycle, ["duration.train=20"], {}),
        "fit_record_array": (record.to_numpy(), [], BOTH | {"as_arrays": True}),
        "fit_frame": (record, [], BOTH),
    }
    for name, (data, overrides, needs) in fits.items():
        overrides = overrides or ["target.dt=0.5", "duration.train=96"]
        rforce.fit(data, *SMALL.split(), *overrides).save(HERE / f"{name}.npz")
        # `fit` left a copy of the data in the cache, for `load=`.
        with np.load(HERE / f"{name}.npz") as model:
            copy = Path(json.loads(str(model["header"]))["parts"]["target"]["settings"]["path"])
        shutil.copy(copy, HERE / f"{name}_data{copy.suffix}")
        cases[name] = described(name, needs | {"data": f"{name}_data{copy.suffix}"}, 40)

    # A sample of 3.7 steps, so that it stops between two steps.
    arguments = ("target.inputs=[rain,wind]", "target.dt=0.37", "duration.train=71")
    model = rforce.fit(HERE / "record.csv", *SMALL.split(), *arguments)
    model.generate(7, read_record(HERE)[["rain", "wind"]].to_numpy()[:7])
    model.save(HERE / "in_mid_generate.npz")
    cases["in_mid_generate"] = described("in_mid_generate", BOTH | WEATHER | {"inputs": 2}, 40)

    rforce.run(
        *f"{SMALL} target=file target.path=format_2/cycle.csv seeds=2 workers=1".split(),
        *("duration.train=20", "duration.test=5", "save=[model,trace]", "hydra.run.dir=results"),
    )
    for path in sorted(Path("results/trials").glob("*/model.npz")):
        name = f"../{path.with_suffix('').as_posix()}"
        cases[name] = described(name, {"data": "../../../format_2/cycle.csv"}, 40)

    lines = (f" {json.dumps(name)}: {json.dumps(case)}" for name, case in cases.items())
    Path("format_2.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


if __name__ == "__main__":
    os.environ["RFORCE_CACHE_DIR"] = str(Path("cache").absolute())
    warnings.filterwarnings("error", "After a context")
    freeze()
