"""Whatever happens to one line of a file, no row or column vanishes or changes its role in silence.

A harmless change, such as a title or a comment, is read with the same result, and is reported.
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
PROSE = [
    "Nodes in [0,1]x[0,1]",
    "Search box",
    "scale factor 12",
    "TODO!",
    "in units of 0.001",
    "upper and lower bounds",
    "uniform weights",
    "sum of weights = 1",
    "the centre is not the origin, and the width varies",
    "Table 1",
    "Figure 2.1",
    "Weighted nodes",
    "high precision",
    "d = 2, N = 1000",
    "Generated Dec 21, 2026",
    "elapsed time 0.25 s",
    "Integration error",
    "Test data; do not edit",
    "----------",
    "Größe der Box",
]
HEADERS = {  # other names for the same columns
    "rule": ["X|Y|Weight", "xi|eta|w", "x [m]|y [m]|weight [m2]", "x1|x2|quad_weights"],
    "nodes": ["lon|lat", "u|v", "value|error", "width|height", "x (mm)|y (mm)", "V1|V2"],
    "box": ["begin|end", "Min|Max", "lower [mm]|upper [mm]", "x_lo|x_hi", "a|b", "V1|V2"],
    "points": ["lon|lat", "row|col", "i|j", "alpha|beta", "x(1)|x(2)"],
}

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
@pytest.mark.parametrize("place", ["title", "footer", "comment", "remark"])
@given(has_header=st.booleans(), dialect=dialects, prose=st.sampled_from(PROSE), data=st.data())
def test_prose_is_quoted_and_changes_nothing(
    tmp_path, kind, place, has_header, dialect, prose, data
):
    cells = cells_of(kind, has_header)
    first = len(cells) - len(TABLES[kind][1])
    # Not in the middle, where a comment would cut the rows into equal blocks.
    line = data.draw(st.sampled_from([0, first, first + 1, len(cells) - 1]))
    mark = data.draw(st.sampled_from(["#", "# ", "% ", "// "]))

    def add(lines):
        if place == "remark":
            lines[line] += f" # {prose}"
        elif place == "comment":
            lines.insert(line, mark + prose)
        else:
            lines.insert(0 if place == "title" else len(lines), prose)

    save(tmp_path / "f", cells, dialect, add)
    rows, set_aside = read(kind, tmp_path / "f")
    assert rows == TABLES[kind][1]
    assert prose.split()[-1] in " ".join(set_aside)


@pytest.mark.parametrize("kind", TABLES)
@given(has_header=st.booleans(), dialect=dialects, is_blank=st.booleans(), data=st.data())
def test_an_empty_line_changes_nothing(tmp_path, kind, has_header, dialect, is_blank, data):
    cells = cells_of(kind, has_header)
    first = len(cells) - len(TABLES[kind][1])
    line = data.draw(st.sampled_from([0, first, first + 1, len(cells) - 1, len(cells)]))
    cells.insert(line, [] if is_blank else [""] * len(cells[0]))
    save(tmp_path / "f", cells, dialect)
    assert read(kind, tmp_path / "f")[0] == TABLES[kind][1]


@pytest.mark.parametrize("kind", TABLES)
@given(dialect=dialects, mark=st.sampled_from(["", "# "]), data=st.data())
def test_another_header_changes_nothing(tmp_path, kind, dialect, mark, data):
    cells = cells_of(kind, has_header=True)
    cells[0] = (mark + data.draw(st.sampled_from(HEADERS[kind]))).split("|")
    save(tmp_path / "f", cells, dialect)
    rows, set_aside = read(kind, tmp_path / "f")
    assert rows == TABLES[kind][1]
    assert "line 1" in set_aside[0]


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
    if original in ("lower", "upper"):
        keeps_role = name == original
    else:
        keeps_role = (name in ("weight", "w")) == (original == "weight")
    if keeps_role:
        rows, set_aside = read(kind, tmp_path / "f")
        assert rows == TABLES[kind][1]
        assert "line 1" in set_aside[0]
    else:
        with pytest.raises(vf.InputError):
            read(kind, tmp_path / "f")
