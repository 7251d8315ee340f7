"""`target=file` and `initializer=file`."""

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from rforce.errors import InputError
from rforce.initializers.file import FromFile as MatrixFile
from rforce.initializers.rforce import RForce
from rforce.learners.force import Force
from rforce.networks.rate import Rate
from rforce.signals import Timing
from rforce.streams import Streams
from rforce.targets.file import FromFile
from support import outputs_of

WALK = np.random.default_rng(0).normal(size=(200, 2)).cumsum(axis=0)
MATRIX = np.array([[0, 0.5, 0], [-2.25, 0, 0], [0, 1, 0.125]])


def one_cycle(rows, channels=1, *, endpoint=False):
    rng = np.random.default_rng(channels)
    angle = np.linspace(0, 2 * np.pi, rows, endpoint=endpoint)[:, None]
    waves = (np.sin(k * angle + rng.uniform(0, 7, channels)) / k**2 for k in (1, 2, 3))
    return 40 + 15 * sum(waves)


@pytest.fixture
def opened(tmp_path):
    def save_and_open(target, timing=None, arrays=None, seed=0, **settings):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.npz"
        np.savez(path, target=target, **arrays or {})
        return FromFile(path=path, **settings).signal(timing or Timing(0.1), Streams(seed))

    return save_and_open


def in_user_units(signal, steps):
    return signal.units().outputs.to_user(signal.block(steps.start, steps.stop).target)


def relative_error(signal, seed):
    matrix = RForce().matrix(1000, 1.5, np.random.default_rng(seed))
    outputs, test = outputs_of(Rate(), matrix, Force(), signal, seed), signal.phases.test
    target = signal.block(test.start, test.stop).target
    return np.abs(outputs[test] - target).mean() / np.abs(target - np.median(target, 0)).mean()


def test_the_guess_is_printed_and_the_units_are_the_users(tmp_path):
    frame = pd.DataFrame(one_cycle(50, 2), columns=["hip", "knee"]).assign(fixed=7.0)
    frame.set_index(pd.Index(np.arange(50) * 0.02, name="time")).to_csv(tmp_path / "gait.csv")
    signal = FromFile(path=tmp_path / "gait.csv").signal(Timing(0.1), Streams(0))
    units, notes = signal.units(), " ".join(signal.notes)
    for fact in ("gait.csv", "50 samples", "hip, knee, fixed", "time, in steps of 0.02", "looped"):
        assert fact in notes
    assert f"target.dt={units.sample_dt:g}" in notes
    assert (units.names, units.sample_interval) == (tuple(frame), pytest.approx(0.02))
    stride = round(units.sample_dt / 0.1)
    np.testing.assert_allclose(in_user_units(signal, range(50 * stride))[::stride], frame)
    assert not signal.block(0, 100).target[:, 2].any()


@pytest.mark.parametrize("endpoint", [False, True])
@pytest.mark.parametrize("rows", [50, 777, 5000])
def test_a_cycle_is_the_same_signal_at_any_sampling(opened, rows, endpoint):
    signal = opened(one_cycle(rows + endpoint, endpoint=endpoint))
    assert signal.period == pytest.approx(rows * signal.units().sample_dt)
    assert signal.period == pytest.approx(opened(one_cycle(1000)).period, rel=0.1)
    cycle = round(signal.period / 0.1)
    assert len(signal.phases.train) % cycle == 0
    np.testing.assert_allclose(
        in_user_units(signal, range(cycle, 2 * cycle)), one_cycle(cycle), 3e-3
    )


@pytest.mark.parametrize(
    ("values", "looped"),
    [
        (np.round(one_cycle(5000), 1), True),
        (one_cycle(100)[:-3], True),
        (np.cos(2 * np.pi * (np.arange(20) + 0.5) / 20), True),
        (np.tile(one_cycle(30), (3, 1)), True),
        (np.tile(one_cycle(30), (20, 1)), False),
        (np.sin(np.arange(900) / 7), False),
        (np.diff(WALK, axis=0), False),
        (np.arange(50.0), False),
    ],
)
def test_a_cycle_is_told_from_a_record(opened, values, looped):
    signal = opened(values)
    assert signal.period == (
        pytest.approx(len(values) * signal.units().sample_dt) if looped else None
    )


