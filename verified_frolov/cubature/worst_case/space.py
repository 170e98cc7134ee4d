"""The space of smoothness r on [0, 1], through its reproducing kernel K.

K(x, y) is the integral of t^(r-1) (t + y - x)^(r-1) / (r-1)!^2 from 0 to x (1 - y), for x <= y.
"""

from fractions import Fraction
from math import comb, factorial
from typing import Any

MAX_SMOOTHNESS = 4


def peak(r: int) -> Fraction:
    """The greatest value of the kernel, which is K(1/2, 1/2)."""
    return Fraction(1, 4 ** (2 * r - 1) * (2 * r - 1) * factorial(r - 1) ** 2)


def double_integral(r: int) -> Fraction:
    """The integral I of the kernel K over both variables.

    The integral over a single variable is R(x) = (x (1 - x))^r / (2r)!.
    """
    return Fraction(factorial(r) ** 2, factorial(2 * r) * factorial(2 * r + 1))


def coefficients(r: int) -> list[tuple[Fraction, int]]:
    """c_a and c', so that K(x, y)/peak is the sum of c_a h_a(x) c' h_a(1 - y), for x <= y.

    The factor is shared between the two so that the first product is below 16, and c' at most 64.
    """
    shared = 4 ** (r - 1)
    return [
        (
            Fraction((-1) ** a * comb(2 * r - 1, r + a), factorial(2 * r - 1)) / peak(r) / shared,
            shared,
        )
        for a in range(r)
    ]


def monomial(x: Any, rest: Any, r: int, a: int) -> Any:
    """The product h_a(x) = x^(r+a) (1 - x)^(r-1-a), where `rest` is 1 - x."""
    return x ** (r + a) * rest ** (r - 1 - a)
