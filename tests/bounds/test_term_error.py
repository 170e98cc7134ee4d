"""The error of one term in the double sum of a worst-case error."""

from fractions import Fraction
from math import factorial, prod

import numpy as np
import pytest
from bounds.truth import assert_holds_and_is_near

from verified_frolov.cubature.worst_case import dominance, pairs, space
from verified_frolov.cubature.worst_case.limbs import ONE, exact_weights, from_integers
from verified_frolov.engines.workers import Workers
from verified_frolov.exact.balls import fraction
from verified_frolov.exact.real import rational


def kernel_on_the_diagonal(x, r):
    """K(x, x), which is the integral of t^(2r - 2) / (r - 1)!^2 from 0 to x (1 - x)."""
    return (x * (1 - x)) ** (2 * r - 1) / ((2 * r - 1) * factorial(r - 1) ** 2)


def share(node, r, limbs):
    """The double sum of a single node with weight 1 is a single term."""
    unit_bits = pairs.LIMB_BITS * limbs
    one = 2 ** (unit_bits + pairs.GUARD_BITS)
    rounded = np.array([[int(x * one) for x in node]], object)
    with Workers(1) as workers:
        total = pairs._double_sum(
            rounded, np.array([2**unit_bits], object), (r,) * len(node), limbs, workers
        )
    true = prod(kernel_on_the_diagonal(x, r) / space.peak(r) for x in node) * 2**unit_bits
    return abs(Fraction(total, 2**unit_bits) - true) / pairs.term_error(len(node), r, limbs)


@pytest.mark.parametrize("limbs", [1, 3])
@pytest.mark.parametrize(("r", "least"), [(1, 0.024), (2, 0.016), (3, 0.013), (4, 0.086)])
def test_one_axis(r, least, limbs):
    """Near 0 a factor g is at its largest, and multiplies the rounding error of its partner f."""
    nodes = ([Fraction(n, 1009)] for n in [*range(1, 20), *range(990, 1009)])
    assert_holds_and_is_near((share(node, r, limbs) for node in nodes), least)


def test_the_errors_of_many_axes_add_up():
    """Near the centre each axis's kernel is almost 1, so it passes on the errors of the others."""
    nodes = ([Fraction(1, 2) + Fraction(n, 100003)] * 64 for n in range(1, 6))
    assert_holds_and_is_near((share(node, 4, 1) for node in nodes), 0.006)


def dominance_shares(t, r, limbs):
    """One node of weight 1, which is two units from its rounded place: the share of each radius."""
    rounded = np.array([[int(t * ONE**limbs)]], object)
    x = Fraction(rounded.item() + 2, ONE**limbs)
    given = from_integers(rounded, limbs), exact_weights([rational(1)], 1, limbs)
    with Workers(1) as workers:
        balls = dominance.sums(lambda _: given, (r,), limbs, workers)
    true = (x * (1 - x)) ** r / factorial(2 * r), kernel_on_the_diagonal(x, r)
    return [
        abs(fraction(b.mid()) - t) / fraction(b.rad()) for b, t in zip(balls, true, strict=True)
    ]


@pytest.mark.parametrize(("r", "single", "double"), [(1, 0.25, 0.16), (2, 0.04, 0.004)])
def test_the_products_of_the_dominance_sums(r, single, double):
    shares = np.array([dominance_shares(Fraction(n, 1009), r, 2) for n in range(1, 1009, 9)])
    assert_holds_and_is_near(shares[:, 0], single)
    assert_holds_and_is_near(shares[:, 1], double)
