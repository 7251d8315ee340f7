"""Each column is learned under its own name, and no clock or counter is learned."""

import numpy as np
import pandas as pd
import pytest

from reading import read
from rforce.errors import InputError
from rforce.signals import Timing
from rforce.streams import Streams
from rforce.targets.file import FromFile

ROWS = np.arange(60)
A, B, C = (np.round(level + np.sin(ROWS / 3 + level), 4) for level in (1, 20, 300))
RISING = np.round(np.cumsum(11 + np.sin(ROWS / 9)), 4)


@pytest.fixture
def read_table(tmp_path):
    def write_and_read(header, columns, separator=",", /, **options):
        rows = [separator.join(map(str, row)) for row in zip(*columns, strict=True)]
        (tmp_path / "table.txt").write_text("\n".join([*filter(None, header.split(" / ")), *rows]))
        return read(tmp_path / "table.txt", **options)

    return write_and_read


def channels(recording):
    return dict(zip(recording.names, recording.values[0].T.tolist(), strict=False))


@pytest.mark.parametrize(
    ("header", "separator", "names"),
    [
        ("Time\t\tleft\t\tmiddle\t\tright", "\t", "left middle right"),
        ("Time\tleft\tmiddle\tright", "\t\t", "left middle right"),
        ("#\tTime\tleft\tmiddle\tright", "\t", "left middle right"),
        ("'TIME' 'HIP' / 'S' 'X' 'Y' 'Z'", " ", "X Y Z"),
        ("part,nose,nose,tail / coords,x,y,x", ",", "nose_x nose_y tail_x"),
        ("by,me,me,me / part,nose,nose,tail / coords,x,y,x", ",", "nose_x nose_y tail_x"),
        (",nose,nose,tail / ,x,y,x / frame,,,", ",", "nose_x nose_y tail_x"),
        ("Time\thip\t\tknee / \tX1\tY1\tX2", "\t", "hip_X1 hip_Y1 knee_X2"),
        ("Trajectories / ,hip,,knee / Time,X,Y,X / s,mm,mm,mm", ",", "hip_X hip_Y knee_X"),
        ("Subject,S1,Side,left / time,a,b,c", ",", "a b c"),
        ("Gait,,, / time,a,a,b", ",", "a a_3 b"),
    ],
)
def test_names_line_up_with_their_columns(read_table, header, separator, names):
    recording = read_table(header, [ROWS / 50, A, B, C], separator)
    assert channels(recording) == dict(zip(names.split(), map(list, (A, B, C)), strict=True))
    assert recording.sampling.interval == pytest.approx(0.02)


@pytest.mark.parametrize("header", ["time,a,b,c,d", "time,,a,,b", "time,a,b"])
def test_a_header_that_does_not_line_up_is_refused(read_table, header):
    with pytest.raises(InputError, match=r"row 1 has . names for 4 columns.*skip_rows=1"):
        read_table(header, [ROWS, A, B, C])


MONTHS = [1990 + ROWS // 12, 1 + ROWS % 12, np.round(1990 + (ROWS + 0.5) / 12, 3)]
MONTH = 365.25 * 86400 / 12


@pytest.mark.parametrize(
    ("header", "clocks", "interval"),
    [
        ("Frame#,Time", [ROWS + 1, ROWS / 100], 0.01),
        ("Frame,Sub Frame", [1 + ROWS // 10, ROWS % 10], 1),
        ("Frame,Sub Frame", [1 + ROWS, 0 * ROWS], 1),
        ("Sample Index,Timestamp (ms)", [ROWS % 16, 1.9e12 + 4 * ROWS], 4),
        ("year,month,decimal date", MONTHS, MONTH),
        ("Jahr,Monat", MONTHS[:2], MONTH),
        ("", MONTHS, MONTH),
        ("N,S", [ROWS + 1, ROWS / 50], 0.02),
        ("percent", [np.round(ROWS * 100 / 59, 1)], 100 / 59),
    ],
)
def test_clocks_and_counters_are_not_learned(read_table, header, clocks, interval):
    recording = read_table(header and f"{header},a,b", [*clocks, A, B])
    np.testing.assert_array_equal(recording.values[0].T, [A, B])
    assert recording.sampling.interval == pytest.approx(interval, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("hip_x", RISING),
        ("T", 20 + ROWS / 8),
        ("step", 1 * (ROWS > 30)),
        ("reaction_time", C),
        ("day", C),
        ("phase", ROWS % 7),
    ],
)
def test_a_channel_is_not_taken_for_a_clock(read_table, name, values):
    recording = read_table(f"{name},a,elapsed_ms", [values, A, 5 * ROWS], interpolate=True)
    assert channels(recording) == {name: list(values), "a": list(A)}
    assert recording.sampling.interval == 5
    assert read_table(f"{name},a", [values, A], interpolate=True).names == (name, "a")


def test_stamps_that_repeat_get_advice_that_works(read_table):
    table = ("Sample Index,ch1,ch2,Timestamp", [ROWS % 16, A, B, 8 * (ROWS // 2)])
    with pytest.raises(InputError, match=r"target.time=none target.columns=\[ch1,ch2\]") as error:
        read_table(*table)
    assert "Sort" not in str(error.value)
    recording = read_table(*table, time="none", columns=("ch1", "ch2"))
    assert channels(recording) == {"ch1": list(A), "ch2": list(B)}


def test_a_records_first_time_is_kept(tmp_path):
    pd.DataFrame({"time": 100 + ROWS / 100, "a": A}).to_csv(tmp_path / "a.csv", index=False)
    units = FromFile(path=tmp_path / "a.csv", mode="record").signal(Timing(0.1), Streams(0)).units()
    assert (units.start_time, units.sample_interval) == pytest.approx((100, 0.01))


def test_a_square_table_runs_along_its_clock(tmp_path):
    values = np.tile([[0.75], [-0.06], [-2.0], [0], [0], [0]], 5)
    np.savetxt(tmp_path / "x.csv", np.column_stack([np.arange(6) / 4, values]), delimiter=",")
    np.testing.assert_array_equal(read(tmp_path / "x.csv").values[0], values)