@pytest.mark.parametrize("normalize", ["minmax", "zscore", "none"])
def test_a_record_plays_once_and_is_scaled_on_its_training_part(opened, normalize):
    signal = opened(WALK, mode="record", dt=0.1, normalize=normalize)
    assert (signal.phases.train, signal.phases.test) == (range(160), range(160, 200))
    np.testing.assert_allclose(in_user_units(signal, range(200)), WALK)
    seen = signal.block(0, 160).target
    found, wanted = {
        "minmax": ([seen.min(0), seen.max(0)], [[-1, -1], [1, 1]]),
        "zscore": ([seen.mean(0), seen.std(0)], [[0, 0], [1, 1]]),
        "none": (seen, WALK[:160]),
    }[normalize]
    np.testing.assert_allclose(found, wanted, atol=1e-12)


@pytest.mark.parametrize("timing", [Timing(0.1), Timing(0.1, train=5), Timing(0.1, test=1)])
def test_nothing_held_out_reaches_the_training(opened, timing):
    one, other = WALK.copy(), WALK.copy()
    other[150:] = 1000 * np.cos(np.arange(50))[:, None]
    one[145:150] = other[145:150] = np.nan
    one, other = (opened(x, timing, held_out=0.25, interpolate=True) for x in (one, other))
    assert one.phases == other.phases
    start = one.phases.test.start
    np.testing.assert_array_equal(one.block(0, start).target, other.block(0, start).target)
    assert (one.block(start, start + 1).target != other.block(start, start + 1).target).all()


def test_without_a_test_nothing_is_held_out(opened):
    signal = opened(WALK, Timing(0.1, test=0), mode="record", dt=0.1)
    assert signal.phases.train == signal.phases.steps == range(200)
    np.testing.assert_allclose(np.abs(signal.block(0, 200).target).max(axis=0), 1)


def test_a_loaded_model_meets_the_record_where_it_stopped(opened):
    whole = opened(WALK, mode="record")
    cut = whole.phases.test.start
    resumed = opened(WALK, Timing(0.1, train=0, first_step=cut), mode="record")
    assert resumed.phases.steps == whole.phases.test
    np.testing.assert_array_equal(
        resumed.block(cut, cut + 9).target, whole.block(cut, cut + 9).target
    )


@pytest.mark.parametrize(
    ("timing", "message"),
    [
        (Timing(0.1, train=20), "too short"),
        (Timing(0.1, train=21, test=0), "too short"),
        (Timing(0.1, test=4.1), "too short"),
        (Timing(0.1, train=0, first_step=200), "loaded model is 20 s into it"),
        (Timing(0.1, settle=0, train=10), "on which the scaling is fitted"),
    ],
)
def test_durations_that_do_not_fit_a_record_are_refused(opened, timing, message):
    with pytest.raises(InputError, match=message):
        opened(WALK, timing, mode="record", dt=0.1)


def test_inputs_and_hints_are_kept_apart_from_the_target(opened):
    columns = np.column_stack([WALK, WALK[::-1, 0]])
    signal = opened(columns, inputs=1, hints=[3], mode="record", dt=0.1, normalize="none")
    block = signal.block(0, 200)
    assert (signal.output_count, signal.input_count, signal.hint_count) == (1, 1, 1)
    np.testing.assert_array_equal(np.hstack([block.inputs.values, block.taught]), columns)


@pytest.mark.parametrize("inputs", [None, np.eye(3)])
def test_each_round_plays_every_condition_with_its_input(opened, inputs):
    targets = WALK[:60].reshape(3, 20, 2)
    arrays = {} if inputs is None else {"inputs": inputs}
    signal = opened(targets, arrays=arrays, dt=0.1, normalize="none")
    block = signal.block(0, 600)
    order = block.inputs.table(3)[::20].argmax(axis=1)
    np.testing.assert_array_equal(block.target.reshape(30, 20, 2), targets[order])
    assert (np.sort(order.reshape(10, 3)) == range(3)).all()
    assert len(np.unique(order.reshape(10, 3), axis=0)) > 1
    np.testing.assert_array_equal(signal.block(137, 411).target, block.target[137:411])


def test_conditions_that_no_input_tells_apart_are_refused(opened):
    with pytest.raises(InputError, match="nothing tells them apart"):
        opened(WALK[:60].reshape(3, 20, 2), arrays={"inputs": np.ones((3, 20, 1))})


@pytest.mark.parametrize("part", [FromFile, MatrixFile])
def test_a_missing_file_is_refused(tmp_path, part):
    for path, message in [
        (None, "add .*path=FILE"),
        (tmp_path / "x", "No such"),
        (tmp_path, "not a"),
    ]:
        with pytest.raises(InputError, match=message):
            part(path=path).data_files()


