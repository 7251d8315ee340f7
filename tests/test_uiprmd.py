import numpy as np
import pytest
import scipy.io
from matplotlib.figure import Figure

from rforce.errors import InputError
from rforce.initializers.rforce import RForce
from rforce.learners.force import Force
from rforce.networks.rate import Rate
from rforce.reports.figures.skeletons import draw_strip
from rforce.signals import Timing
from rforce.streams import Streams
from rforce.targets.skeleton import joint_positions, robust_loess
from rforce.targets.uiprmd import UiPrmd
from support import outputs_of, shared_file

FRAMES = 24


def opened(dt=1 / 15, tau=1.0, **settings):
    return UiPrmd(**settings).signal(Timing(dt, tau), Streams(0))


def record(folder, stem="m01_s01_e01", suffix="", *, seed=0, joints=22, delimiter=","):
    """Write a made-up recording in the data set's layout, and return the offsets' file."""
    rng = np.random.default_rng(seed)
    wave = np.sin(2 * np.pi * np.arange(FRAMES) / FRAMES)[:, None]
    for kind in ("angles", "positions"):
        path = folder / kind.title() / f"{stem}_{kind}{suffix}.txt"
        path.parent.mkdir(parents=True, exist_ok=True)
        values = rng.normal(0, 10, 3 * joints) + wave * rng.normal(0, 10, 3 * joints)
        np.savetxt(path, values, delimiter=delimiter)
    return path


@pytest.mark.parametrize("number", ["01", "02", "06", "07", "10"])
def test_skeletons_match_the_authors(number):
    reference = scipy.io.loadmat(shared_file(f"reference/skeleton_m{number}.mat"))["skel"]
    offsets, angles = (
        np.loadtxt(shared_file(f"data/uiprmd/m{number}_s01_e01_{kind}.txt"), delimiter=",")
        for kind in ("positions", "angles")
    )
    assert np.abs(joint_positions(offsets, angles) - reference.transpose(2, 0, 1)).max() < 1e-6


def test_the_signal_in_user_units_is_the_authors_skeleton_smoothed_into_a_loop():
    reference = scipy.io.loadmat(shared_file("reference/skeleton_m06.mat"))["skel"]
    frames = reference.reshape(66, -1).T
    signal = opened(movement="leg_raise", folder=shared_file("data/uiprmd"))
    first = signal.units().outputs.to_user(signal.block(0, 1).target[0])
    np.testing.assert_allclose(first, frames[[-2, -1, 0, 1, 2]].mean(axis=0), atol=1e-6)


def test_loess_keeps_a_parabola_and_ignores_an_outlier():
    parabola = 0.01 * (np.arange(60.0) - 25) ** 2
    spiked = parabola + 50 * (np.arange(60) == 30)
    np.testing.assert_allclose(robust_loess(spiked), parabola, atol=1e-6)


def test_a_movement_loops_linearly_between_frames(tmp_path):
    record(tmp_path)
    signal = opened(folder=tmp_path)
    cycle = 15 * FRAMES
    assert len(signal.phases.train) == len(signal.phases.test) == 15 * cycle
    target = signal.block(0, 2 * cycle).target
    np.testing.assert_allclose(target[:cycle], target[cycle:], atol=1e-12)
    np.testing.assert_allclose([target.min(axis=0), -target.max(axis=0)], -1)
    np.testing.assert_allclose(target[cycle - 5], (target[cycle - 15] + 2 * target[0]) / 3)
    faster = opened(0.01 / 15, 0.01, folder=tmp_path)
    np.testing.assert_allclose(faster.block(0, 2 * cycle).target, target, atol=1e-12)


def test_any_recording_is_found_in_the_layout_of_the_whole_data_set(tmp_path):
    files = {}
    for incorrect, top in enumerate(["Segmented Movements", "Incorrect Segmented Movements"]):
        name = ("m04_s07_e10", "_inc" * incorrect)
        files[incorrect] = record(tmp_path / top / "Kinect", *name, delimiter=" ")
        record(tmp_path / top / "Vicon", *name, joints=39)
    for incorrect in (False, True):
        settings = {"movement": "side_lunge", "subject": 7, "episode": 10, "incorrect": incorrect}
        assert UiPrmd(folder=tmp_path, **settings).data_files()[0] == files[incorrect]
        assert opened(folder=tmp_path, **settings).output_count == 66


def test_a_recording_that_cannot_be_had_is_named(tmp_path):
    with pytest.raises(InputError, match=r"m01_s02_e01_positions.txt.*target.folder"):
        opened(subject=2)
    with pytest.raises(InputError, match="no Kinect recording m01_s01_e01_positions_inc"):
        opened(folder=tmp_path, incorrect=True)
    record(tmp_path / "one")
    record(tmp_path / "other", seed=1)
    with pytest.raises(InputError, match="differing copies"):
        opened(folder=tmp_path)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda lines: [], "is empty"),
        (lambda lines: lines[:-1], "has 23 frames"),
        (lambda lines: [*lines[:-1], "1,2"], "number of columns changed"),
        (lambda lines: [*lines[:-1], "nan," * 66], "row 24, column 1, is nan"),
        (lambda lines: [line + ",0" for line in lines], "24 rows of 67"),
    ],
)
def test_a_damaged_recording_is_refused_even_after_a_good_read(tmp_path, spoil, message):
    path = record(tmp_path)
    opened(folder=tmp_path)
    path.write_text("\n".join(spoil(path.read_text().splitlines())))
    with pytest.raises(InputError, match=message):
        opened(folder=tmp_path)


@pytest.mark.slow
def test_one_reservoir_learns_the_deep_squat():
    signal = opened(folder=shared_file("data/uiprmd"))
    test = signal.phases.test
    errors = []
    for seed in range(4):
        matrix = RForce().matrix(1000, 1.5, np.random.default_rng(seed))
        outputs = outputs_of(Rate(dt=1 / 15), matrix, Force(every=1), signal, seed)
        errors.append(np.abs(outputs[test] - signal.block(test.start, test.stop).target).mean())
    assert np.median(errors) < 0.02


def test_a_strip_puts_each_generated_pose_beside_the_true_one():
    true = np.random.default_rng(0).uniform(0, 100, (12, 22, 3))
    axes = Figure().subplots()
    draw_strip(axes, true, true + np.array([0, 7, 0]), "red", "FORCE")
    assert len(axes.lines) == 12
    (x, y), (generated_x, generated_y) = (line.get_data() for line in axes.lines[2:4])
    np.testing.assert_allclose(y[:2], true[2, :2, 1])
    np.testing.assert_allclose(generated_y, y + 7)
    assert np.nanmin(generated_x) >= np.nanmax(x)
