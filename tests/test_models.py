"""The Python interface and the model file."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import rforce
from rforce.files.archive import read_archive, write_archive
from running import TINY, compute, plan, saved
from support import RELEASED

SMALL = ("network.size=25", "duration.train=30")


def cycle(samples, channels=1):
    return np.sin(2 * np.pi * np.arange(samples)[:, None] / samples + np.arange(channels))


def test_fit_generates_the_users_signal_in_the_users_units():
    frame = pd.DataFrame([100, -3] + [20, 0.5] * cycle(50, 2), columns=["hip", "knee"])
    model = rforce.fit(frame, "network.size=300")
    assert model.names == ("hip", "knee")
    error = np.abs(model.generate(100) - np.tile(frame, (2, 1))).mean(axis=0)
    assert (error < 0.05 * np.array([20, 0.5])).all()


def test_a_driven_model_follows_new_inputs():
    inputs = np.convolve(np.random.default_rng(0).normal(size=1700), np.hanning(30), "same")
    target = 7 + 2 * np.roll(inputs, 2)
    model = rforce.fit(target[:1500], "network.size=150", "g=0.8", inputs=inputs[:1500])
    assert (
        np.abs(model.generate(200, inputs[1500:])[:, 0] - target[1500:]).mean()
        < 0.15 * target.std()
    )
    with pytest.raises(rforce.InputError, match=r"needs inputs of shape \(5, 1\)"):
        model.generate(5)


@settings(max_examples=12)
@given(
    sample_dt=st.sampled_from([0.013, 0.1, 0.25, 0.7]),
    counts=st.lists(st.integers(0, 60), min_size=2, max_size=4),
    channels=st.integers(1, 3),
)
def test_saving_and_loading_between_calls_changes_nothing(tmp_path, sample_dt, counts, channels):
    model = rforce.fit(cycle(40, channels), *SMALL, f"target.dt={sample_dt}", "network.noise=0.01")
    model.save(tmp_path / "model.npz")
    whole = model.generate(sum(counts))
    pieces = []
    for count in counts:
        model = rforce.load(tmp_path / "model.npz")
        pieces.append(model.generate(count))
        model.save(tmp_path / "model.npz")
    assert whole.shape == (sum(counts), channels)
    assert np.array_equal(np.concatenate(pieces), whole)


@pytest.mark.parametrize(
    "extra", [(), ("network=esn", "target.mode=free"), ("initializer=structured",)]
)
def test_generate_gives_what_the_test_phase_would_have(extra):
    expected = read_archive(saved(compute(*TINY, *extra, "save=[trace]"), "trace"))["output"][-100:]
    model = rforce.load(saved(compute(*TINY, *extra, "duration.test=0", "save=[model]"), "model"))
    assert np.array_equal(model.generate(100), expected)


def test_a_fitted_model_opens_on_the_command_line(tmp_path):
    rforce.fit(cycle(40), *SMALL).save(tmp_path / "model.npz")
    np.save(tmp_path / "data.npy", cycle(40))
    loading = (f"load={tmp_path}/model.npz", f"target.path={tmp_path}/data.npy", "duration.train=0")
    assert list(compute(*loading).trials.status) == ["ok"]


def test_a_model_of_format_1_still_opens():
    """Never regenerate these files: users hold models like them."""
    expected = np.loadtxt(RELEASED / "model_format_1_output.txt")
    np.testing.assert_allclose(
        rforce.load(RELEASED / "model_format_1.npz").generate(50)[:, 0], expected, atol=1e-5
    )
    results = compute(
        f"load={RELEASED / 'model_format_1.npz'}", "duration.train=5", "duration.test=5"
    )
    assert list(results.trials.status) == ["ok"]


def rewritten(path, change):
    arrays = read_archive(RELEASED / "model_format_1.npz")
    header = json.loads(str(arrays["header"]))
    change(header, arrays)
    write_archive(path, arrays | {"header": json.dumps(header)})


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda header, _: header.update(version=99), "newer rforce"),
        (lambda header, _: header.pop("format"), "no rforce model"),
        (lambda header, _: header.pop("ports"), "damaged"),
        (lambda header, _: header["parts"]["network"].update(option="os.system"), "not known here"),
        (lambda header, _: header["parts"]["network"]["settings"].update(size=9), "damaged"),
        (lambda _, arrays: arrays.pop("network.readout"), "damaged"),
        (lambda _, arrays: arrays.update({"network.state": np.zeros(3)}), "damaged"),
    ],
)
def test_a_newer_or_inconsistent_model_is_refused(tmp_path, change, words):
    rewritten(tmp_path / "model.npz", change)
    with pytest.raises(rforce.InputError, match=words):
        rforce.load(tmp_path / "model.npz")


@pytest.mark.parametrize(
    "damage", [lambda b: b[: len(b) // 2], lambda b: b"", lambda b: b[:3000] + b"x" * 9 + b[3009:]]
)
def test_a_damaged_model_is_refused(tmp_path, damage):
    (tmp_path / "model.npz").write_bytes(damage((RELEASED / "model_format_1.npz").read_bytes()))
    with pytest.raises(rforce.InputError, match=r"model\.npz is damaged"):
        rforce.load(tmp_path / "model.npz")


@pytest.mark.parametrize(
    ("override", "words"), [("g=1.1", "no effect"), ("target=lorenz", "needs 3")]
)
def test_a_loaded_model_keeps_its_network(override, words):
    with pytest.raises(rforce.InputError, match=words):
        plan(f"load={RELEASED / 'model_format_1.npz'}", override)


def test_run_returns_the_tables_that_it_writes(tmp_path):
    tables = rforce.run(
        *TINY,
        "seeds=2",
        "workers=1",
        "save=[rates]",
        "probe.rates.interval=1",
        f"hydra.run.dir={tmp_path}",
    )
    np.testing.assert_allclose(
        tables.summary["mean"], pd.read_csv(tmp_path / "trials.csv").test_mae.mean()
    )
    assert np.load(tmp_path / "trials" / tables.trials.trial[0] / "rates.npz")["rates"].shape == (
        30,
        30,
    )


def test_a_loaded_model_knows_its_data_by_content(tmp_path):
    np.save(tmp_path / "first.npy", cycle(40))
    np.save(tmp_path / "other.npy", 2 * cycle(40))
    model = saved(
        compute(*TINY, "target=file", f"target.path={tmp_path}/first.npy", "save=[model]"), "model"
    )
    (tmp_path / "first.npy").rename(tmp_path / "moved.npy")
    with pytest.raises(rforce.InputError, match="Say where the data is"):
        plan(f"load={model}")
    moved, other = (
        plan(f"load={model}", f"target.path={tmp_path}/{name}.npy") for name in ("moved", "other")
    )
    assert [planned.trials[0].timing.first_step for planned in (moved, other)] == [300, 0]
    assert "not the model's own target" in other.notes[-1]


def test_a_data_frames_time_column_is_not_learned():
    frame = pd.DataFrame({"time": np.arange(40) / 100, "x": cycle(40)[:, 0]})
    assert rforce.fit(frame, *SMALL).names == ("x",)
