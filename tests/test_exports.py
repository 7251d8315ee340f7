"""What instruments, spreadsheets and archives export is read right, or refused with the cause."""

import gzip
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import rforce
from reading import read, save_sheets
from rforce.errors import InputError
from rforce.files.source import Source

ROWS = np.arange(50)
A, B = np.round(15 + 5 * np.sin(ROWS / 3), 2), np.round(np.cos(ROWS / 7), 3)


@pytest.fixture
def written(tmp_path):
    def write(header, columns, separator=",", encoding="utf-8"):
        rows = [separator.join(map(str, row)) for row in zip(*columns, strict=True)]
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.txt"
        path.write_bytes("\n".join([*header, *rows, ""]).encode(encoding))
        return path

    return write


@pytest.mark.parametrize("code", [-999, -99.99, -9999, 999.9, 99999, -32768, 1e20])
def test_a_code_for_a_missing_value_is_refused_until_it_is_named(written, code):
    coded = np.where(ROWS % 20 == 7, code, A)
    path = written(["time,temp"], [ROWS, coded])
    with pytest.raises(InputError, match=r"row 9, column 2 \(temp\)") as refusal:
        read(path)
    advised = float(str(refusal.value).split("target.missing=")[1].split(",")[0])
    gapped = np.where(coded == code, np.nan, A)
    np.testing.assert_array_equal(read(path, missing=(advised,)).values.ravel(), gapped)
    np.testing.assert_array_equal(read(path, missing=()).values.ravel(), coded)


def test_all_codes_are_named_at_once_in_any_format(tmp_path):
    values = np.column_stack([A, 3000 * (1 + B)]).astype(np.float32)
    values[4, 0], values[9, 1] = 999.9, -999
    np.save(path := tmp_path / "a.npy", values)
    with pytest.raises(InputError, match=r"row 5, column 1 .*target.missing=\[-999,999.9\]"):
        read(path)
    gaps = np.isnan(read(path, missing=(-999, 999.9)).values[0])
    assert np.argwhere(gaps).tolist() == [[4, 0], [9, 1]]


@pytest.mark.parametrize("values", [950 + ROWS, 999 * (ROWS % 9 == 0), np.round(999 * B)])
def test_a_code_among_its_like_is_data(written, values):
    path = written(["time,x"], [ROWS, values])
    np.testing.assert_array_equal(read(path).values.ravel(), values)


def test_a_model_knows_the_codes_too():
    coded, gapped = (np.where(ROWS == 30, filler, A) for filler in (-999, np.nan))
    settings = ("learner=ridge", "network.size=20", "g=0.3", "target.horizon=1")
    model = rforce.fit(coded, *settings, "target.missing=-999")
    np.testing.assert_array_equal(model.predict(coded), model.predict(gapped))
    with pytest.raises(InputError, match="row 31 holds -999"):
        rforce.fit(A, *settings).predict(coded)


def rewrite(path, member, *changes):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for old, new in changes:
        assert old in members[member]
        members[member] = members[member].replace(old, new)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def test_formulas_that_were_never_calculated_are_refused(tmp_path):
    rows = [["a", "b", "c"], *([a, "=A2*0", 0] for a in A.tolist())]
    save_sheets(path := tmp_path / "a.xlsx", data=rows)
    rewrite(path, "xl/worksheets/sheet2.xml", (b"</f><v />", b"</f><v>0</v>"))
    with pytest.raises(InputError, match=r"row 2, column 2 \(b\) is a formula.*recalculate"):
        read(path)
    assert read(path, columns=("a", "c")).names == ("a", "c")
    rewrite(path, "xl/workbook.xml", (b'fullCalcOnLoad="1"', b""))  # as once it is calculated
    np.testing.assert_array_equal(read(path).values[0].T, [A, 0 * A, 0 * A])


