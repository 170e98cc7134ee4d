"""One reader serves nodes and boxes. It gives the clean file's result, or names the line."""

import pickle

import numpy as np
import pytest

import verified_frolov as vf
from verified_frolov.files import boxes, reading, tables

ROWS = [["-3", "12"], ["0.5", "9.25"], ["-20", "-4"], ["1.25e-1", "30"]]
VALUES = np.array(ROWS, float)


def read_numbers(path):
    return reading.read_table(path, tables.Source(str(path)), tables.Layout(), 2)


def read_box(path, dim, layout=None):
    return boxes.read_box(tables.Source(str(path)), dim, layout)


def text(separator=",", cell=str, end="\n"):
    return "".join(separator.join(map(cell, row)) + end for row in ROWS)


def comma(field):
    return field.replace(".", ",")


DIALECTS = {
    "commas": text(),
    "commas and spaces": text(" , "),
    "tabs": text("\t"),
    "aligned": text("", lambda f: f.rjust(12)),
    "semicolons": text(";"),
    "decimal commas and semicolons": text("; ", comma),
    "decimal commas and tabs": text("\t", comma),
    "decimal commas and spaces": text("  ", comma),
    "quoted decimal commas": text(",", lambda f: f'"{comma(f)}"'),
    "quoted": text(",", '"{}"'.format),
    "crlf": text(end="\r\n"),
    "cr": text(end="\r"),
    "trailing separators": text(end=",,\n") + ",,,\n",
    "indexed header": "x(1),x(2)\n" + text(),
    "header": "x1,x2\n" + text(),
    "title": "Nodes for d = 4, N = 1000\n\nlower;upper\n" + text(";"),
    "comments": "# 1,2\n% 3,4\n" + text(end=" # note\n\n// 5,6\n"),
    "unicode minus": text().replace("-", "\N{MINUS SIGN}"),
    "fortran": text(" ", lambda f: f"{float(f):.8E}".replace("E", "D")),
    "no final newline": text().strip(),
    "byte-order mark": text().encode("utf-8-sig"),
    "utf-16": text("\t").encode("utf-16"),
    "utf-16 without a mark": text().encode("utf-16-be"),
    "code page": ("Größe;Maß\n" + text(";")).encode("cp1252"),
}


def saved(tmp_path, content):
    (tmp_path / "t").write_bytes(content if isinstance(content, bytes) else content.encode())
    return tmp_path / "t"


@pytest.mark.parametrize("name", DIALECTS)
def test_dialects(tmp_path, name):
    path = saved(tmp_path, DIALECTS[name])
    assert np.array_equal(read_numbers(path).values, VALUES)
    assert repr(read_box(path, 4)) == repr(vf.Box(*VALUES.T))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("7,8\n\n\n5\n", "line 4: .* damaged"),
        ("1,2\n3,,4\n5,6\n", "line 2: .* unlike the rows"),
        ("1,2\n3,x\n", "line 2: .*x'"),
        ("1,2\n3,nan\n", "line 2: .*nan"),
        ("1,O\n3,4\n", "line 1: .*could be a damaged"),
        ("l,0\n3,4\n", "line 1: .*could be a damaged"),
        ("1,2\n3,#N/A\n", "line 2"),
        ("#DIV/0!,2\n3,4\n", "line 1: .*marks an error"),
        ("1,2\n(3),4\n", "line 2"),
        ("1,2\n0,1.#INF\n", "line 2: .*marks an error"),
        ("NA,NA\n1,2\n3,4\n", "line 1: .*NA"),
        ("1,5;2\n3.5;4\n", "line 2: it has a point"),
        ("1;2\n1 000;4\n", "line 2"),
        ("lower,upper\n", "line 1: .*not a row of numbers"),
        (b"1,2\n\0\1\2", "neither text"),
        (b"PK\3\4rest", "workbook"),
    ],
)
@pytest.mark.parametrize("reader", [read_numbers, lambda path: read_box(path, 2, "axes")])
def test_faults_are_located(tmp_path, reader, content, cause):
    with pytest.raises(vf.InputError, match=cause):
        reader(saved(tmp_path, content))


def test_pickles_are_never_loaded(tmp_path):
    np.save(tmp_path / "a.npy", np.array([[1, None]], object))
    whole = (tmp_path / "a.npy").read_bytes()
    np.save(tmp_path / "a.npy", VALUES)
    for content in (
        whole,
        pickle.dumps(VALUES),
        (tmp_path / "a.npy").read_bytes()[:-9],
        whole[:20],
        (tmp_path / "a.npy").read_bytes() * 2,
    ):
        with pytest.raises(vf.InputError):
            read_numbers(saved(tmp_path, content))


def test_an_array_with_more_axes_than_numpy_allows(tmp_path):
    with open(tmp_path / "a.npy", "wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (1,) * 70}
        np.lib.format.write_array_header_1_0(file, header)
        file.write(bytes(8))
    with pytest.raises(vf.InputError, match="no table of real numbers"):
        read_numbers(tmp_path / "a.npy")


def test_long_integers_stay_exact(tmp_path):
    for large in (2**53 + 1, 10**30 + 1, 10**3000 + 1):
        assert read_numbers(saved(tmp_path, f"{large},-1\n")).values.tolist() == [[large, -1]]


def test_too_many_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "MAX_ROWS", 3)
    with pytest.raises(vf.LimitError, match="at most 3 rows"):
        read_numbers(saved(tmp_path, text()))


def test_a_box_is_exact_and_takes_either_layout(frolov, tmp_path):
    np.save(tmp_path / "b.npy", np.array([[0] * 4, [10] * 4]))
    assert frolov("count --json --dim 4 --box", tmp_path / "b.npy").json["count"] == 229
    path = saved(tmp_path, "-3, 0.5, -20, 1/3\n12, 9.25, -4, 28 + sqrt(4)\n")
    assert frolov("count --json --dim 4 --box", path).json["count"] == 1377
    assert "dimension 8 needs" in frolov("count --dim 8 --box", path).err
    assert str(read_box(saved(tmp_path, "0.1 0.3"), 1).lower[0]) == "1/10"


@pytest.mark.parametrize(
    ("content", "layout", "expected"),
    [
        ("0,1\n2,3\n", None, "ambiguous"),
        ("0,1\n2,3\n", "axes", "Box(['0', '2'], ['1', '3'])"),
        ("0,1\n2,3\n", "bounds", "Box(['0', '1'], ['2', '3'])"),
        ("lower,upper\n0,1\n2,3\n", None, "Box(['0', '2'], ['1', '3'])"),
        ("lower bounds, then upper\n0,1\n2,3\n", None, "ambiguous"),
        ("0,5\n-1,2\n", None, "Box(['0', '-1'], ['5', '2'])"),
        ("upper,lower\n5,0\n7,3\n", None, "Box(['0', '3'], ['5', '7'])"),
        ("lower/upper bounds\n0,1\n2,3\n", None, "ambiguous"),
        ("-sqrt(sqrt(4)),sqrt(.25)\n0,root(x^2-2;2)\n", "axes", "['1/2', 'root(x^2-2; 2)']"),
        ("3,2\n1,0\n", None, "above the upper"),
        ("0;1,000\n0;2,500\n", "axes", "1.000 or 1000"),
    ],
)
def test_two_by_two(tmp_path, content, layout, expected):
    try:
        outcome = repr(read_box(saved(tmp_path, content), 2, layout))
    except vf.InputError as error:
        outcome = str(error)
    assert expected in outcome
