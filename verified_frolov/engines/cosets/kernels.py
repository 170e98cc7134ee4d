"""The loops of the join of cosets. Their error bounds are in engines/cosets/bound.py."""

import numpy as np

from ..compiling import inline, kernel
from ..interface import Floats, Ints, Longs
from ..range_search.rows import placed
from ..sphere_walk.bound import Sphere
from ..sphere_walk.kernels import Walk, enter, open_loop


@inline
def _open(sphere: Sphere, walk: Walk, j: int, halved: bool) -> None:
    """Open loop j. If `halved` and all earlier entries are zero, skip the negative values."""
    open_loop(sphere, walk, j)
    for i in range(j):
        halved &= walk.k[i] == 0
    if halved:
        walk.k[j] = max(walk.k[j], -1)


@kernel
def walk_vectors(
    sphere: Sphere, walk: Walk, depth: int, halved: bool, budget: int, vectors: Longs
) -> tuple[int, int]:
    """Go on with `depth` open loops, for `budget` steps or until `vectors` is full.

    There is a loop for each entry of `walk.k`. If `halved`, no vector's first nonzero entry is
    negative. Returns the depth (-1 at the end) and the number of vectors.
    """
    loops, used = walk.k.shape[0], 0
    if depth == 0:
        _open(sphere, walk, depth, halved)
        depth = 1
    for _ in range(budget):
        j = depth - 1
        walk.k[j] += 1
        if walk.k[j] > walk.last[j]:
            depth -= 1
            if depth == 0:
                return -1, used
        elif not enter(sphere, walk, j):
            continue
        elif depth < loops:
            _open(sphere, walk, depth, halved)
            depth += 1
        else:
            for i in range(loops):
                vectors[used, i] = walk.k[i]
            used += 1
            if used == vectors.shape[0]:
                break
    return depth, used


@kernel
def centre(sphere: Sphere, bounds: Floats, vectors: Longs) -> bool:
    """Fill in the inner entries by Babai's rounding, and say whether all are within bounds."""
    dim, within = vectors.shape[1], True
    outer = dim - bounds.shape[0]
    for j in range(outer, dim):
        height, reach = sphere.triangle[j, j], float(sphere.reach[j])
        for row in range(vectors.shape[0]):
            offset = sphere.offsets[j]
            for i in range(j):
                offset += sphere.triangle[j, i] * vectors[row, i]
            entry = min(max(np.rint(-offset / height), -reach), reach)
            vectors[row, j] = int(entry)
            within &= abs(offset + height * entry) <= bounds[j - outer]
    return within


@kernel
def write_points(basis: Floats, vectors: Longs, points: Floats) -> None:
    """Write the point B k of each vector k. The rows of `basis` are the columns of B."""
    for row in range(vectors.shape[0]):
        for axis in range(points.shape[1]):
            total = 0.0
            for j in range(vectors.shape[1]):
                total += basis[j, axis] * vectors[row, j]
            points[row, axis] = total


@kernel
def add_points(x: Floats, y: Floats, pairs: Ints, placement: Floats, points: Floats) -> None:
    """Write x + y, then scaled, shifted and clipped by the rows of `placement`."""
    for row in range(pairs.shape[0]):
        i, j = np.uint32(pairs[row, 0]), np.uint32(pairs[row, 1])
        for axis in range(points.shape[1]):
            points[row, axis] = placed(x[i, axis] + y[j, axis], placement, axis)
