"""The sphere engine's loops. Their error bounds are in engines/sphere/bound.py."""

from typing import NamedTuple

import numpy as np

from ..compiling import inline, kernel
from ..interface import Floats, Longs
from .bound import Sphere


class Walk(NamedTuple):
    """The state of the loops. Row j of each array belongs to the entries of k before j."""

    k: Longs
    last: Longs
    offsets: Floats  # y_j for k_j = 0
    squares: Floats  # the sum of the y^2
    projections: Floats  # (d, d): the sum of the y Q
    sums: Floats  # (d, d): the sum of the k times their ratios


@inline
def _open(sphere: Sphere, walk: Walk, j: int) -> None:
    """Set loop j to just before the first value that keeps the point in the ball."""
    offset = sphere.offsets[j]
    for i in range(j):
        offset += sphere.triangle[j, i] * walk.k[i]
    radius = np.sqrt(max(sphere.limit - walk.squares[j], 0.0)) + sphere.widening
    reach = float(sphere.reach[j])
    low = (-radius - offset) / sphere.triangle[j, j]
    high = (radius - offset) / sphere.triangle[j, j]
    walk.offsets[j] = offset
    walk.k[j] = int(np.ceil(min(max(low, -reach), reach + 1))) - 1
    walk.last[j] = int(np.floor(max(min(high, reach), -reach - 1)))


@inline
def _enter(sphere: Sphere, walk: Walk, j: int) -> bool:
    """Fill in row j + 1, and say whether the cube may hold a point with these entries.

    For the projection w of a point p of the cube, |w|^2 = w.p is at most the sum of the |w_i|.
    """
    y, norm = walk.offsets[j] + sphere.triangle[j, j] * walk.k[j], 0.0
    walk.squares[j + 1] = walk.squares[j] + y * y
    for i in range(walk.k.shape[0]):
        walk.projections[j + 1, i] = walk.projections[j, i] + y * sphere.directions[j, i]
        walk.sums[j + 1, i] = walk.sums[j, i] + sphere.ratios[j, i] * walk.k[j]
        norm += abs(walk.projections[j + 1, i])
    return bool(walk.squares[j + 1] <= norm + sphere.slack)


@inline
def _line(sphere: Sphere, walk: Walk) -> tuple[int, int, int, int]:
    """The possible and the sure values of the last entry. As in the join, rounding is monotone."""
    j = walk.k.shape[0] - 1
    edge = float(sphere.reach[j]) + 1
    low, high, inner_low, inner_high = -edge, edge, -edge, edge
    for i in range(j + 1):
        s = walk.sums[j, i]
        low, high = max(low, sphere.faces[0, i] - s), min(high, sphere.faces[1, i] - s)
        inner_low = max(inner_low, sphere.faces[2, i] - s)
        inner_high = min(inner_high, sphere.faces[3, i] - s)
    first, last = int(np.ceil(min(low, edge + 1))), int(np.floor(max(high, -edge - 1)))
    return (
        first,
        last,
        int(np.floor(min(inner_low, edge))) + 1,
        int(np.ceil(max(inner_high, -edge))) - 1,
    )


@kernel
def walk_lines(
    sphere: Sphere, walk: Walk, depth: int, budget: int, listing: bool, lines: Longs
) -> tuple[int, int, int]:
    """Go on with `depth` open loops, for `budget` steps or until `lines` is full.

    Lines with doubtful points are written, and if `listing` all that are not empty. Returns the
    depth (-1 at the end), the sure points, and the number of lines.
    """
    dim, points, used = walk.k.shape[0], 0, 0
    if depth == 0:
        _open(sphere, walk, 0)
        depth = 1
    for _ in range(budget):
        j = depth - 1
        walk.k[j] += 1
        if walk.k[j] > walk.last[j]:
            depth -= 1
            if depth == 0:
                return -1, points, used
        elif not _enter(sphere, walk, j):
            continue
        elif depth < dim - 1:
            _open(sphere, walk, depth)
            depth += 1
        else:
            line = _line(sphere, walk)
            sure = max(0, line[3] - line[2] + 1)
            points += sure
            if line[1] - line[0] + 1 > (0 if listing else sure):
                for i in range(dim - 1):
                    lines[used, i] = walk.k[i]
                for i in range(4):
                    lines[used, dim - 1 + i] = line[i]
                used += 1
            if used == lines.shape[0] or points >> 62:
                break
    return depth, points, used
