"""The depth-first search of many regions, which stops when its time or its room is used up."""

from typing import NamedTuple

import numpy as np

from ..compiling import inline, kernel
from ..interface import Floats, Longs
from .preparing import Prepared, prepare

MARGIN = 2.0**-8  # on squared lengths. It is far more than the tolerated errors can change them.
DECLINED = -1  # in place of a count
_STEPS = 1 << 22  # in one call


class Regions(NamedTuple):
    """Boxes; or slices, each of which is given by the cube with one corner at 0 and its centre."""

    points: Floats  # the basis
    lower: Floats  # (n, d)
    upper: Floats
    last_entries: Floats  # (n,): what is fixed in a slice, and zeros for boxes
    most_lines: float  # a region that looks larger is declined


class Walk(NamedTuple):
    """The nested loops. Loop 0 is the innermost, and row j holds what loops j and up have fixed."""

    place: Longs  # the region, and the loop that is running; or `rank` between two regions
    band: Floats  # (1,)
    z: Floats  # (rank,): each loop's next value
    last: Floats
    sure: Floats  # (2,): the values of loop 0 that are proved to be inside
    heights: Floats  # (rank + 1, rank)
    points: Floats  # (rank + 1, d)
    parts: Floats  # (rank + 1, d): the point's part in the directions from j on
    squares: Floats  # (rank + 1,): the squared length of that part


class Found(NamedTuple):
    counts: Longs  # (n,): the sure points of each region
    rows: Floats  # the entries of the doubtful points, and in a listing of the sure ones too
    owners: Longs  # for each row its region r, or -1 - r if the point is doubtful


@inline
def _squared_radius(own: Prepared) -> float:
    rank, dim = own.scaled.shape
    return float(dim if rank == dim else dim * rank)


@inline
def _begin(regions: Regions, region: int, own: Prepared, walk: Walk) -> bool:
    rank, radius = len(own.scaled), np.sqrt(_squared_radius(own))
    lower, upper = regions.lower[region], regions.upper[region]
    walk.band[0] = prepare(own, regions.points, lower, upper, regions.last_entries[region], radius)
    lines = 1.0
    for j in range(rank):
        walk.heights[rank, j] = own.heights[rank, j]
        lines *= 1 + 2 * (j > 0) / abs(own.heights[j, j])
    for i in range(len(lower)):
        walk.points[rank, i] = own.start[i]
    return walk.band[0] >= 0 and lines <= regions.most_lines


@inline
def _open_loop(own: Prepared, walk: Walk, j: int) -> None:
    """Set the range of an outer loop from the sphere."""
    radius = np.sqrt(max(0.0, _squared_radius(own) + MARGIN - walk.squares[j + 1]))
    middle, spread = -walk.heights[j + 1, j] / own.heights[j, j], radius / abs(own.heights[j, j])
    walk.z[j] = np.ceil(max(middle - spread, -own.reach[j]))
    walk.last[j] = min(middle + spread, own.reach[j])


@inline
def _open_line(own: Prepared, walk: Walk) -> None:
    """Set the range of the innermost loop from the faces, and its part that is surely inside."""
    rank, dim = own.scaled.shape
    top = 1.0 if rank == dim else float(dim)  # no point of a simplex comes near that face
    first = first_sure = -own.reach[0]
    last = last_sure = own.reach[0]
    for i in range(dim):
        factor = 1 / own.scaled[0, i]
        one, other = (-1 - walk.points[1, i]) * factor, (top - walk.points[1, i]) * factor
        low, high, slack = min(one, other), max(one, other), walk.band[0] * abs(factor)
        first, first_sure = max(first, low - slack), max(first_sure, low + slack)
        last, last_sure = min(last, high + slack), min(last_sure, high - slack)
    walk.z[0], walk.last[0] = np.ceil(first), last
    walk.sure[0], walk.sure[1] = first_sure, np.floor(last_sure)


@inline
def _descend(own: Prepared, walk: Walk, j: int, z: float) -> bool:
    """Fix the value of an outer loop, unless a plane separates the region from all that follows.

    That plane is normal to the part w that is now fixed. Every later point p has p . w = w . w.
    """
    rank, dim = own.scaled.shape
    height = walk.heights[j + 1, j] + z * own.heights[j, j]
    walk.squares[j] = walk.squares[j + 1] + height * height
    sizes = total = largest = 0.0
    for i in range(dim):
        w = walk.parts[j, i] = walk.parts[j + 1, i] + height * own.directions[j, i]
        sizes, total, largest = sizes + abs(w), total + w, max(largest, w)
    if walk.squares[j] > (sizes if rank == dim else dim * largest - total) + MARGIN:
        return False
    for i in range(j):
        walk.heights[j, i] = walk.heights[j + 1, i] + z * own.heights[j, i]
    for i in range(dim):
        walk.points[j, i] = walk.points[j + 1, i] + z * own.scaled[j, i]
    return True


@inline
def _write(own: Prepared, walk: Walk, rows: Floats, row: int) -> None:
    """Write the entries of the point at which the loops stand. Each loop has moved on by one."""
    for i in range(rows.shape[1]):
        entry = own.origin[i]
        for j in range(len(own.change)):
            entry += (walk.z[j] - 1) * own.change[j, i]
        rows[row, i] = entry


@kernel
def advance(
    regions: Regions, own: Prepared, walk: Walk, found: Found, listing: bool
) -> tuple[int, int]:
    """Go on from where the last call stopped. Return the numbers of rows written and of steps."""
    rank, (region, j) = len(own.scaled), walk.place
    written = steps = 0
    while region < len(found.counts) and steps < _STEPS and written < len(found.rows):
        steps += 1
        if j == rank:
            steps += 4 * rank * rank
            if not _begin(regions, region, own, walk):
                found.counts[region] = DECLINED
                region += 1
                continue
        elif not walk.z[j] <= walk.last[j]:
            j += 1
            region += j == rank
            continue
        else:
            z = walk.z[j]
            walk.z[j] = z + 1
            if j == 0:
                is_sure = walk.sure[0] <= z <= walk.sure[1]
                if is_sure and not listing:
                    walk.z[0] = walk.sure[1] + 1
                else:
                    _write(own, walk, found.rows, written)
                    found.owners[written] = region if is_sure else -1 - region
                    written += 1
                found.counts[region] += np.int64(walk.z[0] - z) * is_sure
                if found.counts[region] > 1 << 62:  # the next line could overflow it
                    found.counts[region], region, j = DECLINED, region + 1, rank
                continue
            if not _descend(own, walk, j, z):
                continue
        j -= 1
        if j:
            _open_loop(own, walk, j)
        else:
            _open_line(own, walk)
    walk.place[0], walk.place[1] = region, j
    return written, steps
