"""Edge lists and labelled matrices, as connectomes are published."""

import numpy as np
import pytest

import rforce
from reading import save_sheets
from rforce.errors import InputError
from rforce.files.connectivity import read_connectivity
from rforce.files.source import Source

# N1 sends 3 to N2, and N2 sends 0.5 to N10 and −2 to itself. N1 receives nothing.
MATRIX = np.array([[0, 0, 0], [3, -2, 0], [0, 0.5, 0]])


@pytest.fixture(params=["csv", "xlsx"])
def read_rows(tmp_path, request):
    def write_and_read(text):
        if request.param == "csv":
            (tmp_path / "net").write_text(text.replace(" / ", "\n"))
        else:
            save_sheets(tmp_path / "net", net=[row.split(",") for row in text.split(" / ")])
        return read_connectivity(Source.open("initializer", tmp_path / "net"))

    return write_and_read


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("from,to,weight / N2,N10,0.5 / N1,N2,3 / N2,N2,-2", "from the unit in column 'from' onto"),
        (
            "Title / post_id,pre_id,n / 10,2,0.5 / 2,1,3 / 2,2,-2",
            "from the unit in column 'pre_id'",
        ),
        ("N2,N10,0.5 / N1,N2,3 / N2,N2,-2", "from the unit in column 'column_1'"),
        ("one,two,n / b,c,0.5 / a,b,1 / a,b,2 / b,b,-2", "added up"),
        ("Source,Target,Type,Delay,Weight / b,c,x,1,0.5 / a,b,x,1,3 / b,b,x,1,-2", "in 'Weight'"),
        (",N1,N2,N10 / N1,,, / N2,3,-2, / N10,,0.5,", "weights onto its unit"),
        ("Title / unit,c,a,b / a,,, / b,,3,-2 / c,,,0.5", "weights onto its unit"),
        ("a,b,c / a,0,0,0 / b,3,-2,0 / c,0,0.5,0", "weights onto its unit"),
        ("pre\\post,a,b,c / a,,3, / b,,-2,0.5 / c,,,", "weights from its unit"),
    ],
)
def test_a_connectome_is_read_and_says_which_way(read_rows, text, note):
    connectivity = read_rows(text)
    np.testing.assert_array_equal(connectivity.recurrent, MATRIX)
    assert note in connectivity.note


def test_edges_without_weights_weigh_one_and_long_ids_stay_apart(read_rows):
    connectivity = read_rows(f"source,target / {2**60},{2**60 + 1}")
    assert connectivity.recurrent.tolist() == [[0, 0], [1, 0]]


def test_a_run_prints_which_way_the_edges_were_read(tmp_path, capsys):
    (tmp_path / "edges.csv").write_text("from,to,weight\na,b,1\nb,c,2\nc,a,3\n")
    rforce.run("initializer=file", f"initializer.path={tmp_path}/edges.csv", "dry_run=true")
    assert (
        "a 3 × 3 matrix. Its 3 edges run from the unit in column 'from'" in capsys.readouterr().out
    )


def test_a_symmetric_matrix_is_not_taken_for_a_labelled_one(read_rows):
    matrix = [[0.5, 1, 2], [1, 0, 3], [2, 3, 0]]
    assert read_rows("0.5,1,2 / 1,0,3 / 2,3,0").recurrent.tolist() == matrix


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,x,y / a,b,1,2 / b,a,1,2", "any of x, y"),
        ("from,to,weight / a,b,1 / b,a,", "row 3, column 3.*needs its weight"),
        ("from,to,weight / a,b,1 / ,a,2", "row 3 lacks a unit"),
        ("1,2,0.5 / 2,1,3 / 2,2,1 / 1,1,1", "header such as from,to,weight"),
        (",a,b / a,1,2 / c,3,4", "different units: b, c"),
        (",a,b / a,1,x / b,3,4", "row 2, column 3"),
    ],
)
def test_a_connectome_in_doubt_is_refused(read_rows, text, message):
    with pytest.raises(InputError, match=message):
        read_rows(text)
