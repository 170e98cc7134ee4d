import pytest
from hypothesis import given
from hypothesis import strategies as st

import verified_frolov as vf
from verified_frolov.engines.planar import floor_sum
from verified_frolov.exact.parser import parse


@given(st.integers(0, 60), st.integers(-500, 500), st.integers(-500, 500), st.integers(1, 90))
def test_floor_sum(terms, slope, offset, divisor):
    expected = sum((slope * s + offset) // divisor for s in range(terms))
    assert floor_sum(terms, slope, offset, divisor) == expected


@pytest.mark.parametrize(
    "lattice", [vf.chebyshev_lattice(2), vf.polynomial_lattice("x^2-x-1").dual()]
)
def test_ties_are_found_in_a_huge_box(lattice):
    corners = lattice.point([-(10**30), 7]), lattice.point([10**31, -(10**20)])
    lower, upper = zip(
        *(sorted(pair, key=float) for pair in zip(*corners, strict=True)), strict=True
    )
    closed = vf.count(lattice, vf.Box(lower, upper))
    nudge = parse("1e-200")
    shrunk = vf.count(lattice, vf.Box([b + nudge for b in lower], [c - nudge for c in upper]))
    assert closed.engine == "planar"
    assert closed.count - shrunk.count == 2
    assert shrunk.rejected == 2


@pytest.mark.parametrize("lattice", [vf.chebyshev_lattice(2), vf.polynomial_lattice("x^2-x-1")])
def test_the_precision_keeps_up_with_the_scale(lattice):
    """In an admissible lattice the count is within a multiple of log N of N."""
    result = vf.count(lattice, lattice.cube(2**1000))
    assert abs(result.count - 2**1000) < 1000
    assert result.rejected == 0
