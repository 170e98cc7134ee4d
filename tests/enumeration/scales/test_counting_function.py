"""The count at every scale, against single counts."""

import json
from pathlib import Path

import numpy as np
import pytest
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st

import verified_frolov as vf
from verified_frolov.enumeration.scales import entering, windows
from verified_frolov.exact.balls import precision
from verified_frolov.exact.real import rational

REFERENCE = json.loads((Path(__file__).parents[2] / "data/every-scale.json").read_text())
LATTICES = [
    *map(vf.chebyshev_lattice, (1, 2, 4, 8, 16)),
    vf.chebyshev_lattice(4).dual(),
    *map(vf.polynomial_lattice, ("x-3", "default:2", "default:3", "frolov:3", "default:5")),
    vf.polynomial_lattice("default:3").dual(),
]


def count_at(lattice, scale):
    return vf.count(lattice, lattice.cube(scale)).count


@given(st.sampled_from(LATTICES), st.integers(1, 20_000), st.integers(0, 3000), st.data())
def test_it_agrees_with_single_counts(lattice, first, width, data):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(windows, "_LONG_WINDOW", data.draw(st.sampled_from([700, 2**26])))
        if data.draw(st.booleans()) and lattice.dim <= 8:
            patch.setattr(entering, "_JOIN_REACH", 0)
        counts = vf.counting_function(lattice, first, first + width)
    assert counts.dtype == np.int64
    assert len(counts) == width + 1
    for i in {0, width, data.draw(st.integers(0, width))}:
        assert counts[i] == count_at(lattice, first + i)


@pytest.mark.parametrize("polynomial", ["x^3+x^2-2*x-1", "x^3-3*x+1"])
def test_a_point_on_a_face_is_counted(polynomial):
    """Their determinants are 7 and 9, so (k, k, k) enters at an integer scale for some k."""
    lattice = vf.polynomial_lattice(polynomial)
    k = {49: 7, 81: 3}[lattice.discriminant]
    scale = int((2 * k) ** 3 / lattice.determinant)
    assert lattice.cube(scale).upper[0] == k
    before, at = vf.counting_function(lattice, scale - 1, scale)
    assert before == count_at(lattice, scale - 1)
    assert at == count_at(lattice, scale) >= before + 2


@pytest.mark.parametrize(("dim", "first"), [(2, 2**62 - 10**6), (4, 2**36), (8, 2**33)])
def test_a_narrow_range_at_a_large_scale(dim, first):
    lattice = vf.chebyshev_lattice(dim)
    counts = vf.counting_function(lattice, first, first + 500)
    assert counts[321] == count_at(lattice, first + 321)


@pytest.mark.parametrize("dim", [2, 4, 8, 16, 32])
@pytest.mark.parametrize("by_join", [True, False])
def test_the_error_of_each_scale_is_within_its_bound(monkeypatch, dim, by_join):
    if not by_join:
        monkeypatch.setattr(entering, "_JOIN_REACH", 0)
    lattice, first = vf.chebyshev_lattice(dim), 2**24 if dim < 16 else 200
    options = windows.ScaleRange(lattice, 1, 1, None, progress=False).options
    shell = entering.CubeShell(lattice, rational(first), first + 300, first, options)
    misses = []
    for part in shell.entrants(with_inside=False):
        rows = np.arange(len(part.scales))[:20]
        for row, k in zip(rows, part.vectors(rows).tolist(), strict=True):
            with precision(200):
                true = entering.scale_ball(lattice, k) - first
                misses.append(float(abs(true - arb(part.scales[row]))) / part.error)
    assert 0 < max(misses) < 1


def test_it_is_wrong_without_the_error_bound(monkeypatch):
    lattice = vf.polynomial_lattice("x^3-3*x+1")
    right = vf.counting_function(lattice, 1, 30_000)
    monkeypatch.setattr(entering, "scale_error", lambda *_: arb(-1))
    assert (vf.counting_function(lattice, 1, 30_000) != right).any()


