import numpy as np
import pytest

import verified_frolov as vf
from verified_frolov.rounding.comparison.matching import first_equal

LATTICE = vf.chebyshev_lattice(4)
CUBE = LATTICE.cube(1000)
QUERIES = [
    "--dim 8 --scale 500",
    "--dim 4 --lower -3,0.5,-20,1/3 --upper 12,9.25,-4,30",
    "--dim 2 --lower 0.5,0 --upper 0.50001,1e8",
    "--polynomial default:3 --dual --scale 300",
    "--dim 1 --scale 9",
    "--dim 4 --lower 3 --upper 3.1",
    "--dim 4 --lower 0.1 --upper 0.2",
]


@pytest.mark.parametrize("query", QUERIES)
@pytest.mark.parametrize("suffix", ["csv", "npy"])
@pytest.mark.parametrize(
    "convention", ["indices", "lattice", "centred", "unit", "symmetric --order natural"]
)
def test_what_nodes_writes_compares_clean(frolov, tmp_path, query, suffix, convention):
    path = tmp_path / f"nodes.{suffix}"
    written = frolov(f"nodes {query} --coordinates {convention} --json -o", path).json["count"]
    outcome = frolov(f"compare {query} --json", path)
    assert outcome.status == 0
    assert outcome.json["rows"] == written
    if written > 20:
        assert outcome.json["coordinates"] == convention.split()[0]
    if "--dim 8" in query:
        assert outcome.json["order"] == ("natural" if "natural" in convention else "paper")


def test_nodes_from_the_plain_vandermonde_matrix():
    """Made as another program would: from the roots in their natural order."""
    roots = 2 * np.cos(np.pi * (2 * np.arange(4) + 1) / 8)
    block = np.stack(np.meshgrid(*[np.arange(-14, 15)] * 4), -1).reshape(-1, 4)
    nodes = block @ np.vander(roots, increasing=True).T / (2 * float(CUBE.upper[0]))
    found = vf.compare(LATTICE, CUBE, nodes[np.abs(nodes).max(axis=1) <= 0.5])
    assert found.matches
    assert found.coordinates == "centred"
    assert found.order == "natural"


@pytest.mark.parametrize("layout", ["%.17g", "%.6f", "%.3f", "%.4g", "%.3e"])
def test_each_kind_of_fault_with_few_digits(frolov, tmp_path, layout):
    truth = vf.points(LATTICE, CUBE)
    stranger = [9, 0, 0, 0]
    x = np.vstack([truth.x[1:], truth.x[7], LATTICE.generator @ stranger, truth.x[9] + 0.11])
    np.savetxt(tmp_path / "n.txt", x / (2 * float(CUBE.upper[0])) + 0.5, layout, header="nodes")
    outcome = frolov("compare --dim 4 --scale 1000 --json", tmp_path / "n.txt")
    assert outcome.status == 1
    assert [point["k"] for point in outcome.json["missed"]] == [truth.k[0].tolist()]
    assert outcome.json["duplicates"] == [{"line": 1002, "k": truth.k[7].tolist()}]
    (spurious,) = outcome.json["spurious"]
    assert spurious["line"] == 1003
    assert spurious["k"] == stranger
    assert spurious["orbit_size"] == 2
    assert spurious["margin"] == float(CUBE.upper[0] - 9)
    assert spurious["side"] == "upper"
    assert outcome.json["off_lattice"] == [{"line": 1004}]
    assert "DIFFERS" in frolov("compare --dim 4 --scale 1000", tmp_path / "n.txt").out


def test_a_small_slip_shows_among_many_digits():
    x = vf.points(LATTICE, CUBE).x
    x[5, 2] += 1e-9
    assert vf.compare(LATTICE, CUBE, x + 1e-7).largest_miss == pytest.approx(1e-7, rel=0.02)
    assert vf.compare(LATTICE, CUBE, x).off_lattice_lines.tolist() == [6]


def test_a_float32_run_differs_as_the_audit_says():
    box = vf.Box([0, 0, 0, 0], ["3-1e-9", 30, 30, 30])
    run, audit = vf.points(LATTICE, box, engine="float32"), vf.audit(LATTICE, box, "float32")
    for nodes in (run.x, run.x.astype(np.float32), run.k):
        found = vf.compare(LATTICE, box, nodes)
        assert found.spurious.tolist() == [list(point.k) for point in audit.spurious] != []
        assert len(found.missed) == len(audit.missed)
        assert len(found.off_lattice_lines) == 0


def test_far_boxes_need_vectors(tmp_path):
    box = vf.Box(10**30, 10**30 + 9)
    found = vf.points(LATTICE, box)
    (tmp_path / "k").write_text("\n".join(" ".join(map(str, k)) for k in found.k))
    assert vf.compare(LATTICE, box, tmp_path / "k").matches
    with pytest.raises(vf.InputError, match="too few digits"):
        vf.compare(LATTICE, box, found.x, coordinates="lattice")


