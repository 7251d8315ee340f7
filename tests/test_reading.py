"""However a table is saved, the same numbers come back, or a message says where the trouble is."""

import os
import zipfile

import numpy as np
import pandas as pd
import pytest
import scipy.io
import soundfile
from hypothesis import given, settings, strategies as st
from hypothesis.extra.numpy import arrays

from reading import read, save_mat73, save_sheets
from rforce.errors import InputError
from rforce.files import source
from rforce.targets.sampled import on_samples

NAMES = ["hip", "knée (°)", "ankle angle", "x;y", "z, filtered"]
TIME = np.arange(40) / 8
WAVES = np.column_stack([np.sin(TIME), 10 + np.cos(2 * TIME)])


@pytest.fixture
def fresh(tmp_path):
    """Gives a new path each time."""
    return lambda suffix: tmp_path / f"données [{len(list(tmp_path.iterdir()))}]{suffix}"


@pytest.fixture
def read_text(fresh):
    def write_and_read(text, **options):
        path = fresh(".csv")
        path.write_text(text.replace(" / ", "\n"), encoding="utf-8")
        return read(path, **options)

    return write_and_read


@st.composite
def tables(draw):
    shape = (draw(st.integers(6, 12)), draw(st.integers(1, 5)))
    values = draw(arrays(np.float64, shape, elements=st.floats(-1e9, 1e9), fill=st.nothing()))
    # A first column that falls is no clock, and these digits show the decimal mark.
    values[:3] = [[0.75], [-0.0625], [-2.03125]]
    return values


BINARY = {
    ".npy": np.save,
    ".npz": lambda path, values: np.savez_compressed(path, gait=values, trial=3),
    ".mat": lambda path, values: scipy.io.savemat(path, {"run": {"gait": values}, "by": "me"}),
    ".v73.mat": lambda path, values: save_mat73(path, gait=values),
    ".wav": lambda path, values: soundfile.write(path, values, 8000, subtype="DOUBLE"),
    ".xlsx": lambda path, values: save_sheets(path, gait=[["Gait"], [], *values.tolist()]),
}


@settings(max_examples=150)
@given(
    values=tables(),
    dialect=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,", ",,", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    preamble=st.sampled_from([[], ["Gait trial 3"], ["# rig 2, 100 Hz", "% by; me", ""]]),
    clock=st.sampled_from([None, "seconds", "dates"]),
    flags=st.fixed_dictionaries(
        dict.fromkeys(["header", "index", "trailing", "blank"], st.booleans())
    ),
)
def test_any_text_reads_back(fresh, values, dialect, encoding, newline, preamble, clock, flags):
    separator, decimal = dialect
    frame = pd.DataFrame(values, columns=NAMES[: values.shape[1]])
    if clock == "seconds":
        frame.insert(0, "Time (s)", 0.25 * np.arange(len(frame)))
    elif clock == "dates":
        frame.insert(0, "when", pd.date_range("2024-02-28 22:00", periods=len(frame), freq="h"))
    index = flags["index"] and flags["header"] and separator != " "
    text = frame.to_csv(sep=separator, decimal=decimal, header=flags["header"], index=index)
    lines = [line + separator * flags["trailing"] for line in text.splitlines()]
    lines[3:3] = [""] * (flags["blank"] and frame.shape[1] > 1)  # alone, it is an empty cell
    path = fresh(".csv")
    path.write_bytes(newline.join([*preamble, *lines, ""]).encode(encoding))

    recording = read(path, missing=())
    np.testing.assert_array_equal(recording.values[0], values)
    assert recording.sampling.interval == {None: 1, "seconds": 0.25, "dates": 3600}[clock]
    if flags["header"]:
        assert list(recording.names) == NAMES[: values.shape[1]]


@pytest.mark.parametrize("suffix", BINARY)
@given(values=tables())
def test_any_binary_file_reads_back(fresh, suffix, values):
    path = fresh(suffix)
    BINARY[suffix](path, values)
    # A workbook keeps 16 digits.
    found = read(path, missing=()).values[0]
    np.testing.assert_allclose(found, values, rtol=1e-15 * (suffix == ".xlsx"))


@settings(max_examples=60)
@given(
    values=tables(),
    cell=st.tuples(st.integers(0, 5), st.integers(0, 4)),
    flaw=st.sampled_from(["", "NaN", "#N/A", "oops", "1.2.3.4", "inf", "5 mV"]),
)
def test_any_flawed_cell_is_pointed_at(read_text, values, cell, flaw):
    row, column = cell[0], 1 + cell[1] % values.shape[1]
    cells = [[str(index), *map(repr, line)] for index, line in enumerate(values.tolist())]
    cells[row][column] = flaw
    header = ",".join(["t", *"abcde"[: values.shape[1]]])
    with pytest.raises(InputError, match=f"row {row + 2}, column {column + 1}"):
        read_text("\n".join([header, *map(",".join, cells)]))


