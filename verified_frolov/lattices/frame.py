"""An exact change of frame, after which a box is a rough cube near the origin.

A point p of the lattice is written p = unit * (p' + origin), axis by axis, where `unit` is a unit
of K and `origin` a lattice point. Then p' runs over the same lattice, and k = M (k' + k0).
"""

import math
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb, fmpz_mat
from numpy.typing import NDArray

from ..errors import LimitError
from ..exact.balls import floor, magnitude, precision, refine
from ..exact.integers import entries, transform
from ..exact.real import PROOF_BITS, Real
from .box import Box, is_centred, is_cube
from .chebyshev import point_balls, solve_generator
from .sizes import Logs, log_points
from .units import balancing_exponents, unit_matrix

# Bits kept after the binary point. Too few would cost time, never correctness.
_GUARD = 128


class Frame:
    """A box, and the frame chosen for it. Only `widths` and `log_points` are cheap to ask for."""

    def __init__(self, box: Box, *, unchanged: bool = False) -> None:
        self.box, self.dim, self._unchanged = box, len(box.lower), unchanged
        given = log_widths(box)
        self._exponents, self.widths = np.zeros(self.dim, np.int64), given
        if not unchanged:
            self._exponents, self.widths = balancing_exponents(given)
        self._stretch: int = math.ceil(np.abs(self.widths - given).max())
        self.log_points = float(log_points(self.widths))

    def share(self, points: int) -> float:
        """Roughly what part of the box's points these are."""
        return points / (1 << max(0, round(self.log_points)))

    @cached_property
    def _matrix(self) -> fmpz_mat | None:
        return unit_matrix(self._exponents) if self._exponents.any() else None

    @cached_property
    def _bits(self) -> int:
        """A precision that resolves the box in the new frame, before the origin is moved."""
        with precision(64):
            size = max(magnitude(bound.ball(0)) for bound in {*self.box.lower, *self.box.upper})
        return _GUARD + max(size, 0) + self._stretch

    @cached_property
    def unit(self) -> list[arb]:
        """The unit's coordinates, taken from M itself so that the two cannot disagree."""
        if self._matrix is None:
            return [arb(1)] * self.dim
        vector = [int(self._matrix[i, 0]) for i in range(self.dim)]
        bits = self._bits

        def attempt() -> list[arb] | None:
            balls = point_balls(vector)
            return balls if all(ball.rel_accuracy_bits() > bits for ball in balls) else None

        balls = refine(attempt, 2 * bits, PROOF_BITS)
        if balls is None:
            raise LimitError("the box is too thin: its widths differ by too many bits")
        return balls

    @cached_property
    def _divided(self) -> tuple[list[arb], list[arb]]:
        """The box over the unit. A negative coordinate of the unit swaps two bounds."""
        balls = {bound: bound.ball(self._bits) for bound in {*self.box.lower, *self.box.upper}}
        lower, upper = [], []
        with precision(self._bits):
            for b, c, factor in zip(self.box.lower, self.box.upper, self.unit, strict=True):
                low, high = (b, c) if factor > 0 else (c, b)
                lower.append(balls[low] / factor)
                upper.append(balls[high] / factor)
        return lower, upper

    @cached_property
    def _shift(self) -> list[int]:
        """k0: zero, unless the box is far from the origin for its size."""
        with precision(self._bits):
            sides = list(zip(*self._divided, strict=True))
            if self._unchanged or not any(abs(b + c) > 4 * (c - b) + 64 for b, c in sides):
                return [0] * self.dim
            centre = [((b + c) / 2).mid() for b, c in sides]
            return [floor((entry + 0.5).mid()) for entry in solve_generator(centre)]

    @cached_property
    def origin(self) -> list[arb]:
        with precision(self._bits):
            return point_balls(self._shift)

    @cached_property
    def bounds(self) -> tuple[list[arb], list[arb]]:
        """Enclosures of the lower and the upper bounds of p'."""
        lower, upper = self._divided
        with precision(self._bits):
            return (
                [b - o for b, o in zip(lower, self.origin, strict=True)],
                [c - o for c, o in zip(upper, self.origin, strict=True)],
            )

    @cached_property
    def is_cube(self) -> bool:
        """Whether the box of p' provably has the same bounds on every axis."""
        return self._matrix is None and not any(self._shift[1:]) and is_cube(self.box)

    @cached_property
    def is_centred(self) -> bool:
        return not any(self._shift) and is_centred(self.box)

    @cached_property
    def _map(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """M and M k0, in Python integers."""
        matrix = np.eye(self.dim, dtype=object) if self._matrix is None else entries(self._matrix)
        return matrix, matrix @ np.array(self._shift, object)

    @cached_property
    def index_type(self) -> type:
        """int64 if `restore` is sure not to overflow it for points of the box, else object."""
        with precision(64):
            hull = [b.union(c) for b, c in zip(*self.bounds, strict=True)]
            reach = [floor(entry.abs_upper()) + 1 for entry in solve_generator(hull)]
        matrix, offset = self._map
        largest = max(np.abs(matrix) @ np.array(reach, object) + np.abs(offset))
        return np.int64 if largest < 2**63 else object

    def restore(self, vectors: NDArray[Any], kind: type = object) -> NDArray[Any]:
        """The vectors k for the rows k'."""
        if self._matrix is not None:
            vectors = transform(vectors, self._map[0])
        vectors = vectors.astype(kind, copy=False)
        if any(self._shift):
            vectors = vectors + self._map[1].astype(kind)
        return vectors


def log_widths(box: Box) -> Logs:
    """log2 of the widths. One too small to matter beside the others is raised to a floor."""
    sides = list(zip(box.lower, box.upper, strict=True))
    widths = {(b, c): c - b for b, c in set(sides)}

    def log_width(width: Real, bits: int) -> float:
        ball = width.ball(bits + 8)
        with precision(64):
            return float((ball.abs_upper() + arb((1, -bits))).log_base(2))

    def logs(bits: int) -> Logs:
        values = {side: log_width(width, bits) for side, width in widths.items()}
        return np.array([values[side] for side in sides])

    rough = logs(64)
    return rough if rough.min() > -32 else logs(64 + math.ceil(np.maximum(rough, 0).sum()))
