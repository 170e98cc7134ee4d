"""Whatever happens to one line of a file, no row or column vanishes or changes its role in silence.

Each file is also saved in a drawn dialect, which must make no difference to any command.
"""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import verified_frolov as vf
from verified_frolov.files.boxes import read_box
from verified_frolov.files.rules import RuleReader
from verified_frolov.files.tables import Layout, Source

PLANE = vf.chebyshev_lattice(2)
REGION = vf.Box("1/2", 5)
TABLES = {  # the names of the columns, and the rows
    "rule": (["x", "y", "weight"], [[0.125, 0.75, 0.25], [0.5, 0.25, 0.5], [0.875, 0.5, 0.125]]),
    "nodes": (["x", "y"], [[0.125, 0.625], [0.375, 0.125], [0.625, 0.875], [0.875, 0.375]]),
    "box": (["lower", "upper"], [[-1.5, 3.0], [0.25, 4.5], [0.0, 5.5], [1.0, 6.25]]),
    "points": (["x", "y"], vf.points(PLANE, REGION).x.tolist()),
}
DAMAGE = ["", "nan", "qNaN", "NA", "#WERT!", "#NV", "****", "O.5", "0.5x", "abc", "1.#INF", "-"]
REMARKS = ["{} ! first", "{} # checked", "{} checked", "Enter N: {}", "node 7: {}", "> {}", "({})"]
NAMES = ["weight", "w", "index", "seed", "upper", "lower", "radius", "mean", "y", "Größe"]

dialects = st.tuples(
    st.sampled_from([(",", "."), (" ", "."), ("\t", "."), (";", "."), (";", ","), ("\t", ",")]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
)


def cells_of(kind, has_header):
    names, rows = TABLES[kind]
    return [list(names)] * (has_header or kind == "rule") + [list(map(repr, row)) for row in rows]


def save(path, cells, dialect, change=lambda lines: None):
    (separator, point), end, encoding = dialect
    lines = [separator.join(row).replace(".", point) for row in cells]
    change(lines)
    path.write_bytes("".join(line + end for line in lines).encode(encoding))


def read(kind, path):
    """The numbers that were read, by their roles; and what was set aside."""
    source = Source(str(path))
    if kind == "points":
        found = vf.compare(PLANE, REGION, path, coordinates="lattice", order="paper")
        wrong = len(found.spurious) + len(found.duplicates) + len(found.off_lattice_lines)
        assert wrong == 0
        lost = (PLANE.generator @ found.missed.T).T.round(9).tolist()
        rows = [row for row in TABLES[kind][1] if [round(x, 9) for x in row] not in lost]
        return rows, found.set_aside
    if kind == "box":
        box = read_box(source, 4)
        return [
            [float(b), float(c)] for b, c in zip(box.lower, box.upper, strict=True)
        ], source.set_aside
    ((nodes, weights),) = RuleReader(2, Layout(wants_weights=True), "unit", None, False).read(
        source
    )
    columns = [*nodes.T.tolist(), *([] if weights is None else [weights.tolist()])]
    return [list(row) for row in zip(*columns, strict=True)], source.set_aside


@pytest.mark.parametrize("kind", TABLES)
@given(has_header=st.booleans(), dialect=dialects)
def test_dialects_change_nothing(tmp_path, kind, has_header, dialect):
    save(tmp_path / "f", cells_of(kind, has_header), dialect)
    assert read(kind, tmp_path / "f")[0] == TABLES[kind][1]


@pytest.mark.parametrize("kind", TABLES)
@settings(max_examples=400)
@given(has_header=st.booleans(), dialect=dialects, data=st.data())
def test_a_changed_row_is_read_or_blamed(tmp_path, kind, has_header, dialect, data):
    cells = cells_of(kind, has_header)
    line = data.draw(st.integers(len(cells) - len(TABLES[kind][1]), len(cells) - 1))
    way, remark = data.draw(st.sampled_from(["cell", "cut", "remark", "name", "names"])), "{}"
    if way == "cell":
        cells[line][data.draw(st.integers(0, len(cells[line]) - 1))] = data.draw(
            st.sampled_from(DAMAGE)
        )
    elif way == "cut":
        del cells[line][-1]
    elif way == "name":
        cells[line].insert(0, data.draw(st.sampled_from(NAMES)))
    elif way == "names":
        cells[line] = [f"{name}={cell}" for name, cell in zip("xyw", cells[line], strict=False)]
    else:
        remark = data.draw(st.sampled_from(REMARKS))

    def annotate(lines):
        lines[line] = remark.format(lines[line])

    save(tmp_path / "f", cells, dialect, annotate)
    try:
        rows, set_aside = read(kind, tmp_path / "f")
    except vf.InputError as error:
        rows, set_aside = None, [str(error)]
    if rows is None:
        assert re.search(rf"line {line + 1}\b", set_aside[0])
    else:
        assert rows == TABLES[kind][1]


@pytest.mark.parametrize("kind", TABLES)
@settings(max_examples=150)
@given(dialect=dialects, name=st.sampled_from(NAMES), is_comment=st.booleans(), data=st.data())
def test_a_renamed_column_keeps_its_role_only_if_its_name_allows(
    tmp_path, kind, dialect, name, is_comment, data
):
    cells = cells_of(kind, has_header=True)
    column = data.draw(st.integers(0, len(cells[0]) - 1))
    original, cells[0][column] = cells[0][column], name
    cells[0][0] = "# " * is_comment + cells[0][0]
    save(tmp_path / "f", cells, dialect)
    try:
        rows, set_aside = read(kind, tmp_path / "f")
    except vf.InputError:
        return
    assert rows == TABLES[kind][1]
    assert "line 1" in set_aside[0]
    if original in ("lower", "upper"):
        assert name == original
    else:
        assert (name in ("weight", "w")) == (original == "weight")
