"""The doubles of the join of cosets, with their error bounds. engines/bounds.md derives them.

A vector k' is cut into its outer entries and its last m, the inner ones. It is the sum of a vector
x, which has the same outer entries, and a vector y of the sublattice, which has only inner ones.
"""

from typing import NamedTuple

import numpy as np
from flint import arb

from ...errors import LimitError
from ...exact.balls import (
    accumulated_roundoff,
    ceil,
    dot_product_error,
    float_above,
    float_below,
    precision,
)
from ...frames.reduced_frame import ReducedFrame
from ...lattices.base import floats
from ..interface import Floats
from ..sphere_walk.bound import MOST_ENTRY, Sphere


class CosetPlan(NamedTuple):
    """The doubles that the join of cosets computes with, and their proved error bounds."""

    cosets: Sphere  # its outer loops list the cosets, and its `reach` bounds every entry of x
    cell: Floats  # bounds the last m entries of the computed R x + offsets
    sublattice: Sphere  # its loops list the y
    basis: Floats  # B, by columns
    box: Floats  # (4, d): the outer lower and upper bounds, then the inner ones
    error: Floats  # of the rounded sum of the doubles of x and y


def _size(row: Floats, reach: list[int]) -> arb:
    """Bound |row . k| over the vectors k whose entries are at most `reach` in size."""
    return sum((abs(arb(entry)) * h for entry, h in zip(row.tolist(), reach, strict=True)), arb(0))


def _representatives(sphere: Sphere, outer: int) -> tuple[list[int], Floats]:
    """Bound the entries of each x, and its distance from the centre. The kernel checks both."""
    reach, cell = sphere.reach[:outer].tolist(), np.diag(sphere.triangle)[outer:] * (0.5 + 2.0**-8)
    for j in range(outer, len(sphere.reach)):
        rest = _size(sphere.triangle[j, :j], reach) + abs(sphere.offsets[j])
        reach.append(ceil((rest / sphere.triangle[j, j]).upper()) + 1)
    return reach, cell


def _sublattice(sphere: Sphere, x_reach: list[int], cell: Floats) -> Sphere:
    """Loops that visit every y for which some x + y is in the cube.

    R y = Q p - z, where p is in the cube and |z| <= `spread`. So R y is the image of a point of a
    cube with m more axes, under Q with those bounds as m more columns.
    """
    dim, m = len(x_reach), len(cell)
    inner = slice(dim - m, dim)
    roundoff = accumulated_roundoff(4 * dim + 8)
    spread = [
        float_above(size + roundoff * (_size(row, x_reach) + abs(offset)) + sphere.error)
        for size, row, offset in zip(
            cell.tolist(), sphere.triangle[inner], sphere.offsets[inner].tolist(), strict=True
        )
    ]
    directions = np.hstack([sphere.directions[inner], np.diag(spread)])
    triangle = sphere.triangle[inner, inner].copy()
    reach = [h + t for h, t in zip(sphere.reach[inner].tolist(), x_reach[inner], strict=True)]
    radius = arb(sphere.limit).sqrt() + sum((arb(s) * s for s in spread), arb(0)).sqrt()
    error = max((roundoff * (_size(row, reach) + radius)).upper() for row in triangle)
    length = radius + m * error  # of the computed R y
    widest = max(_size(row, [1] * (dim + m)).upper() for row in directions)
    slack = m * length * (error + 2 * roundoff * widest) + roundoff * length * length
    return Sphere(
        directions,
        triangle,
        np.zeros(m),
        np.array(reach, np.int64),
        error=float_above(error),
        limit=float_above(length * length * (1 + roundoff) ** 2),
        widening=float_above(3 * error),
        slack=float_above(2 * slack),
    )


def band(exact: list[arb], rounded: list[float], reach: list[int]) -> arb:
    """Bound, on one axis, how far the exact sum of the doubles of x and y is from the point.

    `reach` bounds |x_j| + |y_j| for each entry j of their vectors.
    """
    return dot_product_error(exact, rounded, reach, accumulated_roundoff(len(reach) + 1))


def plan_cosets(frame: ReducedFrame, sphere: Sphere, m: int) -> CosetPlan:
    """Plan the join whose sublattice is spanned by the last m vectors of the reduced basis."""
    dim, outer = frame.dim, frame.dim - m
    basis, box, error = np.empty((dim, dim)), np.empty((4, dim)), np.empty(dim)
    with precision(128):
        x_reach, cell = _representatives(sphere, outer)
        if max(x_reach) >= MOST_ENTRY:
            raise LimitError("this box is too large for the join of cosets")
        sublattice = _sublattice(sphere, x_reach, cell)
        y_reach = [0] * outer + sublattice.reach.tolist()
        reach = [a + b for a, b in zip(x_reach, y_reach, strict=True)]
        for i, (row, low, high) in enumerate(zip(frame.basis.tolist(), *frame.bounds, strict=True)):
            basis[:, i] = floats(row)
            width = band(row, basis[:, i].tolist(), reach)
            box[:2, i] = float_below(low - width), float_above(high + width)
            box[2:, i] = float_above(low + width), float_below(high - width)
            size = low.abs_upper().max(high.abs_upper()) + width
            error[i] = float_above(width + size / 2**53)
    cosets = sphere._replace(reach=np.array(x_reach, np.int64))
    return CosetPlan(cosets, cell, sublattice, basis, box, error)
