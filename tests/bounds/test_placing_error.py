"""The error of coordinates once they are scaled, shifted and clipped."""

from fractions import Fraction

import numpy as np
import pytest
from bounds.boxes import random_boxes
from bounds.truth import (
    assert_holds_and_is_near,
    errors,
    generator,
    listed,
    to_fractions,
    values,
)
from flint import arb, fmpq

import verified_frolov as vf
from verified_frolov.engines.range_search.rows import combine
from verified_frolov.engines.sphere import SphereEngine
from verified_frolov.enumeration import placing
from verified_frolov.exact.balls import precision
from verified_frolov.frames.reduced_frame import ReducedFrame

CUBIC = vf.polynomial_lattice("default:3")
NO_CLIPPING = placing._Side(arb(-1000), arb(1000), -1000.0, 1000.0)


def placed(doubles, placement):
    """The doubles as the joins' kernel places them. It writes x + y and x - y, and here y = 0."""
    pairs, points = np.zeros((len(doubles), 2), np.int32), np.empty((len(doubles), 2))
    pairs[:, 0] = range(len(doubles))
    both_axes = np.array([placement, placement]).T.copy()
    combine(doubles[:, None].copy(), np.zeros((1, 1)), pairs, both_axes, points)
    return points[:, 0]


# Just above 1 a rounding is at its worst, and this number is almost halfway between two doubles.
HALFWAY = 1 + Fraction(2**10 - 1, 2**63)


@pytest.mark.parametrize(
    ("scale", "shift", "error", "least"),
    [
        pytest.param(Fraction(1.003), 0, 0, 0.98, id="product"),
        pytest.param(HALFWAY + Fraction(1.003) - 1, 0, 0, 0.98, id="scale"),
        pytest.param(Fraction(1.003), Fraction(0.001), 0, 0.65, id="sum"),
        pytest.param(Fraction(0.001), HALFWAY, 0, 0.99, id="shift"),
        pytest.param(Fraction(3), 0, 2.0**-30, 0.999, id="engine"),
    ],
)
def test_each_term_on_one_axis(scale, shift, error, least):
    doubles, reach = np.random.default_rng(0).uniform(1, 1.01, 1000), 1.01
    with precision(256):
        balls = (arb(fmpq(*number.as_integer_ratio())) for number in (scale, shift, reach, error))
        *placement, allowed = placing._axis(*balls, NO_CLIPPING)
    true = (to_fractions(doubles) - Fraction(error)) * scale + shift
    found = np.abs(to_fractions(placed(doubles, placement)) - true)
    assert_holds_and_is_near(found / allowed, least)


def listed_share(lattice, box, **options):
    found = vf.points(lattice, box, **options)
    return (errors(found.x, found.k, generator(lattice)) / found.error).max(initial=0)


def test_a_point_that_is_clipped_by_almost_a_whole_last_place():
    """The point is just inside a corner, so the nearest double may be outside the box."""
    lattice, shares = vf.chebyshev_lattice(2), []
    for entry in range(1, 30):
        lower = [x - Fraction(1, 10**30) for x in lattice.point([2**20 + 100, entry])]
        shares.append(listed_share(lattice, vf.Box(lower, [b + 1 for b in lower]), engine="sphere"))
    assert_holds_and_is_near(shares, 0.99)


@pytest.mark.parametrize(("distance", "least"), [(0, 0.1), (2**40 + 100, 0.99)])
@pytest.mark.parametrize("lattice", [vf.chebyshev_lattice(4), CUBIC.dual()], ids=["d=4", "dual"])
def test_listed_points_of_thin_and_distant_boxes(lattice, distance, least):
    stretch = [50, 1 / 50, 1, 1][: lattice.dim]
    shares = []
    for cube in random_boxes(lattice, 5, 300):
        sides = np.array([cube.lower, cube.upper], float) * stretch + distance
        shares.append(listed_share(lattice, vf.Box(*sides)))
    assert_holds_and_is_near(shares, least)


def test_points_that_are_mapped_onto_the_unit_cube():
    basis, shares = generator(CUBIC), []
    for box in random_boxes(CUBIC, 10, 500, distance=10**6):
        engine = SphereEngine(frame := ReducedFrame(CUBIC, box))
        placement, allowed = placing.place(frame, engine.error(), vf.Box(0, 1))
        vectors, doubles = listed(engine, placement)
        lower, upper = (values(b.ball(300) for b in side) for side in (box.lower, box.upper))
        widths = upper - lower
        found = errors(doubles, frame.restore(vectors), basis / widths[:, None], -lower / widths)
        shares.append((found / allowed).max())
    assert_holds_and_is_near(shares, 0.15)
