import sys

import numpy as np
import pytest
from matplotlib.figure import Figure

import verified_frolov as vf

LATTICE = vf.chebyshev_lattice(4)


@pytest.fixture
def ax():
    return Figure().subplots()


def test_nodes(ax):
    assert vf.plots.nodes(LATTICE, vf.Box(0, 10), axes=(2, 4), ax=ax) is ax
    assert np.array_equal(
        ax.collections[0].get_offsets(), vf.points(LATTICE, vf.Box(0, 10)).x[:, [1, 3]]
    )
    assert ax.get_xlabel() == "$x_{2}$"
    assert ax.get_ylabel() == "$x_{4}$"


def test_face(ax):
    audit = vf.audit(LATTICE, LATTICE.cube(2**24), "float32", shell_only=True)
    vf.plots.face(audit, axis=4, side="lower", ax=ax)
    drawn = {item.get_label(): item for item in ax.collections + ax.lines}
    ((distance, _),) = drawn["spurious (1)"].get_offsets()
    assert distance == pytest.approx(-audit.spurious[-1].ulps)
    assert distance < drawn["rounded face"].get_xdata()[0] < 0.5


def test_the_note_on_a_face_hides_no_point(ax):
    audit = vf.audit(LATTICE, LATTICE.cube(2**24), "float32", shell_only=True)
    vf.plots.face(audit, axis=4, side="lower", ax=ax)
    ax.figure.draw_without_rendering()
    (note,) = ax.texts
    covered = note.get_bbox_patch().get_window_extent()
    places = ax.transData.transform(np.vstack([item.get_offsets() for item in ax.collections]))
    assert len(places) == 14
    assert covered.count_contains(places) == 0


def test_a_face_with_no_wrong_point_shows_the_nearest(ax):
    vf.plots.face(vf.audit(LATTICE, cube := LATTICE.cube(2**12), "float64"), ax=ax)
    drawn = {item.get_label().split(" (")[0]: item for item in ax.collections}
    nearest = abs(drawn["right"].get_offsets()[:, 0]).min()
    margin = abs(vf.closest_points(LATTICE, cube, 1)[0].margin)
    assert nearest * np.spacing(float(cube.upper[0])) == pytest.approx(margin)
    assert nearest < ax.get_xlim()[1]
    assert "N = 2^{12}" in ax.get_title()


@pytest.mark.parametrize("scales", [[24], [23, 24], [1, 2, 3, 4], range(1, 21)])
def test_ticks_of_log2_n_are_whole(scales):
    for draw in vf.plots.counts, vf.plots.error_map:
        ax = draw({(4, m): 8 for m in scales}, ax=Figure().subplots())
        assert all(tick == round(tick) for tick in ax.get_xticks())


def test_series(ax):
    assert vf.plots.counts({(4, 3): 11, (4, 4): 15}, ax=ax).lines[0].get_ydata().tolist() == [3, -1]
    ax.clear()
    assert vf.plots.convergence({"rule": {8: -0.5, 4: 1}}, ax=ax).lines[0].get_ydata().tolist() == [
        1,
        0.5,
    ]
    ax.clear()
    mesh = vf.plots.error_map({(2, 1): 0, (2, 2): 4, (4, 2): 8}, ax=ax).collections[0].get_array()
    assert mesh.tolist() == [[0.1, 4], [None, 8]]


@pytest.mark.parametrize(
    "command",
    [
        "nodes --dim 1 --scale 9",
        "audit --dim 2 --lower 0 --upper 9 --dtype float64 --json",
        "sweep --dim 4 --dtype float32 --max-log2 3",
        "sweep --dim 4 --dtype 12 --first",
        "table --max-log2 3 --dim 2",
        "worst-case --dim 2 --max-log2 5",
    ],
)
def test_commands_draw(frolov, tmp_path, command):
    assert frolov(f"{command} --plot", tmp_path / "p.png").status == 0
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    refused = frolov(f"{command} --plot", tmp_path / "p.doc")
    assert refused.status == 2
    assert refused.out == ""


def test_a_missing_matplotlib_is_explained(frolov, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "pip install matplotlib" in frolov("table --max-log2 1 --plot", tmp_path / "p.png").err


def test_results_display_as_tables():
    audit = vf.audit(LATTICE, LATTICE.cube(2**24), "float32")
    assert audit._repr_html_().count("<tr>") == 9
    assert "n &lt;= 2" in vf.prove(2, only=["lemma-3.1"])._repr_html_()
