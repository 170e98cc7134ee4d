"""Boxes that leave out some faces, in every engine and in the files."""

import json
from pathlib import Path

import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st

import verified_frolov as vf

DATA = Path(__file__).parents[1] / "data"
OPENINGS = st.sampled_from([True, "lower", "upper", False])


@st.composite
def lattices(draw):
    """A Chebyshev lattice, or a random module of a small field; or the dual of either."""
    if draw(st.booleans()):
        lattice = vf.chebyshev_lattice(draw(st.sampled_from([1, 2, 4, 8])))
    else:
        field = draw(st.sampled_from(["x^2-5", "x^2-10", "x^3-x^2-14*x-8", "x^4-6*x^2+4"]))
        basis = []
        for j in range(int(field[2])):
            leading, lower, divisor = (
                draw(st.integers(*ends)) for ends in [(1, 4), (-3, 3), (1, 3)]
            )
            basis.append(f"({leading}*x^{j}+({lower * (j > 0)}))/{divisor}")
        lattice = vf.field_lattice(field, basis=draw(st.permutations(basis)))
    return lattice.dual() if draw(st.booleans()) else lattice


@st.composite
def cases(draw):
    """Each face passes through a point, or the box is a centred cube whose faces do."""
    lattice = draw(lattices())
    k = vf.points(lattice, lattice.cube(60), engine="arb").k
    if draw(st.booleans()):
        half_width = max(map(abs, lattice.point(draw(st.sampled_from(k.tolist())))))
        return lattice, vf.Box(-half_width, half_width, open=draw(OPENINGS))
    sides = [
        sorted(lattice.point(draw(st.sampled_from(k.tolist())))[axis] for _ in range(2))
        for axis in range(lattice.dim)
    ]
    openings = draw(OPENINGS | st.lists(OPENINGS, min_size=lattice.dim, max_size=lattice.dim))
    return lattice, vf.Box(*zip(*sides, strict=True), open=openings)


def without_open_faces(lattice, box):
    """The closed box's points, less those whose exact coordinates equal an open bound."""
    kept = set()
    for k in oracle.vector_set(vf.points(lattice, vf.Box(box.lower, box.upper), engine="arb")):
        point = lattice.point(k)
        openings = box.open if isinstance(box.open, tuple) else [box.open] * lattice.dim
        faces = zip(point, box.lower * lattice.dim, box.upper * lattice.dim, openings, strict=False)
        if not any(
            (x == b and o in (True, "lower")) or (x == c and o in (True, "upper"))
            for x, b, c, o in faces
        ):
            kept.add(k)
    return kept


@given(cases())
def test_all_engines_find_the_same_set(case):
    lattice, box = case
    expected = without_open_faces(lattice, box)
    for engine in ("auto", "arb", "sphere", "cosets"):
        assert oracle.vector_set(vf.points(lattice, box, engine=engine)) == expected
        assert vf.count(lattice, box, engine=engine).count == len(expected)
    assert vf.count(lattice, box, shards=3).count == len(expected)


@pytest.mark.parametrize("opening", ["lower", "upper"])
def test_half_open_boxes_tile(opening):
    ring = vf.field_lattice("x^2-5")
    tiles = [vf.Box([i, j], [i + 3, j + 3], open=opening) for i in (-3, 0, 3) for j in (-3, 0, 3)]
    whole = vf.count(ring, vf.Box(-3, 6, open=opening)).count
    assert sum(vf.count(ring, tile).count for tile in tiles) == whole
    assert whole < vf.count(ring, vf.Box(-3, 6)).count


def test_an_open_box_is_a_value_of_its_own():
    assert vf.Box(0, 1, open=True) != vf.Box(0, 1) == vf.Box(0, 1, open=[False])
    assert repr(vf.Box(0, 1, open="upper")) == "Box('0', '1', open='upper')"
    for bad in ("yes", 1, None, [], [True, False, True]):
        with pytest.raises(vf.InputError, match="`open`"):
            vf.Box([0, 0], 1, open=bad)


@pytest.mark.parametrize(
    "command",
    ["audit --dtype single", "precision", "count --engine float64", "compare - --within 0.1"],
)
def test_a_command_that_cannot_take_one_says_so(frolov, command):
    outcome = frolov(f"{command} --dim 4 --lower 0 --upper 5 --open")
    assert outcome.status == 2
    assert "open" in outcome.err


def test_a_point_on_an_open_face_is_outside(frolov):
    lattice, box = vf.chebyshev_lattice(2), vf.Box(0, 3, open="upper")
    closed = vf.points(lattice, vf.Box(0, 3)).k
    assert vf.compare(lattice, box, closed).spurious.tolist() == [[3, 0]]
    assert {p.k: p.inside for p in vf.closest_points(lattice, box, 2)} == {
        (0, 0): True,
        (3, 0): False,
    }
    assert "[0, 3)^2" in frolov("count --dim 2 --lower 0 --upper 3 --half-open").out


@pytest.mark.parametrize(
    ("query", "version"),
    [
        ("--polynomial x^2-5 --lower 0 --upper 11", 1),
        ("--field x^2-5 --lower 0 --upper 11", 2),
        ("--dim 4 --lower 0 --upper 11 --open", 2),
    ],
)
def test_only_a_file_that_needs_them_has_the_new_keys(frolov, tmp_path, query, version):
    certificate, checkpoint = tmp_path / "certificate", tmp_path / "checkpoint"
    line = f"count --json {query} --certificate {certificate} --checkpoint {checkpoint}"
    assert frolov(line).json["count"] == frolov(line).json["count"]
    assert json.loads(certificate.read_text())["version"] == version
    assert json.loads(checkpoint.read_text())["version"] == version
    assert vf.check_certificate(certificate, full=True).valid


def test_the_frozen_samples_of_version_2(frolov, tmp_path):
    checked = vf.check_certificate(DATA / "certificate-v2.json", full=True)
    assert checked.valid
    assert checked.claims[0]["count"] == 657
    (tmp_path / "state").write_bytes((DATA / "checkpoint-v2.json").read_bytes())
    query = "count --json --field x^3-16*x+16 --lower 0 --upper 20"
    assert frolov(f"{query} --open --checkpoint", tmp_path / "state").json["count"] == 657
    assert "another query" in frolov(f"{query} --checkpoint", tmp_path / "state").err