@settings(max_examples=300)
@given(text=st.text('0123,;. \t\n\n\n"#x:-e', max_size=60))
def test_no_text_causes_a_crash(read_text, text):
    try:
        assert np.isfinite(read_text(text).values).all()
    except InputError as error:
        assert "damaged" not in str(error)  # noqa: PT017


@pytest.mark.parametrize(
    ("text", "column", "names"),
    [
        ("0,5 / -0,25 / 3 / 1,05", [0.5, -0.25, 3, 1.05], ["column_1"]),
        ("0,5 / -0,25 / 3 / 1e-09", [0.5, -0.25, 3, 1e-9], ["column_1"]),
        ("a,b / 3,05 / 1,5 / 2,7 / 0,1", [3, 1, 2, 0], ["a", "b"]),
        ("a;b / 1.234,5;1 / 1.234;0 / 7;2 / −2 000,5;1", [1234.5, 1234, 7, -2000.5], ["a", "b"]),
        ('a,b / "1,234.5",1 / "1,234",0 / 7,2 / 50%,1', [1234.5, 1234, 7, 0.5], ["a", "b"]),
        ("a;b / 1,234;1 / 2,345;0 / 1,111;2 / 3,000;1", [1.234, 2.345, 1.111, 3], ["a", "b"]),
        ("a;b / 1.234;1.000,5 / 987;0 / 7;2 / 2.000;1", [1234, 987, 7, 2000], ["a", "b"]),
        ("```csv / a,note / 3,2nd try / 1,ok / 2,ok / 0,ok / ```", [3, 1, 2, 0], ["a"]),
        ("sep=; / 3;1 / 1;0 / 2;2 / 0;1", [3, 1, 2, 0], ["column_1", "column_2"]),
        ("t,a / s,mV / 0,3 / 1,1 / 2,2 / 3,0 / End of data,", [3, 1, 2, 0], ["a"]),
        ("# t a / 0 3 / 1 1 / # pause / 2 2 / 3 0", [3, 1, 2, 0], ["a"]),
        ('"a" "b" / "1" 3 1 / "2" 1 1 / "3" 2 1 / "4" 0 1', [3, 1, 2, 0], ["a", "b"]),
        (",0,1 / 0,3,1 / 1,1,1 / 2,2,1 / 3,0,1", [3, 1, 2, 0], ["0", "1"]),
        ("0 / 3.0 / 1.5 / 2.5 / 0.5", [3, 1.5, 2.5, 0.5], ["0"]),
        ("0 / 3 / 1.5 / 2.5", [0, 3, 1.5, 2.5], ["column_1"]),
        ("a /  / 3 /  / 1 /  / 2 /  / 0", [3, 1, 2, 0], ["a"]),
        ("a / 3 / 1 / # pause / 2 / 0", [3, 1, 2, 0], ["a"]),
        ("t,a / 0,3 / 1,1 / , / 2,2 / 3,0", [3, 1, 2, 0], ["a"]),
        ("x / 1 / 2 / 3 / 4", [1, 2, 3, 4], ["x"]),
        ('who,a,note / S1,3,ok / S1,1, / S1,2,"two / lines" / S1,0', [3, 1, 2, 0], ["a"]),
        ("a,3,1,2,0,5 / b,1,1,2,2,1", [3, 1, 2, 0, 5], ["a", "b"]),
    ],
)
def test_habits_of_people_and_programs(read_text, text, column, names):
    recording = read_text(text)
    assert recording.values[0, :, 0].tolist() == column
    assert list(recording.names) == names


@pytest.mark.parametrize(
    ("times", "interval"),
    [
        (["30/01/2024", "31/01/2024", "01/02/2024", "02/02/2024"], 86400),
        (["01/30/2024", "01/31/2024", "02/01/2024", "02/02/2024"], 86400),
        (["30 Jan 2024", "31 Jan 2024", "1 Feb 2024", "2 Feb 2024"], 86400),
        (["2023-01", "2023-02", "2023-03", "2023-04"], 30 * 86400),
        (["23:59:58", "23:59:59", "00:00:00", "00:00:01"], 1),
        (["11:00 AM", "11:30 AM", "12:00 PM", "12:30 PM"], 1800),
        (["1.1.24,23:00", "2.1.24,00:00", "2.1.24,01:00", "2.1.24,02:00"], 3600),
        (["0.00", "0.03", "0.07", "0.10"], 1 / 30),
    ],
)
def test_a_time_column_gives_the_interval(read_text, times, interval):
    recording = read_text("\n".join(f"{time},{x}" for time, x in zip(times, "3120", strict=True)))
    assert recording.values.ravel().tolist() == [3, 1, 2, 0]
    assert recording.sampling.interval == pytest.approx(interval)


