"""One odd variable, field or cell does not spoil the rest of a file."""

import struct

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io
import soundfile
from openpyxl.styles import PatternFill

from reading import read, save_mat73, save_sheets
from rforce.errors import InputError

TIME = np.arange(40) / 8
WAVES = np.column_stack([np.sin(TIME), 10 + np.cos(2 * TIME)])


def element(kind, data):
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def matlab_object(name, matlab_class):
    """As MATLAB stores a string or a table: names, and a reference in place of a shape."""
    reference = [element(6, struct.pack("<II", 13, 0)), element(5, struct.pack("<ii", 1, 1))]
    reference += [element(1, b""), element(6, bytes(4))]
    names = [element(1, text.encode()) for text in (name, "MCOS", matlab_class)]
    flags = element(6, struct.pack("<II", 17, 0))
    return element(14, b"".join([flags, *names, element(14, b"".join(reference))]))


def test_matlab_objects_are_named_and_do_no_harm(tmp_path):
    scipy.io.savemat(path := tmp_path / "a.mat", {"angles": WAVES})
    plain, objects = path.read_bytes(), matlab_object("who", "string") + matlab_object("T", "table")
    path.write_bytes(plain[:128] + objects + plain[128:])
    np.testing.assert_array_equal(read(path).values[0], WAVES)
    assert "Not read: who (MATLAB string), T (MATLAB table)." in read(path).notes
    with pytest.raises(InputError, match=r"T \(MATLAB table\) cannot be read.*table2array"):
        read(path, "T")
    path.write_bytes(plain[:128] + objects)
    with pytest.raises(InputError, match=r"who \(MATLAB string\), T \(MATLAB table\).*writetable"):
        read(path)


def test_a_wrong_tag_in_a_mat_file_is_refused(tmp_path):
    scipy.io.savemat(path := tmp_path / "a.mat", {"x": WAVES})
    path.write_bytes(path.read_bytes().replace(*(struct.pack("<II", n, 640) for n in (9, 200))))
    with pytest.raises(InputError, match="x is damaged"):
        read(path)


@pytest.mark.parametrize("in_struct", [False, True])
def test_names_and_sample_rate_beside_an_array_are_kept(tmp_path, in_struct):
    fields = {"x": WAVES, "fs": 8.0, "names": np.array(["hip", "knee"], dtype=object)}
    scipy.io.savemat(path := tmp_path / "a.mat", {"rec": fields, "fs": 1} if in_struct else fields)
    recording = read(path, "rec.x" if in_struct else None)
    assert (recording.names, recording.sampling.interval) == (("hip", "knee"), 1 / 8)


@pytest.mark.parametrize(("times", "interval"), [(1000 * TIME, 125), (np.pi * TIME, 1 / 8)])
def test_the_sample_rate_overrules_times_that_contradict_it(tmp_path, times, interval):
    np.savez(path := tmp_path / "a.npz", x=WAVES, fs=8, t=times)
    assert read(path).sampling.interval == interval


def test_unused_variables_of_a_mat73_file_are_not_loaded(tmp_path):
    save_mat73(path := tmp_path / "a.mat", x=WAVES)
    with h5py.File(path, "a") as file:
        file.create_dataset("video", (10**5, 10**5), "u1", chunks=True)
        file["J/data"] = np.ones(1, [("real", float), ("imag", float)])
        file["J/ir"], file["J/jc"], file["J"].attrs["MATLAB_sparse"] = [0], [0, 1, 1], 2
        for name in ("hip", "knee"):
            file[f"#refs#/{name}"] = np.array([[ord(letter)] for letter in name], "u2")
            file[f"#refs#/{name}"].attrs["MATLAB_class"] = np.bytes_("char")
        cells = [[cell.ref] for cell in file["#refs#"].values()]
        file.create_dataset("names", data=cells, dtype=h5py.ref_dtype)
        file["names"].attrs["MATLAB_class"] = np.bytes_("cell")
    np.testing.assert_array_equal(read(path, "x").values[0], WAVES)
    assert read(path, "x").names == ("hip", "knee")
    for name, message in [("video", "values in video, and the limit"), ("J", "J .*real numbers")]:
        with pytest.raises(InputError, match=message):
            read(path, name)


