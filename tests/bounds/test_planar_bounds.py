"""The planar engine's band, which pays for rounding the slope of each strip."""

import numpy as np
from bounds.boxes import random_boxes
from bounds.truth import assert_holds_and_is_near, matrix, values

import verified_frolov as vf
from verified_frolov.engines.planar import PlanarEngine
from verified_frolov.frames.unit_frame import UnitFrame

PLANE = vf.chebyshev_lattice(2)


def test_the_dyadic_strips_bracket_the_true_strips():
    """Along a true face, slope * s + unit * t drifts most at the largest s of the box."""
    shares = []
    for box in random_boxes(PLANE, 20, 10**12):
        frame = UnitFrame(PLANE, box)
        engine, basis = PlanarEngine(frame), matrix(frame.basis)
        unit = engine._outer.unit
        slopes = basis[:, 0] / basis[:, 1] * unit
        faces = np.sort([values(side) / basis[:, 1] * unit for side in frame.bounds], axis=0)
        for axis, outer, inner in zip(
            slopes.argsort(), engine._outer[:2], engine._inner[:2], strict=True
        ):
            drift, (low, high) = abs(outer.slope - slopes[axis]) * frame.reach[0], faces[:, axis]
            # The sum is an integer, so it has left a strip only when it is a whole 1 outside.
            outer_room = low - (outer.low - 1), (outer.high + 1) - high
            inner_room = inner.low - low, high - inner.high
            assert min(*outer_room, *inner_room) > 0
            shares += [drift / room for room in (*outer_room, *inner_room)]
    assert_holds_and_is_near(shares, 0.999)


def test_no_point_of_the_box_is_beyond_the_reach():
    shares = []
    for box in random_boxes(PLANE, 10, 2000):
        frame = UnitFrame(PLANE, box, centre=[0, 0])
        shares.append(np.abs(vf.points(PLANE, box).k).max(axis=0) / frame.reach)
    assert_holds_and_is_near(shares, 0.99)
