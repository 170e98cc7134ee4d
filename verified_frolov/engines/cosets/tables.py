"""The cosets X, a block at a time, and the indexed table Y that each is set against."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..costs import SPARE_PAIRS, WIDEST
from ..interface import Candidates, Floats, Ints, Longs, Rows
from ..range_search.rows import Coded
from ..range_search.search import Queries, kd_order, scan_tree, tree_of
from ..range_search.tree import quantise
from ..sphere_walk.bound import Sphere
from ..sphere_walk.kernels import new_walk
from ..workers import Workers
from . import costs, kernels
from .bound import CosetPlan

_STEPS_AT_ONCE = 1 << 21
_MOST_QUERIES = 1 << 15
_ROWS_AT_ONCE = 1 << 13  # of Y


def _walk(sphere: Sphere, loops: int, size: int, *, halved: bool) -> Iterator[Longs]:
    """Run the outermost `loops` loops, and yield blocks of vectors with those entries filled in."""
    walk, depth = new_walk(sphere, loops), 0
    while depth >= 0:
        vectors = np.empty((size, len(sphere.reach)), np.int64)
        depth, used = kernels.walk_vectors(sphere, walk, depth, halved, _STEPS_AT_ONCE, vectors)
        yield vectors[:used]


class Cosets(NamedTuple):
    """Rows of X: the vector that represents each coset, and the doubles of its point."""

    vectors: Longs
    points: Floats


def coset_blocks(plan: CosetPlan, size: int, *, halved: bool) -> Iterator[Longs]:
    """Every coset that meets the box, once; if `halved`, one of each pair x and -x."""
    outer = len(plan.basis) - len(plan.cell)
    return _walk(plan.cosets, outer, max(1, min(size, _MOST_QUERIES)), halved=halved)


class Sublattice:
    """The table Y. The scan takes axes in pairs, so an odd dimension gets its first one twice."""

    def __init__(self, plan: CosetPlan, workers: Workers) -> None:
        dim, m = len(plan.basis), len(plan.cell)
        self._plan, axes = plan, np.arange(dim + dim % 2) % dim
        self._basis = np.ascontiguousarray(plan.basis[:, axes])
        # The scan also sets x - y against a second half of the box, which here is everything.
        everything = np.tile([[-np.inf], [np.inf]], (2, len(axes)))
        self._box = np.ascontiguousarray(np.hstack([plan.box[:, axes], everything]))

        blocks, size = [], 0
        for block in _walk(plan.sublattice, m, _ROWS_AT_ONCE, halved=False):
            blocks.append(block)
            size += len(block)
            workers.check_rows(size, costs.row_bytes(dim, m))
        self.vectors = np.concatenate(blocks)
        del blocks
        self.points = np.empty((size, len(axes)))
        self._index(workers)

    def _index(self, workers: Workers) -> None:
        (size, width), m = self.points.shape, len(self._plan.cell)
        grid = np.array([np.zeros(width), np.full(width, costs.grid_scale(self._plan))])
        if not (np.isfinite(grid).all() and grid[1].min() > 0):
            raise ArithmeticError("the index's grid is not monotone")
        keys = np.empty((size, width), np.int16)

        def fill(span: slice) -> None:
            kernels.write_points(self._basis[-m:], self.vectors[span], self.points[span])
            quantise(self.points[span], grid, folded=False, keys=keys[span])

        workers.fill(fill, size, width)
        pairs = np.zeros((size, 2), np.int32)
        pairs[:, 0] = np.arange(size)
        table = Coded(self.points, np.zeros((1, width)), pairs, np.ones(width))
        order = kd_order(keys, WIDEST, workers)
        self._tree = tree_of(table, keys, order, grid, workers, folded=False)

    def centred(self, vectors: Longs) -> Cosets:
        """Complete a block of cosets: each is represented by its point nearest the centre."""
        if not kernels.centre(self._plan.cosets, self._plan.cell, vectors):
            raise ArithmeticError("a coset could not be moved to the centre of the box")
        points = np.empty((len(vectors), self.points.shape[1]))
        kernels.write_points(self._basis, vectors, points)
        return Cosets(vectors, points)

    def scan(
        self, x: Floats, *, first: int = 0, listed: int | None = None, most: float = math.inf
    ) -> tuple[Longs, Candidates]:
        """The number of sure y for each x, and the doubtful pairs of rows, with x's from `first`.

        If a guess at the number of sure pairs is given as `listed`, they are listed too. More pairs
        than `most` raise TooManyPairs.
        """
        listing, room = listed is not None, SPARE_PAIRS + (listed or 0)
        rows = np.arange(first, first + len(x), dtype=np.int32)
        counts, pairs = scan_tree(self._tree, Queries(self._box, x, rows), listing, room, most=most)
        doubtful = np.flatnonzero(pairs[:, 1] < 0)
        pairs[doubtful, 1] = ~pairs[doubtful, 1]
        return counts, Candidates(pairs, doubtful)

    def append_negatives(self) -> None:
        """Add a row -y for each y, which `with_negatives` refers to. The index does not grow."""
        self.vectors = np.concatenate([self.vectors, -self.vectors])
        self.points = np.concatenate([self.points, -self.points])

    def with_negatives(self, cosets: Cosets, found: Candidates) -> tuple[Cosets, Candidates]:
        """Add the negative of each coset and of each pair. The zero coset is its own negative."""
        is_mirrored = np.asarray(cosets.vectors[:, : -self.vectors.shape[1]].any(axis=1))
        (vectors, points), (pairs, doubtful) = cosets, found
        if not is_mirrored.all():
            kept = is_mirrored[pairs[:, 0]]
            doubtful = (kept.cumsum() - 1)[doubtful[kept[doubtful]]]
            pairs = pairs.view(np.int64)[:, 0][kept].view(np.int32).reshape(-1, 2)
        # One addition to both row numbers, as NumPy is slow on rows of two.
        offsets = np.array([len(cosets.points), len(self.points) // 2], np.int32)
        mirrored = (pairs.view(np.int64) + offsets.view(np.int64)).view(np.int32)
        rows = np.concatenate([found.rows, mirrored])
        both = Cosets(np.concatenate([vectors, -vectors]), np.concatenate([points, -points]))
        return both, Candidates(rows, np.concatenate([found.doubtful, len(found.rows) + doubtful]))

    def sums(self, cosets: Cosets, pairs: Ints) -> Rows:
        """Return the vector k' = x + y for each pair of a row of X and a row of Y."""
        vectors = cosets.vectors[pairs[:, 0]]
        vectors[:, -self.vectors.shape[1] :] += self.vectors[pairs[:, 1]]
        return vectors