@pytest.mark.parametrize(
    ("text", "message", "options", "column"),
    [
        ("3,5 / 1,25 / 2,5 / 0,5", "decimal=comma", {"decimal": "comma"}, [3.5, 1.25, 2.5, 0.5]),
        ("3,5 / 1,25 / 2,5 / 0,5", "decimal=point", {"decimal": "point"}, [3, 1, 2, 0]),
        ("a;b / 987;1 / 1.234;2 / 5;1 / 6;0", "row 3, column 1.*decimal", {"decimal": "comma"},
         [987, 1234, 5, 6]),
        ("a;b / 1.500;1 / 1.234;2 / 1.755;1 / 2.006;0", "row 2, column 1.*decimal",
         {"decimal": "comma"}, [1500, 1234, 1755, 2006]),
        ("t,a / 0,3 / 1,1 / 2,2 / 5,8 / 6,0", "row 5, column 1.*interpolate", {"interpolate": True},
         [3, 1, 2, np.nan, np.nan, 8, 0]),
        ("a,b / 3,1 / ,1 / 2,1 / 0,1", "row 3, column 1.*interpolate", {"interpolate": True},
         [3, np.nan, 2, 0]),
        ('a / 3 / "" / 2 / 0', "row 3, column 1.*NaN", {"interpolate": True}, [3, np.nan, 2, 0]),
        ("1,3.5 / 2,1 / 4,2 / 9,0", "uneven.*time=none", {"time": "none"}, [1, 2, 4, 9]),
        ("t,a / 0,3 / 1,1 / 1,2 / 2,0", "row 4.*no later", {"time": "none"}, [0, 1, 1, 2]),
        ("a,b / 3,$1 / 1,$2 / 2,$1 / 0,$3", "row 2, column 2.*columns", {"columns": ("a",)},
         [3, 1, 2, 0]),
        ("0,1,2 / 3,1,1 / 1,0,2 / 2,2,0 / 0,1,1", "row 1 may number.*skip_rows=1",
         {"skip_rows": 1, "time_axis": 0}, [3, 1, 2, 0]),
        ("0 / 73 / 71 / 72 / 70", "row 1 may number", {"skip_rows": 1}, [73, 71, 72, 70]),
        ("Rate,100 / 3.5,1 / 1,1 / 2,1 / 0,1", "skip_rows=1", {"skip_rows": 1}, [3.5, 1, 2, 0]),
    ],
)  # fmt: skip
def test_a_refusal_names_the_option_that_settles_it(read_text, text, message, options, column):
    with pytest.raises(InputError, match=message):
        read_text(text)
    recording = read_text(text, **options)
    np.testing.assert_array_equal(on_samples(recording, recording.values)[0, :, 0], column)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no numbers"),
        ("a,b", "no numbers"),
        ("a,b / 1.5,2", "1 samples"),
        ("a,b / 3,5,1,5 / 1,2,0,7 / 2,1,1,1 / 0,5,2,2", "2 names for 4 columns"),
        ("3 1 2 / 1 1 / 2 1 2 / 0 1 2 / 1 1 1", "row 2 has 2 cells"),
        ("a,b / 3.5,1 / 1,1,7 / 2,1 / 0,1", "row 3 has 3 cells"),
        ("who,a / x,3 / y,1 / z,2 / w,0 / Total,6", "row 6 .Total. is no sample"),
        ('a,b / "3.5,1 / 1,1 / 2,1 / 0,1', "row 2 opens a quotation"),
        ("a / 3 / 1 /  / 2 / 0", "row 4 is empty"),
        ("a,b / 3,1 / 1,1 / , / 2,1 / 0,1", "row 4 is empty"),
        ("a / 3 / 1e200 / 2 / 0", "row 3, column 1.*beyond"),
    ],
)
def test_text_that_cannot_be_read_is_refused(read_text, text, message):
    with pytest.raises(InputError, match=message):
        read_text(text)


@pytest.mark.parametrize("suffix", [".npy", ".mat", ".v73.mat"])
@pytest.mark.parametrize("channels", [1, 2, 20])
def test_time_along_the_columns_is_recognised(fresh, suffix, channels):
    values = np.sin(2 * np.pi * (np.arange(50)[:, None] / 50 + np.arange(channels) / 20))
    for saved in (values, values.T, values.squeeze()):
        BINARY[suffix](path := fresh(suffix), saved)
        np.testing.assert_array_equal(read(path).values[0], values)


def test_an_array_that_could_run_either_way_needs_its_time_axis(fresh):
    values = np.random.default_rng(0).normal(size=(20, 30))
    values[2, 7] = np.nan
    np.save(path := fresh(".npy"), values)
    with pytest.raises(InputError, match="time could run either way"):
        read(path)
    with pytest.raises(InputError, match="row 3, column 8 is empty"):
        read(path, time_axis=1)
    np.testing.assert_array_equal(read(path, time_axis=1, interpolate=True).values[0], values.T)


