"""The frame for any lattice: the box is scaled to about [-1, 1]^d, and B is reduced by LLL."""

import math
from collections.abc import Sequence

import numpy as np
from flint import arb, arb_mat, fmpz_mat
from numpy.typing import NDArray

from ..errors import LimitError
from ..exact.balls import floor, magnitude, precision, refine
from ..exact.box import Box, is_centred
from ..exact.real import PROOF_BITS
from ..lattices.base import Lattice, floats
from ..runtime.locks import cached_property
from .estimates import padded
from .frame import Frame


class ReducedFrame(Frame):
    """A frame whose basis B is LLL-reduced for the shape of the box.

    The shortest basis vector comes last, because the innermost loop runs along that vector.
    """

    def __init__(self, lattice: Lattice, box: Box) -> None:
        super().__init__(lattice, box)
        self._logs = padded(self._given - self._primal.log_unit) + self._primal.log_unit - 1
        self.widths = self._given - self._logs

    @cached_property
    def _factors(self) -> list[arb]:
        with precision(64):
            return [(arb(2) ** float(log)).mid() for log in self._logs]

    def _scaled(self, matrix: fmpz_mat | None, accuracy: int) -> list[list[arb]]:
        """T M with its rows divided by the factors, each entry to within 2^-accuracy."""
        columns = np.eye(self.dim, dtype=int) if matrix is None else matrix.transpose()

        def attempt() -> list[list[arb]] | None:
            points = [self._primal.point_balls([int(e) for e in k]) for k in columns.tolist()]
            rows = [
                [point[i] / factor for point in points] for i, factor in enumerate(self._factors)
            ]
            return rows if all(e.rad() < arb((1, -accuracy)) for row in rows for e in row) else None

        rows = refine(attempt, accuracy + 64, PROOF_BITS)
        if rows is None:
            raise LimitError("the box is too thin: its widths differ by too many bits")
        return rows

    @cached_property
    def _matrix(self) -> fmpz_mat:
        generator = self._primal.generator_arb().transpose().tolist()
        with precision(64):
            # Hadamard's bound on T^-1 bounds M, which must not blow up the rounding.
            spare = sum(max(0, *map(magnitude, column)) + 3 for column in generator)
        spare += max(0, math.ceil(-self._primal.log_determinant))
        bits = 64 + spare + max(0, math.ceil(self._logs.max()))
        rows = self._scaled(None, bits)
        with precision(PROOF_BITS):
            rounded = fmpz_mat([[floor((e.mid() * 2**bits).mid()) for e in row] for row in rows])
        _, change = rounded.transpose().lll(True)  # True asks for the change of basis too
        if abs(change.det()) != 1:
            raise ArithmeticError("LLL returned a matrix that is not unimodular")
        return fmpz_mat(change.tolist()[::-1]).transpose()

    @cached_property
    def basis(self) -> arb_mat:
        # Its entries are about 2^-(log_points/d), and k0 is up to 2^bits times the inverse of that.
        return arb_mat(self._scaled(self._matrix, self.bits + max(0, math.ceil(self.log_points))))

    @cached_property
    def _inverse(self) -> arb_mat:
        with precision(self.bits):
            return self.basis.inv()

    @cached_property
    def triangulation(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Q and lower triangular R with Q B = R h for the cube's half-width h, in plain doubles."""
        _, half_width = self.cube
        basis = floats(self.basis.entries()).reshape(self.dim, -1) / float(half_width)
        q, r = np.linalg.qr(basis[:, ::-1])
        signs = np.where(np.diag(r) < 0, -1.0, 1.0)[:, None]
        return (signs * q.T)[::-1].copy(), (signs * r)[::-1, ::-1].copy()

    def _forward(self, k: Sequence[int]) -> list[arb]:
        return (self.basis * arb_mat([[entry] for entry in k])).entries()

    def solve(self, point: Sequence[arb]) -> list[arb]:
        return (self._inverse * arb_mat([[entry] for entry in point])).entries()

    @cached_property
    def is_centred(self) -> bool:
        """Whether negating k' is proved to map the box onto itself."""
        return is_centred(self._primal_box) and not any(self.shift)

    @cached_property
    def cube(self) -> tuple[list[arb], arb]:
        """The exact centre and half-width of a cube that holds the box of p'."""
        with precision(128):
            centre = [((b + c) / 2).mid() for b, c in zip(*self.bounds, strict=True)]
            sides = (
                abs(side[i] - centre[i]).upper() for side in self.bounds for i in range(self.dim)
            )
            return centre, max(arb(1), *sides)  # exact balls compare safely
