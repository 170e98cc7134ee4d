"""The sphere engine, and polynomial and dual lattices, against arb and brute force."""

import itertools
from fractions import Fraction

import numpy as np
import oracle
import pytest
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import mp, vector_set

import verified_frolov as vf
from verified_frolov.engines.sphere_walk import bound
from verified_frolov.exact.convert import to_real

POLYNOMIALS = [[1, -3], [1, 1, -1], [1, 1, -2, -1], [1, -9, 23, -16], [1, -1, -3, 1, 1]]


def generator(coefficients, dual):
    roots = sorted(mp.polyroots(coefficients, maxsteps=500, extraprec=500))
    matrix = mp.matrix([[root**j for j in range(len(roots))] for root in roots])
    return mp.inverse(matrix).T if dual else matrix


def brute_force(matrix, lower, upper):
    """Every vector of the block that bounds the box."""
    rough = np.array(matrix.tolist(), float)
    low, high = np.array(lower, float) - 1e-7, np.array(upper, float) + 1e-7
    inverse = np.linalg.inv(rough)
    centre, radius = inverse @ (low + high) / 2, np.abs(inverse) @ (high - low) / 2
    ranges = [
        np.arange(np.ceil(c - r), np.floor(c + r) + 1) for c, r in zip(centre, radius, strict=True)
    ]
    block = np.stack(np.meshgrid(*ranges), axis=-1).reshape(-1, len(low))
    near = block[np.all((low <= block @ rough.T) & (block @ rough.T <= high), axis=1)]
    return {
        k
        for k in map(tuple, near.astype(int).tolist())
        if all(
            b - oracle.TIE <= x <= c + oracle.TIE
            for b, x, c in zip(lower, matrix * mp.matrix(k), upper, strict=True)
        )
    }


@pytest.fixture(params=[0, 0.02])
def any_sphere_band(request, monkeypatch):
    proved = bound.faces_error
    monkeypatch.setattr(bound, "faces_error", lambda *arguments: proved(*arguments) + request.param)


@given(st.sampled_from(POLYNOMIALS), st.booleans(), st.data())
def test_against_brute_force_with_faces_on_points(any_sphere_band, coefficients, dual, data):
    lattice, matrix = vf.polynomial_lattice(coefficients), generator(coefficients, dual)
    lattice, dim = lattice.dual() if dual else lattice, lattice.dim
    k = data.draw(st.lists(st.integers(-3, 3), min_size=dim, max_size=dim))
    size = Fraction(float(lattice.cube(20).upper[0]))
    far = oracle.fractions(Fraction(1, 2), 2).map(lambda share: share * size)
    distance = st.one_of(far, far, far, st.sampled_from([0, oracle.NUDGE]))
    below, above = (data.draw(st.lists(distance, min_size=dim, max_size=dim)) for _ in range(2))
    if below[0] >= size / 2 and data.draw(st.booleans()):
        above[0] = -oracle.NUDGE
    expected = brute_force(
        matrix, *oracle.around(list(matrix * mp.matrix(k)), below, above, oracle.value)
    )
    assert (tuple(k) in expected) == (above[0] >= 0)
    box = vf.Box(*oracle.around(lattice.point(k), below, above, to_real))
    for engine in ("auto", "arb", "cosets"):
        found = vf.points(lattice, box, engine=engine)
        assert vector_set(found) == expected
        assert vf.count(lattice, box, engine=engine).count == len(expected)
        for vector, x in itertools.islice(zip(found.k.tolist(), found.x, strict=True), 5):
            assert np.all(abs(x - list(matrix * mp.matrix(vector))) <= found.error)


