"""An exact change of frame, after which a box is a rough cube near the origin.

A point is written p = unit * (p' + origin), axis by axis. Here p' = B k' and origin = B k0 for the
frame's basis B, and the point's vector is k = M (k' + k0) for a unimodular matrix M.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import arb, arb_mat, fmpz_mat
from numpy.typing import NDArray

from ..errors import UndecidedError
from ..exact.balls import floor, magnitude, precision
from ..exact.box import Box, leaves_out, opening_of
from ..exact.field import entries, transform
from ..exact.real import Real, Sign, map_once
from ..lattices.base import DualLattice, Lattice
from ..runtime.locks import cached_property
from .estimates import Logs, log_widths

# Bits kept after the binary point. Too few would cost time, never correctness.
_GUARD = 128


class BaseFrame(ABC):
    """What is needed to read an engine's results: the box, and the way back to its k and p."""

    lattice: Lattice
    box: Box
    dim: int
    log_points: float  # log2 of about how many points the box holds

    @property
    @abstractmethod
    def unit(self) -> list[arb]:
        """The factor on each axis that takes the frame's coordinates back to the caller's."""

    @property
    @abstractmethod
    def origin(self) -> list[arb]:
        """The point B k0, to which the frame moves the origin."""

    @property
    @abstractmethod
    def bounds(self) -> tuple[list[arb], list[arb]]:
        """Enclosures of the lower and the upper bounds of p'."""

    @property
    @abstractmethod
    def index_type(self) -> type:
        """int64 if `restore` is sure not to overflow it for points of the box, else object."""

    @abstractmethod
    def restore(self, vectors: NDArray[Any], kind: type = object) -> NDArray[Any]:
        """Map each row k' of the frame back to its vector k = M (k' + k0), with dtype `kind`."""


