"""NWB files as labs write them: many series, gaps in the observation, regions and trials."""

from datetime import UTC, datetime

import h5py
import numpy as np
import pytest

from rforce.errors import InputError
from rforce.files.regions import read_regions
from rforce.files.trials import trial_labels
from rforce.targets.file import FromFile

pynwb = pytest.importorskip("pynwb")
pytestmark = pytest.mark.filterwarnings("ignore:.*transposed")

RANDOM = np.random.default_rng(0)
TRAINS = [np.sort(RANDOM.uniform(0, end, 300)) for end in (20, 20, 10)]
HAND = RANDOM.normal(size=(1000, 2))
TRACES = RANDOM.normal(size=(300, 4))
STARTS = 0.013 + 2.5 * np.arange(8)
LENGTHS = np.array([2, 1, 0.5, 2, 2, 2, 2, 2])


def read(path, **settings):
    return FromFile(path=path, **settings)._recording()


def new_file():
    return pynwb.NWBFile("a test", "test", datetime(2020, 1, 1, tzinfo=UTC))


def saved(file, path):
    with pynwb.NWBHDF5IO(path, "w") as io:
        io.write(file)
    return path


def imaging_plane(file):
    return file.create_imaging_plane(
        name="plane",
        optical_channel=pynwb.ophys.OpticalChannel(
            name="g", description="g", emission_lambda=500.0
        ),
        description="a plane",
        device=file.create_device("microscope"),
        excitation_lambda=900.0,
        indicator="GCaMP",
        location="V1",
    )


def series(name, data, **time):
    return pynwb.TimeSeries(name=name, data=data, unit="m", **time)


@pytest.fixture(scope="module")
def reaching(tmp_path_factory):
    """The third unit is lost half way, and the third trial falls in a time that is invalid."""
    file = new_file()
    probe = file.create_electrode_group("probe", "a probe", "cortex", file.create_device("rig"))
    for area in ("M1", "PMd", "S1"):
        file.add_electrode(group=probe, location=area)
    observed = [[[0.0, 12.0], [11.0, 15.0], [15.0, 20.0]], [[0.0, 20.0]], [[0.0, 10.0]]]
    for train, intervals, electrodes in zip(TRAINS, observed, ([2, 1], [0], [0]), strict=True):
        file.add_unit(spike_times=train, obs_intervals=intervals, electrodes=electrodes)
    file.add_invalid_time_interval(4.99, 5.99)
    file.add_trial_column("angle", "in degrees")
    file.add_trial_column("side", "the hand used")
    for number, (start, length) in enumerate(zip(STARTS, LENGTHS, strict=True)):
        side = ("left", "right")[number % 2]
        file.add_trial(start, start + length, angle=45 * number, side=side, tags=["a"] * number)
    file.add_acquisition(series("hand", HAND, rate=50.0))
    file.add_acquisition(series("fast", np.arange(4000.0), rate=200.0))
    file.add_acquisition(series("slow", np.arange(50.0), timestamps=8 + np.arange(50) / 10))
    lfp = pynwb.ecephys.ElectricalSeries(
        name="lfp",
        data=np.arange(40, dtype="i2").reshape(20, 2),
        electrodes=file.create_electrode_table_region([2, 0], "two of them"),
        rate=10.0,
        conversion=0.5,
        channel_conversion=[1.0, 4.0],
    )
    file.add_acquisition(lfp)
    return saved(file, tmp_path_factory.mktemp("nwb") / "reaching.nwb")


@pytest.fixture(scope="module")
def imaging(tmp_path_factory):
    """Two planes with series of the same name. The second has a row for each cell."""
    file = new_file()
    plane = imaging_plane(file)
    for name, data in {"plane0": TRACES, "plane1": -TRACES.T}.items():
        segmentation, traces = pynwb.ophys.ImageSegmentation(), pynwb.ophys.DfOverF()
        file.create_processing_module(name, "calcium").add([segmentation, traces])
        cells = segmentation.create_plane_segmentation(description="cells", imaging_plane=plane)
        for _ in range(4):
            cells.add_roi(image_mask=np.ones((2, 2)))
        rois = cells.create_roi_table_region("all", region=[0, 1, 2, 3])
        traces.create_roi_response_series(name="dff", data=data, rois=rois, unit="%", rate=10.0)
    return saved(file, tmp_path_factory.mktemp("nwb") / "imaging.nwb")


def test_series_of_the_same_name_are_offered_by_their_paths(imaging):
    paths = [f"processing.plane{number}.DfOverF.dff" for number in (0, 1)]
    for variable in (None, "DfOverF.dff"):
        with pytest.raises(InputError, match=f"several recordings.*{', '.join(paths)}"):
            read(imaging, variable=variable)
    for variable in (paths[0], "plane0.DfOverF.dff", "/processing/plane0/DfOverF/dff"):
        np.testing.assert_array_equal(read(imaging, variable=variable).values[0], TRACES)


def test_the_table_of_rois_tells_which_axis_is_time(imaging):
    recording = read(imaging, variable="processing.plane1.DfOverF.dff")
    np.testing.assert_array_equal(recording.values[0], -TRACES)
    assert recording.names == ("roi_0", "roi_1", "roi_2", "roi_3")
    assert recording.sampling.interval == pytest.approx(0.1)