def save_sparse_mat73(path):
    sparse = scipy.sparse.csc_array(MATRIX)
    with h5py.File(path, "w") as file:
        file["J/data"], file["J/ir"], file["J/jc"] = sparse.data, sparse.indices, sparse.indptr
        file["J"].attrs["MATLAB_sparse"] = 3


MATRIX_FILES = {
    "plain.txt": lambda path: np.savetxt(path, MATRIX),
    "pandas.csv": lambda path: pd.DataFrame(MATRIX).to_csv(path),
    "bare.csv": lambda path: pd.DataFrame(MATRIX).to_csv(path, index=False, sep=";", decimal=","),
    "named.xlsx": lambda path: pd.DataFrame(MATRIX, list("abc"), list("abc")).to_excel(path),
    "dense.npy": lambda path: np.save(path, MATRIX),
    "sparse.npz": lambda path: scipy.sparse.save_npz(path, scipy.sparse.csr_array(MATRIX)),
    "sparse.mtx": lambda path: scipy.io.mmwrite(path, scipy.sparse.coo_array(MATRIX)),
    "sparse.mat": lambda path: scipy.io.savemat(path, {"J": scipy.sparse.csc_array(MATRIX)}),
    "sparse73.mat": save_sparse_mat73,
}


@pytest.mark.parametrize("name", MATRIX_FILES)
def test_a_matrix_is_used_as_it_is_unless_rescaled(tmp_path, name):
    MATRIX_FILES[name](path := tmp_path / name)
    rng = np.random.default_rng(0)
    plain, rescaled = MatrixFile(path=path), MatrixFile(path=path, rescale=True)
    np.testing.assert_array_equal(plain.matrix(plain.fixed_size(), 1.5, rng), MATRIX)
    np.testing.assert_allclose(rescaled.matrix(3, 1.5, rng), MATRIX * 1.5 / np.sqrt(0.5 * 2.25))
    assert plain.ignores_g()
    assert not rescaled.ignores_g()


def test_feedback_and_state_come_with_the_matrix(tmp_path):
    arrays = {"recurrent": MATRIX, "feedback": WALK[:3], "state": WALK[3:6, 0]}
    scipy.io.savemat(tmp_path / "net.mat", arrays)
    wiring = MatrixFile(path=tmp_path / "net.mat").wiring(3, 1.5, np.random.default_rng(0))
    for name, array in arrays.items():
        np.testing.assert_array_equal(getattr(wiring, name), array, strict=True)


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"recurrent": MATRIX[:2]}, "2 × 3, but a recurrent matrix must be square"),
        ({"recurrent": np.eye(4)}, "4 units, but network.size=3"),
        ({"recurrent": np.where(MATRIX == 1, np.nan, MATRIX)}, "row 3, column 2"),
        ({"recurrent": np.eye(3, k=1)}, "spectral radius is 0"),
        ({"recurrent": MATRIX, "feedback": WALK[:3]}, "2 columns, but the network has 1"),
        ({"recurrent": MATRIX, "state": np.ones(4)}, "a row for each of the 3 units"),
        ({"a": MATRIX, "b": MATRIX}, "initializer.variable"),
    ],
)
def test_connectivity_that_does_not_fit_is_refused(tmp_path, arrays, message):
    np.savez(tmp_path / "net.npz", **arrays)
    with pytest.raises(InputError, match=message):
        MatrixFile(path=tmp_path / "net.npz", rescale=True).check(3, 1)


@pytest.mark.slow
@pytest.mark.parametrize("channels", [1, 20])
@pytest.mark.parametrize("rows", [50, 5000])
def test_one_clean_cycle_is_learned_with_no_option_but_the_path(tmp_path, rows, channels):
    np.savetxt(tmp_path / "cycle.csv", one_cycle(rows, channels), delimiter=",")
    signal = FromFile(path=tmp_path / "cycle.csv").signal(Timing(0.1), Streams(0))
    assert relative_error(signal, seed=0) < 0.1


@pytest.mark.slow
def test_one_network_learns_several_conditions(opened):
    angle = np.linspace(0, 2 * np.pi, 60, endpoint=False)[:, None]
    targets = np.stack([np.sin(angle), np.sin(2 * angle), (1 - np.cos(angle)) / 2])
    assert relative_error(opened(targets), seed=0) < 0.1
