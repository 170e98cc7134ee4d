"""The gap below which an algebraic number must be zero, on numbers that are nearly that small.

The gap is a number of bits, so a share here is the ratio of two logarithms.
"""

import pytest
from bounds.truth import assert_holds_and_is_near
from flint import arb, ctx

from verified_frolov.exact.parser import parse


def convergents(text):
    """The best rational approximations p/q of a number, from its continued fraction."""
    with ctx.workprec(2000):
        rest, (p, q), (last_p, last_q), found = parse(text).ball(2000), (1, 0), (0, 1), []
        for _ in range(60):
            whole = int(rest.floor().unique_fmpz())
            p, q, last_p, last_q = whole * p + last_p, whole * q + last_q, p, q
            rest = 1 / (rest - whole)
            found.append((p, q))
    return found


def share(text):
    number = parse(text)
    return -float(abs(number.ball(4000)).log() / arb(2).log()) / number._height.gap_bits()


@pytest.mark.parametrize(
    ("number", "least"),
    [
        ("sqrt(2)", 0.99),
        ("sqrt(2/3)", 0.98),
        ("1/sqrt(7)", 0.98),
        ("root(x^2-x-1; 2)", 0.98),
        ("cos(pi/5)", 0.39),
    ],
)
def test_a_number_less_its_best_approximations(number, least):
    shares = (share(f"{number} - {p}/{q}") for p, q in convergents(number)[1:])
    assert_holds_and_is_near(shares, least)


@pytest.mark.parametrize(
    ("text", "least"),
    [
        ("(sqrt(2) - 1)^100", 0.63),
        ("(sqrt(2) - 1)^50 * (sqrt(2) - 1)^51", 0.63),
        ("1 / (sqrt(3) + 1)^100", 0.72),
        ("root(x^2-1023x+1; 1)^20", 0.99),
        ("sqrt(2) / 2^200", 0.98),
        ("1 / sqrt(2^200 + 1)", 0.98),
        ("sqrt(2^200 + 1) - 2^100", 0.99),
        ("(2^300 + 1)^(1/3) - 2^100", 0.98),
        # A second difference cancels twice, which only a field of degree above 2 allows.
        ("sqrt(2^200 + 1) + sqrt(2^200 - 1) - 2^101", 0.97),
        ("cos(pi * 50/101)^40", 0.05),
    ],
)
def test_a_number_that_is_tiny_by_construction(text, least):
    assert_holds_and_is_near([share(text)], least)
