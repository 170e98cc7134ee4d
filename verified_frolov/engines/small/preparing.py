"""Making a region ready for the search, with the bounds that the search rests on.

A region is scaled to [-1, 1]^d, or a slice to the simplex of the p > -1 with sum 0. Its points are
start + sum z_j scaled[j], over the first `rank` rows. engines/bounds.md derives the bounds.
"""

from typing import NamedTuple

import numpy as np

from ..compiling import inline, kernel
from ..interface import Floats
from .basis import RANGE

TOLERANCE = 2.0**-24  # of every error before the last loop, in the scaled region
_UNIT_ROUNDOFF = 2.0**-53
_LARGEST_CHANGE, _LARGEST_ENTRY = 2.0**24, 2.0**50  # so that doubles hold all integers exactly
_SWAP, _MOST_STEPS = 0.8, 10_000  # of LLL


class Prepared(NamedTuple):
    """The work space for one region."""

    half_widths: Floats  # (d,)
    change: Floats  # (rank, d): the entries of the reduced basis in the given one
    scaled: Floats  # (rank, d): the points of that basis
    directions: Floats  # (rank, d): nearly orthonormal, by Gram-Schmidt
    heights: Floats  # (rank + 1, rank): each row of `scaled`, then `start`, in those directions
    origin: Floats  # (d,): the entries of a lattice point near the centre
    start: Floats  # (d,): that point
    reach: Floats  # (rank,): no point of the region has a larger |z_j|


@inline
def _dot(a: Floats, row: int, b: Floats, other: int) -> float:
    total = 0.0
    for i in range(a.shape[1]):
        total += a[row, i] * b[other, i]
    return total


@inline
def _subtract(a: Floats, row: int, factor: float, b: Floats, other: int) -> None:
    for i in range(a.shape[1]):
        a[row, i] -= factor * b[other, i]


@inline
def _swap(a: Floats, row: int) -> None:
    for i in range(a.shape[1]):
        a[row - 1, i], a[row, i] = a[row, i], a[row - 1, i]


@kernel
def _reduce(own: Prepared) -> bool:
    """LLL in doubles. Only `change` counts, and that is unimodular however the rest is rounded."""
    scaled, change = own.scaled, own.change
    normals, squares = own.directions, own.reach  # both are written again afterwards
    row = 0
    for _ in range(_MOST_STEPS):
        if row == len(scaled):
            return True
        for i in range(scaled.shape[1]):
            normals[row, i] = scaled[row, i]
        share = 0.0  # of the normal before, once the row has been shortened
        for other in range(row - 1, -1, -1):
            exact = _dot(scaled, row, normals, other) / squares[other]
            whole = np.rint(exact)
            if whole != 0:
                _subtract(scaled, row, whole, scaled, other)
                _subtract(normals, row, whole, scaled, other)
                _subtract(change, row, whole, change, other)
                if not max(whole * whole, _dot(change, row, change, row)) < _LARGEST_CHANGE**2:
                    return False
            _subtract(normals, row, exact - whole, normals, other)
            share = exact - whole if other == row - 1 else share
        squares[row] = _dot(normals, row, normals, row)
        if row and squares[row] < (_SWAP - share * share) * squares[row - 1]:
            _swap(scaled, row)
            _swap(change, row)
            row -= 1
        else:
            row += 1
    return False


@inline
def _combine(entries: Floats, points: Floats, axis: int) -> tuple[float, float]:
    """One coordinate of the point with these entries, and the sum of the sizes of its terms."""
    value = size = 0.0
    for j in range(len(entries)):
        term = entries[j] * points[j, axis]
        value, size = value + term, size + abs(term)
    return value, size