def test_conditions_with_time_first_need_their_time_axis(fresh):
    values = np.stack([WAVES, -WAVES, 2 * WAVES])
    np.save(path := fresh(".npy"), values.transpose(1, 0, 2))
    with pytest.raises(InputError, match=r"target\.time_axis"):
        read(path)
    np.testing.assert_array_equal(read(path, time_axis=0).values, values)


def test_an_npz_with_a_target_is_read_without_guesses(fresh):
    target = np.arange(5.0)[:, None] * np.arange(1, 61)
    names = ["time", *(f"c{index}" for index in range(59))]
    np.savez(path := fresh(".npz"), target=target, inputs=-np.arange(5), names=names)
    recording = read(path)
    np.testing.assert_array_equal(recording.values[0], np.column_stack([target, -np.arange(5)]))
    assert (list(recording.names), recording.input_count) == (names, 1)


def test_variables_serve_as_time_inputs_and_hints(fresh):
    scipy.io.savemat(path := fresh(".mat"), {"y": WAVES.T, "t": TIME, "u": TIME % 1, "h": -TIME})
    with pytest.raises(InputError, match=r"several arrays.*target.variable.*y \(2 × 40\)"):
        read(path)
    recording = read(path, inputs=("u",), hints=("h",))
    np.testing.assert_array_equal(recording.values[0], np.column_stack([WAVES, TIME % 1, -TIME]))
    assert recording.sampling.interval == 1 / 8


def test_the_target_never_doubles_as_an_input(fresh):
    np.savez(path := fresh(".npz"), inputs=WAVES, target=-WAVES)
    assert read(path, "inputs").input_count == 0
    with pytest.raises(InputError, match=r"target\.inputs asks for target"):
        read(path, inputs=("target",))


def test_columns_are_chosen_by_name_or_number(read_text):
    text = "t,a,b,c / 0,1,2,3 / 1,0,5,6 / 2,1,2,4 / 3,0,1,1"
    assert read_text(text, columns=("c", 2)).values[0, 0].tolist() == [3, 1]
    assert read_text(text, inputs=("a",), hints=(3,)).values[0, 0].tolist() == [3, 1, 2]
    for wrong in ("d", 0, 5):
        with pytest.raises(InputError, match="from 1 to 4, or one of: t, a, b, c"):
            read_text(text, columns=(wrong,))
    with pytest.raises(InputError, match="a is chosen twice"):
        read_text(text, columns=("a",), inputs=(2,))


def test_an_empty_row_of_a_sheet_without_times_is_refused(fresh):
    save_sheets(path := fresh(".xlsx"), gait=[["a", "b"], [3, 1], [1, 1], [], [2, 1], [0, 1]])
    with pytest.raises(InputError, match="row 4 is empty"):
        read(path)


def test_one_of_several_sheets_must_be_chosen(fresh):
    save_sheets(path := fresh(".xlsx"), left=WAVES.tolist(), right=(-WAVES).tolist())
    with pytest.raises(InputError, match=r"left, right.*target.variable"):
        read(path)
    np.testing.assert_allclose(read(path, "right").values[0], -WAVES)


@pytest.mark.parametrize("suffix", [".npy", ".npz", ".mat", ".v73.mat", ".xlsx"])
def test_a_file_cut_short_is_refused(fresh, suffix):
    BINARY[suffix](path := fresh(suffix), WAVES)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    with pytest.raises(InputError, match="damaged or cut short"):
        read(path)


@pytest.mark.parametrize(
    ("array", "message"),
    [(WAVES.astype(object), "pickled"), (1j * WAVES, "real numbers"), (np.ones((2,) * 4), "three")],
)
def test_only_real_numbers_are_read(fresh, array, message):
    np.save(path := fresh(".npy"), array)
    with pytest.raises(InputError, match=message):
        read(path)


def test_too_much_is_refused_before_it_is_read(fresh):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    with zipfile.ZipFile(path := fresh(".npz"), "w") as archive, archive.open("x.npy", "w") as file:
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(InputError, match="the limit is 100,000,000"):
        read(path)
    for size in (source.MOST_TEXT_BYTES, source.MOST_BYTES):
        (path := fresh(".csv")).touch()
        os.truncate(path, size + 1)
        with pytest.raises(InputError, match=f"the limit is {size:,}"):
            read(path)


def test_a_file_is_read_again_only_when_it_has_changed(fresh):
    np.save(path := fresh(".npy"), WAVES)
    assert read(path) is read(path)
    before = path.stat()
    np.save(path, -WAVES)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    np.testing.assert_array_equal(read(path).values[0], -WAVES)
