import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pdrstudio.common.errors import InputError
from pdrstudio.common.numerals import parse_number
from pdrstudio.common.tables import read_table, write_csv

TRUTH = "t,x,y,note\n0.5,-1.25,1200.5,café\n1.5,,2,b\n"


def read(tmp_path, content, expected=("t", "x", "y")):
    (tmp_path / "a.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(tmp_path / "a.csv", expected)


@pytest.mark.parametrize(
    "content",
    [
        TRUTH,
        *(TRUTH.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32", "cp1252")),
        TRUTH.replace("\n", "\r"),
        TRUTH.replace(",", ";").replace(".", ","),
        TRUTH.replace(",", "\t").replace("t\tx", " T \tX"),
        "sep=;\r\n" + TRUTH.replace(",", ";").replace("\n", ";\r\n"),
        "Walk 3, by Ann\n\n,,,\n" + TRUTH + ",,,\n# the end\n",
        TRUTH.replace("1200.5", '"1,200.5"').replace("-", "−").replace(",,", ",NA,"),
        TRUTH + "2.5,3",
        TRUTH.replace("note\n", "note\ns,m,[m],\n"),
    ],
)
def test_the_same_table_however_it_was_saved(tmp_path, content):
    table = read(tmp_path, content)
    np.testing.assert_equal([table.numbers(column) for column in "txy"], [[0.5, 1.5], [-1.25, np.nan], [1200.5, 2]])
    assert table.texts("note") == ["café", "b"]


def test_one_column_of_decimal_commas(tmp_path):
    assert read(tmp_path, "T\n1,109\n1,791\n", ("t",)).numbers("t").tolist() == [1.109, 1.791]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("title\n\nt,x,y\n1,2,3\n2,two,3\n", "line 5: x is 'two'"),
        ("x\n#DIV/0!\n2\n", "line 2"),
        ("t,x,y\ns,mm,mm\n1,2,3\n", "line 2"),
        ("t,x,y\n1,inf,3\n", "not a number"),
        ("t,y\n1,2\n", "no column 'x'"),
        ("t,x,x\n1,2,3\n", "two columns"),
        ("t,x,y\n1,5,2,5,3,5\n", "line 2 has 6 cells"),
        (bytes(range(256)), "not a text table"),
        (" \n", "empty"),
    ],
)
def test_errors_say_where_and_what(tmp_path, content, said):
    with pytest.raises(InputError, match=said):
        read(tmp_path, content).numbers("x")


@pytest.mark.parametrize(
    ("cell", "mark", "number"),
    [
        ("1,234", None, 1.234),
        ("1,234", ".", 1234),
        ("1.234", ",", 1234),
        ("1.234,5", None, 1234.5),
        ("1 234", None, 1234),
    ],
)
def test_a_mark_before_three_digits_follows_the_rest_of_the_table(cell, mark, number):
    assert parse_number(cell, mark) == number


@given(st.text("=+-@'\",;\n#a1é ", max_size=6).map(str.strip))
def test_written_text_is_no_formula_and_reads_back(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "written.csv"
    write_csv(path, ("note", "t", "x"), [(text, 1.5, float("nan"))])
    table = read_table(path, ("note", "t", "x"))
    assert table.rows == ((text, "1.5", ""),)
    assert not path.read_text("utf-8").partition("\n")[2].lstrip('"').startswith(("=", "@", "+a", "-a"))


def test_a_lost_letter_is_told_with_its_line(tmp_path):
    table = read(tmp_path, "t,note\n1,the far end of the corridor\n2,caf\ufffd\n", ("t", "note"))
    assert table.findings[0].message == "a.csv: line 3 holds a byte that is no letter in the file's encoding."