def test_two_passes_must_agree(monkeypatch):
    window = windows._window
    monkeypatch.setattr(windows, "_LONG_WINDOW", 50)
    monkeypatch.setattr(windows, "_window", lambda *a: window(*a)._replace(base=a[1]))
    with pytest.raises(vf.VerificationError, match="two passes"):
        vf.counting_function(vf.chebyshev_lattice(4), 1, 200)


@pytest.mark.parametrize("case", [c for c in REFERENCE if "least" in c], ids=lambda c: c["dim"])
def test_the_extremes(frolov, monkeypatch, case):
    monkeypatch.setattr(windows, "_LONG_WINDOW", 300_000)
    found = frolov(f"scales --json --dim {case['dim']} --max-scale {case['max_scale']}").json
    assert found == {"least": case["least"], "greatest": case["greatest"]}


def test_the_files_and_the_picture(frolov, tmp_path):
    counts = vf.counting_function(vf.chebyshev_lattice(4), 5, 70_000)
    for name in ("c.npy", "c.csv"):
        line = f"scales --dim 4 --min-scale 5 --max-scale 7e4 --plot {tmp_path}/c.png -o"
        assert "from 5 to 70000" in frolov(line, tmp_path / name).out
    assert np.array_equal(np.load(tmp_path / "c.npy"), counts)
    table = np.genfromtxt(tmp_path / "c.csv", np.int64, delimiter=",", names=True)
    assert np.array_equal(table["scale"], np.arange(5, 70_001))
    assert np.array_equal(table["count"], counts)
    assert (tmp_path / "c.png").stat().st_size > 10_000


def test_extremes_beyond_int64(frolov):
    lattice = vf.chebyshev_lattice(2)
    least = frolov("scales --json --dim 2 --min-scale 2^100 --max-scale 2^100+99").json["least"]
    assert count_at(lattice, least["scale"]) == least["scale"] + least["excess"]
    with pytest.raises(vf.LimitError, match="int64"):
        vf.counting_function(lattice, 2**100, 2**100 + 9)


@pytest.mark.parametrize(
    ("first", "last", "cause"),
    [(0, 5, "at least 1"), (1.5, 5, "integer"), (9, 5, "below"), (1, 2**50, "limit")],
)
def test_bad_ranges(first, last, cause):
    with pytest.raises(vf.InputError, match=cause):
        vf.counting_function(vf.chebyshev_lattice(4), first, last)


@settings(max_examples=30)
@given(st.sampled_from(LATTICES), st.integers(50, 10**6))
def test_the_largest_scale_within_a_budget(lattice, budget):
    scale = vf.largest_scale(lattice, budget)
    assert count_at(lattice, scale) <= budget < count_at(lattice, scale + 1)


def test_a_large_budget_takes_a_few_counts(monkeypatch):
    lattice, window, calls = vf.chebyshev_lattice(4), windows._window, []
    monkeypatch.setattr(windows, "_window", lambda *a: calls.append(a) or window(*a))
    assert vf.largest_scale(lattice, "10^12") == 999999999968
    assert len(calls) <= 2
    with pytest.raises(vf.InputError, match="even the scale 1 has 43"):
        vf.largest_scale(vf.chebyshev_lattice(16), 42)


@pytest.mark.parametrize(
    "command", ["count", "nodes", "boundary", "precision", "audit --dtype single", "worst-case"]
)
def test_a_budget_stands_wherever_a_scale_does(frolov, command):
    by_budget = frolov(f"{command} --json --dim 4 --max-nodes 1000").json
    by_scale = frolov(f"{command} --json --dim 4 --scale 998").json
    assert by_budget.pop("scale", 998) == 998
    assert by_budget | {"seconds": 0} == by_scale | {"seconds": 0}
    assert frolov(f"{command} --dim 4 --max-nodes 1000 --scale 9").status == 2
