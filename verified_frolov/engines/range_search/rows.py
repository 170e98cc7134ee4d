"""Kernels that turn pairs of rows (x, y) into points and integer vectors."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiling import constant, inline, kernel
from ..interface import Floats, Ints, Longs


class Coded(NamedTuple):
    """A table whose doubles are computed when needed: row r is (x + y; x - y) * scale."""

    x: Floats
    y: Floats
    pairs: Ints  # for each row, its row of x and its row of y
    scale: Floats


@inline
def decode(table: Coded, row: Any, axis: int) -> Any:
    """Compute one coordinate of one row of a coded table."""
    half = table.x.shape[1]
    i, j = np.uint32(table.pairs[np.uint32(row), 0]), np.uint32(table.pairs[np.uint32(row), 1])
    column = np.uint32(axis if axis < half else axis - half)
    a, b = table.x[i, column], table.y[j, column]
    return (a + b if axis < half else a - b) * table.scale[np.uint32(axis)]


@inline
def placed(value: float, placement: Floats, axis: Any) -> Any:
    """Scale, shift and clip a coordinate. The rows of `placement` are a `Placement`'s fields."""
    value = value * placement[0, axis] + placement[1, axis]
    value = value if value > placement[2, axis] else placement[2, axis]
    return value if value < placement[3, axis] else placement[3, axis]


@inline
def _combine(x: Floats, y: Floats, pairs: Ints, placement: Floats, points: Floats, m: int) -> None:
    for row in range(pairs.shape[0]):
        i, j = np.uint32(pairs[row, 0]), np.uint32(pairs[row, 1])
        for axis in range(m):
            a, b = x[i, axis], y[j, axis]
            points[row, axis] = placed(a + b, placement, axis)
            points[row, np.uint32(m + axis)] = placed(a - b, placement, np.uint32(m + axis))


@kernel
def combine(x: Floats, y: Floats, pairs: Ints, placement: Floats, points: Floats) -> None:
    """Write (x + y; x - y), then scaled, shifted and clipped by the rows of `placement`."""
    m = x.shape[1]
    # A constant size lets the compiler unroll the short rows.
    if m == 2:
        _combine(x, y, pairs, placement, points, constant(2))
    elif m == 4:
        _combine(x, y, pairs, placement, points, constant(4))
    elif m == 8:
        _combine(x, y, pairs, placement, points, constant(8))
    else:
        _combine(x, y, pairs, placement, points, m)


@kernel
def measure(
    x: Floats,
    x_weights: NDArray[np.uint8],
    table: Coded,
    zero: int,
    pairs: Ints,
    radii: Floats,
    weights: NDArray[np.uint8],
) -> None:
    """For each doubtful pair (x, ~y), write the largest size of an entry of (x + y; x - y).

    The pair stands for twice the points that x does, unless y is the origin, which is row `zero`.
    """
    for row in range(pairs.shape[0]):
        i, j, radius = np.uint32(pairs[row, 0]), ~pairs[row, 1], 0.0
        for axis in range(x.shape[1]):
            radius = max(radius, abs(x[i, axis]) + abs(decode(table, j, axis)))
        radii[row], weights[row] = radius, x_weights[i] << (j != zero)


@kernel
def concatenate(k1: Longs, k2: Longs, pairs: Ints, vectors: Longs) -> None:
    """Write the vector (k1; k2) for each pair of rows."""
    m = k1.shape[1]
    for row in range(pairs.shape[0]):
        i, j = np.uint32(pairs[row, 0]), np.uint32(pairs[row, 1])
        for axis in range(m):
            vectors[row, axis] = k1[i, axis]
            vectors[row, np.uint32(m + axis)] = k2[j, axis]


@inline
def _compare_image(vectors: Longs, row: int, group: Longs, member: int) -> int:
    """The sign of the first nonzero entry of (image - k). The matrices are block diagonal."""
    start, stop = 0, 1
    for i in range(vectors.shape[1]):
        if i == stop:
            start, stop = stop, 2 * stop
        difference = -vectors[row, i]
        for j in range(np.uint32(start), np.uint32(stop)):
            difference += group[member, i, j] * vectors[row, j]
        if difference:
            return 1 if difference > 0 else -1
    return 0


@kernel
def orbit_sizes(vectors: Longs, group: Longs, sizes: NDArray[np.uint8]) -> None:
    """Write each vector's orbit size if it is lexicographically greatest in its orbit, else 0."""
    for row in range(vectors.shape[0]):
        fixed = 0
        for member in range(group.shape[0]):
            order = _compare_image(vectors, row, group, member)
            fixed += order == 0
            if order > 0:
                fixed = 0
                break
        sizes[row] = group.shape[0] // fixed if fixed else 0
