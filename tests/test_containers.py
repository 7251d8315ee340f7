"""netCDF, HDF5's links and locks, and the files that only their libraries can recognise."""

import gzip
import subprocess
import sys
from dataclasses import replace

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import soundfile
import xarray as xr

from reading import read
from rforce.errors import InputError
from rforce.files.source import Source
from rforce.files.trials import trial_labels

WAVES = np.column_stack([np.sin(np.arange(40) / 4), np.cos(np.arange(40) / 3)]) / 2
PACKING = {"scale_factor": 0.001, "add_offset": 15.0, "_FillValue": -32767}
ENGINES = pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf", "h5py"])
def test_packed_values_are_unpacked_and_the_fill_value_is_a_gap(tmp_path, engine):
    path, values = tmp_path / "a.nc", 15 + 10 * WAVES[:, 0]
    values[7] = np.nan
    if engine == "h5py":
        with h5py.File(path, "w") as file:
            file["x"] = np.nan_to_num(np.round(1000 * (values - 15)), nan=-32767).astype("i2")
            file["x"].attrs.update(PACKING)
    else:
        encoding = {"x": PACKING | {"dtype": "int16"}}
        xr.Dataset({"x": ("time", values)}).to_netcdf(path, engine=engine, encoding=encoding)
    with pytest.raises(InputError, match=r"row 8.*target\.interpolate=true"):
        read(path)
    np.testing.assert_allclose(read(path, interpolate=True).values[0, :, 0], values, atol=5e-4)


@ENGINES
def test_netcdf_gives_its_dates_its_channels_and_its_axis_of_time(tmp_path, engine):
    dates = pd.date_range("2001-01-01", periods=40, freq="h")
    data = xr.Dataset(
        {"level": (("height", "station", "valid_time"), [WAVES.T]), "depth": ("station", [1, 2])},
        {"valid_time": dates, "station": ["north", "south"]},
    )
    days = {"valid_time": {"units": "days since 1900-01-01", "dtype": "float64"}}
    data.squeeze().to_netcdf(path := tmp_path / "a.nc", engine=engine, encoding=days)
    data.to_netcdf(other := tmp_path / "b.nc", engine=engine, encoding=days)
    for recording in map(read, (path, other)):
        np.testing.assert_array_equal(recording.values[0], WAVES)
        assert (recording.names, recording.sampling.interval) == (("north", "south"), 3600)
    data.to_netcdf(path, engine=engine)  # which a lock left behind would prevent


@ENGINES
def test_a_grid_is_channels_and_only_trials_are_conditions(tmp_path, engine):
    values, path = np.random.default_rng(0).normal(size=(6, 30, 2)), tmp_path / "a.nc"
    xr.Dataset({"x": (("time", "lat", "lon"), values)}).to_netcdf(path, engine=engine)
    np.testing.assert_array_equal(read(path).values[0], values.reshape(6, 60))
    data = xr.Dataset({"x": (("time", "unit", "trial"), values), "side": ("trial", ["l", "r"])})
    data.to_netcdf(path, engine=engine)
    np.testing.assert_array_equal(read(path).values, values.transpose(2, 0, 1))
    assert trial_labels(read(path).source, 2)["side"].tolist() == ["l", "r"]


def test_a_climate_models_calendar_is_kept_as_numbers_and_what_was_never_written_is_a_gap(tmp_path):
    with scipy.io.netcdf_file(path := tmp_path / "a.nc", "w") as file:
        file.createDimension("time", 40)
        time = file.createVariable("time", "d", ("time",))
        time[:], time.units, time.calendar = 30 * np.arange(40), "days since 1850-1-1", "360_day"
        file.createVariable("x", "f", ("time",))[:] = [*WAVES[:-1, 0], 9.96921e36]
    recording = read(path, interpolate=True)
    assert recording.sampling.interval == 30
    assert np.flatnonzero(np.isnan(recording.values)).tolist() == [39]


