"""The frame for the recursive engines: B = A_n, and the unit is a unit of K."""

from collections.abc import Sequence

import numpy as np
from flint import arb, arb_mat, fmpz_mat

from ..errors import LimitError
from ..exact.balls import refine
from ..exact.box import Box, is_centred, is_cube
from ..exact.real import PROOF_BITS
from ..lattices.base import Lattice
from ..lattices.chebyshev import point_balls, solve_generator
from ..lattices.symmetries import unit_matrix
from ..runtime.locks import cached_property
from .estimates import balancing_exponents
from .frame import Frame

# A box nearer than this is not moved, and keeps its symmetry. Either way is exact.
_FAR_WIDTHS, _FAR_DISTANCE = 4, 64


class UnitFrame(Frame):
    """A frame for a Chebyshev lattice or its dual, which changes the box only where that helps.

    If `centre` is given, that vector becomes the origin k0 and the axes are not scaled.
    """

    def __init__(self, lattice: Lattice, box: Box, centre: Sequence[int] | None = None) -> None:
        super().__init__(lattice, box)
        self._exponents, self.widths = np.zeros(self.dim, np.int64), self._given
        if centre is None:
            self._exponents, self.widths = balancing_exponents(self._given)
        else:
            self.shift = list(centre)
        self.scaled = bool(self._exponents.any())

    @cached_property
    def _matrix(self) -> fmpz_mat | None:
        return unit_matrix(self._exponents) if self.scaled else None

    @cached_property
    def _factors(self) -> list[arb]:
        """The unit's coordinates, read from the matrix M so that the two cannot disagree."""
        if self._matrix is None:
            return [arb(1)] * self.dim
        vector = [int(self._matrix[i, 0]) for i in range(self.dim)]

        def attempt() -> list[arb] | None:
            balls = point_balls(vector)
            return balls if all(ball.rel_accuracy_bits() > self.bits for ball in balls) else None

        balls = refine(attempt, 2 * self.bits, PROOF_BITS)
        if balls is None:
            raise LimitError("the box is too thin: its widths differ by too many bits")
        return balls

    @property
    def basis(self) -> arb_mat:
        return self._primal.generator_arb(2 * self.bits)

    def _forward(self, k: Sequence[int]) -> list[arb]:
        return point_balls(k)

    def solve(self, point: Sequence[arb]) -> list[arb]:
        return solve_generator(point)

    def _is_far(self, lower: list[arb], upper: list[arb]) -> bool:
        sides = zip(lower, upper, strict=True)
        return any(abs(b + c) > _FAR_WIDTHS * (c - b) + _FAR_DISTANCE for b, c in sides)

    @cached_property
    def is_cube(self) -> bool:
        """Whether the box of p' provably has the same bounds on every axis."""
        return self._matrix is None and not any(self.shift[1:]) and is_cube(self._primal_box)

    @cached_property
    def is_centred(self) -> bool:
        return not any(self.shift) and is_centred(self._primal_box)
