"""Each box of doubles must contain the exact box that it stands for, or else lie within it."""

from fractions import Fraction

import numpy as np
import pytest
from bounds.truth import BITS, UNIT_ROUNDOFF, to_fractions, values

import verified_frolov as vf
from verified_frolov.engines.join import JoinLister
from verified_frolov.engines.join.plan import Part, Plan, _over_diagonal
from verified_frolov.frames.plain_frame import PlainFrame
from verified_frolov.frames.unit_frame import UnitFrame


def assert_just_contains(outer, inner, roundings):
    """The outer box contains the inner, and is larger by at most so many roundings of a bound."""
    (low, high), (inner_low, inner_high) = map(to_fractions, (np.array(outer), np.array(inner)))
    for gap, bound in (inner_low - low, low), (high - inner_high, high):
        assert (gap >= 0).all()
        assert (gap <= roundings * UNIT_ROUNDOFF * np.abs(bound)).all()


def random_bounds(dim):
    rng = np.random.default_rng(0)
    return [np.sort(rng.normal(0, 30, (2, dim)), axis=0) for _ in range(20)]


def test_the_boxes_of_the_two_tables():
    for bounds in random_bounds(8):
        plan, ((b1, b2), (c1, c2)) = Plan(*bounds, Part.ALL), to_fractions(bounds).reshape(2, 2, 4)
        assert_just_contains((plan.left.lower, plan.left.upper), ((b1 + b2) / 2, (c1 + c2) / 2), 6)
        assert_just_contains(plan.y_bounds, ((b1 - c2) / 2, (c1 - b2) / 2), 6)


def test_a_box_divided_by_the_diagonal():
    diagonal = values(vf.chebyshev_lattice(32).diagonal_arb(BITS))
    for bounds in random_bounds(32):
        assert_just_contains(_over_diagonal(*bounds), to_fractions(bounds) / diagonal, 7)


def test_the_outer_box_is_a_whole_band_outside():
    for bounds in random_bounds(8):
        plan, (lower, upper) = Plan(*bounds, Part.ALL), to_fractions(bounds)
        band = to_fractions(plan.band)
        assert_just_contains(plan.outer, (lower - band, upper + band), 4)


def boxes_between_doubles():
    """Their bounds are fractions that no double equals."""
    rng = np.random.default_rng(0)
    for _ in range(20):
        lower, upper = (rng.integers(1000, 2000, (2, 4)) * 7 + 1).astype(object) * Fraction(1, 700)
        yield -lower, upper


def test_the_join_s_boxes_against_the_exact_box():
    for lower, upper in boxes_between_doubles():
        frame = UnitFrame(vf.chebyshev_lattice(4), vf.Box(lower, upper), centre=[0] * 4)
        engine = JoinLister(frame)
        band = to_fractions(engine.plan.band)
        assert_just_contains((engine.plan.lower, engine.plan.upper), (lower, upper), 2)
        assert_just_contains((lower + band, upper - band), engine._inner, 6)


@pytest.mark.parametrize("zero", [0, "sqrt(2) - sqrt(8)/2"], ids=["rational", "algebraic"])
def test_the_direct_engine_s_boxes_against_the_exact_box(zero):
    for bounds in boxes_between_doubles():
        box = vf.Box(*([f"{bound} + {zero}" for bound in side] for side in bounds))
        frame = PlainFrame(vf.chebyshev_lattice(4), box)
        assert_just_contains(frame.outer, bounds, 2)
        assert_just_contains(bounds, frame.inner, 2)
