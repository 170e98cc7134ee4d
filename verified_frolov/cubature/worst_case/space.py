"""The space of smoothness r on [0, 1], through its reproducing kernel K.

K(x, y) is the integral of t^(r-1) (t + y - x)^(r-1) / (r-1)!^2 from 0 to x (1 - y), for x <= y.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import comb, factorial, prod
from typing import Any

import numpy as np

from ...errors import InputError, whole_number

MAX_SMOOTHNESS = 4

Smoothness = int | Sequence[int]
Orders = tuple[int, ...]  # the smoothness of each axis


def checked_orders(r: object, dim: int) -> Orders:
    is_list = isinstance(r, Sequence) and not isinstance(r, str)
    given: Any = r if is_list or (isinstance(r, np.ndarray) and r.ndim) else [r] * dim
    if len(given) != dim:
        raise InputError(f"the smoothness r must be one number or {dim}, not {len(given)}")
    return tuple(whole_number("the smoothness r", own, 1, MAX_SMOOTHNESS) for own in given)


def over_axes(factor: Callable[[int], Fraction], orders: Orders) -> Fraction:
    return prod(map(factor, orders), start=Fraction(1))


def peak(r: int) -> Fraction:
    """The greatest value of the kernel, which is K(1/2, 1/2)."""
    return Fraction(1, 4 ** (2 * r - 1) * (2 * r - 1) * factorial(r - 1) ** 2)


def double_integral(r: int) -> Fraction:
    """The integral I of the kernel K over both variables.

    The integral over a single variable is R(x) = (x (1 - x))^r / (2r)!.
    """
    return Fraction(factorial(r) ** 2, factorial(2 * r) * factorial(2 * r + 1))


def coefficient(r: int, a: int) -> Fraction:
    """c_a, so that K(x, y) is the sum over a < r of c_a h_a(x) h_a(1 - y), for x <= y."""
    return Fraction((-1) ** a * comb(2 * r - 1, r + a), factorial(2 * r - 1))


def amplification(orders: Orders) -> Fraction:
    """The sum of the absolute coefficients of a product of kernels."""
    return over_axes(lambda r: Fraction(sum(abs(coefficient(r, a)) for a in range(r))), orders)


def coefficients(r: int) -> list[tuple[Fraction, int]]:
    """For each a, two factors of c_a/peak. Times h_a, they are at most 16 and 64."""
    shared = 4 ** (r - 1)
    return [(coefficient(r, a) / peak(r) / shared, shared) for a in range(r)]


def monomial(x: Any, rest: Any, r: int, a: int) -> Any:
    """The product h_a(x) = x^(r+a) (1 - x)^(r-1-a), where `rest` is 1 - x."""
    return x ** (r + a) * rest ** (r - 1 - a)
