"""The direct engine: its band, its guard on the accuracy of the loops, and its two margins."""

import math
from itertools import product

import numpy as np
import pytest
from bounds.boxes import NEARLY_SQUARE, corner_boxes, random_boxes
from bounds.truth import (
    NUDGE,
    assert_holds_and_is_near,
    engine_share,
    generator,
    listed,
    to_fractions,
)

import verified_frolov as vf
from verified_frolov.engines import direct
from verified_frolov.engines.direct import DirectEngine

MOST_ROWS = 2**17
PLANE, CUBIC = vf.chebyshev_lattice(2), vf.polynomial_lattice("default:3")


def band_shares(lattice, boxes):
    basis = generator(lattice)
    return [engine_share(DirectEngine.attempt(lattice, box, MOST_ROWS), basis) for box in boxes]


@pytest.mark.parametrize(
    ("lattice", "least"),
    [(NEARLY_SQUARE, 0.25), (CUBIC.dual(), 0.09), (vf.chebyshev_lattice(8).dual(), 0.04)],
    ids=["d=2", "d=3", "d=8"],
)
def test_the_band_covers_the_sum_of_the_basis_vectors(lattice, least):
    """These lattices lack the vector (1, ..., 1), whose multiples have no error."""
    assert_holds_and_is_near(band_shares(lattice, random_boxes(lattice, 30, 300)), least)


def test_the_band_covers_a_distant_origin():
    """Just above a power of two, a rounding has its largest relative error."""
    boxes = random_boxes(CUBIC, 40, 50, distance=2**20)
    assert_holds_and_is_near(band_shares(CUBIC, boxes), 0.6)


@pytest.mark.parametrize("is_upper", [False, True])
@pytest.mark.parametrize("nudge", [NUDGE, -NUDGE], ids=["above", "below"])
def test_a_double_on_the_wrong_side_of_a_face_decides_nothing(is_upper, nudge):
    """One face is moved to just beside each of the points nearest to it."""
    lattice = vf.chebyshev_lattice(4).dual()
    (box,) = random_boxes(lattice, 1, 300)
    true = np.sort(vf.points(lattice, box).k @ generator(lattice)[0])
    for face in (true[-100:] if is_upper else true[:100]) + nudge:
        sides = [list(box.lower), list(box.upper)]
        sides[is_upper][0] = face
        counted = vf.count(lattice, vf.Box(*sides))
        assert counted.engine == "direct"
        assert counted.count == sum(true < face if is_upper else true > face)


def loses(lattice, k, box):
    vectors, _ = listed(DirectEngine.attempt(lattice, box, MOST_ROWS))
    return k not in vectors.tolist()


@pytest.mark.parametrize("lattice", [PLANE, CUBIC], ids=["d=2", "d=3"])
@pytest.mark.parametrize("reach", [3, 10**7])
def test_the_margins_keep_a_point_on_a_corner(lattice, reach):
    """The larger reach takes the box almost as far from the origin as the engine accepts."""
    assert not any(loses(lattice, k, box) for k, box in corner_boxes(lattice, 8, 10, reach))


def test_the_sphere_s_margin_covers_all_that_the_guard_lets_through(monkeypatch):
    triangulate = direct._triangulate
    monkeypatch.setattr(
        direct, "_triangulate", lambda *given: triangulate(*given) * (1 + direct._TOLERANCE)
    )
    assert not any(loses(PLANE, k, box) for k, box in corner_boxes(PLANE, 4, 10, 3))


def distortion(rows, scaled, start):
    """The most by which the rows change the length of a point p, at the corners of the box."""
    rows, start, ((a, b), (c, d)) = map(to_fractions, (rows, start, scaled))
    inverse = np.array([[d, -b], [-c, a]]) / (a * d - b * c)
    images = (rows[0] + (p - start) @ inverse @ rows[1:] for p in product([-1, 1], repeat=2))
    return max(abs(math.sqrt(y @ y) - math.sqrt(2)) for y in images)


def test_rows_that_pass_the_guard_are_within_the_tolerance():
    """The two basis vectors come ever nearer to being parallel."""
    rng, shares = np.random.default_rng(0), []
    for angle in np.geomspace(1e-3, 1e-7, 400):
        scaled = rng.uniform(-1, 1, 2) + angle * rng.uniform(-1, 1, (2, 2))
        start = rng.uniform(-1, 1, 2)
        rows = direct._triangulate(scaled, np.linalg.inv(scaled), start, blur=0)
        if rows is not None:
            shares.append(distortion(rows, scaled, start) / direct._TOLERANCE)
    assert_holds_and_is_near(shares, 0.15)


@pytest.mark.parametrize("digits", [7, 8, 9, 10])
def test_the_guard_turns_away_a_basis_that_doubles_cannot_reduce(digits):
    """Without the guard, some of these boxes get a certified count of 0.

    Each holds the origin alone, since all points but (n, n) are millions away from the diagonal.
    """
    lattice = vf.field_lattice("x^2-2", basis=f"1, 10^{digits}*x + 10^16")
    boxes = [vf.Box([-width, 0], [0, height]) for width, height in product([1, 3, 10], repeat=2)]
    assert [vf.count(lattice, box).count for box in boxes] == [1] * len(boxes)


def test_the_guard_s_error_covers_an_origin_far_from_the_box():
    """The basis is orthonormal, so the rounding of the origin's row is the only error."""
    rng, shares = np.random.default_rng(0), []
    for distance in np.geomspace(1e3, 1e13, 100):
        turn = rng.uniform(0, np.pi)
        scaled = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
        start = rng.uniform(-1, 1, 2) * distance
        rows = direct._triangulate(scaled, np.linalg.inv(scaled), start, blur=0)
        if rows is not None:
            shares.append(distortion(rows, scaled, start) / direct._TOLERANCE)
    assert_holds_and_is_near(shares, 0.0001)
