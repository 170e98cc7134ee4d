"""The region of an integral, and the map from the cube [-1/2, 1/2]^d onto the region.

Limits may be infinite, reversed or equal. The map includes a change of variables, after which an
integrand vanishes smoothly on the boundary.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..engines.interface import Floats
from ..errors import LimitError, concerning, excerpt
from ..exact.box import Box, in_dimension
from ..exact.convert import to_real
from ..exact.real import ONE, SEARCH_BITS, Real, Sign

MAX_ORDER = 12
_INFINITIES = "inf", "oo", "infinity"
NEAREST = 2.0**-100  # the least distance to an infinite face, so that no point is beyond 2^100

Limit = Real | float  # a float is infinite


def smoothed(near: Any, far: Any, order: int) -> tuple[Any, Any]:
    """The change of variables on [0, 1]: the distance of the image from an end, and the slope.

    The point is `near` from that end, and `far` from the other. The map is the polynomial whose
    derivative is a multiple of (t (1 - t))^order. Doubles, balls and exact numbers all work.
    """
    # A sum of positive terms, so that nothing cancels at the end.
    degree, ratio, terms = 2 * order + 1, near / far, 0 * near
    for j in range(degree, order, -1):
        terms = terms * ratio + math.comb(degree, j)
    bump = 0 * near + 1
    for _ in range(order):
        bump = bump * (near * far)
    return terms * bump * near, bump * (degree * math.comb(2 * order, order))


def unbounded(t: Any, s: Any, side: tuple[Limit, Limit]) -> tuple[Any, Any]:
    """The map of t = 1 - s in (0, 1) onto an infinite side, less its finite end; and the slope."""
    if isinstance(side[0], Real):
        return t / s, 1 / (s * s)
    if isinstance(side[1], Real):
        return -(s / t), 1 / (t * t)
    return (t / s - s / t) / 2, (1 / (s * s) + 1 / (t * t)) / 2


def _limit(side: str, value: object) -> Limit:
    text = excerpt(value).strip("' ").lower()
    if text.removeprefix("+" if text.startswith("+") else "-") in _INFINITIES:
        return -math.inf if text.startswith("-") else math.inf
    with concerning(f"{side} bound"):
        return to_real(value)


def _limits(side: str, values: object) -> list[Limit]:
    if isinstance(values, np.ndarray):
        return [_limit(side, value) for value in np.atleast_1d(values)]
    if isinstance(values, Sequence) and not isinstance(values, str | bytes | bytearray):
        return [_limit(side, value) for value in values]
    return [_limit(side, values)]


def _direction(a: Limit, b: Limit) -> int:
    """The sign of b - a."""
    if isinstance(a, float) or isinstance(b, float):
        a, b = (limit if isinstance(limit, float) else 0.0 for limit in (a, b))
        return (b > a) - (b < a)
    return {Sign.NEGATIVE: -1, Sign.ZERO: 0}.get((b - a).sign(SEARCH_BITS), 1)


class Region:
    """The region between the limits of an integral.

    Attributes:
        dim: The number of axes.
        factor: The exact volume of the finite axes, with a change of sign for each reversed axis.
        limits: The two limits of each axis, as they were given.
        sides: The same, with the smaller limit first.
        is_empty: Whether the two limits of some axis are equal.
    """

    def __init__(self, lower: object, upper: object, dim: int | None) -> None:
        starts, ends = _limits("lower", lower), _limits("upper", upper)
        shape = Box([0] * len(starts), [0] * len(ends))  # this checks the numbers of limits
        self.dim = len(in_dimension(shape, dim or len(shape.lower)).lower)
        self.factor, self.is_empty, sides = ONE, False, []
        self.limits = list(zip(*(s * (self.dim // len(s)) for s in (starts, ends)), strict=True))
        for a, b in self.limits:
            direction = _direction(a, b)
            is_finite = isinstance(a, Real) and isinstance(b, Real)
            self.factor *= b - a if is_finite else direction
            self.is_empty |= direction == 0
            sides.append((a, b) if direction >= 0 else (b, a))
        self.sides: list[tuple[Limit, Limit]] = sides
        self._lower, self._upper = np.array([list(map(float, side)) for side in sides]).T
        self._open = np.array([[isinstance(limit, float) for limit in side] for side in sides]).T
        ends_or_zero = np.where(self._open, 0.0, [self._lower, self._upper])
        with np.errstate(all="ignore"):
            self._widths = ends_or_zero[1] - ends_or_zero[0]
        if not np.isfinite(self._widths).all():
            raise LimitError("the box is beyond the range of doubles")
        self._anchors = ends_or_zero
        self._nearest = np.full(2 * self.dim, NEAREST)

    @property
    def is_infinite(self) -> bool:
        return any(isinstance(limit, float) for side in self.sides for limit in side)

    def place(self, nodes: Floats, order: int) -> tuple[Floats, Floats]:
        """The points for nodes in [-1/2, 1/2]^d, and the Jacobian over `factor`."""
        distance, slopes = smoothed(0.5 - np.abs(nodes), 0.5 + np.abs(nodes), order)
        reach, (lower, upper) = distance * self._widths, self._anchors
        points = np.where(nodes < 0, lower + reach, upper - reach)
        for axis in np.flatnonzero(self._open.any(axis=0)):
            # Only an infinite face is kept at a distance: a finite one may hold much of the mass.
            is_low, near = nodes[:, axis] < 0, distance[:, axis]
            is_infinite = np.where(is_low, *self._open[:, axis])
            near = np.where(is_infinite, np.maximum(near, NEAREST), near)
            t, s = np.where(is_low, near, 1 - near), np.where(is_low, 1 - near, near)
            offset, slope = unbounded(t, s, self.sides[axis])
            points[:, axis] = lower[axis] + upper[axis] + offset
            slopes[:, axis] *= slope
        # Strictly inside, since an integrand may be singular on a face.
        inner = np.nextafter(self._lower, self._upper), np.nextafter(self._upper, self._lower)
        return np.clip(points, *inner), slopes.prod(axis=1)

    def held_back(self, order: int) -> Floats:
        """For each face, lower ones first, the depth within which all nodes go to one point."""
        depth = (self._nearest / math.comb(2 * order + 1, order)) ** (1 / (order + 1))
        return np.where(self._open.ravel(), depth, 0.0)

    def reach(self, points: Floats) -> Floats:
        """For each infinite limit, how far out each point lies towards it."""
        offsets = points - self._anchors.sum(axis=0)
        return np.hstack([-offsets[:, self._open[0]], offsets[:, self._open[1]]])

    def at_face(self, points: Floats) -> NDArray[np.bool_]:
        """Which points doubles can hardly tell from a face."""
        lower, upper = self._anchors
        low = np.where(self._open[0], upper - 0.25 / NEAREST, lower + 4 * np.spacing(abs(lower)))
        high = np.where(self._open[1], lower + 0.25 / NEAREST, upper - 4 * np.spacing(abs(upper)))
        return np.asarray(((points < low) | (points > high)).any(axis=1))
