"""The drift of a whole float run. The listed vectors are the worst that a random search found."""

from fractions import Fraction

import numpy as np
import pytest
from bounds.thresholds import last_and_first, rounded_cube
from bounds.truth import NUDGE, assert_holds_and_is_near, true_point, values

import verified_frolov as vf
from verified_frolov.floats.drift import RoundedBox
from verified_frolov.floats.formats import exact_value
from verified_frolov.rounding.replay import Emulator


def sizes(k):
    return np.abs(true_point(vf.chebyshev_lattice(len(k)), k))


def outward_share(k, model):
    """The run reaches k in the smallest cube that rounds to the first half-width that does."""
    half_width = sum(last_and_first(k, model)) / 2 + NUDGE
    box = rounded_cube(half_width, len(k), model)
    assert Emulator(box).replay(k).is_reached
    return max((sizes(k) - half_width) / values(box.drift.outward))


def inward_share(k, model):
    """The run misses k in a cube that is only just smaller."""
    half_width = sum(last_and_first(k, model)) / 2 - NUDGE
    box = rounded_cube(half_width, len(k), model)
    assert not Emulator(box).replay(k).is_reached
    return min((half_width - sizes(k)) / values(box.drift.inward))


def point_share(k, model):
    box = rounded_cube(last_and_first(k, model)[1], len(k), model)
    computed = [exact_value(x) for x in Emulator(box).replay(k).point]
    return max(abs(computed - true_point(box.lattice, k)) / values(box.drift.point))


@pytest.mark.parametrize(
    ("k", "bits", "least"),
    [
        ((0, 97), 12, 0.5),
        ((-4, -2, 56, -97), 12, 0.4),
        ((-22, -38, 5270, -3683, -4025, -2792, 3421, 2250), 18, 0.23),
    ],
)
def test_the_outward_drift(k, bits, least):
    assert_holds_and_is_near([outward_share(k, vf.FloatModel(bits))], least)


@pytest.mark.parametrize(
    ("k", "bits", "least"),
    [
        ((-82916, 127902), 23, 0.24),
        ((8272, 6242, 10903, -7759), 19, 0.34),
        ((2207, 1132, 1434, 1108, 8867, 8014, 3100, -8657), 19, 0.18),
    ],
)
def test_the_inward_drift(k, bits, least):
    assert_holds_and_is_near([inward_share(k, vf.FloatModel(bits))], least)


@pytest.mark.parametrize(
    ("k", "bits", "least"),
    [
        ((1239, -184826), 23, 0.68),
        ((-8453, -6091, 11010, -7888), 19, 0.45),
        ((-138, -6035, 3374, -5578, 6854, 10156, -818, -7641), 19, 0.22),
    ],
)
def test_the_error_of_the_point(k, bits, least):
    assert_holds_and_is_near([point_share(k, vf.FloatModel(bits))], least)


@pytest.mark.parametrize("rounding", ["nearest", "zero", "up", "down"])
@pytest.mark.parametrize("is_fused_and_divides", [False, True])
def test_every_model_on_random_vectors(rounding, is_fused_and_divides):
    options = {"fma": is_fused_and_divides, "divide": is_fused_and_divides}
    model = vf.FloatModel("float16", rounding=rounding, **options)
    vectors = np.random.default_rng(0).integers(-40, 40, (8, 4)).tolist()
    shares = (f(k, model) for k in vectors for f in (outward_share, inward_share, point_share))
    assert_holds_and_is_near(shares, 0.09)


def test_a_program_s_own_bounds_move_the_shell():
    model = vf.FloatModel("float32", bounds=vf.Box("-7.9999", 10))
    box = RoundedBox(vf.Box([-9, -9], [9, 9]), model)
    assert Emulator(box).replay([10, 0]).is_reached  # the point (10, 10) is 1 outside
    assert not Emulator(box).replay([-8, 0]).is_reached  # and (-8, -8) is 1 inside
    assert_holds_and_is_near(1 / values(box.drift.outward + box.drift.inward), 0.999)


def test_a_bound_that_underflows():
    """The bound rounds to the least subnormal number, and its quotient by D to zero."""
    model = vf.FloatModel("float16", rounding="down")
    lower = model.format.smallest * Fraction(149, 100)
    box = RoundedBox(vf.Box([lower, 0], [2 * lower, 2 * lower]), model)
    assert Emulator(box).replay([0, 0]).is_reached
    assert_holds_and_is_near(lower / values(box.drift.outward), 0.6)