class Frame(BaseFrame):
    """A box, and the frame chosen for it. Only `widths` and `log_points` are cheap to ask for.

    A dual lattice is handled in its primal one, with the box scaled to match.
    """

    widths: Logs  # log2 of the widths of the box in the new frame

    def __init__(self, lattice: Lattice, box: Box) -> None:
        self.lattice, self.box, self.dim = lattice, box, lattice.dim
        self._dual = lattice if isinstance(lattice, DualLattice) else None
        self._primal = lattice.primal
        self._primal_box = _times(box, self._dual.divisors) if self._dual else box
        self._given = log_widths(self._primal_box, self._primal.log_unit)
        self.log_points = float(self._given.sum()) - self._primal.log_determinant

    @property
    @abstractmethod
    def _matrix(self) -> fmpz_mat | None:
        """The unimodular matrix M for the primal lattice, or None if M is the identity."""

    @property
    @abstractmethod
    def _factors(self) -> list[arb]:
        """The factor by which each axis of the primal lattice is divided."""

    @property
    @abstractmethod
    def basis(self) -> arb_mat:
        """The frame's basis B, whose columns generate the lattice in the new coordinates."""

    @abstractmethod
    def _forward(self, k: Sequence[int]) -> list[arb]:
        """Enclosures of the coordinates of the point B k, at the working precision."""

    @abstractmethod
    def solve(self, point: Sequence[arb]) -> list[arb]:
        """B^-1 times a point, at the working precision."""

    def _is_far(self, lower: list[arb], upper: list[arb]) -> bool:
        """Whether the box is so far from the origin that the origin should be moved."""
        return True

    @cached_property
    def bits(self) -> int:
        """A precision that resolves the box in the new frame, before the origin is moved."""
        box = self._primal_box
        with precision(64):
            size = max(map_once(lambda bound: magnitude(bound.ball(0)), box.lower + box.upper))
        stretch: int = math.ceil(np.abs(self.widths - self._given).max())
        # The more points there are, the nearer one comes to a face.
        return _GUARD + max(size, 0) + stretch + max(0, math.ceil(self.log_points))

    @cached_property
    def unit(self) -> list[arb]:
        if self._dual is None:
            return self._factors
        # The divisors' product is an integer, so none is below the inverse of the others'.
        with precision(64):
            spare = sum(max(0, magnitude(divisor.ball(0))) for divisor in self._dual.divisors)
        divisors = [divisor.ball(self.bits + spare) for divisor in self._dual.divisors]
        with precision(self.bits):
            return [f / divisor for f, divisor in zip(self._factors, divisors, strict=True)]

    @cached_property
    def _divided(self) -> tuple[list[arb], list[arb]]:
        """The lower and upper bounds divided by the unit. A negative factor swaps two bounds."""
        box = self._primal_box
        balls = map_once(lambda bound: bound.ball(self.bits), box.lower + box.upper)
        lower, upper = [], []
        with precision(self.bits):
            for b, c, factor in zip(
                balls[: self.dim], balls[self.dim :], self._factors, strict=True
            ):
                low, high = (b, c) if factor > 0 else (c, b)
                lower.append(low / factor)
                upper.append(high / factor)
        return lower, upper

    @cached_property
    def shift(self) -> list[int]:
        """The vector k0 of a lattice point near the box's centre, which becomes the origin."""
        with precision(self.bits):
            if not self._is_far(*self._divided):
                return [0] * self.dim
            centre = [((b + c) / 2).mid() for b, c in zip(*self._divided, strict=True)]
            return [floor((entry + 0.5).mid()) for entry in self.solve(centre)]

    @cached_property
    def origin(self) -> list[arb]:
        with precision(self.bits):
            return self._forward(self.shift)

    @cached_property
    def bounds(self) -> tuple[list[arb], list[arb]]:
        lower, upper = self._divided
        with precision(self.bits):
            return (
                [b - o for b, o in zip(lower, self.origin, strict=True)],
                [c - o for c, o in zip(upper, self.origin, strict=True)],
            )

    @cached_property
    def reach(self) -> list[int]:
        """Bounds on the size of the entries of k', for the points of the box."""
        with precision(_GUARD):
            hull = [b.union(c) for b, c in zip(*self.bounds, strict=True)]
            return [floor(entry.abs_upper()) for entry in self.solve(hull)]

    @cached_property
    def _map(self) -> tuple[NDArray[Any] | None, NDArray[Any]]:
        """The matrix M (None for the identity) and the offset M k0, in Python integers."""
        matrix, shift = self._matrix, np.array(self.shift, object)
        if self._dual is not None:
            matrix = self._dual.from_primal if matrix is None else self._dual.from_primal * matrix
        return (None, shift) if matrix is None else (entries(matrix), entries(matrix) @ shift)

    @cached_property
    def index_type(self) -> type:
        (matrix, offset), reach = self._map, np.array(self.reach, object)
        if matrix is not None:
            reach = np.abs(matrix) @ reach
        largest = max(reach + np.abs(offset))
        return np.int64 if largest < 2**63 else object

    def restore(self, vectors: NDArray[Any], kind: type = object) -> NDArray[Any]:
        matrix, offset = self._map
        if matrix is not None:
            vectors = transform(vectors, matrix)
        vectors = vectors.astype(kind, copy=False)
        return vectors + offset.astype(kind) if any(offset) else vectors


def _times(box: Box, factors: Sequence[Real]) -> Box:
    """The image of a box when each axis is multiplied by its factor, which may be negative."""
    if any(factor.sign() is Sign.UNKNOWN for factor in factors):
        raise UndecidedError("the sign of p' at a root is undecided")
    lower, upper, openings = [], [], []
    for axis, (b, c, factor) in enumerate(zip(box.lower, box.upper, factors, strict=True)):
        ends = [(b, leaves_out(box, axis, upper=False)), (c, leaves_out(box, axis, upper=True))]
        (low, low_out), (high, high_out) = ends if factor.sign() is Sign.POSITIVE else ends[::-1]
        lower.append(low * factor)
        upper.append(high * factor)
        openings.append(opening_of(lower=low_out, upper=high_out))
    return Box(lower, upper, open=openings)