def test_a_pandas_store_gets_advice(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["poses/_i_table/index/sorted"], file["poses/table"] = np.arange(40), WAVES
    with pytest.raises(InputError, match=r"poses \(pandas table\).*to_csv"):
        read(path)


@pytest.mark.filterwarnings("ignore:Stored array in format 3.0")
def test_fields_keep_their_names_and_may_hold_text_or_dates(tmp_path):
    columns = [np.arange(40).astype("M8[h]"), *WAVES.T, ["rest"] * 40]
    np.save(path := tmp_path / "a.npy", np.rec.fromarrays(columns, names="when,θ,é,label"))
    recording = read(path)
    np.testing.assert_array_equal(recording.values[0], WAVES)
    assert (recording.names, recording.sampling.interval) == (("θ", "é"), 3600)


def test_a_field_with_impossible_characters_is_refused(tmp_path):
    records = np.rec.fromarrays([TIME, np.full(80, 2**30, "u4").view("U2")])
    np.save(path := tmp_path / "a.npy", records)
    with pytest.raises(InputError, match="damaged"):
        read(path)


def test_matrix_market_with_a_zero_byte_is_refused(tmp_path):
    (path := tmp_path / "a.mtx").write_text("%%MatrixMarket matrix array real general\n1 1\n1\0")
    with pytest.raises(InputError, match="damaged"):
        read(path)


@pytest.mark.parametrize("suffix", [".flac", ".aiff"])
def test_other_sound_formats_are_read(tmp_path, suffix):
    soundfile.write(path := tmp_path / f"a{suffix}", WAVES / 16, 8000)
    np.testing.assert_allclose(read(path).values[0], WAVES / 16, atol=1e-4)
    assert read(path).sampling.interval == 1 / 8000


def test_far_off_formatted_cells_are_passed_over(tmp_path):
    save_sheets(path := tmp_path / "a.xlsx", gait=WAVES.tolist())
    book = openpyxl.load_workbook(path)
    for place in ("XFD1", "A1048576"):
        book["gait"][place].fill = PatternFill("solid", "FF0000")
    book.save(path)
    np.testing.assert_allclose(read(path).values[0], WAVES)


def test_formulas_without_values_are_named(tmp_path):
    save_sheets(path := tmp_path / "a.xlsx", gait=[["a", "y"], *([a, "=A2"] for a in WAVES[:, 0])])
    with pytest.raises(
        InputError, match=r"row 2, column 2 \(y\) is a formula with no stored value"
    ):
        read(path)
    np.testing.assert_allclose(read(path, columns=("a",)).values[0], WAVES[:, :1])


@pytest.mark.parametrize(
    ("start", "interval", "style"),
    [
        (0, 1 / 512, "mm:ss.000"),
        (0, 3600, "h:mm"),
        (0, 7200, "[h]:mm:ss"),
        (45000, 1 / 512, "yyyy-mm-dd hh:mm:ss.000"),
    ],
)
def test_a_sheets_times_are_exact_and_may_pass_a_day(tmp_path, start, interval, style):
    book = openpyxl.Workbook()
    for row, value in enumerate(WAVES[:, 0]):
        book.active.append([start + row * interval / 86400, value])
        book.active.cell(row + 1, 1).number_format = style
    book.save(path := tmp_path / "a.xlsx")
    assert read(path).sampling.interval == pytest.approx(interval, rel=1e-4)
    np.testing.assert_allclose(read(path).values[0], WAVES[:, :1])


def test_merged_header_cells_name_the_columns_under_them(tmp_path):
    header = [["time", "Left", None, "Right", None], [None, "x", "y", "x", "y"]]
    values = np.column_stack([TIME, WAVES, -WAVES])
    save_sheets(path := tmp_path / "a.xlsx", gait=[*header, *values.tolist()])
    assert read(path).names == ("Left_x", "Left_y", "Right_x", "Right_y")
