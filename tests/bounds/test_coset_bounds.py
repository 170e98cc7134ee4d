"""The join of cosets: its band, and the allowances of the loops that list its sublattice Y."""

from functools import cache

import numpy as np
import pytest
from bounds.boxes import NEARLY_SQUARE, corner_boxes, random_boxes
from bounds.truth import (
    assert_holds_and_is_near,
    engine_share,
    errors,
    listed,
    matrix,
    to_fractions,
    values,
)

import verified_frolov as vf
from verified_frolov.engines.cosets import CosetLister
from verified_frolov.engines.cosets.bound import plan_cosets
from verified_frolov.engines.cosets.kernels import walk_vectors
from verified_frolov.engines.cosets.tables import Sublattice, coset_blocks
from verified_frolov.engines.sphere import SphereEngine
from verified_frolov.engines.sphere_walk.bound import plan_sphere
from verified_frolov.engines.sphere_walk.kernels import new_walk
from verified_frolov.engines.workers import Workers
from verified_frolov.frames.reduced_frame import ReducedFrame

LATTICES = {2: NEARLY_SQUARE, 4: vf.polynomial_lattice("default:4")}


def frames(dim):
    """In the large boxes the roundings peak. In the small ones a coset can be far off centre."""
    lattice = LATTICES[dim]
    boxes = [*random_boxes(lattice, 10, 1500), *random_boxes(lattice, 10, 20)]
    return [ReducedFrame(lattice, box) for box in boxes]


def join_of(frame):
    """The plan and the tables X and Y, where half of the basis spans the sublattice."""
    plan = plan_cosets(frame, plan_sphere(frame), frame.dim // 2)
    with Workers(1) as workers:
        y = Sublattice(plan, workers)
    return plan, y.centred(np.concatenate(list(coset_blocks(plan, 1000, halved=False)))), y


@cache
def joins(dim):
    return [(frame, *join_of(frame)) for frame in frames(dim)]


@pytest.mark.parametrize(("dim", "least"), [(2, 0.25), (4, 0.1)])
def test_the_scan_s_boxes_are_a_band_from_the_true_box(dim, least):
    shares = []
    for frame, plan, x, y in joins(dim):
        basis, (low, high) = matrix(frame.basis), map(values, frame.bounds)
        x_error = errors(x.points, x.vectors, basis).max(axis=0)
        y_error = errors(y.points, y.vectors, basis[:, dim // 2 :]).max(axis=0)
        outer_low, outer_high, inner_low, inner_high = to_fractions(plan.box)
        room = np.array([low - outer_low, outer_high - high, inner_low - low, high - inner_high])
        assert (room > 0).all()
        # Y holds -y with each y, so some pair has the sum of the two errors.
        shares.append((x_error + y_error) / room)
    assert_holds_and_is_near(shares, least)


@pytest.mark.parametrize(("dim", "least"), [(2, 0.3), (4, 0.08)])
def test_the_error_of_listed_coordinates(dim, least):
    shares = (engine_share(CosetLister(frame, 2**28), matrix(frame.basis)) for frame in frames(dim))
    assert_holds_and_is_near(shares, least)


@pytest.mark.parametrize(("dim", "least"), [(2, 0.85), (4, 0.95)])
def test_the_spread_covers_the_distance_of_each_coset_from_the_centre(dim, least):
    shares = []
    for _, plan, x, _ in joins(dim):
        triangle, offsets = map(to_fractions, (plan.cosets.triangle, plan.cosets.offsets))
        distances = np.abs(x.vectors @ triangle.T + offsets)[:, dim // 2 :].max(axis=0)
        shares.append(distances / np.diag(plan.sublattice.directions[:, dim:]))
    assert_holds_and_is_near(shares, least)


@pytest.mark.parametrize(("dim", "least"), [(2, 0.015), (4, 0.01)])
def test_the_error_of_the_sublattice_s_loops(dim, least):
    shares = []
    for _, plan, _, _ in joins(dim):
        sphere, vectors, computed = plan.sublattice, [], []
        walk, depth, k = new_walk(sphere, dim // 2), 0, np.empty((1, dim // 2), np.int64)
        while (depth := walk_vectors(sphere, walk, depth, False, 2**30, k)[0]) >= 0:
            vectors.append(k[0].copy())
            computed.append(walk.offsets[:-1] + np.diag(sphere.triangle) * k[0])
        found = errors(np.array(computed), np.array(vectors), to_fractions(sphere.triangle))
        shares.append(found.max() / sphere.error)
    assert_holds_and_is_near(shares, least)


@pytest.mark.parametrize(("dim", "least"), [(2, 0.8), (4, 0.5)])
def test_the_sublattice_holds_the_y_of_every_point(dim, least):
    """A point on a corner needs the longest y, if its x is on the far side of the centre."""
    lattice, shares = vf.chebyshev_lattice(dim), []
    for _, box in corner_boxes(lattice, 4, 30, reach=5):
        frame = ReducedFrame(lattice, box)
        plan, _, table = join_of(frame)
        points, _ = listed(SphereEngine(frame))
        y = (points - table.centred(points.copy()).vectors)[:, dim // 2 :]
        assert set(map(tuple, y.tolist())) <= set(map(tuple, table.vectors.tolist()))
        squares = ((y @ plan.sublattice.triangle.T) ** 2).sum(axis=1)
        shares.append(squares.max() / plan.sublattice.limit)
    assert_holds_and_is_near(shares, least)


def test_a_coset_that_is_not_near_the_centre_is_an_error():
    _, plan, x, _ = joins(4)[0]
    with Workers(1) as workers:
        table = Sublattice(plan._replace(cell=plan.cell * 0.9), workers)
    with pytest.raises(ArithmeticError, match="centre"):
        table.centred(x.vectors.copy())
