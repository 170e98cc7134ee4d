"""Kernels that turn pairs of rows (x, y) into points and integer vectors."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base import Floats
from .jit import inline, kernel
from .tree import Ints

Longs = NDArray[np.int64]


@inline
def _placed(value: float, placement: Floats, axis: Any) -> Any:
    value = value * placement[0, axis] + placement[1, axis]
    value = value if value > placement[2, axis] else placement[2, axis]
    return value if value < placement[3, axis] else placement[3, axis]


@kernel
def combine(x: Floats, y: Floats, pairs: Ints, placement: Floats, points: Floats) -> None:
    """Write (x + y; x - y), then scaled, shifted and clipped by the rows of `placement`."""
    m = x.shape[1]
    for row in range(pairs.shape[0]):
        i, j = np.uint32(pairs[row, 0]), np.uint32(pairs[row, 1])
        for axis in range(m):
            a, b = x[i, axis], y[j, axis]
            points[row, axis] = _placed(a + b, placement, axis)
            points[row, np.uint32(m + axis)] = _placed(a - b, placement, np.uint32(m + axis))


@kernel
def concatenate(k1: Longs, k2: Longs, pairs: Ints, vectors: Longs) -> None:
    m = k1.shape[1]
    for row in range(pairs.shape[0]):
        i, j = np.uint32(pairs[row, 0]), np.uint32(pairs[row, 1])
        for axis in range(m):
            vectors[row, axis] = k1[i, axis]
            vectors[row, np.uint32(m + axis)] = k2[j, axis]
