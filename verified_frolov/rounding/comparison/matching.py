"""Which rows of a table are which points of a box, on tens of millions of vectors."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...enumeration.judge import is_inside
from ...exact.box import Box
from ...lattices.base import Lattice

Vectors = NDArray[Any]

_CHUNK = 1 << 16


def narrowed(vectors: Vectors) -> Vectors:
    """Return the same integers in the smallest type that holds them, to save memory."""
    if vectors.dtype == object:
        return vectors
    largest = max(int(vectors.max(initial=0)), -int(vectors.min(initial=0)))
    return vectors.astype(np.min_scalar_type(-1 - largest)) if largest < 2**31 else vectors


def widened(vectors: Vectors) -> Vectors:
    """Undo `narrowed`: return the vectors as int64, unless they are Python integers."""
    return vectors if vectors.dtype == object else vectors.astype(np.int64)


def first_equal(rows: Vectors) -> NDArray[np.int32]:
    """For each row, the number of the first that equals it."""
    if rows.dtype == object or len(rows) < _CHUNK:  # few rows are not worth compiling for
        seen: dict[tuple[int, ...], int] = {}
        firsts = [seen.setdefault(tuple(row), i) for i, row in enumerate(rows.tolist())]
        return np.array(firsts, np.int32)
    from .kernels import enter_rows

    rows, first = np.ascontiguousarray(rows), np.empty(len(rows), np.int32)
    slots = np.full(2 ** (3 * len(rows) // 2).bit_length(), -1, np.int32)
    for start in range(0, len(rows), _CHUNK):
        enter_rows(rows, start, min(start + _CHUNK, len(rows)), slots, first)
    return first


def distinct(rows: Vectors) -> Vectors:
    return rows.compress(first_equal(rows) == np.arange(len(rows)), axis=0)


def among(rows: Vectors, others: Vectors) -> NDArray[np.bool_]:
    """For each of `rows`, say whether it occurs in `others`."""
    return first_equal(np.concatenate([others, rows]))[len(others) :] < len(others)


def in_box(lattice: Lattice, box: Box, vectors: Vectors) -> NDArray[np.bool_]:
    """For each vector, whether its point is in the box, with proof."""
    inside, is_clear = np.zeros((2, len(vectors)), np.bool_)
    lower, upper = (np.array([float(b) for b in side]) for side in (box.lower, box.upper))
    filtered = 0 if vectors.dtype == object else len(vectors)  # huge vectors skip the doubles
    for start in range(0, filtered, _CHUNK):
        span = slice(start, start + _CHUNK)
        k = vectors[span].astype(float)
        with np.errstate(all="ignore"):
            x = k @ lattice.generator.T
            # A sum of at most 64 rounded products errs by under 2^-46 of its terms' sizes.
            sizes = np.abs(k) @ np.abs(lattice.generator.T) + np.abs(lower) + np.abs(upper)
            room, error = np.minimum(x - lower, upper - x), 2.0**-44 * sizes + 2.0**-900
            inside[span] = (room > error).all(axis=1)
            is_clear[span] = inside[span] | (room < -error).any(axis=1)
    for row in np.flatnonzero(~is_clear):
        inside[row] = is_inside(lattice, tuple(vectors[row].tolist()), box)
    return inside