def test_a_strict_workbook_is_named(tmp_path):
    save_sheets(path := tmp_path / "a.xlsx", data=[[a] for a in A.tolist()])
    plain = b"schemas.openxmlformats.org/spreadsheetml/2006/main"
    rewrite(path, "xl/workbook.xml", (plain, b"purl.oclc.org/ooxml/spreadsheetml/main"))
    with pytest.raises(InputError, match=r"Strict Open XML.*plain XLSX"):
        read(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("names", [("бедро", "колено"), ("θ", "é"), ("股", "膝")])
def test_unicode_is_never_garbled(written, encoding, names):
    recording = read(written([",".join(names)], [A, B], encoding=encoding))
    assert recording.names == names
    assert ("target.encoding=" in recording.notes[0]) == (encoding != "utf-8")


def test_another_encoding_is_named_and_can_be_overruled(written):
    source = Source.open("target", written(["бедро,колено"], [A, B], encoding="cp1251"))
    assert "target.encoding=cp1252" in read(source).notes[0]
    assert read(replace(source, encoding="cp1251")).names == ("бедро", "колено")
    for wrong in ("utf-8", "klingon"):
        with pytest.raises(InputError, match=f"target.encoding={wrong} does not read it"):
            read(replace(source, encoding=wrong))


def test_gzipped_text_is_read(written, tmp_path):
    (path := tmp_path / "a.csv.gz").write_bytes(
        gzip.compress(written(["a,b"], [A, B]).read_bytes())
    )
    np.testing.assert_array_equal(read(path).values[0].T, [A, B])


@pytest.mark.parametrize("length", [50, 4000])
@pytest.mark.parametrize("timed", [False, True])
def test_a_row_of_sample_counts_is_no_sample(written, timed, length):
    header = ["session.acq", "5 msec/sample", "2 channels", "Breathing", "Volts", "Grip", "kg"]
    header += ["sec\t" * timed + "CH1\tCH2\t", "\t" * timed + f"{length}\t{length}\t"]
    values = [np.resize(A, length), np.resize(B, length)]
    recording = read(written(header, [*[np.arange(length) / 200] * timed, *values], "\t"))
    np.testing.assert_array_equal(recording.values[0].T, values)
    assert recording.names == ("CH1", "CH2")


def test_a_first_sample_may_equal_the_number_of_samples(written):
    counts = [49, *np.round(3 * A[1:]).astype(int)]
    np.testing.assert_array_equal(read(written(["count"], [counts])).values.ravel(), counts)


@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize("last", [[], ["UnitName=\tl/s\tmmHg", "TopValue=\t10\t200"]])
def test_an_instruments_properties_give_the_names(written, timed, last):
    header = ["Interval=\t0.01 s", "ExcelDateTime=\t4.50005e+04\t03/15/23 12:00:00.000000"]
    header += ["DateFormat=\t", "ChannelTitle=\tFlow\tPressure", "Range=\t10.000 V\t2.000 V", *last]
    remarked = [f"{b}\t#* valve opened " if row == 20 else b for row, b in enumerate(B)]
    recording = read(written(header, [*[ROWS / 100] * timed, A, remarked], "\t"))
    np.testing.assert_array_equal(recording.values[0].T, [A, B])
    assert recording.names == ("Flow", "Pressure")
    assert recording.sampling.interval == pytest.approx(0.01 if timed else 1)


@pytest.mark.parametrize("labels", [["2nd floor"], ["1A", "2B"], ["12 Main Street"]])
def test_a_label_may_start_with_a_digit(written, labels):
    days = pd.date_range("2024", periods=50).date
    recording = read(written(["date,room,temp"], [days, np.resize(labels, 50), A]))
    assert recording.names == ("temp",)
    assert "Left out, having no numbers: room." in recording.notes


def test_a_quantity_is_no_label(written):
    with pytest.raises(InputError, match="holds '5 mV'") as refusal:
        read(written(["a,b"], [A, np.resize(["5 mV", "7 mV"], 50)]))
    assert "skip_rows" not in str(refusal.value)
