"""Rules that can be taken away: as arrays, as files, and to many digits."""

import csv
import subprocess
import sys
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import verified_frolov as vf
from verified_frolov.cubature import defaults

PROGRAM = """
import csv, math, sys
rows = [list(map(float, row)) for row in list(csv.reader(open(sys.argv[1])))[1:]]
print(len(rows), math.fsum(row[-1] * math.exp(sum(row[:-1])) for row in rows) - (math.e - 1) ** 4)
"""


def exponential(x):
    return np.exp(x.sum(axis=1))


def test_a_file_integrates_in_a_program_of_its_own(frolov, tmp_path):
    frolov("rule --lower 0,0,0,0 --upper 1 --max-nodes 10000 -o", path := tmp_path / "rule.csv")
    rows, error = subprocess.check_output([sys.executable, "-I", "-S", "-c", PROGRAM, path]).split()
    assert 9900 < int(rows) <= 10_000
    assert abs(float(error)) < 1e-8


def test_it_is_the_rule_that_integrate_applies():
    source = np.random.default_rng(5)
    rules = [vf.cubature_rule([0, -1, 2], [1, 3, 1], scale=500, rng=source) for _ in range(2)]
    found = vf.integrate(exponential, [0, -1, 2], [1, 3, 1], scale=500, replicates=2, rng=5)
    assert np.mean([w @ exponential(x) for x, w in rules]) == pytest.approx(
        found.integral, rel=1e-13
    )
    assert found.integral < 0


def test_infinite_and_empty_boxes():
    x, w = vf.cubature_rule([-np.inf, 0, -np.inf], [np.inf, np.inf, 0])
    assert w @ np.exp(-(x**2).sum(axis=1)) == pytest.approx(np.pi**1.5 / 4, rel=1e-6)
    x, w = vf.cubature_rule([0, 1], [1, 1])
    assert x.shape == (0, 2)
    assert w.shape == (0,)


@pytest.mark.parametrize(
    ("dim", "budget"), [(1, 10), (2, 9), (2, 100), (3, 1000), (5, 40), (6, 3000)]
)
def test_the_budget_is_kept_at_a_scale_that_ignores_the_draw(dim, budget):
    rule = vf.Rule([0] * dim, 1, max_nodes=budget, threads=1)
    (scale,) = {rule.randomized(seed).scale for seed in range(3)}
    draws = vf.Rule([0] * dim, 1, scale=scale).replicates(100, rng=1)
    assert max(draw.size for draw in draws) <= budget
    assert len(vf.cubature_rule([0] * dim, 1, max_nodes=budget)[0]) <= budget


def test_a_draw_over_the_budget_is_refused(monkeypatch):
    monkeypatch.setattr(defaults, "scale_with_room", lambda budget, *_: 2 * budget)
    with pytest.raises(vf.LimitError, match="rare chance"):
        vf.cubature_rule([0, 0], 1, max_nodes=100, rng=0)


@pytest.mark.parametrize("seed", [None, 7])
def test_both_files_hold_the_rule_of_the_library(frolov, tmp_path, seed):
    x, w = vf.cubature_rule([0, 0, 0], 1, max_nodes=300, rng=seed)
    line = "rule --lower 0 --upper 1,1,1 --max-nodes 300" + (f" --seed {seed}" if seed else "")
    for name in ("rule.csv", "rule.npz"):
        assert frolov(f"{line} --json -o", tmp_path / name).json["count"] == len(x)
        (row,) = frolov("worst-case --json --nodes", tmp_path / name).json["rows"]
        assert row["error"] == float(vf.worst_case_error(x, 2, weights=w))
    assert (tmp_path / "rule.csv").read_text().startswith("x1,x2,x3,weight\n")
    assert np.array_equal(np.loadtxt(tmp_path / "rule.csv", delimiter=",", skiprows=1), np.c_[x, w])
    with np.load(tmp_path / "rule.npz") as archive:
        assert sorted(archive) == ["nodes", "weights"]
        assert np.array_equal(archive["nodes"], x)
        assert np.array_equal(archive["weights"], w)


def test_replicates_share_the_budget_and_give_a_standard_error(frolov, tmp_path):
    line = "rule --lower 0,0 --upper 1 --max-nodes 800 --replicates 8 --seed 1 -o"
    frolov(line, tmp_path / "rule.csv")
    frolov(line, tmp_path / "rule.npz")
    table = np.loadtxt(tmp_path / "rule.csv", delimiter=",", skiprows=1)
    assert 600 < len(table) <= 800
    assert np.array_equal(np.load(tmp_path / "rule.npz")["replicate"], table[:, 0])
    values = np.bincount(table[:, 0].astype(int) - 1, table[:, -1] * exponential(table[:, 1:-1]))
    assert len(set(values)) == 8
    assert abs(values.mean() - (np.e - 1) ** 2) < 5 * values.std(ddof=1) / 8**0.5 < 1e-2
    for name in ("rule.csv", "rule.npz"):
        rows = frolov("worst-case --json --nodes", tmp_path / name).json["rows"]
        assert [row["scale"] for row in rows] == np.bincount(table[:, 0].astype(int))[1:].tolist()