def test_links_within_a_file_are_followed(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["a/x"], file["latest"] = WAVES[:, 0], h5py.SoftLink("/a/x")
    np.testing.assert_array_equal(read(path).values[0], WAVES[:, :1])
    with h5py.File(path, "a") as file:
        file["a/u"], file["inputs"] = WAVES[:, 1], h5py.SoftLink("/a/u")
        file["target"] = file["a/x"]
    np.testing.assert_array_equal(read(path).values[0], WAVES)


@pytest.mark.parametrize("kind", ["external link", "virtual", "raw", "dangling"])
def test_inputs_that_lie_elsewhere_are_refused_until_they_are_copied_in(tmp_path, kind):
    with h5py.File(other := tmp_path / "other.h5", "w") as file:
        file["u"] = WAVES[:, 1]
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["target"] = WAVES[:, 0]
        if kind == "virtual":
            layout = h5py.VirtualLayout((40,), float)
            layout[:] = h5py.VirtualSource("other_is_gone.h5", "u", (40,))
            file.create_virtual_dataset("inputs", layout)
        elif kind == "raw":
            file.create_dataset("inputs", (40,), float, external=[(other, 0, 320)])
        else:
            is_soft = kind == "dangling"
            file["inputs"] = h5py.SoftLink("/other") if is_soft else h5py.ExternalLink(other, "u")
    with pytest.raises(InputError, match=r"inputs \(.* to .*other.*Copy the values"):
        read(path)
    with h5py.File(path, "a") as file:
        del file["inputs"]
        file["inputs"] = WAVES[:, 1]
    np.testing.assert_array_equal(read(path).values[0], WAVES)


def test_hdf5_may_start_with_a_users_own_text(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w", userblock_size=1024) as file:
        file["x"] = WAVES
    with path.open("r+b") as file:
        file.write(b"1,2\n" * 256)
    np.testing.assert_array_equal(read(path).values[0], WAVES)


def test_a_file_that_another_program_is_writing_is_not_called_damaged(tmp_path, monkeypatch):
    monkeypatch.delenv("HDF5_USE_FILE_LOCKING", raising=False)
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["x"] = WAVES
    hold = "import h5py, sys; f = h5py.File(sys.argv[1], 'a'); print(flush=True); sys.stdin.read()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", hold, path], **pipes) as writer:
        writer.stdout.readline()
        with pytest.raises(InputError, match="another program has it open"):
            read(path)
    np.testing.assert_array_equal(read(path).values[0], WAVES)


def test_channels_laid_end_to_end_are_refused(tmp_path):
    ends = {"datastart": [[1], [41]], "dataend": [[40], [80]]}
    scipy.io.savemat(path := tmp_path / "a.mat", {"data": WAVES.T.ravel(), **ends})
    for variable in (None, "data"):
        with pytest.raises(InputError, match=r"end to end.*Export text"):
            read(path, variable)


@pytest.mark.parametrize(
    ("tag", "repeats", "options"),
    [
        (b"ID3\4\0\0\0\0\0\x20" + bytes(32), 1, {"format": "FLAC"}),
        (b"", 1, {"format": "WAV", "endian": "BIG"}),
        pytest.param(b"", 27_000, {"format": "AIFF", "subtype": "DOUBLE"}, marks=pytest.mark.slow),
    ],
    ids=["FLAC with ID3", "RIFX", "AIFF over 16 MiB"],
)
def test_soundfile_says_which_files_are_sound(tmp_path, tag, repeats, options):
    soundfile.write(path := tmp_path / "a", values := np.tile(WAVES, (repeats, 1)), 8000, **options)
    path.write_bytes(tag + path.read_bytes())
    assert np.abs(read(path).values[0] - values).max() < 1e-4


def test_an_old_mat_file_is_not_taken_for_sound(tmp_path):
    scipy.io.savemat(path := tmp_path / "a.mat", {"count": 40.0, "x": WAVES.T}, format="4")
    with pytest.raises(InputError, match="neither text nor a known format"):
        read(path)


def test_gzipped_text_is_read_within_the_limit_on_text(tmp_path, monkeypatch):
    np.savetxt(path := tmp_path / "a.csv.gz", WAVES, delimiter=",")
    np.testing.assert_allclose(read(path).values[0], WAVES)
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match="cut short"):
        read(path)
    path.write_bytes(gzip.compress(b"1\n" * 1000))
    monkeypatch.setattr("rforce.files.sheets.MOST_TEXT_BYTES", 1000)
    with pytest.raises(InputError, match="the limit is 1,000"):
        read(path)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize(("first", "per_second"), [(0, 10), (-7, 20), (3_600_000, 1000)])
def test_a_spike_on_an_edge_is_in_the_bin_that_starts_there(tmp_path, dtype, first, per_second):
    np.save(path := tmp_path / "a.npy", ((first + np.arange(200)) / per_second).astype(dtype))
    recording = read(replace(Source.open("target", path), bin=1 / per_second, smooth=0))
    np.testing.assert_allclose(recording.values.ravel() / per_second, [0] + [1] * 200)
    assert recording.sampling.start * per_second == pytest.approx(first - 0.5, abs=1e-6)


def test_vectors_with_a_value_for_each_condition_are_its_labels(tmp_path):
    arrays = {"target": np.stack([WAVES, -WAVES]), "names": ["a", "b"], "gain": [1, 2, 3]}
    scipy.io.savemat(path := tmp_path / "a.mat", arrays | {"coherence": [0.1, -0.2]})
    labels = trial_labels(read(path).source, 2)
    assert {name: own.tolist() for name, own in labels.items()} == {"coherence": [0.1, -0.2]}
