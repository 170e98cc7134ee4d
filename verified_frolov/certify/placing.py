"""From an engine's doubles, in its frame, to coordinates in the user's box."""

import math
import sys

import numpy as np
from flint import arb

from ..engines.base import Floats, Placement
from ..errors import LimitError
from ..exact.balls import float_above, float_below, precision
from ..lattices.box import Box, in_dimension
from ..lattices.frame import Frame

_FINEST = 1140  # bits: below the smallest subnormal double


def place(frame: Frame, error: Floats, target: Box | None) -> tuple[Placement, Floats]:
    """The placement of the points, and a bound on its error for each axis.

    The engine's doubles err by at most `error`. With a `target` the box is mapped onto that one.
    """
    box, axes = frame.box, []
    goal = box if target is None else in_dimension(target, frame.dim)
    balls = {bound: bound.ball(_FINEST) for bound in {*goal.lower, *goal.upper}}
    for i, (low, high) in enumerate(zip(*frame.bounds, strict=True)):
        stretch, offset = arb(1), arb(0)
        if target is not None:
            b, c, start, end = box.lower[i], box.upper[i], goal.lower[i], goal.upper[i]
            ratio = (end - start) / (c - b)
            stretch, offset = ratio.ball(256), ((start + end - ratio * (b + c)) / 2).ball(256)
        with precision(256):
            scale = frame.unit[i] * stretch
            reach = low.abs_upper().max(high.abs_upper())
            sides = balls[goal.lower[i]], balls[goal.upper[i]]
            axes.append(
                _axis(scale, scale * frame.origin[i] + offset, reach, arb(error[i]), *sides)
            )
    columns = np.array(axes).T.copy()
    if not np.isfinite(columns).all():
        raise LimitError("the box is beyond the range of float64 coordinates")
    return Placement(*columns[:4]), columns[4]


def _axis(
    scale: arb, shift: arb, reach: arb, error: arb, lower: arb, upper: arb
) -> tuple[float, float, float, float, float]:
    """Doubles for p * scale + shift where |p| <= reach, the clipping range, and the error."""
    factor, offset = float(scale), float(shift)
    low, high = float_above(lower), float_below(upper)
    if low > high:  # the side holds no double
        low = high = float((lower + upper) / 2)
    product = abs(factor) * (reach + error)
    if not product + abs(offset) < sys.float_info.max / 2:
        return factor, offset, low, high, math.inf
    inputs = abs(factor) * error + abs(scale - factor) * reach + abs(shift - offset)
    # The product is rounded, and may underflow; so is the sum, unless nothing is added.
    rounding = (product + (2 * product + abs(offset)) * (offset != 0)) / 2**53 + arb((1, -1074))
    # Clipping moves a double towards the point, or else to within this distance of it.
    clipping = (low - lower).max(upper - high)
    return factor, offset, low, high, float_above((inputs + rounding).max(clipping))
