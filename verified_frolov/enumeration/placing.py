"""The conventions in which points are written, and the map from an engine's doubles to them.

That map, the placement, scales, shifts and clips each coordinate. `place` also bounds its error.
"""

import math
import sys
from typing import Any, NamedTuple

import numpy as np
from flint import arb
from numpy.typing import NDArray

from ..choices import COORDINATES, CUBES, ORDERS, convention_text
from ..engines.interface import Floats, Placement
from ..errors import InputError, LimitError, one_of
from ..exact.balls import float_above, precision
from ..exact.box import Box, in_dimension
from ..exact.real import Real, Sign, map_once, rational
from ..frames.frame import BaseFrame
from ..frames.plain_frame import PlainFrame
from ..lattices.base import Lattice
from ..lattices.chebyshev import ChebyshevLattice

_TARGETS = {name: Box(*map(str, ends)) for name, ends in CUBES.items()}
_FINEST = 1140  # bits: below the smallest subnormal double


class Convention(NamedTuple):
    """A way to write points: which `coordinates` are given, and in which `order` of the axes."""

    coordinates: str
    order: str

    def __str__(self) -> str:
        return convention_text(*self)

    @property
    def target(self) -> Box | None:
        """The box that the lattice's box is mapped onto."""
        return _TARGETS.get(self.coordinates)

    def axes(self, lattice: Lattice) -> NDArray[Any]:
        """For each column, the lattice's axis. Only a Chebyshev lattice has two orders."""
        primal = lattice.primal
        if self.order == "natural" and isinstance(primal, ChebyshevLattice):
            return primal.sigma.argsort()
        return np.arange(lattice.dim)


def conventions(box: Box, coordinates: str | None, order: str | None) -> list[Convention]:
    """List the conventions that agree with what the caller named, and that suit the box."""
    if coordinates is not None:
        one_of("coordinates", coordinates, COORDINATES)
    if order is not None:
        one_of("order", order, ORDERS)
    if (coordinates, order) == ("indices", "natural"):
        raise InputError("the order is that of the coordinates, and vectors k have only one")
    solid = all(map_once(lambda b, c: (c - b).sign() is Sign.POSITIVE, box.lower, box.upper))
    if coordinates in _TARGETS and not solid:
        raise InputError("a box with a side of no width cannot be mapped onto a cube")
    return [
        Convention(kind, way)
        for kind in COORDINATES
        for way in ORDERS
        if coordinates in (None, kind) and order in (None, way)
        if (kind, way) != ("indices", "natural") and (solid or kind not in _TARGETS)
    ]


class _Side(NamedTuple):
    """The bounds of one axis, and the range of doubles that coordinates are clipped to."""

    lower: arb
    upper: arb
    low: float
    high: float


def _side_of(double: float, bound: Real) -> Sign:
    """Return the sign of `double` minus `bound`, in exact arithmetic."""
    return (rational(*double.as_integer_ratio()) - bound).sign()


def _least_double_from(bound: Real) -> float:
    """The least double that is proved to be at least `bound`."""
    ball = bound.ball(_FINEST)
    above = float_above(ball)
    before = math.nextafter(above, -math.inf)
    if math.isfinite(before) and before in ball:  # the ball cannot tell, however narrow it is
        sign = _side_of(before, bound)
        if sign is Sign.ZERO or sign is Sign.POSITIVE:
            return before + 0.0
    return above


def _stand_in(b: Real, c: Real, above: float, below: float) -> float:
    """Pick the double to clip to when none is proved to lie in [b, c].

    It is a double that is not proved to lie outside, or else the nearest to the middle.
    """
    for double, bound in ((above, c), (below, b)):
        if math.isfinite(double) and _side_of(double, bound) is Sign.UNKNOWN:
            return double
    return float((b + c) / 2)


def _side(b: Real, c: Real) -> _Side:
    lower, upper = b.ball(_FINEST), c.ball(_FINEST)
    low, high = _least_double_from(b), 0.0 - _least_double_from(-c)
    if low > high:
        low = high = _stand_in(b, c, low, high)
    return _Side(lower, upper, low, high)


def place(frame: BaseFrame, error: Floats, target: Box | None) -> tuple[Placement, Floats]:
    """The placement of the points, and a bound on its error for each axis.

    The engine's doubles err by at most `error`. With a `target` the box is mapped onto that one.
    """
    if target is None and isinstance(frame, PlainFrame) and frame.is_sharp:
        # Nothing is scaled or shifted. Clipping moves a double towards the point, or else to a
        # double that is next to the bound.
        (low, high), (outer_low, outer_high) = frame.inner, frame.outer
        clip = Placement(np.ones(frame.dim), np.zeros(frame.dim), low + 0.0, high + 0.0)
        return clip, np.maximum(error, np.maximum(low - outer_low, outer_high - high))
    box, axes = frame.box, []
    goal = box if target is None else in_dimension(target, frame.dim)
    sides = map_once(_side, goal.lower, goal.upper)
    for i, (low, high) in enumerate(zip(*frame.bounds, strict=True)):
        stretch, offset = arb(1), arb(0)
        if target is not None:
            b, c, start, end = box.lower[i], box.upper[i], goal.lower[i], goal.upper[i]
            ratio = (end - start) / (c - b)
            stretch, offset = ratio.ball(256), ((start + end - ratio * (b + c)) / 2).ball(256)
        with precision(256):
            scale = frame.unit[i] * stretch
            reach = low.abs_upper().max(high.abs_upper())
            shift = scale * frame.origin[i] + offset
            axes.append(_axis(scale, shift, reach, arb(error[i]), sides[i]))
    columns = np.array(axes).T.copy()
    if not np.isfinite(columns).all():
        raise LimitError("the box is beyond the range of float64 coordinates")
    *placement, placed_error = columns
    return Placement(*placement), placed_error


def _axis(
    scale: arb, shift: arb, reach: arb, error: arb, side: _Side
) -> tuple[float, float, float, float, float]:
    """Place one axis, where |p| <= reach. Return the scale, shift, low, high and error bound."""
    factor, offset = float(scale), float(shift)
    lower, upper, low, high = side
    product = abs(factor) * (reach + error)
    if not product + abs(offset) < sys.float_info.max / 2:
        return factor, offset, low, high, math.inf
    inputs = abs(factor) * error + abs(scale - factor) * reach + abs(shift - offset)
    # The product is rounded, and may underflow; so is the sum, unless nothing is added.
    rounding = (product + (2 * product + abs(offset)) * (offset != 0)) / 2**53 + arb((1, -1074))
    # Clipping moves a double towards the point, or else to within this distance of it.
    clipping = (low - lower).max(upper - high)
    return factor, offset, low, high, float_above((inputs + rounding).max(clipping))
