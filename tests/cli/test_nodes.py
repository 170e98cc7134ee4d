import io

import numpy as np
import pytest

import verified_frolov as vf


@pytest.mark.parametrize("indices", [False, True])
def test_every_format_holds_the_same_numbers(frolov, tmp_path, indices):
    command = "nodes --dim 4 --lower -3,0,0.1,-20 --upper 50" + " --indices" * indices
    found = vf.points(vf.chebyshev_lattice(4), vf.Box([-3, 0, "0.1", -20], 50))
    expected = found.k if indices else found.x
    assert len(expected) > 2**17  # several blocks
    assert frolov(command, "--json", "-o", tmp_path / "a.npy").json["count"] == len(expected)
    frolov(command, "-o", tmp_path / "a.csv")
    assert np.load(tmp_path / "a.npy").dtype == expected.dtype
    for written in (
        np.load(tmp_path / "a.npy"),
        np.loadtxt(tmp_path / "a.csv", delimiter=","),
        np.loadtxt(io.StringIO(frolov(command).out), delimiter=","),
        frolov(command, "--json").json["indices" if indices else "nodes"],
    ):
        assert np.array_equal(written, expected)


@pytest.mark.parametrize(("dim", "scale"), [(1, 8), (8, 1000)])
def test_a_scale_gives_nodes_in_the_unit_cube(frolov, dim, scale):
    lattice = vf.chebyshev_lattice(dim)
    nodes = np.array(frolov(f"nodes --json --dim {dim} --scale {scale}").json["nodes"])
    shrink = (float(lattice.determinant) * scale) ** (-1 / dim)
    assert np.allclose(nodes, vf.points(lattice, lattice.cube(scale)).x * shrink, 0, 1e-14)
    assert np.abs(nodes).max() <= 0.5


def test_an_empty_box_gives_empty_output(frolov, tmp_path):
    command = "nodes --dim 4 --lower 0.1 --upper 0.2"
    assert frolov(command, "-o", tmp_path / "a.npy").status == 0
    assert np.load(tmp_path / "a.npy").shape == (0, 4)
    assert frolov(command).out == ""
    assert frolov(command, "--json").json["nodes"] == []


def test_huge_vectors_go_to_csv_but_not_to_npy(frolov, tmp_path):
    command = "nodes --indices --dim 2 --lower 1e30 --upper 1e30"
    assert frolov(command).out == f"{10**30},0\n"
    target = tmp_path / "a.npy"
    target.write_bytes(b"earlier work")
    outcome = frolov(command, "-o", target)
    assert outcome.status == 2
    assert "int64" in outcome.err
    assert list(tmp_path.iterdir()) == [target]
    assert target.read_bytes() == b"earlier work"


@pytest.mark.parametrize(
    ("scale", "name", "cause"),
    [
        (8, "a.xlsx", ".csv or .npy"),
        (8, "no/a.csv", "folder does not exist"),
        ("2^43", "a.npy", "disk space"),
    ],
)
def test_bad_destinations(frolov, tmp_path, scale, name, cause):
    outcome = frolov(f"nodes --dim 8 --scale {scale} -o", tmp_path / name)
    assert outcome.status == 2
    assert list(tmp_path.iterdir()) == []
    assert cause in outcome.err


def test_undecided_points_are_named(frolov):
    outcome = frolov("nodes --dim 2 --lower 0.5 --upper log(exp(1)) --json")
    assert outcome.status == 3
    assert outcome.json["ambiguous"] == [[1, 0]]