@settings(max_examples=30)
@given(oracle.boxes(), st.sampled_from([0, 10**25]), st.sampled_from([1, 10**9]))
def test_four_engines_agree_on_duals_in_thin_and_far_boxes(bounds, shift, stretch):
    dim = len(bounds[0])
    lattice = vf.chebyshev_lattice(dim).dual()
    factors = [Fraction(stretch) ** (-1) ** i / (2 * dim) if dim > 1 else 1 for i in range(dim)]
    box = vf.Box(*([b * f + shift for b, f in zip(side, factors, strict=True)] for side in bounds))
    join, sphere, reference = (vf.points(lattice, box, engine=e) for e in ("auto", "sphere", "arb"))
    assert vector_set(vf.points(lattice, box, engine="cosets")) == vector_set(reference)
    assert vector_set(join) == vector_set(sphere) == vector_set(reference)
    for k, x in itertools.islice(zip(join.k, join.x, strict=True), 3):
        exact = [float(entry) for entry in lattice.point(k)]
        assert np.all(abs(x - exact) <= join.error + np.spacing(np.abs(exact)))


@pytest.mark.parametrize(("dim", "scale"), [(4, 2**22), (8, 2**18), (16, 2**8)])
def test_sphere_and_join_agree_on_larger_cubes(dim, scale):
    lattice = vf.chebyshev_lattice(dim)
    results = [vf.count(lattice, lattice.cube(scale), engine=e) for e in ("auto", "sphere")]
    assert [result.engine for result in results] == ["join", "sphere"]
    assert results[0].count == results[1].count


@pytest.mark.parametrize("name", ["default:7", "frolov:6", "default:12"])
@pytest.mark.parametrize("engine", ["sphere", "cosets"])
def test_corners_of_the_cube_are_not_pruned(name, engine):
    """A point at a corner is on the ball, and meets the pruning test with equality."""
    lattice = vf.polynomial_lattice(name)
    k = list(range(lattice.dim))
    width = lattice.cube(4).upper[0] * 2
    lower = [x - width * (i % 2) for i, x in enumerate(lattice.point(k))]
    box = vf.Box(lower, [b + width for b in lower])
    assert tuple(k) in vector_set(vf.points(lattice, box, engine=engine))


def test_without_its_band_the_sphere_engine_is_wrong(monkeypatch):
    lattice, rng = vf.polynomial_lattice("default:8"), np.random.default_rng(0)

    def wrong():
        for axis in list(range(8)) * 8:
            point = lattice.point(k := rng.integers(-50, 50, 8).tolist())
            upper = [x - to_real(oracle.NUDGE) if i == axis else x + 7 for i, x in enumerate(point)]
            box = vf.Box([x - 1 for x in point], upper)
            yield bool(np.all(vf.points(lattice, box, engine="sphere").k == k, axis=1).any())

    assert not any(wrong())
    monkeypatch.setattr(bound, "faces_error", lambda *_: arb(0))
    assert any(wrong())


def test_a_ball_for_a_bound_and_few_bits():
    lattice = vf.polynomial_lattice("default:3")
    assert vf.count(lattice, vf.Box(-3, arb(5, 1e-9))).ambiguous == ((5, 0, 0),)
    rough = vf.count(lattice, lattice.cube(500), engine="arb", bits=10)
    assert rough.count_min <= vf.count(lattice, lattice.cube(500)).count < rough.count_max


@pytest.mark.parametrize("dual", [False, True])
def test_boundary_of_a_polynomial_lattice(frolov, dual):
    query = "--polynomial frolov:3 --scale 300 --json" + " --dual" * dual
    result = frolov(f"boundary --closest 6 {query}").json
    matrix = generator([1, -9, 23, -16], dual)
    half_width = (300 * abs(mp.det(matrix))) ** (mp.mpf(1) / 3) / 2
    nearby = brute_force(matrix, [-1.2 * half_width] * 3, [1.2 * half_width] * 3)
    margins = sorted(
        (float(half_width - max(map(abs, matrix * mp.matrix(k)))) for k in nearby), key=abs
    )
    assert [point["margin"] for point in result["points"]] == pytest.approx(margins[:6])
    nodes = np.array(frolov(f"nodes {query}").json["nodes"])
    assert len(nodes) == sum(margin > 0 for margin in margins)


def test_very_skew_lattices():
    assert vf.count(vf.polynomial_lattice("x^3-10^30*x+1"), vf.Box(-1, 1)).count == 3
    lattice = vf.polynomial_lattice("(x-2^200)*(x-1)*(x-3)-1").dual()
    with pytest.raises(vf.LimitError, match="work limit"):
        vf.count(lattice, lattice.cube(100), engine="arb")
