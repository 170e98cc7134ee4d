"""The two bounds on roundoff that the others are built from, on sums that attain them."""

from fractions import Fraction

import pytest
from bounds.truth import UNIT_ROUNDOFF, assert_holds_and_is_near, value
from flint import arb

from verified_frolov.exact.balls import accumulated_roundoff, dot_product_error, precision


def sum_in_order(terms):
    """Python's own `sum` compensates for its roundings."""
    total = 0.0
    for term in terms:
        total += term
    return total


@pytest.mark.parametrize("additions", [1, 2, 10, 1000])
def test_accumulated_roundoff(additions):
    """Each small term is half a last place of the total, and is lost."""
    terms = [1.0] + [UNIT_ROUNDOFF] * additions
    exact = sum(map(Fraction, terms))
    with precision(128):
        allowed = value(accumulated_roundoff(additions)) * exact
    assert_holds_and_is_near([abs(Fraction(sum_in_order(terms)) - exact) / allowed], 0.999)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("row_error", [0, 2.0**-52, 2.0**-30])
def test_dot_product_error(sign, row_error):
    """Every addition loses half a last place, and the row's own error has the same sign."""
    k = [2**10, 2**3, 2**20, 1]
    rounded = [
        sign * term / entry for term, entry in zip([1] + [UNIT_ROUNDOFF] * 3, k, strict=True)
    ]
    computed = sum_in_order(a * entry for a, entry in zip(rounded, k, strict=True))
    with precision(200):
        exact = [a * (1 + arb(row_error)) for a in rounded]
        allowed = value(dot_product_error(exact, rounded, k, accumulated_roundoff(3)))
    true = sum(value(a) * entry for a, entry in zip(exact, k, strict=True))
    assert_holds_and_is_near([abs(Fraction(computed) - true) / allowed], 0.999)
