"""Spike times and calcium series, from NWB files and from lists of spikes."""

from dataclasses import replace

import numpy as np
import pytest

from rforce.errors import InputError
from rforce.files.recording import Choices, read_recording
from rforce.files.regions import read_regions
from rforce.files.source import Source
from rforce.preparation import smoothed
from support import shared_file
from test_nwb import imaging_plane, new_file, saved

pynwb = pytest.importorskip("pynwb")

TRAINS = [[0.05, 0.15, 0.17, 0.95], [], [0.31, 0.52]]
TRACES = np.random.default_rng(0).normal(size=(30, 2))


def read(path, variable=None, width=None, smooth=None):
    return read_recording(
        replace(Source.open("target", path, variable), bin=width, smooth=smooth), Choices()
    )


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    file = new_file()
    file.add_unit_column("location", "the area")
    for train, area in zip(TRAINS, ("CA1", "CA1", "CA3"), strict=True):
        file.add_unit(spike_times=train, location=area)
    plane = imaging_plane(file)
    module = file.create_processing_module("ophys", "calcium")
    segmentation, traces = pynwb.ophys.ImageSegmentation(), pynwb.ophys.DfOverF()
    module.add([segmentation, traces])
    cells = segmentation.create_plane_segmentation(description="cells", imaging_plane=plane)
    for _ in range(3):
        cells.add_roi(image_mask=np.ones((2, 2)))
    rois = cells.create_roi_table_region("two of them", region=[0, 2])
    traces.create_roi_response_series(
        name="dff", data=TRACES, rois=rois, unit="%", rate=20.0, conversion=100.0
    )
    file.add_scratch(TRACES, name="notes", description="a plain array")
    return saved(file, tmp_path_factory.mktemp("nwb") / "session.nwb")


def test_spikes_are_counted_in_bins(session):
    recording = read(session, width=0.1, smooth=0)
    edges = recording.sampling.start + 0.1 * (np.arange(recording.values.shape[1] + 1) - 0.5)
    expected = np.column_stack([np.histogram(train, edges)[0] for train in TRAINS])
    np.testing.assert_allclose(recording.values[0] * 0.1, expected)
    assert read_regions("location", recording.source, recording.names) == ["CA1", "CA1", "CA3"]


def test_smoothing_loses_no_spike(session):
    recording = read(session, width=0.1)
    assert recording.smooth == 3
    np.testing.assert_allclose(smoothed(recording.values[0], 3).sum(axis=0) * 0.1, [4, 0, 2])


@pytest.mark.parametrize("width", [1, 2, 0.4])
def test_smoothing_is_half_a_gaussian_that_looks_only_back(width):
    response = smoothed(np.eye(30)[:, [10]], width)[:, 0]
    assert not response[:10].any()
    np.testing.assert_allclose(
        response[10:13] / response[10], np.exp(-0.5 * (np.arange(3) / width) ** 2)
    )


def test_a_calcium_series_has_its_units_its_rate_and_its_cells(session):
    recording = read(session, "dff")
    np.testing.assert_allclose(recording.values[0], 100 * TRACES)
    assert recording.names == ("roi_0", "roi_2")
    assert recording.sampling.interval == pytest.approx(0.05)
    assert (recording.smooth, read(session, "dff", smooth=2).smooth) == (0, 2)


def test_an_array_of_an_nwb_file_that_is_no_series_is_read_as_it_stands(session):
    assert read(session, "scratch.notes").values[0].tolist() == TRACES.tolist()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "several recordings. Set target.variable to one of: .*DfOverF.dff, units"),
        ({"variable": "lfp"}, "no recording lfp"),
        ({"variable": "dff", "width": 0.1}, "target.bin is for spike times"),
        ({"width": 1e-12}, "Use wider bins"),
    ],
)
def test_a_doubtful_choice_is_refused(session, arguments, message):
    with pytest.raises(InputError, match=message):
        read(session, **arguments)


@pytest.mark.parametrize("header", ["unit,time\n", ""])
def test_a_list_of_spikes_is_binned(tmp_path, header):
    rows = [f"{unit},{time}\n" for unit, train in enumerate(TRAINS) for time in train]
    (tmp_path / "spikes.csv").write_text(header + "".join(rows))
    recording = read(tmp_path / "spikes.csv", width=0.1)
    assert recording.names == ("unit_0", "unit_2")
    np.testing.assert_allclose(recording.values[0].sum(axis=0) * 0.1, [4, 2])


def test_a_real_session_gives_three_channels_with_all_their_spikes():
    recording = read(shared_file("data/neural/A8604-211122.nwb"))
    assert len(recording.names) == 3
    assert recording.values.sum() * recording.sampling.interval == pytest.approx(21_354)


def test_a_list_of_spikes_may_have_other_columns_but_no_spike_without_a_unit(tmp_path):
    path = tmp_path / "spikes.csv"
    path.write_text("depth,time,unit\n3,0.1,a\n4,0.25,b\n3,0.3,a\n")
    assert read(path, width=0.1).names == ("a", "b")
    path.write_text("time,unit\n0.1,\n0.25,\n0.3,\n")
    with pytest.raises(InputError, match=r"\(unit\) starts a column that holds no"):
        read(path, width=0.1)