def test_an_ambiguous_file_asks_for_a_flag():
    line, box = vf.chebyshev_lattice(1), vf.Box(0, 10)
    with pytest.raises(vf.InputError, match=r"ambiguous.*`coordinates`"):
        vf.compare(line, box, [0, 1])
    assert len(vf.compare(line, box, [0, 1], coordinates="indices").missed) == 9


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda x: x.round(1), "too few digits"),
        (lambda x: x * 0.987654321, "no convention"),
        (lambda x: x + 1e-3, "no convention"),
        (lambda x: x * 1.002, "no convention"),
        (lambda x: x[:, :3], "3 columns"),
        (lambda x: x + 0j, "real numbers"),
        (lambda x: x * np.nan, "row 1: .*not finite"),
        (lambda x: np.stack([x, x]), "shape"),
    ],
)
def test_what_cannot_be_read(change, cause):
    with pytest.raises(vf.InputError, match=cause):
        vf.compare(LATTICE, CUBE, change(vf.FrolovRule(LATTICE, 1000).nodes()))


def test_a_named_convention_lists_the_rows_that_do_not_fit():
    nodes = vf.FrolovRule(LATTICE, 1000).nodes() * 0.987654321
    assert len(vf.compare(LATTICE, CUBE, nodes, coordinates="centred").off_lattice_lines) > 500


def test_equal_rows_are_found_exactly():
    rows = np.random.default_rng(0).integers(-2, 3, (70_000, 7)) << 61
    assert first_equal(rows).tolist() == first_equal(rows.astype(object)).tolist()


def test_most_rows_missing_points_to_the_convention(frolov, tmp_path):
    np.save(tmp_path / "n.npy", 3 * vf.points(LATTICE, CUBE).x)
    outcome = frolov("compare --dim 4 --scale 1000 --json", tmp_path / "n.npy")
    assert outcome.status == 1
    assert outcome.json["suspect_convention"]
    assert "suspect the convention" in outcome.err


@pytest.mark.parametrize("kind", ["x", "k"])
def test_the_nodes_near_the_boundary_show_what_the_audit_finds(kind):
    lattice = vf.chebyshev_lattice(8)
    cube, model = lattice.cube(2**18), vf.FloatModel("float32", bounds=vf.Box(-9.11, 9.11))
    run, audit = vf.points(lattice, cube, engine=model), vf.audit(lattice, cube, model)
    near = np.abs(run.x).max(axis=1) > float(cube.upper[0]) - 0.01
    found = vf.compare(lattice, cube, getattr(run, kind)[near], within="0.01")
    assert sorted(found.missed.tolist()) == [list(point.k) for point in audit.missed] != []
    assert len(found.spurious) == 0
    assert found.count == near.sum() + len(audit.missed)
    assert found.point(found.missed[0]).margin in [point.margin for point in audit.missed]


def test_within_judges_every_row_and_excuses_only_the_inner_edge():
    truth = vf.points(LATTICE, CUBE)
    margins = float(CUBE.upper[0]) - np.abs(truth.x).max(axis=1)
    depth = np.sort(margins)[200] + 1e-9
    whole = vf.compare(LATTICE, CUBE, np.vstack([truth.k, [99, 0, 0, 0]]), within=depth)
    assert whole.spurious.tolist() == [[99, 0, 0, 0]]
    assert whole.deeper == (margins > depth).sum()
    at_edge = np.isclose(margins, depth) | (margins > depth)
    edge = vf.compare(LATTICE, CUBE, truth.x[~at_edge].astype(np.float32), within=depth)
    assert edge.matches
    assert edge.excused > 0
    assert edge.depth < whole.depth == depth
    assert not vf.compare(LATTICE, CUBE, truth.x[~at_edge], within=depth).matches
    assert not vf.compare(LATTICE, CUBE, truth.k[margins < 0.9 * depth], within=depth).matches
    with pytest.raises(vf.InputError, match="positive"):
        vf.compare(LATTICE, CUBE, truth.k, within=0)


@pytest.mark.parametrize("places", [50, 10])
def test_a_moved_row_shows_far_from_the_origin(places):
    box = vf.Box(10**13, 10**13 + 12)
    x = vf.points(LATTICE, box).x
    assert vf.compare(LATTICE, box, x).matches
    x[7] += places * np.spacing(x[7])
    assert vf.compare(LATTICE, box, x).off_lattice_lines.tolist() == [8]


def test_wrong_points_that_no_model_explains(frolov, tmp_path):
    lattice = vf.chebyshev_lattice(8)
    rows = vf.points(lattice, lattice.cube(3225), engine="float32").k
    line = "compare --dim 8 --scale 3225 --identify"
    for table in rows[1:], np.vstack([rows, rows[:1]]):
        np.save(tmp_path / "k.npy", table)
        assert "no float model" in frolov(line, tmp_path / "k.npy").out
    np.save(tmp_path / "k.npy", vf.points(lattice, lattice.cube(3225)).k)
    named = [m["dtype"] for m in frolov(line, tmp_path / "k.npy", "--json").json["models"]]
    assert named.count("float64") == named.count("longdouble") == 8 > named.count("float32")
    assert "try a larger scale" in frolov(line, tmp_path / "k.npy").out
    assert "Chebyshev" in frolov(f"{line} --dual", tmp_path / "k.npy").err
