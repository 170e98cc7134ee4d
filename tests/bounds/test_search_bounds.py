"""The band, the reach and the margins of the search for batches and slices."""

import math
from fractions import Fraction

import numpy as np
import pytest
from bounds.truth import assert_holds_and_is_near

import verified_frolov as vf
from verified_frolov.engines.small import kernels, preparing, search, short_basis, slices
from verified_frolov.exact.balls import fraction


def true_point(lattice, k):
    return [fraction(x.ball(200).mid()) for x in lattice.point(k.tolist())]


def distant_boxes(lattice, number):
    rng, side = np.random.default_rng(0), (10 * float(lattice.determinant)) ** (1 / lattice.dim)
    lower = rng.uniform(-1e4, 1e4, (number, lattice.dim))
    return lower, lower + side * rng.uniform(0.5, 2, lower.shape)


def prepared(lattice, lower, upper):
    own, points = search.work_space(lattice.dim, lattice.dim), short_basis(lattice).points
    return own, preparing.prepare(own, points, lower, upper, 0.0, math.sqrt(lattice.dim))


@pytest.mark.parametrize(("dim", "least"), [(2, 0.05), (4, 0.03)])
def test_the_band_of_the_search(dim, least):
    lattice, shares = vf.chebyshev_lattice(dim), []
    for lower, upper in zip(*distant_boxes(lattice, 100), strict=True):
        own, band = prepared(lattice, lower, upper)
        z = np.floor(own.reach)
        (k,) = short_basis(lattice).restore((own.origin + z @ own.change)[None])
        ends = (map(Fraction, side) for side in (lower, upper))
        for x, b, c, p in zip(
            true_point(lattice, k), *ends, own.start + z @ own.scaled, strict=True
        ):
            shares.append(abs((2 * x - b - c) / (c - b) - Fraction(p)) / Fraction(band))
    assert_holds_and_is_near(shares, least)


def test_no_point_beside_a_face_is_put_on_the_wrong_side():
    """Each box has the double nearest to a lattice point as a corner."""
    lattice = vf.chebyshev_lattice(2)
    vectors = np.random.default_rng(0).integers(-(10**5), 10**5, (150, 2)).tolist()
    lower = np.array([lattice.rounded_point(k) for k in vectors])
    for bounds in (lower, lower + 5), (lower - 5, lower):
        single = [vf.count(lattice, vf.Box(*box)).count for box in zip(*bounds, strict=True)]
        assert vf.count_boxes(lattice, *bounds).tolist() == single


def test_the_reach_covers_the_corners():
    lattice, shares = vf.chebyshev_lattice(4), []
    for lower, upper in zip(*distant_boxes(lattice, 50), strict=True):
        own, _ = prepared(lattice, lower, upper)
        inverse = np.linalg.inv(own.scaled)
        shares += list((abs(inverse).sum(axis=0) + abs(own.start @ inverse)) / own.reach)
    assert_holds_and_is_near(shares, 0.3)


def test_a_region_whose_errors_pass_the_tolerance_is_declined():
    lattice, corner = vf.chebyshev_lattice(2), np.array([1.0, -1.0])
    bands = [prepared(lattice, 2.0**m * corner, 2.0**m * corner + 5)[1] for m in range(40)]
    assert preparing.TOLERANCE / 16 < np.nanmax(bands) <= preparing.TOLERANCE / 4
    assert np.isnan(bands[-1])


def test_the_margin_covers_the_tolerance():
    dim, error = slices.MAX_DIM, preparing.TOLERANCE
    radius = math.sqrt(dim * (dim - 1))
    assert (radius * (1 + error) + math.sqrt(dim) * error) ** 2 < radius**2 + kernels.MARGIN / 16


def test_the_error_of_listed_coordinates():
    lattice, shares = vf.chebyshev_lattice(2), []
    for lower, upper in zip(*distant_boxes(lattice, 30), strict=True):
        found, _ = vf.points_in_boxes(lattice, [lower], [upper])
        for k, x in zip(found.k, found.x, strict=True):
            misses = [abs(a - Fraction(b)) for a, b in zip(true_point(lattice, k), x, strict=True)]
            shares += list(np.array(misses, float) / found.error)
    assert_holds_and_is_near(shares, 0.2)
