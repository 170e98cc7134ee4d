"""The sphere engine's loops. Their error bounds are in bound.py."""

from typing import NamedTuple

import numpy as np

from ..compiling import inline, kernel
from ..interface import Floats, Longs
from .bound import Lines, Sphere


class Walk(NamedTuple):
    """The state of the loops. Row j of each array belongs to the entries of k before j."""

    k: Longs
    last: Longs
    offsets: Floats  # y_j for k_j = 0
    squares: Floats  # the sum of the y^2
    projections: Floats  # the sum of the y Q
    sums: Floats  # the sum of the k times their ratios


def new_walk(sphere: Sphere, loops: int) -> Walk:
    rows = np.zeros((2, loops + 1, sphere.directions.shape[1]))
    return Walk(*np.zeros((2, loops), np.int64), *np.zeros((2, loops + 1)), *rows)


@inline
def open_loop(sphere: Sphere, walk: Walk, j: int) -> None:
    """Set loop j to just before the first value that keeps the point in the sphere."""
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
def enter(sphere: Sphere, walk: Walk, j: int) -> bool:
    """Fill in row j + 1, and say whether the cube may hold a point with these entries.

    For the projection w of a point p of the cube, |w|^2 = w.p is at most the sum of the |w_i|.
    """
    y, norm = walk.offsets[j] + sphere.triangle[j, j] * walk.k[j], 0.0
    walk.squares[j + 1] = walk.squares[j] + y * y
    for i in range(sphere.directions.shape[1]):
        walk.projections[j + 1, i] = walk.projections[j, i] + y * sphere.directions[j, i]
        norm += abs(walk.projections[j + 1, i])
    return bool(walk.squares[j + 1] <= norm + sphere.slack)


@inline
def _line(sphere: Sphere, ends: Lines, walk: Walk) -> tuple[int, int, int, int]:
    """The possible and the sure values of the last entry. As in the join, rounding is monotone."""
    j = walk.k.shape[0] - 1
    edge = float(sphere.reach[j]) + 1
    low, high, inner_low, inner_high = -edge, edge, -edge, edge
    for i in range(j + 1):
        s = walk.sums[j, i]
        low, high = max(low, ends.faces[0, i] - s), min(high, ends.faces[1, i] - s)
        inner_low = max(inner_low, ends.faces[2, i] - s)
        inner_high = min(inner_high, ends.faces[3, i] - s)
    first, last = int(np.ceil(min(low, edge + 1))), int(np.floor(max(high, -edge - 1)))
    return (
        first,
        last,
        int(np.floor(min(inner_low, edge))) + 1,
        int(np.ceil(max(inner_high, -edge))) - 1,
    )


@kernel
def walk_lines(
    sphere: Sphere, ends: Lines, walk: Walk, depth: int, budget: int, listing: bool, lines: Longs
) -> tuple[int, int, int]:
    """Go on with `depth` open loops, for `budget` steps or until `lines` is full.

    Lines with doubtful points are written, and if `listing` all that are not empty. Returns the
    depth (-1 at the end), the sure points, and the number of lines.
    """
    dim, points, used = walk.k.shape[0], 0, 0
    if depth == 0:
        open_loop(sphere, walk, 0)
        depth = 1
    for _ in range(budget):
        j = depth - 1
        walk.k[j] += 1
        if walk.k[j] > walk.last[j]:
            depth -= 1
            if depth == 0:
                return -1, points, used
            continue
        if not enter(sphere, walk, j):
            continue
        for i in range(dim):
            walk.sums[j + 1, i] = walk.sums[j, i] + ends.ratios[j, i] * walk.k[j]
        if depth < dim - 1:
            open_loop(sphere, walk, depth)
            depth += 1
        else:
            line = _line(sphere, ends, walk)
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
