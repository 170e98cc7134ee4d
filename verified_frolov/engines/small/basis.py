"""The basis from which the search starts. It is found once for each lattice."""

from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from ...errors import LimitError
from ...exact.field import entries
from ...frames.reduced_frame import ReducedFrame
from ...lattices.base import Lattice
from ..interface import Floats

RANGE = 2.0**200  # lengths stay within this factor of 1, so that nothing overflows or underflows


class ShortBasis(NamedTuple):
    """A basis with one vector to a row. The search gives each point by its *entries* in it."""

    vectors: NDArray[np.object_]  # the vectors k
    points: Floats  # their coordinates, each within a last place

    def restore(self, rows: Floats) -> NDArray[Any]:
        """The vectors k with these entries: int64, or Python ints if they might not fit."""
        largest = int(np.abs(rows).max(initial=1)) * np.abs(self.vectors).sum(axis=0).max()
        if largest < 2**53:  # then doubles are exact, and their products are much faster
            return np.asarray(rows @ self.vectors.astype(float), np.int64)
        vectors: NDArray[Any] = rows.astype(np.int64).astype(object) @ self.vectors
        return vectors.astype(np.int64) if np.abs(vectors).max(initial=0) < 2**63 else vectors

    def error(self, reach: Floats) -> Floats:
        """For each axis, the error of `rows @ points` if no entry is larger than its `reach`.

        A coordinate of the basis is off by two roundings, a sum adds d, and one more pays for
        computing this bound.
        """
        bound: Floats = (len(reach) + 3) * 2.0**-53 * (reach @ np.abs(self.points))
        return bound


def _with_points(lattice: Lattice, vectors: NDArray[np.object_]) -> ShortBasis:
    if abs(fmpz_mat(vectors.tolist()).det()) != 1:
        raise ArithmeticError("LLL returned a matrix that is not unimodular")
    points = np.array([lattice.rounded_point(k) for k in vectors.tolist()])
    if not 1 / RANGE < np.abs(points).min() <= np.abs(points).max() < RANGE:
        raise LimitError("this lattice's vectors are too long or too short for doubles")
    return ShortBasis(vectors, points)


@lru_cache(maxsize=64)
def short_basis(lattice: Lattice) -> ShortBasis:
    """A basis that is reduced for a cube, with the shortest vector first."""
    frame = ReducedFrame(lattice, lattice.cube(1))
    images = frame.restore(np.eye(lattice.dim + 1, lattice.dim, dtype=int))
    return _with_points(lattice, (images[:-1] - images[-1])[::-1])


@lru_cache(maxsize=64)
def trace_basis(lattice: Lattice) -> tuple[ShortBasis, Fraction]:
    """A reduced basis of the elements of trace 0, then an element of the least positive trace.

    That trace is returned too. LLL finds the basis, once the trace is a heavy further coordinate.
    """
    short = short_basis(lattice)
    traces = np.array(lattice.trace(short.vectors), object)
    whole = traces * np.lcm.reduce(np.array([trace.denominator for trace in traces], object))
    scaled = short.points * (2.0**50 / np.abs(short.points).max(axis=1).min())
    rows = np.frompyfunc(int, 1, 1)(np.column_stack([scaled, whole]))
    weight = np.abs(rows).max() << 16
    while True:
        rows[:, -1] *= weight
        change = entries(fmpz_mat(rows.tolist()).lll(True)[1])
        *others, last = change @ traces
        if not any(others):
            change[-1] *= 1 if last > 0 else -1
            return _with_points(lattice, change @ short.vectors), Fraction(abs(last))