@pytest.mark.parametrize(
    "box", ["--lower -1,0 --upper 1,pi", "--lower -inf,1,3 --upper inf,inf,-inf --seed 2"]
)
def test_many_digits_agree_with_the_doubles_and_with_more_digits(frolov, box):
    doubles, some, more = (
        list(csv.reader(frolov(f"rule {box} --scale 60 {digits}").out.splitlines()))[1:]
        for digits in ("", "--digits 30", "--digits 60")
    )
    assert np.array(some, float) == pytest.approx(np.array(doubles, float), rel=1e-9, abs=1e-13)
    with mpmath.workdps(80):
        for a, b in zip(np.ravel(some), np.ravel(more), strict=True):
            assert abs(mpmath.mpf(str(a)) - mpmath.mpf(str(b))) <= abs(mpmath.mpf(str(b))) * 1e-29


def test_the_digits_of_nodes(frolov):
    rows = frolov("nodes --dim 2 --lower 0 --upper 3.5 --digits 40").out.splitlines()
    with mpmath.workdps(60):
        assert (
            ",".join(mpmath.nstr(2 + s * mpmath.sqrt(2), 40, strip_zeros=False) for s in (1, -1))
            in rows
        )
    assert "0,0" in rows
    unit = frolov("nodes --dim 4 --scale 20 --coordinates unit --order natural --digits 25").out
    doubles = frolov("nodes --dim 4 --scale 20 --coordinates unit --order natural").out
    assert np.loadtxt(unit.split(), delimiter=",") == pytest.approx(
        np.loadtxt(doubles.split(), delimiter=",")
    )


def test_nodes_reports_the_weight(frolov):
    assert frolov("nodes --json --dim 2 --scale 8").json["weight"] == 1 / 8
    assert "1/N = 1/8" in frolov("nodes --dim 2 --scale 8").err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("rule --lower 0,0 --upper 1 --scale 9 --max-nodes 9 -o {}/r.csv", "not both"),
        ("rule --lower 0,0 --upper 1 --digits 30 -o {}/r.npz", "--digits"),
        ("rule --lower 0,0 --upper 1 -o {}/r.txt", ".npz"),
        ("rule --lower 0,0 --upper 1e-200 -o {}/r.csv", "range of doubles"),
        ("nodes --dim 2 --scale 9 --digits 30 -o {}/r.npy", "--digits"),
    ],
)
def test_a_refusal_leaves_no_file(frolov, tmp_path, line, cause):
    assert cause in frolov(line.format(tmp_path)).err
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("digits", ["", "--digits 20"])
def test_no_node_of_an_infinite_box_lies_on_a_face(frolov, digits):
    printed = frolov(f"rule --lower 0 --upper inf --scale 4 --smoothing 0 {digits}")
    nodes = sorted(float(line.split(",")[0]) for line in printed.out.splitlines()[1:])
    assert nodes == pytest.approx([1 / 3, 1, 3])


def test_a_budget_with_no_room_for_a_random_rule_is_refused(frolov):
    printed = frolov("rule --lower 0,0 --upper 1 --max-nodes 10 --replicates 5 --seed 1")
    assert printed.status == 2
    assert "leaves no room" in printed.err


@pytest.mark.parametrize("dim", [12, 16])
def test_the_smallest_field_is_used_where_it_gains(dim):
    assert defaults.lattice_of_dimension(dim) == vf.field_lattice(f"smallest:{dim}")


@pytest.mark.parametrize("box", ["0 1", "-1 0", "1 2", "1 1+1e-30", "3 inf"])
@pytest.mark.parametrize("digits", [1, 20])
def test_the_digits_keep_a_node_off_the_faces(frolov, box, digits):
    lower, upper = box.split()
    line = (
        f"rule --lower {lower},{lower} --upper {upper} --scale 300 --smoothing 12 --digits {digits}"
    )
    nodes = [Fraction(x) for row in frolov(line).out.split()[1:] for x in row.split(",")[:2]]
    assert len(nodes) > 500
    assert min(nodes) > Fraction(lower)
    assert upper == "inf" or max(nodes) < sum(map(Fraction, upper.split("+")))


def test_the_digits_keep_a_point_off_the_faces_unless_it_is_on_one(frolov):
    rows = frolov("nodes --dim 2 --lower 0 --upper 3.4143 --digits 2").out.split()
    assert {"0,0", "3.4,0.59"} <= set(rows)
    rows = frolov("nodes --dim 2 --lower 0,3 --upper 0.59,4 --digits 2").out.split()
    (node,) = [Fraction(row.split(",")[0]) for row in rows]
    assert Fraction("0.585") < node < Fraction("0.59")


def test_a_zero_that_cannot_be_proved_does_not_stop_the_digits(frolov):
    printed = frolov("rule --dim 2 --lower 1-pi --upper pi-1 --scale 5 --digits 20")
    assert printed.status == 0
    assert sum(row.startswith("0e-300,0e-300,") for row in printed.out.split()) == 1
