"""The engine for small boxes. It needs no compiled code, and almost no planning.

It visits the sphere around the box with NumPy, a whole level of nested loops at a time. Rather than
derive tight error bounds, it leaves wide margins, and checks that its errors are far smaller than
those. If a check fails, or the box is not small after all, it declines and another engine is used.
engines/bounds.md has the argument.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from ..exact.balls import floor, refine
from ..exact.box import Box
from ..exact.real import PROOF_BITS
from ..frames.estimates import log_sphere_volume
from ..frames.plain_frame import PlainFrame
from ..lattices.base import Lattice
from .interface import Candidates, Counter, Floats, Lister, Longs, Placement, Tally, Writer
from .workers import Workers

MAX_DIM = 10  # the margins below are derived for up to this dimension

_POINT = 192  # bits after the binary point, in the integers that stand for the basis
_RANGE = 2.0**60  # bounds, widths and entries of the basis stay within this factor of 1
_UNIT_ROUNDOFF = 2.0**-53
_TOLERANCE = 2.0**-20  # of all errors before the last filter, in units of the box's half-widths
_SPHERE_MARGIN, _LINE_MARGIN = 2.0**-8, 2.0**-16
_MILD_SKEW = 16  # a box whose widths differ by less needs no basis of its own


class _Basis(NamedTuple):
    """A basis of the lattice, with one vector to a row, the shortest last."""

    vectors: Longs  # the vectors k
    fixed: NDArray[Any]  # their points times 2^_POINT, as Python integers
    error: int  # of each of those integers
    points: Floats  # the same, rounded to doubles


def _reduction(points: Floats) -> fmpz_mat:
    """A unimodular matrix that takes these rows to short ones, the shortest last."""
    scaled = np.rint(points * (2.0**50 / np.abs(points).max()))
    _, change = fmpz_mat(scaled.astype(np.int64).tolist()).lll(True)
    if abs(change.det()) != 1:
        raise ArithmeticError("LLL returned a matrix that is not unimodular")
    return change


def _changed(basis: _Basis, half_widths: Floats) -> _Basis | None:
    """The basis reduced for a box of this shape; None if its vectors are too long."""
    change = np.array(
        [int(entry) for entry in _reduction(basis.points / half_widths).entries()], object
    )
    change = change.reshape(len(half_widths), -1)[::-1]
    growth = max(np.abs(change).sum(axis=1))
    if growth * int(np.abs(basis.vectors).max()) >= 2**30:
        return None
    fixed = change @ basis.fixed
    vectors = change.astype(np.int64) @ basis.vectors
    return _Basis(vectors, fixed, growth * basis.error, fixed.astype(float) / 2.0**_POINT)


@lru_cache(maxsize=64)
def _cube_basis(lattice: Lattice) -> tuple[_Basis, float] | None:
    """The basis reduced for a cube, and the determinant; None for a lattice of extreme size."""
    if not abs(lattice.log_determinant) < lattice.dim * math.log2(_RANGE):
        return None
    identity = np.eye(lattice.dim, dtype=np.int64)

    def attempt() -> list[list[int]] | None:
        rows = [[x * 2**_POINT for x in lattice.point_balls(k)] for k in identity.tolist()]
        is_sharp = all(x.rad() < 1 for row in rows for x in row)
        return [[floor(x.mid()) for x in row] for row in rows] if is_sharp else None

    fixed = np.array(refine(attempt, _POINT + 64, PROOF_BITS) or 0, object)
    if not 2**_POINT / _RANGE < np.abs(fixed).max() < 2**_POINT * _RANGE:
        return None
    given = _Basis(identity, fixed, 2, fixed.astype(float) / 2.0**_POINT)
    reduced = _changed(given, np.ones(lattice.dim))
    return reduced and (reduced, 2.0**lattice.log_determinant)


def _branch(
    state: Floats, first: Floats, last: Floats, step: Floats, most: int
) -> tuple[Floats, NDArray[np.intp]] | None:
    """Each column plus each multiple of `step` from `first` to `last`, and its source column."""
    first = np.ceil(first)
    lengths = np.maximum(np.floor(last) - first + 1, 0)
    ends = lengths.cumsum()
    if not ends[-1] <= most:
        return None
    sources = np.arange(len(ends)).repeat(lengths.astype(np.intp))
    multiples = np.arange(len(sources)) + (first + lengths - ends)[sources]
    return state.take(sources, axis=1) + step[:, None] * multiples, sources


def _triangulate(scaled: Floats, inverse: Floats, start: Floats, blur: float) -> Floats | None:
    """Rows that add up to Q p for a point p of the scaled box, or None if they are not accurate.

    The first row is for the origin. Row j + 1 is for basis vector j, and is zero before entry j.
    `blur` bounds the error of `start`, which is the scaled origin.
    """
    dim = len(start)
    try:  # this is the Q of a QR factorisation, at half the cost
        factor = np.linalg.cholesky((scaled @ scaled.T)[::-1, ::-1])
    except np.linalg.LinAlgError:
        return None
    directions = inverse @ factor[::-1, ::-1]
    rows: Floats = np.concatenate([start[None], scaled]) @ directions
    below = _below_diagonal(dim)
    identity = np.eye(dim)
    # How far the directions are from orthonormal, and the inverse from being one.
    skew = np.abs(
        np.concatenate([directions.T @ directions, scaled @ inverse]).reshape(2, dim, dim)
        - identity
    ).max()
    size, offset = float(np.abs(scaled).max()), float(np.abs(start).max())
    # For a point of the box, the sizes of its entries from the origin add up to at most this.
    reach = 2 * dim * dim * float(np.abs(inverse).max()) * (2 + offset)
    dropped = float(np.abs(rows[below]).max())
    error = (dropped + 2.0**-44 * size) * reach + 2.0**-44 * offset + dim * blur
    if not dim * skew + error <= _TOLERANCE:
        return None
    rows[below] = 0
    return rows


@lru_cache
def _below_diagonal(dim: int) -> NDArray[np.bool_]:
    return np.tri(dim + 1, dim, -2, np.bool_)


def _search(rows: Floats, points: Floats, lower: Floats, upper: Floats, most: int) -> Floats | None:
    """A column for each vector that may be in the box: its point, and then its entries.

    All is measured from the origin of `rows`. The result is None if there are too many.
    """
    dim = len(points)
    steps = np.concatenate([rows[1:], points, np.eye(dim)], axis=1)
    state = np.zeros((3 * dim, 1))
    state[:dim, 0], room = rows[0], np.array([dim * (1 + _SPHERE_MARGIN)])
    for j, step in enumerate(steps[:-1]):
        # The first row of the state is entry j of Q p. Each loop uses up one such row.
        height = float(step[j])
        middle, radius = state[0] / -height, np.sqrt(room) / abs(height)
        if (found := _branch(state, middle - radius, middle + radius, step[j:], most)) is None:
            return None
        state, sources = found
        if not len(sources):
            return np.empty((2 * dim, 0))
        room, state = np.maximum(room[sources] - state[0] * state[0], 0), state[1:]
    # The last loop takes its range from the box itself.
    state, step = state[1:], steps[-1, dim:]
    is_rising, slopes = step[:dim] > 0, step[:dim, None]
    first = (np.where(is_rising, lower, upper)[:, None] - state[:dim]) / slopes
    last = (np.where(is_rising, upper, lower)[:, None] - state[:dim]) / slopes
    found = _branch(state, first.max(axis=0), last.min(axis=0), step, most)
    return found and found[0]


def band(basis: _Basis, entries: Floats, origin: Floats, origin_error: float) -> Floats:
    """For each axis, the error of a point that is summed from these entries and the origin."""
    reach = np.abs(entries).max(axis=1, initial=0)
    rounding = (len(origin) + 4) * (reach @ np.abs(basis.points)) + 3 * np.abs(origin)
    width: Floats = _UNIT_ROUNDOFF * rounding
    return width + (2 * (basis.error * float(reach.sum())) / 2.0**_POINT + origin_error)


class DirectEngine(Counter, Lister):
    """The points of a small box, which are found as soon as the engine is planned."""

    name = "direct"

    def __init__(self, frame: PlainFrame, vectors: Longs, points: Floats, error: Floats) -> None:
        self._plain = frame
        self._vectors, self._points, self._error = vectors, points, error
        # Rounding is monotone, so only the strict comparisons with these limits prove anything.
        (low, high), (inner_low, inner_high) = frame.outer, frame.inner
        is_out = ((points < low - error) | (points > high + error)).any(axis=1)
        is_in = ((points > inner_low + error) & (points < inner_high - error)).all(axis=1)
        self._rows = np.flatnonzero(~is_out)
        self._doubtful = np.flatnonzero(~is_in[self._rows])
        frame.log_points = math.log2(1 + len(self._rows))

    @staticmethod
    def attempt(lattice: Lattice, box: Box, most: int) -> DirectEngine | None:
        """The engine, if the box is tame and no loop has more than `most` rows."""
        dim = lattice.dim
        if not (2 <= dim <= MAX_DIM and box.is_exact and (known := _cube_basis(lattice))):
            return None
        frame, (basis, determinant) = PlainFrame(lattice, box), known
        low, high = frame.outer
        largest = max(-min(low.tolist()), max(high.tolist()))
        if not largest < _RANGE:
            return None
        half_widths, centre = (high - low) / 2, (high + low) / 2
        widths = half_widths.tolist()
        if not min(widths) > max(largest * 2.0**-26, 1 / _RANGE):
            return None
        # A guess at the rows of the last two loops, which are the longest.
        density = math.prod(widths) / determinant
        lines = 2 ** log_sphere_volume(dim - 1, math.sqrt(dim)) * density ** (1 - 1 / dim)
        if max(lines, 2**dim * density) > most:
            return None
        changed = _changed(basis, half_widths) if max(widths) > _MILD_SKEW * min(widths) else basis
        return changed and DirectEngine._found(frame, changed, half_widths, centre, 4 * most)

    @staticmethod
    def _found(
        frame: PlainFrame, basis: _Basis, half_widths: Floats, centre: Floats, most: int
    ) -> DirectEngine | None:
        dim, (low, high) = frame.dim, frame.outer
        scaled = basis.points / half_widths
        try:
            inverse = np.asarray(np.linalg.inv(scaled), np.float64)
        except np.linalg.LinAlgError:
            return None
        nearest = np.rint(centre / half_widths @ inverse)
        distance = float(np.abs(nearest).sum())
        if not (distance < 2**30 and np.abs(basis.points[-1]).min() > 0):
            return None
        shift = nearest.astype(np.int64)
        origin = (shift.astype(object) @ basis.fixed).astype(float) / 2.0**_POINT
        origin_error = 2 * basis.error * distance / 2.0**_POINT
        blur = 4 * _UNIT_ROUNDOFF * float(((np.abs(origin) + np.abs(centre)) / half_widths).max())
        blur += origin_error / min(half_widths.tolist())
        rows = _triangulate(scaled, inverse, (origin - centre) / half_widths, blur)
        if rows is None:
            return None
        margin = _LINE_MARGIN * half_widths
        found = _search(rows, basis.points, low - origin - margin, high - origin + margin, most)
        if found is None:
            return None
        vectors = (found[dim:].T.astype(np.int64) + shift) @ basis.vectors
        error = band(basis, found[dim:], origin, origin_error)
        return DirectEngine(frame, vectors, found[:dim].T + origin, error)

    @property
    def frame(self) -> PlainFrame:
        return self._plain

    def load(self) -> None:
        """Nothing is compiled."""

    def tallies(self, workers: Workers) -> Iterator[Tally]:
        doubtful = self._vectors[self._rows[self._doubtful]]
        yield Tally(len(self._rows) - len(doubtful), doubtful, [1] * len(doubtful))

    def candidates(self, workers: Workers) -> Iterator[Candidates]:
        yield Candidates(self._rows, self._doubtful)

    def vector_writer(self, workers: Workers) -> Writer:
        return lambda rows, out: np.copyto(out, self._vectors[rows])

    def coordinate_writer(self, placement: Placement, workers: Workers) -> Writer:
        def write(rows: Longs, out: Floats) -> None:
            placed = self._points[rows] * placement.scale + placement.shift
            np.minimum(np.maximum(placed, placement.low), placement.high, out=out)

        return write

    def error(self) -> Floats:
        return self._error
