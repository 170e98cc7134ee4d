"""The error of one term in the double sum of a worst-case error."""

from fractions import Fraction
from math import factorial, prod

import numpy as np
import pytest
from bounds.truth import assert_holds_and_is_near

from verified_frolov.cubature.worst_case import enclosure, space
from verified_frolov.engines.workers import Workers


def kernel_on_the_diagonal(x, r):
    """K(x, x), which is the integral of t^(2r - 2) / (r - 1)!^2 from 0 to x (1 - x)."""
    return (x * (1 - x)) ** (2 * r - 1) / ((2 * r - 1) * factorial(r - 1) ** 2)


def share(node, r, limbs):
    """The double sum of a single node with weight 1 is a single term."""
    unit_bits = enclosure.LIMB_BITS * limbs
    one = 2 ** (unit_bits + enclosure.GUARD_BITS)
    rounded = np.array([[int(x * one) for x in node]], object)
    with Workers(1) as workers:
        total = enclosure._double_sum(rounded, np.array([2**unit_bits], object), r, limbs, workers)
    true = prod(kernel_on_the_diagonal(x, r) / space.peak(r) for x in node) * 2**unit_bits
    return abs(Fraction(total, 2**unit_bits) - true) / enclosure.term_error(len(node), r, limbs)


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
