"""Thin and distant boxes, made from easy ones by a known unit and a known shift."""

from fractions import Fraction

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import verified_frolov as vf
from verified_frolov.exact.convert import to_real
from verified_frolov.exact.functions import power
from verified_frolov.exact.real import rational
from verified_frolov.lattices.chebyshev import exact_roots


@settings(max_examples=40)
@given(oracle.boxes(dims=[2, 4, 8]), st.integers(0, 15), st.integers(0, 30), st.data())
def test_the_image_of_a_box_holds_the_images_of_its_points(bounds, half_exponent, digits, data):
    dim, mp = len(bounds[0]), oracle.mp
    lattice, exponent = vf.chebyshev_lattice(dim), 2 * half_exponent
    shift = data.draw(st.lists(st.integers(-(10**digits), 10**digits), min_size=dim, max_size=dim))
    unit = [power(1 + xi, rational(exponent)) for xi in exact_roots(lattice.level)]
    moves = list(zip(unit, lattice.point(shift), strict=True))
    box = vf.Box(
        *([to_real(b) * u + p for b, (u, p) in zip(side, moves, strict=True)] for side in bounds)
    )

    inverse = mp.inverse(mp.matrix(oracle.generator(dim)))
    factors = [(1 + 2 * mp.cos(t)) ** exponent for t in oracle.angles(dim)]
    expected = set()
    for k in oracle.brute_force(*([oracle.value(b) for b in side] for side in bounds)):
        image = inverse * mp.matrix([x * u for x, u in zip(oracle.point(k), factors, strict=True)])
        expected.add(tuple(int(mp.nint(entry)) + s for entry, s in zip(image, shift, strict=True)))
    for engine in ("auto", "arb", "sphere", "cosets"):
        assert oracle.vector_set(vf.points(lattice, box, engine=engine)) == expected
        assert vf.count(lattice, box, engine=engine).count == len(expected)


@pytest.mark.parametrize("dim", [2, 4, 8, 16, 32])
def test_a_flat_box_holds_at_most_one_point(dim):
    box = vf.Box([7] + ["-1e100"] * (dim - 1), [7] + ["1e100"] * (dim - 1))
    assert vf.points(vf.chebyshev_lattice(dim), box).k.tolist() == [[7] + [0] * (dim - 1)]


def test_vectors_outgrow_int64_without_wrapping():
    for centre, kind in [(2**62, np.int64), (2**63 - 1, object), (-(10**40), object)]:
        found = vf.points(vf.chebyshev_lattice(2), vf.Box(centre - 1, centre + Fraction(5, 4)))
        assert found.k.dtype == kind
        assert sorted(found.k.tolist()) == [[centre + step, 0] for step in (-1, 0, 1)]


def test_counts_outgrow_int64_without_wrapping():
    line = vf.chebyshev_lattice(1)
    assert vf.count(line, line.cube(2**200)).count == 2**200 + 1
