"""Looking for proof that an integrand is not as its caller says, before a bound relies on that.

If f is in the space, then |f(x)| is at most its norm times the square root of K(x, x), for the
reproducing kernel K. That is zero on a face, and falls like h^(r - 1/2) at a distance h from it.
So one inequality tests the values on the faces, the derivatives across them, and the norm.
"""

import random
from collections.abc import Callable, Iterator
from math import factorial, prod
from typing import Any

from flint import acb, arb

from ...errors import InputError, SetupError
from ...exact.balls import power, precision
from ...exact.real import Real
from ...runtime.environment import call_user
from .space import Orders

Function = Callable[[list[arb]], Any]

_BITS = 256
_NEAR = 2.0**-48  # to a face; 1/2 minus this is still a double
_SCATTERED = 3  # points on each face, besides its centre


def _inner_points(dim: int) -> list[list[float]]:
    """The centre, and some points without symmetry, since an odd function is zero at the centre."""
    rng = random.Random(0)
    scattered = [[rng.randint(-400, 400) / 1024 for _ in range(dim)] for _ in range(_SCATTERED)]
    return [[0.0] * dim, *scattered]


def _beside_faces(dim: int, distance: float) -> Iterator[list[float]]:
    for point in _inner_points(dim):
        for axis in range(dim):
            for side in (-1, 1):
                yield [*point[:axis], side * (0.5 - distance), *point[axis + 1 :]]


def _largest_value(point: list[float], orders: Orders) -> arb:
    """The square root of K(x, x): the most that a function of norm 1 can be at this point."""
    diagonal = (
        power(0.25 - arb(x) * x, 2 * r - 1) / ((2 * r - 1) * factorial(r - 1) ** 2)
        for x, r in zip(point, orders, strict=True)
    )
    return prod(diagonal, start=arb(1)).sqrt()


def _excess(f: Function, point: list[float], orders: Orders, norm: arb) -> str | None:
    """The value of f at the point, in words, if it is proved too large."""
    with precision(_BITS):
        try:
            value = call_user(f, [arb(x) for x in point])
        except SetupError:
            raise
        except (ArithmeticError, ValueError):  # a formula may be 0/0 where f is only its limit
            return None
        # Other types are refused at the nodes. A ball that is nan compares as False.
        if isinstance(value, arb | acb | int):
            ball = arb(0) + value
            if abs(ball) > norm * _largest_value(point, orders):
                return f"it is {ball.str(3, radius=False)} at {point}"
    return None


def check_integrand(f: Function, orders: Orders, norm: Real) -> None:
    """Refuse an f that a few values prove not to have this smoothness and at most this norm."""
    dim, most = len(orders), max(orders)
    r = most if min(orders) == most else list(orders)
    across = "first derivative" if most == 2 else f"first {most - 1} derivatives"
    across = across if r == most else "first r - 1 derivatives"
    too_small = "the integrand's norm is larger than the one given"
    too_steep = f"for smoothness {r}, the integrand's {across} across each face must vanish"
    stages = [
        (_beside_faces(dim, 0.0), "the integrand must vanish on the faces of [-1/2, 1/2]^d"),
        (_inner_points(dim), f"{too_small}, or its smoothness is less than {r}"),
        (_beside_faces(dim, _NEAR), f"{too_steep}, or else {too_small}" if most > 1 else too_small),
    ]
    bound = norm.ball(_BITS)
    for points, complaint in stages:
        for point in points:
            if (excess := _excess(f, point, orders, bound)) is not None:
                raise InputError(f"{complaint}: {excess}")