def test_bins_that_were_not_observed_or_are_invalid_do_not_count(reaching):
    recording = read(reaching, bin=0.1)
    expected = np.column_stack([np.histogram(t, np.arange(201) / 10)[0] for t in TRAINS]) * 10.0
    expected[100:, 2] = expected[49:60] = np.nan
    np.testing.assert_allclose(recording.values[0], expected)
    assert np.flatnonzero(~recording.trials.counted[0]).tolist() == list(range(49, 60))


def test_units_are_inputs_to_a_series_with_the_spikes_since_its_last_sample(reaching):
    recording = read(reaching, variable="hand", inputs=["units"])
    assert recording.input_names == ("unit_0", "unit_1", "unit_2")
    edges = np.arange(1000) / 50 + 2e-5  # the first sample has no time before it that was observed
    rates = np.column_stack([np.histogram(train, edges)[0] * 50.0 for train in TRAINS])
    expected = np.hstack([HAND[1:], rates])
    expected[500 - 1 :, -1] = expected[249:300] = np.nan
    np.testing.assert_allclose(recording.values[0], expected)


def test_a_faster_series_is_averaged_a_slower_is_held_and_neither_looks_ahead(reaching):
    recording = read(reaching, variable="hand", inputs=["fast"], hints=["slow"])
    rows = 400 + np.arange(recording.values.shape[1])  # cut to the time that all three have
    assert 645 < rows[-1] < 655
    np.testing.assert_array_equal(recording.values[0, :, :2], HAND[rows])
    np.testing.assert_array_equal(recording.values[0, :, 2], 4 * rows - 1.5)
    np.testing.assert_array_equal(recording.values[0, :, 3], np.minimum((rows - 400) // 5, 49))


def test_a_series_is_an_input_to_the_units_with_its_mean_in_each_bin(reaching):
    values = read(reaching, bin=0.1, inputs=["hand"]).values[0]
    np.testing.assert_allclose(values[60:, 3:], HAND.reshape(200, 5, 2).mean(axis=1)[60:])


@pytest.mark.parametrize(
    ("settings", "regions"),
    [
        ({}, ["S1", "M1", "M1"]),
        ({"columns": ["unit_2", "unit_0"]}, ["M1", "S1"]),
        ({"variable": "lfp"}, ["S1", "M1"]),
    ],
)
def test_regions_come_from_the_electrodes(reaching, settings, regions):
    recording = read(reaching, **settings)
    assert read_regions("location", recording.source, recording.names) == regions


@pytest.mark.parametrize("variable", ["lfp", "lfp.data", "acquisition.lfp.data"])
def test_a_series_is_in_its_units_however_it_is_named(reaching, variable):
    expected = np.arange(40).reshape(20, 2) * [0.5, 2]
    np.testing.assert_array_equal(read(reaching, variable=variable).values[0], expected)


def test_trials_are_conditions_binned_from_their_own_starts(reaching):
    recording, kept = read(reaching, trials=True, bin=0.1), [0, 1, 3, 4, 5, 6, 7]
    assert recording.trials.present.sum(axis=1).tolist() == [20, 10, 20, 20, 20, 20, 20]
    for values, trial in zip(recording.values, kept, strict=True):
        edges = STARTS[trial] + np.arange(10 * LENGTHS[trial] + 1) / 10
        expected = np.histogram(TRAINS[0], edges)[0] * 10
        np.testing.assert_allclose(values[: len(expected), 0], expected)
    assert np.isnan(recording.values[3:, :, 2]).all()
    labels = trial_labels(recording.source, 7)
    assert labels.keys() == {"id", "start_time", "stop_time", "angle", "side"}
    assert (labels["id"].tolist(), labels["angle"].tolist()) == (kept, [45 * n for n in kept])
    assert labels["side"][:3].tolist() == ["left", "right", "right"]


def test_a_series_is_cut_into_trials_whose_columns_are_inputs(reaching):
    recording = read(reaching, variable="hand", trials="trials", inputs=["angle", "side"])
    assert recording.input_names == ("angle", "side_left", "side_right")
    assert recording.values.shape == (7, 100, 5)
    np.testing.assert_array_equal(recording.values[2, :, :2], HAND[376:476])
    np.testing.assert_array_equal(recording.values[2, :, 2:], [[135, 0, 1]] * 100)
    assert recording.sampling.interval == pytest.approx(0.02)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"trials": "epochs"}, "no table epochs. Set target.trials to one of: .*trials"),
        ({"inputs": ["angle"]}, "no recording angle. Set target.inputs .* With target.trials"),
        ({"variable": "hand", "inputs": ["acquisition.hand"]}, "hand is the target"),
        ({"variable": "lfp", "inputs": ["slow"]}, "no sample is valid and observed"),
        ({"trials": True, "bin": 5}, "no trial has two samples"),
        ({"trials": True, "bin": 1e-9}, "and the limit is .* Use wider bins"),
    ],
)
def test_what_cannot_be_matched_is_refused(reaching, settings, message):
    with pytest.raises(InputError, match=message):
        read(reaching, **settings)


def test_only_an_nwb_file_has_a_table_of_trials(tmp_path):
    np.save(path := tmp_path / "a.npy", HAND)
    with pytest.raises(InputError, match=r"target\.trials is for NWB"):
        read(path, trials=True)


def test_a_series_whose_values_lie_in_another_file_is_refused(tmp_path):
    with h5py.File(tmp_path / "raw.h5", "w") as raw:
        raw["x"] = HAND
        (file := new_file()).add_acquisition(series("hand", raw["x"], rate=50.0))
        path = saved(file, tmp_path / "a.nwb")
    with pytest.raises(InputError, match=r"link to .*raw\.h5"):
        read(path)
