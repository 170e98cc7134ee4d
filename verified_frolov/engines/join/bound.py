"""The join's error bound. engines/bounds.md derives it at more length.

All arithmetic here is rounded in the safe direction, in balls or by a step to the next double.
"""

import numpy as np
from flint import arb

from ...exact.balls import accumulated_roundoff, float_above, precision
from ..interface import Floats

_UNIT_ROUNDOFF = 2.0**-53


def up(values: Floats) -> Floats:
    """Step up to the next double, which is at least the exact result of one rounded operation."""
    return np.nextafter(values, np.inf)


def down(values: Floats) -> Floats:
    """Step down to the next double, which is at most the exact result of one rounded operation."""
    return np.nextafter(values, -np.inf)


def band(x_error: Floats, y_error: Floats) -> Floats:
    """How far x + y and x - y, summed exactly from the stored doubles, are from the point.

    The scan needs no further allowance for its own subtractions. Rounding is monotone and y is a
    double, so y > fl(b - x) proves y > b - x, and y < fl(b - x) proves y < b - x.
    """
    half = up(x_error + y_error)
    return np.concatenate([half, half])


def stored_error(
    outer: Floats, x_size: Floats, width: Floats, scale: Floats | None
) -> tuple[Floats, Floats]:
    """Return bounds on the error and on the size of a table's doubles, for each axis.

    The pairs passed a scan against bounds of size `outer`, with a band of `width` and with
    |x| <= x_size. So s = x +- y has |s| <= outer + u (outer + x_size) = reach, where u = 2^-53.
    Storing fl(s) adds u reach. Storing fl(fl(s) scale), where `scale` is within a relative 1.01 u
    of D, adds three such roundings: less than 4 u reach, and D < (1 + 2u) scale.
    """
    reach = up(outer + up(_UNIT_ROUNDOFF * up(outer + np.concatenate([x_size, x_size]))))
    if scale is None:
        return up(width + up(_UNIT_ROUNDOFF * reach)), reach
    factor = up(scale * (1 + 2 * _UNIT_ROUNDOFF))
    error = up(factor * up(width + up(4 * _UNIT_ROUNDOFF * reach)))
    return error, up(up(reach) * scale)


def product_error(reach: Floats, scale: Floats) -> tuple[Floats, Floats]:
    """Bound the error and the size of fl(k scale), for integers |k| <= reach.

    There are two roundings: that of `scale` itself, and that of the product.
    """
    size = up(reach * scale)
    return up(3 * _UNIT_ROUNDOFF * size), size


def trace_error(size: Floats, error: Floats, power: int) -> float:
    """Bound the error of the sum of a row's powers, from the entries' errors and from rounding."""
    with precision(64):
        roundoff = accumulated_roundoff(power + len(size))
        pairs = zip(map(arb, size.tolist()), map(arb, error.tolist()), strict=True)
        terms = (power * e * (s + e) ** (power - 1) + roundoff * s**power for s, e in pairs)
        return float_above(sum(terms, arb((1, -1000))))
