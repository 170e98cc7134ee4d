from fractions import Fraction

import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import verified_frolov as vf


def margin(k, lower, upper):
    sides = zip(lower, oracle.point(k), upper, strict=True)
    return min(min(x - b, c - x) for b, x, c in sides)


@settings(max_examples=30)
@given(oracle.boxes(dims=[1, 2, 4]), st.booleans(), st.sampled_from([0, Fraction(1, 7), 1]))
def test_against_brute_force(bounds, centred, distance):
    dim = len(bounds[0])
    if centred:
        bounds = [-abs(bounds[0][0])] * dim, [abs(bounds[0][0])] * dim
    lattice, box = vf.chebyshev_lattice(dim), vf.Box(*bounds)
    lower, upper = ([oracle.value(b) for b in side] for side in bounds)
    nearby = oracle.brute_force([b - 4 for b in lower], [c + 4 for c in upper])
    margins = {k: margin(k, lower, upper) for k in nearby}

    found = vf.closest_points(lattice, box, within=distance)
    limit = oracle.value(distance) + oracle.TIE
    assert sorted(p.k for p in found) == sorted(k for k in nearby if abs(margins[k]) <= limit)
    nearest = vf.closest_points(lattice, box, 5)
    expected = sorted(float(abs(m)) for m in margins.values())[:5]
    assert [abs(p.margin) for p in nearest] == pytest.approx(expected, abs=1e-80)
    for point in found + nearest:
        assert abs(oracle.mp.mpf(point.margin_ball) - margins[point.k]) < oracle.TIE
        assert point.on_face == (abs(margins[point.k]) < oracle.TIE)
    both = vf.closest_points(lattice, box, 5, within=distance)
    assert [p.k for p in both] == [p.k for p in found[:5]]


def test_tiny_margins_are_ordered_and_ties_are_marked():
    box = vf.Box(["-sqrt(2)", -9], ["3-1e-400", "5+1e-500"])
    found = vf.closest_points(vf.chebyshev_lattice(2), box, 2)
    assert [(p.k, p.on_face, p.inside) for p in found] == [
        ((0, -1), True, True),
        ((3, 0), False, False),
    ]


@pytest.mark.parametrize(("dim", "scale"), [(1, 7), (2, 1000), (4, 2**24), (8, "1e-9"), (32, 2)])
def test_the_count_changes_exactly_at_the_ends_of_the_scale_interval(dim, scale):
    lattice = vf.chebyshev_lattice(dim)
    first, last = vf.scale_interval(lattice, scale)

    def count(end, step):
        moved = Fraction(str(end.mid().fmpq())) + step * Fraction(1, 10**50)
        return vf.count(lattice, lattice.cube(moved)).count if moved > 0 else 0

    here = vf.count(lattice, lattice.cube(scale)).count
    assert count(first, -1) < count(first, 1) == here == count(last, -1) < count(last, 1)


@pytest.mark.parametrize("within", ["", "--within 1"])
def test_a_list_that_ends_within_a_tie_says_so(frolov, caplog, within):
    line = f"boundary --json --dim 4 --scale 1000 {within} --closest"
    assert len(frolov(line, 16).json["points"]) == 16
    assert caplog.text == ""
    assert len(frolov(line, 10).json["points"]) == 10
    assert "6 more of the points are exactly as near as the last one; ask for 16" in caplog.text
