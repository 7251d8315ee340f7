"""`rforce.fit` reads arrays and DataFrames as it reads files."""

import numpy as np
import pandas as pd
import pytest

import rforce
from reading import read
from rforce.intake import source_of

ROWS = np.arange(40)
WAVE = np.sin(2 * np.pi * ROWS / 40)
DATES = pd.date_range("2024-03-30", periods=40, freq="h", tz="Europe/Berlin")
SMALL = ("learner=force", "network.size=50", "duration.train=20")


@pytest.mark.parametrize(
    ("columns", "names", "interval"),
    [
        ({"Time (s)": ROWS / 100}, ["x"], 0.01),
        ({"time": DATES}, ["x"], 3600),
        ({"time": DATES.astype(str)}, ["x"], 3600),
        ({"time": pd.to_timedelta(ROWS, "ms")}, ["x"], 0.001),
        ({"T": 20 + ROWS / 8}, ["T", "x"], 1),
        ({"frame": ROWS, "who": "me", "on": ROWS % 3 == 0}, ["on", "x"], 1),
        ({"count": pd.array(ROWS % 7, "Int64")}, ["count", "x"], 1),
    ],
)
def test_a_frame_is_read_as_its_csv_is(tmp_path, columns, names, interval):
    frame = pd.DataFrame(columns).assign(x=WAVE)
    frame.to_csv(tmp_path / "a.csv", index=False)
    direct, from_file = read(source_of(frame, None)), read(tmp_path / "a.csv")
    np.testing.assert_array_equal(direct.values, from_file.values)
    for recording in (direct, from_file):
        assert list(recording.names) == names
        assert recording.sampling.interval == pytest.approx(interval)


@pytest.mark.parametrize(
    ("index", "interval"), [(DATES, 3600), (pd.Index(ROWS / 4, name="t"), 0.25), (ROWS**2, 1)]
)
def test_an_index_that_tells_the_time_is_used(tmp_path, index, interval):
    recording = read(source_of(pd.Series(WAVE, index, name="x"), -WAVE))
    np.testing.assert_array_equal(recording.values[0].T, [WAVE, -WAVE])
    assert (recording.names, recording.sampling.interval) == (("x",), interval)


def test_a_wide_frame_keeps_time_along_its_rows(tmp_path):
    values = np.random.default_rng(0).normal(size=(10, 2000))
    recording = read(source_of(pd.DataFrame(values), None))
    np.testing.assert_array_equal(recording.values[0], values)


@pytest.mark.parametrize("masked", ["target", "inputs"])
def test_masked_values_are_gaps(tmp_path, masked):
    arrays = {"target": 2 * ROWS, "inputs": 2 * ROWS}
    arrays[masked] = np.ma.masked_equal(np.where(ROWS == 5, -999, 2 * ROWS), -999)
    with pytest.raises(rforce.InputError, match=r"row 6, column 1.*target.interpolate=true"):
        rforce.fit(arrays["target"], *SMALL, inputs=arrays["inputs"])
    values = read(source_of(**arrays), interpolate=True).values[0]
    assert np.argwhere(np.isnan(values)).tolist() == [[5, masked == "inputs"]]


def test_fit_learns_a_frames_channels():
    frame = pd.DataFrame({"T": 20 + ROWS / 8, "Time (s)": ROWS / 100, "x": WAVE})
    assert rforce.fit(frame, *SMALL).names == ("T", "x")


@pytest.mark.parametrize(
    ("target", "message"),
    [
        (pd.DataFrame(), "shape"),
        (pd.DataFrame({"x": 1j * WAVE}), "not a real number"),
        (pd.DataFrame({"x": [*WAVE, "oops"]}), "row 41, column 1 .x. holds 'oops'"),
        ([[1, 2], [3]], "real numbers only"),
    ],
)
def test_what_is_no_signal_is_refused(target, message):
    with pytest.raises(rforce.InputError, match=message):
        rforce.fit(target, *SMALL)