@kernel
def _triangulate(own: Prepared) -> tuple[float, float]:
    """Find the directions and the heights, and measure how far they are from what they should be.

    Return the sum of the heights that are taken for zero, and that of the errors of the directions'
    products with each other.
    """
    scaled, directions = own.scaled, own.directions
    dropped = skew = 0.0
    for row in range(len(scaled)):
        for i in range(scaled.shape[1]):
            directions[row, i] = scaled[row, i]
        for other in range(row):
            _subtract(directions, row, _dot(directions, row, directions, other), directions, other)
        factor = 1 / np.sqrt(_dot(directions, row, directions, row))
        for i in range(scaled.shape[1]):
            directions[row, i] *= factor
        for other in range(row + 1):
            own.heights[row, other] = _dot(scaled, row, directions, other)
            skew += abs(_dot(directions, row, directions, other) - (row == other))
            dropped += abs(_dot(scaled, other, directions, row)) * (other < row)
    return dropped, skew


@inline
def _place_origin(own: Prepared, points: Floats, lower: Floats, upper: Floats) -> float:
    """Set `start` and its heights from `origin`. Return the largest sum of the sizes of terms."""
    rank, offset = len(own.scaled), 0.0
    for i in range(len(lower)):
        centre = (lower[i] + upper[i]) / 2
        value, size = _combine(own.origin, points, i)
        own.start[i] = (value - centre) / own.half_widths[i]
        offset = max(offset, (size + abs(centre)) / own.half_widths[i])
    for j in range(rank):
        own.heights[rank, j] = 0.0
        for i in range(len(lower)):
            own.heights[rank, j] += own.start[i] * own.directions[j, i]
    return offset


@inline
def _move_origin(own: Prepared) -> float:
    """Babai's rounding. Return a bound on the sizes of all sums that it has taken."""
    rank, heights, total = len(own.scaled), own.heights, abs(own.origin[-1])
    for j in range(rank - 1, -1, -1):
        whole = np.rint(heights[rank, j] / heights[j, j])
        for i in range(j):
            heights[rank, i] -= whole * heights[j, i]
        for i in range(len(own.origin)):
            own.origin[i] -= whole * own.change[j, i]
            total += abs(whole * own.change[j, i])
    return float(total)


@kernel
def prepare(
    own: Prepared, points: Floats, lower: Floats, upper: Floats, last_entry: float, radius: float
) -> float:
    """Return the band, which bounds the error of every coordinate; or nan to decline the region.

    The scaled region lies within `radius` of 0. In a slice, all points have the same `last_entry`.
    """
    rank, dim = own.scaled.shape
    for i in range(dim):
        own.half_widths[i], own.origin[i] = (upper[i] - lower[i]) / 2, 0.0
        if not (lower[i] > -RANGE and upper[i] < RANGE and own.half_widths[i] > 1 / RANGE):
            return np.nan
        for j in range(rank):
            own.change[j, i], own.scaled[j, i] = i == j, points[j, i] / own.half_widths[i]
    if not _reduce(own):
        return np.nan
    for j in range(rank):
        for i in range(dim):
            own.scaled[j, i] = _combine(own.change[j], points, i)[0] / own.half_widths[i]
    dropped, skew = _triangulate(own)
    own.origin[-1] = last_entry
    _place_origin(own, points, lower, upper)
    largest_entry = _move_origin(own)
    terms = 2 + _place_origin(own, points, lower, upper)  # the sizes that make up a coordinate
    steps = 0.0
    for j in range(rank - 1, -1, -1):
        room = 2 * (radius + 1 + abs(own.heights[rank, j]))
        for outer in range(j + 1, rank):
            room += abs(own.heights[outer, j]) * own.reach[outer]
        own.reach[j] = room / abs(own.heights[j, j])
        size = 0.0
        for i in range(dim):
            size = max(size, _combine(own.change[j], points, i)[1] / own.half_widths[i])
            largest_entry += own.reach[j] * abs(own.change[j, i])
        terms, steps = terms + own.reach[j] * size, steps + own.reach[j]
    band = (2 * dim + 12) * _UNIT_ROUNDOFF * terms
    is_sound = dropped * steps + 2 * dim * band + 2 * skew <= TOLERANCE
    for i in range(dim):
        is_sound &= abs(own.scaled[0, i]) > 1 / RANGE  # the last loop divides by these
    return band if is_sound and largest_entry < _LARGEST_ENTRY else np.nan
