"""The frame that changes nothing, for a box so tame that plain doubles describe it."""

import math
from typing import Any, NamedTuple

import numpy as np
from flint import arb
from numpy.typing import NDArray

from ..exact.balls import float_above, float_below
from ..exact.box import Box
from ..exact.real import Real, map_once
from ..lattices.base import Lattice
from .frame import BaseFrame

_MOST_BITS = 512  # of a bound's numerator and denominator, so that no double overflows


class Doubles(NamedTuple):
    """Two doubles that enclose a bound. They are equal if the bound is written as that double."""

    below: float
    above: float


def enclosing_doubles(bound: Real) -> Doubles:
    """For a rational bound, they are the nearest doubles on each side."""
    value = bound.rational
    if value is None or value.height_bits() > _MOST_BITS:
        ball = bound.ball()
        return Doubles(float_below(ball), float_above(ball))
    p, q = int(value.p), int(value.q)
    nearest = p / q
    a, b = nearest.as_integer_ratio()
    below = math.nextafter(nearest, -math.inf) if a * q > p * b else nearest
    return Doubles(below, math.nextafter(nearest, math.inf) if a * q < p * b else nearest)


class PlainFrame(BaseFrame):
    """Here k' = k and p' = p. Unlike the other frames, it costs next to nothing to set up.

    Attributes:
        outer, inner: Arrays of the lower and the upper bounds, rounded outward and inward.
        is_sharp: Whether `inner` holds the very nearest doubles within the box.
    """

    def __init__(self, lattice: Lattice, box: Box) -> None:
        self.lattice, self.box, self.dim = lattice, box, lattice.dim
        bounds = box.lower + box.upper
        ends = np.array(map_once(enclosing_doubles, bounds))
        below, above = ends.T.reshape(2, 2, self.dim)
        self.outer, self.inner = (below[0], above[1]), (above[0], below[1])
        self.is_sharp = all(
            b.rational is not None and b.rational.height_bits() <= _MOST_BITS for b in bounds
        )
        self.log_points = 0.0  # until the engine has found them

    @property
    def unit(self) -> list[arb]:
        return [arb(1)] * self.dim

    @property
    def origin(self) -> list[arb]:
        return [arb(0)] * self.dim

    @property
    def bounds(self) -> tuple[list[arb], list[arb]]:
        return [b.ball() for b in self.box.lower], [c.ball() for c in self.box.upper]

    @property
    def index_type(self) -> type:
        return np.int64

    def restore(self, vectors: NDArray[Any], kind: type = object) -> NDArray[Any]:
        return vectors.astype(kind, copy=False)
