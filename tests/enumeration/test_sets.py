"""Every engine, and brute force, must give the same sets of vectors."""

from fractions import Fraction

import numpy as np
import oracle
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from oracle import vector_set

import verified_frolov as vf
from verified_frolov.engines.join import bound
from verified_frolov.exact.convert import to_real


def assert_engines_find(box, dim, expected):
    lattice = vf.chebyshev_lattice(dim)
    others = [{"engine": name} for name in ("arb", "sphere", "cosets")]
    for options in ({"threads": 1}, {"threads": 3}, *others):
        found = vf.points(lattice, box, **options)
        assert found.certified
        assert vector_set(found) == expected
        assert vf.count(lattice, box, **options).count == len(expected)


def face_box(k, below, above):
    return vf.Box(*oracle.around(vf.chebyshev_lattice(len(k)).point(k), below, above, to_real))


@given(oracle.boxes())
def test_random_boxes(any_band, bounds):
    expected = oracle.brute_force(*([oracle.value(b) for b in side] for side in bounds))
    assert_engines_find(vf.Box(*bounds), len(bounds[0]), expected)


@given(oracle.faces())
def test_faces_on_a_point_and_just_beside_it(any_band, case):
    k, below, above = case
    expected = oracle.brute_force(*oracle.around(oracle.point(k), below, above, oracle.value))
    assert (tuple(k) in expected) == (min(below + above) >= 0)
    assert_engines_find(face_box(*case), len(k), expected)


@settings(max_examples=10)
@given(oracle.faces(dims=[16]))
def test_faces_in_dimension_16(case):
    lattice, box = vf.chebyshev_lattice(16), face_box(*case)
    expected = vector_set(vf.points(lattice, box, engine="arb"))
    assert (tuple(case[0]) in expected) == (min(case[1] + case[2]) >= 0)
    assert vector_set(vf.points(lattice, box)) == expected


@given(st.sampled_from([2, 4, 8, 16, 32, 64]), st.randoms(use_true_random=False))
@settings(max_examples=20)
def test_a_box_of_zero_width_holds_its_one_point(dim, random):
    lattice, k = vf.chebyshev_lattice(dim), [random.randint(-9, 9) for _ in range(dim)]
    point = lattice.point(k)
    assert vf.points(lattice, vf.Box(point, point)).k.tolist() == [k]
    beside = [point[0] + to_real(oracle.NUDGE), *point[1:]]
    assert vf.count(lattice, vf.Box(beside, beside)).count == 0


@given(st.sampled_from([2, 4, 8]), st.data())
def test_cubes_with_short_orbits_on_their_faces(any_band, dim, data):
    """The bounds are the least and the greatest conjugate of a point, often of a subfield."""
    degree = data.draw(st.sampled_from([n for n in (1, 2, 4, 8) if n <= dim]))
    k = data.draw(st.lists(st.integers(-1, 1), min_size=degree, max_size=degree).filter(any))
    k += [0] * (dim - degree)
    centred, nudge = data.draw(st.booleans()), data.draw(st.sampled_from([0, -oracle.NUDGE]))

    def bounds(coordinates, number):
        ordered = sorted([*coordinates, *(-x for x in coordinates if centred)], key=float)
        below = nudge if centred else 1
        return [ordered[0] - number(below)] * dim, [ordered[-1] + number(nudge)] * dim

    lattice = vf.chebyshev_lattice(dim)
    box = vf.Box(*bounds(lattice.point(k), lambda x: to_real(Fraction(x))))
    assume(float(box.upper[0] - box.lower[0]) < 17)  # wider ones only take longer
    listed = vector_set(vf.points(lattice, box))
    assert (tuple(k) in listed) == (nudge == 0)
    assert vf.count(lattice, box).count == len(listed)
    if float(box.upper[0] - box.lower[0]) < 9:
        assert listed == oracle.brute_force(*bounds(oracle.point(k), oracle.value))


@pytest.mark.parametrize("dim", [2, 4, 8, 16, 32])
@pytest.mark.parametrize("centre", [0, 3, "1/3", 10**30])
def test_symmetry_counts_what_the_plain_join_lists(dim, centre):
    lattice = vf.chebyshev_lattice(dim)
    half_width = lattice.cube(2**16 if dim < 32 else 2**8).upper[0]
    box = vf.Box(to_real(centre) - half_width, to_real(centre) + half_width)
    assert vf.count(lattice, box).count == len(vf.points(lattice, box))


@pytest.mark.parametrize(("dim", "width"), [(2, 3000), (4, 90), (8, 19), (16, 12)])
def test_counts_of_large_boxes_add_up(any_band, dim, width):
    """Large enough for whole subtrees to be counted unseen, and for several tasks."""
    lattice, rng = vf.chebyshev_lattice(dim), np.random.default_rng(dim)
    lower = -width * rng.random(dim)
    upper = lower + width * rng.uniform(0.4, 1, dim)
    cut = np.arange(dim) == 1
    parts = [
        vf.Box(lower, np.where(cut, lower + 2.5, upper)),
        vf.Box(np.where(cut, lower + 2.5, lower), upper),
    ]
    whole = vf.count(lattice, vf.Box(lower, upper)).count
    assert whole == sum(len(vf.points(lattice, part)) for part in parts)


def wrong_verdicts(rng):
    """How many of 60 points, each 1e-40 to one side of a face, the join puts on the other."""
    lattice, wrong = vf.chebyshev_lattice(8), 0
    for _ in range(60):
        k = rng.integers(-1, 2, 8).tolist()
        below, above = [9] * 8, [9] * 8
        nearest_zero = int(np.argmin(np.abs(lattice.generator @ k)))
        above[nearest_zero] = nudge = oracle.NUDGE * int(rng.choice([-1, 1]))
        found = vf.points(lattice, face_box(k, below, above))
        wrong += bool(np.all(found.k == k, axis=1).any()) != (nudge > 0)
    return wrong


def test_without_the_band_the_join_is_wrong(monkeypatch):
    assert wrong_verdicts(np.random.default_rng(0)) == 0
    monkeypatch.setattr(bound, "band", lambda x, y: np.zeros(2 * len(x)))
    assert wrong_verdicts(np.random.default_rng(0)) > 0
